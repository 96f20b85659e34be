package wire

import "math"

// Resolution is the difference below which two objectives near the given one count as equal, even at a gap of zero.
// The absolute part is HiGHS' own absolute gap; the relative part covers rounding in large objectives.
func Resolution(objective float64) float64 { return 1e-6 + 1e-12*math.Abs(objective) }

// Better reports whether an objective is below another by more than rounding.
func Better(objective, than float64) bool { return objective+Resolution(objective) < than }

// Cutoff is the value that a solution must lie below to matter, given the incumbent and the job's relative gap.
// A node whose bound reaches it is closed. For a gap of at most 1 it never rises as the incumbent falls.
func Cutoff(incumbent, gap float64) float64 {
	if math.IsInf(incumbent, 1) {
		return incumbent
	}
	// Staying just inside the gap keeps the gap that users compute from the printed figures inside it too.
	const inside = 1 - 1e-6
	return incumbent - max(inside*gap*math.Abs(incumbent), Resolution(incumbent))
}

// Gap is the distance from an objective down to its bound, relative to the objective.
// It is +Inf where either is missing, or where the objective is zero and the bound is not.
func Gap(objective, bound float64) float64 {
	switch {
	case math.IsInf(objective, 0) || math.IsInf(bound, 0):
		return math.Inf(1)
	case bound >= objective:
		return 0
	}
	return (objective - bound) / math.Abs(objective)
}
