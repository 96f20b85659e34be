package netdesign

import (
	"cmp"
	"math"
	"slices"
)

// flows routes splittable demands at least cost within given capacities, by a primal simplex on paths with the
// partitioning of Rosen (1964): each demand has a key path, and the basis that is left has one row for each full lane.
// A change of one capacity then takes some microseconds a pivot, where a general solver takes that long to start.
// It serves the heuristics alone, and proves nothing.
//
// A lane may be over its capacity at the price dear for each unit, so every basis is feasible. A closed lane always is.
type flows struct {
	*network
	basis
	trees    *trees
	unitCost []float64
	// dear is the price of an overload, and forbidding that on a closed lane.
	dear, forbidding float64
	// tiny is the reduced cost below which a path counts as no better.
	tiny float64
	pivoting
	// gain is by how much each candidate's shortest path beats its key.
	gain                []float64
	candidates, scratch []int32
}

// basis is all that a move changes.
type basis struct {
	// key has a path for each demand. There are as many others as there are full lanes.
	key, others []path
	full        []int32
	// inverse has a row for each of the others, and a column for each full lane.
	inverse [][]float64
	lane    []laneState
}

type path struct {
	lanes  []int32
	demand int32
	flow   float64
}

type laneState struct {
	load, capacity, price float64
	// row is its place among the full lanes, or -1.
	row  int32
	over bool
}

func (b *basis) copyFrom(from *basis) {
	b.key = append(b.key[:0], from.key...)
	b.others = append(b.others[:0], from.others...)
	b.full = append(b.full[:0], from.full...)
	b.lane = append(b.lane[:0], from.lane...)
	b.inverse = slices.Grow(b.inverse[:0], len(from.inverse))[:len(from.inverse)]
	for j, row := range from.inverse {
		b.inverse[j] = append(b.inverse[j][:0], row...)
	}
}

func (n *network) newFlows(dear float64) *flows {
	f := &flows{network: n, trees: n.newTrees(), dear: dear, forbidding: dear, tiny: 1e-10 * dear, gain: make([]float64, len(n.demands))}
	f.laneRate, f.keyRate = make([]float64, n.lanes), newSparse(len(n.demands))
	for l := range n.lanes {
		f.unitCost = append(f.unitCost, n.Links[l>>n.toLink].UnitCost)
	}
	return f
}

// start makes a first basis, with each demand on its shortest path. It reports whether all have one.
func (f *flows) start(levels []level) bool {
	f.basis, f.dear = basis{lane: make([]laneState, f.lanes)}, f.forbidding
	for l := range f.lane {
		f.lane[l] = laneState{capacity: levels[l>>f.toLink].capacity, row: -1}
	}
	f.measure()
	f.trees.update()
	for k := range f.demands {
		d := &f.demands[k]
		if f.trees.between(d) == inf {
			return false
		}
		f.key = append(f.key, path{f.trees.path(nil, d), int32(k), d.amount})
		for _, l := range f.key[k].lanes {
			f.lane[l].load += d.amount
		}
	}
	for l := range f.lane {
		f.settle(&f.lane[l])
	}
	return true
}

// settle prices a lane that is not full by the side of its capacity that it is on.
func (f *flows) settle(l *laneState) {
	l.over, l.price = l.capacity == 0 || l.load*fit > l.capacity, 0
	if l.over {
		l.price = f.overload(l)
	}
}

func (f *flows) overload(l *laneState) float64 {
	if l.capacity == 0 {
		return f.forbidding
	}
	return f.dear
}

// charge changes the price of an overload.
func (f *flows) charge(dear float64) {
	f.dear = dear
	for l := range f.lane {
		if lane := &f.lane[l]; lane.row < 0 && lane.over {
			lane.price = f.overload(lane)
		}
	}
	f.reprice()
}

// measure gives the trees the lanes' costs and prices.
func (f *flows) measure() {
	for l := range f.lane {
		length := inf
		if lane := &f.lane[l]; lane.capacity > 0 {
			length = f.unitCost[l]
			if lane.price > 0 {
				length += lane.price
			}
		}
		f.trees.length[l] = length
	}
}

func (f *flows) length(lanes []int32) (sum float64) {
	for _, l := range lanes {
		sum += f.unitCost[l] + f.lane[l].price
	}
	return sum
}

// resize changes a link's capacity.
func (f *flows) resize(e int32, capacity float64) {
	first, end := f.lanesOf(e)
	for l := first; l < end; l++ {
		lane := &f.lane[l]
		lane.capacity = capacity
		if lane.row < 0 {
			f.settle(lane)
			f.reprice()
		} else {
			f.release(l, capacity == 0 || lane.load > capacity, true)
		}
	}
}

// reprice sets the prices of the full lanes so that all paths of a demand are equally long.
func (f *flows) reprice() {
	for j, p := range f.others {
		if gap := f.length(p.lanes) - f.length(f.key[p.demand].lanes); math.Abs(gap) > f.tiny/100 {
			f.shiftPrices(j, gap)
		}
	}
}

// shiftPrices shortens one of the other paths against its key, and none of the rest.
func (f *flows) shiftPrices(j int, by float64) {
	for i, value := range f.inverse[j] {
		f.lane[f.full[i]].price -= by * value
	}
}

// solve returns the least cost of routing, and whether that is within the capacities. Once the cost seems to be above
// a limit, it returns an estimate and false instead.
func (f *flows) solve(limit float64, stopped func() bool) (cost float64, feasible bool) {
	// The paths in hand are mostly much nearer the least cost than the bound is: within this share of the gap.
	const hope = 0.2
	// A count of the rounds ends any cycling.
	for round := range 200 + 2*len(f.demands) {
		if round%32 == 31 && stopped() {
			break
		}
		f.free()
		f.measure()
		f.trees.update()
		bound := 0.0
		for l := range f.lane {
			bound -= f.lane[l].price * f.lane[l].capacity
		}
		f.candidates = f.candidates[:0]
		for k := range f.demands {
			least := f.trees.between(&f.demands[k])
			bound += least * f.demands[k].amount
			if least < f.length(f.key[k].lanes)-f.tiny {
				f.candidates = append(f.candidates, int32(k))
				f.gain[k] = f.length(f.key[k].lanes) - least
			}
		}
		if bound > limit || bound == inf {
			return bound, false
		}
		cost, feasible = f.cost()
		if len(f.candidates) == 0 {
			return cost, feasible
		}
		if guess := cost - hope*(cost-bound); round > 0 && guess > limit {
			return guess, false
		}
		slices.SortFunc(f.candidates, func(a, b int32) int { return cmp.Compare(f.gain[b], f.gain[a]) })
		for _, k := range f.candidates {
			f.scratch = f.trees.path(f.scratch[:0], &f.demands[k])
			if reduced := f.length(f.scratch) - f.length(f.key[k].lanes); reduced < -max(f.tiny, f.gain[k]/2) {
				f.enter(path{lanes: slices.Clone(f.scratch), demand: k}, reduced)
			}
		}
	}
	return inf, false
}

// free releases the full lanes whose prices say that they should carry less, or more.
func (f *flows) free() {
	for range 100 + 4*len(f.full) {
		worst, most := int32(-1), f.tiny
		for _, l := range f.full {
			if price := f.lane[l].price; -price > most || price-f.dear > most {
				worst, most = l, max(-price, price-f.dear)
			}
		}
		if worst < 0 {
			return
		}
		f.release(worst, f.lane[worst].price < 0, false)
	}
}

func (f *flows) cost() (cost float64, feasible bool) {
	feasible = true
	for l := range f.lane {
		lane := &f.lane[l]
		cost += lane.load * f.unitCost[l]
		if lane.load*fit > lane.capacity+1e-12*f.total {
			cost, feasible = cost+f.overload(lane)*(lane.load-lane.capacity), false
		}
	}
	return cost, feasible
}

func (f *flows) routes() [][]route {
	routes := make([][]route, len(f.demands))
	for _, p := range slices.Concat(f.key, f.others) {
		routes[p.demand] = append(routes[p.demand], route{p.lanes, p.flow / f.demands[p.demand].amount})
	}
	return routes
}
