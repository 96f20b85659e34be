package tsptw

import (
	"hash/maphash"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/jobs/method/layered"
	"github.com/coppice-solver/coppice/jobs/method/refine"
)

// cut says that the tour, on its way from one node to another that must come later, enters a region of the layered graph.
// Only the arcs that can lie between the two count. It holds in every relaxation.
type cut struct {
	_        struct{} `cbor:",toarray"`
	From, To int32
	Region   layered.Region
}

// relaxation is the LP of a state: one unit of flow through the layered graph that enters each node once. Its first terms
// are the layered arcs.
type relaxation struct {
	refine.Relaxation[state]
	*space
	solver *solver
	state  state
	graph  *layered.Graph
	// term has, in a state that branches, the term of each arc of the space, or -1 if no layered arc stands for it.
	term []int32

	connector *layered.Connector
	steps     [][2]int32
	// cuts has those that this slot has made, by the hash of their rows.
	cuts map[uint64]cut
	// objectives are those of the points that have been separated.
	objectives []float64
	// solving and labelling are this round's work, in labels.
	solving, labelling float64
	// width is that of the last labelling, and widened says that this round has had the widest. pending is one that was stopped.
	width   int
	widened bool
	pending *labelling
	// plain says that the windows are loose, and that the last point keeps them.
	plain bool
	// split is the one that the last labelling suggests.
	split split
}

func (s *solver) relax(st state) *refine.Relaxation[state] {
	x := &relaxation{space: s.space(st.open(s.nodes), st.Earliest, st.Latest), solver: s, state: st, width: st.Width, cuts: map[uint64]cut{}}
	g := x.Unfold(st.Layers, 0)
	x.graph, x.connector, x.steps = g, layered.NewConnector(g), x.space.steps()
	for _, a := range g.Arc {
		// The rows keep a value within 1. A bound that never binds leaves no reduced cost below zero.
		x.Terms = append(x.Terms, bcp.Term{Cost: x.cost[x.pair(x.Tail[a], x.Head[a])], Upper: 2})
	}
	for v := int32(1); v <= x.end(); v++ {
		visit := bcp.Row{Lower: 1, Upper: 1}
		for c, to := g.Copies(v); c < to; c++ {
			visit.Terms = append(visit.Terms, g.In(c)...)
			if v < x.end() {
				x.Rows = append(x.Rows, balance(g.In(c), g.Out(c)...))
			}
		}
		x.Rows = append(x.Rows, visit)
		if len(visit.Terms) == 0 {
			return nil
		}
	}
	if st.Branch {
		x.addArcs()
		st.Cuts = s.cuts
	}
	for _, c := range st.Cuts {
		if x.before(c.From, c.To) {
			x.Cuts = append(x.Cuts, x.row(c))
		}
	}
	x.Variables, x.Separate, x.Round, x.Refine = len(x.Terms), x.separate, x.round, x.refine
	return &x.Relaxation
}

func balance(in []int32, out ...int32) (row bcp.Row) {
	row.Terms = slices.Clone(in)
	for _, e := range out {
		row.Add(e, -1)
	}
	return row
}

// addArcs gives each arc of the space a whole term to branch on, which is the sum of its copies or the only one.
func (x *relaxation) addArcs() {
	copies := make([][]int32, x.Arcs())
	for e, a := range x.graph.Arc {
		copies[a] = append(copies[a], int32(e))
	}
	for _, list := range copies {
		term := int32(-1)
		if len(list) == 1 {
			term = list[0]
			x.Terms[term].Upper, x.Terms[term].Priority = 1, 1
		} else if len(list) > 1 {
			term = int32(len(x.Terms))
			x.Terms, x.Rows = append(x.Terms, bcp.Term{Upper: 1, Priority: 1}), append(x.Rows, balance(list, term))
		}
		x.term = append(x.term, term)
	}
}

// between reports whether a layered arc can lie on the way from one node to another.
func (x *relaxation) between(e, from, to int32) bool {
	g := x.graph
	i, j := g.Node[g.Tail[e]], g.Node[g.Head[e]]
	if i == to || j == from {
		return false
	}
	departure := max(g.Level[g.Tail[e]], x.Earliest[from]+x.least[x.pair(from, i)])
	arrival, inTime := x.Arrival(g.Arc[e], departure)
	return inTime && departure <= x.Latest[i] && arrival+x.least[x.pair(j, to)] <= x.Latest[to]
}

var seed = maphash.MakeSeed()

func hashOf(row *bcp.Row) (hash uint64) {
	for _, term := range row.Terms {
		hash += maphash.Comparable(seed, term)
	}
	return hash
}

func (x *relaxation) row(c cut) bcp.Row {
	row := bcp.AtLeast(1)
	row.Terms = slices.DeleteFunc(x.graph.Entering(c.Region), func(e int32) bool { return !x.between(e, c.From, c.To) })
	x.cuts[hashOf(&row)] = c
	return row
}

// binding lists the cuts that have a price at a point.
func (x *relaxation) binding(p *bcp.Point) (cuts []cut) {
	for _, dual := range p.Duals {
		if c, found := x.cuts[hashOf(dual.Row)]; found {
			cuts = append(cuts, c)
		}
	}
	return cuts
}

// separate finds the subtour cuts and the precedence cuts of Balas, Fischetti and Pulleyblank (1995) in the layered graph.
func (x *relaxation) separate(p *bcp.Point) (rows []bcp.Row) {
	const violation = 0.02
	var used, usable []int32
	objective := 0.0
	for e := range int32(x.graph.Arcs()) {
		if p.X[e] > bcp.Tolerance {
			used = append(used, e)
			objective += p.X[e] * x.Terms[e].Cost
		}
	}
	// An LP takes about as long as making so many labels.
	x.solving += float64(len(x.Terms)) * math.Sqrt(float64(len(x.Rows))) / 2
	// A round ends early, as its successor takes the cuts over, and more layers may do more.
	x.objectives = append(x.objectives, objective)
	if !x.state.Branch && stalls(x.objectives, 2, 0.05, p.Cutoff()) {
		return nil
	}
	// Pairs that are near each other mostly give much the same cut. So a node gets one from the start, one to the end, and one more.
	behind := make([][3]bool, x.nodes)
	for _, at := range p.Random.Perm(len(x.steps)) {
		from, to := x.steps[at][0], x.steps[at][1]
		sort, node := 0, to
		if to == x.end() {
			sort, node = 1, from
		} else if from > 0 {
			sort = 2
		}
		if behind[node][sort] {
			continue
		}
		usable = usable[:0]
		for _, e := range used {
			if x.between(e, from, to) {
				usable = append(usable, e)
			}
		}
		if region := x.connector.Between(p.X, usable, from, to, violation); region != nil {
			rows = append(rows, x.row(cut{From: from, To: to, Region: region}))
			behind[node][sort] = true
			if p.Stopped() {
				break
			}
		}
	}
	return strongest(rows, p.X, x.nodes/4+10)
}

// strongest keeps at most so many rows: those that a point breaks most for their length, unless they much overlap a better one.
func strongest(rows []bcp.Row, x []float64, most int) (kept []bcp.Row) {
	depth := make([]float64, len(rows))
	for k := range rows {
		depth[k] = -rows[k].Violation(x) / math.Sqrt(float64(1+len(rows[k].Terms)))
	}
	taken := make([]bool, len(x))
	for _, k := range by(depth) {
		shared := 0
		for _, term := range rows[k].Terms {
			if taken[term] {
				shared++
			}
		}
		if len(kept) < most && float64(shared) <= 0.9*float64(len(rows[k].Terms)) {
			kept = append(kept, rows[k])
			for _, term := range rows[k].Terms {
				taken[term] = true
			}
		}
	}
	return kept
}

// stalls reports whether the last so many bounds have closed less than a share of the gap.
func stalls(bounds []float64, window int, share, cutoff float64) bool {
	if len(bounds) <= window {
		return false
	}
	now := bounds[len(bounds)-1]
	return now-bounds[len(bounds)-1-window] <= share*min(cutoff-now, 0.1*math.Abs(now))+1e-9
}

// round offers the point if it is a tour in time.
func (x *relaxation) round(p *bcp.Point) error {
	values, path, now := x.graph.Project(p.X), []int32{0}, x.Earliest[0]
	for v := int32(0); v != x.end() && len(path) < x.nodes; path = append(path, v) {
		at := slices.IndexFunc(x.Out(v), func(a int32) bool { return values[a] > 0.5+bcp.Tolerance })
		if at < 0 {
			return nil
		}
		a, inTime := x.Out(v)[at], false
		now, inTime = x.Arrival(a, now)
		if !inTime {
			return nil
		}
		v = x.Head[a]
	}
	if len(path) < x.nodes || path[len(path)-1] != x.end() {
		return nil
	}
	return x.offer(p.Run, path)
}
