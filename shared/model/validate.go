package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Validate reports the first way in which a model breaks the rules of its type. Crossed bounds break none: they make
// the model infeasible. Names may be absent, and are not looked at.
func (m *Model) Validate() error {
	cols, rows := m.NumCols(), m.NumRows()
	switch {
	case len(m.Lower) != cols, len(m.Upper) != cols, len(m.Type) != cols, len(m.RowUpper) != rows:
		return errors.New("the model's arrays differ in length")
	case !finite(m.Offset):
		return errors.New("the objective's constant is not finite")
	}
	for j := range cols {
		if !finite(m.Cost[j]) || !usableBounds(m.Lower[j], m.Upper[j]) || m.Type[j] > SemiInteger {
			return fmt.Errorf("column %d has an invalid cost, bound or type", j)
		}
	}
	for i := range rows {
		if !usableBounds(m.RowLower[i], m.RowUpper[i]) {
			return fmt.Errorf("row %d has an invalid bound", i)
		}
	}
	return m.validateMatrix()
}

func finite(value float64) bool { return math.Abs(value) < inf }

// usableBounds is false for NaN too.
func usableBounds(lower, upper float64) bool { return lower < inf && upper > -inf }

func (m *Model) validateMatrix() error {
	cols := m.NumCols()
	if cols == 0 && len(m.Start)+len(m.Index)+len(m.Value) == 0 {
		return nil // the zero Model
	}
	if len(m.Start) != cols+1 || m.Start[0] != 0 || int(m.Start[cols]) != len(m.Index) ||
		len(m.Value) != len(m.Index) || !slices.IsSorted(m.Start) {
		return errors.New("the matrix's column starts do not fit its entries")
	}
	lastCol := make([]int32, m.NumRows()) // plus one
	for j := range cols {
		index, value := m.Line(j)
		for p, i := range index {
			if i < 0 || int(i) >= len(lastCol) || lastCol[i] == int32(j+1) || value[p] == 0 || !finite(value[p]) {
				return fmt.Errorf("column %d has an invalid or repeated entry in row %d", j, i)
			}
			lastCol[i] = int32(j + 1)
		}
	}
	return nil
}
