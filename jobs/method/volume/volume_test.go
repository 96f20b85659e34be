package volume

import (
	"math"
	"testing"
)

// Covering the edges of an odd cycle with vertices has the LP value of half its length.
func TestTheBoundClosesInOnTheLPValueFromBelow(t *testing.T) {
	const n = 21
	relax := func(multipliers, gradient []float64) (value float64) {
		for e, u := range multipliers {
			value, gradient[e] = value+u, 1
		}
		for v := range multipliers {
			before := (v + n - 1) % n
			if cost := 1 - multipliers[v] - multipliers[before]; cost < 0 {
				value, gradient[v], gradient[before] = value+cost, gradient[v]-1, gradient[before]-1
			}
		}
		return value
	}
	for _, target := range []float64{n/2 + 1, math.Inf(1)} {
		start := make([]float64, n)
		start[3] = 2
		s := New(start)
		for steps := 0; !s.Stalled() && steps < 5000; steps++ {
			s.Step(relax, target)
		}
		if again := relax(s.Best, make([]float64, n)); s.Bound > n/2.0+1e-9 || s.Bound < 0.99*n/2 || again != s.Bound {
			t.Errorf("towards %v the bound is %v, and its multipliers give %v", target, s.Bound, again)
		}
	}
}

func TestTheMultipliersStayFiniteOnAPlateau(t *testing.T) {
	s, greatest := New([]float64{0}), 0.0
	for step := 0; step < 5000 && !s.Stalled(); step++ {
		s.Step(func(multipliers, gradient []float64) float64 {
			greatest = max(greatest, multipliers[0])
			if multipliers[0] < 1 {
				gradient[0] = 1
			}
			return min(multipliers[0], 1) + 1e-15*float64(step) // Rounding can look like a gain.
		}, 2)
	}
	if !(greatest < 1e8) || math.Abs(s.Bound-1) > 1e-9 {
		t.Errorf("a multiplier reached %v, and the bound is %v", greatest, s.Bound)
	}
}
