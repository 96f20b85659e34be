package cuts

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
)

const (
	// leastFraction and mostFraction bound the fractional part of a rounded right-hand side. Beyond them a cut is weak or ill-scaled.
	leastFraction, mostFraction = 0.005, 0.995
	// maxDivisors is how many of a knapsack's coefficients are tried as its divisor, and maxComplements how many of its integers
	// from their other bound.
	maxDivisors, maxComplements = 8, 20
	// largestQuotient keeps a coefficient over the divisor small enough to have a fractional part worth the name.
	largestQuotient = 1e9
)

// tryRounding looks for the best complemented mixed-integer rounding cut (Marchand and Wolsey, 2001).
func (c *Context) tryRounding() {
	k := &c.knapsack
	c.deltas = append(c.deltas[:0], 1)
	largest := 0.0
	for _, t := range k.integers[:k.active] {
		size := math.Abs(t.coefficient)
		largest = max(largest, size)
		same := func(delta float64) bool { return math.Abs(delta-size) <= tolerance*size }
		if t.value < t.span-tolerance && len(c.deltas) <= maxDivisors && !slices.ContainsFunc(c.deltas, same) {
			c.deltas = append(c.deltas, size)
		}
	}
	c.deltas = append(c.deltas, largest+1)

	best, delta := leastEfficacy, 0.0
	try := func(candidate float64) bool {
		efficacy := c.roundingEfficacy(candidate, best)
		if efficacy <= best {
			return false
		}
		best, delta = efficacy, candidate
		return true
	}
	for _, candidate := range c.deltas {
		try(candidate)
	}
	if delta == 0 {
		return
	}
	first := delta
	for _, divisor := range [...]float64{2, 4, 8} {
		try(first / divisor)
	}
	rhs := k.rhs
	c.order = c.order[:0]
	for p := range min(k.active, maxComplements) {
		if k.integers[p].span == inf {
			continue
		}
		before := k.rhs
		k.complement(p)
		k.rhs += domain.Roundoff * (math.Abs(before) + math.Abs(k.rhs))
		if try(delta) {
			c.order = append(c.order, p)
		} else {
			k.complement(p)
			k.rhs = before
		}
	}
	// A cover is sparser and better scaled, so it wins a close call.
	const coverBonus = 1.02
	if best > coverBonus*c.best.efficacy {
		c.round(delta, best)
		return
	}
	for _, p := range c.order {
		k.complement(p)
	}
	k.rhs = rhs
}

// rounded is the coefficient that a quotient gets where the right-hand side has the fractional part f, and scale is 1/(1-f).
func rounded(quotient, f, scale float64) float64 {
	floor := math.Floor(quotient)
	if excess := quotient - floor - f; excess > 0 {
		return floor + excess*scale
	}
	return floor
}

// roundingEfficacy is that of the cut from a divisor, or zero if it is clearly not above the one to beat.
func (c *Context) roundingEfficacy(delta, toBeat float64) float64 {
	k, inverse := &c.knapsack, 1/delta
	floor := math.Floor(k.rhs * inverse)
	f := k.rhs*inverse - floor
	if f < leastFraction || f > mostFraction || math.Abs(floor) > largestQuotient {
		return 0
	}
	scale := 1 / (1 - f)
	violation, norm := k.relief*inverse*scale-floor, k.reliefNorm*inverse*inverse*scale*scale
	for p := range k.integers[:k.active] {
		t := &k.integers[p]
		a := rounded(t.coefficient*inverse, f, scale)
		violation += a * t.value
		norm += a * a
	}
	c.Work += int64(3*k.active + 10)
	if violation <= tolerance || violation*violation <= toBeat*toBeat*norm {
		return 0
	}
	for p := k.active; p < len(k.integers); p++ {
		a := rounded(k.integers[p].coefficient*inverse, f, scale)
		norm += a * a
	}
	c.Work += int64(3 * (len(k.integers) - k.active))
	return violation / math.Sqrt(norm)
}

// round makes the cut from a divisor the best one.
func (c *Context) round(delta, efficacy float64) {
	k, inverse := &c.knapsack, 1/delta
	floor := math.Floor(k.rhs * inverse)
	f := k.rhs*inverse - floor
	scale := 1 / (1 - f)
	c.best = inequality{integers: c.best.integers[:0], continuous: inverse * scale, rhs: floor, efficacy: efficacy}
	for p := range k.integers {
		quotient := k.integers[p].coefficient * inverse
		a := rounded(quotient, f, scale)
		if a != math.Floor(quotient) {
			// Unlike the others this coefficient has an error, which the scale has magnified.
			a -= 2 * domain.Roundoff * scale
		}
		c.best.integers = append(c.best.integers, a)
	}
}
