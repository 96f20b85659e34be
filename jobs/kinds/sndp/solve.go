package sndp

import (
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/wire"
)

var methods = method.Methods[*solver]{
	Exact: []method.Exact[*solver]{{Name: "columns", Solve: (*solver).prove}},
	Neighbourhoods: []method.Neighbourhood[*solver]{
		{Neighbourhood: jobs.Neighbourhood{Name: "augment", FirstOnly: true}, Search: (*solver).construct},
		{Neighbourhood: jobs.Neighbourhood{Name: "vns", Needs: 1}, Search: (*solver).vary},
		{Neighbourhood: jobs.Neighbourhood{Name: "lagrange"}, Search: (*solver).lagrange},
	},
}

// Plan implements native.Problem.
func (p *Problem) Plan(options jobs.Options) jobs.Plan {
	return methods.Plan(options, 0, 200*time.Millisecond+time.Duration(len(p.Edges)*len(p.Customers))*10*time.Microsecond)
}

// solver has only the customers that can be served.
type solver struct {
	*builder
	// lost is the sum of the prizes of the others, and impossible says that one of them must be served.
	lost       float64
	impossible bool
	// costs is by arc, and prizes by customer.
	costs, prizes, scratch []float64

	master     *master
	lagrangian *lagrangian
}

func (p *Problem) newSolver() *solver {
	s, n := &solver{}, p.contract()
	whole := newBuilder(n)
	for e := range n.edges {
		whole.lay(int32(e))
	}
	whole.survey()
	n.customers = slices.DeleteFunc(n.customers, func(c customer) bool {
		if whole.serves(&c) {
			s.prizes = append(s.prizes, c.prize)
			return false
		}
		s.lost += c.prize
		return true
	})
	n.shorten()
	s.builder, s.costs, s.impossible = newBuilder(n), n.byArc(n.cost), s.lost == inf
	return s
}

// NewSolver implements native.Problem.
func (p *Problem) NewSolver(jobs.Options) (jobs.Solver, error) {
	var costs []float64
	for _, e := range p.Edges {
		costs = append(costs, e.Cost)
	}
	for _, c := range p.Customers {
		if c.Prize != nil {
			costs = append(costs, *c.Prize)
		}
	}
	return methods.Solver(p.newSolver(), lattice.Lattice{Step: lattice.StepOf(costs)}), nil
}

func (s *solver) prove(r *method.Run) (wire.Outcome, error) {
	if s.impossible {
		return r.Proven(inf), nil
	}
	if r.Best() == inf {
		if err := s.offer(r, s.start(r)); err != nil {
			return wire.Outcome{}, err
		}
	}
	if s.master == nil {
		s.master = s.newMaster()
	}
	if err := s.master.supply(r); err != nil {
		return wire.Outcome{}, err
	}
	return s.master.engine.Solve(r)
}

// offer submits a design if it beats the incumbent.
func (s *solver) offer(r *method.Run, d design) error {
	if s.lost+d.cost >= r.Best() {
		return nil
	}
	solution := Solution{Served: slices.Clone(s.home)}
	for _, e := range d.edges {
		solution.Edges = append(solution.Edges, s.edges[e].parts...)
	}
	for k, c := range s.customers {
		if d.served[k] {
			solution.Served = append(solution.Served, c.place)
		}
	}
	slices.Sort(solution.Edges)
	slices.Sort(solution.Served)
	_, err := r.Offer(&solution)
	return err
}

// load returns a design that is about as good as a solution. One of the user's may hold an edge that only ties with ours.
func (s *solver) load(solution *Solution) design {
	built := slices.Sorted(slices.Values(solution.Edges))
	for e, edge := range s.edges {
		if slices.ContainsFunc(edge.parts, func(part int32) bool { _, found := slices.BinarySearch(built, part); return found }) {
			s.lay(int32(e))
		}
	}
	var wanted []int32
	for k, c := range s.customers {
		if slices.Contains(solution.Served, c.place) {
			wanted = append(wanted, int32(k))
		}
	}
	s.complete(wanted, slices.Clone(s.costs))
	return s.trim(s.prizes)
}
