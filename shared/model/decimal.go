package model

import (
	"math"
	"math/big"
	"strconv"
)

// addDecimals adds the shortest decimals that read back as a and b, and rounds once. So a file's 0.1 and 0.2 make the
// same float as its 0.3, and an exact solver sees the sum that the file means.
func addDecimals(a, b float64) float64 {
	const exactWholes = 1 << 52 // below this, whole numbers and their sums are floats
	whole := func(value float64) bool { return math.Abs(value) < exactWholes && value == math.Trunc(value) }
	if a == 0 || b == 0 || !finite(a) || !finite(b) || (whole(a) && whole(b)) {
		return a + b
	}
	var x, y big.Rat
	x.SetString(strconv.FormatFloat(a, 'e', -1, 64))
	y.SetString(strconv.FormatFloat(b, 'e', -1, 64))
	sum, _ := x.Add(&x, &y).Float64()
	return sum
}
