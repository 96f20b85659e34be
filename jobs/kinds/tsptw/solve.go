package tsptw

import (
	"errors"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/jobs/method/refine"
	"github.com/coppice-solver/coppice/shared/wire"
)

var methods = method.Methods[*solver]{
	Exact: []method.Exact[*solver]{{Name: "refine", Solve: (*solver).prove}},
	Neighbourhoods: []method.Neighbourhood[*solver]{
		{Neighbourhood: jobs.Neighbourhood{Name: "construct", FirstOnly: true}, Search: (*solver).construct},
		{Neighbourhood: jobs.Neighbourhood{Name: "anneal", Needs: 1}, Search: (*solver).improve},
	},
}

const usualLabels = 500_000

var labelsOption = jobs.Option{
	Key: "labels", Type: jobs.Int, Max: 1e8,
	Help: "the most paths of one length that dynamic programming keeps; 0 turns it off (default 500000)",
}

// Plan implements native.Problem.
func (p *Problem) Plan(options jobs.Options) jobs.Plan {
	// Each customer is left for some other node.
	bound := 0.0
	for v, row := range p.costs()[1:] {
		bound += slices.Min(slices.Delete(slices.Clone(row), v+1, v+2))
	}
	plan := methods.Plan(options, bound, 100*time.Millisecond+time.Duration(len(p.Windows))*time.Millisecond)
	plan.Rules = rules
	return plan
}

type solver struct {
	*data
	// root has all tours, and is nil if it is plain that there is none.
	root   *space
	engine *refine.Engine[state]
	labels int
	// timeWeight turns a time into a cost that is too small to do more than break a tie.
	timeWeight float64
	// cuts are those that bound in this slot's last round.
	cuts []cut
	// refused is the checker's error for a tour that a labelling of this task has found.
	refused error
}

// NewSolver implements native.Problem.
func (p *Problem) NewSolver(options jobs.Options) (jobs.Solver, error) {
	s := &solver{data: p.data(), labels: options.Int(labelsOption.Key, usualLabels)}
	s.root = s.narrow(s.arcs(), s.earliest, s.latest)
	if s.root != nil {
		s.engine = refine.New(stateVersion, s.root.store(state{}), s.relax)
		s.timeWeight = 1e-4 * usual(s.cost) / usual(s.time)
	}
	return methods.Solver(s, lattice.Lattice{Step: lattice.StepOf(s.cost)}), nil
}

func (s *solver) prove(r *method.Run) (wire.Outcome, error) {
	if s.root == nil {
		return r.Proven(inf), nil
	}
	s.refused = nil
	outcome, err := s.engine.Solve(r)
	return outcome, errors.Join(err, s.refused)
}

// offer submits a path from depot to depot if it beats the incumbent.
func (d *data) offer(r *method.Run, path []int32) (err error) {
	if path != nil && d.length(path) < r.Best() {
		_, err = r.Offer(&Solution{path[1:d.end()]})
	}
	return err
}
