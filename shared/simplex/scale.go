package simplex

import (
	"math"

	"github.com/coppice-solver/coppice/shared/model"
)

const (
	// scalingPasses is the number of passes of geometric scaling. More change little.
	scalingPasses = 4
	// wellScaled is the factor around 1 within which a matrix is left as it is.
	wellScaled = 5
	// widestScale bounds a scale and its inverse, as a tolerance means little beyond that.
	widestScale = 1 << 40
)

// powerOfTwo returns the nearest power of two, by which one can scale without rounding, or 1 for what has no size.
func powerOfTwo(x float64) float64 {
	if !(x > 0 && x < inf) {
		return 1
	}
	return min(max(math.Exp2(math.Round(math.Log2(x))), 1.0/widestScale), widestScale)
}

// scaleMatrix returns scales such that value·colScale/rowScale is near 1: geometric means, and then rows whose largest entry is 1.
func scaleMatrix(m *model.Model) (colScale, rowScale []float64) {
	colScale, rowScale = filled(colScale, m.NumCols(), 1), filled(rowScale, m.NumRows(), 1)
	needed := false
	for _, value := range m.Value {
		needed = needed || math.Abs(value) > wellScaled || math.Abs(value) < 1.0/wellScaled
	}
	if !needed {
		return colScale, rowScale
	}
	var least, most []float64
	measureRows := func() {
		least, most = filled(least, m.NumRows(), inf), zeroed(most, m.NumRows())
		for j, scale := range colScale {
			index, values := m.Line(j)
			for p, i := range index {
				size := math.Abs(values[p]) * scale
				least[i], most[i] = min(least[i], size), max(most[i], size)
			}
		}
	}
	for range scalingPasses {
		measureRows()
		for i := range rowScale {
			rowScale[i] = powerOfTwo(math.Sqrt(least[i] * most[i]))
		}
		for j := range colScale {
			low, high := inf, 0.0
			index, values := m.Line(j)
			for p, i := range index {
				size := math.Abs(values[p]) / rowScale[i]
				low, high = min(low, size), max(high, size)
			}
			colScale[j] = powerOfTwo(1 / math.Sqrt(low*high))
		}
	}
	measureRows()
	for i := range rowScale {
		rowScale[i] = powerOfTwo(most[i])
	}
	return colScale, rowScale
}

// scaleCosts returns the divisor that brings the geometric mean of the scaled costs to 1.
func scaleCosts(cost, colScale []float64) float64 {
	// The rounding of a larger scaled cost would come near the dual tolerance.
	const largestCost = 1e6
	logs, count, largest := 0.0, 0.0, 0.0
	for j, c := range cost {
		if c != 0 {
			size := math.Abs(c) * colScale[j]
			logs += math.Log(size)
			count++
			largest = max(largest, size)
		}
	}
	return powerOfTwo(max(math.Exp(logs/count), largest/largestCost))
}
