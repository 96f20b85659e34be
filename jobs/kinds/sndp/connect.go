package sndp

import (
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

// connection serves a redundant customer: a ring through the root, which is empty if the line starts there, and a line
// from that ring. Both are lists of arcs; those of the ring lead away from the root along either side.
type connection struct {
	ring, line []int32
	weight     float64
}

// router finds the lightest connections. The ring and the line are each found for all branch nodes at once, so a ring
// always holds the root, and a line pays for all of its length.
type router struct {
	*network
	paths *graph.Paths
	heap  graph.Heap

	// backward searches for lines from their customers, under the lengths in lineLength.
	backward   *graph.Limited
	lineLength []float64

	nodes []pairNode
	queue []int32
}

// pairNode is a node in the search for pairs of paths, which cuts the tree of shortest paths into parts.
type pairNode struct {
	// part is zero outside the tree.
	part, child, sibling int32
	// extra is what the best pair weighs beyond twice the shortest path. It ends in the arc side, found from cause.
	extra           float64
	side, cause     int32
	settled, marked bool
}

func newRouter(n *network) *router {
	return &router{
		network: n, paths: graph.NewPaths(n.Digraph), nodes: make([]pairNode, n.Nodes),
		backward: graph.NewLimited(n.Reversed()), lineLength: n.lineLengths(),
	}
}

// connect returns the lightest connection at each of up to count branch nodes, the best first, as far as they weigh
// less than below. Both arcs of an edge have the same ring weight.
func (r *router) connect(c *customer, ring, line []float64, below float64, count int) (found []connection) {
	type branch struct {
		node   int32
		weight float64
	}
	var best []branch
	consider := func(v int32, pair float64) {
		if weight := pair + r.backward.Weight(v); weight < below {
			best = append(best, branch{v, weight})
			slices.SortStableFunc(best, func(a, b branch) int { return cmp.Compare(a.weight, b.weight) })
			if len(best) >= count {
				best, below = best[:count], best[count-1].weight
			}
		}
	}
	r.backward.From(c.node, line, r.lineLength, c.limit, below)
	consider(r.root, 0)
	// No node of a ring is further from the root than half its weight.
	floor := r.plant(ring, below/2)
	for r.heap.Len() > 0 && floor+r.heap.Least() < below {
		if v, extra := r.heap.Pop(); !r.nodes[v].settled {
			consider(v, 2*r.paths.Distance[v]+extra)
			r.split(v, ring)
		}
	}
	for _, b := range best {
		found = append(found, connection{r.pair(b.node), r.backward.Back(b.node), b.weight})
	}
	return found
}

// plant starts the method of Suurballe and Tarjan (1984), in its form for paths that share no node: it grows the tree
// up to a distance, and parts it at the root. It returns the least that a connection weighs beside its extra.
func (r *router) plant(weight []float64, distance float64) (floor float64) {
	clear(r.nodes)
	r.heap.Clear()
	r.paths.Reset()
	r.paths.Add(r.root, 0)
	r.paths.Next(weight)
	r.nodes[r.root], r.queue, floor = pairNode{part: -1, child: -1, settled: true}, r.queue[:0], inf
	for v := r.paths.Next(weight); v >= 0 && r.paths.Distance[v] < distance; v = r.paths.Next(weight) {
		parent := &r.nodes[r.Tail[r.paths.Via[v]]]
		r.nodes[v] = pairNode{part: parent.part, child: -1, sibling: parent.child, extra: inf}
		parent.child = v
		r.queue = append(r.queue, v)
		if parent.part < 0 {
			r.nodes[v].part = v + 1
		}
		floor = min(floor, 2*r.paths.Distance[v]+r.backward.Weight(v))
	}
	for _, v := range r.queue {
		for _, a := range r.In(v) {
			if part := r.nodes[r.Tail[a]].part; part != 0 && part != r.nodes[v].part && a != r.paths.Via[v] {
				r.cross(a, r.root, weight)
			}
		}
	}
	return floor
}

// split settles a node, and makes what hangs on it a part of its own.
func (r *router) split(v int32, weight []float64) {
	old := r.nodes[v].part
	r.nodes[v].settled = true
	if old == v+1 {
		return // It is the top of its part already.
	}
	r.queue = append(r.queue[:0], v)
	for at := 0; at < len(r.queue); at++ { //nolint:intrange // The queue grows as it is read.
		u := &r.nodes[r.queue[at]]
		u.part = v + 1
		for w := u.child; w >= 0; w = r.nodes[w].sibling {
			if !r.nodes[w].settled {
				r.queue = append(r.queue, w)
			}
		}
	}
	for _, u := range r.queue {
		for _, a := range r.Out(u) {
			if r.nodes[r.Head[a]].part == old {
				r.cross(a, v, weight)
				r.cross(a^1, v, weight)
			}
		}
	}
}

// cross tries an arc whose ends were parted by the settling of cause.
func (r *router) cross(a, cause int32, weight []float64) {
	head := &r.nodes[r.Head[a]]
	extra := r.nodes[cause].extra + max(r.paths.Distance[r.Tail[a]]+weight[a]-r.paths.Distance[r.Head[a]], 0)
	if !head.settled && extra < head.extra {
		head.extra, head.side, head.cause = extra, a, cause
		r.heap.Push(r.Head[a], extra)
	}
}

// pair returns the arcs of both paths to a settled node.
func (r *router) pair(end int32) (arcs []int32) {
	for v := end; v != r.root; v = r.nodes[v].cause {
		r.nodes[v].marked = true
	}
	for range 2 {
		for v := end; v != r.root; {
			a := r.paths.Via[v]
			if node := &r.nodes[v]; node.marked {
				a, node.marked = node.side, false
			}
			arcs = append(arcs, a)
			v = r.Tail[a]
		}
	}
	return arcs
}
