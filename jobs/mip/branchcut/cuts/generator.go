package cuts

import (
	"math"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
)

// generator turns a sum of rows into a cut. It moves every variable to a bound, which gives a mixed knapsack in variables
// of at least zero, rounds or lifts that, and goes back to the model's columns.
type generator struct {
	// sum is the sum of the rows that multipliers lists. Less the same multiples of their activities it is zero.
	sum         sparseSum
	multipliers []multiplier
	// shifted has the coefficients of the integers once the continuous columns have moved to their bounds.
	shifted  sparseSum
	knapsack knapsack
	// best and trial are coefficients for the knapsack's integers.
	best, trial inequality
	cut         sparseSum
	deltas      []float64
	order       []int
	kept        []int32
	sums        []float64
}

type multiplier struct {
	row   int32
	value float64
}

// term is a variable t >= 0 of a knapsack: the distance of a column, or of a row's activity, from a bound.
type term struct {
	coefficient float64
	// value is t at the point, and span its upper bound.
	value, span float64
	// index is the column or the row.
	index int32
	isRow bool
	// sign is 1 if t is measured from a lower bound, and -1 if from an upper one.
	sign float64
	// variable is the bound that a continuous column is measured from, unless that is a plain one.
	variable *VariableBound
}

// knapsack says that its terms add up to at most rhs.
type knapsack struct {
	// integers has those with a positive value first, and active is their number.
	integers []term
	active   int
	// continuous has only negative coefficients, as the others can be left out.
	continuous []term
	rhs        float64
	// relief is the continuous terms' sum at the point, and reliefNorm their squared norm.
	relief, reliefNorm float64
	// magnitude bounds the sum of the sizes of rhs and of all terms, in any solution.
	magnitude float64
}

// inequality is a cut for a knapsack.
type inequality struct {
	integers []float64
	// continuous is the factor on the knapsack's continuous terms.
	continuous, rhs, efficacy float64
	// family names the cut if the separator's own name does not.
	family string
}

func (c *Context) clearSum() {
	c.sum.clear()
	c.multipliers = c.multipliers[:0]
}

func (c *Context) addToSum(row int32, value float64) {
	c.sum.addRow(value, c.Rows[row])
	c.multipliers = append(c.multipliers, multiplier{row, value})
	c.Work += int64(2 * len(c.Rows[row].Index))
}

// generate looks for a cut from the sum of rows times the sign, read as an inequality, and reports whether it found one.
func (c *Context) generate(sign float64) bool {
	if !c.makeKnapsack(sign) {
		return false
	}
	c.best.efficacy = leastEfficacy
	c.tryCovers()
	c.tryRounding()
	return c.best.efficacy > leastEfficacy && c.translate(&c.best)
}

// makeKnapsack reports whether the sum makes a knapsack that the point can violate a cut for.
func (c *Context) makeKnapsack(sign float64) bool {
	k := &c.knapsack
	*k = knapsack{integers: k.integers[:0], continuous: k.continuous[:0]}
	c.shifted.clear()
	c.Work += int64(8 * (len(c.sum.support) + len(c.multipliers)))
	var rhs tracked
	for _, j := range c.sum.support {
		e := c.sum.entries[j]
		a := sign * e.value
		rhs.magnitude += e.magnitude * c.Reach[j]
		switch {
		case c.Lower[j] == c.Upper[j]:
			rhs.add(-a * c.Lower[j])
		case e.noise():
			rhs.add(math.Abs(a) * c.Reach[j])
		case c.Integer[j]:
			c.shifted.add(j, a)
		case !c.shiftContinuous(j, a, &rhs):
			return false
		}
	}
	for _, j := range c.shifted.support {
		e := c.shifted.entries[j]
		rhs.magnitude += e.magnitude * c.Reach[j]
		t := term{index: j, span: c.Upper[j] - c.Lower[j]}
		if !t.measure(e.value, c.X[j], c.Lower[j], c.Upper[j], &rhs) {
			return false
		}
		k.add(t, true, min(t.span, 2*c.Reach[j]))
	}
	for _, m := range c.multipliers {
		row := c.Rows[m.row]
		t := term{index: m.row, isRow: true, span: row.Upper - row.Lower}
		if !t.measure(-sign*m.value, c.activity[m.row], row.Lower, row.Upper, &rhs) {
			return false
		}
		side := row.Lower
		if t.sign < 0 {
			side = row.Upper
		}
		if t.span > 0 {
			// The columns' magnitudes, which rhs has, bound the row's activity.
			k.add(t, row.Integral && side == math.Round(side), math.Abs(side))
		}
	}
	k.magnitude += rhs.magnitude
	// The margin also covers the few further roundings that each term gets on its way to a cut.
	k.rhs = rhs.value + 4*domain.Roundoff*k.magnitude
	return k.sortActiveFirst()
}

// measure makes t the distance from the nearer bound of a variable with the coefficient a, and reports whether it has a bound.
func (t *term) measure(a, value, lower, upper float64, rhs *tracked) bool {
	bound := lower
	t.sign = 1
	if below, above := value-lower, upper-value; above < below || above == below && a > 0 {
		t.sign, bound = -1, upper
	}
	t.coefficient, t.value = t.sign*a, max(t.sign*(value-bound), 0)
	rhs.add(-a * bound)
	return math.Abs(bound) < inf
}

// shiftContinuous moves a continuous column to its nearest bound, and reports whether it has one.
func (c *Context) shiftContinuous(j int32, a float64, rhs *tracked) bool {
	nearest := &c.nearest[j]
	// In a tie the side wins from which the term is positive, and so drops out at no loss.
	side := domain.SideOf(j, a)
	if nearest.distance[side.Opposite()&1] < nearest.distance[side&1]-tolerance {
		side = side.Opposite()
	}
	t := term{index: j, sign: side.Sign(), value: nearest.distance[side&1], variable: nearest.variable[side&1]}
	if t.value == inf {
		return false
	}
	t.coefficient = t.sign * a
	plain := c.X[j] - c.Lower[j]
	if t.sign < 0 {
		plain = c.Upper[j] - c.X[j]
	}
	if t.coefficient < 0 && plain <= t.value+tolerance {
		t.variable = nil // The term stays in the cut, which a variable bound would make longer and no stronger.
	}
	base := c.base(&t)
	rhs.add(-t.coefficient * base)
	if t.variable != nil {
		c.shifted.add(t.variable.Binary, t.coefficient*t.variable.Slope)
	}
	c.knapsack.add(t, false, c.Reach[j]+math.Abs(base))
	return true
}

// base is the constant in t = sign·variable - base - slope·binary.
func (c *Context) base(t *term) float64 {
	switch {
	case t.variable != nil:
		return t.variable.Base
	case t.isRow && t.sign > 0:
		return c.Rows[t.index].Lower
	case t.isRow:
		return -c.Rows[t.index].Upper
	case t.sign > 0:
		return c.Lower[t.index]
	}
	return -c.Upper[t.index]
}

func (k *knapsack) add(t term, integer bool, reach float64) {
	k.magnitude += math.Abs(t.coefficient) * reach
	switch {
	case integer && t.coefficient != 0:
		k.integers = append(k.integers, t)
	case t.coefficient < 0:
		k.continuous = append(k.continuous, t)
		k.relief += t.coefficient * t.value
		k.reliefNorm += t.coefficient * t.coefficient
	}
}

// sortActiveFirst reports whether some integer is fractional.
func (k *knapsack) sortActiveFirst() (some bool) {
	for p, t := range k.integers {
		if t.value > tolerance {
			k.integers[p], k.integers[k.active] = k.integers[k.active], t
			k.active++
			some = some || domain.Fractional(t.value)
		}
	}
	return some
}

// complement measures an integer from its other bound.
func (k *knapsack) complement(p int) {
	t := &k.integers[p]
	k.rhs -= t.coefficient * t.span
	t.coefficient, t.value, t.sign = -t.coefficient, t.span-t.value, -t.sign
}

// translate states a cut for the knapsack in the model's columns, and finishes it.
func (c *Context) translate(q *inequality) bool {
	rhs := tracked{value: q.rhs, magnitude: math.Abs(q.rhs)}
	add := func(t *term, coefficient float64) {
		if coefficient == 0 {
			return
		}
		rhs.add(coefficient * c.base(t))
		if t.isRow {
			c.cut.addRow(t.sign*coefficient, c.Rows[t.index])
			c.Work += int64(2 * len(c.Rows[t.index].Index))
		} else {
			c.cut.add(t.index, t.sign*coefficient)
		}
		if t.variable != nil {
			c.cut.add(t.variable.Binary, -coefficient*t.variable.Slope)
		}
	}
	for p := range c.knapsack.integers {
		add(&c.knapsack.integers[p], q.integers[p])
	}
	for p := range c.knapsack.continuous {
		t := &c.knapsack.continuous[p]
		add(t, q.continuous*t.coefficient)
	}
	if q.family == "" {
		return c.finish(rhs, c.origin)
	}
	return c.finish(rhs, q.family)
}
