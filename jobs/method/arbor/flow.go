package arbor

import (
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/shared/model"
)

// Flow adds a compact model of a tree, with the objective of NewCuts, and returns the column of each node.
// One commodity carries each node's load, which is above zero, and no tree has more load than most.
// Nodes and edges are named by their places, counted from first.
func Flow(b *method.Builder, n *Network, prize []float64, rooting Rooting, load func(v int32) float64, most float64, first int) []int32 {
	g, root := rooting.directed(n)
	nodes, degree, balance := make([]int32, n.Nodes), make([]int32, g.Nodes), make([]int32, g.Nodes)
	for v := range int32(n.Nodes) {
		cost, name := -prize[v], first+int(v)
		if Required(prize[v]) {
			cost = 0
		}
		nodes[v] = b.Column(model.Integer, cost, 1, "node", name)
		if Required(prize[v]) || v == root {
			b.Lower[nodes[v]] = 1
		}
		if v != root {
			degree[v], balance[v] = b.Row(0, 0, "enter", name), b.Row(0, 0, "balance", name)
			b.Add(degree[v], nodes[v], -1)
			b.Add(balance[v], nodes[v], -load(v))
		}
	}
	if rooting.Root < 0 {
		degree[root] = b.Row(-inf, 1, "top")
	}
	arcs := make([]int32, g.Arcs())
	for a, v := range g.Head {
		u, cost := g.Tail[a], 0.0
		arcs[a] = -1
		if v == root || v == u {
			continue
		}
		if a < n.Arcs() {
			cost = n.Length[a]
		}
		name := []int{first + a/2, first + int(u), first + int(v)}
		arcs[a] = b.Column(model.Integer, cost, 1, "arc", name...)
		flow, gate := b.Column(model.Continuous, 0, inf, "flow", name...), b.Row(-inf, 0, "gate", name...)
		b.Add(degree[v], arcs[a], 1)
		b.Add(balance[v], flow, 1)
		b.Add(gate, flow, 1)
		b.Add(gate, arcs[a], -most)
		if u != root {
			b.Add(balance[u], flow, -1)
		} else if rooting.Root < 0 {
			b.Add(degree[root], arcs[a], 1)
		}
	}
	for e, edge := range n.Edges {
		for _, v := range []int32{edge.From, edge.To} {
			if arcs[2*e] >= 0 && arcs[2*e+1] >= 0 {
				once := b.Row(-inf, 0, "once", first+e, first+int(v))
				b.Add(once, arcs[2*e], 1)
				b.Add(once, arcs[2*e+1], 1)
				b.Add(once, nodes[v], -1)
			}
		}
	}
	return nodes
}
