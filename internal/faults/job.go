//go:build linux

package faults

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"sync"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/faults/gate"
)

// rounding is how far a bound may miss the optimum, which is a whole number.
const rounding = 1e-4

// Job is a job under watch. Every state that the cluster shows of it, by event or on request, must be true of the
// problem, and no worse than any shown before.
type Job struct {
	ID      string
	c       *Cluster
	problem Problem
	gate    string

	mu sync.Mutex
	// best sums up all that has been shown.
	best figures
}

// figures are for maximising.
type figures struct {
	objective, bound float64
	ended            client.Status
}

func figuresOf(job client.Job) figures {
	f := figures{objective: math.Inf(-1), bound: math.Inf(1)}
	if job.Objective != nil {
		f.objective = *job.Objective
	}
	if job.Bound != nil {
		f.bound = *job.Bound
	}
	if job.Status.Ended() {
		f.ended = job.Status
	}
	return f
}

// Options are a job's --set.
type Options = map[string]string

// Hold submits a job that cannot end before Release; see package gate.
func (c *Cluster) Hold(problem Problem, options Options) *Job {
	c.t.Helper()
	name := fmt.Sprint(c.gates.Add(1))
	Must(c.t, os.WriteFile(filepath.Join(c.folder, name), fmt.Appendf(nil, "%g", -problem.Best), 0o600))
	gated := Options{gate.File: name}
	if problem.Kind == "mip" {
		// The rational opening would wait at the gate, alone.
		gated["exact"] = "false"
	}
	maps.Copy(gated, options)
	return c.Submit(problem, gated)
}

// Crawl submits a job whose tree is searched very slowly until Release. Later options win over earlier ones.
func (c *Cluster) Crawl(problem Problem, options ...Options) *Job {
	c.t.Helper()
	name := fmt.Sprint(c.gates.Add(1))
	Must(c.t, os.WriteFile(filepath.Join(c.folder, name), nil, 0o600))
	slowed := Options{gate.Slow: name}
	for _, more := range options {
		maps.Copy(slowed, more)
	}
	return c.Submit(problem, slowed)
}

// Poison submits a job whose every task finds a solution, far from a proof, and then kills its slot.
func (c *Cluster) Poison() *Job {
	c.t.Helper()
	return c.Submit(Toy(1, 30), Options{"fault": "crash", "nodes": "35", "lns": "false"})
}

// Submit submits a job with a gap of zero, and starts to watch it.
func (c *Cluster) Submit(problem Problem, options Options) *Job {
	c.t.Helper()
	name, text := problem.File()
	spec := client.Spec{Name: name, Key: rand.Text(), Gap: new(0.0), Options: options}
	first := Ask(c.t, "take a job", func(ctx context.Context) (client.Job, error) {
		return c.Client.Submit(ctx, spec, bytes.NewReader(text), nil)
	})
	j := &Job{ID: first.ID, c: c, problem: problem, best: figuresOf(first)}
	if name := cmp.Or(options[gate.File], options[gate.Slow]); name != "" {
		j.gate = filepath.Join(c.folder, name)
	}

	ctx, cancel := context.WithCancel(context.Background())
	var watcher sync.WaitGroup
	watcher.Go(func() {
		// An event may be older than the answer to a request, so events are held against each other.
		last := figuresOf(first)
		_, err := c.Client.Watch(ctx, j.ID, func(job client.Job) { last = j.judge(last, job) })
		if err != nil && ctx.Err() == nil {
			c.t.Errorf("watch job %s: %v", j.ID, err)
		}
	})
	c.t.Cleanup(func() {
		cancel()
		watcher.Wait()
	})
	return j
}

func (j *Job) judge(before figures, job client.Job) figures {
	now := figuresOf(job)
	switch best := j.problem.Best; {
	case now.objective < before.objective || now.bound > before.bound || before.ended != "" && now != before:
		j.c.t.Errorf("job %s went back from %+v to %+v", j.ID, before, now)
	case now.objective > best || now.bound < best-rounding || now.ended == client.StatusOptimal && now.objective != best:
		j.c.t.Errorf("job %s shows %+v, but its optimum is %g", j.ID, now, best)
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	j.best.objective, j.best.bound = max(j.best.objective, now.objective), min(j.best.bound, now.bound)
	if now.ended != "" {
		j.best.ended = now.ended
	}
	return now
}

func (j *Job) shown() figures {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.best
}

// Held reports whether the job's gate is shut.
func (j *Job) Held() bool {
	_, err := os.Stat(j.gate)
	return err == nil
}

// Solving reports whether the job has been seen with a bound, and cannot have ended.
func (j *Job) Solving() bool { return j.Held() && !math.IsInf(j.shown().bound, 1) }

// Do makes a request that answers with the job, such as Client.Pause.
func (j *Job) Do(request func(context.Context, string) (client.Job, error)) client.Job {
	j.c.t.Helper()
	before := j.shown()
	job := Ask(j.c.t, "answer for job "+j.ID, func(ctx context.Context) (client.Job, error) { return request(ctx, j.ID) })
	j.judge(before, job)
	return job
}

// Now returns the job as it stands.
func (j *Job) Now() client.Job {
	j.c.t.Helper()
	return j.Do(j.c.Client.Job)
}

// Await returns the first state in which a condition holds. The job must not end before.
func (j *Job) Await(what string, holds func(client.Job) bool) (job client.Job) {
	j.c.t.Helper()
	Await(j.c.t, "job "+j.ID+" "+what, func() bool {
		job = j.Now()
		done := holds(job)
		if !done && job.Status.Ended() {
			j.c.t.Fatalf("job %s ended as %s (%s) before it %s", j.ID, job.Status, job.Reason, what)
		}
		return done
	})
	return job
}

// Spans returns the job's latest tasks with an outcome such as "running" or "lost".
func (j *Job) Spans(outcome string) (spans []client.Span) {
	j.c.t.Helper()
	detail := Ask(j.c.t, "describe job "+j.ID, func(ctx context.Context) (client.Detail, error) { return j.c.Client.Detail(ctx, j.ID) })
	for _, span := range detail.Timeline {
		if span.Outcome == outcome {
			spans = append(spans, span)
		}
	}
	return spans
}

// Release lets a held job end.
func (j *Job) Release() { _ = os.Remove(j.gate) }

// Finish releases the job, and expects it to end with a proof of the optimum and a solution file that reaches it.
func (j *Job) Finish() client.Job {
	j.c.t.Helper()
	j.Release()
	return j.End(client.StatusOptimal)
}

// End waits for the job to end, and expects a status, and a solution file of the objective that is shown.
func (j *Job) End(status client.Status) client.Job {
	j.c.t.Helper()
	Await(j.c.t, "job "+j.ID+" ends", func() bool { return j.shown().ended != "" })
	job := j.Now()
	end := figuresOf(job)
	if job.Status != status || len(job.Warnings) > 0 || status == client.StatusOptimal && end.bound > end.objective+rounding {
		j.c.t.Errorf("job %s ended with %+v, reason %q and warnings %q; want %s", j.ID, end, job.Reason, job.Warnings, status)
	}
	file := Ask(j.c.t, "give the solution of job "+j.ID, func(ctx context.Context) ([]byte, error) { return j.c.Client.Solution(ctx, j.ID) })
	if value, err := j.problem.Value(file); err != nil || value != end.objective {
		j.c.t.Errorf("job %s shows %g, but its solution file is worth %g (%v)", j.ID, end.objective, value, err)
	}
	return job
}
