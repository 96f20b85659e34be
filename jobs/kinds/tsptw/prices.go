package tsptw

import (
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/jobs/method/dualbound"
	"github.com/coppice-solver/coppice/shared/graph"
)

// prices restates the cost of a tour by the duals of an LP. It is at least base, plus the reduced costs of the tour's layered
// arcs, plus the price of a cut for each time but the first that the tour crosses it. None of these is below zero.
type prices struct {
	base float64
	// reduced is +Inf for a layered arc that the node has ruled out.
	reduced []float64
	// cuts has the dearest first.
	cuts []bcp.Dual
	// ahead and behind have each copy's least reduced cost to the end, and from the start.
	ahead, behind []float64
}

func (x *relaxation) prices(p *bcp.Point) *prices {
	g, pr, reduced := x.graph, new(prices), make([]float64, len(x.Terms))
	// A tour takes each term at most once.
	cost, upper := make([]float64, len(x.Terms)), make([]float64, len(x.Terms))
	for t, term := range x.Terms {
		cost[t], upper[t] = term.Cost, min(p.Upper[t], 1)
	}
	var proof dualbound.Proof
	proof.Start(cost, 0)
	for _, dual := range p.Duals {
		if proof.AddRow(dual.Price, dual.Lower, dual.Upper, dual.Terms, dual.Values) && dual.Upper == inf {
			pr.cuts = append(pr.cuts, dual)
		}
	}
	slices.SortStableFunc(pr.cuts, func(a, b bcp.Dual) int { return cmp.Compare(b.Price, a.Price) })
	pr.base = proof.Bound(p.Lower, upper)
	for t := range reduced {
		if p.Upper[t] == 0 {
			reduced[t] = inf
		} else if p.Lower[t] == 0 {
			reduced[t] = max(proof.SafeReducedCost(int32(t)), 0)
		}
	}
	// only has the arc that branching has given a node to leave by, or -1.
	only := slices.Repeat([]int32{-1}, x.nodes)
	for a, term := range x.term {
		if term >= 0 && p.Lower[term] > 0 {
			only[x.Tail[a]] = int32(a)
		}
	}
	pr.reduced = reduced[:g.Arcs()]
	for e, a := range g.Arc {
		if forced := only[x.Tail[a]]; forced >= 0 && forced != a {
			pr.reduced[e] = inf
		} else if x.term != nil && int(x.term[a]) != e {
			pr.reduced[e] += reduced[x.term[a]]
		}
	}
	distances := func(direction *graph.Digraph, v int32) []float64 {
		paths := graph.NewPaths(direction)
		for c, to := g.Copies(v); c < to; c++ {
			paths.Add(c, 0)
		}
		for paths.Next(pr.reduced) >= 0 { //nolint:revive // The call does the work.
		}
		return paths.Distance
	}
	pr.behind, pr.ahead = distances(g.Digraph, 0), distances(g.Reversed(), x.end())
	return pr
}

// fixByReducedCost returns the arcs and the earliest times that a tour below the cutoff can have.
func (x *relaxation) fixByReducedCost(pr *prices, cutoff float64) (open []bool, earliest []float64) {
	g := x.graph
	open, earliest = make([]bool, len(x.time)), slices.Repeat([]float64{inf}, x.nodes)
	earliest[0] = x.Earliest[0]
	for e, a := range g.Arc {
		if pr.base+pr.behind[g.Tail[e]]+pr.reduced[e]+pr.ahead[g.Head[e]] < cutoff {
			arrival, _ := x.Arrival(a, g.Level[g.Tail[e]])
			open[x.pair(x.Tail[a], x.Head[a])], earliest[x.Head[a]] = true, min(earliest[x.Head[a]], arrival)
		}
	}
	return open, earliest
}
