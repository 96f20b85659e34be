package coordinator

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	// idLength is in characters of base 32, so an id has 50 random bits.
	idLength = 10
)

// Submission is a job to run.
type Submission struct {
	Spec     client.Spec
	Kind     jobs.Kind
	Instance jobs.Instance
	// Start is a solution to start from, in the kind's encoding, or nil.
	Start []byte
	// Spent is the time that is already on the job's clock. If there is any, storing the job is added to it.
	Spent time.Duration
	// Warnings are shown with the job.
	Warnings []string
}

// Submit returns once the job is durable. If a job has the spec's key and the same terms, it returns that job.
func (c *Coordinator) Submit(ctx context.Context, s Submission) (client.Job, error) {
	began := time.Now()
	l, err := c.leading()
	if err != nil {
		return client.Job{}, err
	}
	rec, first, err := l.accept(s)
	if err != nil {
		return client.Job{}, refuse(ErrInvalid, "%v", err)
	}
	encoded, err := s.Instance.Encode()
	if err != nil {
		return client.Job{}, fmt.Errorf("encode the instance: %w", err)
	}
	rec.Terms.Instance = queue.Hash(encoded)

	ctx, cancel := l.bind(ctx)
	defer cancel()
	if key := rec.Terms.Key; key != "" {
		unlock, err := l.keys.lock(ctx, key)
		if err != nil {
			return client.Job{}, l.blame(err)
		}
		defer unlock()
		if job, found, err := l.resubmit(rec.Terms); found {
			return job, err
		}
	}
	job, err := l.admit(ctx, arrival{rec: rec, first: first, instance: s.Instance, encoded: encoded, began: began})
	if err != nil {
		l.releaseInstance(ctx, rec.Terms.Instance)
		return client.Job{}, l.blame(fmt.Errorf("store the job: %w", err))
	}
	l.log.Info("job submitted", "job", job.ID, "kind", job.Kind, "name", job.Name)
	return job, nil
}

// accept checks a submission, and drafts its record and its first checkpoint, which only a job with a start has.
func (l *leader) accept(s Submission) (record, *checkpoint, error) {
	if s.Kind == nil || s.Instance == nil {
		return record{}, nil, errors.New("a job needs a kind and an instance")
	}
	spec := s.Spec
	if spec.Kind != "" && spec.Kind != s.Kind.Name() {
		return record{}, nil, fmt.Errorf("the instance is of kind %s, not %q", s.Kind.Name(), spec.Kind)
	}
	if spec.Exclusive && spec.MaxSlots == 0 {
		return record{}, nil, errors.New("an exclusive job must say how many slots it needs")
	}
	_, unknown := l.cfg.Kinds.Find(s.Kind.Name())
	if err := errors.Join(unknown, spec.Validate(), jobs.CheckOptions(s.Kind, spec.Options)); err != nil {
		return record{}, nil, err
	}
	rec := record{
		Terms: terms{
			Name: spec.Name, Kind: s.Kind.Name(), Key: spec.Key, TimeLimit: spec.TimeLimit, Gap: spec.Settings().Gap, Seed: spec.Seed,
			Options: maps.Clone(spec.Options), Priority: spec.Priority, MaxSlots: spec.MaxSlots, Exclusive: spec.Exclusive, Confirm: spec.Confirm,
		},
		Description: s.Instance.Describe(), Maximize: s.Instance.Maximize(), Warnings: slices.Clone(s.Warnings),
		Submitted: time.Now().UTC(), State: client.StatusQueued, Clock: max(s.Spent, 0), Summary: emptySummary(),
	}
	if s.Start == nil {
		return rec, nil, nil
	}
	rec.Terms.Start = queue.Hash(s.Start)
	start, err := search.JudgeStart(s.Instance, spec.Options, s.Start)
	switch {
	case err != nil:
		return record{}, nil, err
	case start.Solution == nil:
		rec.Warnings = append(rec.Warnings, start.Warning)
	default:
		rec.Summary.Objective, rec.Summary.Source = start.Solution.Objective, search.StartSource
		rec.Summary.History = []search.Point{{At: rec.Clock, Objective: rec.Summary.Objective, Bound: rec.Summary.Bound, Source: search.StartSource}}
	}
	return rec, &checkpoint{Solution: start.Solution, Hint: start.Hint}, nil
}

// resubmit looks for the job that has a submission's key.
func (l *leader) resubmit(asked terms) (job client.Job, found bool, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	j := l.byKey[asked.Key]
	switch {
	case j == nil:
		return job, false, nil
	case !j.rec.Terms.equal(asked):
		return job, true, refuse(ErrConflict, "the key %q belongs to job %s, which has another instance or other settings", asked.Key, j.id)
	}
	return j.picture().convert(true), true, nil
}

// arrival is a checked submission.
type arrival struct {
	rec      record
	first    *checkpoint
	instance jobs.Instance
	encoded  []byte
	began    time.Time
}

// admit stores a job and enrols it. It holds the instance's lock throughout, so that no delete takes the instance away.
func (l *leader) admit(ctx context.Context, a arrival) (client.Job, error) {
	hash := a.rec.Terms.Instance
	unlock, err := l.instances.lock(ctx, hash)
	if err != nil {
		return client.Job{}, err
	}
	defer unlock()
	if err := l.term.PutBlob(ctx, queue.BlobKey{Owner: queue.Shared, Hash: hash}, a.encoded); err != nil {
		return client.Job{}, err
	}
	if a.rec.Clock > 0 {
		a.rec.Clock += time.Since(a.began)
	}

	l.mu.Lock()
	var id string
	for id == "" || l.jobs[id] != nil || l.arriving[id] {
		id = strings.ToLower(rand.Text()[:idLength])
	}
	l.lastOrder++
	l.arriving[id], a.rec.Order = true, l.lastOrder
	l.mu.Unlock()

	// From here on the caller cannot call it off, or a record could be stored that this leader does not know of.
	if a.rec, err = l.write(id, a.rec, a.first); err != nil {
		_ = l.term.Delete(l.ctx, jobClass, id) // An earlier attempt at the write may have gone through.
	}

	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.arriving, id)
	if err != nil {
		return client.Job{}, err
	}
	j := newJob(id, a.rec)
	l.enrol(j)
	l.reshare()
	if j.share > 0 || !l.cfg.Queue.Durable() {
		j.instance = a.instance
	}
	return j.picture().convert(true), nil
}

// write stores a checkpoint, if there is one, and then the record, which it returns with the checkpoint's hash.
func (l *leader) write(id string, rec record, state *checkpoint) (record, error) {
	if state != nil {
		data, err := wire.EncodeAs(checkpointVersion, state)
		if err != nil {
			return rec, err
		}
		rec.Checkpoint = queue.Hash(data)
		if err := l.term.PutBlob(l.ctx, queue.BlobKey{Owner: id, Hash: rec.Checkpoint}, data); err != nil {
			return rec, err
		}
	}
	data, err := wire.EncodeAs(recordVersion, rec)
	if err != nil {
		return rec, err
	}
	return rec, l.term.Put(l.ctx, jobClass, id, data)
}
