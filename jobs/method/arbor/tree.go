package arbor

import (
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

// Tree is a solution: its nodes, its edges, and their cost with the prizes of the nodes left out. The cost is +Inf if
// it misses a required node.
type Tree struct {
	Nodes, Edges []int32
	Cost         float64
}

// TreeBuilder builds and improves trees in one network.
type TreeBuilder struct {
	*Network
	// Prize is each node's, at least zero. The caller may change it between calls.
	Prize []float64

	paths *graph.Paths
	sets  graph.Sets
	// in and used are false between calls.
	in, used []bool
	parent   []int32
	worth    []float64
}

// NewTreeBuilder keeps the prizes.
func NewTreeBuilder(n *Network, prize []float64) *TreeBuilder {
	return &TreeBuilder{
		Network: n, Prize: prize, paths: graph.NewPaths(n.Digraph), sets: graph.NewSets(n.Nodes),
		in: make([]bool, n.Nodes), used: make([]bool, len(n.Edges)), parent: make([]int32, n.Nodes), worth: make([]float64, n.Nodes),
	}
}

func set(marks []bool, items []int32, value bool) {
	for _, item := range items {
		marks[item] = value
	}
}

// Span adds to edges a cheapest spanning forest of the marked nodes, of which there are count, and returns its cost.
func (tb *TreeBuilder) Span(in []bool, count int, edges []int32) ([]int32, float64) {
	tb.sets.Reset()
	cost := 0.0
	for _, e := range tb.ByCost {
		if edge := &tb.Edges[e]; in[edge.From] && in[edge.To] && tb.sets.Join(edge.From, edge.To) {
			edges = append(edges, e)
			cost += edge.Cost
			count--
			if count == 1 {
				break
			}
		}
	}
	return edges, cost
}

// Over returns the best subtree of a cheapest spanning forest of some nodes, each listed once. This is the strong
// pruning of Johnson, Minkoff and Phillips (2000).
func (tb *TreeBuilder) Over(nodes []int32) Tree {
	set(tb.in, nodes, true)
	edges, _ := tb.Span(tb.in, len(nodes), nil)
	set(tb.used, edges, true)
	defer set(tb.used, edges, false)
	// A required node comes first, so that it is the top of its part of the forest.
	var order []int32
	if at := slices.IndexFunc(nodes, func(v int32) bool { return Required(tb.Prize[v]) }); at >= 0 {
		order = tb.walk(order, nodes[at])
	}
	for _, v := range nodes {
		if tb.in[v] {
			order = tb.walk(order, v)
		}
	}
	top := int32(-1)
	for _, v := range slices.Backward(order) {
		if a := tb.parent[v]; a >= 0 && tb.worth[v] > tb.Length[a] {
			tb.worth[tb.Tail[a]] += tb.worth[v] - tb.Length[a]
		}
		if top < 0 || tb.worth[v] >= tb.worth[top] {
			top = v
		}
	}
	var t Tree
	for _, v := range order {
		if a := tb.parent[v]; v == top {
			t.Nodes = append(t.Nodes, v)
			tb.in[v] = true
		} else if a >= 0 && tb.in[tb.Tail[a]] && tb.worth[v] > tb.Length[a] {
			t.Nodes = append(t.Nodes, v)
			t.Edges = append(t.Edges, a/2)
			t.Cost += tb.Length[a]
			tb.in[v] = true
		}
	}
	for v, prize := range tb.Prize {
		if !tb.in[v] {
			t.Cost += prize
		}
	}
	set(tb.in, t.Nodes, false)
	return t
}

// walk appends the nodes that used edges join to top, parents first, and takes their marks off.
func (tb *TreeBuilder) walk(order []int32, top int32) []int32 {
	tb.parent[top] = -1
	at := len(order)
	for order = append(order, top); at < len(order); at++ {
		v := order[at]
		tb.in[v], tb.worth[v] = false, tb.Prize[v]
		for _, a := range tb.Out(v) {
			if w := tb.Head[a]; tb.used[a/2] && tb.in[w] {
				tb.parent[w] = a
				order = append(order, w)
			}
		}
	}
	return order
}

// Grow joins the wanted nodes to a start, always the nearest next under the given lengths of the arcs (Takahashi and
// Matsuyama, 1980), and returns the best tree over all that.
func (tb *TreeBuilder) Grow(start int32, length []float64, wanted func(v int32) bool) Tree {
	missing := 0
	for v := range int32(tb.Nodes) {
		if v != start && wanted(v) {
			missing++
		}
	}
	nodes := []int32{start}
	tb.in[start] = true
	tb.paths.Reset()
	for tb.paths.Add(start, 0); missing > 0; {
		v := tb.paths.Next(length)
		if v < 0 {
			break
		}
		if !wanted(v) {
			continue
		}
		for !tb.in[v] {
			if wanted(v) {
				missing--
			}
			before := tb.Tail[tb.paths.Via[v]]
			tb.paths.Add(v, 0)
			nodes, tb.in[v], v = append(nodes, v), true, before
		}
	}
	return tb.Over(nodes)
}

// Improve replaces key paths by cheaper ones until there is none, or it is stopped. A key path runs between nodes that
// have a prize or at least three edges.
func (tb *TreeBuilder) Improve(t Tree, stopped func() bool) Tree {
	for at, tried := 0, 0; tried < len(t.Edges) && !stopped(); at, tried = at+1, tried+1 {
		if better := tb.exchange(t, t.Edges[at%len(t.Edges)]); better.Cost < t.Cost*(1-1e-12) {
			t, tried = better, -1
		}
	}
	return t
}

// exchange looks for a cheaper way to join what the key path through an edge joins. It tries each path from one edge only.
func (tb *TreeBuilder) exchange(t Tree, e int32) Tree {
	set(tb.used, t.Edges, true)
	defer set(tb.used, t.Edges, false)
	onward := func(v, from int32) (next int32) {
		next = -1
		for _, a := range tb.Out(v) {
			if tb.used[a/2] && a/2 != from {
				if next >= 0 {
					return -1
				}
				next = a
			}
		}
		if tb.Prize[v] > 0 {
			return -1
		}
		return next
	}
	path, cost := []int32{e}, tb.Edges[e].Cost
	ends := [2]int32{tb.Edges[e].From, tb.Edges[e].To}
	for side := range ends {
		for a := onward(ends[side], e); a >= 0; a = onward(ends[side], a/2) {
			if a/2 < e {
				return t
			}
			path = append(path, a/2)
			cost += tb.Length[a]
			ends[side] = tb.Head[a]
		}
	}
	set(tb.used, path, false)
	set(tb.in, t.Nodes, true)
	near, far := tb.walk(nil, ends[0]), tb.walk(nil, ends[1])
	if len(near) > len(far) {
		near, far = far, near
	}
	set(tb.in, t.Nodes, false)
	set(tb.in, far, true)
	tb.paths.Reset()
	for _, v := range near {
		tb.paths.Add(v, 0)
	}
	v := tb.paths.Next(tb.Length)
	for v >= 0 && !tb.in[v] && tb.paths.Distance[v] < cost {
		v = tb.paths.Next(tb.Length)
	}
	set(tb.in, far, false)
	if v < 0 || tb.paths.Distance[v] >= cost {
		return t
	}
	nodes := slices.Concat(near, far)
	for _, a := range tb.paths.Append(nil, v)[1:] {
		nodes = append(nodes, tb.Tail[a])
	}
	set(tb.used, t.Edges, false)
	return tb.Over(nodes)
}
