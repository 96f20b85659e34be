package dndpr

import "slices"

// loops forbids the loops that cheapest ways have taken so far, as a detour to a relay and back does. No route has one,
// so a search that keeps to this still gives a lower bound. It is the arc memory of Bulhões, Sadykov and Uchoa (2018).
//
// A bit stands for loops from one node. It serves other nodes too, whose loops lie apart from those.
type loops struct {
	// starts has the bits of the loops from each node, and along those of the loops that hold each arc.
	starts, along []uint64
	// taken has the bits that have a meaning at each node, and held tells them apart by the start and then the node.
	taken []uint64
	held  map[[2]int32]uint64
}

func (s *solver) newLoops() *loops {
	return &loops{make([]uint64, len(s.Nodes)), make([]uint64, len(s.Arcs)), make([]uint64, len(s.Nodes)), map[[2]int32]uint64{}}
}

func (f *loops) clear() {
	if len(f.held) > 0 {
		clear(f.starts)
		clear(f.along)
		clear(f.taken)
		clear(f.held)
	}
}

// forbid takes the arcs of a loop, and reports whether it had a bit for them.
func (s *solver) forbid(f *loops, loop []int32) bool {
	start, free := s.Arcs[loop[0]].From, s.bits
	for _, a := range loop {
		v := s.Arcs[a].To
		free &= ^f.taken[v] | f.held[[2]int32{start, v}]
	}
	if free&f.starts[start] != 0 {
		free &= f.starts[start]
	}
	bit := free & -free
	f.starts[start] |= bit
	for _, a := range loop {
		v := s.Arcs[a].To
		f.along[a], f.taken[v] = f.along[a]|bit, f.taken[v]|bit
		f.held[[2]int32{start, v}] |= bit
	}
	return bit != 0
}

// straighten returns the arcs of a way without its loops, and passes each loop on. The result holds until the next call.
func (s *solver) straighten(n *net, way []int32, found func(loop []int32)) []int32 {
	arcs := s.straight[:0]
	for _, slot := range way {
		a := n.items[slot]
		if s.isRelay(a) {
			continue
		}
		arcs = append(arcs, a)
		s.left[s.Arcs[a].From] = true
		if to := s.Arcs[a].To; s.left[to] {
			from := slices.IndexFunc(arcs, func(b int32) bool { return s.Arcs[b].From == to })
			found(arcs[from:])
			s.unmark(arcs[from:])
			arcs = arcs[:from]
		}
	}
	s.unmark(arcs)
	s.straight = arcs
	return arcs
}

func (s *solver) unmark(arcs []int32) {
	for _, a := range arcs {
		s.left[s.Arcs[a].From] = false
	}
}

// cheapest finds a pair's cheapest route in the memory of way, or the cost +Inf if none is within the ceiling. If it
// keeps meeting new loops, it gives up with a way that is not simple, whose cost is a lower bound.
func (s *solver) cheapest(n *net, price []float64, f *loops, pair Pair, ceiling float64, way []int32) (_ []int32, cost float64, simple bool) {
	const tries = 8
	for range tries {
		end := s.ahead.run(n, price, f, pair.From, pair.To, ceiling)
		if end < 0 {
			return way[:0], inf, false
		}
		way, cost, simple = s.ahead.slots(way, end), s.ahead.labels[end].cost, true
		learnt := false
		s.straighten(n, way, func(loop []int32) { simple, learnt = false, s.forbid(f, loop) || learnt })
		if !learnt {
			break
		}
	}
	return way, cost, simple
}
