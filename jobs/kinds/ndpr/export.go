package ndpr

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/shared/model"
)

// mostFlows bounds pairs times edges in a model with a flow for each pair. Beyond it, each source has one flow.
const mostFlows = 10_000

// Export implements native.Problem.
//
// For each source, every node hangs on the nearest relay that hears the source, or on the source itself, at a depth.
// Any walk can be made of stretches that go down such a tree, over a bridge, and up another to its relay, where the two
// depths and the bridge keep to the range (as in Mehlhorn, 1988). So one depth for each node serves all walks.
func (p *Problem) Export() (*model.Model, error) {
	n, b := p.network(), &method.Builder{Named: true}
	for item, cost := range n.cost {
		if int32(item) < n.edges {
			b.Column(model.Integer, cost, 1, "edge", int(n.origin[item]))
		} else {
			b.Column(model.Integer, cost, 1, "relay", item-int(n.edges))
		}
	}
	for _, d := range n.demands {
		down, bridge := n.addForest(b, int(d.source))
		size := 1
		if len(p.Pairs)*int(n.edges) > mostFlows {
			size = len(d.targets)
		}
		for targets := range slices.Chunk(d.targets, size) {
			n.addFlow(b, demand{d.source, targets}, down, bridge)
		}
	}
	return b.Finish(), nil
}

// addForest returns the columns that say of each arc that it leads down a tree, and of each edge that it is a bridge.
func (n *network) addForest(b *method.Builder, source int) (down, bridge []int32) {
	var depth []int32
	for v := range n.Nodes {
		depth = append(depth, b.Column(model.Continuous, 0, n.limit, "depth", source, v))
	}
	for e := range n.edges {
		edge, length := int(n.origin[e]), n.length[2*e]
		bought, span := b.Row(-inf, 0, "bought", source, edge), b.Row(-inf, 2*n.limit, "span", source, edge)
		bridge = append(bridge, b.Column(model.Integer, 0, 1, "bridge", source, edge))
		b.Add(bought, e, -1)
		b.Add(bought, bridge[e], 1)
		b.Add(span, bridge[e], n.limit+length)
		for a := 2 * e; a < 2*e+2; a++ {
			deeper := b.Row(-inf, n.limit, "deeper", source, edge, int(n.Head[a]))
			down = append(down, b.Column(model.Integer, 0, 1, "down", source, edge, int(n.Head[a])))
			b.Add(bought, down[a], 1)
			b.Add(span, depth[n.Head[a]], 1)
			b.Add(deeper, depth[n.Tail[a]], 1)
			b.Add(deeper, depth[n.Head[a]], -1)
			b.Add(deeper, down[a], n.limit+length)
		}
	}
	return down, bridge
}

// addFlow sends one unit, in equal parts to the targets. At each node it is falling from a relay, or rising to one.
func (n *network) addFlow(b *method.Builder, d demand, down, bridge []int32) {
	source, target := int(d.source), int(d.targets[0])
	pass := func(from, to, gate int32, stem string, indices ...int) {
		indices = append([]int{source, target}, indices...)
		flow, row := b.Column(model.Continuous, 0, inf, stem, indices...), b.Row(-inf, 0, stem+"_gate", indices...)
		b.Add(from, flow, -1)
		b.Add(to, flow, 1)
		b.Add(row, flow, 1)
		b.Add(row, gate, -1)
	}
	falling, rising := make([]int32, n.Nodes), make([]int32, n.Nodes)
	for v := range n.Nodes {
		falling[v], rising[v] = b.Row(0, 0, "falling", source, target, v), b.Row(0, 0, "rising", source, target, v)
		pass(rising[v], falling[v], n.relay(int32(v)), "renew", v)
	}
	b.RowLower[falling[source]] = -inf
	for _, v := range d.targets {
		b.RowLower[falling[v]], b.RowUpper[falling[v]] = 1/float64(len(d.targets)), 1/float64(len(d.targets))
	}
	for a, v := range n.Head {
		u, edge := n.Tail[a], int(n.origin[a/2])
		pass(falling[u], falling[v], down[a], "fall", edge, int(v))
		pass(falling[u], rising[v], bridge[a/2], "cross", edge, int(v))
		pass(rising[u], rising[v], down[a^1], "rise", edge, int(v))
	}
}
