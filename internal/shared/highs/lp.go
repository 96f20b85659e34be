package highs

import (
	"errors"
	"fmt"
)

// The changes in this file keep the basis, so that the next Run of an LP starts warm.

// SetBounds changes the bounds of a column.
func (s *Solver) SetBounds(col int, lower, upper float64) error {
	if c.changeColBounds(s.h, int32(col), lower, upper) == failure {
		return fmt.Errorf("HiGHS refuses the bounds [%g, %g] for column %d", lower, upper, col)
	}
	return nil
}

// SetAllBounds changes the bounds of every column.
func (s *Solver) SetAllBounds(lower, upper []float64) error {
	n := c.getNumCol(s.h)
	if len(lower) != int(n) || len(upper) != int(n) {
		return fmt.Errorf("%d and %d bounds for %d columns", len(lower), len(upper), n)
	}
	if n > 0 && c.changeColsBoundsByRange(s.h, 0, n-1, lower, upper) == failure {
		return errors.New("HiGHS refuses the column bounds")
	}
	return nil
}

// AddRow appends a constraint.
func (s *Solver) AddRow(lower, upper float64, index []int32, value []float64) error {
	if len(index) != len(value) || c.addRow(s.h, lower, upper, int32(len(index)), index, value) == failure {
		return errors.New("HiGHS refuses a new row")
	}
	return nil
}

// AddColumn appends a continuous variable.
func (s *Solver) AddColumn(cost, lower, upper float64, index []int32, value []float64) error {
	if len(index) != len(value) || c.addCol(s.h, cost, lower, upper, int32(len(index)), index, value) == failure {
		return errors.New("HiGHS refuses a new column")
	}
	return nil
}

// Basis is the status of every column and row in a simplex basis.
type Basis struct{ cols, rows []int32 }

// Basis returns the basis that the last LP run ended with.
func (s *Solver) Basis() Basis {
	b := Basis{cols: make([]int32, c.getNumCol(s.h)), rows: make([]int32, c.getNumRow(s.h))}
	c.getBasis(s.h, b.cols, b.rows)
	return b
}

// SetBasis makes the next run start from a basis of a model of the same size.
func (s *Solver) SetBasis(b Basis) error {
	fits := len(b.cols) == int(c.getNumCol(s.h)) && len(b.rows) == int(c.getNumRow(s.h))
	if !fits || c.setBasis(s.h, b.cols, b.rows) == failure {
		return errors.New("HiGHS refuses the basis")
	}
	return nil
}

// Iterations returns the number of simplex iterations of the last LP run.
func (s *Solver) Iterations() int {
	var count int32
	c.getIntInfoValue(s.h, "simplex_iteration_count", &count)
	return int(max(count, 0))
}
