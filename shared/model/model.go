// Package model holds a mixed-integer linear program, and reads and writes it as MPS and LP text.
package model

import "slices"

// VarType is the domain of a variable, beside its bounds.
type VarType uint8

// The values are part of the stored instance format.
const (
	Continuous VarType = iota
	Integer
	// SemiContinuous is zero, or anything between its bounds.
	SemiContinuous
	// SemiInteger is zero, or an integer between its bounds.
	SemiInteger
)

// Integral reports whether the variable takes whole numbers only.
func (t VarType) Integral() bool { return t == Integer || t == SemiInteger }

// Semi reports whether the variable may be zero whatever its bounds say.
func (t VarType) Semi() bool { return t == SemiContinuous || t == SemiInteger }

// Model optimises Offset + Cost·x subject to RowLower <= Ax <= RowUpper and Lower <= x <= Upper.
// A missing bound is an IEEE infinity.
type Model struct {
	Name          string
	ObjectiveName string
	Maximize      bool
	Offset        float64

	Cost, Lower, Upper []float64
	Type               []VarType
	RowLower, RowUpper []float64

	// A model from a file has a unique name for every column and row. One built for a solver may have none.
	ColNames, RowNames []string

	// Matrix is A by columns.
	Matrix

	// Warnings are a reader's notes on where the file was ambiguous, each as "file:line: text". There are only a few.
	Warnings []string
}

// NumCols returns the number of variables.
func (m *Model) NumCols() int { return len(m.Cost) }

// NumRows returns the number of constraints.
func (m *Model) NumRows() int { return len(m.RowLower) }

// Matrix is a compressed sparse matrix: line k (a column, or a row) has the entries Start[k] to Start[k+1].
// Start has one element more than there are lines. No line holds an index twice, and no value is zero.
type Matrix struct {
	Start []int32
	Index []int32
	Value []float64
}

// Line returns the entries of column or row k, without copying.
func (a *Matrix) Line(k int) ([]int32, []float64) {
	from, to := a.Start[k], a.Start[k+1]
	return a.Index[from:to], a.Value[from:to]
}

// Transpose turns columns into rows or rows into columns. The result has the given number of lines.
func (a *Matrix) Transpose(lines int) Matrix {
	t := Matrix{
		Start: make([]int32, lines+1),
		Index: make([]int32, len(a.Index)),
		Value: make([]float64, len(a.Value)),
	}
	for _, i := range a.Index {
		t.Start[i+1]++
	}
	for i := range lines {
		t.Start[i+1] += t.Start[i]
	}
	next := append([]int32(nil), t.Start[:lines]...)
	for k := range len(a.Start) - 1 {
		index, value := a.Line(k)
		for p, i := range index {
			t.Index[next[i]], t.Value[next[i]] = int32(k), value[p]
			next[i]++
		}
	}
	return t
}

// WithRow returns the model with one more row, which has a coefficient for every column. It drops the rows' names, and
// shares the columns' data.
func (m *Model) WithRow(entries []float64, lower, upper float64) *Model {
	larger := *m
	larger.RowNames = nil
	larger.RowLower, larger.RowUpper = append(slices.Clip(m.RowLower), lower), append(slices.Clip(m.RowUpper), upper)
	most := len(m.Value) + len(entries)
	larger.Matrix = Matrix{Start: []int32{0}, Index: make([]int32, 0, most), Value: make([]float64, 0, most)}
	for j, entry := range entries {
		index, values := m.Line(j)
		larger.Index, larger.Value = append(larger.Index, index...), append(larger.Value, values...)
		if entry != 0 {
			larger.Index, larger.Value = append(larger.Index, int32(m.NumRows())), append(larger.Value, entry)
		}
		larger.Start = append(larger.Start, int32(len(larger.Index)))
	}
	return &larger
}
