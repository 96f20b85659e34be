package mrwadc

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/shared/graph"
)

var inf = math.Inf(1)

// none stands for no node, arc or label. As a band, it is one on which no arc is busy.
const none = -1

// network is a problem in the form that all methods use.
type network struct {
	*Problem
	graph *graph.Digraph
	// limit leaves half of the checker's tolerance for rounding.
	limit float64
	// earliest is the least delay from the source to each node, and remaining that from each node to each destination.
	earliest  []float64
	remaining [][]float64
	// entering has the arcs into each node that can be in a tree, by the earliest time at which they could reach it.
	entering [][]int32
	// place is a node's place among the destinations, or none.
	place []int32
	// bands are the sets of wavelengths that have the same of those arcs free.
	bands  []band
	bandOf []int
}

type band struct {
	wavelengths []int32
	busy        map[int32]bool
}

func (p *Problem) digraph() *graph.Digraph {
	tails, heads := make([]int32, len(p.Arcs)), make([]int32, len(p.Arcs))
	for a, arc := range p.Arcs {
		tails[a], heads[a] = arc.From, arc.To
	}
	return graph.New(len(p.Splits), tails, heads)
}

func (p *Problem) newNetwork() *network {
	n := &network{Problem: p, graph: p.digraph(), limit: p.Limit + p.tolerance()/2}
	n.entering, n.place = make([][]int32, len(p.Splits)), slices.Repeat([]int32{none}, len(p.Splits))
	delays := make([]float64, len(p.Arcs))
	for a, arc := range p.Arcs {
		delays[a] = arc.Delay
		if arc.To == p.Source || arc.To == arc.From || p.Splits[arc.From] == 0 {
			delays[a] = inf
		}
	}
	forward, backward := graph.NewPaths(n.graph), graph.NewPaths(n.graph.Reversed())
	forward.From(delays, none, p.Source)
	n.earliest = forward.Distance
	for i, d := range p.Destinations {
		backward.From(delays, none, d)
		n.place[d] = int32(i)
		n.remaining = append(n.remaining, slices.Clone(backward.Distance))
	}
	backward.From(delays, none, p.Destinations...)
	busy := make([][]int32, p.Wavelengths)
	for a, arc := range p.Arcs {
		if n.earliest[arc.From]+delays[a]+backward.Distance[arc.To] <= n.limit {
			n.entering[arc.To] = append(n.entering[arc.To], int32(a))
			for _, l := range arc.Busy {
				busy[l] = append(busy[l], int32(a))
			}
		}
	}
	for _, arcs := range n.entering {
		slices.SortStableFunc(arcs, func(a, b int32) int { return cmp.Compare(n.arrival(a), n.arrival(b)) })
	}
	known := map[string]int{}
	for l, arcs := range busy {
		key := fmt.Sprint(arcs)
		b, has := known[key]
		if !has {
			b = len(n.bands)
			known[key] = len(n.bands)
			n.bands = append(n.bands, band{busy: map[int32]bool{}})
			for _, a := range arcs {
				n.bands[b].busy[a] = true
			}
		}
		n.bands[b].wavelengths = append(n.bands[b].wavelengths, int32(l))
		n.bandOf = append(n.bandOf, b)
	}
	return n
}

func (n *network) arrival(a int32) float64 { return n.earliest[n.Arcs[a].From] + n.Arcs[a].Delay }

func (n *network) free(a int32, band int) bool {
	return band == none || len(n.Arcs[a].Busy) == 0 || !n.bands[band].busy[a]
}

func (n *network) allFree(arcs []int32, band int) bool {
	return !slices.ContainsFunc(arcs, func(a int32) bool { return !n.free(a, band) })
}

// part is the column of a tree that serves some of its destinations, with only the arcs that those need.
func (n *network) part(band int, arcs, served []int32) bcp.Part {
	via, length := map[int32]int32{}, 0.0
	for _, a := range arcs {
		via[n.Arcs[a].To] = a
	}
	part := bcp.Part{Block: band, Items: served}
	for _, i := range served {
		for v := n.Destinations[i]; ; {
			a, needed := via[v]
			if !needed {
				break
			}
			delete(via, v)
			part.Detail = append(part.Detail, a)
			length += n.Arcs[a].Cost
			v = n.Arcs[a].From
		}
	}
	slices.Sort(part.Detail)
	part.Cost = n.treeCost(length)
	return part
}

func (n *network) treeCost(length float64) float64 { return n.Alpha*length + 1 - n.Alpha }
