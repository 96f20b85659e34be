package branching

import "math"

const (
	// reachRounding covers the rounding of the subtraction and the division that give a column's reach.
	reachRounding = 1e-15
	// reachSlack keeps a value that the reach misses by a hair, for callers whose reduced costs have no error bound.
	reachSlack = 1e-6
)

// FixByReducedCost returns the range that is left to an integer column in solutions of at most the cutoff.
//
// The dual bound must have been proven with the column between lower and upper, and each step away from the bound that
// the reduced cost favours must add at least that cost: lower for a positive one, and upper for a negative one.
// The range is empty if the dual bound lies far enough above the cutoff. An infinity or a NaN fixes nothing.
func FixByReducedCost(reducedCost, lower, upper, dualBound, cutoff float64) (newLower, newUpper float64) {
	reach := (cutoff - dualBound) / math.Abs(reducedCost)
	reach += reachRounding*math.Abs(reach) + reachSlack
	// Rounding is monotone, so the sums below cannot fall short of a whole number that the exact ones reach.
	switch {
	case math.IsNaN(reach) || reach >= upper-lower:
	case reducedCost > 0 && lower > -inf:
		upper = min(upper, math.Floor(lower+reach))
	case reducedCost < 0 && upper < inf:
		lower = max(lower, math.Ceil(upper-reach))
	}
	return lower, upper
}
