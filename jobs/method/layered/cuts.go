package layered

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

// Span is the copies of a node from one level up to, but without, another.
type Span struct {
	_        struct{} `cbor:",toarray"`
	Node     int32
	From, To float64
}

// Region is a set of copies that holds all those of one node and none of another, so a walk between the two enters it.
// It names no copy by its number, and keeps its meaning in a refined graph.
type Region []Span

// Entering lists the arcs that enter a region.
func (g *Graph) Entering(region Region) (arcs []int32) {
	inside := make([]bool, g.Nodes)
	var copies []int32
	for _, span := range region {
		for c := g.first[span.Node]; c < g.first[span.Node+1]; c++ {
			if span.From <= g.Level[c] && g.Level[c] < span.To {
				inside[c] = true
				copies = append(copies, c)
			}
		}
	}
	for _, c := range copies {
		for _, e := range g.In(c) {
			if !inside[g.Tail[e]] {
				arcs = append(arcs, e)
			}
		}
	}
	return arcs
}

// region describes a set of copies. Each takes with it the levels up to its node's next copy.
func (g *Graph) region(copies []int32) (region Region) {
	slices.Sort(copies)
	for k, c := range copies {
		v := g.Node[c]
		if c == g.first[v] {
			region = append(region, Span{Node: v, From: math.Inf(-1)})
		} else if k == 0 || copies[k-1] != c-1 {
			region = append(region, Span{Node: v, From: g.Level[c]})
		}
		last := &region[len(region)-1]
		last.To = math.Inf(1)
		if c+1 < g.first[v+1] {
			last.To = g.Level[c+1]
		}
	}
	return region
}

// Connector separates the cuts that say that one node is reached from another in the layered graph.
type Connector struct {
	graph *Graph
	// flow has the layered arcs, an arc from each copy to a sink for its node, and one to each copy from a source.
	flow *graph.Flow
}

// NewConnector keeps its memory from call to call.
func NewConnector(g *Graph) *Connector {
	copies, sinks, sources := make([]int32, g.Nodes), make([]int32, g.Nodes), make([]int32, g.Nodes)
	for c, v := range g.Node {
		copies[c], sinks[c], sources[c] = int32(c), int32(g.Nodes)+v, int32(g.Nodes+g.Network.Nodes)+v
	}
	wider := graph.New(g.Nodes+2*g.Network.Nodes, slices.Concat(g.Tail, copies, sources), slices.Concat(g.Head, sinks, copies))
	return &Connector{graph: g, flow: graph.NewFlow(wider)}
}

// Between returns a region with all copies of the node to and none of the node from, which the listed arcs enter by less
// than 1 - violation, or nil. It is for a walk that must join the two over arcs with some property. Its time goes with the
// length of the list, which should hold only arcs that z uses.
func (s *Connector) Between(z []float64, arcs []int32, from, to int32, violation float64) Region {
	g := s.graph
	s.flow.Clear()
	for _, e := range arcs {
		s.flow.Widen(e, z[e])
	}
	for side, v := range []int32{to, from} {
		for c := g.first[v]; c < g.first[v+1]; c++ {
			s.flow.Widen(int32(g.Arcs()+side*g.Nodes)+c, 2)
		}
	}
	sink := int32(g.Nodes) + to
	if s.flow.Push(int32(g.Nodes+g.Network.Nodes)+from, sink, 1) >= 1-violation {
		return nil
	}
	return g.region(slices.Clone(s.flow.SinkSide(sink)[1:]))
}
