package mip

import (
	"github.com/coppice-solver/coppice/jobs/mip/branchcut"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/simplex"
)

// engineHost is a task as the engine sees it: the end of its budget is only a request for the open nodes.
type engineHost struct{ *run }

func (h *engineHost) Stopped() bool { return h.Interrupted() }

func (h *engineHost) Yield() bool { return h.run.Stopped() || h.Wanted() }

// engineOptions are those of the task's engine. Each failure on a node makes it more careful: first its tolerances are strict,
// then it does without presolve, and then without cuts.
func (r *run) engineOptions() branchcut.Options {
	// The slot's solver outlives the task, so these ask whichever task is running.
	s := r.solver
	stopped := func() bool { return s.running.Interrupted() }
	return branchcut.Options{
		Seed: r.task.Seed, Strict: r.task.Care() > 0, NoPresolve: r.options["presolve"] == "off" || r.task.Care() > 1,
		NoCuts: !r.options.Bool("cuts", true) || r.task.Care() > 2, NoHeuristics: !r.options.Bool("heuristics", true),
		SolveLP: func(m *model.Model) []simplex.Place { return s.blackbox.BarrierBasis(m, stopped) },
		LastResort: func(m *model.Model, cutoff float64) (float64, []float64) {
			return s.blackbox.SolveOther(m, cutoff, stopped)
		},
	}
}
