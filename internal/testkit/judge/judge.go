// Package judge draws small models whose answers are known, for testing solvers against. It finds the answers by
// enumeration in rational arithmetic, and shares no code with any solver.
//
// Each float of a model stands for the shortest decimal that reads back as it, so 0.1 is one tenth. No tolerance
// applies: a solver that allows 1e-6 may find a better point than the judge, but must never exclude the judge's.
package judge

import (
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/coppice-solver/coppice/shared/model"
)

// Status is what holds for a model, in the words of a job's result.
type Status string

// The statuses.
const (
	Optimal    Status = "optimal"
	Infeasible Status = "infeasible"
	Unbounded  Status = "unbounded"
)

// Answer is the truth about a model.
type Answer struct {
	Status Status
	// Exact is the optimum in the model's own sense, with its offset, and Optimum is the nearest float. Both are
	// set only with Optimal.
	Exact   *big.Rat
	Optimum float64
	// Point is an optimal point, or any solution of an unbounded model, rounded to the nearest floats.
	Point []float64
}

// Solve finds the answer to a model of a few columns. It returns false if that takes more than maxLPs linear programs.
func Solve(m *model.Model, maxLPs int) (Answer, bool) {
	var semi []int
	e := enumeration{lpsLeft: maxLPs}
	for j, t := range m.Type {
		if t.Semi() {
			semi = append(semi, j)
		}
		if t.Integral() {
			e.integers = append(e.integers, j)
		}
	}
	cost := decimals(m.Cost)
	objective := wholeMultiple(cost)
	if m.Maximize {
		objective = negated(objective)
	}
	rows, divisible := rowInequalities(m)
	if !divisible {
		return Answer{Status: Infeasible}, true
	}
	for zeros := range 1 << len(semi) {
		lower, upper := slices.Clone(m.Lower), slices.Clone(m.Upper)
		for k, j := range semi {
			if zeros>>k&1 == 1 {
				lower[j], upper[j] = 0, 0
			}
		}
		p := program{objective: objective, rows: slices.Concat(rows, boundInequalities(lower, upper))}
		point := e.search(p)
		if e.lpsLeft < 0 {
			return Answer{}, false
		}
		if point != nil {
			return Answer{Status: Unbounded, Point: floats(point)}, true
		}
	}
	if e.best.point == nil {
		return Answer{Status: Infeasible}, true
	}
	total := decimal(m.Offset)
	for j, value := range e.best.point {
		total.Add(total, new(big.Rat).Mul(cost[j], value))
	}
	optimum, _ := total.Float64()
	return Answer{Status: Optimal, Exact: total, Optimum: optimum, Point: floats(e.best.point)}, true
}

// enumeration gives the integer columns their values one after the other.
type enumeration struct {
	integers []int
	lpsLeft  int
	best     outcome
}

// search improves the best point, or returns a solution that shows the program to be unbounded. With rational data,
// a program whose relaxation is unbounded is itself unbounded as soon as it has a solution (Meyer, 1974).
func (e *enumeration) search(p program) []*big.Rat {
	fixed := make([]*big.Int, len(p.objective))
	if e.visit(p, fixed, 0) != Unbounded {
		return nil
	}
	p.objective = wholeMultiple(decimals(make([]float64, len(fixed))))
	anyPoint := enumeration{integers: e.integers, lpsLeft: e.lpsLeft}
	anyPoint.visit(p, fixed, 0)
	e.lpsLeft = anyPoint.lpsLeft
	return anyPoint.best.point
}

// visit tries the values of the next integer column, outwards from its value in the relaxation. The relaxation's
// optimum is convex in that value, so a direction ends at the first value that leaves nothing better than the best
// point. For such a value visit returns Infeasible.
func (e *enumeration) visit(p program, fixed []*big.Int, depth int) Status {
	e.lpsLeft--
	if e.lpsLeft < 0 {
		return Infeasible
	}
	relaxed := p.solve(fixed)
	switch {
	case relaxed.status != Optimal:
		return relaxed.status
	case !e.improvedBy(relaxed):
		return Infeasible
	case !slices.ContainsFunc(e.integers, func(j int) bool { return !relaxed.point[j].IsInt() }):
		e.best = relaxed
		return Optimal
	}
	j := e.integers[depth]
	floor := new(big.Int).Div(relaxed.point[j].Num(), relaxed.point[j].Denom())
	down, up := true, true
	for step := int64(0); (down || up) && e.improvedBy(relaxed); step++ {
		if down {
			fixed[j] = new(big.Int).Sub(floor, big.NewInt(step))
			down = e.visit(p, fixed, depth+1) != Infeasible
		}
		if up {
			fixed[j] = new(big.Int).Add(floor, big.NewInt(step+1))
			up = e.visit(p, fixed, depth+1) != Infeasible
		}
	}
	fixed[j] = nil
	return Optimal
}

func (e *enumeration) improvedBy(o outcome) bool {
	return e.best.point == nil || o.value.Cmp(e.best.value) < 0
}

// rowInequalities returns the rows of a model. It also reports whether each equation in integers alone has a side
// that the greatest common divisor of its coefficients divides; if not, enumeration might never end.
func rowInequalities(m *model.Model) (rows []inequality, divisible bool) {
	byRow := m.Transpose(m.NumRows())
	for i := range m.NumRows() {
		dense := make([]float64, m.NumCols())
		index, value := byRow.Line(i)
		integral := true
		for p, j := range index {
			dense[j] = value[p]
			integral = integral && m.Type[j].Integral()
		}
		sides := between(dense, m.RowLower[i], m.RowUpper[i])
		if integral && m.RowLower[i] == m.RowUpper[i] && !sides[0].divisible() {
			return nil, false
		}
		rows = append(rows, sides...)
	}
	return rows, true
}

func boundInequalities(lower, upper []float64) (rows []inequality) {
	for j := range lower {
		unit := make([]float64, len(lower))
		unit[j] = 1
		rows = append(rows, between(unit, lower[j], upper[j])...)
	}
	return rows
}

// between returns an inequality for each finite side of lower <= dense·x <= upper.
func between(dense []float64, lower, upper float64) (rows []inequality) {
	if !math.IsInf(upper, 0) {
		rows = append(rows, wholeMultiple(decimals(append(slices.Clip(dense), upper))))
	}
	if !math.IsInf(lower, 0) {
		rows = append(rows, negated(wholeMultiple(decimals(append(slices.Clip(dense), lower)))))
	}
	return rows
}

func decimal(value float64) *big.Rat {
	if value == float64(int32(value)) {
		return new(big.Rat).SetInt64(int64(value))
	}
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(value, 'e', -1, 64))
	return r
}

func decimals(values []float64) []*big.Rat {
	out := make([]*big.Rat, len(values))
	for k, value := range values {
		out[k] = decimal(value)
	}
	return out
}

func floats(values []*big.Rat) []float64 {
	out := make([]float64, len(values))
	for k, value := range values {
		out[k], _ = value.Float64()
	}
	return out
}

// wholeMultiple multiplies values by a positive number that makes them all whole.
func wholeMultiple(values []*big.Rat) []*big.Int {
	factor := big.NewInt(1)
	for _, value := range values {
		if !value.IsInt() && new(big.Int).Rem(factor, value.Denom()).Sign() != 0 {
			factor.Mul(factor, value.Denom())
		}
	}
	out := make([]*big.Int, len(values))
	for k, value := range values {
		out[k] = new(big.Int).Mul(value.Num(), factor)
		if !value.IsInt() {
			out[k].Quo(out[k], value.Denom())
		}
	}
	return out
}

func negated(values []*big.Int) []*big.Int {
	out := make([]*big.Int, len(values))
	for k, value := range values {
		out[k] = new(big.Int).Neg(value)
	}
	return out
}
