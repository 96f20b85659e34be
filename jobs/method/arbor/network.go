// Package arbor is the core of the kinds whose solution is a tree in an undirected graph: heuristics that build and
// improve trees, the directed-cut formulation, and a compact flow model.
package arbor

import (
	"cmp"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/shared/graph"
)

var inf = math.Inf(1)

// Edge joins two nodes at a cost of at least zero.
type Edge struct {
	From int32   `json:"from"`
	To   int32   `json:"to"`
	Cost float64 `json:"cost"`
}

// Network is a graph in which edge e has the arcs 2e and 2e+1. It never changes.
type Network struct {
	*graph.Digraph
	Edges []Edge
	// Length has the cost of each arc.
	Length []float64
	// ByCost lists the edges, the cheapest first.
	ByCost []int32
}

// NewNetwork keeps the edges.
func NewNetwork(nodes int, edges []Edge) *Network {
	n := &Network{Digraph: graph.Undirected(nodes, len(edges), func(e int) (int32, int32) { return edges[e].From, edges[e].To }), Edges: edges}
	for e, edge := range edges {
		n.Length = append(n.Length, edge.Cost, edge.Cost)
		n.ByCost = append(n.ByCost, int32(e))
	}
	slices.SortStableFunc(n.ByCost, func(a, b int32) int { return cmp.Compare(edges[a].Cost, edges[b].Cost) })
	return n
}

// Required reports whether a prize is that of a node which every solution holds.
func Required(prize float64) bool { return prize == inf }

// Bypassed marks edges that some optimal tree can do without, all of them at once. Prizes are at least zero.
//
// An edge is needless if its ends are joined by another path on which no stretch costs more than the edge, once the
// prizes of its inner nodes are taken off: whichever way the edge would split a tree, some stretch joins the two parts.
// Without prizes this is the least-cost test, and with required nodes the special distance test of Duin and Volgenant
// (1989); the general form is from Rehfeldt and Koch (2020). The search from each node settles at most reach others.
func (n *Network) Bypassed(prize []float64, reach int) (needless []bool) {
	needless = make([]bool, len(n.Edges))
	// peak is the dearest stretch of a node's path, and tail the dearest that goes on past the node.
	peak, tail := slices.Repeat([]float64{inf}, n.Nodes), make([]float64, n.Nodes)
	via, settled := make([]int32, n.Nodes), make([]bool, n.Nodes)
	var heap graph.Heap
	var reached []int32
	for u := range int32(n.Nodes) {
		limit := 0.0
		for _, a := range n.Out(u) {
			if !needless[a/2] {
				limit = max(limit, n.Length[a])
			}
		}
		heap.Clear()
		heap.Push(u, 0)
		peak[u], tail[u], reached = 0, 0, append(reached[:0], u)
		for count := 0; heap.Len() > 0 && count < reach; {
			v, _ := heap.Pop()
			if settled[v] {
				continue
			}
			settled[v] = true
			count++
			for _, a := range n.Out(v) {
				w, stretch := n.Head[a], tail[v]+n.Length[a]
				if stretch > limit || settled[w] || needless[a/2] {
					continue
				}
				if highest := max(peak[v], stretch); highest < peak[w] || highest == peak[w] && n.Tail[via[w]] == u {
					if peak[w] == inf {
						reached = append(reached, w)
					}
					peak[w], tail[w], via[w] = highest, max(stretch-prize[w], 0), a
					heap.Push(w, highest+1e-9*tail[w])
				}
			}
		}
		for _, a := range n.Out(u) {
			if w := n.Head[a]; w == u || peak[w] <= n.Length[a] && via[w] != a {
				needless[a/2] = true
			}
		}
		for _, v := range reached {
			peak[v], settled[v] = inf, false
		}
	}
	return needless
}

// Validate checks the list "edges" of a JSON file.
func Validate(nodes int, edges []Edge) error {
	for e, edge := range edges {
		for _, v := range []int32{edge.From, edge.To} {
			if v < 0 || int(v) >= nodes {
				return native.At("edges", e, "there is no node %d; the %d nodes count from 0", v, nodes)
			}
		}
		if edge.Cost < 0 {
			return native.At("edges", e, "the cost must be at least 0")
		}
	}
	return nil
}
