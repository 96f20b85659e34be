package simplex_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/simplex"
)

var inf = math.Inf(1)

// randomLP has small whole numbers, and so many ties, before its rows and columns are multiplied by powers of ten.
// Its rows pass through or near one point, some are multiples of others, and some cannot be met.
func randomLP(random *rand.Rand, size int) *model.Model {
	n, rows := 1+random.IntN(size), random.IntN(size)
	whole := func(most int) float64 { return float64(random.IntN(2*most+1) - most) }
	spread, density, openShare := random.IntN(3), min(1, 2*random.Float64()*4/float64(n)+0.05), random.Float64()
	scale := func() float64 { return math.Pow(10, whole(spread)) }
	m := &model.Model{Offset: whole(5), Type: make([]model.VarType, n)}
	point, colScale := make([]float64, n), make([]float64, n)
	for j := range n {
		point[j], colScale[j] = whole(3), scale()
		lower, upper := randomRange(random, point[j], openShare)
		m.Cost = append(m.Cost, whole(2)*colScale[j])
		m.Lower, m.Upper = append(m.Lower, lower/colScale[j]), append(m.Upper, upper/colScale[j])
	}
	byRows, row := model.Matrix{Start: []int32{0}}, make([]float64, n)
	for i := range rows {
		activity, rowScale, repeat := 0.0, scale(), i > 0 && random.IntN(10) == 0
		for j := range row {
			if !repeat {
				row[j] = 0
				if random.Float64() < density {
					row[j] = whole(4)
				}
			}
			if row[j] != 0 {
				activity += row[j] * point[j]
				byRows.Index, byRows.Value = append(byRows.Index, int32(j)), append(byRows.Value, row[j]*rowScale*colScale[j])
			}
		}
		if random.IntN(2*rows) == 0 {
			activity += whole(20)
		}
		lower, upper := randomRange(random, activity, 0.5)
		byRows.Start = append(byRows.Start, int32(len(byRows.Index)))
		m.RowLower, m.RowUpper = append(m.RowLower, lower*rowScale), append(m.RowUpper, upper*rowScale)
	}
	m.Matrix = byRows.Transpose(n)
	return m
}

func randomRange(random *rand.Rand, around, openShare float64) (lower, upper float64) {
	lower, upper = around-float64(random.IntN(3)), around+float64(random.IntN(3))
	if random.Float64() < openShare/2 {
		lower = -inf
	}
	if random.Float64() < openShare/2 {
		upper = inf
	}
	return lower, upper
}

// certify fails the test unless the LP's certificate shows that its status is right for the model.
func certify(t *testing.T, m *model.Model, lp *simplex.LP, status simplex.Status) {
	t.Helper()
	var v simplex.Vector
	x := make([]float64, m.NumCols())
	switch status {
	case simplex.Optimal:
		lp.Values(x)
		objective := m.Offset + checkPoint(t, m, x, 1)
		lp.Duals(&v)
		bound := m.Offset + lagrangian(m, m.Cost, v)
		if slack := 1e-6 * (1 + math.Abs(objective)); !(math.Abs(objective-bound) <= slack && math.Abs(objective-lp.Objective()) <= slack) {
			t.Fatalf("the point costs %v, the duals prove %v, and the LP says %v", objective, bound, lp.Objective())
		}
	case simplex.Infeasible:
		lp.FarkasRay(&v)
		if bound := lagrangian(m, make([]float64, m.NumCols()), v); !(bound > 0) {
			t.Fatalf("the Farkas ray gives %v", bound)
		}
	case simplex.Unbounded:
		lp.Values(x)
		checkPoint(t, m, x, 1)
		clear(x)
		lp.UnboundedRay(&v)
		for p, j := range v.Index {
			x[j] = v.Value[p]
		}
		if slope := checkPoint(t, m, x, 0); !(slope < 0) {
			t.Fatalf("the objective has the slope %v along the ray", slope)
		}
	default:
		t.Fatalf("the solve ended %v", status)
	}
}

// checkPoint returns the cost of x, which must meet the finite bounds and sides times the factor.
func checkPoint(t *testing.T, m *model.Model, x []float64, factor float64) (cost float64) {
	t.Helper()
	check := func(what string, k int, value, size, lower, upper float64) {
		t.Helper()
		if slack := 1e-6 + 1e-9*size; lower > -inf && value < factor*lower-slack || upper < inf && value > factor*upper+slack || math.IsNaN(value) {
			t.Fatalf("%s %d is %v, outside %v times [%v, %v]", what, k, value, factor, lower, upper)
		}
	}
	activity, size := make([]float64, m.NumRows()), make([]float64, m.NumRows())
	for j, value := range x {
		check("column", j, value, math.Abs(value), m.Lower[j], m.Upper[j])
		cost += m.Cost[j] * value
		index, entries := m.Line(j)
		for p, i := range index {
			activity[i] += entries[p] * value
			size[i] += math.Abs(entries[p] * value)
		}
	}
	for i, value := range activity {
		check("row", i, value, size[i], m.RowLower[i], m.RowUpper[i])
	}
	return cost
}

// lagrangian is the bound that multipliers give. A tiny term with an infinite bound counts as zero.
func lagrangian(m *model.Model, cost []float64, multipliers simplex.Vector) (bound float64) {
	term := func(factor, noise, lower, upper float64) float64 {
		if least := min(factor*lower, factor*upper); factor != 0 && (least > -inf || math.Abs(factor) > noise) {
			return least
		}
		return 0
	}
	y, noise := make([]float64, m.NumRows()), 1e-6
	for _, c := range cost {
		noise = max(noise, 1e-8*math.Abs(c))
	}
	for p, i := range multipliers.Index {
		y[i] = multipliers.Value[p]
		bound += term(y[i], noise, m.RowLower[i], m.RowUpper[i])
	}
	for j, reduced := range cost {
		size := math.Abs(reduced)
		index, entries := m.Line(j)
		for p, i := range index {
			reduced -= y[i] * entries[p]
			size += math.Abs(y[i] * entries[p])
		}
		bound += term(reduced, noise+1e-6*size, m.Lower[j], m.Upper[j])
	}
	return bound
}

// peer returns a HiGHS that has the model's relaxation, and runs its dual simplex without presolve.
func peer(tb testing.TB, m *model.Model) *highs.Solver {
	tb.Helper()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	solver, err := highs.New()
	if err != nil {
		tb.Fatal(err)
	}
	if err := solver.Reset(highs.Options{"presolve": "off", "solver": "simplex"}); err != nil {
		tb.Fatal(err)
	}
	if err := solver.PassRelaxation(m); err != nil {
		tb.Fatal(err)
	}
	return solver
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-6*(1+math.Abs(b)) }
