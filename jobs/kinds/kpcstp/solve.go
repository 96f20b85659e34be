package kpcstp

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/wire"
)

var inf = math.Inf(1)

var (
	cuts           = method.Exact[*solver]{Name: "cuts", Solve: (*solver).cut}
	relaxAndCut    = method.Exact[*solver]{Name: "relax-and-cut", Solve: (*solver).relaxAndCut}
	neighbourhoods = []method.Neighbourhood[*solver]{
		{Neighbourhood: jobs.Neighbourhood{Name: "greedy", FirstOnly: true}, Search: (*solver).construct},
		{Neighbourhood: jobs.Neighbourhood{Name: "tabu", Needs: 1}, Search: (*solver).tabu},
	}
	sparseMethods = method.Methods[*solver]{Exact: []method.Exact[*solver]{cuts, relaxAndCut}, Neighbourhoods: neighbourhoods}
	denseMethods  = method.Methods[*solver]{Exact: []method.Exact[*solver]{relaxAndCut, cuts}, Neighbourhoods: neighbourhoods}
)

// Plan implements native.Problem. Spanning trees beat the LP where a rooted graph has half of all possible edges.
func (p *Problem) Plan(options jobs.Options) jobs.Plan {
	methods, bound := sparseMethods, 0.0
	if n := len(p.Nodes); p.Root != nil && 4*len(p.Edges) >= n*(n-1) {
		methods = denseMethods
	}
	for _, node := range p.Nodes {
		bound -= max(node.Prize, 0)
	}
	return methods.Plan(options, bound, 200*time.Millisecond+time.Duration(len(p.Edges))*20*time.Microsecond)
}

type solver struct {
	*Problem
	*arbor.TreeBuilder
	// prize and weight are the nodes', and room is the capacity with what rounding may add to a sum.
	prize, weight []float64
	room          float64
	engine        *bcp.Engine
	relaxation    *relaxation
}

func (p *Problem) newSolver() *solver {
	s := &solver{Problem: p, TreeBuilder: arbor.NewTreeBuilder(p.graph(), nil), room: p.Capacity * (1 + 5e-13)}
	for _, node := range p.Nodes {
		s.prize = append(s.prize, node.Prize)
		s.weight = append(s.weight, node.Weight)
	}
	return s
}

// NewSolver implements native.Problem.
func (p *Problem) NewSolver(jobs.Options) (jobs.Solver, error) {
	s := p.newSolver()
	return sparseMethods.Solver(s, lattice.Lattice{Step: lattice.StepOf(s.prize, s.Length)}), nil
}

func (s *solver) rooting() arbor.Rooting {
	rooting := arbor.Rooting{Root: -1}
	for v, prize := range s.prize {
		rooting.Leaf = append(rooting.Leaf, prize > 0)
		if prize > 0 {
			rooting.Tops = append(rooting.Tops, int32(v))
		}
	}
	slices.SortStableFunc(rooting.Tops, func(u, v int32) int { return cmp.Compare(s.prize[v], s.prize[u]) })
	if s.Root != nil {
		rooting.Root, rooting.Tops = *s.Root, nil
	}
	return rooting
}

func (s *solver) offer(r *method.Run, t arbor.Tree) error {
	if t.Cost >= r.Best() {
		return nil
	}
	_, err := r.Offer(&Solution{Nodes: slices.Sorted(slices.Values(t.Nodes)), Edges: slices.Sorted(slices.Values(t.Edges))})
	return err
}

func (s *solver) cut(r *method.Run) (wire.Outcome, error) {
	if s.engine == nil {
		s.engine = bcp.New(s.formulate())
	}
	return s.engine.Solve(r)
}

func (s *solver) formulate() *bcp.Problem {
	f := arbor.NewCuts(s.Network, s.prize, s.rooting())
	knapsack := bcp.AtMost(s.room)
	for v, weight := range s.weight {
		if weight > 0 {
			knapsack.Add(f.Node(int32(v)), weight)
		}
	}
	f.Rows = append(f.Rows, knapsack)
	f.Separate = func(p *bcp.Point) []bcp.Row {
		// Within the LP's tolerances, a whole point can be too heavy by a hair.
		if chosen := f.Chosen(p.X); p.Whole && s.weigh(chosen) > s.room {
			cover := bcp.AtMost(float64(len(chosen) - 1))
			for _, v := range chosen {
				cover.Add(f.Node(v), 1)
			}
			return []bcp.Row{cover}
		}
		return f.Connect(p)
	}
	f.Round = func(p *bcp.Point) error {
		var nodes []int32
		threshold := 0.1 + 0.5*p.Random.Float64()
		for v := range int32(len(s.prize)) {
			if p.X[f.Node(v)] > threshold {
				nodes = append(nodes, v)
			}
		}
		return s.offer(p.Run, s.repair(nodes))
	}
	return &f.Problem
}

func (s *solver) weigh(nodes []int32) (weight float64) {
	for _, v := range nodes {
		weight += s.weight[v]
	}
	return weight
}
