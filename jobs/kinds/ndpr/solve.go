package ndpr

import (
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/graph"
	"github.com/coppice-solver/coppice/shared/wire"
)

var methods = method.Methods[*solver]{
	Exact: []method.Exact[*solver]{
		{Name: "covers", Solve: prove(func(s *solver) *bcp.Problem { return &s.newMaster().Problem })},
		{Name: "links", Solve: prove(func(s *solver) *bcp.Problem { return &s.newLinks().Problem })},
	},
	Neighbourhoods: []method.Neighbourhood[*solver]{
		{Neighbourhood: jobs.Neighbourhood{Name: "walks", FirstOnly: true}, Search: (*solver).construct},
		{Neighbourhood: jobs.Neighbourhood{Name: "anneal", Needs: 1}, Search: (*solver).anneal},
	},
}

// Plan implements native.Problem.
func (p *Problem) Plan(options jobs.Options) jobs.Plan {
	return methods.Plan(options, 0, 200*time.Millisecond+time.Duration(len(p.Edges))*500*time.Microsecond)
}

type solver struct {
	*builder
	paths *graph.Paths
	// impossible says that not even all items together serve the pairs.
	impossible bool
	engine     *bcp.Engine
}

func (p *Problem) newSolver() *solver {
	n := p.network()
	s := &solver{builder: newBuilder(n), paths: graph.NewPaths(n.Digraph)}
	for item := range s.on {
		s.on[item] = true
	}
	s.impossible = !s.feasible()
	return s
}

// NewSolver implements native.Problem.
func (p *Problem) NewSolver(jobs.Options) (jobs.Solver, error) {
	s := p.newSolver()
	return methods.Solver(s, lattice.Lattice{Step: lattice.StepOf(s.cost)}), nil
}

// prove makes an exact method of a formulation. A job has only one.
func prove(formulate func(*solver) *bcp.Problem) func(*solver, *method.Run) (wire.Outcome, error) {
	return func(s *solver, r *method.Run) (wire.Outcome, error) {
		if s.impossible {
			return r.Proven(inf), nil
		}
		if s.engine == nil {
			s.engine = bcp.New(formulate(s))
		}
		return s.engine.Solve(r)
	}
}

// offer submits a design if it beats the incumbent, with those free relays that it needs.
func (s *solver) offer(r *method.Run, d design) error {
	if d.cost >= r.Best() {
		return nil
	}
	var solution Solution
	s.take(d.items)
	for item, on := range s.on {
		switch item := int32(item); {
		case !on:
		case item >= s.edges:
			s.on[item] = false
			if s.cost[item] > 0 || !s.feasible() {
				s.on[item] = true
				solution.Relays = append(solution.Relays, item-s.edges)
			}
		case s.cost[item] > 0:
			solution.Edges = append(solution.Edges, s.origin[item])
		}
	}
	_, err := r.Offer(&solution)
	return err
}

func (s *solver) load(r *method.Run, solution *Solution) design {
	s.reset()
	for _, e := range solution.Edges {
		if item, found := slices.BinarySearch(s.origin, e); found {
			s.on[item] = true
		}
	}
	for _, v := range solution.Relays {
		s.on[s.relay(v)] = true
	}
	return s.complete(r, s.cost)
}
