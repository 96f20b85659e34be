package netdesign

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

var inf = math.Inf(1)

// network is a problem as the methods see it. An arc is a link in one direction, and a lane is what has a capacity:
// a link, or an arc if links are bidirected. A path is kept as its lanes, from the source on.
type network struct {
	*Problem
	graph *graph.Digraph
	lanes int
	// An arc's number shifted by toLane is its lane's, and a lane's shifted by toLink is its link's.
	toLane, toLink uint
	// demands has those that need a route, and byRise their numbers, the greatest rise first.
	demands []demand
	byRise  []int32
	// offset is the cost that no solution avoids, and total the most that a lane can have to carry.
	offset, total float64
}

type demand struct {
	from, to     int32
	amount, rise float64
	// place is the one in the file.
	place int32
	// hops is zero for no limit. If listed is not nil, it has the arcs of the only paths allowed.
	hops   int
	listed [][]int32
}

// route takes a share of a demand over some lanes, which never change.
type route struct {
	lanes []int32
	share float64
}

func (p *Problem) newNetwork() *network {
	n := &network{Problem: p}
	var tails, heads []int32
	for _, l := range p.Links {
		tails = append(tails, l.From)
		heads = append(heads, l.To)
		n.offset += l.ExistingCost
		if p.Direction != directed {
			tails = append(tails, l.To)
			heads = append(heads, l.From)
		}
	}
	switch p.Direction {
	case undirected:
		n.toLane = 1
	case bidirected:
		n.toLink = 1
	}
	n.graph, n.lanes = graph.New(len(p.Nodes), tails, heads), len(p.Links)<<n.toLink
	for k, given := range p.Demands {
		d := demand{from: given.From, to: given.To, amount: given.Amount, rise: p.rise(&given), place: int32(k)}
		if d.from == d.to || d.amount+d.rise == 0 {
			continue
		}
		if len(given.Paths) > 0 {
			d.listed = [][]int32{}
		} else if given.Hops < len(p.Nodes)-1 {
			d.hops = given.Hops
		}
		for _, links := range given.Paths {
			if arcs := n.arcs(d.from, links); arcs != nil && (given.Hops == 0 || len(arcs) <= given.Hops) {
				d.listed = append(d.listed, arcs)
			}
		}
		n.byRise = append(n.byRise, int32(len(n.demands)))
		n.demands = append(n.demands, d)
	}
	slices.SortStableFunc(n.byRise, func(a, b int32) int { return cmp.Compare(n.demands[b].rise, n.demands[a].rise) })
	n.total = n.worst(func(*demand) bool { return true })
	return n
}

// worst is the most that the chosen demands can come to at once.
func (n *network) worst(chosen func(*demand) bool) (sum float64) {
	rising := n.Gamma
	for _, k := range n.byRise {
		if d := &n.demands[k]; chosen(d) {
			sum += d.amount
			if rising > 0 {
				sum, rising = sum+d.rise, rising-1
			}
		}
	}
	return sum
}

// lanesOf returns the first lane of a link and the one after its last.
func (n *network) lanesOf(e int32) (first, end int32) { return e << n.toLink, (e + 1) << n.toLink }

// near returns a link at one end of another, or that one.
func (n *network) near(random *rand.Rand, e int32) int32 {
	v := [2]int32{n.Links[e].From, n.Links[e].To}[random.IntN(2)]
	arcs := [2][]int32{n.graph.Out(v), n.graph.In(v)}[random.IntN(2)]
	if len(arcs) == 0 {
		return e
	}
	return arcs[random.IntN(len(arcs))] >> (n.toLane + n.toLink)
}

// arcs returns those of a path of links, or nil if it goes against a one-way link.
func (n *network) arcs(at int32, links []int32) (arcs []int32) {
	for _, e := range links {
		a := e << (n.toLane + n.toLink)
		if n.graph.Tail[a] != at {
			if n.Direction == directed {
				return nil
			}
			a++
		}
		arcs = append(arcs, a)
		at = n.graph.Head[a]
	}
	return arcs
}

// shifted turns arcs into lanes, or lanes into links.
func shifted(path []int32, by uint) []int32 {
	result := make([]int32, len(path))
	for i, number := range path {
		result[i] = number >> by
	}
	return result
}

// unitCost is that of taking a unit over some lanes.
func (n *network) unitCost(lanes []int32) (cost float64) {
	for _, l := range lanes {
		cost += n.Links[l>>n.toLink].UnitCost
	}
	return cost
}

// routesOf returns each demand's routes in a checked solution.
func (n *network) routesOf(s *Solution) [][]route {
	routes := make([][]route, len(n.demands))
	for _, r := range s.Routes {
		if k, found := slices.BinarySearchFunc(n.demands, r.Demand, func(d demand, place int32) int { return cmp.Compare(d.place, place) }); found {
			routes[k] = append(routes[k], route{shifted(n.arcs(n.demands[k].from, r.Links), n.toLane), r.Share})
		}
	}
	return routes
}

// tidy drops the traces of rounding from a demand's routes, or all but the greatest if it may have one. It joins equal
// routes, and makes their shares sum to 1.
func (n *network) tidy(routes []route) (kept []route) {
	slices.SortStableFunc(routes, func(a, b route) int { return cmp.Compare(b.share, a.share) })
	sum := 0.0
	for i, r := range routes {
		if r.share < 1e-10 || i > 0 && n.Routing == single {
			break
		}
		if at := slices.IndexFunc(kept, func(other route) bool { return slices.Equal(other.lanes, r.lanes) }); at >= 0 {
			kept[at].share += r.share
		} else {
			kept = append(kept, r)
		}
		sum += r.share
	}
	for i := range kept {
		kept[i].share /= sum
	}
	return kept
}

// solution puts routes together with the modules that buy counts for each link that they use.
func (n *network) solution(routes [][]route, buy func(e int32) []int64) *Solution {
	s, used := new(Solution), make([]bool, len(n.Links))
	for k, list := range routes {
		for _, r := range n.tidy(slices.Clone(list)) {
			links := shifted(r.lanes, n.toLink)
			s.Routes = append(s.Routes, Route{Demand: n.demands[k].place, Share: r.share, Links: links})
			for _, e := range links {
				used[e] = true
			}
		}
	}
	for e := range int32(len(used)) {
		if !used[e] {
			continue
		}
		for m, count := range buy(e) {
			if count > 0 {
				s.Modules = append(s.Modules, Purchase{Link: e, Module: int32(m), Count: count})
			}
		}
	}
	return s
}
