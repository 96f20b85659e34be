package highs

import (
	"errors"
	"fmt"

	"github.com/coppice-solver/coppice/shared/model"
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

// SetSomeBounds changes the bounds of the listed columns, none of which may be listed twice.
func (s *Solver) SetSomeBounds(cols []int32, lower, upper []float64) error {
	return done("the column bounds", len(lower) == len(cols) && len(upper) == len(cols) &&
		(len(cols) == 0 || c.changeColsBoundsBySet(s.h, int32(len(cols)), cols, lower, upper) != failure))
}

// SetRowBounds changes the bounds of a row.
func (s *Solver) SetRowBounds(row int, lower, upper float64) error {
	return done("the bounds of a row", c.changeRowBounds(s.h, int32(row), lower, upper) != failure)
}

// SetCost changes the cost of a column.
func (s *Solver) SetCost(col int, cost float64) error {
	return done("a cost", c.changeColCost(s.h, int32(col), cost) != failure)
}

// AddRows appends a constraint for each line of the matrix.
func (s *Solver) AddRows(lower, upper []float64, a model.Matrix) error {
	n := len(lower)
	return done("new rows", n == 0 || len(upper) == n && len(a.Start) == n+1 &&
		c.addRows(s.h, int32(n), lower, upper, int32(len(a.Index)), a.Start, a.Index, a.Value) != failure)
}

// AddColumns appends a continuous variable for each line of the matrix.
func (s *Solver) AddColumns(cost, lower, upper []float64, a model.Matrix) error {
	n := len(cost)
	return done("new columns", n == 0 || len(lower) == n && len(upper) == n && len(a.Start) == n+1 &&
		c.addCols(s.h, int32(n), cost, lower, upper, int32(len(a.Index)), a.Start, a.Index, a.Value) != failure)
}

// DeleteRows removes rows, listed in rising order. The basis stays valid if all of them are basic.
func (s *Solver) DeleteRows(rows []int32) error {
	return done("to delete rows", len(rows) == 0 || c.deleteRows(s.h, int32(len(rows)), rows) != failure)
}

// DeleteColumns removes columns, listed in rising order. The basis stays valid if none of them is basic.
func (s *Solver) DeleteColumns(cols []int32) error {
	return done("to delete columns", len(cols) == 0 || c.deleteCols(s.h, int32(len(cols)), cols) != failure)
}

func done(what string, well bool) error {
	if !well {
		return errors.New("HiGHS refuses " + what)
	}
	return nil
}

// Iterations returns the number of simplex iterations of the last run.
func (s *Solver) Iterations() int {
	var count int32
	c.getIntInfoValue(s.h, "simplex_iteration_count", &count)
	return int(max(count, 0))
}
