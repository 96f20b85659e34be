package cuts

import (
	"math"
	"slices"
)

const (
	// widestRange is the ratio of a cut's largest coefficient to its smallest, at most.
	widestRange = 1e6
	// A cut may have baseLength entries, and one more for every columnsPerEntry columns.
	baseLength, columnsPerEntry = 200, 6
)

// finish makes a cut of c.cut <= rhs, which it clears, and reports whether that is good enough to pass on.
func (c *Context) finish(rhs tracked, origin string) bool {
	defer c.cut.clear()
	c.Work += int64(10 * len(c.cut.support))
	largest := 0.0
	for _, j := range c.cut.support {
		if c.Lower[j] < c.Upper[j] {
			largest = max(largest, math.Abs(c.cut.entries[j].value))
		}
	}
	kept := c.kept[:0]
	for _, j := range c.cut.support {
		e := &c.cut.entries[j]
		c.snap(j, e, &rhs)
		rhs.magnitude += e.magnitude * c.Reach[j]
		if c.Lower[j] < c.Upper[j] && math.Abs(e.value)*widestRange > largest {
			kept = append(kept, j)
			continue
		}
		switch least := min(e.value*c.Lower[j], e.value*c.Upper[j]); {
		case e.value == 0:
		case least > -inf:
			rhs.add(-least)
		case e.noise():
			rhs.add(math.Abs(e.value) * c.Reach[j])
		default:
			return false
		}
	}
	c.kept = kept
	if len(kept) == 0 || len(kept) > baseLength+len(c.X)/columnsPerEntry {
		return false
	}
	upper := c.tightenCoefficients(kept, rhs.atMost())

	activity, norm, integral := 0.0, 0.0, true
	for _, j := range kept {
		a := c.cut.entries[j].value
		activity += a * c.X[j]
		norm += a * a
		integral = integral && c.Integer[j] && a == math.Round(a)
	}
	if integral {
		upper = math.Floor(upper + tolerance)
	}
	if !(activity-upper > leastEfficacy*math.Sqrt(norm)) {
		return false
	}
	// A power of two changes no digit.
	scale := 1.0
	if !integral {
		scale = math.Exp2(-math.Round(math.Log2(largest)))
	}
	slices.Sort(kept)
	values := make([]float64, len(kept))
	for p, j := range kept {
		values[p] = scale * c.cut.entries[j].value
	}
	c.Found(NewCut(Row{Index: slices.Clone(kept), Value: values, Lower: -inf, Upper: scale * upper, Integral: integral}, origin))
	return true
}

// snap makes an integer column's coefficient whole if it nearly is, and lets the right-hand side make up for that.
func (c *Context) snap(j int32, e *tracked, rhs *tracked) {
	const nearly = 1e-9
	whole := math.Round(e.value)
	if change := whole - e.value; c.Integer[j] && whole != 0 && change != 0 && math.Abs(change) < nearly {
		rhs.add(min(max(change*c.Lower[j], change*c.Upper[j]), math.Abs(change)*c.Reach[j]))
		e.value = whole
	}
}

// tightenCoefficients cuts the coefficients of integers down to the most by which the cut can be violated, and returns the new
// right-hand side.
func (c *Context) tightenCoefficients(columns []int32, upper float64) float64 {
	excess := tracked{value: -upper}
	for _, j := range columns {
		a := c.cut.entries[j].value
		excess.add(max(a*c.Lower[j], a*c.Upper[j]))
	}
	most := excess.atMost()
	if !(most > tolerance && most < inf) {
		return upper
	}
	rhs := tracked{value: upper}
	for _, j := range columns {
		// A change that is only rounding would spoil a whole coefficient.
		if e := &c.cut.entries[j]; c.Integer[j] && math.Abs(e.value) > most*(1+tolerance) {
			tightened := math.Copysign(most, e.value)
			change := e.value - tightened
			rhs.add(-max(change*c.Lower[j], change*c.Upper[j]))
			e.value = tightened
		}
	}
	return rhs.atMost()
}
