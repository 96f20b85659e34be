package rdcstp

import (
	"bytes"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/method/layered"
	"github.com/coppice-solver/coppice/jobs/method/refine"
	"github.com/coppice-solver/coppice/jobs/method/subtree"
	"github.com/coppice-solver/coppice/shared/wire"
)

const stateVersion = 1

// mostCopies is the size from which a graph is refined no further. It bounds a slot's memory, which goes with the copies
// times the nodes, and the time of one pricing, which cannot be stopped and goes with the copies times the arcs.
func (s *solver) mostCopies() int { return min(8<<20/s.Nodes, 256<<20/(s.Arcs()+1)) }

// state holds the trees that have only open arcs.
type state struct {
	// Open has a bit for each arc. Nil stands for all that are usable.
	Open   arcSet         `cbor:"1,keyasint,omitempty"`
	Layers layered.Layers `cbor:"2,keyasint,omitempty"`
	Point  point          `cbor:"3,keyasint"`
	// Idle counts the rounds that have hardly raised the bound, since the last that did or the last branching.
	Idle int `cbor:"4,keyasint,omitempty"`
}

type arcSet []byte

func (s arcSet) has(a int32) bool { return s[a/8]>>(a%8)&1 == 1 }
func (s arcSet) add(a int32)      { s[a/8] |= 1 << (a % 8) }
func (s arcSet) remove(a int32)   { s[a/8] &^= 1 << (a % 8) }

// proving starts from one copy of each node, or from the full layered graph if that fits.
func proving(full bool) func(*solver, *method.Run) (wire.Outcome, error) {
	return func(s *solver, r *method.Run) (wire.Outcome, error) {
		if s.usable == nil {
			return r.Proven(inf), nil
		}
		if r.Best() == inf {
			if _, err := s.construct(r); err != nil {
				return wire.Outcome{}, err
			}
		}
		if s.mostCopies() < 2*s.Nodes {
			return subtree.Unprovable(r.Task.Bound), nil
		}
		loop := refine.Loop[state]{Version: stateVersion, Round: s.work}
		if full && len(r.Task.Node) == 0 {
			loop.First.Layers, _ = s.usable.Full(s.mostCopies(), s.root)
		}
		return loop.Solve(r)
	}
}

// round is the work on one state: spells of iterations, each followed by a refinement.
type round struct {
	*flows
	// key is the stored form of the state that it began with.
	key  []byte
	open arcSet
	// opening is the bound that the state came with, and bound the best since.
	opening, bound float64
	// cutoff is the least that it had closed arcs by when it was paused. A task with a higher one must not lean on that.
	cutoff float64
	// pricings counts the times that the variables in play were chosen.
	pricings int
}

const (
	// spell is the number of pricings between two refinements.
	spell = 6
	// mostIdle is the number of idle rounds after which a state is divided.
	mostIdle = 3
	// supported is the value from which refinement heeds an arc. Smaller ones come and go with the iterations.
	supported = 0.02
)

// work does a round, or goes on with the one that this slot was stopped in.
func (s *solver) work(r *method.Run, st state) (step refine.Step[state], err error) {
	key, err := wire.EncodeAs(stateVersion, st)
	if err != nil {
		return step, err
	}
	x := s.paused
	s.paused = nil
	if x == nil || r.Cutoff() > x.cutoff || r.Task.Attempt > 0 || !bytes.Equal(x.key, key) {
		x = &round{flows: &flows{solver: s}, key: key, opening: r.Task.Bound, bound: r.Task.Bound}
		if err := x.load(r, st); err != nil {
			return step, err
		}
	}
	settled := false
	for !settled && x.bound < r.Cutoff() && x.pricings < spell*max(s.Nodes, 30) {
		if r.Stopped() {
			s.paused, x.cutoff = x, r.Cutoff()
			return refine.Step[state]{Bound: x.bound}, nil
		}
		settled, err = x.advance(r)
		if err != nil {
			return step, err
		}
	}
	if x.bound < r.Cutoff() {
		batches := 0.0
		err = s.anneal(r, x.guided(r), warm, func() float64 { batches++; return batches / float64(s.Nodes) })
	}
	step = refine.Step[state]{Done: true, Nodes: 1}
	if x.bound >= r.Cutoff() {
		return step, err
	}
	next := state{Open: x.open, Layers: x.graph.Layers(), Point: x.save(), Idle: st.Idle + 1}
	if settled {
		next.Idle = mostIdle
	} else if x.bound-x.opening > (r.Cutoff()-x.opening)/10 {
		next.Idle = 0
	}
	for _, child := range x.branch(next) {
		step.Children = append(step.Children, branching.Open[state]{Node: child, Bound: x.bound})
	}
	return step, err
}

// load builds a state's LP. If the state holds no tree or only one, it settles that and makes the bound +Inf.
func (x *round) load(r *method.Run, st state) error {
	s := x.solver
	w := s.windowed(func(a int32) bool { return s.usable.Length[a] < inf && (st.Open == nil || st.Open.has(a)) })
	if w == nil {
		x.bound = inf
		return nil
	}
	x.open = make(arcSet, s.Arcs()/8+1)
	parent, arcs, floor := make([]int32, s.Nodes), 0, 0.0
	for a, length := range w.Length {
		if length < inf {
			x.open.add(int32(a))
			parent[s.Head[a]], arcs = int32(a), arcs+1
		}
	}
	if arcs < s.Nodes {
		x.bound = inf
		return s.offer(r, parent)
	}
	for _, v := range s.farthest {
		floor += s.cost[s.cheapest[v][0]]
	}
	x.flows = s.newFlows(w.Unfold(st.Layers, s.root), st.Point, max(r.Best()-floor, 1e-9)/float64(s.Nodes))
	// Where a few costs dwarf the others, long steps get the bound near, and only short ones get it further.
	bound := x.price()
	x.bound, x.scale = max(x.bound, bound), min(x.scale, max(8*(r.Best()-bound), 1e-9)/float64(s.Nodes))
	return nil
}

// advance iterates on one choice of variables. After a spell of those it looks for a tree, closes arcs and adds layers.
// It reports whether the LP is about solved, and no finer graph would help.
func (x *round) advance(r *method.Run) (settled bool, err error) {
	x.choose()
	for range min(max(x.Nodes/4, 10), 20) {
		// With few variables in play an iteration is too short to be worth a look at the clock.
		x.iterate()
		if len(x.shares) > 100_000 && r.Stopped() {
			break
		}
	}
	bound := x.price()
	x.bound = max(x.bound, bound)
	r.ReportBound(x.bound, 0)
	x.pricings++
	if x.pricings%spell != 0 {
		return false, nil
	}
	if err := x.offer(r, x.guided(r)); err != nil || x.bound >= r.Cutoff() {
		return false, err
	}
	g, room := x.graph, r.Cutoff()-bound
	next, added, kept := state{Open: make(arcSet, len(x.open)), Layers: g.Layers()}, 0, 0
	solved := math.Abs(x.objective()-bound) < room/20
	if g.Nodes < x.mostCopies() {
		added = g.RefinePaths(next.Layers, x.z(supported), x.root)
	}
	x.keepByReducedCost(room+1e-12*math.Abs(bound), next.Open.add)
	for _, a := range g.Arc {
		if next.Open.has(a) {
			kept++
		}
	}
	if added > 0 || 10*kept < 9*g.Arcs() {
		next.Point = x.save()
		err = x.load(r, next)
	}
	return solved && added == 0, err
}

// guided joins the nodes at costs that fall with the LP's values.
func (x *round) guided(r *method.Run) (parent []int32) {
	price := x.graph.Project(x.z(0))
	for a, value := range price {
		price[a] = x.cost[a] * max(1-value, 0)
	}
	return x.join(price, r.Stopped)
}

// branch returns the state itself while its rounds pay. Otherwise it divides it by an arc that is in doubt, of a node
// that has a choice: the tree is without the arc, or without its rivals.
func (x *round) branch(st state) []state {
	if st.Idle < mostIdle {
		return []state{st}
	}
	best, most, values := int32(-1), -inf, x.graph.Project(x.z(0))
	for _, v := range x.farthest {
		arcs := slices.DeleteFunc(slices.Clone(x.In(v)), func(a int32) bool { return !st.Open.has(a) })
		for _, a := range arcs {
			value := min(values[a], 1)
			if doubt := value * (1.001 - value) * (x.cost[a] + x.scale); len(arcs) > 1 && doubt > most {
				best, most = a, doubt
			}
		}
	}
	st.Idle = 1 // A child starts near its optimum, and needs less patience.
	without, with := st, st
	without.Open, with.Open = slices.Clone(st.Open), slices.Clone(st.Open)
	without.Open.remove(best)
	with.Open.remove(best ^ 1)
	for _, a := range x.In(x.Head[best]) {
		if a != best {
			with.Open.remove(a)
		}
	}
	return []state{without, with}
}
