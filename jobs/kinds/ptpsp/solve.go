package ptpsp

import (
	"math"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
)

var inf = math.Inf(1)

var methods = method.Methods[*solver]{
	Exact: []method.Exact[*solver]{{Name: "orders", Solve: (*solver).sequence}, {Name: "buckets", Solve: (*solver).refine}},
	Neighbourhoods: []method.Neighbourhood[*solver]{
		{Neighbourhood: jobs.Neighbourhood{Name: "greedy", FirstOnly: true}, Search: (*solver).construct},
		{Neighbourhood: jobs.Neighbourhood{Name: "reorder", Needs: 1}, Search: (*solver).reorder},
		{Neighbourhood: jobs.Neighbourhood{Name: "grasp"}, Search: (*solver).grasp},
	},
}

// Plan implements native.Problem.
func (p *Problem) Plan(options jobs.Options) jobs.Plan {
	bound := 0
	for _, activity := range p.Activities {
		bound = max(bound, activity.Release+activity.Duration)
	}
	return methods.Plan(options, float64(bound), 20*time.Millisecond+time.Duration(len(p.Activities))*3*time.Millisecond)
}

type solver struct {
	*project
	orders *orders
	// spare is for searches that prove nothing, and freed the number of activities that reorder frees.
	spare *sequencer
	freed float64
}

// NewSolver implements native.Problem.
func (p *Problem) NewSolver(jobs.Options) (jobs.Solver, error) {
	return methods.Solver(&solver{project: p.newProject(), freed: 20}, lattice.Lattice{Step: 1}), nil
}

// ensureSchedule gives an exact method a cutoff to start with, if the heuristics can.
func (s *solver) ensureSchedule(r *method.Run) (err error) {
	if r.Best() == inf && len(r.Task.Node) == 0 {
		_, err = s.construct(r)
	}
	return err
}
