package risk

import (
	"fmt"
	"math"

	"github.com/coppice-solver/coppice/shared/input"
	"github.com/coppice-solver/coppice/shared/model"
)

// nowhere is the row of a finding on a column, and the column of a finding on a row.
const nowhere = -1

type finding struct {
	hazard      *hazard
	row, column int
	// excess is the factor by which the number is beyond its limit.
	excess float64
	detail func() string
}

type surveyor struct {
	*model.Model
	findings []finding
}

func survey(m *model.Model) []finding {
	s := &surveyor{Model: m}
	rows := summariseRows(m)
	for i := range rows {
		s.checkRow(i, &rows[i])
	}
	s.checkParallelRows(rows)
	costs := rangeOf(m.Cost)
	lower, upper := ImpliedBounds(m)
	for j := range m.NumCols() {
		s.checkCost(j, costs)
		s.checkBounds(j, lower[j], upper[j])
	}
	return s.findings
}

// note records a finding. Its detail is formatted only if it is shown.
func (s *surveyor) note(h *hazard, row, column int, excess float64, format string, args ...any) {
	s.findings = append(s.findings, finding{h, row, column, excess, func() string { return fmt.Sprintf(format, args...) }})
}

// rowSummary is what one pass over the columns learns of a row.
type rowSummary struct {
	Range
	smallestColumn int
	// largestInteger is the largest size of a coefficient on an integer that is not fixed.
	largestInteger       float64
	largestIntegerColumn int

	// With the row divided by its first coefficient, shape hashes its columns and rounded coefficients, and
	// signature is a weighted sum of their sizes.
	first, signature float64
	shape            uint64
}

func summariseRows(m *model.Model) []rowSummary {
	const mixer = 0x9e3779b97f4a7c15 // 2^64 over the golden ratio
	const droppedBits = 52 - parallelBits
	rows := make([]rowSummary, m.NumRows())
	for j, t := range m.Type {
		index, values := m.Line(j)
		integer := t.Integral() && (t.Semi() || m.Lower[j] < m.Upper[j])
		weight := 1 + float64(uint64(j)*mixer)/(1<<64)
		for p, i := range index {
			row, size := &rows[i], math.Abs(values[p])
			row.Include(size)
			if size == row.Min {
				row.smallestColumn = j
			}
			if integer && size > row.largestInteger {
				row.largestInteger, row.largestIntegerColumn = size, j
			}
			if row.first == 0 {
				row.first = values[p]
			}
			ratio := values[p] / row.first
			rounded := (math.Float64bits(ratio) + 1<<(droppedBits-1)) >> droppedBits
			row.shape = ((row.shape^row.shape>>32+uint64(j))*mixer + rounded) * mixer
			row.signature += weight * math.Abs(ratio)
		}
	}
	return rows
}

func (s *surveyor) checkRow(i int, row *rowSummary) {
	if row.Max == 0 || (math.IsInf(s.RowLower[i], 0) && math.IsInf(s.RowUpper[i], 0)) {
		return
	}
	leak := row.largestInteger / min(row.Min, 1)
	// In a wide row whose largest coefficient is not an integer's, the width is the thing to mend.
	wide := row.Max >= wideRow*row.Min
	switch {
	case row.Max <= tiny:
		s.note(tinyRow, i, nowhere, tiny/row.Max, "the largest is %g", row.Max)
	case row.Min <= tinyEntry:
		s.note(tinyCoefficient, i, row.smallestColumn, tinyEntry/row.Min, "%g", row.Min)
	case leak >= bigM && (row.largestInteger == row.Max || !wide):
		s.note(bigCoefficient, i, row.largestIntegerColumn, leak/bigM, "%g, and the row's smallest is %g", row.largestInteger, row.Min)
	case wide:
		s.note(wideRange, i, nowhere, row.Max/row.Min/wideRow, "coefficients from %g to %g", row.Min, row.Max)
	}
	if side := largerFinite(s.RowLower[i], s.RowUpper[i]); math.Abs(side) >= huge {
		s.note(hugeSide, i, nowhere, math.Abs(side)/huge, "%g", side)
	}
}

func (s *surveyor) checkParallelRows(rows []rowSummary) {
	firstOfShape := make(map[uint64]int, len(rows))
	for i := range rows {
		other, seen := firstOfShape[rows[i].shape]
		if !seen {
			firstOfShape[rows[i].shape] = i
			continue
		}
		difference := math.Abs(rows[i].signature/rows[other].signature - 1)
		if difference > roundingOnly {
			s.note(nearlyParallel, i, nowhere, 1/difference/(1<<parallelBits),
				"differs from a multiple of row %s by about %.0e", input.Quote(nameOf(s.RowNames, other)), difference)
		}
	}
}

func (s *surveyor) checkCost(j int, costs *Range) {
	size := math.Abs(s.Cost[j])
	if size == 0 {
		return
	}
	if size <= tinyCost {
		s.note(smallCost, nowhere, j, tinyCost/size, "%g", s.Cost[j])
	}
	// A tiny cost is its own finding, and does not make the ordinary ones huge.
	if limit := min(huge, wideCosts*max(costs.Min, tinyCost)); size >= limit {
		s.note(largeCost, nowhere, j, size/limit, "%g, and the smallest is %g", s.Cost[j], costs.Min)
	}
}

// checkBounds takes the bounds that the rows imply for column j.
func (s *surveyor) checkBounds(j int, lower, upper float64) {
	bound := largerFinite(s.Lower[j], s.Upper[j])
	reach := max(math.Abs(lower), math.Abs(upper))
	if math.Abs(bound) >= huge && reach >= huge {
		s.note(hugeBound, nowhere, j, math.Abs(bound)/huge, "%g", bound)
	}
	width := upper - lower
	switch {
	case s.Type[j].Integral():
		if math.IsInf(s.Lower[j], 0) && math.IsInf(s.Upper[j], 0) {
			s.note(freeInteger, nowhere, j, 1, "no lower and no upper bound")
		}
	case width > 0 && width <= tiny:
		s.note(nearlyFixed, nowhere, j, tiny/width, "bounds and rows leave it a range of %.2g", width)
	}
}

// largerFinite returns the one of greater size among those that are finite, or 0.
func largerFinite(a, b float64) (larger float64) {
	for _, value := range [...]float64{a, b} {
		if !math.IsInf(value, 0) && math.Abs(value) > math.Abs(larger) {
			larger = value
		}
	}
	return larger
}
