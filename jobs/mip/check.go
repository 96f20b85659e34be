package mip

import (
	"fmt"
	"math"

	"github.com/coppice-solver/coppice/shared/model"
)

// allowed is the absolute amount by which a solution may miss a bound, a row or a whole number.
const allowed = 1e-6

// Check implements jobs.Instance. It reads the submitted model, never the solver's form of it.
func (in *Instance) Check(solution []byte) (float64, error) {
	m := in.model
	x, err := decodeSolution(solution, m.NumCols())
	if err != nil {
		return 0, err
	}
	rows := make([]sum, m.NumRows())
	for j, value := range x {
		if err := checkValue(m, j, value); err != nil {
			return 0, fmt.Errorf("variable %q is %v, %w", m.ColNames[j], value, err)
		}
		if value != 0 {
			index, entries := m.Line(j)
			for p, i := range index {
				rows[i].add(entries[p] * value)
			}
		}
	}
	for i, row := range rows {
		// A float cannot hold a large row to 1e-6, so a few units in the last place of its terms are allowed as well.
		if err := checkRange(row.value(), m.RowLower[i], m.RowUpper[i], allowed+1e-15*row.magnitude); err != nil {
			return 0, fmt.Errorf("row %q is %v, %w", m.RowNames[i], row.value(), err)
		}
	}
	objective := objectiveOf(m, x)
	if err := checkRange(objective, math.Inf(-1), math.Inf(1), 0); err != nil {
		return 0, fmt.Errorf("the objective is %v, %w", objective, err)
	}
	return in.inward(objective), nil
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
