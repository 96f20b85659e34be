package mip

import (
	"math"

	"github.com/coppice-solver/coppice/internal/shared/model"
	"github.com/coppice-solver/coppice/internal/shared/wire"
)

// lattice says that every solution's objective is origin plus a whole number of steps. A step of zero says nothing.
type lattice struct{ origin, step float64 }

// findLattice finds the step of an objective whose free columns are all integer, with costs of up to six decimals.
func findLattice(m *model.Model) lattice {
	for scale := 1.0; scale <= 1e6; scale *= 10 {
		origin, divisor, whole := m.Offset, int64(0), true
		for j, cost := range m.Cost {
			scaled := math.Abs(cost * scale)
			switch {
			case cost == 0:
			case m.Lower[j] == m.Upper[j]:
				origin += cost * m.Lower[j]
			case m.Type[j] != model.Integer || scaled > 1e12:
				return lattice{}
			case math.Abs(scaled-math.Round(scaled)) > 1e-15*scaled:
				whole = false
			default:
				for rest := int64(math.Round(scaled)); rest != 0; {
					divisor, rest = rest, divisor%rest
				}
			}
		}
		if whole {
			return lattice{origin: origin, step: float64(divisor) / scale}
		}
	}
	return lattice{}
}

// margin is the error that an LP's objective is allowed near the given value, in steps. It is +Inf where the steps are
// too fine to tell apart.
func (l lattice) margin(value float64) float64 {
	if margin := 1e-3 + (1e-5+1e-9*math.Abs(value))/l.step; margin < 0.25 {
		return margin
	}
	return inf
}

// lift rounds a bound up to the next value that a solution can have.
func (l lattice) lift(bound float64) float64 {
	margin := l.margin(bound)
	if math.IsInf(margin, 1) {
		return bound
	}
	return l.origin + l.step*math.Ceil((bound-l.origin)/l.step-margin/2)
}

// cutoff is the value above which a solver may prune, given the incumbent and the job's gap. Lifted, it closes a node.
func (l lattice) cutoff(incumbent, gap float64) float64 {
	cutoff := wire.Cutoff(incumbent, gap)
	margin := l.margin(cutoff)
	if math.IsInf(margin, 1) {
		return cutoff
	}
	// The first value that is of no interest, less one step.
	steps := math.Ceil((cutoff-l.origin)/l.step) - 1
	if l.origin+l.step*(steps+1) < cutoff {
		steps++
	}
	return l.origin + l.step*(steps+margin)
}
