package ndpr

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

var inf = math.Inf(1)

// network has the edges that are within range, and the pairs that free edges alone do not serve. Edge e has the arcs
// 2e and 2e+1. What can be bought is an item: first the edges, and then a relay at each node.
type network struct {
	*graph.Digraph
	// edges is their number, and origin has their places in the problem.
	edges  int32
	origin []int32
	// length is by arc, and cost by item.
	length, cost []float64
	// limit is the range, with room for rounding.
	limit float64
	// demands hold each pair once, with few sources.
	demands []demand
}

type demand struct {
	source  int32
	targets []int32
}

func (n *network) relay(v int32) int32 { return n.edges + v }

func (p *Problem) network() *network {
	n := &network{limit: p.Range + 5e-10 + 5e-15*p.Range}
	for e, edge := range p.Edges {
		if edge.Length <= n.limit && edge.From != edge.To {
			n.origin = append(n.origin, int32(e))
			n.length = append(n.length, edge.Length, edge.Length)
			n.cost = append(n.cost, edge.Cost)
		}
	}
	n.edges = int32(len(n.origin))
	n.Digraph = graph.Undirected(len(p.Nodes), len(n.origin), func(e int) (int32, int32) { return p.Edges[n.origin[e]].From, p.Edges[n.origin[e]].To })
	for _, node := range p.Nodes {
		n.cost = append(n.cost, node.Cost)
	}

	partners, s := make([][]int32, n.Nodes), newSignal(n)
	for _, pair := range p.Pairs {
		partners[pair.From], partners[pair.To] = append(partners[pair.From], pair.To), append(partners[pair.To], pair.From)
	}
	clear(s.on[n.edges:])
	for v, list := range partners {
		slices.Sort(list)
		list = slices.Compact(list)
		if len(list) > 0 {
			s.send(demand{int32(v), list})
			partners[v] = slices.DeleteFunc(list, s.reaches)
		}
	}
	for {
		d := demand{}
		for v, list := range partners {
			if len(list) > len(d.targets) {
				d = demand{int32(v), list}
			}
		}
		if len(d.targets) == 0 {
			return n
		}
		n.demands = append(n.demands, d)
		partners[d.source] = nil
		for _, v := range d.targets {
			partners[v] = slices.DeleteFunc(partners[v], func(u int32) bool { return u == d.source })
		}
	}
}

// signal follows one source's signal over the items that are on, as more of them are turned on.
type signal struct {
	*network
	on []bool
	// used is the least length since a relay with which the signal leaves each node, or +Inf.
	used []float64
	// missing counts the targets that it has not reached.
	missing int
	wanted  []bool
	// trail has the changes to used that the last item made.
	trail []change
}

type change struct {
	node     int32
	from, to float64
}

// newSignal starts with the items that are free.
func newSignal(n *network) *signal {
	s := &signal{network: n, on: make([]bool, len(n.cost)), used: make([]float64, n.Nodes), wanted: make([]bool, n.Nodes)}
	s.reset()
	return s
}

func (s *signal) reset() {
	for item, cost := range s.cost {
		s.on[item] = cost == 0
	}
}

func (s *signal) reaches(v int32) bool { return s.used[v] < inf }

// send starts a signal, and reports whether it reaches all its targets. It then goes no further.
func (s *signal) send(d demand) bool {
	for v := range s.used {
		s.used[v], s.wanted[v] = inf, false
	}
	for _, v := range d.targets {
		s.wanted[v] = true
	}
	s.missing, s.trail = len(d.targets), s.trail[:0]
	s.arrive(d.source, 0)
	return s.spread()
}

func (s *signal) arrive(v int32, used float64) {
	if used > s.limit {
		return
	}
	if s.on[s.relay(v)] {
		used = 0
	}
	if old := s.used[v]; used < old {
		s.used[v], s.trail = used, append(s.trail, change{v, old, used})
		if old == inf && s.wanted[v] {
			s.missing--
		}
	}
}

func (s *signal) spread() bool {
	for at := 0; at < len(s.trail) && s.missing > 0; at++ {
		if c := s.trail[at]; c.to == s.used[c.node] {
			for _, a := range s.Out(c.node) {
				if s.on[a/2] && c.to+s.length[a] < s.used[s.Head[a]] {
					s.arrive(s.Head[a], c.to+s.length[a])
				}
			}
		}
	}
	return s.missing == 0
}

// add turns an item on, and reports whether the signal then reaches all its targets.
func (s *signal) add(item int32) bool {
	s.on[item], s.trail = true, s.trail[:0]
	if item >= s.edges {
		s.arrive(item-s.edges, s.used[item-s.edges])
	} else {
		for _, a := range [2]int32{2 * item, 2*item + 1} {
			s.arrive(s.Head[a], s.used[s.Tail[a]]+s.length[a])
		}
	}
	return s.spread()
}

// undo takes back the last add.
func (s *signal) undo(item int32) {
	s.on[item] = false
	for _, c := range slices.Backward(s.trail) {
		s.used[c.node] = c.from
		if c.from == inf && s.wanted[c.node] {
			s.missing++
		}
	}
}
