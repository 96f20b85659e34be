package mip

import (
	"fmt"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/model"
)

const (
	// allowed is the absolute amount by which a solution may miss a bound, a row or a whole number.
	allowed = 1e-6
	// lastPlaces is the share of its terms by which a row may miss as well, since a float cannot hold a large row to 1e-6.
	lastPlaces = 1e-15
	// gross is the share of a row's own scale from which a miss is no longer another solver's rounding.
	gross = 1e-4
)

// Check implements jobs.Instance. It reads the submitted model, never the solver's form of it.
func (in *Instance) Check(solution []byte) (float64, error) {
	m := in.model
	x, err := decodeSolution(solution, m.NumCols())
	if err != nil {
		return 0, err
	}
	for j, value := range x {
		if err := checkValue(m, j, value); err != nil {
			return 0, fmt.Errorf("variable %q is %v, %w", m.ColNames[j], value, err)
		}
	}
	for i, row := range activities(m, x) {
		if err := checkRange(row.value(), m.RowLower[i], m.RowUpper[i], allowed+lastPlaces*row.magnitude); err != nil {
			return 0, fmt.Errorf("row %q is %v, %w", m.RowNames[i], row.value(), err)
		}
	}
	objective := objectiveOf(m, x)
	if err := checkRange(objective, math.Inf(-1), math.Inf(1), 0); err != nil {
		return 0, fmt.Errorf("the objective is %v, %w", objective, err)
	}
	return in.inward(objective), nil
}

// CheckStrictly looks at a solution that passes Check for rows that it meets only by the tolerances: through an integer
// that leaks, as 1e-9 does under a big M, or because all the row's coefficients are tiny. A gross miss is an error.
func (in *Instance) CheckStrictly(solution []byte) (warnings []string, err error) {
	m := in.model
	x, err := decodeSolution(solution, m.NumCols())
	if err != nil {
		return nil, err
	}
	exact, byRows := exactIntegers(m, x), in.rows()
	for i, row := range activities(m, exact) {
		index, entries := byRows.Line(i)
		largest, leaking, leak := 0.0, int32(0), 0.0
		for p, j := range index {
			largest = max(largest, math.Abs(entries[p]))
			if moved := math.Abs(entries[p] * (x[j] - exact[j])); moved > leak {
				leaking, leak = j, moved
			}
		}
		scale := min(largest, 1)
		broken := checkRange(row.value(), m.RowLower[i], m.RowUpper[i], allowed*scale+lastPlaces*row.magnitude)
		if broken == nil || len(index) == 0 {
			continue
		}
		fault := fmt.Errorf("row %q holds only by the tolerance of %g, as its coefficients are at most %g: it is %v, %w",
			m.RowNames[i], allowed, largest, row.value(), broken)
		if scale == 1 || leak > allowed*scale {
			fault = fmt.Errorf("row %q holds only because variable %q leaks at %v: with %v the row is %v, %w",
				m.RowNames[i], m.ColNames[leaking], x[leaking], exact[leaking], row.value(), broken)
		}
		if checkRange(row.value(), m.RowLower[i], m.RowUpper[i], gross*max(scale, row.magnitude)) != nil {
			return nil, fault
		}
		if warnings == nil {
			warnings = []string{fault.Error()}
		}
	}
	return warnings, nil
}

// findTinyRow reports whether some row's coefficients are all so small that Check lets it miss grossly.
func findTinyRow(m *model.Model) bool {
	largest := make([]float64, m.NumRows())
	for p, i := range m.Index {
		largest[i] = max(largest[i], math.Abs(m.Value[p]))
	}
	return slices.ContainsFunc(largest, func(size float64) bool { return size > 0 && gross*size < allowed })
}

// exactIntegers returns the values with those made exact that pass for a whole number or a semi-continuous zero.
func exactIntegers(m *model.Model, x []float64) []float64 {
	exact := slices.Clone(x)
	for j, t := range m.Type {
		whole := math.Round(x[j]) + 0 // Adding zero turns -0 into 0.
		if math.Abs(x[j]-whole) <= allowed && (t.Integral() || t.Semi() && whole == 0) {
			exact[j] = whole
		}
	}
	return exact
}

func activities(m *model.Model, x []float64) []sum {
	rows := make([]sum, m.NumRows())
	for j, value := range x {
		if value != 0 {
			index, entries := m.Line(j)
			for p, i := range index {
				rows[i].add(entries[p] * value)
			}
		}
	}
	return rows
}

func checkValue(m *model.Model, j int, value float64) error {
	if m.Type[j].Semi() && math.Abs(value) <= allowed {
		return nil
	}
	if err := checkRange(value, m.Lower[j], m.Upper[j], allowed); err != nil {
		return err
	}
	if m.Type[j].Integral() && math.Abs(value-math.Round(value)) > allowed {
		return fmt.Errorf("not within %g of a whole number", allowed)
	}
	return nil
}

func checkRange(value, lower, upper, slack float64) error {
	switch {
	case math.IsNaN(value) || math.IsInf(value, 0):
		return fmt.Errorf("not a finite number within [%v, %v]", lower, upper)
	case value < lower-slack:
		return fmt.Errorf("below its lower bound %v", lower)
	case value > upper+slack:
		return fmt.Errorf("above its upper bound %v", upper)
	}
	return nil
}

// objectiveOf returns the objective in the model's own sense.
func objectiveOf(m *model.Model, x []float64) float64 {
	var total sum
	total.add(m.Offset)
	for j, value := range x {
		total.add(m.Cost[j] * value)
	}
	return total.value()
}

// sum adds floats with Neumaier's compensation, so that its error does not grow with the number of terms.
type sum struct{ high, low, magnitude float64 }

func (s *sum) add(term float64) {
	next := s.high + term
	if math.Abs(s.high) >= math.Abs(term) {
		s.low += (s.high - next) + term
	} else {
		s.low += (term - next) + s.high
	}
	s.high = next
	s.magnitude += math.Abs(term)
}

func (s *sum) value() float64 { return s.high + s.low }
