package local

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/coordinator/intake"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/input"
)

// overtime is how long after its limit Solve stops a job itself. A job's own clock stands still while it waits for slots.
const overtime = 400 * time.Millisecond

// Request is a file to solve.
type Request struct {
	Spec client.Spec
	// Path is the problem's file, and Start a solution file to begin from, or empty. Either may be input.Stdin.
	Path, Start string
	// Began is when the time limit started to run. Zero means now.
	Began time.Time
}

// Solve reads and solves a file, and calls seen with the job whenever it changes. It returns the job that has ended,
// and its solution file, or nil if there is none. When ctx ends, the job is cancelled and returned all the same.
//
// The time limit holds by the wall clock. If it or ctx ends the run while the file is still being read, the job has
// no id, and the reading is left to end with its input or with the process.
func (c *Cluster) Solve(ctx context.Context, r Request, seen func(client.Job)) (client.Job, []byte, error) {
	if r.Began.IsZero() {
		r.Began = time.Now()
	}
	if err := intake.Screen(c.config.Kinds, r.Spec); err != nil {
		return client.Job{}, nil, err
	}
	if r.Spec.TimeLimit > 0 {
		var cancel func()
		ctx, cancel = context.WithDeadline(ctx, r.Began.Add(time.Duration(r.Spec.TimeLimit*float64(time.Second))+overtime))
		defer cancel()
	}

	var (
		job       client.Job
		submitted = make(chan error, 1)
	)
	go func() {
		var err error
		job, err = c.submit(ctx, r)
		submitted <- err
	}()
	select {
	case <-ctx.Done():
		return unstarted(ctx, r), nil, nil
	case err := <-submitted:
		if err != nil && ctx.Err() != nil {
			return unstarted(ctx, r), nil, nil //nolint:nilerr // Being stopped is a result.
		}
		if err != nil {
			return client.Job{}, nil, c.blame(err)
		}
	}
	last, err := c.follow(ctx, job.ID, seen)
	if err != nil {
		return client.Job{}, nil, c.blame(err)
	}
	solution, err := c.Solution(last)
	if err != nil {
		return client.Job{}, nil, err
	}
	return last, solution, nil
}

// Solution returns the file of the best solution so far of a job that Solve has shown, or nil if there is none.
func (c *Cluster) Solution(job client.Job) ([]byte, error) {
	var solution bytes.Buffer
	if err := c.leader.Solution(c.life, job.ID, &solution); err != nil && !errors.Is(err, coordinator.ErrNoSolution) {
		return nil, c.blame(err)
	}
	return solution.Bytes(), nil
}

// Plot draws the solution of a job that Solve has returned, or returns nil if there is nothing to draw.
func (c *Cluster) Plot(job client.Job) ([]byte, error) {
	if job.Objective == nil {
		return nil, nil
	}
	var picture bytes.Buffer
	if err := c.leader.Plot(c.life, job.ID, &picture); err != nil && !errors.Is(err, coordinator.ErrNoSolution) {
		return nil, c.blame(err)
	}
	return picture.Bytes(), nil
}

func (c *Cluster) submit(ctx context.Context, r Request) (client.Job, error) {
	submission, err := Read(c.config.Kinds, r)
	if err != nil {
		return client.Job{}, err
	}
	leader, err := c.Coordinator(ctx)
	if err != nil {
		return client.Job{}, err
	}
	submission.Spent = time.Since(r.Began)
	return leader.Submit(ctx, submission)
}

// Read parses a request's files.
func Read(kinds jobs.Catalog, r Request) (submission coordinator.Submission, err error) {
	text, err := input.Open(r.Path)
	if err != nil {
		return submission, err
	}
	defer text.Close()
	if submission, err = intake.Problem(kinds, r.Spec, r.Path, text); err != nil || r.Start == "" {
		return submission, err
	}
	start, err := input.Open(r.Start)
	if err != nil {
		return submission, err
	}
	defer start.Close()
	submission.Start, err = intake.Start(submission.Instance, r.Start, start)
	return submission, err
}

// follow returns the job once it has ended, and ends it when ctx does.
func (c *Cluster) follow(ctx context.Context, id string, seen func(client.Job)) (client.Job, error) {
	states, err := c.leader.Watch(c.life, id)
	if err != nil {
		return client.Job{}, err
	}
	for stop := ctx.Done(); ; {
		select {
		case <-stop:
			stop = nil
			// A conflict means that the job has just ended by itself.
			if err := c.leader.Cancel(c.life, id); err != nil && !errors.Is(err, coordinator.ErrConflict) {
				return client.Job{}, err
			}
		case job, open := <-states:
			if !open {
				return job, errors.New("the job was dropped before it ended")
			}
			if job.Status == client.StatusCancelled {
				job.Status = stopStatus(ctx)
			}
			if seen(job); job.Status.Ended() {
				return job, nil
			}
		}
	}
}

func stopStatus(ctx context.Context) client.Status {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return client.StatusTimeLimit
	}
	return client.StatusCancelled
}

// unstarted is the result of a run that ended before it had a job.
func unstarted(ctx context.Context, r Request) client.Job {
	return client.Job{
		Name: r.Spec.Name, Kind: r.Spec.Kind, Status: stopStatus(ctx), Seconds: time.Since(r.Began).Seconds(),
		Settings: r.Spec.Settings(), Submitted: r.Began.UTC(), Finished: new(time.Now().UTC()), History: []client.Point{},
		Warnings: []string{"the run ended while the file was still being read"},
	}
}

// blame replaces what the coordinator says as it goes down with the reason why the cluster does.
func (c *Cluster) blame(err error) error {
	return cmp.Or(context.Cause(c.life), err)
}
