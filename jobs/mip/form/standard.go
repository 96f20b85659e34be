// Package form is the ground that all ways of solving a MIP share: the model in standard form, bound changes and their
// propagation, and nodes as they are stored and sent.
package form

import (
	"math"
	"slices"
	"sync"

	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/jobs/mip/scale"
	"github.com/coppice-solver/coppice/shared/model"
)

var inf = math.Inf(1)

const (
	// Tolerance is how far a solver lets a value miss a bound, a row or a whole number. It must be no less than what the
	// checker allows, or a proof could pass over a solution.
	Tolerance = 1e-6
	// Tight is a miss so far inside Tolerance that the checker still passes it after more rounding errors.
	Tight = Tolerance / 10
	// Noise is the most that floating-point error is taken to add to a number of about 1.
	Noise = 1e-9

	// widestSwitch is the greatest ratio of a semi-continuous variable's bounds for which a binary serves as its switch.
	// Beyond it, a binary within Tolerance of zero would let a value of some size through.
	widestSwitch = 1e4
)

// Standard is a model in standard form: it minimises, its integers have whole bounds, and it has no semi-continuous
// variables. Its first columns are the user's. Stored nodes refer to its columns, so the way in which further ones are
// added is part of nodeVersion. It never changes, so goroutines may share it.
//
// It is scaled, and so are all points, bounds and objectives in its terms. Integer columns keep their units.
type Standard struct {
	model.Model
	// Unscaled is the same model with the numbers as the user wrote them, for rational arithmetic.
	Unscaled *model.Model
	UserCols int
	// Integers lists the integer columns that are not fixed.
	Integers []int32
	Lattice  lattice.Lattice
	// Rows returns the matrix by rows, which it makes on the first call.
	Rows func() *model.Matrix

	switches []semiSwitch
	scaling  *scale.Scaling
}

// semiSwitch is the integer column k that makes the user's column x semi-continuous: near·k <= ±x <= far·k.
//
// Where the variable's range is narrow, k is binary and far is its outer bound. Otherwise far is 2·near and k is any
// whole number, since the ranges [near·k, 2·near·k] then cover all from near upwards. That needs no big M, and no
// outer bound at all, whereas HiGHS would cap the variable at 1e5.
type semiSwitch struct {
	col, k          int
	sign, near, far float64
}

// New brings a model into standard form. The model must not change afterwards.
func New(m *model.Model) *Standard {
	f := &Standard{Model: *m, UserCols: m.NumCols()}
	f.ColNames, f.RowNames, f.Maximize = nil, nil, false
	f.Cost, f.Lower, f.Upper, f.Type = slices.Clone(m.Cost), slices.Clone(m.Lower), slices.Clone(m.Upper), slices.Clone(m.Type)
	if m.Maximize {
		f.Offset = -f.Offset
		for j := range f.Cost {
			f.Cost[j] = -f.Cost[j]
		}
	}
	for j, t := range m.Type {
		f.Type[j] = model.Continuous
		if t.Integral() {
			f.Type[j] = model.Integer
			f.Lower[j], f.Upper[j] = math.Ceil(f.Lower[j]-Tolerance), math.Floor(f.Upper[j]+Tolerance)
		}
		if t.Semi() {
			f.addSwitch(j)
		}
	}
	f.linkSwitches()
	f.Unscaled = new(f.Model)
	f.scaling = scale.New(f.Unscaled)
	f.Model = *f.scaling.Model
	for j, t := range f.Type {
		if t == model.Integer && f.Lower[j] < f.Upper[j] {
			f.Integers = append(f.Integers, int32(j))
		}
	}
	// Scaled costs are no longer short decimals.
	steps := findLattice(f.Unscaled)
	f.Lattice = lattice.Lattice{Origin: f.ScaleObjective(steps.Origin), Step: f.ScaleObjective(steps.Step)}
	f.Rows = sync.OnceValue(func() *model.Matrix { return new(f.Transpose(f.NumRows())) })
	return f
}

// findLattice finds the step of an objective whose free columns are all integer.
func findLattice(m *model.Model) lattice.Lattice {
	origin, costs := m.Offset, []float64(nil)
	for j, cost := range m.Cost {
		switch {
		case cost == 0:
		case m.Lower[j] == m.Upper[j]:
			origin += cost * m.Lower[j]
		case m.Type[j] != model.Integer:
			return lattice.Lattice{}
		default:
			costs = append(costs, cost)
		}
	}
	return lattice.Lattice{Origin: origin, Step: lattice.StepOf(costs)}
}

func (f *Standard) addSwitch(j int) {
	lower, upper := f.Lower[j], f.Upper[j]
	s := semiSwitch{col: j, k: f.NumCols(), sign: 1, near: lower, far: upper}
	switch {
	case lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1):
		f.Lower[j], f.Upper[j] = 0, 0
		return
	case lower > 0:
		f.Lower[j] = 0
	case upper < 0:
		f.Upper[j] = 0
		s.sign, s.near, s.far = -1, -upper, -lower
	default:
		return // Zero is within its bounds anyway.
	}
	most := 1.0
	if s.far > widestSwitch*s.near {
		most = inf
		s.far = 2 * s.near
	}
	f.switches = append(f.switches, s)
	f.Cost, f.Lower, f.Upper, f.Type = append(f.Cost, 0), append(f.Lower, 0), append(f.Upper, most), append(f.Type, model.Integer)
}

// linkSwitches adds the two rows of each switch.
func (f *Standard) linkSwitches() {
	if len(f.switches) == 0 {
		return
	}
	rows := f.Transpose(f.NumRows())
	f.RowLower, f.RowUpper = slices.Clone(f.RowLower), slices.Clone(f.RowUpper)
	for _, s := range f.switches {
		for _, factor := range []float64{s.near, s.far} {
			rows.Index, rows.Value = append(rows.Index, int32(s.col), int32(s.k)), append(rows.Value, s.sign, -factor)
			rows.Start = append(rows.Start, int32(len(rows.Index)))
		}
		f.RowLower, f.RowUpper = append(f.RowLower, 0, -inf), append(f.RowUpper, inf, 0)
	}
	f.Matrix = rows.Transpose(f.NumCols())
}

// Extend makes a point of the values of the user's columns.
func (f *Standard) Extend(x []float64) []float64 {
	for _, s := range f.switches {
		x = append(x, min(max(math.Floor((s.sign*x[s.col]+Tolerance)/s.near), 0), f.Upper[s.k]))
	}
	return f.scaling.Scale(x)
}

// UserValues undoes Extend.
func (f *Standard) UserValues(x []float64) []float64 { return f.scaling.Unscale(x[:f.UserCols]) }

// ScaleObjective converts a value of the user's minimised objective to the standard form's.
func (f *Standard) ScaleObjective(value float64) float64 { return f.scaling.ScaleObjective(value) }

// UnscaleObjective undoes ScaleObjective. Neither rounds.
func (f *Standard) UnscaleObjective(value float64) float64 { return f.scaling.UnscaleObjective(value) }

// IsInteger reports whether a column takes whole numbers only.
func (f *Standard) IsInteger(j int32) bool { return f.Type[j] == model.Integer }

// Fractional reports whether a value is too far from a whole number to pass for one.
func Fractional(value float64) bool { return math.Abs(value-math.Round(value)) > Tolerance }

// WithoutObjective returns a model in which every solution is optimal.
func WithoutObjective(m *model.Model) *model.Model {
	plain := *m
	plain.Cost, plain.Offset = make([]float64, m.NumCols()), 0
	return &plain
}
