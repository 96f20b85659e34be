package mip

import (
	"github.com/coppice-solver/coppice/jobs/method/subtree"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/simplex"
	"github.com/coppice-solver/coppice/shared/wire"
)

// engineHost is a task as the engine sees it: the end of its budget is only a request for the open nodes.
type engineHost struct {
	*run
	level wire.Level
}

func (h *engineHost) Stopped() bool { return h.Interrupted() }

func (h *engineHost) Yield() bool { return h.run.Stopped() || h.Wanted() }

func (h *engineHost) ReportBound(bound, cutoff float64, nodes int64) {
	h.Progress(subtree.Progress(h.form.Lattice, bound, cutoff, nodes))
}

// engineOptions are those of the task's engine. A light one spends little on its root.
func (r *run) engineOptions(light bool) branchcut.Options {
	// The slot's solver outlives the task, so these ask whichever task is running.
	s := r.solver
	stopped := func() bool { return s.running.Interrupted() }
	options := branchcut.Options{
		Seed: r.task.Seed, Strict: r.task.Care() > 0, NoPresolve: r.options["presolve"] == "off" || r.task.Care() > 1,
		NoCuts: light || !r.options.Bool("cuts", true) || r.task.Care() > 2, NoHeuristics: light || !r.options.Bool("heuristics", true),
		SolveLP: func(m *model.Model) []simplex.Place { return s.blackbox.BarrierBasis(m, stopped) },
		LastResort: func(m *model.Model, cutoff float64) (float64, []float64) {
			return s.blackbox.SolveOther(m, cutoff, stopped)
		},
	}
	return options
}
