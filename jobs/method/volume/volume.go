// Package volume maximises a Lagrangian bound by the volume algorithm (Barahona and Anbil, 2000): a subgradient method
// that steps from the best multipliers so far, along a running mean of the subgradients.
package volume

import (
	"math"
)

// Relaxation solves the relaxed problem for multipliers of at least zero, and returns its value, which is a valid bound.
// Into gradient, which is zeroed, it writes by how much its solution breaks each relaxed row.
type Relaxation func(multipliers, gradient []float64) float64

// Search is the state of one maximisation.
type Search struct {
	// Bound is the best value so far, and Best the multipliers that gave it.
	Bound float64
	Best  []float64
	// Patience is the number of steps without gain after which the steps get shorter.
	Patience int

	trial, gradient, direction []float64
	// length scales the step, and mix is the weight of a new subgradient in the direction.
	length, mix float64
	misses      int
	// steepest is the greatest squared length of a subgradient so far.
	steepest float64
}

// New starts from the given multipliers, which it keeps.
func New(start []float64) *Search {
	n := len(start)
	return &Search{
		Bound: math.Inf(-1), Best: start, Patience: 20, length: 0.1, mix: 0.1,
		trial: make([]float64, n), gradient: make([]float64, n), direction: make([]float64, n),
	}
}

// Add relaxes one more row, which the last solution breaks by so much. Its multiplier comes last, and starts at zero.
func (s *Search) Add(violation float64) {
	s.Best = append(s.Best, 0)
	s.trial = append(s.trial, 0)
	s.gradient = append(s.gradient, 0)
	s.direction = append(s.direction, s.mix*violation)
}

// Drop forgets the rows whose multipliers are zero and not about to rise, from the given one on. It calls moved for
// every row that stays, in order, and returns their number.
func (s *Search) Drop(from int, moved func(from, to int)) int {
	n := from
	for i := from; i < len(s.Best); i++ {
		if s.Best[i] > 0 || s.direction[i] > 0 {
			s.Best[n], s.direction[n] = s.Best[i], s.direction[i]
			moved(i, n)
			n++
		}
	}
	s.Best, s.trial, s.gradient, s.direction = s.Best[:n], s.trial[:n], s.gradient[:n], s.direction[:n]
	return n
}

// Stalled reports whether the steps have become too short to matter.
func (s *Search) Stalled() bool { return s.length < 1e-4 }

// Step solves the relaxation once, and reports whether that raised the bound. The target is the value of a solution,
// or +Inf if there is none.
func (s *Search) Step(relax Relaxation, target float64) (raised bool) {
	first := math.IsInf(s.Bound, -1)
	copy(s.trial, s.Best)
	if !first {
		s.aim(target)
	}
	clear(s.gradient)
	value := relax(s.trial, s.gradient)

	// The new direction is the shortest mix of the old one and the subgradient, within limits.
	var gg, gd, dd float64
	for i, g := range s.gradient {
		if d := s.direction[i]; s.trial[i] > 0 || g > 0 || d > 0 {
			gg, gd, dd = gg+g*g, gd+g*d, dd+d*d
		}
	}
	s.steepest = max(s.steepest, gg)
	weight := s.mix / 10
	if first {
		weight = 1
	} else if best := (dd - gd) / (gg - 2*gd + dd); best > weight {
		weight = min(best, s.mix)
	}
	for i, g := range s.gradient {
		s.direction[i] += weight * (g - s.direction[i])
	}

	raised = value > s.Bound
	if raised {
		s.Bound, s.Best, s.trial, s.misses = value, s.trial, s.Best, 0
		if gd >= 0 {
			s.length = min(s.length*1.2, 2)
		}
	} else if s.misses++; s.misses%s.Patience == 0 {
		s.length, s.mix = s.length*0.6, max(s.mix*0.9, 0.01)
	}
	return raised
}

// aim sets the trial multipliers.
func (s *Search) aim(target float64) {
	norm := 0.0
	for i, d := range s.direction {
		if s.Best[i] > 0 || d > 0 {
			norm += d * d
		}
	}
	// At an optimum the direction fades away, and the steps would grow until rounding passed for a better bound.
	if norm <= 1e-12*s.steepest {
		return
	}
	gap := max(target-s.Bound, 0.002*math.Abs(s.Bound), 1e-6)
	if math.IsInf(gap, 1) {
		gap = 0.1*math.Abs(s.Bound) + 1
	}
	step := s.length * gap / norm
	for i, d := range s.direction {
		s.trial[i] += step * d
		if s.trial[i] < 0 {
			s.trial[i] = 0
		}
	}
}
