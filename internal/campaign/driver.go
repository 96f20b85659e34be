// Package campaign runs campaigns: on a cluster's leader (Service), or for a folder on this machine (RunLocal).
//
// Both use one driver. A run is an exclusive job whose key is made of the campaign's id and the run's key, and its
// record is stored under the run's key. So whoever takes over after a crash finds the jobs that exist, makes no second
// one, and can only write the same record again.
package campaign

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/internal/campaign/plan"
	"github.com/coppice-solver/coppice/internal/campaign/verdict"
	"github.com/coppice-solver/coppice/jobs"
)

// stepEvery is the period of a driver's passes. Jobs wait in the queue meanwhile, so it leaves no slot idle.
const stepEvery = 50 * time.Millisecond

// usageWait is how long a run's record waits for the heartbeats that say what it has used. They mostly come within a pass.
const usageWait = 3 * time.Second

// store is where a campaign's instances come from and its records go.
type store interface {
	has(key string) bool
	// load fails with an unusable error if trying again is no use.
	load(ctx context.Context, instance client.CampaignInstance) (jobs.Instance, error)
	save(ctx context.Context, run client.Run, solution []byte) error
}

// unusable says why an instance cannot be had. Its runs stay missing, and the others go on.
type unusable struct{ error }

// driver makes a coordinator's jobs follow a plan. One goroutine at a time may use it.
type driver struct {
	leader *coordinator.Coordinator
	kinds  jobs.Catalog
	store  store
	prefix string

	// blocked has the reason for each instance whose runs cannot start.
	blocked map[string]string
	// workers remembers them by id, as one may be gone when a run that it worked on ends.
	workers map[string]client.Worker
	// loaded keeps the instances of the runs in flight, by hash.
	loaded map[string]jobs.Instance
}

func newDriver(leader *coordinator.Coordinator, kinds jobs.Catalog, s store, id string) *driver {
	return &driver{
		leader: leader, kinds: kinds, store: s, prefix: "campaign/" + id + "/",
		blocked: map[string]string{}, workers: map[string]client.Worker{}, loaded: map[string]jobs.Instance{},
	}
}

// progress is the state after a pass.
type progress struct {
	// flying has the runs that have a job and no record, by key.
	flying map[string]client.Run
	// left counts the wanted runs without a record, and stuck those of them whose instance is blocked.
	left, stuck int
	// waiting says why none of them has slots.
	waiting string
}

// step records the jobs that have ended, deletes those that are no longer wanted, and submits the next ones.
// With halt, none is wanted. After an error the next pass takes up where this one stopped.
func (d *driver) step(ctx context.Context, p *plan.Plan, halt bool) (progress, error) {
	state := progress{flying: map[string]client.Run{}}
	ids, err := d.leader.Keyed(d.prefix)
	if err != nil {
		return state, err
	}
	slots := d.survey()
	var idle []client.RunID
	for _, id := range p.Runs {
		key := p.Key(id)
		jobID, exists := ids[key]
		switch {
		case d.store.has(key):
			delete(ids, key)
		case !exists:
			idle = append(idle, id)
		default:
			job, err := d.leader.Job(ctx, jobID)
			if job.Status.Ended() {
				usage, pending := d.leader.Usage(job.ID)
				if pending && !halt && job.Finished != nil && time.Since(*job.Finished) < usageWait {
					state.left++
				} else {
					err = d.record(ctx, p, client.Run{RunID: id, Key: key, Result: &job, Usage: usage})
				}
			} else if halt {
				continue
			} else if job.History = []client.Point{}; err == nil {
				state.flying[key] = client.Run{RunID: id, Key: key, Result: &job}
			}
			if delete(ids, key); err != nil {
				return state, err
			}
		}
	}
	for _, jobID := range ids {
		if err := d.leader.Delete(ctx, jobID); err != nil {
			return state, err
		}
	}
	if !halt {
		err = d.launch(ctx, p, idle, slots, &state)
	}
	d.release(p, state)
	return state, err
}

// survey notes the workers, and returns their slots.
func (d *driver) survey() (slots int) {
	for _, w := range d.leader.Workers() {
		d.workers[w.ID] = w
		if !w.Leaving {
			slots += w.Slots
		}
	}
	return slots
}

// launch keeps about twice as many runs in flight as the cluster has room for.
func (d *driver) launch(ctx context.Context, p *plan.Plan, idle []client.RunID, slots int, state *progress) error {
	state.left += len(idle) + len(state.flying)
	room, running, waiting := 2*slots, false, ""
	for _, run := range state.flying {
		// A job that a user has paused, or that no longer fits, must not hold up the others.
		if job := run.Result; job.Status != client.StatusPaused && job.Settings.MaxSlots <= slots {
			room -= job.Settings.MaxSlots
		}
		running, waiting = running || run.Result.Status == client.StatusRunning, max(waiting, run.Result.Waiting)
	}
	for _, id := range idle {
		switch need := p.Config(id).Slots; {
		case d.blocked[id.Instance] != "":
			state.stuck++
			waiting = cmp.Or(waiting, d.blocked[id.Instance])
		case slots == 0:
			waiting = "no workers"
		case need > slots:
			waiting = cmp.Or(waiting, fmt.Sprintf("a run needs %d slots to itself, and the cluster has %d", need, slots))
		case room > 0:
			job, err := d.submit(ctx, p, id)
			if _, lasting := errors.AsType[unusable](err); lasting || errors.Is(err, coordinator.ErrInvalid) {
				d.blocked[id.Instance] = err.Error()
				continue
			} else if err != nil {
				return err
			}
			room -= need
			state.flying[p.Key(id)] = client.Run{RunID: id, Key: p.Key(id), Result: &job}
		}
	}
	if !running {
		state.waiting = waiting
	}
	return nil
}

func (d *driver) submit(ctx context.Context, p *plan.Plan, id client.RunID) (client.Job, error) {
	problem, err := d.problemOf(ctx, p, id)
	if err != nil {
		return client.Job{}, err
	}
	spec := p.Spec(id)
	spec.Key, spec.Kind, spec.Options = d.prefix+p.Key(id), problem.Kind.Name(), problem.Options
	return d.leader.Submit(ctx, coordinator.Submission{Spec: spec, Kind: problem.Kind, Instance: problem.Instance})
}

// problemOf returns what a run solves.
func (d *driver) problemOf(ctx context.Context, p *plan.Plan, id client.RunID) (plan.Problem, error) {
	wanted := p.Instance(id)
	kind, err := d.kinds.Find(wanted.Kind)
	if err != nil {
		return plan.Problem{}, unusable{err}
	}
	instance := d.loaded[wanted.Hash]
	if instance == nil {
		if instance, err = d.store.load(ctx, wanted); err != nil {
			return plan.Problem{}, err
		}
		d.loaded[wanted.Hash] = instance
	}
	problem, err := plan.Configure(kind, instance, p.Config(id))
	if err != nil {
		return problem, unusable{fmt.Errorf("%s under %q: %w", id.Instance, id.Config, err)}
	}
	return problem, nil
}

// release forgets the instances that no run in flight has.
func (d *driver) release(p *plan.Plan, state progress) {
	kept := map[string]jobs.Instance{}
	for _, run := range state.flying {
		hash := p.Instance(run.RunID).Hash
		kept[hash] = d.loaded[hash]
	}
	d.loaded = kept
}

// record checks the solution of a run whose job has ended, and saves the run.
func (d *driver) record(ctx context.Context, p *plan.Plan, run client.Run) error {
	job := run.Result
	var solution bytes.Buffer
	if err := d.leader.Solution(ctx, job.ID, &solution); err != nil && !errors.Is(err, coordinator.ErrNoSolution) {
		return err
	}
	if job.Objective != nil {
		problem, err := d.problemOf(ctx, p, run.RunID)
		if _, lasting := errors.AsType[unusable](err); lasting {
			job.Warnings = append(job.Warnings, "the solution was not checked again: "+err.Error())
		} else if err != nil {
			return err
		} else if fault := verdict.Check(problem.Instance, *job, solution.Bytes()); fault != nil {
			run.Fault = fault.Error()
		} else {
			run.Checked = true
		}
	}
	detail, err := d.leader.Detail(ctx, job.ID)
	if err != nil {
		return err
	}
	for _, span := range detail.Timeline {
		w, known := d.workers[span.Worker]
		if machine := (client.Machine{Hardware: w.Hardware, Build: w.Build, Highs: w.Highs}); known && !slices.Contains(run.Machines, machine) {
			run.Machines = append(run.Machines, machine)
		}
		if w.Host != "" && !slices.Contains(run.Hosts, w.Host) {
			run.Hosts = append(run.Hosts, w.Host)
		}
	}
	return d.store.save(ctx, run, solution.Bytes())
}
