package form

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/model"
)

// Box is a pair of bounds for every column.
type Box struct{ Lower, Upper []float64 }

// Box returns a fresh copy of the model's bounds, narrowed by the bound changes.
func (f *Standard) Box(changes []BoundChange) Box {
	b := Box{slices.Clone(f.Lower), slices.Clone(f.Upper)}
	for _, c := range changes {
		b.Lower[c.Col], b.Upper[c.Col] = max(b.Lower[c.Col], c.Lower), min(b.Upper[c.Col], c.Upper)
	}
	return b
}

// Fix gives a column the one value of its range that is nearest to the given one.
func (b Box) Fix(j int32, value float64) {
	value = min(max(value, b.Lower[j]), b.Upper[j])
	b.Lower[j], b.Upper[j] = value, value
}

// Within returns the model with a box for its bounds. It shares all else.
func (f *Standard) Within(b Box) *model.Model {
	m := f.Model
	m.Lower, m.Upper = b.Lower, b.Upper
	return &m
}

// Crossed reports whether some column of the box, or some row, has bounds that leave it no value.
func (f *Standard) Crossed(b Box) bool {
	return crossed(b.Lower, b.Upper) || crossed(f.RowLower, f.RowUpper)
}

func crossed(lower, upper []float64) bool {
	for j := range lower {
		if lower[j] > upper[j]+Tight || math.IsInf(lower[j], 1) || math.IsInf(upper[j], -1) {
			return true
		}
	}
	return false
}

// Snap returns a point that is nearly a solution, moved into its bounds and with exact integers.
func (f *Standard) Snap(point []float64) []float64 {
	x := make([]float64, len(point))
	for j, value := range point {
		x[j] = min(max(value, f.Lower[j]), f.Upper[j])
		// Left in a continuous column, noise would make one solution look like several.
		if whole := math.Round(x[j]); f.Type[j] == model.Integer || math.Abs(x[j]-whole) < Noise {
			x[j] = whole
		}
	}
	return x
}

// FixIntegers returns the box in which every integer has the point's value, rounded.
func (f *Standard) FixIntegers(x []float64) Box {
	b := f.Box(nil)
	for _, j := range f.Integers {
		b.Fix(j, math.Round(x[j]))
	}
	return b
}
