// Package inline runs a job with the real search and the real solver on one goroutine, without processes or messages.
// That makes it quick enough for property tests of a kind.
package inline

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// Job is what to solve.
type Job struct {
	Instance jobs.Instance
	Options  jobs.Options
	// Slots is how many tasks are out at once. They are run one by one, in an order drawn from Seed.
	Slots int
	Gap   float64
	Seed  uint64
	// Confirm is search.Config.Confirm.
	Confirm bool
	// Start is a solution, or a hint if the checker refuses it.
	Start []byte
	// Hurry gives tasks a clock that jumps ahead whenever they look at it, so that even tiny ones run out of budget.
	Hurry bool
	// Cut, if set, is asked before each task. A positive answer is the number of the task's look at its Env from which it is
	// interrupted, as by a pause. With wanted, it is asked for its nodes from the start.
	Cut func(*wire.Task) (interruptAt int, wanted bool)
	// Solvers is how many solvers take the tasks in a random order, as the slots of a cluster do. Zero means one.
	Solvers int
	// Observe, if set, sees every task and each of its reports.
	Observe func(*wire.Task, *wire.Report)
}

// maxTasks ends a search that goes round in circles.
const maxTasks = 20_000

// Solve runs the job to its verdict.
func Solve(job Job) (*search.Search, error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var solvers []jobs.Solver
	for range max(job.Solvers, 1) {
		solver, err := job.Instance.NewSolver(job.Options)
		if err != nil {
			return nil, err
		}
		defer solver.Close()
		solvers = append(solvers, solver)
	}

	config := search.Config{Job: "inline", Plan: job.Instance.Plan(job.Options), Gap: job.Gap, Seed: job.Seed, Confirm: job.Confirm}
	start, err := search.JudgeStart(job.Instance, job.Options, job.Start)
	if err != nil {
		return nil, err
	}
	s := search.Begin(config, start, 0)
	random := rand.New(rand.NewPCG(job.Seed, 1))
	var out []*wire.Task
	var now time.Duration
	artefacts, asked := map[string][]byte{}, map[uint64]bool{}
	for range maxTasks {
		commands := s.Step(now, job.Slots)
		if s.Status().Verdict != search.Undecided {
			return s, nil
		}
		out = slices.DeleteFunc(append(out, commands.Start...), func(t *wire.Task) bool { return slices.Contains(commands.Stop, t.Ticket.ID) })
		for _, id := range commands.Stop {
			s.Lose(id)
		}
		for _, id := range commands.AskBack {
			asked[id] = true
		}
		if len(out) == 0 {
			return s, fmt.Errorf("the search has no verdict and no task: %+v", s.Status())
		}
		at, solver := random.IntN(len(out)), solvers[0]
		if len(solvers) > 1 {
			solver = solvers[random.IntN(len(solvers))]
		}
		now += job.do(s, solver, &env{task: out[at], artefacts: artefacts, wanted: asked[out[at].Ticket.ID]}, now)
		out = slices.Delete(out, at, at+1)
	}
	return s, fmt.Errorf("no verdict after %d tasks: %+v", maxTasks, s.Status())
}

// do runs one task, applies its reports, and returns the time that it counts for.
func (job *Job) do(s *search.Search, solver jobs.Solver, e *env, now time.Duration) time.Duration {
	task := e.task
	e.instance, e.began = job.Instance, time.Now()
	if job.Hurry {
		e.jump = 2 * time.Millisecond
	}
	if job.Cut != nil {
		at, wanted := job.Cut(task)
		e.interruptAt, e.wanted = at, e.wanted || wanted && task.SoftBudget
	}
	e.best, _ = s.Incumbent()
	e.pool = s.Pool()
	e.report = func(report wire.Report) {
		report.Ticket = task.Ticket
		if job.Observe != nil {
			job.Observe(task, &report)
		}
		s.Apply(now, &report)
	}
	result := wire.Result{End: wire.Done}
	var err error
	if result.Outcome, err = solver.Run(task, e); err != nil {
		result = wire.Result{End: wire.Failed, Reason: err.Error()}
	} else if e.interrupted() {
		result.End = wire.Stopped
	}
	if hash, content := result.Outcome.Proof.DetachArtefact(); hash != "" {
		e.artefacts[hash] = content
	}
	// Tiny tasks count as long ones, so that the search tries all that it would on a hard instance.
	result.Elapsed = max(e.Elapsed(), 200*time.Millisecond)
	e.report(wire.Report{Result: &result})
	return result.Elapsed
}
