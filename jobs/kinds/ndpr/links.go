package ndpr

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/shared/graph"
)

// links is Riedler's cut model on the communication graph, which has a link for each two nodes within range. A column
// is a path that realises a link. A pair must cross every cut of that graph, by a relay or by a link that has a path.
type links struct {
	*master
	links []link
	// needs has, for each generated term, the edge that must be at least as large, or -1.
	needs []int32
	// split has node 2v for arriving at v and 2v+1 for leaving it. Its arcs are the relays, and then two for each link.
	split    *graph.Digraph
	flow     *graph.Flow
	limited  *graph.Limited
	capacity []float64
	weight   []float64
}

// link has generated terms from first on: it has a path, and that path has each of edges, which are in rising order.
// One that free edges realise has none, and a first of -1.
type link struct {
	from, to, first int32
	edges           []int32
}

// distances returns those from each node over the edges that pass a test.
func (s *solver) distances(usable func(e int32) bool) (all [][]float64) {
	length := slices.Clone(s.length)
	for a := range length {
		if !usable(int32(a / 2)) {
			length[a] = inf
		}
	}
	for v := range int32(s.Nodes) {
		s.paths.From(length, -1, v)
		all = append(all, slices.Clone(s.paths.Distance))
	}
	return all
}

func (s *solver) newLinks() *links {
	l := &links{master: s.newMaster(), limited: graph.NewLimited(s.Digraph), weight: make([]float64, s.Arcs())}
	distance, free := s.distances(func(int32) bool { return true }), s.distances(func(e int32) bool { return s.cost[e] == 0 })
	var tail, head []int32
	for v := range int32(s.Nodes) {
		tail = append(tail, 2*v)
		head = append(head, 2*v+1)
	}
	for u := range int32(s.Nodes) {
		for v := range u {
			if distance[u][v] > s.limit {
				continue
			}
			b := link{from: u, to: v, first: -1}
			if free[u][v] > s.limit {
				for a, w := range s.Head {
					if e := int32(a / 2); s.cost[e] > 0 && distance[u][s.Tail[a]]+s.length[a]+distance[w][v] <= s.limit*(1+1e-12) {
						b.edges = append(b.edges, e)
					}
				}
				b.first, b.edges = int32(l.Variables+len(l.needs)), slices.Compact(b.edges)
				l.needs = append(append(l.needs, -1), b.edges...)
			}
			l.links = append(l.links, b)
			l.Blocks = append(l.Blocks, 1)
			tail = append(tail, 2*u+1, 2*v+1)
			head = append(head, 2*v, 2*u)
		}
	}
	l.split = graph.New(2*s.Nodes, tail, head)
	l.flow, l.capacity = graph.NewFlow(l.split), make([]float64, len(tail))
	l.Terms = append(l.Terms, slices.Repeat([]bcp.Term{{Upper: 1}}, len(l.needs))...)
	// The other cuts need no columns, so they come first.
	others := l.Separate
	l.Price, l.Eager = l.price, func(p *bcp.Point) []bcp.Row { return p.Ties(l.needs) }
	l.Separate = func(p *bcp.Point) []bcp.Row {
		if cuts := others(p); len(cuts) > 0 {
			return cuts
		}
		return l.separate(p)
	}
	return l
}

// separate finds minimum cuts. A link counts with at least what one path could give it, whether or not that is a column.
func (l *links) separate(p *bcp.Point) (cuts []bcp.Row) {
	const violation, enough = 0.05, 20
	copy(l.capacity, p.X[l.edges:len(l.cost)])
	byLink := l.capacity[l.Nodes:]
	for at, b := range l.links {
		byLink[2*at] = 1
		if b.first >= 0 {
			byLink[2*at] = p.X[b.first]
		}
	}
	for _, level := range []float64{0.25, 0.5, 1} {
		distance := l.distances(func(e int32) bool { return p.X[e] >= level-bcp.Tolerance })
		for at, b := range l.links {
			if distance[b.from][b.to] <= l.limit {
				byLink[2*at] = max(byLink[2*at], level)
			}
			byLink[2*at+1] = byLink[2*at]
		}
	}
	l.flow.Load(l.capacity)
	for _, at := range p.Random.Perm(len(l.demands)) {
		d := l.demands[at]
		for _, v := range d.targets {
			if len(cuts) >= enough || len(cuts) > 0 && p.Stopped() {
				return cuts
			}
			l.flow.Clear()
			if l.flow.Push(2*d.source+1, 2*v, 1) >= 1-violation {
				continue
			}
			cut := bcp.AtLeast(1)
			for _, a := range l.flow.SinkCut(nil, 2*v) {
				if int(a) < l.Nodes {
					cut.Terms = append(cut.Terms, l.relay(a))
				} else {
					cut.Terms = append(cut.Terms, l.links[(int(a)-l.Nodes)/2].first)
				}
			}
			// One path serves a link both ways, and a walk needs no link twice.
			slices.Sort(cut.Terms)
			cut.Terms = slices.Compact(cut.Terms)
			cuts = append(cuts, cut)
		}
	}
	return cuts
}

// price first looks for paths that also keep to the edges which the point uses, as most duals are zero.
func (l *links) price(p *bcp.Point, prices []float64, exact bool) (columns []bcp.Column, least []float64) {
	least = make([]float64, len(l.links))
	for at, b := range l.links {
		if b.first < 0 || prices[b.first] <= 0 {
			continue
		}
		worth := prices[b.first]
		for a := range l.weight {
			l.weight[a] = 0
			if l.cost[a/2] > 0 {
				l.weight[a] = inf
			}
		}
		lightest := func(lean float64) float64 {
			for place, e := range b.edges {
				if p.Upper[e] > 0 {
					w := max(-prices[int(b.first)+1+place], 0) + lean*max(1-p.X[e], 0)
					l.weight[2*e], l.weight[2*e+1] = w, w
				}
			}
			l.limited.From(b.from, l.weight, l.length, l.limit, worth)
			if l.limited.Weight(b.to) == inf {
				return 0
			}
			column := bcp.Column{Block: at, Sum: bcp.Sum{Terms: []int32{b.first}}}
			for _, a := range l.limited.Back(b.to) {
				if place, paid := slices.BinarySearch(b.edges, a/2); paid {
					column.Add(b.first+1+int32(place), 1)
				}
			}
			columns = append(columns, column)
			return l.limited.Weight(b.to) - worth
		}
		if !exact {
			lightest(worth / 20)
		}
		least[at] = lightest(0)
	}
	return columns, least
}
