package method

import (
	"cmp"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
)

// KnapsackCuts separates points from the convex hull of a knapsack's packings, after Avella, Boccia and Vasilyev (2010):
// an LP finds the deepest cut on the most fractional items, and the others are lifted in one by one. The zero value is ready.
type KnapsackCuts struct {
	lp *highs.Solver
	Knapsack
}

const (
	// coreItems is the number of items whose packings are listed in full.
	coreItems = 10
	// negligible is the distance within which a value counts as 0 or 1, and a coefficient as 0.
	negligible = 1e-6
)

// Separate takes each item's value in the point as its Profit. It replaces that by its coefficient in a cut which the
// point breaks, reorders the items, and returns the cut's right-hand side. No item may be heavier than the capacity.
func (c *KnapsackCuts) Separate(r *Run, items []Item, capacity int64) (rhs float64, found bool) {
	const violation = 1e-3
	slices.SortFunc(items, func(a, b Item) int { return cmp.Compare(b.Profit, a.Profit) })
	// The items before from are held in the knapsack, and those from to on are held out.
	from, to, room := 0, len(items), capacity
	for to > 0 && items[to-1].Profit < negligible {
		to--
	}
	for from < to {
		first, last, crowded := items[from], items[to-1], to-from > coreItems
		if first.Weight <= room && (first.Profit > 1-negligible || crowded && 1-first.Profit < last.Profit) {
			from, room = from+1, room-first.Weight
			continue
		}
		if !crowded {
			break
		}
		to--
	}
	point := make([]float64, len(items))
	for k, item := range items {
		point[k] = item.Profit
	}
	coefficients := c.deepest(r, items[from:to], room)
	if coefficients == nil {
		return 0, false
	}
	c.front = append(c.front[:0], packing{last: -1})
	c.steps = c.steps[:0]
	lift := func(k int, coefficient float64) {
		items[k].Profit = 0
		if coefficient > negligible {
			items[k].Profit = coefficient
			c.extend(items[k], capacity)
		}
	}
	for k, coefficient := range coefficients {
		lift(from+k, coefficient)
	}
	rhs = c.most(room)
	for k := from - 1; k >= 0; k-- {
		room += items[k].Weight
		lift(k, c.most(room)-rhs)
		rhs = c.most(room)
	}
	excess := -rhs
	for k := range items {
		if k >= to {
			lift(k, rhs-c.most(capacity-items[k].Weight))
		}
		excess += items[k].Profit * point[k]
	}
	// The right-hand side is read off the final list, so the cut holds whatever the LP and the rounding did.
	return c.most(capacity), excess > violation
}

// most is the greatest profit of the listed packings within some room.
func (c *KnapsackCuts) most(room int64) float64 {
	at, _ := slices.BinarySearchFunc(c.front, room+1, func(p packing, weight int64) int { return cmp.Compare(p.weight, weight) })
	return c.front[at-1].profit
}

// deepest returns coefficients under which every packing has at most 1 and the point more, or nil.
func (c *KnapsackCuts) deepest(r *Run, items []Item, room int64) []float64 {
	// The dual: the least sum of full packings that covers the point. An item that fits none is covered at a price.
	m, weight := model.Model{Matrix: model.Matrix{Start: []int32{0}}}, make([]int64, 1<<len(items))
	add := func(set int, cost float64) {
		for k := range items {
			if set>>k&1 != 0 {
				m.Index = append(m.Index, int32(k))
				m.Value = append(m.Value, 1)
			}
		}
		m.Start = append(m.Start, int32(len(m.Index)))
		m.Cost = append(m.Cost, cost)
		m.Lower = append(m.Lower, 0)
		m.Upper = append(m.Upper, inf)
	}
	for k, item := range items {
		for set := range 1 << k {
			weight[set|1<<k] = weight[set] + item.Weight
		}
		m.RowLower = append(m.RowLower, item.Profit)
		m.RowUpper = append(m.RowUpper, inf)
		if item.Weight > room {
			add(1<<k, 5)
		}
	}
	if weight[len(weight)-1] <= room {
		return nil
	}
	for set, w := range weight {
		full := w <= room
		for k := 0; k < len(items) && full; k++ {
			full = set>>k&1 != 0 || w+items[k].Weight > room
		}
		if full {
			add(set, 1)
		}
	}
	if c.lp == nil {
		c.lp, _ = r.Highs()
		if c.lp == nil || c.lp.Set("presolve", "off") != nil {
			return nil
		}
	}
	if c.lp.PassRelaxation(&m) != nil || c.lp.Run(0, highs.Callbacks{}) != highs.Optimal {
		return nil
	}
	_, duals := c.lp.Duals()
	for k, dual := range duals {
		duals[k] = math.Round(dual*55440) / 55440 // A multiple of every denominator up to 12.
	}
	return duals
}
