package coordinator

import (
	"context"
	"io"
	"maps"
	"slices"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/jobs"
)

// find returns a job. An id from outside is only ever looked up, so it reaches no subject or key. The caller holds l.mu.
func (l *leader) find(id string) (*job, error) {
	if j := l.jobs[id]; j != nil {
		return j, nil
	}
	return nil, refuse(ErrNotFound, "there is no job %.64q", id)
}

// look returns a job as it stands, and a channel that closes when it changes.
func (l *leader) look(id string) (client.Job, <-chan struct{}, error) {
	l.mu.Lock()
	j, err := l.find(id)
	if err != nil {
		l.mu.Unlock()
		return client.Job{}, nil, err
	}
	if j.changed == nil {
		j.changed = make(chan struct{})
	}
	picture, changed := j.picture(), j.changed
	l.mu.Unlock()
	return picture.convert(true), changed, nil
}

// Job returns a job as it stands.
func (c *Coordinator) Job(_ context.Context, id string) (client.Job, error) {
	l, err := c.leading()
	if err != nil {
		return client.Job{}, err
	}
	job, _, err := l.look(id)
	return job, err
}

// Jobs lists all jobs, oldest first, without their histories. A standby knows of none.
func (c *Coordinator) Jobs(context.Context) []client.Job {
	l, err := c.leading()
	if err != nil {
		return []client.Job{}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	list := make([]client.Job, 0, len(l.jobs))
	for _, j := range slices.SortedFunc(maps.Values(l.jobs), bySubmission) {
		list = append(list, j.picture().convert(false))
	}
	return list
}

// Watch sends a job as it stands, and then its latest state whenever that has changed, up to 20 times a second.
// The channel closes after the state in which the job ended. It closes early if ctx ends, the job is deleted, or this
// coordinator stops leading; Job then says why.
func (c *Coordinator) Watch(ctx context.Context, id string) (<-chan client.Job, error) {
	l, err := c.leading()
	if err != nil {
		return nil, err
	}
	job, changed, err := l.look(id)
	if err != nil {
		return nil, err
	}
	states := make(chan client.Job)
	go func() {
		defer close(states)
		ctx, cancel := l.bind(ctx)
		defer cancel()
		for out := states; err == nil; {
			select {
			case <-ctx.Done():
				return
			case out <- job:
				if out = nil; job.Status.Ended() {
					return
				}
			case <-changed:
				out = states
				job, changed, err = l.look(id)
			}
		}
	}()
	return states, nil
}

// order has a job's runner do something.
func (c *Coordinator) order(ctx context.Context, id string, do func(*runner) error) error {
	l, err := c.leading()
	if err != nil {
		return err
	}
	return l.order(ctx, id, do)
}

// Detail returns a picture of a job's tree, its strategies, and its latest tasks.
func (c *Coordinator) Detail(ctx context.Context, id string) (client.Detail, error) {
	var detail client.Detail
	err := c.order(ctx, id, func(r *runner) error {
		state, err := r.inspect()
		detail = state.detail(SenseOf(r.record().Maximize))
		return err
	})
	if err != nil {
		return client.Detail{}, err
	}
	return detail, nil
}

// Solution writes the file of a job's best solution so far, or the file that says that the job is infeasible.
// It writes nothing unless it has one of the two.
func (c *Coordinator) Solution(ctx context.Context, id string, w io.Writer) error {
	instance, data, err := c.best(ctx, id)
	if err != nil {
		return err
	}
	return instance.WriteSolution(w, data)
}

// Plot draws a job's best solution as an SVG file. It fails with ErrNoSolution if there is nothing to draw.
func (c *Coordinator) Plot(ctx context.Context, id string, w io.Writer) error {
	instance, data, err := c.best(ctx, id)
	if err != nil {
		return err
	}
	if plotter, draws := instance.(jobs.Plotter); draws && data != nil {
		return plotter.Plot(w, data)
	}
	return refuse(ErrNoSolution, "job %s is infeasible, or of a kind without a picture", id)
}

func (c *Coordinator) best(ctx context.Context, id string) (jobs.Instance, []byte, error) {
	var (
		instance jobs.Instance
		data     []byte
	)
	err := c.order(ctx, id, func(r *runner) (err error) {
		instance, data, err = r.solution()
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	return instance, data, nil
}

// Pause stops a job's tasks and its clock, once that is durable. Pausing a paused job changes nothing.
// It fails with ErrConflict for a job that has ended.
func (c *Coordinator) Pause(ctx context.Context, id string) error {
	return c.order(ctx, id, func(r *runner) error { return r.change(client.StatusPaused) })
}

// Resume lets a paused job run. Resuming a job that is not paused changes nothing.
// It fails with ErrConflict for a job that has ended.
func (c *Coordinator) Resume(ctx context.Context, id string) error {
	return c.order(ctx, id, func(r *runner) error { return r.change(client.StatusQueued) })
}

// Cancel ends a job with the best solution and bound that have been reported. Cancelling it again changes nothing.
// It fails with ErrConflict for a job that has ended in another way.
func (c *Coordinator) Cancel(ctx context.Context, id string) error {
	return c.order(ctx, id, func(r *runner) error { return r.change(client.StatusCancelled) })
}

// Delete stops a job if it is running, and removes it with its solution. It works on full storage.
func (c *Coordinator) Delete(ctx context.Context, id string) error {
	return c.order(ctx, id, (*runner).remove)
}
