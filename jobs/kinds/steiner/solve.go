package steiner

import (
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/wire"
)

var methods = method.Methods[*solver]{
	Exact: []method.Exact[*solver]{{Name: "cuts", Solve: (*solver).prove}},
	Neighbourhoods: []method.Neighbourhood[*solver]{
		{Neighbourhood: jobs.Neighbourhood{Name: "paths", FirstOnly: true}, Search: (*solver).construct},
		{Neighbourhood: jobs.Neighbourhood{Name: "reconnect", Needs: 1}, Search: (*solver).reconnect},
		{Neighbourhood: jobs.Neighbourhood{Name: "anneal", Needs: 1}, Search: (*solver).anneal},
	},
}

// Plan implements native.Problem.
func (p *Problem) Plan(options jobs.Options) jobs.Plan {
	return methods.Plan(options, 0, 200*time.Millisecond+time.Duration(len(p.Edges))*20*time.Microsecond)
}

func (p *Problem) lattice() lattice.Lattice {
	costs := slices.DeleteFunc(slices.Clone(p.Prizes), arbor.Required)
	for _, e := range p.Edges {
		costs = append(costs, e.Cost)
	}
	return lattice.Lattice{Step: lattice.StepOf(costs)}
}

type solver struct {
	*presolver
	problem *Problem
	engine  *bcp.Engine
}

// NewSolver implements native.Problem.
func (p *Problem) NewSolver(jobs.Options) (jobs.Solver, error) {
	s := &solver{presolver: presolve(p), problem: p}
	objectives := s.lattice
	objectives.Origin = p.Fixed
	return methods.Solver(s, objectives), nil
}

// offer submits a tree of the whole graph if it beats the incumbent.
func (s *solver) offer(r *method.Run, t arbor.Tree) error {
	if s.problem.Fixed+t.Cost >= r.Best() {
		return nil
	}
	var solution Solution
	for _, v := range t.Nodes {
		solution.Nodes = append(solution.Nodes, s.problem.Numbers[v])
	}
	slices.Sort(solution.Nodes)
	for _, e := range slices.Sorted(slices.Values(t.Edges)) {
		edge := s.problem.Edges[e]
		solution.Edges = append(solution.Edges, [2]int32{s.problem.Numbers[edge.From], s.problem.Numbers[edge.To]})
	}
	_, err := r.Offer(&solution)
	return err
}

// offerCore is offer for a tree of the core.
func (s *solver) offerCore(r *method.Run, t arbor.Tree) error {
	if s.problem.Fixed+s.offset+t.Cost >= r.Best() {
		return nil
	}
	return s.offer(r, s.whole.Over(s.expand(t)))
}

// prove first submits the tree that the reductions lean on, so that its cutoff covers them.
func (s *solver) prove(r *method.Run) (wire.Outcome, error) {
	if err := s.offer(r, s.best); err != nil || s.solved {
		return r.Proven(inf), err
	}
	if s.engine == nil {
		s.engine = bcp.New(s.formulate())
	}
	return s.engine.Solve(r)
}

func (c *core) rooting() arbor.Rooting {
	terminals, required := c.terminals()
	rooting := arbor.Rooting{Root: -1, Tops: terminals, Leaf: make([]bool, c.Nodes)}
	if required {
		rooting.Root, rooting.Tops = slices.MaxFunc(terminals, func(u, v int32) int { return len(c.Out(u)) - len(c.Out(v)) }), nil
	}
	for v, prize := range c.Prize {
		rooting.Leaf[v] = prize > 0
	}
	return rooting
}

func (s *solver) formulate() *bcp.Problem {
	rooting := s.rooting()
	cuts := arbor.NewCuts(s.Network, s.Prize, rooting)
	cuts.Offset = s.problem.Fixed + s.offset + finiteSum(s.Prize)
	// The sets of a dual ascent save the LP most of its rounds.
	if root := slices.Concat(rooting.Tops, []int32{rooting.Root})[0]; root >= 0 {
		a, room := s.newAscent(root, nil), 30*s.Arcs()
		a.raised = func(nodes []int32) {
			if len(nodes) > 1 && room > 0 {
				cut := cuts.Enter(nodes, nodes[0])
				cuts.Cuts = append(cuts.Cuts, cut)
				room -= len(cut.Terms)
			}
		}
		a.ascend(inf)
	}
	cuts.Round = func(p *bcp.Point) error {
		chosen := cuts.Chosen(p.X)
		t := s.Over(chosen)
		if !p.Whole && len(chosen) > 0 {
			grown := s.Grow(chosen[p.Random.IntN(len(chosen))], s.Guide(p.X), func(v int32) bool { return s.Prize[v] > 0 && p.X[cuts.Node(v)] > 0.3 })
			if grown.Cost < t.Cost {
				t = grown
			}
		}
		return s.offerCore(p.Run, s.Improve(t, p.Stopped))
	}
	return &cuts.Problem
}

func finiteSum(prizes []float64) (total float64) {
	for _, prize := range prizes {
		if !arbor.Required(prize) {
			total += prize
		}
	}
	return total
}
