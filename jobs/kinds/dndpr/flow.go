package dndpr

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/method/volume"
)

// relaxation is the flow model of one node of the tree, with the rows "a pair uses only what is bought" relaxed.
//
// The multipliers split each item's cost among the pairs that may use it. Every pair then takes its cheapest route in
// the layered graph at its own prices. A design pays the whole cost of all that its routes use, so it costs at least
// the sum of those routes, however the costs are split. Nothing here asks the routes of a source to form a tree.
type relaxation struct {
	*solver
	node node
	// key is the stored form of the node, once the relaxation is paused.
	key []byte
	// A slot is an item that a pair may use. Those of item i are from first[i] on, and live lists the items with any.
	first, live, pairOf, itemOf []int32
	nets                        []*net
	slotsOf                     [][]int32
	// weight is the square root of what an item still costs. A price is that times a multiplier, which makes the
	// steps go with the costs.
	weight []float64
	paid   float64

	ascent *volume.Search
	steps  int
	price  []float64
	// ways, lengths and simple describe the pairs' last routes, and usage is the running mean of the slots that they use.
	ways    [][]int32
	lengths []float64
	simple  bool
	usage   []float64
	// opening is the bound that the node came with.
	opening float64
}

func (s *solver) newRelaxation(open *branching.Open[node]) *relaxation {
	pairs := len(s.Pairs)
	x := &relaxation{
		solver: s, node: open.Node, opening: open.Bound, first: make([]int32, len(s.items)+1), weight: make([]float64, len(s.items)),
		slotsOf: make([][]int32, pairs), ways: make([][]int32, pairs), lengths: make([]float64, pairs),
	}
	for i, item := range s.items {
		x.weight[i] = math.Sqrt(item.Cost)
	}
	for _, i := range x.node.bought {
		x.weight[i], x.paid = 0, x.paid+s.items[i].Cost
	}
	var multipliers []float64
	for i := range int32(len(s.items)) {
		for k, share := range x.node.shares[int(i)*pairs:][:pairs] {
			if share != barred {
				x.slotsOf[k] = append(x.slotsOf[k], int32(len(multipliers)))
				x.pairOf = append(x.pairOf, int32(k))
				x.itemOf = append(x.itemOf, i)
				multipliers = append(multipliers, float64(share)*x.weight[i])
			}
		}
		x.first[i+1] = int32(len(multipliers))
		if x.first[i+1] > x.first[i] {
			x.live = append(x.live, i)
		}
	}
	for k, slots := range x.slotsOf {
		x.nets = append(x.nets, s.newNet(slots, x.itemOf, false))
		if k == len(s.forbidden) {
			s.forbidden = append(s.forbidden, s.newLoops())
		}
		// Each loop slows the search, and those of other nodes are mostly of no use here.
		if len(s.forbidden[k].held) > len(s.Nodes) {
			s.forbidden[k].clear()
		}
	}
	x.ascent, x.price, x.usage = volume.New(multipliers), make([]float64, len(multipliers)), make([]float64, len(multipliers))
	x.ascent.Patience = 10
	return x
}

// split moves multipliers to the nearest point at which they sum to a total, and none is below zero (Michelot, 1986).
func split(multipliers []float64, total float64) {
	level := -inf
	for count := 0; ; {
		sum, above := 0.0, 0
		for _, u := range multipliers {
			if u > level {
				sum, above = sum+u, above+1
			}
		}
		if above == count || above == 0 {
			break
		}
		level, count = max(level, (sum-total)/float64(above)), above
	}
	for j, u := range multipliers {
		multipliers[j] = max(u-level, 0)
	}
}

// solve returns the bound of some multipliers, which it first makes a true split of the costs.
func (x *relaxation) solve(multipliers []float64) float64 {
	for _, i := range x.live {
		own, sum := multipliers[x.first[i]:x.first[i+1]], 0.0
		split(own, x.weight[i])
		for _, u := range own {
			sum += u
		}
		// Rounding must not let the prices sum to more than the cost.
		scale := x.weight[i] * x.weight[i] / max(sum, 1e-300)
		for j, u := range own {
			x.price[int(x.first[i])+j] = 0
			if u > 0 {
				x.price[int(x.first[i])+j] = u * scale
			}
		}
	}
	bound := x.paid
	x.simple = true
	for k, pair := range x.Pairs {
		var simple bool
		x.ways[k], x.lengths[k], simple = x.cheapest(x.nets[k], x.price, x.forbidden[k], pair, inf, x.ways[k])
		bound, x.simple = bound+x.lengths[k], x.simple && simple
	}
	return bound
}

// relax is the volume.Relaxation. Its gradient shifts each cost towards the pairs that use the item, from those that pay for it.
func (x *relaxation) relax(multipliers, gradient []float64) float64 {
	bound := x.solve(multipliers)
	x.steps++
	mix := max(1/float64(x.steps), 0.03)
	for slot := range x.usage {
		x.usage[slot] *= 1 - mix
	}
	for _, way := range x.ways {
		for _, slot := range way {
			i := x.itemOf[slot]
			x.usage[slot] += mix
			gradient[slot] += x.weight[i]
			if multipliers[slot] == 0 {
				continue
			}
			payers := 0
			for _, u := range multipliers[x.first[i]:x.first[i+1]] {
				if u > 0 {
					payers++
				}
			}
			for other := x.first[i]; other < x.first[i+1]; other++ {
				gradient[other] -= x.weight[i] / float64(payers)
			}
		}
	}
	return bound
}

// bought estimates how much of an item the relaxation's optimum buys.
func (x *relaxation) bought(i int32) (share float64) {
	for _, usage := range x.usage[x.first[i]:x.first[i+1]] {
		share = max(share, usage)
	}
	return min(share, 1)
}

// detours returns for each slot how much more than its cheapest route the pair pays for one that uses it, or +Inf if
// that is beyond the room.
func (x *relaxation) detours(room float64) []float64 {
	extra := slices.Repeat([]float64{inf}, len(x.price))
	ahead, behind := &x.ahead, &x.behind
	for k, pair := range x.Pairs {
		ceiling := (x.lengths[k] + room) * (1 + 1e-12)
		ahead.run(x.nets[k], x.price, x.forbidden[k], pair.From, -1, ceiling)
		behind.run(x.newNet(x.slotsOf[k], x.itemOf, true), x.price, nil, pair.To, -1, ceiling)
		for _, slot := range x.slotsOf[k] {
			item, least := &x.items[x.itemOf[slot]], inf
			for i := ahead.sites[item.From].last; i >= 0; i = ahead.labels[i].next {
				before := &ahead.labels[i]
				for j := behind.sites[item.To].last; j >= 0 && before.layer+item.Length+behind.labels[j].layer <= behind.limit; j = behind.labels[j].next {
					least = min(least, before.cost+behind.labels[j].cost)
				}
			}
			extra[slot] = max(least+x.price[slot]-x.lengths[k], 0)
		}
	}
	return extra
}

// fixedByReducedCost returns the node with the prices in hand, and without the slots that would cost the room that their bound
// leaves. Once an item is bought, a pair that keeps away from it has either its price or its detour added to the bound.
func (x *relaxation) fixedByReducedCost(room float64) node {
	n, extra := x.node.clone(), x.detours(room)
	for _, i := range x.live {
		unused := 0.0
		for slot := x.first[i]; slot < x.first[i+1]; slot++ {
			unused += min(x.price[slot], extra[slot])
		}
		for slot := x.first[i]; slot < x.first[i+1]; slot++ {
			share := &n.shares[int(i)*len(x.Pairs)+int(x.pairOf[slot])]
			if unused+max(extra[slot]-x.price[slot], 0) > room {
				*share = barred
			} else if x.weight[i] > 0 {
				*share = float32(x.price[slot] / x.items[i].Cost)
			}
		}
	}
	return n
}
