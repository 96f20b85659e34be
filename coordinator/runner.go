package coordinator

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// runner is the goroutine that acts for a job. It exits when there is nothing to do, and wakeRunner starts another.
type runner struct {
	l    *leader
	j    *job
	log  hclog.Logger
	wake chan struct{}
	// session is nil while the job is not loaded.
	session *session
}

// order is a request that a runner carries out between steps.
type order struct {
	do   func(*runner) error
	done chan error
}

// wakeRunner has a job's runner look at the job. The caller holds l.mu.
func (l *leader) wakeRunner(j *job) {
	if j.wake == nil {
		if l.closed {
			return
		}
		j.wake = make(chan struct{}, 1)
		r := &runner{l: l, j: j, log: l.log.With("job", j.id), wake: j.wake}
		l.runners.Go(r.run)
	}
	signal(j.wake)
}

func signal(wake chan<- struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}

// order waits for a job's runner to do something. If ctx ends first, it may still be done.
func (l *leader) order(ctx context.Context, id string, do func(*runner) error) error {
	done := make(chan error, 1)
	l.mu.Lock()
	j, err := l.find(id)
	if err == nil {
		j.orders = append(j.orders, order{do: do, done: done})
		l.wakeRunner(j)
	}
	l.mu.Unlock()
	if err != nil {
		return err
	}
	select {
	case err := <-done:
		return l.blame(err)
	case <-l.ctx.Done():
		return ErrNotLeader
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (r *runner) run() {
	defer r.unload()
	for r.l.ctx.Err() == nil {
		r.l.mu.Lock()
		j := r.j
		orders, closed := j.orders, r.l.closed
		needed := j.runnable() && (j.share > 0 || len(j.found) > 0)
		j.orders = nil
		if r.session == nil && !needed && len(orders) == 0 {
			// A task that turned up meanwhile is told to stop at its next heartbeat.
			j.stop(slices.Collect(maps.Keys(j.tasks)))
			j.wake, j.lost, j.found = nil, nil, nil
			r.dropInstance()
			r.l.mu.Unlock()
			return
		}
		r.l.mu.Unlock()

		if closed {
			if r.session != nil {
				r.session.leave()
			}
			return
		}
		if needed {
			_ = r.load() // A job that cannot be loaded says why itself.
		}
		for _, o := range orders {
			o.done <- r.obey(o)
		}
		if r.session != nil && !r.session.turn() {
			r.unload()
		}
	}
}

func (r *runner) obey(o order) error {
	r.l.mu.Lock()
	_, err := r.l.find(r.j.id)
	r.l.mu.Unlock()
	if err != nil {
		return err
	}
	return o.do(r)
}

func (r *runner) record() record {
	r.l.mu.Lock()
	defer r.l.mu.Unlock()
	return r.j.rec
}

// readable refuses to touch a job whose stored state this coordinator cannot use.
func (r *runner) readable() error {
	r.l.mu.Lock()
	defer r.l.mu.Unlock()
	if r.j.unreadable != nil {
		return refuse(ErrConflict, "this coordinator cannot read the stored state of job %s: %v", r.j.id, r.j.unreadable)
	}
	return nil
}

// load gives the job a session that has caught up with its log.
func (r *runner) load() error {
	if err := r.readable(); err != nil || r.session != nil {
		return err
	}
	s, err := openSession(r)
	r.session = s
	if r.l.ctx.Err() != nil {
		return ErrNotLeader
	}
	if err != nil {
		r.log.Error("cannot load the job, and leaves it as it is", "error", err)
	}
	r.l.mu.Lock()
	r.j.loaded, r.j.unreadable = err == nil, err
	r.l.reshare()
	r.l.mu.Unlock()
	return r.readable()
}

func (r *runner) unload() {
	if r.session == nil {
		return
	}
	r.session.close()
	r.session = nil
	r.l.mu.Lock()
	r.j.loaded = false
	r.dropInstance()
	rec, ended := r.j.rec, r.j.rec.State.Ended() && !r.j.deleted
	r.l.mu.Unlock()
	if ended {
		r.l.clear(r.j.id, rec.Checkpoint)
	}
}

// dropInstance frees the instance's memory. The caller holds l.mu.
func (r *runner) dropInstance() {
	if r.l.cfg.Queue.Durable() {
		r.j.instance = nil
	}
}

func (r *runner) instance() (jobs.Instance, error) {
	r.l.mu.Lock()
	instance, terms := r.j.instance, r.j.rec.Terms
	r.l.mu.Unlock()
	if instance != nil {
		return instance, nil
	}
	kind, err := r.l.cfg.Kinds.Find(terms.Kind)
	if err != nil {
		return nil, err
	}
	data, err := r.l.cfg.Queue.Blob(r.l.ctx, terms.Instance)
	if err == nil {
		instance, err = kind.Decode(data)
	}
	if err != nil {
		return nil, fmt.Errorf("read the instance: %w", err)
	}
	return instance, nil
}

// stored returns the job's last checkpoint, which is empty if it has none.
func (r *runner) stored() (checkpoint, error) {
	var state checkpoint
	hash := r.record().Checkpoint
	if hash == "" {
		return state, nil
	}
	data, err := r.l.cfg.Queue.Blob(r.l.ctx, hash)
	if err == nil {
		err = wire.DecodeAs(checkpointVersion, data, &state)
	}
	if err != nil {
		return checkpoint{}, fmt.Errorf("read the checkpoint: %w", err)
	}
	return state, nil
}

// replay catches up with the log that a predecessor left.
func (r *runner) replay() error {
	if r.record().State.Ended() {
		return nil
	}
	return r.load()
}

// inspect returns the job's solution and detail as they stand.
func (r *runner) inspect() (checkpoint, error) {
	if r.session == nil || r.record().State.Ended() {
		return r.stored()
	}
	r.session.show()
	return r.session.describe(outcomeRunning), nil
}

// solution returns the best solution, or nil for an infeasible job. The caller writes it, so that a slow reader does not
// hold up the job.
func (r *runner) solution() (jobs.Instance, []byte, error) {
	state, err := r.inspect()
	if err != nil {
		return nil, nil, err
	}
	var data []byte
	if state.Solution != nil {
		// A problem without variables has a solution without bytes, and nil would say "infeasible".
		data = append([]byte{}, state.Solution.Data...)
	} else if r.record().State != client.StatusInfeasible {
		return nil, nil, refuse(ErrNoSolution, "job %s has no solution", r.j.id)
	}
	instance, err := r.instance()
	return instance, data, err
}

// change pauses, resumes or cancels the job. If that cannot be stored, the job goes on as it was.
func (r *runner) change(state client.Status) error {
	rec := r.record()
	switch err := r.readable(); {
	case err != nil || rec.State == state:
		return err
	case rec.State.Ended():
		return refuse(ErrConflict, "job %s has already ended as %s", r.j.id, rec.State)
	}
	if r.session == nil && state == client.StatusCancelled && rec.Checkpoint != "" {
		// Reports may have come in since it was unloaded.
		if err := r.load(); err != nil {
			return err
		}
	}
	if r.session != nil {
		return r.session.change(state)
	}
	rec.State = state
	if state.Ended() {
		rec.Finished = time.Now().UTC()
	}
	_, err := r.commit(rec, nil)
	return err
}

// commit stores the job's record, and only then lets it take effect. Calls for one job do not overlap.
// It returns the hash of the checkpoint, which may have been stored even if the record was not.
func (r *runner) commit(rec record, state *checkpoint) (string, error) {
	rec, err := r.l.write(r.j.id, rec, state)
	if err != nil {
		return rec.Checkpoint, err
	}
	r.l.mu.Lock()
	defer r.l.mu.Unlock()
	before := r.j.rec.State
	r.j.rec = rec
	if rec.State != before {
		r.log.Info("job changed its status", "status", rec.State, "seconds", rec.Clock.Seconds())
		r.j.notify()
		r.l.reshare()
	}
	return rec.Checkpoint, nil
}

// remove deletes the job. Its record goes first, so the janitor finishes what a crash leaves.
func (r *runner) remove() error {
	l, j := r.l, r.j
	var newer *wire.VersionError
	l.mu.Lock()
	foreign := errors.As(j.unreadable, &newer)
	l.mu.Unlock()
	if foreign {
		return r.readable()
	}
	if r.session != nil {
		_ = r.session.awaitSave()
	}
	if err := l.term.Delete(l.ctx, jobClass, j.id); err != nil {
		return err
	}
	l.mu.Lock()
	delete(l.jobs, j.id)
	delete(l.byKey, j.rec.Terms.Key)
	stops, instance := j.stop(slices.Collect(maps.Keys(j.tasks))), j.rec.Terms.Instance
	clear(j.tasks)
	j.deleted, j.instance = true, nil
	j.notify()
	l.reshare()
	l.mu.Unlock()

	l.term.Stop(stops)
	r.unload()
	l.clear(j.id, "")
	l.releaseInstance(l.ctx, instance)
	r.log.Info("job deleted")
	return nil
}
