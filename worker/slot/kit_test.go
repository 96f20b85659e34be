package slot_test

import (
	"context"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
	"github.com/coppice-solver/coppice/worker/slot"
)

func TestMain(m *testing.M) { toy.Main(m, scripted{}) }

var knapsack = toy.Generate(1, 30)

// scripted is the toy kind with its solver replaced by one of scripts, which the task's name chooses.
type scripted struct{ toy.Kind }

type scriptedInstance struct{ jobs.Instance }

func (scripted) Name() string { return "scripted" }

func (s scripted) Decode(data []byte) (jobs.Instance, error) {
	instance, err := s.Kind.Decode(data)
	return scriptedInstance{instance}, err
}

// openSolvers counts in the child.
var openSolvers int64

func (s scriptedInstance) NewSolver(jobs.Options) (jobs.Solver, error) {
	openSolvers++
	return s, nil
}

func (scriptedInstance) Close() { openSolvers-- }

func (scriptedInstance) Run(task *wire.Task, env jobs.Env) (wire.Outcome, error) {
	return scripts[task.Ticket.Name](env)
}

var scripts = map[string]func(jobs.Env) (wire.Outcome, error){
	"count solvers": func(jobs.Env) (wire.Outcome, error) { return wire.Outcome{Nodes: openSolvers}, nil },
	"tell incumbent": func(env jobs.Env) (wire.Outcome, error) {
		_, _ = env.Submit([]byte(strings.Repeat("1", len(knapsack.Items))))
		best := env.Incumbent()
		return wire.Outcome{Proof: &wire.Proof{Cutoff: best.Objective}, Pool: []wire.PoolEntry{{Data: best.Data}}}, nil
	},
	"go quiet": func(env jobs.Env) (wire.Outcome, error) {
		for i := range 1000 {
			env.Progress(wire.Progress{Bound: float64(i)})
		}
		time.Sleep(math.MaxInt64)
		return wire.Outcome{}, nil
	},
	"chatter": func(env jobs.Env) (wire.Outcome, error) {
		var nodes int64
		for ; !env.Stopped(); time.Sleep(time.Millisecond) {
			nodes++
			env.Progress(wire.Progress{Nodes: nodes})
		}
		return wire.Outcome{Nodes: nodes}, nil
	},
	"tell pool": func(env jobs.Env) (wire.Outcome, error) { return wire.Outcome{Pool: env.Pool()}, nil },
	"await a request": func(env jobs.Env) (wire.Outcome, error) {
		env.Progress(wire.Progress{})
		for !env.Wanted() && !env.Interrupted() {
			time.Sleep(time.Millisecond)
		}
		return wire.Outcome{}, nil
	},
	"go past the budget": func(env jobs.Env) (wire.Outcome, error) {
		for env.Elapsed() < 2500*time.Millisecond && !env.Interrupted() {
			time.Sleep(10 * time.Millisecond)
		}
		return wire.Outcome{Exhausted: env.Stopped() && env.TimeLimit() == 0}, nil
	},
	"repeat": func(env jobs.Env) (wire.Outcome, error) {
		for ; !env.Stopped(); time.Sleep(time.Millisecond) {
			env.Progress(wire.Progress{Nodes: 1})
		}
		return wire.Outcome{}, nil
	},
}

func toyTask(options jobs.Options) *wire.Task { return knapsack.RootTask("job", 1, options) }

func scriptTask(name string) *wire.Task {
	task := toyTask(nil)
	task.Kind, task.Ticket.Name = "scripted", name
	return task
}

// rig is a slot, and a record of its last task.
type rig struct {
	*slot.Process
	t *testing.T
	// link may be changed between tasks.
	link      slot.Link
	fetches   int
	solutions []wire.Solution
	progress  []wire.Progress
	// react, if set, is called after each solution and progress.
	react func()
	stop  context.CancelCauseFunc
}

func start(t *testing.T, config slot.Config) *rig {
	t.Helper()
	t.Parallel()
	if config.Command == nil {
		config.Command = toy.Command()
	}
	process, err := slot.Start(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(process.Close)
	r := &rig{Process: process, t: t, react: func() {}}
	r.link = slot.Link{
		Instance: func(context.Context, string) ([]byte, error) {
			r.fetches++
			return knapsack.Encode()
		},
		Solution: func(s wire.Solution, _ time.Duration) {
			r.solutions = append(r.solutions, s)
			r.react()
		},
		Progress: func(p wire.Progress, _ time.Duration) {
			r.progress = append(r.progress, p)
			r.react()
		},
	}
	return r
}

// run does a task, and checks its end and that its reason holds the given words.
func (r *rig) run(task *wire.Task, end wire.End, words ...string) wire.Result {
	r.t.Helper()
	ctx, cancel := context.WithTimeout(r.t.Context(), testkit.Deadline)
	defer cancel()
	stoppable, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	r.stop, r.solutions, r.progress = stop, nil, nil
	result := r.Run(stoppable, task, r.link)
	r.react = func() {}
	if result.End != end || ctx.Err() != nil {
		r.t.Fatalf("the task ended as %d (%s) with deadline error %v, want end %d", result.End, result.Reason, ctx.Err(), end)
	}
	for _, word := range words {
		if !strings.Contains(result.Reason, word) {
			r.t.Fatalf("the reason %q lacks %q", result.Reason, word)
		}
	}
	return result
}

// wantReplaced checks that a process is gone and that the slot works on.
func (r *rig) wantReplaced(pid int) {
	r.t.Helper()
	if testkit.Alive(pid) {
		r.t.Errorf("process %d lives on", pid)
	}
	r.run(toyTask(nil), wire.Done)
}

func (r *rig) lastProgress() wire.Progress {
	if len(r.progress) == 0 {
		return wire.Progress{}
	}
	return r.progress[len(r.progress)-1]
}
