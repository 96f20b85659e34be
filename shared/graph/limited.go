package graph

import (
	"math"
	"slices"
)

// Limited finds the lightest paths among those whose length keeps to a limit. Weights and lengths are at least zero,
// and +Inf in either leaves an arc out.
//
// It takes labels in order of weight, so one counts only if it is shorter than all before it at its node.
type Limited struct {
	graph  *Digraph
	heap   Heap
	labels []label
	// lightest is each node's first label, or -1, and shortest the length of its last.
	lightest []int32
	shortest []float64
}

// label is the path of an earlier label, and then an arc.
type label struct {
	node, arc, before int32
	length, weight    float64
}

// NewLimited starts without a source.
func NewLimited(g *Digraph) *Limited {
	return &Limited{graph: g, lightest: slices.Repeat([]int32{-1}, g.Nodes), shortest: slices.Repeat([]float64{math.Inf(1)}, g.Nodes)}
}

// From finds the paths from a source to all nodes, as far as they weigh less than below.
func (l *Limited) From(source int32, weight, length []float64, limit, below float64) {
	for _, old := range l.labels {
		l.lightest[old.node], l.shortest[old.node] = -1, math.Inf(1)
	}
	l.labels = append(l.labels[:0], label{node: source, arc: -1})
	for l.heap.Push(0, 0); l.heap.Len() > 0; {
		at, _ := l.heap.Pop()
		last := l.labels[at]
		if last.length >= l.shortest[last.node] {
			continue
		}
		if l.shortest[last.node] = last.length; l.lightest[last.node] < 0 {
			l.lightest[last.node] = at
		}
		for _, a := range l.graph.Out(last.node) {
			next := label{l.graph.Head[a], a, at, last.length + length[a], last.weight + weight[a]}
			if next.length <= limit && next.length < l.shortest[next.node] && next.weight < below {
				l.heap.Push(int32(len(l.labels)), next.weight)
				l.labels = append(l.labels, next)
			}
		}
	}
}

// Weight is that of the path to a node, or +Inf if there is none.
func (l *Limited) Weight(v int32) float64 {
	if l.lightest[v] < 0 {
		return math.Inf(1)
	}
	return l.labels[l.lightest[v]].weight
}

// Back lists the arcs of the path to a node that has one, the last first.
func (l *Limited) Back(v int32) (arcs []int32) {
	for at := l.labels[l.lightest[v]]; at.arc >= 0; at = l.labels[at.before] {
		arcs = append(arcs, at.arc)
	}
	return arcs
}
