package dndpr

import (
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

// link is a way on from a node. A relay leads to the node itself, and has the length -Inf.
type link struct {
	to int32
	// slot is the link's place in a list of prices.
	slot   int32
	length float64
}

// net has links by the node that they leave.
type net struct {
	start []int32
	links []link
	// items has the item of each slot.
	items []int32
}

func (n *net) out(v int32) []link { return n.links[n.start[v]:n.start[v+1]] }

// newNet links the given slots, against the arcs if backward is set.
func (s *solver) newNet(slots, items []int32, backward bool) *net {
	tail, head := make([]int32, len(slots)), make([]int32, len(slots))
	for i, slot := range slots {
		tail[i], head[i] = s.items[items[slot]].From, s.items[items[slot]].To
	}
	if backward {
		tail, head = head, tail
	}
	g, n := graph.New(len(s.Nodes), tail, head), &net{start: make([]int32, len(s.Nodes)+1), links: make([]link, 0, len(slots)), items: items}
	for v := range int32(g.Nodes) {
		for _, i := range g.Out(v) {
			n.links = append(n.links, link{head[i], slots[i], s.items[items[slots[i]]].Length})
		}
		n.start[v+1] = int32(len(n.links))
	}
	return n
}

// label is a copy of a node in the layered graph, with the cheapest way to it. Its layer is the true length since the
// last relay. Only the copies that no lower and cheaper one makes needless are ever made.
type label struct {
	cost, layer float64
	// loops has the bits of the forbidden loops that the way is on.
	loops uint64
	// from is the label before, or -1. next is the one that was settled before at the same node, or -1.
	node, slot, from, next int32
}

// site is what a search knows of a node.
type site struct {
	// lowest is the least layer of the settled labels that are on no loop, and cost and layer are those of the cheapest such
	// label that has been queued.
	lowest, cost, layer float64
	// last is the label that was settled last, or -1.
	last int32
}

// search finds cheapest ways in the layered graph, by Dijkstra's method.
type search struct {
	// limit is the highest layer, and ceiling the highest cost of interest.
	limit, ceiling float64
	labels         []label
	sites          []site
	heap           graph.Heap
}

// begin forgets the queue and the nodes. The labels stay.
func (s *search) begin(ceiling float64) {
	for v := range s.sites {
		s.sites[v] = site{inf, inf, inf, -1}
	}
	s.ceiling = ceiling
	s.heap.Clear()
}

func (s *search) add(l label) {
	at := &s.sites[l.node]
	if l.cost > s.ceiling || l.layer >= at.lowest || l.cost >= at.cost && l.layer >= at.layer {
		return
	}
	if l.loops == 0 && l.cost <= at.cost {
		at.cost, at.layer = l.cost, l.layer
	}
	// Of equal costs the lower layer comes first, as it makes the others needless. Prices are often zero.
	s.heap.Push(int32(len(s.labels)), l.cost+(l.cost+1e-3)*(l.layer/s.limit)*1e-14)
	s.labels = append(s.labels, l)
}

// pop returns the cheapest label that is left and of use, or -1.
func (s *search) pop() int32 {
next:
	for s.heap.Len() > 0 {
		i, _ := s.heap.Pop()
		l := &s.labels[i]
		if l.cost > s.ceiling {
			break
		}
		at := &s.sites[l.node]
		if l.layer >= at.lowest {
			continue
		}
		for j := at.last; l.loops != 0 && j >= 0; j = s.labels[j].next {
			if other := &s.labels[j]; other.layer <= l.layer && other.loops&^l.loops == 0 {
				continue next
			}
		}
		return i
	}
	return -1
}

// settle makes a label final, and queues the ways on from it. Forbidden may be nil.
func (s *search) settle(i int32, n *net, price []float64, forbidden *loops) {
	l := s.labels[i]
	at := &s.sites[l.node]
	s.labels[i].next, at.last = at.last, i
	if l.loops == 0 {
		at.lowest = l.layer
	}
	on := l.loops
	if forbidden != nil {
		on |= forbidden.starts[l.node]
	}
	for _, k := range n.out(l.node) {
		layer, still := l.layer+k.length, uint64(0)
		if layer > s.limit || layer >= s.sites[k.to].lowest {
			continue
		}
		if k.to == l.node {
			layer, still = 0, l.loops
		} else if on != 0 {
			still = on & forbidden.along[n.items[k.slot]]
			if still&forbidden.starts[k.to] != 0 {
				continue
			}
		}
		s.add(label{cost: l.cost + price[k.slot], layer: layer, loops: still, node: k.to, slot: k.slot, from: i})
	}
}

// run searches from a node until it settles the target, and returns that label or -1. With the target -1 it settles
// all labels up to the ceiling.
func (s *search) run(n *net, price []float64, forbidden *loops, source, target int32, ceiling float64) int32 {
	s.labels = s.labels[:0]
	s.begin(ceiling)
	s.add(label{node: source, from: -1})
	for {
		i := s.pop()
		if i < 0 || s.labels[i].node == target {
			return i
		}
		s.settle(i, n, price, forbidden)
	}
}

// slots returns the links of the way to a label, in the given memory.
func (s *search) slots(way []int32, i int32) []int32 {
	for way = way[:0]; s.labels[i].from >= 0; i = s.labels[i].from {
		way = append(way, s.labels[i].slot)
	}
	slices.Reverse(way)
	return way
}
