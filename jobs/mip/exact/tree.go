package exact

import (
	"container/heap"
	"math"
	"slices"
)

const (
	// plungeShare is how far a plunge may go from the tree's bound towards the incumbent.
	plungeShare = 0.5
	// A plunge ends after plungeBase nodes and two for each column. Over unbounded integers it might never end otherwise.
	plungeBase = 20
	// forcedRounds is how often strong branching may tighten one node, which could otherwise take a billion rounds.
	forcedRounds = 20
)

// node is a subproblem: the root's bounds, with the changes of the node and all its ancestors.
type node struct {
	parent *node
	// changes begins with the branching, unless this is a root. Solving the node adds what follows from it.
	changes []change
	// bound is a lower bound on cost·x.
	bound number
	depth int
	// basis and parentValue are from the parent's LP, whose solution the branching moves by distance.
	basis                 []BasisStatus
	parentValue, distance float64
}

// openNodes is a heap with the least bound first, and the deepest node among equals.
type openNodes struct {
	c     *calculator
	nodes []*node
}

func (o *openNodes) Len() int      { return len(o.nodes) }
func (o *openNodes) Swap(a, b int) { o.nodes[a], o.nodes[b] = o.nodes[b], o.nodes[a] }
func (o *openNodes) Push(n any)    { o.nodes = append(o.nodes, n.(*node)) }

func (o *openNodes) Less(a, b int) bool {
	o.c.charge(2)
	order := o.c.compare(o.nodes[a].bound, o.nodes[b].bound)
	return order < 0 || (order == 0 && o.nodes[a].depth > o.nodes[b].depth)
}

func (o *openNodes) Pop() any {
	last := len(o.nodes) - 1
	n := o.nodes[last]
	o.nodes = slices.Delete(o.nodes, last, last+1)
	return n
}

// tree is a best-first branch-and-bound with plunging. Its open nodes hold every solution that beats the target.
type tree struct {
	*search
	domain *domain
	lp     *simplex
	root   bounds
	open   openNodes
	// wholeObjective says that cost·x is a whole number in every solution.
	wholeObjective bool
	// directions is the number of rows at the end that exist only to be branched on; see lattice.go.
	directions  int
	pseudocosts pseudocosts
	saved       iterate
	spent       int64
}

func newTree(s *search, p *problem, directions int) *tree {
	d := newDomain(s.calculator, p)
	t := &tree{
		search: s, domain: d, lp: newSimplex(s.calculator, p, d.bounds), open: openNodes{c: s.calculator},
		wholeObjective: true, directions: directions, pseudocosts: newPseudocosts(p.variables()),
	}
	for j, cost := range p.cost {
		t.wholeObjective = t.wholeObjective && (cost.isZero() || d.integer[j])
	}
	if d.start() {
		t.root = d.clone()
		heap.Push(&t.open, &node{bound: infinity.neg(), basis: p.slackBasis()})
	}
	return t
}

// bound returns a value of cost·x that no solution beats.
func (t *tree) bound() number {
	if t.open.Len() == 0 {
		return t.target
	}
	return t.lesser(t.open.nodes[0].bound, t.target)
}

// cutoff returns the value of an LP above which its node holds nothing that beats the target.
func (t *tree) cutoff() number {
	if t.wholeObjective && t.target.finite() {
		return t.sub(t.ceil(t.target), one)
	}
	return t.target
}

// plunge solves the best open node, and then one child after the other while they look promising.
func (t *tree) plunge() {
	began := t.work
	n := heap.Pop(&t.open).(*node)
	t.moveTo(n)
	for length := 0; ; length++ {
		first, second := t.solve(n)
		if first == nil {
			break
		}
		heap.Push(&t.open, second)
		if length > plungeBase+2*t.lp.p.columns || !t.promising(first) {
			heap.Push(&t.open, first)
			break
		}
		n = first
	}
	t.spent += t.work - began
}

func (t *tree) promising(n *node) bool {
	least := t.bound().estimate()
	return n.bound.estimate()-least <= plungeShare*(t.target.estimate()-least)
}

// moveTo sets the bounds and the basis of a node's parent.
func (t *tree) moveTo(n *node) {
	d := t.domain
	t.look(len(d.lower))
	copy(d.lower, t.root.lower)
	copy(d.upper, t.root.upper)
	for ancestor := n.parent; ancestor != nil; ancestor = ancestor.parent {
		t.charge(1 + len(ancestor.changes))
		for _, c := range ancestor.changes {
			if d.tightens(c) {
				d.side(c.direction)[c.variable] = c.bound
			}
		}
	}
	t.lp.load(n.basis)
}

// solve closes a node, or returns its children with the one to plunge into first. The domain and the LP must be at
// the node's parent.
func (t *tree) solve(n *node) (first, second *node) {
	t.nodes++
	d, lp := t.domain, t.lp
	d.trail, n.basis = d.trail[:0], nil
	for _, c := range n.changes {
		if !d.tighten(c) {
			return nil, nil
		}
	}
	for round := 0; d.propagate(); round++ {
		status := lp.solve(t.cutoff(), unlimited)
		if status == Unbounded {
			t.ray = lp.ray
			break
		}
		if round == 0 && n.distance > 0 && status != Infeasible {
			t.pseudocosts.record(n.changes[0], lp.value.estimate()-n.parentValue, n.distance)
		}
		if status != Optimal || !t.raiseBound(n) {
			break
		}
		candidates := t.candidates()
		if len(candidates) == 0 {
			t.accept(lp.x, lp.value)
			break
		}
		t.fixByReducedCost()
		chosen, forced := t.choose(candidates)
		if forced == nil || round == forcedRounds {
			n.changes = slices.Clone(d.trail)
			return t.branch(n, chosen)
		}
		if !d.tighten(*forced) {
			break
		}
	}
	return nil, nil
}

// raiseBound gives a node the value of its LP, and reports whether it may still beat the target.
func (t *tree) raiseBound(n *node) bool {
	n.bound = t.lp.value
	if t.wholeObjective {
		n.bound = t.ceil(n.bound)
	}
	return t.less(n.bound, t.target)
}

// fixByReducedCost bounds each nonbasic integer by how far it can move before the LP passes the cutoff. The LP's
// solution stays optimal.
func (t *tree) fixByReducedCost() {
	if !t.target.finite() {
		return
	}
	d, lp := t.domain, t.lp
	room := t.sub(t.cutoff(), lp.value)
	roomSize := room.estimate()
	t.charge(len(lp.reduced))
	for j, reduced := range lp.reduced {
		if d.integer[j] && !reduced.isZero() && lp.movable(j) && roomSize < math.Abs(reduced.estimate())*d.width(j) {
			d.tighten(change{j, reduced.sign(), t.add(lp.x[j], t.div(room, reduced))})
		}
	}
}

func (t *tree) branch(n *node, c candidate) (first, second *node) {
	t.charge(40 + len(n.changes))
	basis := slices.Clone(t.lp.status)
	child := func(side branchSide) *node {
		return &node{
			parent: n, changes: []change{side.change}, bound: n.bound, depth: n.depth + 1,
			basis: basis, parentValue: t.lp.value.estimate(), distance: side.distance,
		}
	}
	// Rounding up tends to fix more, and so leads to a solution sooner.
	const upFrom = 0.3
	if c.down.distance > upFrom*(c.down.distance+c.up.distance) {
		return child(c.up), child(c.down)
	}
	return child(c.down), child(c.up)
}
