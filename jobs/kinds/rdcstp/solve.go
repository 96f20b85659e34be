package rdcstp

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/jobs/method/layered"
)

var inf = math.Inf(1)

var methods = method.Methods[*solver]{
	Exact: []method.Exact[*solver]{{Name: "refine", Solve: proving(false)}, {Name: "full", Solve: proving(true)}},
	Neighbourhoods: []method.Neighbourhood[*solver]{
		{Neighbourhood: jobs.Neighbourhood{Name: "paths", FirstOnly: true}, Search: (*solver).construct},
		{Neighbourhood: jobs.Neighbourhood{Name: "anneal", Needs: 1}, Search: (*solver).reheat},
	},
}

// Plan implements native.Problem.
func (p *Problem) Plan(options jobs.Options) jobs.Plan {
	return methods.Plan(options, p.spanning()*(1-1e-12), 50*time.Millisecond+time.Duration(min(p.Nodes, 400))*5*time.Millisecond)
}

type solver struct {
	*network
	// usable has the arcs that some optimal tree keeps to. It is nil if there is no solution.
	usable *layered.Network
	// cheapest lists each node's usable arcs in, by rising cost, and farthest the nodes by falling least distance.
	cheapest [][]int32
	farthest []int32
	// paused is the round that the last task was stopped in.
	paused *round
}

func (p *Problem) newSolver() *solver {
	s := &solver{network: p.newNetwork()}
	s.usable = s.reduced()
	if s.usable != nil {
		for v := range int32(s.Nodes) {
			arcs := slices.DeleteFunc(slices.Clone(s.In(v)), func(a int32) bool { return s.usable.Length[a] == inf })
			slices.SortStableFunc(arcs, func(a, b int32) int { return cmp.Compare(s.cost[a], s.cost[b]) })
			s.cheapest = append(s.cheapest, arcs)
			if v != s.root {
				s.farthest = append(s.farthest, v)
			}
		}
		slices.SortStableFunc(s.farthest, func(u, v int32) int { return cmp.Compare(s.usable.Earliest[v], s.usable.Earliest[u]) })
	}
	return s
}

// NewSolver implements native.Problem.
func (p *Problem) NewSolver(jobs.Options) (jobs.Solver, error) {
	s := p.newSolver()
	return methods.Solver(s, lattice.Lattice{Step: lattice.StepOf(s.cost)}), nil
}

// offer submits a tree, given by the arc into each node, if it is the best so far.
func (s *solver) offer(r *method.Run, parent []int32) error {
	solution, cost := new(Solution), 0.0
	for _, v := range s.farthest {
		solution.Edges = append(solution.Edges, parent[v]/2)
		cost += s.cost[parent[v]]
	}
	if cost >= r.Best() {
		return nil
	}
	slices.Sort(solution.Edges)
	_, err := r.Offer(solution)
	return err
}
