// Package tableau is a dual simplex method for small LPs, made for a depth-first tree.
//
// On such an LP HiGHS spends far longer on preparing and checking a solve than on its few pivots. Here each node owns a
// dense tableau, copied from its parent's without the columns and rows that its bounds have settled. So tableaus
// shrink with depth, backtracking is free, and rounding errors build up only along one path.
//
// A tableau is never trusted. Its duals are multiplied out against the model's own rows, which gives a valid bound
// whatever they are (Neumaier and Shcherbina, 2004).
package tableau

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/dualbound"
	"github.com/coppice-solver/coppice/shared/model"
)

var inf = math.Inf(1)

// Problem is an LP that minimises. Its variables are the model's columns, and then the activities of its rows.
// It holds scratch space for its tableaus, so one goroutine uses them all.
type Problem struct {
	model *model.Model
	rows  model.Matrix
	// unit has the power of two that one step of each variable in a tableau stands for.
	unit []float64
	// costScale is the size of a typical cost in a tableau.
	costScale float64
	// unbounded lists the columns with a bound that is missing or vast. The implied bounds hold for all points below the cutoff.
	unbounded                  []int32
	impliedLower, impliedUpper []float64
	cutoff                     float64
	// Work counts the tableau entries that have been touched: a clock that costs nothing to read.
	Work int64

	random       *rand.Rand
	moves        [][2]int
	nonzero      []int32
	candidates   []candidate
	proof        dualbound.Proof
	lower, upper []float64
}

// NewProblem keeps the model, which must not change. Its tableaus must stay within its bounds.
func NewProblem(m *model.Model) *Problem {
	p := &Problem{model: m, rows: m.Transpose(m.NumRows())}
	p.random = rand.New(rand.NewPCG(0, 0))
	p.scale()
	for j := range m.NumCols() {
		if m.Lower[j] <= -vast || m.Upper[j] >= vast {
			p.unbounded = append(p.unbounded, int32(j))
		}
	}
	p.Confine(inf)
	logs, count := 0.0, 0.0
	for j, cost := range m.Cost {
		if cost != 0 {
			logs, count = logs+math.Log(math.Abs(cost*p.unit[j])), count+1
		}
	}
	p.costScale = math.Exp(logs / max(count, 1))
	return p
}

// scale brings each row's largest entry near 1, and then that of each continuous column. Integers set the scale of the
// rows that have any, and keep their own.
func (p *Problem) scale() {
	m, n := p.model, p.model.NumCols()
	p.unit = slices.Repeat([]float64{1}, n+m.NumRows())
	power := func(size float64) float64 { return math.Exp2(math.Round(math.Log2(size))) }
	for pass := range 2 {
		for i := range m.NumRows() {
			index, entries := p.rows.Line(i)
			largest, ofIntegers := 0.0, 0.0
			for k, j := range index {
				size := math.Abs(entries[k]) * p.unit[j]
				largest = max(largest, size)
				if m.Type[j] == model.Integer {
					ofIntegers = max(ofIntegers, size)
				}
			}
			if pass == 0 && ofIntegers > 0 {
				largest = ofIntegers
			}
			if largest > 0 {
				p.unit[n+i] = power(largest)
			}
		}
		for j := range n {
			index, entries := m.Line(j)
			largest := 0.0
			for k, i := range index {
				largest = max(largest, math.Abs(entries[k])/p.unit[n+int(i)])
			}
			if largest > 0 && m.Type[j] != model.Integer {
				p.unit[j] = 1 / power(largest)
			}
		}
	}
}

// bounds returns a variable's range in tableau units.
func (p *Problem) bounds(v int32, lower, upper []float64) (float64, float64) {
	if i := int(v) - len(lower); i >= 0 {
		return p.model.RowLower[i] / p.unit[v], p.model.RowUpper[i] / p.unit[v]
	}
	return lower[v] / p.unit[v], upper[v] / p.unit[v]
}

// narrow brings a column's variable within the given bounds, and reports whether that changed it.
func (p *Problem) narrow(v *variable, lower, upper []float64) bool {
	// Only integers change, and their unit is 1.
	if p.model.Type[v.id] != model.Integer || lower[v.id] <= v.lower && upper[v.id] >= v.upper {
		return false
	}
	v.lower, v.upper = max(v.lower, lower[v.id]), min(v.upper, upper[v.id])
	return true
}

// redundant reports whether the bounds alone keep a row within its range.
func (p *Problem) redundant(i int, lower, upper []float64) bool {
	from, to := p.model.RowLower[i], p.model.RowUpper[i]
	if from > -inf && to < inf {
		return false // Hardly ever, so not worth the look.
	}
	index, entries := p.rows.Line(i)
	p.Work += int64(len(index))
	if from == -inf {
		lower, upper = upper, lower
	}
	worst := 0.0
	for k, j := range index {
		if a := entries[k]; a > 0 {
			worst += a * lower[j]
		} else {
			worst += a * upper[j]
		}
	}
	return worst >= from && worst <= to
}
