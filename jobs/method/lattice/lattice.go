// Package lattice uses an integral objective. If all solutions lie a whole number of steps apart, a dual bound can be
// rounded up to the next step, and a cutoff lowered to just above the step before it.
package lattice

import (
	"math"
	"slices"
)

const (
	// finestScale allows costs six decimals, and largestScaled keeps a scaled cost well within a float's whole numbers.
	finestScale   = 1e6
	largestScaled = 1e12
	// decimalError is the relative error of a decimal that was read into a float and scaled.
	decimalError = 1e-15
	// A bound may be too high by stepError of a step, by absoluteError, and by relativeError of its size.
	stepError     = 1e-3
	absoluteError = 1e-5
	relativeError = 1e-9
	// widestMargin is the error, in steps, from which the steps are too fine to tell apart.
	widestMargin = 0.25
)

// Lattice says that every solution's objective is Origin plus a whole number of steps. A step of zero says nothing.
type Lattice struct{ Origin, Step float64 }

// StepOf returns the greatest number of which all costs are whole multiples, if they have up to six decimals, or else zero.
func StepOf(costs ...[]float64) float64 {
	all := slices.Concat(costs...)
	for scale := 1.0; scale <= finestScale; scale *= 10 {
		divisor, whole := int64(0), true
		for _, cost := range all {
			scaled := math.Abs(cost * scale)
			whole = scaled <= largestScaled && math.Abs(scaled-math.Round(scaled)) <= decimalError*scaled
			if !whole {
				break
			}
			for rest := int64(math.Round(scaled)); rest != 0; {
				divisor, rest = rest, divisor%rest
			}
		}
		if whole {
			return float64(divisor) / scale
		}
	}
	return 0
}

// margin is the error that an LP's objective is allowed near the given value, in steps. It is +Inf where the steps are
// too fine to tell apart.
func (l Lattice) margin(value float64) float64 {
	if margin := stepError + (absoluteError+relativeError*math.Abs(value))/l.Step; margin < widestMargin {
		return margin
	}
	return math.Inf(1)
}

// RoundUp rounds a bound up to the next value that a solution can have.
func (l Lattice) RoundUp(bound float64) float64 {
	margin := l.margin(bound)
	if math.IsInf(margin, 1) {
		return bound
	}
	return l.Origin + l.Step*math.Ceil((bound-l.Origin)/l.Step-margin/2)
}

// Tighten lowers a cutoff to just above the last value below it that a solution can have. A solver may prune from
// there on, since RoundUp takes the result back to at least the cutoff.
func (l Lattice) Tighten(cutoff float64) float64 {
	margin := l.margin(cutoff)
	if math.IsInf(margin, 1) {
		return cutoff
	}
	// The first value that is of no interest, less one step.
	steps := math.Ceil((cutoff-l.Origin)/l.Step) - 1
	if l.Origin+l.Step*(steps+1) < cutoff {
		steps++
	}
	return l.Origin + l.Step*(steps+margin)
}
