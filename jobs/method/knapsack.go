package method

import (
	"cmp"
	"slices"
)

// Item is a thing to pack. ID is the caller's.
type Item struct {
	ID     int32
	Weight int64
	Profit float64
}

// Knapsack solves 0-1 knapsack problems exactly, by the lists of undominated packings of Nemhauser and Ullmann (1969),
// pruned by Dantzig's bound. Its time does not grow with the size of the numbers. The zero value is ready.
type Knapsack struct {
	front, merged []packing
	// steps holds every item that some packing took, each with the step before it.
	steps []step
	taken []int32
}

type packing struct {
	weight int64
	profit float64
	last   int32
}

type step struct{ item, before int32 }

// Solve returns the greatest profit, and the IDs that give it, which hold until the next call. It reorders the items.
func (k *Knapsack) Solve(items []Item, capacity int64) (profit float64, taken []int32) {
	items = slices.DeleteFunc(items, func(i Item) bool { return i.Profit <= 0 || i.Weight > capacity })
	slices.SortFunc(items, func(a, b Item) int { return cmp.Compare(b.Profit*float64(a.Weight), a.Profit*float64(b.Weight)) })
	// A greedy packing gives the first mark to beat.
	rest, mark, room := 0.0, 0.0, capacity
	for _, item := range items {
		rest += item.Profit
		if item.Weight <= room {
			mark, room = mark+item.Profit, room-item.Weight
		}
	}
	k.front = append(k.front[:0], packing{last: -1})
	k.steps = k.steps[:0]
	for _, item := range items {
		// No item from here on earns more for its weight than this one.
		hopeful := func(p packing) bool {
			most := rest
			if item.Weight > 0 {
				most = min(most, float64(capacity-p.weight)*item.Profit/float64(item.Weight))
			}
			return p.profit+most >= mark*(1-1e-12)
		}
		k.front = slices.DeleteFunc(k.front, func(p packing) bool { return !hopeful(p) })
		k.extend(item, capacity)
		rest, mark = max(rest-item.Profit, 0), max(mark, k.front[len(k.front)-1].profit)
	}
	best := k.front[len(k.front)-1]
	k.taken = k.taken[:0]
	for at := best.last; at >= 0; at = k.steps[at].before {
		k.taken = append(k.taken, k.steps[at].item)
	}
	return best.profit, k.taken
}

// extend merges the packings without an item with those with it. Both weight and profit rise along the list.
func (k *Knapsack) extend(item Item, capacity int64) {
	merged, without := k.merged[:0], k.front
	keep := func(p packing) bool {
		if n := len(merged); n > 0 && p.profit <= merged[n-1].profit {
			return false
		} else if n > 0 && p.weight == merged[n-1].weight {
			merged = merged[:n-1]
		}
		merged = append(merged, p)
		return true
	}
	for _, p := range k.front {
		if p.weight > capacity-item.Weight {
			break
		}
		with := packing{p.weight + item.Weight, p.profit + item.Profit, int32(len(k.steps))}
		for ; len(without) > 0 && without[0].weight <= with.weight; without = without[1:] {
			keep(without[0])
		}
		if keep(with) {
			k.steps = append(k.steps, step{item.ID, p.last})
		}
	}
	for _, p := range without {
		keep(p)
	}
	k.front, k.merged = merged, k.front
}
