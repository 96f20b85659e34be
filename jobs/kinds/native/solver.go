package native

import (
	"fmt"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// renewing replaces a kind's solver whenever the count of withdrawn proofs changes. The wrong proof may have rested on
// any cut, clause or fixing that the solver has kept, and would then be found again.
type renewing struct {
	jobs.Solver
	create func() (jobs.Solver, error)
	alarms int
}

func newRenewing(create func() (jobs.Solver, error)) (jobs.Solver, error) {
	solver, err := create()
	if err != nil {
		return nil, err
	}
	return &renewing{Solver: solver, create: create}, nil
}

func (r *renewing) Run(task *wire.Task, env jobs.Env) (wire.Outcome, error) {
	if task.Alarms != r.alarms {
		solver, err := r.create()
		if err != nil {
			return wire.Outcome{}, fmt.Errorf("renew the solver after a withdrawn proof: %w", err)
		}
		r.Close()
		r.Solver, r.alarms = solver, task.Alarms
	}
	return r.Solver.Run(task, env)
}
