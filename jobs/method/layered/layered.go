// Package layered unfolds a digraph along a resource that grows on a path, such as time or distance. A copy of a node
// stands for "here, having used at least this much".
//
// With a copy for every level that can be reached, the walks of the layered graph are exactly those that keep the limits.
// With fewer, levels are rounded down, so it has all those walks and some more: it is a relaxation, which gets tighter with
// each copy (Riedler, 2018). Levels are real numbers, summed from the start of a walk and compared
// without a tolerance. A caller that wants one adds it to Latest.
package layered

import (
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

// Network is a digraph with a resource.
type Network struct {
	*graph.Digraph
	// Length is what each arc uses, which is at least zero. +Inf leaves the arc out.
	Length []float64
	// Earliest and Latest are the window of each node. A walk that comes early waits. Latest is finite.
	Earliest, Latest []float64
}

// Arrival is the level at the head of an arc for one at its tail, and whether that is within the window.
func (n *Network) Arrival(arc int32, level float64) (float64, bool) {
	head := n.Head[arc]
	level = max(level+n.Length[arc], n.Earliest[head])
	return level, level <= n.Latest[head]
}

// Layers has the rising levels of each node's copies, beside the one at Earliest that every node has. It is all that a
// relaxation needs to store. Nil is the coarsest.
type Layers [][]float64

// add reports whether a level is new.
func (l Layers) add(v int32, level float64) bool {
	at, found := slices.BinarySearch(l[v], level)
	if !found {
		l[v] = slices.Insert(l[v], at, level)
	}
	return !found
}

// floor returns the place of a node's highest level that is at most the given one, or -1 for Earliest.
func (l Layers) floor(v int32, level float64) int {
	at, found := slices.BinarySearch(l[v], level)
	if found {
		return at
	}
	return at - 1
}

// within returns a copy that has a list for every node, without the levels that lie outside the windows.
func (n *Network) within(l Layers) Layers {
	kept := make(Layers, n.Nodes)
	for v, levels := range l {
		kept[v] = slices.DeleteFunc(slices.Clone(levels), func(level float64) bool { return level <= n.Earliest[v] || level > n.Latest[v] })
	}
	return kept
}

// Full returns every level that a walk from one of the roots can reach, or false if there are more than limit.
func (n *Network) Full(limit int, roots ...int32) (Layers, bool) {
	type place struct {
		node  int32
		level float64
	}
	layers, seen := make(Layers, n.Nodes), map[place]bool{}
	var queue []place
	visit := func(p place) {
		if !seen[p] {
			seen[p] = true
			queue = append(queue, p)
			layers[p.node] = append(layers[p.node], p.level)
		}
	}
	for _, v := range roots {
		visit(place{v, n.Earliest[v]})
	}
	for ; len(queue) > 0 && len(seen) <= limit; queue = queue[1:] {
		for _, a := range n.Out(queue[0].node) {
			if level, ok := n.Arrival(a, queue[0].level); ok {
				visit(place{n.Head[a], level})
			}
		}
	}
	if len(seen) > limit {
		return nil, false
	}
	for _, levels := range layers {
		slices.Sort(levels)
	}
	return n.within(layers), true
}

// Graph is a layered graph. The nodes of its Digraph are the copies, in the order of their nodes and levels.
type Graph struct {
	*graph.Digraph
	Network *Network
	// Node and Level say what each copy stands for, and Arc what each arc does.
	Node, Arc []int32
	Level     []float64

	layers Layers
	// first has each node's first copy, and then their number.
	first []int32
}

// Unfold returns the part of the layered graph that can be reached from the roots at their earliest levels. Each arc
// leads to the highest copy that is not above its arrival. One that would lead from a copy to itself is left out.
func (n *Network) Unfold(layers Layers, roots ...int32) *Graph {
	g := &Graph{Network: n, layers: n.within(layers), first: make([]int32, n.Nodes+1)}
	// number is, for each node and level, -1 until it is reached, and in the end its copy.
	number := make([][]int32, n.Nodes)
	for v := range number {
		number[v] = slices.Repeat([]int32{-1}, 1+len(g.layers[v]))
	}
	var queue [][2]int32
	visit := func(v int32, at int) {
		if number[v][at] < 0 {
			number[v][at] = 0
			queue = append(queue, [2]int32{v, int32(at)})
		}
	}
	follow := func(v int32, level float64, reach func(arc int32, at int)) {
		for _, a := range n.Out(v) {
			if arrival, ok := n.Arrival(a, level); ok {
				reach(a, 1+g.layers.floor(n.Head[a], arrival))
			}
		}
	}
	for _, v := range roots {
		visit(v, 0)
	}
	for ; len(queue) > 0; queue = queue[1:] {
		v := queue[0][0]
		follow(v, n.level(g.layers, v, int(queue[0][1])-1), func(a int32, at int) { visit(n.Head[a], at) })
	}
	for v := range int32(n.Nodes) {
		for at := range number[v] {
			if number[v][at] == 0 {
				number[v][at] = int32(len(g.Node))
				g.Node, g.Level = append(g.Node, v), append(g.Level, n.level(g.layers, v, at-1))
			}
		}
		g.first[v+1] = int32(len(g.Node))
	}
	var tail, head []int32
	for c, v := range g.Node {
		follow(v, g.Level[c], func(a int32, at int) {
			if to := number[n.Head[a]][at]; to != int32(c) {
				tail = append(tail, int32(c))
				head = append(head, to)
				g.Arc = append(g.Arc, a)
			}
		})
	}
	g.Digraph = graph.New(len(g.Node), tail, head)
	return g
}

// level is the one at a place that Layers.floor has returned.
func (n *Network) level(l Layers, v int32, at int) float64 {
	if at < 0 {
		return n.Earliest[v]
	}
	return l[v][at]
}

// Copies returns the range of a node's copies, which is empty if no walk reaches it. A root's first is where walks start.
func (g *Graph) Copies(v int32) (from, to int32) { return g.first[v], g.first[v+1] }

// Project sums values on the layered arcs for each arc of the network.
func (g *Graph) Project(z []float64) []float64 {
	x := make([]float64, g.Network.Arcs())
	for e, a := range g.Arc {
		x[a] += z[e]
	}
	return x
}
