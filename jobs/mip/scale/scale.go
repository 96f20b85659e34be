// Package scale multiplies the rows, the continuous columns and the objective of a model by powers of two, so that a
// solver with absolute tolerances loses no cost or coefficient. A power of two changes no bit of a mantissa, so the
// scaled model is the same problem. Only numbers that would do harm are moved, and a well-scaled model stays as it is.
//
// The shortest decimals of the scaled numbers are not those of the file, so exact arithmetic needs the original.
package scale

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/model"
)

// Scaling is a scaled model with the way back.
type Scaling struct {
	// Model is the original itself if nothing needed scaling. Otherwise it shares the original's pattern, types and names.
	Model    *model.Model
	original *model.Model

	// Model has the rows times row, the objective times objective, and the columns in units of column.
	row, column []float64
	objective   float64
}

// New scales a valid model, which it does not change. The same model always gets the same factors.
func New(m *model.Model) *Scaling {
	s := &Scaling{
		Model: m, original: m, objective: 1,
		row: slices.Repeat([]float64{1}, m.NumRows()), column: slices.Repeat([]float64{1}, m.NumCols()),
	}
	s.chooseFactors()
	notOne := func(factor float64) bool { return factor != 1 }
	if s.objective != 1 || slices.ContainsFunc(s.row, notOne) || slices.ContainsFunc(s.column, notOne) {
		s.Model = s.apply()
	}
	return s
}

func (s *Scaling) apply() *model.Model {
	m := *s.original
	m.Lower, m.Upper = s.Scale(m.Lower), s.Scale(m.Upper)
	m.RowLower, m.RowUpper = product(m.RowLower, s.row, 1), product(m.RowUpper, s.row, 1)
	m.Cost, m.Offset = product(m.Cost, s.column, s.objective), m.Offset*s.objective
	m.Value = slices.Clone(m.Value)
	for j, unit := range s.column {
		index, values := m.Line(j)
		for p, i := range index {
			values[p] *= s.row[i] * unit
		}
	}
	return &m
}

// product returns the values, each times its own factor and a common one.
func product(values, factors []float64, common float64) []float64 {
	out := make([]float64, len(values))
	for k, value := range values {
		out[k] = value * (factors[k] * common)
	}
	return out
}

// Scale converts a point, or the columns' bounds, from the original to the scaled model.
func (s *Scaling) Scale(x []float64) []float64 {
	out := make([]float64, len(x))
	for j, value := range x {
		out[j] = value / s.column[j]
	}
	return out
}

// Unscale converts a solution back. A larger unit magnifies what the solver's tolerance lets a column stray from
// its bounds, so such a column is put on the nearest value that it may take.
func (s *Scaling) Unscale(x []float64) []float64 {
	m, out := s.original, product(x, s.column, 1)
	for j, value := range out {
		if s.column[j] <= 1 {
			continue
		}
		out[j] = max(m.Lower[j], min(value, m.Upper[j]))
		if m.Type[j].Semi() && math.Abs(value) < math.Abs(value-out[j]) {
			out[j] = 0
		}
	}
	return out
}

// UnscaleRay converts a direction back.
func (s *Scaling) UnscaleRay(ray []float64) []float64 { return product(ray, s.column, 1) }

// UnscaleDuals converts back the reduced costs of the columns and the duals of the rows.
func (s *Scaling) UnscaleDuals(reduced, rows []float64) (originalReduced, originalRows []float64) {
	originalReduced = s.Scale(reduced)
	for j := range originalReduced {
		originalReduced[j] /= s.objective
	}
	return originalReduced, product(rows, s.row, 1/s.objective)
}

// ScaleObjective converts an objective value, a cutoff or an absolute gap to the scaled model.
func (s *Scaling) ScaleObjective(value float64) float64 { return value * s.objective }

// UnscaleObjective converts an objective value or a bound back.
func (s *Scaling) UnscaleObjective(value float64) float64 { return value / s.objective }
