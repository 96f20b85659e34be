package dndpr

import (
	"math"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
)

var inf = math.Inf(1)

var methods = method.Methods[*solver]{
	Exact: []method.Exact[*solver]{{Name: "flow", Solve: (*solver).prove}},
	Neighbourhoods: []method.Neighbourhood[*solver]{
		{Neighbourhood: jobs.Neighbourhood{Name: "greedy", FirstOnly: true}, Search: (*solver).construct},
		{Neighbourhood: jobs.Neighbourhood{Name: "reroute", Needs: 1}, Search: improving((*design).reroute)},
		{Neighbourhood: jobs.Neighbourhood{Name: "tree", Needs: 1}, Search: improving((*design).regrow)},
	},
}

// Plan implements native.Problem.
func (p *Problem) Plan(options jobs.Options) jobs.Plan {
	return methods.Plan(options, 0, 50*time.Millisecond+time.Duration(min(len(p.Arcs)*len(p.Pairs), 1e6))*20*time.Microsecond)
}

type solver struct {
	*Problem
	// items are all that can be bought: the arcs, and then each node's relay as a link to itself.
	items []Arc
	// forward and backward have the items that a route can use, each in the slot of its own number.
	forward, backward *net
	// limit is the range with the checker's allowance.
	limit float64
	// ahead searches along the arcs and behind against them, which rounds sums differently and so allows a little more.
	ahead, behind search
	// bits are those that loops may use. Tests have fewer, to run out of them.
	bits uint64
	// forbidden has each pair's loops in the exact method, and avoided those of one search of a heuristic.
	forbidden []*loops
	avoided   *loops
	// left and straight serve straighten.
	left     []bool
	straight []int32
	// paused is the relaxation that the last task was stopped in.
	paused *relaxation
}

func (p *Problem) newSolver() *solver {
	s := &solver{Problem: p, items: slices.Clone(p.Arcs), limit: p.Range + 1e-9 + 1e-14*p.Range, bits: math.MaxUint64, left: make([]bool, len(p.Nodes))}
	for v, node := range p.Nodes {
		s.items = append(s.items, Arc{int32(v), int32(v), node.Cost, -inf})
	}
	var usable, all []int32
	for i, item := range s.items {
		all = append(all, int32(i))
		if s.isRelay(int32(i)) || item.From != item.To && item.Length <= s.limit {
			usable = append(usable, int32(i))
		}
	}
	s.forward, s.backward, s.avoided = s.newNet(usable, all, false), s.newNet(usable, all, true), s.newLoops()
	s.ahead = search{limit: s.limit, sites: make([]site, len(p.Nodes))}
	s.behind = search{limit: s.limit * (1 + 1e-12), sites: make([]site, len(p.Nodes))}
	return s
}

// NewSolver implements native.Problem.
func (p *Problem) NewSolver(jobs.Options) (jobs.Solver, error) { return p.newSolver().ready(), nil }

func (s *solver) ready() jobs.Solver {
	return methods.Solver(s, lattice.Lattice{Step: lattice.StepOf(s.costs())})
}

func (s *solver) costs() []float64 {
	costs := make([]float64, len(s.items))
	for i, item := range s.items {
		costs[i] = item.Cost
	}
	return costs
}

func (s *solver) isRelay(item int32) bool { return int(item) >= len(s.Arcs) }

func (s *solver) relayAt(v int32) int32 { return int32(len(s.Arcs)) + v }
