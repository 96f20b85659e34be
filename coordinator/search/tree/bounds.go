package tree

import (
	"math"

	"github.com/coppice-solver/coppice/shared/wire"
)

var inf = math.Inf(1)

// Bounds has, for each level of proof, the best lower bound that is proven at that level or a stronger one.
// So the first is the highest. Proofs combine level by level, and a result is as strong as its weakest part.
type Bounds [wire.Exact + 1]float64

// Nothing is the Bounds of a node of which nothing is known.
func Nothing() Bounds { return Claim(-inf, wire.Unconfirmed) }

// Claim is what one proof establishes. NaN establishes nothing, and a level from a later release counts as the weakest.
func Claim(bound float64, level wire.Level) Bounds {
	if level > wire.Exact {
		level = wire.Unconfirmed
	}
	var b Bounds
	for l := range b {
		b[l] = -inf
		if wire.Level(l) <= level && !math.IsNaN(bound) {
			b[l] = bound
		}
	}
	return b
}

// Value is the best bound at any level.
func (b Bounds) Value() float64 { return b[wire.Unconfirmed] }

// LevelOf is the strongest level at which the bound reaches a value.
func (b Bounds) LevelOf(value float64) wire.Level {
	level := wire.Exact
	for level > wire.Unconfirmed && b[level] < value {
		level--
	}
	return level
}

// With is what these bounds and others on the same solutions establish together.
func (b Bounds) With(other Bounds) Bounds { return higher(b, other) }

// higher is what two proofs about the same solutions establish together.
func higher(a, b Bounds) Bounds {
	for l := range a {
		a[l] = max(a[l], b[l])
	}
	return a
}

// lower is what holds for the union of two sets of solutions.
func lower(a, b Bounds) Bounds {
	for l := range a {
		a[l] = min(a[l], b[l])
	}
	return a
}
