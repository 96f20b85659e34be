package highs

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/shared/model"
)

func solverWith(t *testing.T, m *model.Model) *Solver {
	t.Helper()
	s, err := New()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	if err := s.Pass(m); err != nil {
		t.Fatal(err)
	}
	return s
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-6) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

// small is: minimise 10 - 5x - 4y subject to 6x + 4y <= 24 and x + 2y <= 6.
// Its relaxation has the optimum -11 at (3, 1.5); in integers it is -10 at (4, 0).
func small(t model.VarType) *model.Model {
	return &model.Model{
		Offset: 10, Cost: []float64{-5, -4}, Lower: []float64{0, 0}, Upper: []float64{inf, inf}, Type: []model.VarType{t, t},
		RowLower: []float64{-inf, -inf}, RowUpper: []float64{24, 6},
		Matrix: model.Matrix{Start: []int32{0, 2, 4}, Index: []int32{0, 1, 0, 1}, Value: []float64{6, 1, 4, 2}},
	}
}

// knapsacks has several tight rows, so that HiGHS must branch.
func knapsacks(cols, rows int) *model.Model {
	random := rand.New(rand.NewPCG(1, 2))
	m := &model.Model{Matrix: model.Matrix{Start: []int32{0}}, RowLower: slices.Repeat([]float64{-inf}, rows), RowUpper: make([]float64, rows)}
	for range cols {
		profit := float64(random.IntN(200))
		for i := range rows {
			weight := float64(1 + random.IntN(1000))
			m.Index, m.Value = append(m.Index, int32(i)), append(m.Value, weight)
			m.RowUpper[i] += math.Floor(weight / 2)
			profit += math.Floor(weight / float64(rows))
		}
		m.Start = append(m.Start, int32(len(m.Index)))
		m.Cost, m.Lower, m.Upper, m.Type = append(m.Cost, -profit), append(m.Lower, 0), append(m.Upper, 1), append(m.Type, model.Integer)
	}
	return m
}

func TestMIP(t *testing.T) {
	s := solverWith(t, small(model.Integer))
	if status := s.Run(0, Callbacks{}); status != Optimal || !s.Feasible() {
		t.Fatalf("status %d", status)
	}
	near(t, "objective", s.Objective(), -10)
	near(t, "bound", s.dualBound(), -10)
	near(t, "x", s.Solution()[0], 4)
}

func TestLPRestartsWarm(t *testing.T) {
	s := solverWith(t, small(model.Continuous))
	solve := func(what string, change error, want float64) {
		t.Helper()
		if status := s.Run(0, Callbacks{}); change != nil || status != Optimal {
			t.Fatalf("%s: error %v, status %d", what, change, status)
		}
		near(t, what, s.Objective(), want)
	}
	solve("first solve", s.Set("presolve", "off"), -11)
	_, duals := s.Duals()
	near(t, "dual of the first row", duals[0], -0.75)
	if bound := s.dualBound(); !math.IsInf(bound, -1) {
		t.Errorf("an LP has the MIP bound %v", bound)
	}
	first := s.Basis()
	solve("after a bound change", s.SetBounds(1, 2, inf), -8)
	if err := s.SetAllBounds([]float64{0, 0}, []float64{inf, inf}); err != nil {
		t.Fatal(err)
	}
	solve("from the first basis", s.SetBasis(first), -11)
	if s.Iterations() != 0 {
		t.Errorf("%d iterations from an optimal basis", s.Iterations())
	}
	solve("with a new row", s.AddRows([]float64{-inf}, []float64{4}, model.Matrix{Start: []int32{0, 2}, Index: []int32{0, 1}, Value: []float64{1, 1}}), -10)
	solve("with a new column", s.AddColumns([]float64{-1}, []float64{0}, []float64{3}, model.Matrix{Start: []int32{0, 0}}), -13)
	solve("with another cost", s.SetCost(2, -2), -16)
	solve("with other bounds", s.SetSomeBounds([]int32{2}, []float64{0}, []float64{1}), -12)
	solve("without that column", s.DeleteColumns([]int32{2}), -10)
}

func TestModelComesBackAsPassed(t *testing.T) {
	want := small(model.Integer)
	want.Maximize = true
	got := solverWith(t, want).Model()
	if !got.Maximize || got.Offset != 10 || !slices.Equal(got.Type, want.Type) || !slices.Equal(got.Start, want.Start) ||
		!slices.Equal(got.Value, want.Value) || !slices.Equal(got.Upper, want.Upper) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestPresolveAndPostsolve(t *testing.T) {
	m := knapsacks(12, 3)
	m.Lower[0], m.Upper[1] = 1, 0
	whole := solverWith(t, m)
	whole.Run(0, Callbacks{})

	s := solverWith(t, m)
	reduced, _, err := s.Presolve()
	if err != nil || reduced.NumCols() > 10 {
		t.Fatalf("presolve left %+v, error %v", reduced, err)
	}
	inner := solverWith(t, reduced)
	inner.Run(0, Callbacks{})
	near(t, "reduced optimum", inner.Objective(), whole.Objective())
	x, err := s.Postsolve(inner.Solution())
	if err != nil {
		t.Fatal(err)
	}
	objective := 0.0
	for j, value := range x {
		objective += m.Cost[j] * value
	}
	near(t, "objective after postsolve", objective, whole.Objective())
}

func TestCallbacks(t *testing.T) {
	m := knapsacks(18, 3)
	s := solverWith(t, m)
	var best []float64
	optimum := inf
	bound := -inf
	status := s.Run(0, Callbacks{
		Improved: func(objective float64, x []float64) { optimum, best = objective, x },
		Poll:     func(state MIPState) bool { bound = state.DualBound; return false },
	})
	if status != Optimal || len(best) != m.NumCols() {
		t.Fatalf("status %d with %d values", status, len(best))
	}
	near(t, "last reported objective", optimum, s.Objective())
	if bound > optimum+1e-6 || bound < 1.1*optimum {
		t.Errorf("last reported bound %v for the optimum %v", bound, optimum)
	}

	// Stopping as soon as the supplied optimum is the incumbent shows both that it was taken and that the run stops.
	s = solverWith(t, m)
	supplied := false
	status = s.Run(0, Callbacks{
		Supply: func() []float64 { supplied = true; return best },
		Poll:   func(MIPState) bool { return supplied },
	})
	if status != Interrupted {
		t.Fatalf("status %d, want interrupted", status)
	}
	near(t, "objective of the interrupted run", s.Objective(), optimum)
	if status := s.Run(0, Callbacks{Poll: func(MIPState) bool { return false }}); status != Optimal {
		t.Errorf("the run after an interrupted one has status %d", status)
	}

	if err := s.PassRelaxation(m); err != nil {
		t.Fatal(err)
	}
	if status := s.Run(0, Callbacks{Pivot: func() bool { return true }}); status != Interrupted {
		t.Errorf("an interrupted LP has status %d", status)
	}
}

func TestUnknownOptionIsRefused(t *testing.T) {
	if err := solverWith(t, small(model.Integer)).Set("no_such_option", "1"); err == nil {
		t.Error("no error")
	}
}

func TestUnusableLibrariesGetAdvice(t *testing.T) {
	junk := filepath.Join(t.TempDir(), "libhighs.so")
	if err := os.WriteFile(junk, []byte("text"), 0o600); err != nil {
		t.Fatal(err)
	}
	_, missing := loadFirst([]string{junk + ".1", junk + ".2"})
	_, broken := loadFirst([]string{junk})
	_, old := admit([]int32{1, 9, 7}, 4)
	_, wide := admit([]int32{1, 15, 1}, 8)
	for want, err := range map[string]error{
		"not installed: run `coppice setup`": missing, junk + " does not load": broken,
		"1.9.7, and Coppice needs 1.15.1": old, "HIGHSINT64=OFF": wide,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := admit([]int32{2, 0, 0}, 4); err != nil {
		t.Errorf("a newer library is refused: %v", err)
	}
}

func TestTheBarrierEndsAtABasisInPlainStatuses(t *testing.T) {
	m := small(model.Continuous)
	m.Upper[0] = 2
	// The optimum is (2, 2), where only the second row binds. The third column is free, and in no row.
	m.Cost, m.Lower, m.Upper = append(m.Cost, 0, 1), append(m.Lower, -inf, 0), append(m.Upper, inf, inf)
	m.Type, m.Start = append(m.Type, model.Continuous, model.Continuous), append(m.Start, 4, 4)
	want := Basis{Cols: []BasisStatus{AtUpper, Basic, Free, AtLower}, Rows: []BasisStatus{Basic, AtUpper}}
	s := solverWith(t, m)
	status, err := s.RunBarrier(0, nil)
	if got := s.Basis(); err != nil || status != Optimal || !got.Complete() || !reflect.DeepEqual(got, want) {
		t.Fatalf("status %d, error %v, basis %v, want %v", status, err, got, want)
	}
	s = solverWith(t, m)
	if err := s.SetBasis(want); err != nil || s.Run(0, Callbacks{}) != Optimal || s.Iterations() != 0 {
		t.Errorf("%d iterations from the optimal basis, error %v", s.Iterations(), err)
	}
}

func TestTheBarrierLeavesLittleForTheSimplexMethodAndCanBeStopped(t *testing.T) {
	s := solverWith(t, small(model.Continuous))
	if err := s.PassRelaxation(knapsacks(200, 30)); err != nil {
		t.Fatal(err)
	}
	if status, err := s.RunBarrier(0, func() bool { return true }); err != nil || status != Interrupted {
		t.Errorf("status %d, error %v", status, err)
	}
	var steps int32
	status, err := s.RunBarrier(0, nil)
	c.getIntInfoValue(s.h, "ipm_iteration_count", &steps)
	if err != nil || status != Optimal || steps == 0 || !s.Basis().Complete() {
		t.Fatalf("status %d after %d steps, error %v", status, steps, err)
	}
	if s.Run(0, Callbacks{}) != Optimal || s.Iterations() != 0 {
		t.Errorf("%d iterations after crossover", s.Iterations())
	}
}

func TestAWarningIsPassedOnOnce(t *testing.T) {
	var heard []string
	OnWarning(func(text string) { heard = append(heard, text) })
	defer OnWarning(nil)
	s, m := solverWith(t, small(model.Integer)), small(model.Integer)
	for _, dropped := range []float64{1e-12, 2e-12} {
		m.Value[0] = dropped
		if result, err := s.SolveMIP(m, inf, MIP{}); err != nil || !result.Finished() {
			t.Fatalf("got %+v, error %v", result, err)
		}
	}
	if len(heard) != 1 || !strings.Contains(heard[0], "1e-12") {
		t.Errorf("heard %q", heard)
	}
}
