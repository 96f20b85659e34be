package layered

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/internal/shared/graph"
)

// Span is the copies of a node from one level up to, but without, another.
type Span struct {
	_        struct{} `cbor:",toarray"`
	Node     int32
	From, To float64
}

// Region is a set of copies that holds all those of some node, and not the start. So a walk to that node enters it.
// It names no copy by its number, and keeps its meaning in a refined graph.
type Region []Span

// Entering lists the arcs that enter a region.
func (g *Graph) Entering(region Region) (arcs []int32) {
	inside := make([]bool, g.Nodes)
	var copies []int32
	for _, span := range region {
		for c := g.first[span.Node]; c < g.first[span.Node+1]; c++ {
			if span.From <= g.Level[c] && g.Level[c] < span.To {
				inside[c], copies = true, append(copies, c)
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
		if last.To = math.Inf(1); c+1 < g.first[v+1] {
			last.To = g.Level[c+1]
		}
	}
	return region
}

// Connector separates the cuts that say that a node is reached from the root in the layered graph.
type Connector struct {
	graph *Graph
	flow  *graph.Flow
	// capacity has the layered arcs, an arc from each copy to a sink for its node, and one to each copy from a source.
	capacity []float64
	// loaded says that the flow has these capacities, and not none.
	loaded bool
}

// NewConnector keeps its memory from call to call.
func NewConnector(g *Graph) *Connector {
	tail, head := slices.Clone(g.Tail), slices.Clone(g.Head)
	for c, v := range g.Node {
		tail, head = append(tail, int32(c)), append(head, int32(g.Nodes)+v)
	}
	capacity := slices.Repeat([]float64{2}, len(tail))
	for c, v := range g.Node {
		tail, head, capacity = append(tail, int32(g.Nodes+g.Network.Nodes)+v), append(head, int32(c)), append(capacity, 0)
	}
	return &Connector{graph: g, flow: graph.NewFlow(graph.New(g.Nodes+2*g.Network.Nodes, tail, head)), capacity: capacity}
}

// Separate returns regions, each with all copies of one of the targets, that z enters by less than 1 - violation.
// It passes over a target that lies wholly in a region which it has found, as that would mostly give the same again.
func (s *Connector) Separate(z []float64, root int32, targets []int32, violation float64) (regions []Region) {
	g := s.graph
	copy(s.capacity, z[:g.Arcs()])
	s.flow.Load(s.capacity)
	s.loaded = true
	behind := make([]bool, g.Network.Nodes)
	for _, v := range targets {
		sink := int32(g.Nodes) + v
		if s.flow.Clear(); behind[v] || v == root || s.flow.Push(g.first[root], sink, 1) >= 1-violation {
			continue
		}
		region := g.region(slices.Clone(s.flow.SinkSide(sink)[1:]))
		for _, span := range region {
			behind[span.Node] = behind[span.Node] || math.IsInf(span.From, -1) && math.IsInf(span.To, 1)
		}
		regions = append(regions, region)
	}
	return regions
}

// Between returns a region with all copies of the node to and none of the node from, which the listed arcs enter by less
// than 1 - violation, or nil. It is for a walk that must join the two over arcs with some property. Its time goes with the
// length of the list, which should hold only arcs that z uses.
func (s *Connector) Between(z []float64, arcs []int32, from, to int32, violation float64) Region {
	g := s.graph
	if s.loaded {
		s.flow.Load(make([]float64, len(s.capacity)))
		s.loaded = false
	}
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
