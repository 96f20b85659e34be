package native

import (
	"testing"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// counter reports how many tasks it has run, as its nodes.
type counter struct {
	tasks int64
	open  *int
}

func (c *counter) Run(*wire.Task, jobs.Env) (wire.Outcome, error) {
	c.tasks++
	return wire.Outcome{Nodes: c.tasks}, nil
}

func (c *counter) Close() { *c.open-- }

func TestASolverForgetsAllAfterAWithdrawnProof(t *testing.T) {
	open := 0
	solver, _ := newRenewing(func() (jobs.Solver, error) {
		open++
		return &counter{open: &open}, nil
	})
	for i, c := range []struct {
		task wire.Task
		want int64
	}{{wire.Task{}, 1}, {wire.Task{Attempt: 1}, 2}, {wire.Task{Alarms: 1}, 1}, {wire.Task{Alarms: 1}, 2}} {
		if outcome, err := solver.Run(&c.task, nil); err != nil || outcome.Nodes != c.want {
			t.Errorf("task %d is number %d of its solver, want %d: %v", i, outcome.Nodes, c.want, err)
		}
	}
	solver.Close()
	if open != 0 {
		t.Errorf("%d solvers are left open", open)
	}
}
