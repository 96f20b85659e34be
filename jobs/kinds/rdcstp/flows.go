package rdcstp

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/layered"
	"github.com/coppice-solver/coppice/shared/graph"
)

// flows is the LP of a layered graph: each node is entered by one layered arc, and gets a unit of flow of its own from the
// root over the arcs that are chosen. That is as tight as all directed cuts together.
//
// The simplex method is slow on it, and would start afresh on every finer graph. So it is solved by the primal-dual method
// of Chambolle and Pock (2011), with diagonal steps, on just the variables that are in use or nearly pay. That method is
// never exact, but no proof rests on its accuracy: price gives a true bound for any potentials.
type flows struct {
	*solver
	graph *layered.Graph
	// scale is a typical difference of costs, which sets the steps. coarsest is the greatest that it has been.
	scale, coarsest float64
	// potential is what it is worth to each node's flow to have come to each copy, by copy and then by node. It is never
	// below zero, and is zero at the root and at the node's own copies. worth is the dual of entering each node once.
	potential, worth []float64
	// value is what each layered arc costs under the potentials, and least the lowest of those into each node.
	value, least []float64

	// chosen and shares are the variables in play, by rising arc, and rows the places in potential that they touch.
	chosen []choice
	shares []share
	rows   []int32
	// excess and entered gather the activities of the two sorts of row in an iteration. stride and pace are their steps.
	excess, stride, entered, pace []float64
	// wish has a place for each node's flow, and serves one arc at a time.
	wish []float64
}

// choice is a layered arc into a node. That node's own flow on it is z, and leaves the row own. Its shares stop at end.
type choice struct {
	arc, node, own, end int32
	cost, z             float64
}

// share is another node's flow on a chosen arc, from one row to another. It is at most the arc's z.
type share struct {
	tail, head int32
	flow       float64
}

// primalStep is divided by the scale. A variable is in play if it would pay at a margin of the scale less.
const primalStep, margin = 0.7, 0.05

// price sets value and least, and returns their bound. It drops the balance of every flow at the price of its potentials.
// Then each node takes its cheapest arc in, with all flows on it that gain by that.
func (f *flows) price() (bound float64) {
	g, n := f.graph, f.Nodes
	for v := range f.least {
		f.least[v] = inf
	}
	for e, a := range g.Arc {
		tail, head, twice := f.potential[int(g.Tail[e])*n:][:n], f.potential[int(g.Head[e])*n:][:n], 0.0
		for k, at := range head {
			gain := at - tail[k]
			twice += gain + math.Abs(gain)
		}
		// The flow to the arc's head must use it, and that to its tail cannot.
		f.value[e] = f.cost[a] + tail[f.Head[a]] + head[f.Tail[a]] - twice/2
		f.least[f.Head[a]] = min(f.least[f.Head[a]], f.value[e])
	}
	for _, v := range f.farthest {
		bound += f.least[v]
	}
	return bound
}

// choose renews the variables in play, by the last prices. Of the old ones it reads only what newFlows fills in.
func (f *flows) choose() {
	g, n := f.graph, int32(f.Nodes)
	old, oldShares, from := f.chosen, f.shares, int32(0)
	f.chosen, f.shares = make([]choice, 0, 2*len(old)), make([]share, 0, len(oldShares)*5/4)
	for _, row := range f.rows {
		f.stride[row] = 0
	}
	f.rows = f.rows[:0]
	clear(f.pace)
	clear(f.wish)
	touch := func(row int32) {
		f.stride[row]++
		if f.stride[row] == 1 {
			f.rows = append(f.rows, row)
		}
	}
	for e, a := range g.Arc {
		tail, head, node, z := g.Tail[e]*n, g.Head[e]*n, f.Head[a], 0.0
		if len(old) > 0 && old[0].arc == int32(e) {
			for _, s := range oldShares[from:old[0].end] {
				f.wish[s.head%n] = s.flow
			}
			z, from, old = old[0].z, old[0].end, old[1:]
		}
		if z == 0 && f.value[e] > max(f.worth[node], f.least[node])+margin*f.scale {
			continue
		}
		for k := range n {
			if at := f.potential[head+k]; f.wish[k] > 0 || at > 0 && at > f.potential[tail+k]-margin*f.scale && k != f.Tail[a] {
				f.shares = append(f.shares, share{tail + k, head + k, f.wish[k]})
				f.wish[k] = 0
				touch(tail + k)
				touch(head + k)
			}
		}
		f.chosen = append(f.chosen, choice{int32(e), node, tail + node, int32(len(f.shares)), f.cost[a], z})
		touch(tail + node)
		f.pace[node]++
	}
	// Every variable is in two rows, so the method converges if a row's step is at most this over its number of entries.
	dualStep := f.scale / primalStep / 2
	start, _ := g.Copies(f.root)
	for _, row := range f.rows {
		f.stride[row] = dualStep / (f.stride[row] + 1)
		if row/n == start {
			f.stride[row] = 0
		}
	}
	for _, v := range f.farthest {
		f.pace[v] = dualStep / f.pace[v]
	}
}

// positive is max(x, 0) without a branch.
func positive(x float64) float64 { return (x + math.Abs(x)) / 2 }

// iterate takes a step in the flows, and then one in the duals for a point twice as far on.
func (f *flows) iterate() {
	u, excess, step, from := f.potential, f.excess, primalStep/f.scale, int32(0)
	for i := range f.chosen {
		c := &f.chosen[i]
		shares, wish := f.shares[from:c.end], f.wish[:c.end-from]
		from = c.end
		alone, all := c.z-step*(c.cost-f.worth[c.node]+u[c.own]), 0.0
		for k, s := range shares {
			wish[k] = positive(s.flow + step*(u[s.head]-u[s.tail]))
			all += wish[k]
		}
		z := 0.0
		if alone+all > 0 {
			z = compromise(alone, wish, c.z)
		} else if c.z == 0 {
			continue
		}
		for k := range shares {
			s, flow := &shares[k], min(wish[k], z)
			excess[s.tail] += 2*flow - s.flow
			excess[s.head] -= 2*flow - s.flow
			s.flow = flow
		}
		excess[c.own] += 2*z - c.z
		f.entered[c.node] += 2*z - c.z
		c.z = z
	}
	for _, row := range f.rows {
		u[row], excess[row] = positive(u[row]+f.stride[row]*excess[row]), 0
	}
	for _, v := range f.farthest {
		f.worth[v], f.entered[v] = f.worth[v]+f.pace[v]*(1-f.entered[v]), 0
	}
}

// compromise projects an arc's wishes onto "no flow exceeds z": z is the mean of its own wish and of all above it.
// This is Newton's method from a guess. After its first step z only rises, so ever fewer wishes are above it.
func compromise(alone float64, wish []float64, z float64) float64 {
	for steps, last := 0, 0; ; steps++ {
		sum, count := alone, 1
		for _, w := range wish {
			if w > z {
				sum, count = sum+w, count+1
			}
		}
		z = sum / float64(count)
		if count == last || count > last && steps > 1 {
			return positive(z)
		}
		last = count
	}
}

// z returns the value of each layered arc, or zero where that is at most least.
func (f *flows) z(least float64) []float64 {
	z := make([]float64, f.graph.Arcs())
	for _, c := range f.chosen {
		if c.z > least {
			z[c.arc] = c.z
		}
	}
	return z
}

// objective is the cost of the arcs as they are chosen, which nears the LP's optimum from either side.
func (f *flows) objective() (cost float64) {
	for _, c := range f.chosen {
		cost += c.cost * c.z
	}
	return cost
}

// keepByReducedCost calls keep for every arc that a tree within some room above the last bound may have, perhaps several times.
// Such a tree holds a path from the root to the arc, and pays for each arc of it what that costs more than the cheapest.
func (f *flows) keepByReducedCost(room float64, keep func(a int32)) {
	g, extra := f.graph, slices.Clone(f.value)
	for e, a := range g.Arc {
		extra[e] -= f.least[f.Head[a]]
	}
	start, _ := g.Copies(f.root)
	paths := graph.NewPaths(g.Digraph)
	paths.From(extra, -1, start)
	for e, a := range g.Arc {
		if paths.Distance[g.Tail[e]]+extra[e] <= room {
			keep(a)
		}
	}
}
