package campaign

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/internal/campaign/plan"
	"github.com/coppice-solver/coppice/internal/campaign/stats"
	"github.com/coppice-solver/coppice/internal/campaign/verdict"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/queue"
)

// A campaign is stored as JSON records: its terms and its plan under its id, and each run under the id, a hyphen and
// the run's key. Its instances are blobs of its own. Its solutions stay with its jobs.
const (
	termsClass    = "campaign"
	planClass     = "campaign-plan"
	runClass      = "campaign-run"
	recordVersion = 1
)

type versioned[T any] struct {
	Version int `json:"version"`
	Value   T   `json:"value"`
}

func put[T any](ctx context.Context, term *queue.Term, class, id string, value T) error {
	data, err := json.Marshal(versioned[T]{recordVersion, value})
	if err != nil {
		return err
	}
	return term.Put(ctx, class, id, data)
}

func decode[T any](record queue.Record) (T, error) {
	var stored versioned[T]
	err := errors.Join(record.Err, json.Unmarshal(record.Data, &stored))
	if stored.Version > recordVersion {
		err = fmt.Errorf("its format has version %d, and this release of Coppice reads version %d", stored.Version, recordVersion)
	}
	return stored.Value, err
}

// terms are the part of a campaign that is small and changes often.
type terms struct {
	Created   time.Time `json:"created"`
	Cancelled bool      `json:"cancelled,omitempty"`
	// Uploaded has the hashes of the instances that are stored whole.
	Uploaded []string `json:"uploaded,omitempty"`
}

// hosted is a campaign on the leader, during one term.
type hosted struct {
	id     string
	term   *queue.Term
	driver *driver
	// unreadable says why the stored campaign cannot be used. It is then never written, only deleted.
	unreadable error

	// busy is held across I/O by whoever changes the campaign, and guards the driver and the next three fields.
	busy sync.Mutex
	// settled says that nothing is left to do until the next request.
	settled, deleted bool
	retryAt          time.Time

	// mu is taken after busy. The fields below are changed under both, and read under either.
	mu    sync.Mutex
	terms terms
	plan  *plan.Plan
	runs  map[string]client.Run
	state progress
}

func (h *hosted) update(change func()) {
	h.mu.Lock()
	defer h.mu.Unlock()
	change()
}

func (h *hosted) restore(class string, record queue.Record) {
	var err error
	switch class {
	case termsClass:
		h.terms, err = decode[terms](record)
	case planClass:
		var (
			stored  client.CampaignPlan
			indexed *plan.Plan
		)
		if stored, err = decode[client.CampaignPlan](record); err == nil {
			if indexed, err = plan.New(stored); err == nil {
				h.plan = indexed
			}
		}
	case runClass:
		var run client.Run
		run, err = decode[client.Run](record)
		h.runs[strings.TrimPrefix(record.ID, h.id+"-")] = run
	}
	if err != nil {
		h.unreadable = fmt.Errorf("this coordinator cannot read the stored campaign: %w", err)
	}
}

func (h *hosted) owner() string { return coordinator.GuestPrefix + h.id }

func (h *hosted) has(key string) bool { return h.runs[key].Ended() }

func (h *hosted) load(ctx context.Context, wanted client.CampaignInstance) (jobs.Instance, error) {
	if !slices.Contains(h.terms.Uploaded, wanted.Hash) {
		return nil, unusable{fmt.Errorf("the instance %q has not been uploaded", wanted.Name)}
	}
	data, err := h.term.Blob(ctx, wanted.Hash)
	if queue.Unreadable(err) {
		return nil, unusable{fmt.Errorf("the instance %q is lost: %w", wanted.Name, err)}
	} else if err != nil {
		return nil, err
	}
	kind, err := h.driver.kinds.Find(wanted.Kind)
	if err != nil {
		return nil, unusable{err}
	}
	instance, err := kind.Decode(data)
	if err != nil {
		return nil, unusable{fmt.Errorf("read the instance %q: %w", wanted.Name, err)}
	}
	return instance, nil
}

func (h *hosted) save(ctx context.Context, run client.Run, _ []byte) error {
	if err := put(ctx, h.term, runClass, h.id+"-"+run.Key, run); err != nil {
		return err
	}
	h.update(func() { h.runs[run.Key] = run })
	return nil
}

// forget deletes the records of some configurations. Their jobs go in the first pass over a plan that lacks them.
func (h *hosted) forget(ctx context.Context, configs []string) error {
	for key, run := range h.runs {
		if !slices.Contains(configs, run.Config) {
			continue
		}
		if err := h.term.Delete(ctx, runClass, h.id+"-"+key); err != nil {
			return err
		}
		h.update(func() { delete(h.runs, key) })
	}
	return nil
}

// setTerms stores new terms, and has the driver look at everything again.
func (h *hosted) setTerms(ctx context.Context, next terms) error {
	if err := put(ctx, h.term, termsClass, h.id, next); err != nil {
		return err
	}
	h.update(func() { h.terms = next })
	h.settled = false
	clear(h.driver.blocked)
	return nil
}

// step makes a pass. The caller holds h.busy.
func (h *hosted) step(ctx context.Context) error {
	if h.settled || h.deleted || h.unreadable != nil {
		return nil //nolint:nilerr // Its view says why it does not run.
	}
	state, err := h.driver.step(ctx, h.plan, h.terms.Cancelled)
	if h.settled = err == nil && state.left == state.stuck; err != nil {
		state.waiting = err.Error()
	}
	h.update(func() { h.state = state })
	return err
}

// remove deletes the terms last, so that what a crash leaves can be deleted again. The caller holds h.busy.
func (h *hosted) remove(ctx context.Context) error {
	// Whoever finds the remains must not do the deleted runs again. On full storage, making room matters more.
	cancelled := h.terms
	if cancelled.Cancelled = true; h.unreadable == nil {
		if err := h.setTerms(ctx, cancelled); err != nil && !errors.Is(err, queue.ErrStorage) {
			return err
		}
	}
	h.update(func() { h.terms = cancelled })
	if _, err := h.driver.step(ctx, &plan.Plan{}, true); err != nil {
		return err
	}
	blobs, err := h.term.Blobs(ctx, h.owner())
	for _, blob := range blobs {
		if err == nil {
			err = h.term.DropBlob(ctx, blob)
		}
	}
	drop := func(class, id string) {
		if err == nil {
			err = h.term.Delete(ctx, class, id)
		}
	}
	drop(planClass, h.id)
	for key := range maps.Keys(h.runs) {
		drop(runClass, h.id+"-"+key)
	}
	drop(termsClass, h.id)
	h.deleted = err == nil
	return err
}

// view returns the judged campaign, with its runs' histories.
func (h *hosted) view() client.Campaign {
	h.mu.Lock()
	c, terms, waiting := h.plan.Campaign(h.runs, h.state.flying), h.terms, h.state.waiting
	h.mu.Unlock()
	c.ID, c.Created = h.id, terms.Created
	switch verdict.JudgeAll(&c); {
	case h.unreadable != nil:
		c.Status, c.Waiting = client.CampaignRunning, h.unreadable.Error()
	case c.Done == c.Total:
		c.Status = client.CampaignFinished
	case terms.Cancelled:
		c.Status = client.CampaignCancelled
	default:
		c.Status, c.Waiting = client.CampaignRunning, waiting
		c.SecondsLeft = stats.SecondsLeft(c)
	}
	needed, held := map[string]bool{}, map[string]bool{}
	for _, run := range c.Runs {
		needed[run.Instance] = needed[run.Instance] || !run.Ended()
	}
	for _, hash := range terms.Uploaded {
		held[hash] = true
	}
	for _, instance := range c.Instances {
		if needed[instance.Name] && !held[instance.Hash] {
			c.Missing, held[instance.Hash] = append(c.Missing, instance.Hash), true
		}
	}
	return c
}
