package symmetry

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/model"
)

// Dense rows are added until the new rows have denseFloor entries and one more for every denseShare of the model's, so
// that they slow the simplex method little.
const (
	denseFloor = 200
	denseShare = 4
)

// Break returns a model that keeps at least one of each set of symmetric solutions of m. It has the same columns, some
// binaries fixed to 0, and new rows after those of m. It drops the rows' names and shares data with m, and it is m itself
// if the group is empty. The group must come from Detect on m, but components may be left out.
func Break(m *model.Model, group *Group) *model.Model {
	if len(group.Components) == 0 {
		return m
	}
	b := &breaker{
		model: m, conflicts: newConflicts(m), denseLimit: denseFloor + len(m.Value)/denseShare,
		upper: slices.Clone(m.Upper), rows: model.Matrix{Start: []int32{0}},
	}
	table := newTable(b)
	for _, c := range group.Components {
		if len(c.Orbitope) > 0 {
			b.breakOrbitope(c.Orbitope)
		} else {
			table.addCuts(c)
		}
	}
	return b.result()
}

// breaker collects fixings, and rows that are at most zero.
type breaker struct {
	model      *model.Model
	conflicts  *conflicts
	denseLimit int
	upper      []float64
	rows       model.Matrix
}

func (b *breaker) addTerm(j int32, coefficient float64) {
	b.rows.Index, b.rows.Value = append(b.rows.Index, j), append(b.rows.Value, coefficient)
}

func (b *breaker) endRow() { b.rows.Start = append(b.rows.Start, int32(len(b.rows.Index))) }

func (b *breaker) result() *model.Model {
	m, count := b.model, len(b.rows.Start)-1
	broken := *m
	broken.Upper, broken.RowNames = b.upper, nil
	broken.RowLower = slices.Concat(m.RowLower, slices.Repeat([]float64{math.Inf(-1)}, count))
	broken.RowUpper = slices.Concat(m.RowUpper, make([]float64, count))
	all := b.conflicts.rows
	all.Start = slices.Clone(all.Start)
	for _, end := range b.rows.Start[1:] {
		all.Start = append(all.Start, int32(len(all.Index))+end)
	}
	all.Index, all.Value = slices.Concat(all.Index, b.rows.Index), slices.Concat(all.Value, b.rows.Value)
	broken.Matrix = all.Transpose(m.NumCols())
	return &broken
}
