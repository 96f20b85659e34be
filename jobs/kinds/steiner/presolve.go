package steiner

import (
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/arbor"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/wire"
)

// presolveWork ends the reductions after some seconds. It counts arcs, as every slot must arrive at the same core.
const presolveWork = 3e8

// presolver reduces a problem, and finds good trees on the way.
type presolver struct {
	*core
	// whole works in the problem's own graph, and best is a tree in it.
	whole   *arbor.TreeBuilder
	best    arbor.Tree
	lattice lattice.Lattice
	random  *rand.Rand
	work    int
	// solved says that the core holds nothing better than best.
	solved bool
}

func newPresolver(p *Problem) *presolver {
	network := arbor.NewNetwork(len(p.Numbers), p.Edges)
	s := &presolver{whole: arbor.NewTreeBuilder(network, p.Prizes), lattice: p.lattice(), random: rand.New(rand.NewPCG(1, 1))}
	s.best = s.whole.Over(nil)
	s.core = &core{TreeBuilder: arbor.NewTreeBuilder(network, slices.Clone(p.Prizes)), inner: make([]*bundle, len(p.Edges))}
	for v := range p.Numbers {
		s.members = append(s.members, &bundle{node: int32(v)})
	}
	s.core = s.edit().apply()
	return s
}

func presolve(p *Problem) *presolver {
	s := newPresolver(p)
	for idle := 0; idle < 3 && !s.solved && s.work < presolveWork; idle++ {
		before := len(s.Edges) + s.Nodes
		s.simplifyAll()
		d := s.edit()
		d.dropped = s.Bypassed(s.Prize, 40)
		s.core, s.work = d.apply(), s.work+40*s.Arcs()
		s.simplifyAll()
		s.eliminate()
		if 100*(len(s.Edges)+s.Nodes) < 98*before {
			idle = -1
		}
	}
	s.simplifyAll()
	return s
}

// note keeps a tree of the core if it is the best so far.
func (s *presolver) note(t arbor.Tree) {
	if s.offset+t.Cost < s.best.Cost {
		s.best = s.whole.Over(s.expand(t))
	}
}

func (s *presolver) simplifyAll() {
	for before := s.Nodes + 1; s.Nodes < before && !s.solved; {
		before, s.work = s.Nodes, s.work+100*s.Arcs()
		// No change of a pass alters the sum of the offset and the finite prizes while no node is required.
		total, required := s.offset, 0
		for _, prize := range s.Prize {
			if arbor.Required(prize) {
				required++
			} else {
				total += prize
			}
		}
		old, lone, least := s.core, (*bundle)(nil), s.best.Cost
		s.core = old.simplify(func(v int32) {
			if cost := total - old.Prize[v]; required == 0 && cost < least {
				lone, least = old.members[v], cost
			} else if required == 1 && arbor.Required(old.Prize[v]) && total < least {
				lone, least = old.members[v], total
			}
		})
		if lone != nil {
			if t := s.whole.Over(lone.appendTo(nil)); t.Cost < s.best.Cost {
				s.best = t
			}
		}
		if 1000*s.Nodes > 999*before && s.Nodes > 1000 {
			break
		}
	}
}

// below is the value that a tree must stay under to beat the best.
func (s *presolver) below() float64 { return s.lattice.Tighten(wire.Cutoff(s.best.Cost, 0)) }

// eliminate drops what dual ascent shows to be in no better tree. Without a required node, it tries each terminal as
// the first that the tree holds.
func (s *presolver) eliminate() {
	terminals, required := s.terminals()
	if len(terminals) == 0 || s.solved {
		s.solved = true
		return
	}
	for range 3 {
		s.guess(terminals[s.random.IntN(len(terminals))], s.Length, func(v int32) bool { return s.Prize[v] > 0 })
	}
	if required {
		terminals = []int32{terminals[s.random.IntN(len(terminals))]}
	}
	var hopeful []*ascent
	lost := s.offset
	for k, root := range terminals {
		if lost >= s.below() {
			break
		}
		if s.work > presolveWork {
			return
		}
		a := s.newAscent(root, terminals[:k])
		a.ascend(s.below())
		if a.bound < s.below() {
			s.follow(a)
			hopeful = append(hopeful, a)
		}
		lost, s.work = lost+s.Prize[root], s.work+a.work+s.Arcs()
	}
	hopeful = slices.DeleteFunc(hopeful, func(a *ascent) bool { return a.bound >= s.below() })
	s.solved = len(hopeful) == 0
	if s.solved {
		return
	}
	d, useful := s.edit(), make([]bool, len(s.Edges))
	for _, a := range hopeful {
		a.keepByReducedCost(s.below(), useful)
	}
	for e := range useful {
		d.dropped[e] = !useful[e]
	}
	for v := range int32(s.Nodes) {
		// A better tree that could do without a node would have to pay its budget, or its prize where it is barred.
		needed := func(a *ascent) bool { return a.root == v || a.bound+a.budget[v] >= s.below() }
		if !slices.ContainsFunc(hopeful, func(a *ascent) bool { return !needed(a) }) {
			s.Prize[v] = inf
		}
	}
	s.core = d.apply()
}

// follow builds a tree along the arcs that an ascent has paid for.
func (s *presolver) follow(a *ascent) {
	length := make([]float64, s.Arcs())
	for arc := range length {
		length[arc] = s.Length[arc] * (1 + 0.01*s.random.Float64())
		if a.reduced[arc] > 0 {
			length[arc] = 2*length[arc] + 4*a.reduced[arc]
		}
	}
	s.guess(a.root, length, func(v int32) bool { return s.Prize[v] > 0 })
	s.guess(a.root, length, func(v int32) bool { return a.budget[v] > 0 })
}

func (s *presolver) guess(start int32, length []float64, wanted func(v int32) bool) {
	t := s.Grow(start, length, wanted)
	s.work += 10 * s.Arcs()
	if s.offset+t.Cost < 1.02*s.best.Cost {
		t = s.Improve(t, func() bool {
			s.work += 4 * s.Nodes
			return s.work > presolveWork
		})
	}
	s.note(t)
}
