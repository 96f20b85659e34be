package steiner

import (
	"cmp"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/arbor"
	"github.com/coppice-solver/coppice/shared/graph"
)

var inf = math.Inf(1)

// bundle is a set of the problem's own nodes that two bundles can be joined into at no cost. Nil is empty.
type bundle struct {
	node        int32
	left, right *bundle
}

func join(left, right *bundle) *bundle {
	if left == nil || right == nil {
		return cmp.Or(left, right)
	}
	return &bundle{left: left, right: right}
}

func (b *bundle) appendTo(nodes []int32) []int32 {
	for stack := []*bundle{b}; len(stack) > 0; {
		b, stack = stack[len(stack)-1], stack[:len(stack)-1]
		if b != nil && b.left != nil {
			stack = append(stack, b.left, b.right)
		} else if b != nil {
			nodes = append(nodes, b.node)
		}
	}
	return nodes
}

// core is what reductions leave of a problem. The optimum is that of the core plus offset, or else that of the best tree
// which they came across.
type core struct {
	*arbor.TreeBuilder
	offset float64
	// members has the nodes that each node stands for, and inner those that lie along each edge.
	members, inner []*bundle
}

// expand returns the problem's own nodes of a tree.
func (c *core) expand(t arbor.Tree) (nodes []int32) {
	for _, v := range t.Nodes {
		nodes = c.members[v].appendTo(nodes)
	}
	for _, e := range t.Edges {
		nodes = c.inner[e].appendTo(nodes)
	}
	return nodes
}

// terminals lists the required nodes, or else those with a prize, the highest first.
func (c *core) terminals() (nodes []int32, required bool) {
	required = slices.ContainsFunc(c.Prize, arbor.Required)
	for v, prize := range c.Prize {
		if prize > 0 && arbor.Required(prize) == required {
			nodes = append(nodes, int32(v))
		}
	}
	slices.SortStableFunc(nodes, func(u, v int32) int { return cmp.Compare(c.Prize[v], c.Prize[u]) })
	return nodes, required
}

// edit collects changes to a core.
type edit struct {
	*core
	// into is the node that each has become: itself, another that it was merged into, or -1.
	into []int32
	// dropped marks edges, and added and addedInner are new ones.
	dropped    []bool
	added      []arbor.Edge
	addedInner []*bundle
}

func (c *core) edit() *edit {
	return &edit{core: c, into: graph.NewSets(c.Nodes), dropped: make([]bool, len(c.Edges))}
}

// remove takes a node out, and pays its prize.
func (d *edit) remove(v int32) { d.into[v], d.offset = -1, d.offset+d.Prize[v] }

// merge buys an arc together with its head whenever its tail is bought.
func (d *edit) merge(a int32) {
	gone, stays := d.Tail[a], d.Head[a]
	d.Prize[stays] += d.Prize[gone] - d.Length[a]
	d.members[stays] = join(d.members[stays], join(d.members[gone], d.inner[a/2]))
	d.into[gone], d.offset = stays, d.offset+d.Length[a]
}

// apply returns the new core, which has no loops or parallel edges.
func (d *edit) apply() *core {
	next, index := &core{offset: d.offset}, make([]int32, d.Nodes)
	var prizes []float64
	for v, into := range d.into {
		index[v] = -1
		if into == int32(v) {
			index[v] = int32(len(prizes))
			prizes = append(prizes, d.Prize[v])
			next.members = append(next.members, d.members[v])
		}
	}
	now := func(v int32) int32 {
		for v >= 0 && d.into[v] != v {
			v = d.into[v]
		}
		if v < 0 {
			return -1
		}
		return index[v]
	}
	var edges []arbor.Edge
	place, inner := make(map[[2]int32]int, len(d.Edges)), slices.Concat(d.inner, d.addedInner)
	for e, edge := range slices.Concat(d.Edges, d.added) {
		u, v := now(edge.From), now(edge.To)
		if e < len(d.dropped) && d.dropped[e] || u < 0 || v < 0 || u == v {
			continue
		}
		edge.From, edge.To = min(u, v), max(u, v)
		if at, parallel := place[[2]int32{edge.From, edge.To}]; !parallel {
			place[[2]int32{edge.From, edge.To}] = len(edges)
			edges = append(edges, edge)
			next.inner = append(next.inner, inner[e])
		} else if edge.Cost < edges[at].Cost {
			edges[at], next.inner[at] = edge, inner[e]
		}
	}
	next.TreeBuilder = arbor.NewTreeBuilder(arbor.NewNetwork(len(prizes), edges), prizes)
	return next
}

// simplify makes one pass of the tests that look at a node's own edges. Each may lose the tree of that node alone, and
// tells alone of it first. A node whose edges have changed in the pass waits for the next.
func (c *core) simplify(alone func(v int32)) *core {
	d, changed := c.edit(), make([]bool, c.Nodes)
	terminals, required := c.terminals()
	paths := graph.NewPaths(c.Digraph)
	if required {
		paths.From(c.Length, -1, terminals...)
	}
	nearest := func(v int32) int32 {
		for paths.Via[v] >= 0 {
			v = c.Tail[paths.Via[v]]
		}
		return v
	}
	for v := range int32(c.Nodes) {
		arcs, prize := c.Out(v), c.Prize[v]
		if changed[v] {
			continue
		}
		if len(arcs) == 0 {
			alone(v)
			if !arbor.Required(prize) {
				d.remove(v)
			}
			continue
		}
		first, second := arcs[0], inf
		for _, a := range arcs[1:] {
			second = min(second, max(c.Length[a], c.Length[first]))
			if c.Length[a] < c.Length[first] {
				first = a
			}
		}
		u, cost := c.Head[first], c.Length[first]
		other := c.Head[arcs[0]] + c.Head[arcs[len(arcs)-1]] - u
		if d.into[u] != u {
			continue
		}
		switch {
		case len(arcs) == 1 && prize <= cost:
			alone(v)
			d.remove(v)
		case len(arcs) == 2 && prize <= cost && d.into[other] == other:
			alone(v)
			d.remove(v)
			d.added = append(d.added, arbor.Edge{From: u, To: other, Cost: cost + second - prize})
			d.addedInner = append(d.addedInner, join(c.members[v], join(c.inner[arcs[0]/2], c.inner[arcs[1]/2])))
			changed[other] = true
		case len(arcs) == 1,
			// Either end is worth the edge, and a tree with both can trade another of v's edges for it.
			min(prize, c.Prize[u]) >= cost,
			// The nearest vertex test: the edge leads to another terminal for no more than v's next best edge costs.
			arbor.Required(prize) && cost+paths.Distance[u] <= second && paths.Distance[u] < inf && nearest(u) != v:
			alone(v)
			d.merge(first)
		default:
			continue
		}
		changed[u] = true
	}
	return d.apply()
}
