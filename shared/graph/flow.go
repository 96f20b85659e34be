package graph

import "slices"

// dry is the capacity up to which an arc counts as full.
const dry = 1e-9

// Flow finds maximum flows and minimum cuts. It looks only at the arcs that have capacity, as an LP solution has few,
// and searches from the sink, as a cut that is violated mostly lies near it.
type Flow struct {
	graph *Digraph
	// Residual arc 2k is the k-th arc with capacity, and 2k+1 its reverse. first and next list them by their heads.
	first, next, tail []int32
	capacity, room    []float64
	// place is k for each arc of the graph, or -1, and arcs is the inverse.
	place, arcs []int32
	// changed lists the pairs whose room is not their capacity.
	changed []int32

	// A node was seen in the last search if its mark is stamp. toward is then its residual arc towards the search's start.
	mark, toward, queue []int32
	stamp               int32
}

// NewFlow starts with no capacity.
func NewFlow(g *Digraph) *Flow {
	return &Flow{
		graph: g, first: slices.Repeat([]int32{-1}, g.Nodes), place: slices.Repeat([]int32{-1}, g.Arcs()),
		mark: make([]int32, g.Nodes), toward: make([]int32, g.Nodes),
	}
}

// Load sets the capacity of every arc, and removes all flow.
func (f *Flow) Load(capacity []float64) {
	for _, a := range f.arcs {
		f.place[a], f.first[f.graph.Tail[a]], f.first[f.graph.Head[a]] = -1, -1, -1
	}
	f.arcs, f.next, f.tail, f.capacity, f.room, f.changed = f.arcs[:0], f.next[:0], f.tail[:0], f.capacity[:0], f.room[:0], f.changed[:0]
	for a, c := range capacity[:f.graph.Arcs()] {
		if c > dry {
			f.enter(int32(a), c)
		}
	}
}

func (f *Flow) enter(a int32, capacity float64) {
	u, v, r := f.graph.Tail[a], f.graph.Head[a], int32(len(f.next))
	f.place[a], f.arcs = r/2, append(f.arcs, a)
	f.tail, f.capacity, f.room = append(f.tail, u, v), append(f.capacity, capacity), append(f.room, capacity, 0)
	f.next, f.first[v] = append(f.next, f.first[v]), r
	f.next, f.first[u] = append(f.next, f.first[u]), r+1
}

// Clear removes all flow, and undoes Widen.
func (f *Flow) Clear() {
	for _, k := range f.changed {
		f.room[2*k], f.room[2*k+1] = f.capacity[k], 0
	}
	f.changed = f.changed[:0]
	// The arcs that Widen entered are the last, and so the first on their lists.
	for k := len(f.arcs) - 1; k >= 0 && f.capacity[k] == 0; k-- {
		a := f.arcs[k]
		f.first[f.graph.Tail[a]] = f.next[2*k+1]
		f.first[f.graph.Head[a]] = f.next[2*k]
		f.place[a] = -1
		f.arcs, f.capacity, f.next, f.tail, f.room = f.arcs[:k], f.capacity[:k], f.next[:2*k], f.tail[:2*k], f.room[:2*k]
	}
}

// Widen adds to an arc's capacity until the next Clear, and keeps the flow.
func (f *Flow) Widen(a int32, by float64) {
	if f.place[a] < 0 {
		f.enter(a, 0)
	}
	f.room[2*f.place[a]] += by
	f.changed = append(f.changed, f.place[a])
}

// Push adds flow from the source to another node, up to the wanted amount, and returns how much it added.
func (f *Flow) Push(source, sink int32, wanted float64) (pushed float64) {
	for wanted-pushed > dry && f.search(sink, source, 0) {
		step := wanted - pushed
		for v := source; v != sink; v = f.tail[f.toward[v]^1] {
			step = min(step, f.room[f.toward[v]])
		}
		for v := source; v != sink; v = f.tail[f.toward[v]^1] {
			r := f.toward[v]
			f.room[r], f.room[r^1], f.changed = f.room[r]-step, f.room[r^1]+step, append(f.changed, r/2)
		}
		pushed += step
	}
	return pushed
}

// search marks the nodes that can reach the start, or with forward set to 1 those that it can reach, until it meets the goal.
func (f *Flow) search(start, goal, forward int32) bool {
	if f.stamp++; f.stamp < 0 {
		clear(f.mark)
		f.stamp = 1
	}
	f.mark[start], f.queue = f.stamp, append(f.queue[:0], start)
	for at := 0; at < len(f.queue); at++ { //nolint:intrange // The queue grows as it is read.
		for r := f.first[f.queue[at]]; r >= 0; r = f.next[r] {
			if u := f.tail[r]; f.room[r^forward] > dry && f.mark[u] != f.stamp {
				f.mark[u], f.toward[u], f.queue = f.stamp, r, append(f.queue, u)
				if u == goal {
					return true
				}
			}
		}
	}
	return false
}

// SinkSide lists the nodes on the sink's side of the minimum cut nearest to it, after a Push that fell short.
// The list, and Inside, hold until the next call of Push or of either Side.
func (f *Flow) SinkSide(sink int32) []int32 {
	f.search(sink, -1, 0)
	return f.queue
}

// SourceSide is SinkSide for the cut nearest to the source.
func (f *Flow) SourceSide(source int32) []int32 {
	f.search(source, -1, 1)
	return f.queue
}

// Inside reports whether a node is on the side that was listed last.
func (f *Flow) Inside(v int32) bool { return f.mark[v] == f.stamp }

// SinkCut adds to arcs all that enter SinkSide, with or without capacity.
func (f *Flow) SinkCut(arcs []int32, sink int32) []int32 {
	return f.crossing(arcs, f.SinkSide(sink), f.graph.in, f.graph.Tail)
}

// SourceCut adds to arcs all that leave SourceSide.
func (f *Flow) SourceCut(arcs []int32, source int32) []int32 {
	return f.crossing(arcs, f.SourceSide(source), f.graph.out, f.graph.Head)
}

func (f *Flow) crossing(arcs, side []int32, by index, other []int32) []int32 {
	for _, v := range side {
		for _, a := range by.arcs[by.start[v]:by.start[v+1]] {
			if !f.Inside(other[a]) {
				arcs = append(arcs, a)
			}
		}
	}
	return arcs
}
