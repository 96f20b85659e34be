package cuts

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
)

const (
	// maxAggregated is the most rows in one sum.
	maxAggregated = 6
	// widestFactor bounds a row's multiplier and its inverse.
	widestFactor = 1e4
)

// aggregation starts from each row of the model, and adds tight rows that cancel the continuous columns which lie farthest from
// their bounds (Marchand and Wolsey, 2001). In a network that follows a path. Every sum on the way may give a cover, a flow
// cover or a rounding cut.
type aggregation struct {
	// uses lists the tight rows of each continuous column that is off its bounds.
	uses [][]multiplier
	// next is the row to start from, so that a round which runs out of work is followed by one that goes on.
	next int32
	// taken counts how often each row has been added in this round, which spreads the paths out.
	taken []int
}

func (*aggregation) Name() string { return "MIR" }

func (a *aggregation) Separate(c *Context, limit int64) {
	a.findUses(c)
	rows := int32(c.ModelRows)
	for range rows {
		if c.Work > limit {
			return
		}
		a.next = (a.next + 1) % rows
		if a.promising(c, a.next) {
			a.follow(c, a.next)
		}
	}
}

func (c *Context) boundDistance(j int32) float64 {
	return min(c.nearest[j].distance[0], c.nearest[j].distance[1])
}

func (a *aggregation) findUses(c *Context) {
	if a.uses == nil {
		a.uses = make([][]multiplier, len(c.X))
	}
	for j := range a.uses {
		a.uses[j] = a.uses[j][:0]
	}
	a.taken = append(a.taken[:0], make([]int, c.ModelRows)...)
	for i := range int32(c.ModelRows) {
		if slack, _ := c.slack(i); slack > tolerance || c.Rows[i].Integral {
			continue
		}
		for p, j := range c.Rows[i].Index {
			if !c.Integer[j] && c.boundDistance(j) > tolerance {
				a.uses[j] = append(a.uses[j], multiplier{i, c.Rows[i].Value[p]})
			}
		}
		c.Work += int64(len(c.Rows[i].Index))
	}
}

// promising reports whether a row has a column that a cut could come from.
func (*aggregation) promising(c *Context, i int32) bool {
	row := c.Rows[i]
	slack, _ := c.slack(i)
	c.Work += int64(len(row.Index))
	some, plain, largest := false, row.Integral, 0.0
	for p, j := range row.Index {
		size := math.Abs(row.Value[p])
		plain = plain && size == 1
		if c.Integer[j] {
			some = some || domain.Fractional(c.X[j])
		} else {
			some = some || c.X[j] > c.Lower[j]+tolerance && c.X[j] < c.Upper[j]-tolerance
			size *= c.Upper[j] - c.Lower[j]
		}
		if size > largest {
			largest = size
		}
	}
	// Rounding gains nothing on a row of ones, nor more than one coefficient on any.
	return some && !plain && slack < largest
}

func (a *aggregation) follow(c *Context, start int32) {
	slack, upper := c.slack(start)
	sign, row := 1.0, c.Rows[start]
	if !upper {
		sign = -1
	}
	c.clearSum()
	c.addToSum(start, sign)
	for {
		c.generate(1)
		if row.Lower == row.Upper || len(c.multipliers) > 1 {
			c.generate(-1)
		}
		if slack > tolerance || len(c.multipliers) == maxAggregated || !a.extend(c) {
			return
		}
	}
}

// extend adds a row to the sum, and reports whether there was one.
func (a *aggregation) extend(c *Context) bool {
	var best multiplier
	bestDistance, bestCost := tolerance, inf
	for _, j := range c.sum.support {
		e := c.sum.entries[j]
		distance := c.boundDistance(j) * math.Abs(e.value)
		if len(a.uses[j]) == 0 || e.noise() || distance < bestDistance {
			continue
		}
		for _, use := range a.uses[j] {
			factor, row := -e.value/use.value, c.Rows[use.row]
			used := slices.ContainsFunc(c.multipliers, func(m multiplier) bool { return m.row == use.row })
			if used || math.Abs(factor) > widestFactor || math.Abs(factor)*widestFactor < 1 {
				continue
			}
			// An equation brings no slack into the cut.
			cost := float64(len(row.Index) * (1 + a.taken[use.row]))
			if row.Lower != row.Upper {
				cost *= 4
			}
			if distance > bestDistance || cost < bestCost {
				best, bestDistance, bestCost = multiplier{use.row, factor}, distance, cost
			}
		}
		c.Work += int64(4 * len(a.uses[j]))
	}
	if best.value == 0 {
		return false
	}
	a.taken[best.row]++
	c.addToSum(best.row, best.value)
	return true
}
