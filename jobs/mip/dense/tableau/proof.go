package tableau

import "math"

const (
	// rounding is the share of a sum's terms that its floating-point error is taken to reach.
	rounding = 1e-13
	// cancelled is the share of its terms, or of a typical cost, below which a reduced cost counts as zero, where the bound that it would be
	// multiplied with is missing or vast. No floating-point solver can do without this, and HiGHS allows 1e-7.
	cancelled = 1e-9
	vast      = 1e9
	// miss is how far a solution may lie outside a row's range and still count.
	miss = 1e-6
)

// Bound returns a bound on the LP under the given bounds of the columns, from the current duals. It writes the reduced
// costs that go with it: moving a column off the bound that its cost pulls it to adds at least so much for each step.
func (t *Tableau) Bound(lower, upper, reduced []float64) float64 {
	copy(reduced, t.problem.model.Cost)
	c := t.problem.combine(lower, upper, reduced, t.problem.costScale, 0)
	for k, v := range t.nonbasic {
		c.add(v.id, t.reduced[k])
	}
	return c.least() + t.problem.model.Offset
}

// Refutes reports whether the row that made Solve say Infeasible proves it. It overwrites scratch.
func (t *Tableau) Refutes(lower, upper, scratch []float64) bool {
	clear(scratch)
	c, blocked := t.problem.combine(lower, upper, scratch, 1, miss), t.basic[t.blocked]
	sign := math.Copysign(1, blocked.lower-blocked.value)
	c.add(blocked.id, sign)
	for k, entry := range t.row(t.blocked) {
		c.add(t.nonbasic[k].id, -sign*entry)
	}
	return c.least() > 0
}

// combination is an objective less multiples of rows, in the model's own units.
type combination struct {
	*Problem
	lower, upper, reduced []float64
	// scale is the size of the objective's coefficients in a tableau, and widen is added to each side of every row.
	scale, widen     float64
	total, totalSize float64
}

func (p *Problem) combine(lower, upper, cost []float64, scale, widen float64) combination {
	for j, c := range cost {
		p.magnitude[j] = math.Abs(c)
	}
	p.Work += int64(8 * len(cost))
	return combination{Problem: p, lower: lower, upper: upper, reduced: cost, scale: scale, widen: widen}
}

// add takes away a multiple of a variable's row, if it is a row and has the side that the multiple needs.
func (c *combination) add(v int32, multiple float64) {
	i := int(v) - len(c.reduced)
	if i < 0 || math.Abs(multiple) <= noise*c.scale {
		return
	}
	dual, side := multiple/c.unit[v], c.model.RowLower[i]-c.widen
	if dual < 0 {
		side = c.model.RowUpper[i] + c.widen
	}
	if math.IsInf(side, 0) {
		return
	}
	c.total, c.totalSize = c.total+dual*side, c.totalSize+math.Abs(dual*side)
	index, entries := c.rows.Line(i)
	c.Work += int64(4 * len(index))
	for k, j := range index {
		term := dual * entries[k]
		c.reduced[j] -= term
		c.magnitude[j] += math.Abs(term)
	}
}

// least is the lowest value that the objective can have, or -Inf.
func (c *combination) least() float64 {
	for j, cost := range c.reduced {
		at := c.lower[j]
		if cost < 0 {
			at = c.upper[j]
		}
		if math.Abs(at) >= vast && math.Abs(cost) <= cancelled*max(c.magnitude[j], c.scale/c.unit[j]) {
			c.reduced[j] = 0
		} else if at != 0 {
			c.total, c.totalSize = c.total+cost*at, c.totalSize+c.magnitude[j]*math.Abs(at)
		}
	}
	if bound := c.total - rounding*c.totalSize; bound < inf {
		return bound
	}
	return -inf // Also for NaN.
}
