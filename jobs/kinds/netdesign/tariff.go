package netdesign

import (
	"math"
	"slices"
)

const (
	// fit allows for rounding where the heuristics hold a load against a capacity.
	fit = 1 - 1e-9
	// maxLevels bounds a tariff's table.
	maxLevels = 512
)

// level is a capacity that a link can have, and its cost with the setup.
type level struct{ capacity, cost float64 }

// tariff gives the cheapest way to carry a load on one link. Past its table it is only near the cheapest.
type tariff struct {
	*Link
	// levels rise in capacity and cost, from the link that is not used. Each from base on adds a module to an earlier one.
	levels []level
	steps  []step
	base   int
	// most is the greatest capacity.
	most float64
}

type step struct{ from, module int }

func (n *network) newTariff(l *Link) tariff {
	t := tariff{Link: l, levels: []level{{l.Existing, l.SetupCost}}}
	if l.SetupCost > 0 {
		t.levels, t.base = slices.Insert(t.levels, 0, level{}), 1
	}
	t.steps = make([]step, len(t.levels))
	// The next level is the cheapest that one more module makes of an earlier one, and that holds more than the last.
	from := slices.Repeat([]int{t.base}, len(l.Modules))
	for {
		last, next, how := t.levels[len(t.levels)-1], level{cost: inf}, step{}
		for m, module := range l.Modules {
			for n.Capacity == modular && from[m] < len(t.levels)-1 && t.levels[from[m]].capacity+module.Capacity <= last.capacity {
				from[m]++
			}
			with := level{t.levels[from[m]].capacity + module.Capacity, t.levels[from[m]].cost + module.Cost}
			if with.capacity > last.capacity && (with.cost < next.cost || with.cost == next.cost && with.capacity > next.capacity) {
				next, how = with, step{from[m], m}
			}
		}
		t.most = last.capacity
		if next.cost == inf {
			return t
		}
		if n.Capacity == modular && (last.capacity >= n.total || len(t.levels) == maxLevels) {
			t.most = inf
			return t
		}
		t.levels = append(t.levels, next)
		t.steps = append(t.steps, how)
	}
}

// place returns that of the first level which holds a load, or the number of levels.
func (t *tariff) place(load float64) int {
	low, high := 0, len(t.levels)
	for low < high {
		if middle := (low + high) / 2; t.levels[middle].capacity < load*fit {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// compose makes up the capacity for a load from a level of the table and any number of one module.
func (t *tariff) compose(load float64) (best level, how step, count float64) {
	last := len(t.levels) - 1
	if at := t.place(load); at <= last || t.most < inf {
		return t.levels[min(at, last)], step{from: min(at, last)}, 0
	}
	best.cost = inf
	for m, module := range t.Modules {
		if module.Capacity == 0 {
			continue
		}
		more := math.Ceil((load*fit - t.levels[last].capacity) / module.Capacity)
		at := min(max(t.place((load*fit-more*module.Capacity)/fit), t.base), last)
		if cost := t.levels[at].cost + more*module.Cost; cost < best.cost {
			best, how, count = level{t.levels[at].capacity + more*module.Capacity, cost}, step{at, m}, more
		}
	}
	return best, how, count
}

// cover returns the level for a load, or the greatest if none holds it.
func (t *tariff) cover(load float64) level {
	best, _, _ := t.compose(load)
	return best
}

// above returns the next greater level, or the same if there is none.
func (t *tariff) above(l level) level {
	return t.cover(l.capacity*(1+1e-8) + math.SmallestNonzeroFloat64)
}

// below returns a level with a little less capacity, or the same if there is none.
func (t *tariff) below(l level) level {
	if _, how, count := t.compose(l.capacity); count > 0 {
		return t.cover(l.capacity - t.Modules[how.module].Capacity)
	}
	return t.levels[max(min(t.place(l.capacity), len(t.levels)-1)-1, 0)]
}

// buy returns the number of each module in the level for a load.
func (t *tariff) buy(load float64) []int64 {
	counts := make([]int64, len(t.Modules))
	_, how, count := t.compose(load)
	if count > 0 {
		counts[how.module] = int64(count)
	}
	for at := how.from; at > t.base; at = t.steps[at].from {
		counts[t.steps[at].module]++
	}
	return counts
}
