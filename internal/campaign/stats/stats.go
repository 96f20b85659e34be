// Package stats has the measures by which solvers are compared. Its functions are pure.
package stats

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/client"
)

// ShiftedGeometricMean is the geometric mean of the values plus the shift, less the shift (Achterberg).
// The shift keeps small values from ruling the mean. It is NaN for no values.
func ShiftedGeometricMean(values []float64, shift float64) float64 {
	logs := make([]float64, len(values))
	for i, value := range values {
		logs[i] = math.Log(value + shift)
	}
	return max(0, math.Exp(Mean(logs))-shift)
}

// Mean is the arithmetic mean, and NaN for no values.
func Mean(values []float64) float64 {
	var sum float64
	for _, value := range values {
		sum += value
	}
	return sum / float64(len(values))
}

// Deviation is the standard deviation of a sample, and NaN for fewer than two values.
func Deviation(values []float64) float64 {
	if len(values) < 2 {
		return math.NaN()
	}
	// Taking the first value off keeps equal ones from leaving noise.
	var sum, squares float64
	for _, value := range values {
		sum += value - values[0]
		squares += (value - values[0]) * (value - values[0])
	}
	count := float64(len(values))
	return math.Sqrt(max(0, squares-sum*sum/count) / (count - 1))
}

// Median is NaN for no values.
func Median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// PrimalGap is Berthold's distance of an objective from the best known, from 0 to 1.
func PrimalGap(objective, best float64) float64 {
	// Without this, rounding noise around an optimum of zero would count as the whole gap.
	const noise = 1e-9
	switch {
	case math.Abs(objective-best) <= noise:
		return 0
	case objective*best < 0:
		return 1
	}
	return math.Abs(objective-best) / max(math.Abs(objective), math.Abs(best))
}

// PrimalIntegral integrates the primal gap from 0 to the horizon, in seconds (Berthold). The gap is 1 until the first
// solution, and the last solution holds until the horizon.
func PrimalIntegral(history []client.Point, best, horizon float64) float64 {
	area, since, gap := 0.0, 0.0, 1.0
	for _, point := range history {
		if point.Objective == nil || point.Seconds > horizon {
			continue
		}
		at := max(point.Seconds, since)
		area += gap * (at - since)
		since, gap = at, PrimalGap(*point.Objective, best)
	}
	return area + gap*(horizon-since)
}

// PerformanceRatios takes each solver's cost on each problem, +Inf where it failed. It returns each solver's finite
// ratios to the problems' least costs, in rising order: the steps of its performance profile (Dolan and Moré).
func PerformanceRatios(costs [][]float64) [][]float64 {
	ratios := make([][]float64, len(costs))
	for solver, own := range costs {
		for problem, cost := range own {
			least := cost
			for _, other := range costs {
				least = min(least, other[problem])
			}
			if !math.IsInf(cost, 1) {
				ratios[solver] = append(ratios[solver], cost/least)
			}
		}
		slices.Sort(ratios[solver])
	}
	return ratios
}
