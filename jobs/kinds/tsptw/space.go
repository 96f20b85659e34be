package tsptw

import (
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/layered"
	"github.com/coppice-solver/coppice/shared/graph"
)

// data is the problem as a path from node 0 to a second depot, the last node. Pairs are indexed by i*nodes+j.
type data struct {
	nodes      int
	time, cost []float64
	// latest includes half the checker's tolerance. The other half absorbs the rounding of sums in another order.
	earliest, latest []float64
}

func (p *Problem) data() *data {
	count := len(p.Windows)
	d := &data{nodes: count + 1}
	for i := range d.nodes {
		window := p.Windows[i%count]
		d.earliest, d.latest = append(d.earliest, window[0]), append(d.latest, window[1]+lateTolerance(window[1])/2)
		for j := range d.nodes {
			var time, cost float64
			if u, v := i%count, j%count; u != v {
				time, cost = p.Times[u][v], p.costs()[u][v]
			}
			d.time = append(d.time, time)
			d.cost = append(d.cost, cost)
		}
	}
	return d
}

func (d *data) end() int32 { return int32(d.nodes - 1) }

func (d *data) pair(i, j int32) int { return int(i)*d.nodes + int(j) }

// arcs marks the pairs that a path through all nodes can have.
func (d *data) arcs() []bool {
	open := make([]bool, d.nodes*d.nodes)
	for i := range d.end() {
		for j := int32(1); j <= d.end(); j++ {
			open[d.pair(i, j)] = i != j && (i > 0 || j < d.end() || d.nodes == 2) && d.earliest[i]+d.time[d.pair(i, j)] <= d.latest[j]
		}
	}
	return open
}

// space is a set of tours: those over some arcs that keep some windows. It has what follows from these.
type space struct {
	*data
	layered.Network
	// least is, for each pair, a lower bound on the time from the one to the other. It does not rest on the triangle inequality.
	least []float64
	// arrive and depart have each node's shortest arc in and out.
	arrive, depart []float64
}

// thorough reports whether there is time for work that goes with the nodes times the arcs.
func (s *space) thorough() bool { return s.nodes*s.Arcs() < 2e8 }

func (d *data) space(open []bool, earliest, latest []float64) *space {
	s := &space{data: d, arrive: slices.Repeat([]float64{inf}, d.nodes), depart: slices.Repeat([]float64{inf}, d.nodes)}
	var tail, head []int32
	for ij, time := range d.time {
		if i, j := ij/d.nodes, ij%d.nodes; open[ij] {
			tail = append(tail, int32(i))
			head = append(head, int32(j))
			s.Length = append(s.Length, time)
			s.depart[i], s.arrive[j] = min(s.depart[i], time), min(s.arrive[j], time)
		}
	}
	s.Digraph, s.Earliest, s.Latest = graph.New(d.nodes, tail, head), earliest, latest
	paths := graph.NewPaths(s.Digraph)
	for i := range int32(d.nodes) {
		if s.thorough() {
			paths.From(s.Length, -1, i)
			s.least = append(s.least, paths.Distance...)
			continue
		}
		for _, time := range s.arrive {
			s.least = append(s.least, max(time, s.depart[i]))
		}
		s.least[d.pair(i, i)] = 0
	}
	return s
}

// before reports whether every tour has one node before another.
func (s *space) before(i, j int32) bool { return s.Earliest[j]+s.least[s.pair(j, i)] > s.Latest[i] }

// loose reports whether fewer than one in ten pairs of customers have a fixed order.
func (s *space) loose() bool {
	ordered := 0
	for i := int32(1); i < s.end(); i++ {
		for j := int32(1); j < s.end(); j++ {
			if s.before(i, j) {
				ordered++
			}
		}
	}
	return 20*ordered < (s.nodes-2)*(s.nodes-3)
}

// narrow drops arcs and shrinks windows by the rules of Ascheuer, Fischetti and Grötschel (2001), and by the time that all
// nodes before or after a node take together. It changes open to match, and returns nil if no tour is left.
func (d *data) narrow(open []bool, earliest, latest []float64) *space {
	// Windows can go on shrinking in small steps for long.
	const passes = 6
	for pass := 0; ; pass++ {
		s := d.space(open, slices.Clone(earliest), slices.Clone(latest))
		if pass == passes {
			return s
		}
		if !s.shrink() {
			return nil
		}
		if !s.closeArcs(open) && slices.Equal(s.Earliest, earliest) && slices.Equal(s.Latest, latest) {
			return s
		}
		earliest, latest = s.Earliest, s.Latest
	}
}

// by lists the nodes in the order of some times.
func by(times []float64) []int32 {
	order := make([]int32, len(times))
	for v := range order {
		order[v] = int32(v)
	}
	slices.SortStableFunc(order, func(u, v int32) int { return cmp.Compare(times[u], times[v]) })
	return order
}

// shrink narrows the windows, and reports whether all are still open.
func (s *space) shrink() bool {
	opens, closes := slices.Clone(s.Earliest), slices.Clone(s.Latest)
	order := by(opens)
	for _, v := range order {
		first, busy := inf, 0.0
		for _, a := range s.In(v) {
			first = min(first, s.Earliest[s.Tail[a]]+s.Length[a])
		}
		for _, u := range order {
			if u != v && s.before(u, v) {
				first, busy = max(first, s.Earliest[u]+s.least[s.pair(u, v)]), max(busy, opens[u])+s.depart[u]
			}
		}
		if v > 0 {
			s.Earliest[v] = max(s.Earliest[v], first, busy)
		}
		if s.Earliest[v] > s.Latest[v] {
			return false
		}
	}
	order = by(closes)
	slices.Reverse(order)
	for _, v := range order {
		last, busy := -inf, inf
		for _, a := range s.Out(v) {
			last = max(last, s.Latest[s.Head[a]]-s.Length[a])
		}
		for _, w := range order {
			if w != v && s.before(v, w) {
				last, busy = min(last, s.Latest[w]-s.least[s.pair(v, w)]), min(busy, closes[w])-s.arrive[w]
			}
		}
		if v < s.end() {
			s.Latest[v] = min(s.Latest[v], last, busy)
		}
		if s.Earliest[v] > s.Latest[v] {
			return false
		}
	}
	return true
}

// closeArcs closes the arcs that no tour can have, and reports whether there were any.
func (s *space) closeArcs(open []bool) (changed bool) {
	// needed marks the nodes whose way in, and whose way out, some other node cannot do without.
	needed := make([][2]bool, s.nodes)
	for v := range int32(s.nodes) {
		if out := s.Out(v); len(out) == 1 {
			needed[s.Head[out[0]]][0] = true
		}
		if in := s.In(v); len(in) == 1 {
			needed[s.Tail[in[0]]][1] = true
		}
	}
	for a := range int32(s.Arcs()) {
		i, j := s.Tail[a], s.Head[a]
		if needed[j][0] && len(s.Out(i)) > 1 || needed[i][1] && len(s.In(j)) > 1 || !s.leavesRoom(a) {
			open[s.pair(i, j)], changed = false, true
		}
	}
	return changed
}

// leavesRoom reports whether an arc is in time, and every other node fits before it or after it.
func (s *space) leavesRoom(a int32) bool {
	i, j := s.Tail[a], s.Head[a]
	arrival, inTime := s.Arrival(a, s.Earliest[i])
	// In a large space only the arcs that have to wait are tried. They are most of them, and soon meet a node that does not fit.
	if !inTime || !s.thorough() && s.Earliest[j] <= s.Latest[i] {
		return inTime
	}
	departure := min(s.Latest[i], s.Latest[j]-s.Length[a])
	for k := range int32(s.nodes) {
		if arrival+s.least[s.pair(j, k)] > s.Latest[k] && s.Earliest[k]+s.least[s.pair(k, i)] > departure && k != i && k != j {
			return false
		}
	}
	return true
}

// steps lists pairs of nodes that come in a fixed order: each customer with either depot, and those with nothing fixed
// between them.
func (s *space) steps() (pairs [][2]int32) {
	order := by(s.Earliest)
	slices.Reverse(order)
	for v := int32(1); v < s.end(); v++ {
		pairs = append(pairs, [2]int32{0, v}, [2]int32{v, s.end()})
		from := len(pairs)
		for _, u := range order {
			if u > 0 && u != v && s.before(u, v) && !slices.ContainsFunc(pairs[from:], func(p [2]int32) bool { return s.before(u, p[0]) }) {
				pairs = append(pairs, [2]int32{u, v})
			}
		}
	}
	return pairs
}
