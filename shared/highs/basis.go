package highs

import (
	"errors"
	"slices"
	"time"
)

// BasisStatus says where a column, or the activity of a row, stands in a simplex basis.
type BasisStatus int32

// The statuses, with the values of the C interface.
const (
	AtLower BasisStatus = iota
	Basic
	AtUpper
	// Free is nonbasic at zero, for want of any bound.
	Free
)

// Basis is the status of every column and row. A row AtLower has its activity at the model's RowLower.
type Basis struct{ Cols, Rows []BasisStatus }

// HasRow reports whether a row is basic.
func (b Basis) HasRow(i int) bool { return b.Rows[i] == Basic }

// HasColumn reports whether a column is basic.
func (b Basis) HasColumn(j int) bool { return b.Cols[j] == Basic }

// Complete reports whether as many variables are basic as there are rows.
func (b Basis) Complete() bool {
	count := 0
	for _, status := range slices.Concat(b.Cols, b.Rows) {
		if status == Basic {
			count++
		}
	}
	return count == len(b.Rows)
}

// Basis returns the basis that the last LP run ended with. It means nothing unless that reached a vertex.
func (s *Solver) Basis() Basis {
	b := Basis{Cols: make([]BasisStatus, c.getNumCol(s.h)), Rows: make([]BasisStatus, c.getNumRow(s.h))}
	c.getBasis(s.h, b.Cols, b.Rows)
	for _, statuses := range [][]BasisStatus{b.Cols, b.Rows} {
		for k, status := range statuses {
			// HiGHS has a fifth status, for a nonbasic variable whose bound it has yet to choose.
			if status > Free {
				statuses[k] = AtLower
			}
		}
	}
	return b
}

// SetBasis makes the next run start from a basis of a model of the same size.
func (s *Solver) SetBasis(b Basis) error {
	fits := len(b.Cols) == int(c.getNumCol(s.h)) && len(b.Rows) == int(c.getNumRow(s.h))
	if !fits || c.setBasis(s.h, b.Cols, b.Rows) == failure {
		return errors.New("HiGHS refuses the basis")
	}
	return nil
}

// RunBarrier solves an LP by the barrier method, and crosses over to a vertex. If the status is Optimal, Basis has that
// vertex, and later runs of the simplex method start from it. Stop may be nil, and the limit is as in Run.
func (s *Solver) RunBarrier(limit time.Duration, stop func() bool) (Status, error) {
	if err := errors.Join(s.Set("solver", "ipm"), s.Set("run_crossover", "on")); err != nil {
		return NotSet, err
	}
	status := s.Run(limit, Callbacks{Pivot: stop})
	return status, s.Set("solver", "choose")
}
