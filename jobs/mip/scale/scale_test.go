package scale_test

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/judge"
	"github.com/coppice-solver/coppice/jobs/mip/scale"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
)

// solve runs HiGHS on a model as it is, and returns the objective in the model's sense.
func solve(t *testing.T, m *model.Model) highs.MIPResult {
	t.Helper()
	solver, err := highs.New()
	if err != nil {
		t.Fatal(err)
	}
	defer solver.Close()
	sense, minimised := 1.0, *m
	if m.Maximize {
		sense = -1
	}
	minimised.Maximize, minimised.Offset, minimised.Cost = false, sense*m.Offset, nil
	for _, cost := range m.Cost {
		minimised.Cost = append(minimised.Cost, sense*cost)
	}
	result, err := solver.SolveMIP(&minimised, math.Inf(1), highs.MIP{TimeLimit: testkit.Deadline})
	if err != nil {
		t.Fatal(err)
	}
	result.Objective *= sense
	return result
}

// evaluate returns the objective at a point and the rows' activities.
func evaluate(m *model.Model, x []float64) (objective float64, activities []float64) {
	objective, activities = m.Offset, make([]float64, m.NumRows())
	for j, value := range x {
		objective += m.Cost[j] * value
		index, entries := m.Line(j)
		for p, i := range index {
			activities[i] += entries[p] * value
		}
	}
	return objective, activities
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-6*max(1, math.Abs(b)) }

func TestHiGHSIsRightOnceScaled(t *testing.T) {
	mended := []string{"small-cost", "small-cost-among-large", "small-coefficient", "tiny-row", "scaled-rows", "costly-trace", "narrow-column", "weak-ray"}
	traps := slices.DeleteFunc(judge.Traps(t), func(trap judge.Trap) bool { return !slices.Contains(mended, trap.Model.Name) })
	for text, optimum := range map[string]float64{
		"min\n 1e9 y - 1e-9 x\nst\n x - y <= 1e12\nbinary\n y":                         -1000,
		"max\n 1e-12 x + 2e-12 y\nst\n 1e-12 x + 3e-12 y <= 7\nbounds\n x <= 1e12":     5,
		"max\n z\nst\n z - 1e-10 x <= 0\n x <= 3e10\ngeneral\n z":                      3,
		"min\n y\nst\n 1e-10 x + y >= 5\nbounds\n x <= 2e10\n y <= 9\ngeneral\n x":     3,
		"min\n 1e7 x\nst\n x >= 1e-7\nbounds\n 3e-7 <= x <= 9e-7\nsemi-continuous\n x": 3,
	} {
		m := judge.Parse(t, text)
		m.Name = text
		traps = append(traps, judge.Trap{Model: m, Status: judge.Optimal, Optimum: optimum})
	}
	for _, trap := range traps {
		m, s := trap.Model, scale.New(trap.Model)
		result := solve(t, s.Model)
		if trap.Status == judge.Unbounded {
			if result.Status != highs.Unbounded && result.Status != highs.UnboundedOrInfeasible {
				t.Errorf("%s: got the status %d", m.Name, result.Status)
			}
			continue
		}
		if result.Status != highs.Optimal {
			t.Errorf("%s: got the status %d", m.Name, result.Status)
			continue
		}
		objective, activities := evaluate(m, s.Unscale(result.X[:m.NumCols()]))
		if !near(objective, trap.Optimum) || !near(s.UnscaleObjective(result.Objective), trap.Optimum) {
			t.Errorf("%s: got %v, want %v", m.Name, objective, trap.Optimum)
		}
		for i, value := range activities {
			if max(m.RowLower[i]-value, value-m.RowUpper[i]) > 1e-6+1e-15*math.Abs(value) {
				t.Errorf("%s: row %d is %v", m.Name, i, value)
			}
		}
	}
}

func TestScalingKeepsEveryBit(t *testing.T) {
	scaled := 0
	for _, family := range []judge.Family{judge.WideRange, judge.LargeBounds, judge.ExtremeCosts} {
		for seed := range 100 {
			c := judge.Draw(family, seed)
			before := c.Model.Encode()
			s := scale.New(c.Model)
			if s.Model == c.Model || c.Point == nil {
				continue
			}
			scaled++
			x := s.Scale(c.Point)
			want, wantRows := evaluate(c.Model, c.Point)
			got, gotRows := evaluate(s.Model, x)
			if s.Model.Validate() != nil || got != s.ScaleObjective(want) || !slices.Equal(s.Unscale(x), c.Point) || !slices.Equal(s.UnscaleRay(x), c.Point) {
				t.Fatalf("%s: the point %v with the objective %v became %v with %v", c.Model.Name, c.Point, want, x, got)
			}
			for i, value := range wantRows {
				if value != 0 && (s.Model.RowLower[i]/gotRows[i] != c.Model.RowLower[i]/value || s.Model.RowUpper[i]/gotRows[i] != c.Model.RowUpper[i]/value) {
					t.Fatalf("%s: row %d and its sides are scaled differently", c.Model.Name, i)
				}
			}
			for j, kind := range c.Model.Type {
				lost := s.Model.Cost[j] != 0 && math.Abs(s.Model.Cost[j]) <= 1e-7
				if (lost && !kind.Integral()) || (kind.Integral() && x[j] != c.Point[j]) {
					t.Fatalf("%s: column %d has the cost %v and the value %v", c.Model.Name, j, s.Model.Cost[j], x[j])
				}
			}
			if !slices.Equal(before, c.Model.Encode()) {
				t.Fatalf("%s was changed", c.Model.Name)
			}
		}
	}
	if scaled < 100 {
		t.Errorf("only %d models were scaled", scaled)
	}
}

func TestDualsAndStrayValuesComeBack(t *testing.T) {
	m := judge.Parse(t, "min\n 2e-18 x + 5e-8 y\nst\n 1e-18 x + 1e-8 y >= 3e-8")
	s := scale.New(m)
	solver, err := highs.New()
	if err != nil {
		t.Fatal(err)
	}
	defer solver.Close()
	if err := solver.PassRelaxation(s.Model); err != nil || solver.Run(0, highs.Callbacks{}) != highs.Optimal {
		t.Fatal("HiGHS does not solve the model", err)
	}
	reduced, rows := s.UnscaleDuals(solver.Duals())
	if !near(rows[0], 2) || !near(reduced[1]/3e-8, 1) {
		t.Errorf("the reduced costs are %v and the duals %v", reduced, rows)
	}
	if x := s.Unscale([]float64{-1e-7, 0}); x[0] != 0 {
		t.Errorf("a value within the solver's tolerance of 0 came back as %v", x[0])
	}
}

func TestWellScaledModelsAreLeftAlone(t *testing.T) {
	for _, family := range []judge.Family{judge.EveryShape, judge.Presolve, judge.SemiContinuous} {
		for seed := range 50 {
			if m := judge.Draw(family, seed).Model; scale.New(m).Model != m {
				t.Errorf("%s was scaled", m.Name)
			}
		}
	}
}

func TestMostPublicModelsAreLeftAlone(t *testing.T) {
	list, err := os.ReadFile(testkit.Instances(t, "mip", "easy.test"))
	if err != nil {
		t.Fatal(err)
	}
	var scaled []string
	for file := range strings.FieldsSeq(string(list)) {
		if m := judge.ReadFile(t, testkit.Instances(t, "mip", file)); scale.New(m).Model != m {
			scaled = append(scaled, file)
		}
	}
	if len(scaled) > 3 {
		t.Errorf("these were scaled: %v", scaled)
	}
}
