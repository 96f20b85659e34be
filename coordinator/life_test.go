package coordinator

import (
	"encoding/json"
	"io"
	"math"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

func TestSummarise(t *testing.T) {
	inf := math.Inf(1)
	for want, status := range map[string]search.Status{
		`["running",10,15,0.5]`:         {Objective: -10, Bound: -15},
		`["running",null,null,null]`:    {Objective: inf, Bound: -inf},
		`["time_limit",0,3,null]`:       {Verdict: search.TimeLimit, Objective: 0, Bound: -3},
		`["optimal",0,0,0]`:             {Verdict: search.Optimal},
		`["infeasible",null,null,null]`: {Verdict: search.Infeasible, Objective: inf, Bound: 4},
		`["unbounded",null,null,null]`:  {Verdict: search.Unbounded, Objective: -1, Bound: -inf},
	} {
		job := Summarise(client.Job{Status: client.StatusRunning, Sense: client.Maximize}, status, nil, 0)
		if got, err := json.Marshal([]any{job.Status, job.Objective, job.Bound, job.Gap}); err != nil || string(got) != want {
			t.Errorf("got %s (%v), want %s", got, err, want)
		}
	}
}

func TestBadSubmissionsStoreNothing(t *testing.T) {
	t.Parallel()
	c := newRig(t).lead(Timings{})
	overweight := submission(pair, client.Spec{})
	overweight.Start = []byte("11")
	for want, s := range map[string]Submission{
		"time limit":           submission(pair, client.Spec{TimeLimit: -1}),
		"unknown option":       submission(pair, client.Spec{Options: map[string]string{"colour": "red"}}),
		"not \"mip\"":          submission(pair, client.Spec{Kind: "mip"}),
		"how many slots":       submission(pair, client.Spec{Exclusive: true}),
		"exceeds the capacity": overweight,
		"needs a kind":         {},
	} {
		_, err := c.Submit(c.ctx, s)
		if fails(t, err, ErrInvalid); !strings.Contains(err.Error(), want) {
			t.Errorf("the error %q does not say %q", err, want)
		}
	}
	for _, id := range []string{"", "*", ">", "a.b"} {
		fails(t, c.Delete(c.ctx, id), ErrNotFound)
	}
	if left := c.stored(""); len(left) > 0 {
		t.Fatalf("stored: %v", left)
	}
}

func TestSubmittingAKeyAgainGivesTheSameJob(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c, spec := r.lead(Timings{}), client.Spec{Key: "a key.*", Options: alone}
	var together sync.WaitGroup
	for range 8 {
		together.Go(func() { _, _ = c.Submit(r.ctx, submission(pair, spec)) })
	}
	together.Wait()
	id := c.submit(pair, spec)
	c.crash()

	c = r.lead(Timings{})
	if again, all := c.submit(pair, spec), c.Jobs(r.ctx); again != id || len(all) != 1 {
		t.Fatalf("job %s came back as %s, among %d jobs", id, again, len(all))
	}
	for _, other := range []Submission{submission(toy.Generate(1, 3), spec), submission(pair, client.Spec{Key: spec.Key})} {
		_, err := c.Submit(r.ctx, other)
		fails(t, err, ErrConflict)
	}
	must(t, c.Delete(r.ctx, id))
	if c.submit(pair, spec) == id {
		t.Fatal("a deleted job came back")
	}
}

// repairable is an instance whose plan can mend a start.
type repairable struct{ *toy.Knapsack }

func (k repairable) Plan(options jobs.Options) jobs.Plan {
	plan := k.Knapsack.Plan(options)
	plan.Repair = "repair"
	return plan
}

func TestStarts(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c := r.lead(Timings{})
	good := submission(pair, client.Spec{Options: alone})
	good.Start, good.Spent = []byte("10"), time.Minute
	job, err := c.Submit(r.ctx, good)
	must(t, err)
	c.wantSolution(job.ID, "10")
	if !is(job.Objective, 10) || job.Source != "start" || len(job.History) != 1 || job.Seconds < 60 {
		t.Fatalf("the job is %+v", job)
	}
	p := r.puppet("w", 2)
	if task := p.task(job.ID); task.Incumbent != -10 {
		t.Fatalf("the first task knows the incumbent %v", task.Incumbent)
	}
	must(t, c.Delete(r.ctx, job.ID))

	hint := submission(repairable{pair}, client.Spec{MaxSlots: 1})
	hint.Start = []byte("11")
	job, err = c.Submit(r.ctx, hint)
	must(t, err)
	if task := p.task(job.ID); job.Objective != nil || len(job.Warnings) != 1 || string(task.Solutions[0].Data) != "11" {
		t.Fatalf("the job is %+v, and its first task %+v", job, task)
	}
}

func TestOnlyCheckedSolutionsCount(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c, p := r.lead(Timings{}), r.puppet("w", 1)
	id := c.submit(pair, client.Spec{})
	fails(t, c.Solution(r.ctx, id, io.Discard), ErrNoSolution)
	task := p.task(id)
	p.find(task, "11")
	p.find(task, "10")
	job := c.await(id, "there is a solution", func(job client.Job) bool { return job.Objective != nil })
	if !is(job.Objective, 10) {
		t.Fatalf("the objective is %v", *job.Objective)
	}
	c.wantSolution(id, "10")
}

// slow takes its time over each check, so that the log is ahead of the search.
type slow struct{ *toy.Knapsack }

func (k slow) Check(solution []byte) (float64, error) {
	time.Sleep(300 * time.Millisecond)
	return k.Knapsack.Check(solution)
}

func TestPauseResumeAndCancelKeepWhatWasReported(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c, p := r.lead(Timings{Checkpoint: never}), r.puppet("w", 1)
	p.beats(1)
	id := c.submit(slow{pair}, client.Spec{})
	task := p.task(id)
	p.find(task, "10")
	p.prove(task, 30)
	must(t, c.Pause(r.ctx, id))
	must(t, c.Pause(r.ctx, id))
	paused := c.job(id)
	p.await(id, 0)
	if job := c.job(id); job.Status != client.StatusPaused || !is(paused.Objective, 10) || !is(paused.Bound, 30) || job.Seconds != paused.Seconds {
		t.Fatalf("the job was %+v and is %+v", paused, job)
	}
	c.crash()

	c = r.lead(Timings{})
	c.wantSolution(id, "10")
	if job := c.job(id); job.Status != client.StatusPaused || !is(job.Bound, 30) || job.Seconds == 0 {
		t.Fatalf("after a restart the job is %+v", job)
	}
	must(t, c.Resume(r.ctx, id))
	p.find(p.task(id), "01")
	must(t, c.Cancel(r.ctx, id))
	must(t, c.Cancel(r.ctx, id))
	fails(t, c.Resume(r.ctx, id), ErrConflict)
	if job := c.job(id); job.Status != client.StatusCancelled || !is(job.Objective, 20) || !is(job.Bound, 30) || job.Finished == nil {
		t.Fatalf("the cancelled job is %+v", job)
	}
	c.wantSolution(id, "01")
	p.await(id, 0)
}

// gated holds up each check until its gate is closed.
type gated struct {
	*toy.Knapsack
	gate chan struct{}
}

func (k gated) Check(solution []byte) (float64, error) {
	<-k.gate
	return k.Knapsack.Check(solution)
}

func TestTimeLimitKeepsASolutionThatIsInTheLog(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c, p := r.lead(Timings{}), r.puppet("w", 1)
	p.beats(1)
	instance := gated{pair, make(chan struct{})}
	open := sync.OnceFunc(func() { close(instance.gate) })
	defer open()
	id := c.submit(instance, client.Spec{TimeLimit: 3})
	p.find(p.task(id), "10")
	p.await(id, 0)
	open()
	if job := c.awaitStatus(id, client.StatusTimeLimit); !is(job.Objective, 10) || job.Seconds < 3 {
		t.Fatalf("the job is %+v", job)
	}
}

func TestSolutionInTheLogRefutesAProofBeforeItIsShown(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c, p := r.lead(Timings{}), r.puppet("w", 1)
	id := c.submit(pair, client.Spec{Options: alone})
	task := p.task(id)
	c.crash()
	p.finish(task, wire.Result{End: wire.Done, Outcome: wire.Outcome{Proof: &wire.Proof{Cutoff: math.Inf(1), Bound: math.Inf(1)}}})
	p.find(task, "10")

	c = r.lead(Timings{})
	p.solve(p.task(id))
	if job := c.awaitStatus(id, client.StatusOptimal); !is(job.Objective, 20) || len(job.Warnings) != 1 {
		t.Fatalf("the job is %+v", job)
	}
}

func TestBoardIsRestoredAndForgotten(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c, p := r.lead(Timings{}), r.puppet("w", 1)
	id := c.submit(pair, client.Spec{})
	awaitBoard := func(objective, bound float64) {
		t.Helper()
		testkit.Eventually(t, "the board is right", func() bool {
			state, err := r.board.State(r.ctx, id)
			return err == nil && state.Objective == objective && state.Bound == bound
		})
	}
	task := p.task(id)
	p.find(task, "10")
	p.prove(task, 30)
	awaitBoard(-10, -30)
	must(t, r.board.Forget(r.ctx, id))
	awaitBoard(-10, -30)
	_, err := r.board.Offer(r.ctx, id, wire.Solution{Objective: -25, Data: []byte("never reported")})
	must(t, err)
	awaitBoard(-10, -30)
	p.solve(task)
	awaitBoard(math.Inf(1), math.Inf(-1))
}
