// Package graph has the graph algorithms that kinds run in their inner loops. Each is a type that keeps its working
// memory, so that a call allocates nothing once it has run before. One goroutine uses such a value at a time.
package graph

// Digraph is a directed graph on the nodes 0 to Nodes-1. Its arcs are numbered, and may be parallel. It never changes.
type Digraph struct {
	Nodes      int
	Tail, Head []int32
	out, in    index
}

// index lists arcs by node.
type index struct{ start, arcs []int32 }

func newIndex(nodes int, ends []int32) index {
	x := index{start: make([]int32, nodes+2), arcs: make([]int32, len(ends))}
	for _, v := range ends {
		x.start[v+2]++
	}
	for v := range nodes {
		x.start[v+2] += x.start[v+1]
	}
	for a, v := range ends {
		x.arcs[x.start[v+1]] = int32(a)
		x.start[v+1]++
	}
	return x
}

// New keeps the two slices.
func New(nodes int, tail, head []int32) *Digraph {
	return &Digraph{Nodes: nodes, Tail: tail, Head: head, out: newIndex(nodes, tail), in: newIndex(nodes, head)}
}

// Undirected gives edge e the arc 2e from its first end to its second, and the arc 2e+1 back.
func Undirected(nodes, edges int, ends func(e int) (int32, int32)) *Digraph {
	tail, head := make([]int32, 2*edges), make([]int32, 2*edges)
	for e := range edges {
		u, v := ends(e)
		tail[2*e], head[2*e], tail[2*e+1], head[2*e+1] = u, v, v, u
	}
	return New(nodes, tail, head)
}

// Arcs is the number of arcs.
func (g *Digraph) Arcs() int { return len(g.Tail) }

// Out lists the arcs that leave a node, in rising order. The caller must not change the slice.
func (g *Digraph) Out(v int32) []int32 { return g.out.arcs[g.out.start[v]:g.out.start[v+1]] }

// In is Out for the arcs that enter it.
func (g *Digraph) In(v int32) []int32 { return g.in.arcs[g.in.start[v]:g.in.start[v+1]] }

// Reversed returns the graph with every arc turned round. The arcs keep their numbers.
func (g *Digraph) Reversed() *Digraph {
	return &Digraph{Nodes: g.Nodes, Tail: g.Head, Head: g.Tail, out: g.in, in: g.out}
}
