package tdo

import (
	"cmp"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

var inf = math.Inf(1)

// load is feet and tons, in grains.
type load struct{ feet, tons int64 }

func (l load) holds(other load) bool { return other.feet <= l.feet && other.tons <= l.tons }

func (l load) plus(other load, times int) load {
	return load{l.feet + int64(times)*other.feet, l.tons + int64(times)*other.tons}
}

// course is one shortest path of a crew segment in one direction.
type course struct {
	// crew is twice the segment's number, plus one for the way back.
	crew        int32
	yards, arcs []int32
	// miles is the distance to each position, and most the limit on each arc.
	miles []float64
	most  []load

	// fleet has the runs of the state on this course, and beyond its length the spare ones.
	fleet []*run
	// near is nil until state.candidates fills it.
	near []candidate
}

func (c *course) from() int32     { return c.yards[0] }
func (c *course) to() int32       { return c.yards[len(c.arcs)] }
func (c *course) length() float64 { return c.miles[len(c.arcs)] }

// visit is a position on a course.
type visit struct {
	*course
	at int
}

// network is the problem as the solver sees it. Track e is the arcs 2e and 2e+1.
type network struct {
	*Problem
	graph *graph.Digraph
	paths *graph.Paths
	// grains is the length of each arc, and served says that it is open and on a shortest path of a crew segment.
	grains []float64
	served []bool

	byCrew [][]*course
	// leaving and arriving list courses by their ends. visits has the places to board at a yard, and over those on an arc.
	leaving, arriving [][]*course
	visits, over      [][]visit
	// tables has what distances has computed.
	tables map[tableKey][]float64
}

type tableKey struct {
	yard int32
	// barred is the number of tracks that are too short and too weak for a block, which tells which they are.
	barred [2]int
}

func newNetwork(p *Problem) *network {
	yards, g := len(p.Yards), graph.Undirected(len(p.Yards), len(p.Tracks), func(e int) (int32, int32) { return p.Tracks[e].Ends[0], p.Tracks[e].Ends[1] })
	n := &network{
		Problem: p, graph: g, paths: graph.NewPaths(g), served: make([]bool, g.Arcs()), byCrew: make([][]*course, 2*len(p.Segments)),
		leaving: make([][]*course, yards), arriving: make([][]*course, yards), visits: make([][]visit, yards), over: make([][]visit, g.Arcs()),
		tables: map[tableKey][]float64{},
	}
	for _, track := range p.Tracks {
		n.grains = append(n.grains, float64(track.Miles), float64(track.Miles))
	}
	back := graph.NewPaths(g)
	for s, ends := range p.Segments {
		n.paths.From(n.grains, -1, ends[0])
		if n.paths.Distance[ends[1]] < inf {
			back.From(n.grains, -1, ends[1])
			n.addSegment(int32(s), back)
		}
	}
	return n
}

// addSegment adds courses, given the shortest paths from both ends. Ties may be far too many to list, so beyond the
// first few it only sees to it that every arc of a tie is on some course.
func (n *network) addSegment(s int32, back *graph.Paths) {
	g, ends, covered := n.graph, n.Segments[s], map[int32]bool{}
	tight := func(a int32) bool {
		return n.paths.Distance[g.Tail[a]]+n.grains[a]+back.Distance[g.Head[a]] == back.Distance[ends[0]] && n.Tracks[a/2].Trains > 0
	}
	add := func(arcs []int32) {
		// Tracks of no length let a shortest walk come back to a yard, which a run may not.
		passed := map[int32]bool{ends[0]: true}
		for _, a := range arcs {
			passed[g.Head[a]] = true
		}
		if len(passed) <= len(arcs) {
			return
		}
		for _, a := range arcs {
			covered[a] = true
		}
		n.course(2*s, arcs)
		n.course(2*s+1, reversed(arcs))
	}
	const few = 8
	steps := 100 * few
	var walk func(v int32, arcs []int32)
	walk = func(v int32, arcs []int32) {
		steps--
		if v == ends[1] {
			add(arcs)
			return
		}
		for _, a := range g.Out(v) {
			again := slices.ContainsFunc(arcs, func(b int32) bool { return g.Tail[b] == g.Head[a] })
			if tight(a) && !again && steps > 0 && len(n.byCrew[2*s]) < few {
				walk(g.Head[a], append(arcs, a))
			}
		}
	}
	walk(ends[0], nil)
	for a := range int32(g.Arcs()) {
		if tight(a) {
			n.served[a], n.served[a^1] = true, true
			if !covered[a] {
				add(slices.Concat(n.paths.Append(nil, g.Tail[a]), []int32{a}, reversed(back.Append(nil, g.Head[a]))))
			}
		}
	}
}

func reversed(arcs []int32) (back []int32) {
	for _, a := range slices.Backward(arcs) {
		back = append(back, a^1)
	}
	return back
}

// course returns the course over the given arcs, which it adds if it is new.
func (n *network) course(crew int32, arcs []int32) *course {
	for _, c := range n.byCrew[crew] {
		if slices.Equal(c.arcs, arcs) {
			return c
		}
	}
	c := &course{crew: crew, arcs: slices.Clone(arcs), yards: []int32{n.graph.Tail[arcs[0]]}, miles: []float64{0}}
	for i, a := range arcs {
		track, v := n.Tracks[a/2], c.yards[i]
		c.yards = append(c.yards, n.graph.Head[a])
		c.miles = append(c.miles, c.miles[i]+n.grains[a]/grain)
		c.most = append(c.most, load{track.Feet, track.Tons})
		n.visits[v] = append(n.visits[v], visit{c, i})
		n.over[a] = append(n.over[a], visit{c, i})
	}
	n.byCrew[crew] = append(n.byCrew[crew], c)
	n.leaving[c.from()], n.arriving[c.to()] = append(n.leaving[c.from()], c), append(n.arriving[c.to()], c)
	return c
}

// gate returns the arc under which the passages of an arc are counted.
func (n *network) gate(a int32) int32 {
	if n.TwoWay {
		return a &^ 1
	}
	return a
}

// distances returns the miles between a yard and all others over the tracks on which trains can take a block.
func (n *network) distances(b Block, yard int32) []float64 {
	key, miles := tableKey{yard: yard}, slices.Repeat([]float64{inf}, n.graph.Arcs())
	for e, track := range n.Tracks {
		short, weak := track.Feet < b.Feet, track.Tons < b.Tons
		key.barred[0], key.barred[1] = key.barred[0]+count(short), key.barred[1]+count(weak)
		if n.served[2*e] && !short && !weak {
			miles[2*e], miles[2*e+1] = n.grains[2*e]/grain, n.grains[2*e]/grain
		}
	}
	if n.tables[key] == nil {
		n.paths.From(miles, -1, yard)
		n.tables[key] = slices.Clone(n.paths.Distance)
	}
	return n.tables[key]
}

func count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

// bound takes each term of the cost alone. A block that is served rides at least its shortest path, and a train shares
// its start and each mile among at most MaxBlocks blocks. Whichever number of blocks is served, those that save most are best.
func (n *network) bound() float64 {
	var forced float64
	var choices [][2]float64 // the cost if missed, and if served
	for _, b := range n.Blocks {
		missed, miles := n.MissedCar*float64(b.Cars), n.distances(b, b.To)[b.From]
		if b.From == b.To {
			continue
		} else if miles == inf || n.MaxBlocks == 0 {
			forced += missed
			continue
		}
		choices = append(choices, [2]float64{missed, miles * (n.CarMile*float64(b.Cars) + n.TrainMile/float64(n.MaxBlocks))})
	}
	slices.SortFunc(choices, func(a, b [2]float64) int { return cmp.Compare(a[1]-a[0], b[1]-b[0]) })
	// Sums without differences, as a price for missed cars may dwarf all others.
	rest := make([]float64, len(choices)+1)
	for k, choice := range slices.Backward(choices) {
		rest[k] = rest[k+1] + choice[0]
	}
	least, served := rest[0], 0.0
	for k, choice := range choices {
		served += choice[1]
		least = min(least, served+rest[k+1]+n.TrainStart*float64(k/n.MaxBlocks+1))
	}
	return forced + least
}
