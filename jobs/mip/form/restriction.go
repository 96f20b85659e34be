package form

import (
	"slices"

	"github.com/coppice-solver/coppice/shared/model"
)

// Restriction is the standard form without the columns that a box fixes, and without the rows that can then no longer bind.
// Cutting these out ourselves saves HiGHS from copying and presolving the whole model for every small neighbourhood.
type Restriction struct {
	model.Model
	// kept has the original column for each of the restriction's, and fixed has a value for every original column.
	kept  []int32
	fixed []float64
}

// Restrict keeps the box, which must not change afterwards.
func (f *Standard) Restrict(b Box) *Restriction {
	r := &Restriction{fixed: b.Lower}
	r.Offset = f.Offset
	// shift is what the fixed columns add to each row, and least and most are what the others can add.
	shift, least, most := make([]float64, f.NumRows()), make([]float64, f.NumRows()), make([]float64, f.NumRows())
	for j := range f.NumCols() {
		lower, upper := b.Lower[j], b.Upper[j]
		index, entries := f.Line(j)
		if lower != upper {
			r.kept = append(r.kept, int32(j))
			for p, i := range index {
				least[i] += min(entries[p]*lower, entries[p]*upper)
				most[i] += max(entries[p]*lower, entries[p]*upper)
			}
		} else if lower != 0 {
			r.Offset += f.Cost[j] * lower
			for p, i := range index {
				shift[i] += entries[p] * lower
			}
		}
	}
	renumber := slices.Repeat([]int32{-1}, f.NumRows())
	for i := range renumber {
		lower, upper := f.RowLower[i]-shift[i], f.RowUpper[i]-shift[i]
		if !(least[i] >= lower-Tolerance && most[i] <= upper+Tolerance) {
			renumber[i] = int32(r.NumRows())
			r.RowLower, r.RowUpper = append(r.RowLower, lower), append(r.RowUpper, upper)
		}
	}
	r.Start = []int32{0}
	for _, j := range r.kept {
		r.Cost, r.Type = append(r.Cost, f.Cost[j]), append(r.Type, f.Type[j])
		r.Lower, r.Upper = append(r.Lower, b.Lower[j]), append(r.Upper, b.Upper[j])
		index, entries := f.Line(int(j))
		for p, i := range index {
			if renumber[i] >= 0 {
				r.Index, r.Value = append(r.Index, renumber[i]), append(r.Value, entries[p])
			}
		}
		r.Start = append(r.Start, int32(len(r.Index)))
	}
	return r
}

// Expand turns a point of the restriction into one of the standard form.
func (r *Restriction) Expand(point []float64) []float64 {
	x := slices.Clone(r.fixed)
	for k, j := range r.kept {
		x[j] = point[k]
	}
	return x
}

// Project turns a point of the standard form into one of the restriction.
func (r *Restriction) Project(x []float64) []float64 {
	point := make([]float64, len(r.kept))
	for k, j := range r.kept {
		point[k] = x[j]
	}
	return point
}
