package form

import (
	"slices"

	"github.com/coppice-solver/coppice/shared/model"
)

// Cuts are rows that hold for every solution whose objective is below a value. Nil means none. The job's cut pool
// stores them under these keys.
type Cuts struct {
	Below float64   `cbor:"1,keyasint"`
	Lower []float64 `cbor:"2,keyasint"`
	Upper []float64 `cbor:"3,keyasint"`
	Start []int32   `cbor:"4,keyasint"`
	Index []int32   `cbor:"5,keyasint"`
	Value []float64 `cbor:"6,keyasint"`
}

// Cutoff is the value from which a search that uses the cuts proves nothing.
func (c *Cuts) Cutoff() float64 {
	if c == nil {
		return inf
	}
	return c.Below
}

// AddTo returns the model with the cuts as further rows.
func (c *Cuts) AddTo(m *model.Model) *model.Model {
	if c == nil {
		return m
	}
	rows := m.Transpose(m.NumRows())
	for _, end := range c.Start[1:] {
		rows.Start = append(rows.Start, int32(len(rows.Index))+end)
	}
	rows.Index, rows.Value = append(rows.Index, c.Index...), append(rows.Value, c.Value...)
	cut := *m
	cut.Matrix = rows.Transpose(m.NumCols())
	cut.RowLower, cut.RowUpper = slices.Concat(m.RowLower, c.Lower), slices.Concat(m.RowUpper, c.Upper)
	return &cut
}
