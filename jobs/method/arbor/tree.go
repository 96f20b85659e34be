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

// Gardener builds and improves trees in one network.
type Gardener struct {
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

// NewGardener keeps the prizes.
func NewGardener(n *Network, prize []float64) *Gardener {
	return &Gardener{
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
func (g *Gardener) Span(in []bool, count int, edges []int32) ([]int32, float64) {
	g.sets.Reset()
	cost := 0.0
	for _, e := range g.ByCost {
		if edge := &g.Edges[e]; in[edge.From] && in[edge.To] && g.sets.Join(edge.From, edge.To) {
			if edges, cost, count = append(edges, e), cost+edge.Cost, count-1; count == 1 {
				break
			}
		}
	}
	return edges, cost
}

// Over returns the best subtree of a cheapest spanning forest of some nodes, each listed once. This is the strong
// pruning of Johnson, Minkoff and Phillips (2000).
func (g *Gardener) Over(nodes []int32) Tree {
	set(g.in, nodes, true)
	edges, _ := g.Span(g.in, len(nodes), nil)
	set(g.used, edges, true)
	defer set(g.used, edges, false)
	// A required node comes first, so that it is the top of its part of the forest.
	var order []int32
	if at := slices.IndexFunc(nodes, func(v int32) bool { return Required(g.Prize[v]) }); at >= 0 {
		order = g.walk(order, nodes[at])
	}
	for _, v := range nodes {
		if g.in[v] {
			order = g.walk(order, v)
		}
	}
	top := int32(-1)
	for _, v := range slices.Backward(order) {
		if a := g.parent[v]; a >= 0 && g.worth[v] > g.Length[a] {
			g.worth[g.Tail[a]] += g.worth[v] - g.Length[a]
		}
		if top < 0 || g.worth[v] >= g.worth[top] {
			top = v
		}
	}
	var t Tree
	for _, v := range order {
		if a := g.parent[v]; v == top {
			t.Nodes, g.in[v] = append(t.Nodes, v), true
		} else if a >= 0 && g.in[g.Tail[a]] && g.worth[v] > g.Length[a] {
			t.Nodes, t.Edges, t.Cost, g.in[v] = append(t.Nodes, v), append(t.Edges, a/2), t.Cost+g.Length[a], true
		}
	}
	for v, prize := range g.Prize {
		if !g.in[v] {
			t.Cost += prize
		}
	}
	set(g.in, t.Nodes, false)
	return t
}

// walk appends the nodes that used edges join to top, parents first, and takes their marks off.
func (g *Gardener) walk(order []int32, top int32) []int32 {
	g.parent[top] = -1
	at := len(order)
	for order = append(order, top); at < len(order); at++ {
		v := order[at]
		g.in[v], g.worth[v] = false, g.Prize[v]
		for _, a := range g.Out(v) {
			if w := g.Head[a]; g.used[a/2] && g.in[w] {
				g.parent[w], order = a, append(order, w)
			}
		}
	}
	return order
}

// Grow joins the wanted nodes to a start, always the nearest next under the given lengths of the arcs (Takahashi and
// Matsuyama, 1980), and returns the best tree over all that.
func (g *Gardener) Grow(start int32, length []float64, wanted func(v int32) bool) Tree {
	missing := 0
	for v := range int32(g.Nodes) {
		if v != start && wanted(v) {
			missing++
		}
	}
	nodes := []int32{start}
	g.in[start] = true
	g.paths.Reset()
	for g.paths.Add(start, 0); missing > 0; {
		v := g.paths.Next(length)
		if v < 0 {
			break
		}
		if !wanted(v) {
			continue
		}
		for !g.in[v] {
			if wanted(v) {
				missing--
			}
			before := g.Tail[g.paths.Via[v]]
			g.paths.Add(v, 0)
			nodes, g.in[v], v = append(nodes, v), true, before
		}
	}
	return g.Over(nodes)
}

// Improve replaces key paths by cheaper ones until there is none, or it is stopped. A key path runs between nodes that
// have a prize or at least three edges.
func (g *Gardener) Improve(t Tree, stopped func() bool) Tree {
	for at, tried := 0, 0; tried < len(t.Edges) && !stopped(); at, tried = at+1, tried+1 {
		if better := g.exchange(t, t.Edges[at%len(t.Edges)]); better.Cost < t.Cost*(1-1e-12) {
			t, tried = better, -1
		}
	}
	return t
}

// exchange looks for a cheaper way to join what the key path through an edge joins. It tries each path from one edge only.
func (g *Gardener) exchange(t Tree, e int32) Tree {
	set(g.used, t.Edges, true)
	defer set(g.used, t.Edges, false)
	onward := func(v, from int32) (next int32) {
		next = -1
		for _, a := range g.Out(v) {
			if g.used[a/2] && a/2 != from {
				if next >= 0 {
					return -1
				}
				next = a
			}
		}
		if g.Prize[v] > 0 {
			return -1
		}
		return next
	}
	path, cost := []int32{e}, g.Edges[e].Cost
	ends := [2]int32{g.Edges[e].From, g.Edges[e].To}
	for side := range ends {
		for a := onward(ends[side], e); a >= 0; a = onward(ends[side], a/2) {
			if a/2 < e {
				return t
			}
			path, cost, ends[side] = append(path, a/2), cost+g.Length[a], g.Head[a]
		}
	}
	set(g.used, path, false)
	set(g.in, t.Nodes, true)
	near, far := g.walk(nil, ends[0]), g.walk(nil, ends[1])
	if len(near) > len(far) {
		near, far = far, near
	}
	set(g.in, t.Nodes, false)
	set(g.in, far, true)
	g.paths.Reset()
	for _, v := range near {
		g.paths.Add(v, 0)
	}
	v := g.paths.Next(g.Length)
	for v >= 0 && !g.in[v] && g.paths.Distance[v] < cost {
		v = g.paths.Next(g.Length)
	}
	set(g.in, far, false)
	if v < 0 || g.paths.Distance[v] >= cost {
		return t
	}
	nodes := slices.Concat(near, far)
	for _, a := range g.paths.Append(nil, v)[1:] {
		nodes = append(nodes, g.Tail[a])
	}
	set(g.used, t.Edges, false)
	return g.Over(nodes)
}
