// Package exact solves linear and mixed-integer programs in rational arithmetic, with no tolerance anywhere.
//
// Each float of a model stands for the shortest decimal that reads back as it, so 0.1 is one tenth. That is the number
// in the file if the file gives at most 15 significant digits, or was itself written with shortest decimals. A longer
// number is replaced by one that differs from it by less than a unit in the float's last place. The same holds for a
// number that a reader adds up, such as a side from RANGES, because the readers add decimals and round once.
//
// Floats steer the choice of pivots and branchings, and decide nothing else.
package exact

import (
	"math"
)

// Status says what a solve has proved.
type Status uint8

// The statuses.
const (
	// GaveUp means that a limit ended the solve.
	GaveUp Status = iota
	Optimal
	Infeasible
	Unbounded
	// CutOff means that no solution, if there is any, beats the cutoff by more than the gap.
	CutOff
)

func (s Status) String() string {
	return [...]string{"gave up", "optimal", "infeasible", "unbounded", "cut off"}[s]
}

// Moment is the work that takes about 50 ms.
const Moment = 4_000_000

// Limits end a solve early. A solve also gives up when its numbers reach tens of thousands of digits.
type Limits struct {
	// Work is counted in operations, weighted by the length of their numbers, so a solve is repeatable. Zero is no limit.
	Work int64
	// Stop may be nil. It is called several times a millisecond, or after each operation on very long numbers.
	Stop func() bool
}

// Result is the outcome of a solve. Objective values are in the model's own sense, and include its offset.
type Result struct {
	Status Status
	// Bound is a value that no solution beats. It is rounded down, or up if the model maximises, and may be infinite.
	Bound float64
	// Point is the best solution found, rounded to the nearest floats, or nil. That rounding moves a row by less than
	// 1e-15 of the size of its terms, and keeps every bound and whole number.
	Point []float64
	// Objective is the value of the solution before rounding, as the nearest float.
	Objective float64
	// Lossy says that floats cannot hold the solution: a value overflows and was replaced by the largest float, or
	// the objective at Point misses Objective by more than 1e-6 (relative above 1) because large terms cancel.
	Lossy bool
	// Ray comes with Unbounded. It improves the objective, and adding any large whole multiple of it to the
	// solution gives another solution. It is rounded to the nearest floats.
	Ray []float64
	// Work is the work done, and Pivots and Nodes count what it went into.
	Work, Pivots, Nodes int64
}

// lossTolerance is the error in an objective value from which a rounded solution counts as lossy.
const lossTolerance = 1e-6

// solution is a point with its value of cost·x. The point is nil if there is none.
type solution struct {
	point []number
	value number
}

// report turns exact values into a Result. The bound is a value of cost·x, and the ray may be nil. It heeds no limit,
// and takes about one operation for each column.
func (p *problem) report(status Status, bound number, best solution, ray []number) Result {
	c := newCalculator(Limits{})
	c.maxWords = math.MaxInt
	result := Result{Status: status, Bound: c.roundDown(p.objectiveValue(c, bound)), Ray: nearestFloats(ray)}
	if best.point != nil {
		result.Point = nearestFloats(best.point[:p.columns])
		result.Objective = p.objectiveValue(c, best.value).nearest()
		result.Lossy = p.clampAndCompare(result.Point, result.Objective)
	}
	if p.model.Maximize {
		result.Bound, result.Objective = 0-result.Bound, 0-result.Objective
	}
	return result
}

// clampAndCompare makes a point finite, and reports whether it had to, or the point misses the minimised objective.
func (p *problem) clampAndCompare(point []float64, objective float64) bool {
	total := p.model.Offset
	for j, value := range point {
		total += p.model.Cost[j] * value
		point[j] = max(-math.MaxFloat64, min(value, math.MaxFloat64))
	}
	if p.model.Maximize {
		total = -total
	}
	return !(math.Abs(total-objective)/max(1, math.Abs(objective)) <= lossTolerance) // an overflow gives NaN
}

func nearestFloats(values []number) []float64 {
	if values == nil {
		return nil
	}
	out := make([]float64, len(values))
	for k, value := range values {
		out[k] = value.nearest()
	}
	return out
}
