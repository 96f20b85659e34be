package mip

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/model"
)

var inf = math.Inf(1)

// tolerance is how far the solver lets a value miss a bound, a row or a whole number. It must be no less than what the
// checker allows, or a proof could pass over a solution.
const tolerance = 1e-6

// form is the model that the solver works on: it minimises, its integers have whole bounds, and it has no
// semi-continuous variables. Its first columns are the user's. Stored nodes refer to its columns, so the way in which
// further ones are added is part of nodeVersion.
type form struct {
	model.Model
	userCols int
	switches []semiSwitch
	// integers lists the integer columns that are not fixed.
	integers []int32
	lattice  lattice.Lattice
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

func newForm(m *model.Model) *form {
	f := &form{Model: *m, userCols: m.NumCols()}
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
			f.Lower[j], f.Upper[j] = math.Ceil(f.Lower[j]-tolerance), math.Floor(f.Upper[j]+tolerance)
		}
		if t.Semi() {
			f.addSwitch(j)
		}
	}
	f.linkSwitches()
	f.liftTinyRows()
	for j, t := range f.Type {
		if t == model.Integer && f.Lower[j] < f.Upper[j] {
			f.integers = append(f.integers, int32(j))
		}
	}
	f.lattice = findLattice(&f.Model)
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

func (f *form) addSwitch(j int) {
	lower, upper := f.Lower[j], f.Upper[j]
	s := semiSwitch{col: j, k: f.NumCols(), sign: 1, near: lower, far: upper}
	switch {
	case lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1):
		f.Lower[j], f.Upper[j] = 0, 0
		return
	case lower > 0:
		f.Lower[j] = 0
	case upper < 0:
		f.Upper[j], s.sign, s.near, s.far = 0, -1, -upper, -lower
	default:
		return // Zero is within its bounds anyway.
	}
	most := 1.0
	if s.far > 1e4*s.near {
		most, s.far = inf, 2*s.near
	}
	f.switches = append(f.switches, s)
	f.Cost, f.Lower, f.Upper, f.Type = append(f.Cost, 0), append(f.Lower, 0), append(f.Upper, most), append(f.Type, model.Integer)
}

// linkSwitches adds the two rows of each switch.
func (f *form) linkSwitches() {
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

// liftTinyRows scales up the rows with coefficients so small that HiGHS would drop them, as far as their large ones allow.
func (f *form) liftTinyRows() {
	const dropped, roomy = 1e-9, 1e6
	if !slices.ContainsFunc(f.Value, func(a float64) bool { return math.Abs(a) <= dropped }) {
		return
	}
	least, most := slices.Repeat([]float64{inf}, f.NumRows()), make([]float64, f.NumRows())
	for p, i := range f.Index {
		least[i], most[i] = min(least[i], math.Abs(f.Value[p])), max(most[i], math.Abs(f.Value[p]))
	}
	f.Value, f.RowLower, f.RowUpper = slices.Clone(f.Value), slices.Clone(f.RowLower), slices.Clone(f.RowUpper)
	scale := slices.Repeat([]float64{1}, f.NumRows())
	for i := range scale {
		// A power of two changes no digit.
		if by := math.Exp2(math.Ceil(math.Log2(10 * dropped / least[i]))); least[i] <= dropped && most[i]*by <= roomy {
			scale[i], f.RowLower[i], f.RowUpper[i] = by, by*f.RowLower[i], by*f.RowUpper[i]
		}
	}
	for p, i := range f.Index {
		f.Value[p] *= scale[i]
	}
}

// point decodes a solution into a value for every column of the form.
func (f *form) point(solution []byte) ([]float64, error) {
	x, err := decodeSolution(solution, f.userCols)
	if err != nil {
		return nil, err
	}
	for _, s := range f.switches {
		x = append(x, min(max(math.Floor((s.sign*x[s.col]+tolerance)/s.near), 0), f.Upper[s.k]))
	}
	return x, nil
}

// box is a pair of bounds for every column.
type box struct{ lower, upper []float64 }

// box returns a fresh copy of the form's bounds, narrowed by the limits.
func (f *form) box(limits []limit) box {
	b := box{slices.Clone(f.Lower), slices.Clone(f.Upper)}
	for _, l := range limits {
		b.lower[l.Col], b.upper[l.Col] = max(b.lower[l.Col], l.Lower), min(b.upper[l.Col], l.Upper)
	}
	return b
}

// fix gives a column the one value of its range that is nearest to the given one.
func (b box) fix(j int32, value float64) {
	value = min(max(value, b.lower[j]), b.upper[j])
	b.lower[j], b.upper[j] = value, value
}

func (f *form) isInteger(j int32) bool { return f.Type[j] == model.Integer }

// within returns the model with a box for its bounds. It shares all else with the form.
func (f *form) within(b box) *model.Model {
	m := f.Model
	m.Lower, m.Upper = b.lower, b.upper
	return &m
}

// crossed reports whether some pair of bounds leaves no value.
func crossed(lower, upper []float64) bool {
	for j := range lower {
		if lower[j] > upper[j]+tolerance/10 || math.IsInf(lower[j], 1) || math.IsInf(upper[j], -1) {
			return true
		}
	}
	return false
}

// plainBound is the bound that the variables' own bounds give, without any row.
func (f *form) plainBound() float64 {
	bound := f.Offset
	for j, cost := range f.Cost {
		if cost != 0 {
			bound += min(cost*f.Lower[j], cost*f.Upper[j])
		}
	}
	if math.IsNaN(bound) {
		return -inf
	}
	return bound
}

// contains reports whether a node holds a solution.
func (f *form) contains(node, solution []byte) bool {
	limits, err := decodeNode(node, f.NumCols())
	if err != nil {
		return false
	}
	x, err := f.point(solution)
	return err == nil && !slices.ContainsFunc(limits, func(l limit) bool { return x[l.Col] < l.Lower-0.5 || x[l.Col] > l.Upper+0.5 })
}
