package graph

import (
	"math"
	"slices"
)

// Paths finds shortest paths by Dijkstra's method. Lengths are at least zero, and +Inf leaves an arc out.
//
// Sources may be added at any time, also between calls of Next, which then goes over the nodes that they bring nearer.
type Paths struct {
	// Distance is +Inf for a node that has not been reached. Via is the last arc of its path, or -1.
	Distance []float64
	Via      []int32

	graph   *Digraph
	heap    Heap
	reached []int32
}

// NewPaths starts without a source.
func NewPaths(g *Digraph) *Paths {
	return &Paths{graph: g, Distance: slices.Repeat([]float64{math.Inf(1)}, g.Nodes), Via: slices.Repeat([]int32{-1}, g.Nodes)}
}

// Reset forgets the last search, in time that goes with the number of nodes that it reached.
func (p *Paths) Reset() {
	for _, v := range p.reached {
		p.Distance[v], p.Via[v] = math.Inf(1), -1
	}
	p.reached = p.reached[:0]
	p.heap.Clear()
}

// Add makes a node a source at the given distance, unless it is already nearer.
func (p *Paths) Add(v int32, distance float64) {
	if distance == p.Distance[v] {
		p.Via[v] = -1
	}
	p.relax(v, -1, distance)
}

func (p *Paths) relax(v, via int32, distance float64) {
	if distance < p.Distance[v] {
		if p.Distance[v] > math.MaxFloat64 {
			p.reached = append(p.reached, v)
		}
		p.Distance[v], p.Via[v] = distance, via
		p.heap.Push(v, distance)
	}
}

// Next settles the nearest node that is left, and returns it, or -1 if there is none.
func (p *Paths) Next(length []float64) int32 {
	for p.heap.Len() > 0 {
		if v, distance := p.heap.Pop(); distance == p.Distance[v] {
			for _, a := range p.graph.Out(v) {
				if w, further := p.graph.Head[a], distance+length[a]; further < p.Distance[w] {
					p.relax(w, a, further)
				}
			}
			return v
		}
	}
	return -1
}

// From searches afresh from the sources until it has settled the target, or all nodes for a target of -1.
func (p *Paths) From(length []float64, target int32, sources ...int32) {
	p.Reset()
	for _, v := range sources {
		p.Add(v, 0)
	}
	for v := p.Next(length); v >= 0 && v != target; {
		v = p.Next(length)
	}
}

// Append adds to arcs those of the path to a node, from its source on.
func (p *Paths) Append(arcs []int32, v int32) []int32 {
	from := len(arcs)
	for a := p.Via[v]; a >= 0; a = p.Via[p.graph.Tail[a]] {
		arcs = append(arcs, a)
	}
	slices.Reverse(arcs[from:])
	return arcs
}
