package cconfl

import (
	"math"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/graph"
	"github.com/coppice-solver/coppice/shared/wire"
)

var inf = math.Inf(1)

func byEngine(name string, state func(*formulation)) method.Exact[*solver] {
	return method.Exact[*solver]{Name: name, Solve: func(s *solver, r *method.Run) (wire.Outcome, error) {
		if s.formulation == nil {
			s.formulation = s.formulate(state)
		}
		return s.formulation.engine.Solve(r)
	}}
}

var methods = method.Methods[*solver]{
	Exact: []method.Exact[*solver]{byEngine("patterns", (*formulation).statePatterns), byEngine("assignments", (*formulation).stateAssignments)},
	Neighbourhoods: []method.Neighbourhood[*solver]{
		{Neighbourhood: jobs.Neighbourhood{Name: "greedy", FirstOnly: true}, Search: (*solver).construct},
		{Neighbourhood: jobs.Neighbourhood{Name: "chains", Needs: 1}, Search: (*solver).perturb},
		{Neighbourhood: jobs.Neighbourhood{Name: "lagrange"}, Search: (*solver).lagrange},
	},
}

// Plan implements native.Problem. Patterns take too many rounds to price where a facility holds many customers.
func (p *Problem) Plan(options jobs.Options) jobs.Plan {
	const many = 8
	methods, room, demand := methods, 0.0, 0.0
	for _, f := range p.Facilities {
		room += float64(f.Capacity) / float64(len(p.Facilities))
	}
	for _, c := range p.Customers {
		demand += float64(c.Demand) / float64(len(p.Customers))
	}
	if room > many*demand {
		methods.Exact = []method.Exact[*solver]{methods.Exact[1], methods.Exact[0]}
	}
	size := time.Duration(len(p.Customers) * (len(p.Facilities) + len(p.Edges)/10))
	return methods.Plan(options, 0, 200*time.Millisecond+size*10*time.Microsecond)
}

type solver struct {
	*Problem
	// network has the edges that an optimal tree may need, and origin their places in the problem.
	network     *arbor.Network
	origin      []int32
	treeBuilder *arbor.TreeBuilder
	paths       *graph.Paths
	// cost has a row for each customer, with +Inf for a facility that cannot serve it or does not pay.
	cost [][]float64
	// prize has ceiling, which is above the cost of any solution, for a customer that must be served.
	prize    []float64
	ceiling  float64
	knapsack method.Knapsack
	items    []method.Item

	formulation *formulation
	lagrangian  *lagrangian
}

func (p *Problem) newSolver() *solver {
	s := &solver{Problem: p, ceiling: 1}
	whole := arbor.NewNetwork(int(p.Nodes), p.Edges)
	var edges []arbor.Edge
	for e, needless := range whole.Bypassed(make([]float64, p.Nodes), 200) {
		if !needless {
			edges = append(edges, p.Edges[e])
			s.origin = append(s.origin, int32(e))
			s.ceiling += p.Edges[e].Cost
		}
	}
	s.network = arbor.NewNetwork(int(p.Nodes), edges)
	s.treeBuilder, s.paths = arbor.NewTreeBuilder(s.network, make([]float64, p.Nodes)), graph.NewPaths(s.network.Digraph)
	s.paths.From(s.network.Length, -1, p.Root)
	for _, f := range p.Facilities {
		s.ceiling += f.Cost
	}
	for _, c := range p.Customers {
		costs, prize, most := slices.Repeat([]float64{inf}, len(p.Facilities)), inf, 0.0
		if c.Prize != nil {
			prize, most = *c.Prize, *c.Prize
		}
		for i, f := range p.Facilities {
			if c.Costs[i] != nil && *c.Costs[i] < prize && c.Demand <= f.Capacity && s.paths.Distance[f.Node] < inf {
				costs[i], most = *c.Costs[i], max(most, *c.Costs[i])
			}
		}
		s.cost = append(s.cost, costs)
		s.prize = append(s.prize, prize)
		s.ceiling += most
	}
	for k, prize := range s.prize {
		s.prize[k] = min(prize, s.ceiling)
	}
	return s
}

// NewSolver implements native.Problem.
func (p *Problem) NewSolver(jobs.Options) (jobs.Solver, error) {
	s := p.newSolver()
	costs := slices.Clone(s.network.Length)
	for _, f := range p.Facilities {
		costs = append(costs, f.Cost)
	}
	for _, c := range p.Customers {
		for _, cost := range append(slices.Clip(c.Costs), c.Prize) {
			if cost != nil {
				costs = append(costs, *cost)
			}
		}
	}
	return methods.Solver(s, lattice.Lattice{Step: lattice.StepOf(costs)}), nil
}

// pack returns the customers that earn most at a facility within some room, and that sum.
func (s *solver) pack(i int, room int64, profit func(k int) float64) (float64, []int32) {
	s.items = s.items[:0]
	for k, c := range s.Customers {
		if s.cost[k][i] < inf {
			if p := profit(k); p > 0 {
				s.items = append(s.items, method.Item{ID: int32(k), Weight: c.Demand, Profit: p})
			}
		}
	}
	return s.knapsack.Solve(s.items, room)
}
