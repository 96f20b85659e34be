package method

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/wire"
)

// Lattice says that every solution's objective is Origin plus a whole number of steps. A step of zero says nothing.
type Lattice struct{ Origin, Step float64 }

// StepOf returns the greatest number of which all costs are whole multiples, if they have up to six decimals, or else zero.
func StepOf(costs ...[]float64) float64 {
	all := slices.Concat(costs...)
	for scale := 1.0; scale <= 1e6; scale *= 10 {
		divisor, whole := int64(0), true
		for _, cost := range all {
			scaled := math.Abs(cost * scale)
			if whole = scaled <= 1e12 && math.Abs(scaled-math.Round(scaled)) <= 1e-15*scaled; !whole {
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
	if margin := 1e-3 + (1e-5+1e-9*math.Abs(value))/l.Step; margin < 0.25 {
		return margin
	}
	return inf
}

// Lift rounds a bound up to the next value that a solution can have.
func (l Lattice) Lift(bound float64) float64 {
	margin := l.margin(bound)
	if math.IsInf(margin, 1) {
		return bound
	}
	return l.Origin + l.Step*math.Ceil((bound-l.Origin)/l.Step-margin/2)
}

// Cutoff is the value above which a solver may prune, given the incumbent and the job's gap. Lifted, it closes a node.
func (l Lattice) Cutoff(incumbent, gap float64) float64 {
	cutoff := wire.Cutoff(incumbent, gap)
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
