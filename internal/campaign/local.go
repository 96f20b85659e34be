package campaign

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/internal/campaign/folder"
	"github.com/coppice-solver/coppice/internal/campaign/plan"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/input"
	"github.com/coppice-solver/coppice/shared/queue"
)

// Work is a campaign's folder, and the plan that it has adopted.
type Work struct {
	Folder *folder.Folder
	// Prepared is nil where runs are only fetched.
	Prepared *plan.Prepared
	Kinds    jobs.Catalog
	// Recorded hears of each run that has been stored in the folder.
	Recorded func(client.Run)
}

func (w Work) record(run client.Run, solution []byte) error {
	if err := w.Folder.Record(run, solution); err != nil {
		return err
	}
	w.Recorded(w.Folder.Runs[run.Key])
	return nil
}

// RunLocal does the missing runs on a coordinator that lives no longer than this process. When ctx ends, the runs in
// flight are lost.
func (w Work) RunLocal(ctx context.Context, leader *coordinator.Coordinator) error {
	d := newDriver(leader, w.Kinds, localStore{w, leader}, w.Folder.ID)
	for {
		state, err := d.step(ctx, w.Prepared.Plan, false)
		switch {
		case err != nil || state.left == 0:
			return err
		case state.left == state.stuck:
			return fmt.Errorf("%d runs could not start: %s", state.stuck, state.waiting)
		}
		if err := pause(ctx, stepEvery); err != nil {
			return err
		}
	}
}

func pause(ctx context.Context, period time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(period):
		return nil
	}
}

type localStore struct {
	Work
	leader *coordinator.Coordinator
}

func (s localStore) has(key string) bool { return s.Folder.Has(key) }

func (s localStore) load(_ context.Context, wanted client.CampaignInstance) (jobs.Instance, error) {
	source := s.Prepared.Sources[wanted.Name]
	_, instance, err := source.Read(s.Kinds)
	if err != nil {
		return nil, unusable{err}
	}
	if encoded, err := instance.Encode(); err != nil || queue.Hash(encoded) != wanted.Hash {
		return nil, unusable{errors.Join(err, input.Errorf(source.File(), 0, "the file has changed since the campaign began"))}
	}
	return instance, nil
}

// save also deletes the job, which would keep its instance in memory.
func (s localStore) save(ctx context.Context, run client.Run, solution []byte) error {
	if err := s.record(run, solution); err != nil {
		return err
	}
	return s.leader.Delete(ctx, run.Result.ID)
}
