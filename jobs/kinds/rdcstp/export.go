package rdcstp

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/layered"
	"github.com/coppice-solver/coppice/shared/model"
)

// mostLayers is the mean number of copies of a node up to which the exported model is the full layered one.
const mostLayers = 30

type exporter struct {
	method.Builder
	*layered.Network
	root int32
	// arcs lists those that are usable, and column has theirs.
	arcs, column []int32
}

// Export implements native.Problem. Each node has one arc in. The full layered graph keeps the limit where it is small,
// and otherwise a variable for each node's distance does, in the manner of Miller, Tucker and Zemlin (1960).
func (p *Problem) Export() (*model.Model, error) {
	n := p.newNetwork()
	e := &exporter{Builder: method.Builder{Named: true}, Network: n.reduced(), root: p.Root, column: make([]int32, n.Arcs())}
	if e.Network == nil {
		e.Add(e.Row(1, 1, "out_of_reach"), e.Column(model.Integer, 0, 0, "none"), 1)
		return e.Finish(), nil
	}
	for v := range int32(n.Nodes) {
		if v == p.Root {
			continue
		}
		once := e.Row(1, 1, "once", int(v))
		for _, a := range n.In(v) {
			if e.Length[a] < inf {
				e.arcs, e.column[a] = append(e.arcs, a), e.Column(model.Integer, n.cost[a], 1, "edge", int(a/2), int(v))
				e.Add(once, e.column[a], 1)
			}
		}
	}
	if layers, small := e.Full(mostLayers*n.Nodes, p.Root); small {
		e.unfold(e.Unfold(layers, p.Root))
	} else {
		e.rise("distance", e.arcs, e.Earliest, p.Limit, func(a int32) float64 { return e.Length[a] })
	}
	// Neither model rules out a cycle of arcs that have next to no length.
	short := slices.DeleteFunc(e.arcs, func(a int32) bool { return e.Length[a] > 1e-5*n.limit })
	if len(short) > 0 {
		e.rise("rank", short, make([]float64, n.Nodes), float64(n.Nodes), func(int32) float64 { return 1 })
	}
	return e.Finish(), nil
}

// rise gives each node a value from least to most, which grows by at least a step along each of the arcs that is used.
func (e *exporter) rise(stem string, arcs []int32, least []float64, most float64, step func(a int32) float64) {
	value, entered := make([]int32, e.Nodes), make([]int32, e.Nodes)
	for v := range value {
		value[v], entered[v] = e.Column(model.Continuous, 0, most, stem, v), e.Row(0, inf, stem+"_least", v)
		e.Add(entered[v], value[v], 1)
	}
	for _, a := range arcs {
		u, v := e.Tail[a], e.Head[a]
		e.Add(entered[v], e.column[a], -least[u]-step(a))
		if u == e.root {
			continue
		}
		slack := max(most-least[v], 0)
		row := e.Row(-slack, inf, stem+"_step", int(a))
		e.Add(row, value[v], 1)
		e.Add(row, value[u], -1)
		e.Add(row, e.column[a], -slack-step(a))
		if a&1 == 1 && e.Length[a^1] < inf {
			row = e.Row(-inf, 1, stem+"_way", int(a/2))
			e.Add(row, e.column[a], 1)
			e.Add(row, e.column[a^1], 1)
		}
	}
}

// unfold lets the tree leave a copy only as much as it enters it from other nodes than the next.
func (e *exporter) unfold(g *layered.Graph) {
	sum, z := make([]int32, e.Arcs()), make([]int32, g.Arcs())
	for _, a := range e.arcs {
		sum[a] = e.Row(0, 0, "copies", int(a))
		e.Add(sum[a], e.column[a], -1)
	}
	for k, a := range g.Arc {
		z[k] = e.Column(model.Continuous, 0, 1, "copy", k)
		e.Add(sum[a], z[k], 1)
	}
	for c := range int32(g.Nodes) {
		if g.Node[c] == e.root {
			continue
		}
		entered, total := e.Column(model.Continuous, 0, 1, "at", int(g.Node[c]), int(c)), e.Row(0, 0, "entered", int(c))
		e.Add(total, entered, -1)
		back := map[int32][]int32{}
		for _, k := range g.In(c) {
			e.Add(total, z[k], 1)
			back[g.Node[g.Tail[k]]] = append(back[g.Node[g.Tail[k]]], k)
		}
		for _, k := range g.Out(c) {
			row := e.Row(-inf, 0, "fed", int(k))
			e.Add(row, entered, -1)
			e.Add(row, z[k], 1)
			for _, other := range back[g.Node[g.Head[k]]] {
				e.Add(row, z[other], 1)
			}
		}
	}
}
