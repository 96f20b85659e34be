package presolve

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/judge"
	"github.com/coppice-solver/coppice/shared/model"
)

// parse reads LP text that minimises, with semicolons for the ends of lines.
func parse(t *testing.T, text string) *model.Model {
	t.Helper()
	m, err := model.Read("case.lp", strings.NewReader("Minimize\n"+strings.ReplaceAll(text, ";", "\n")+"\nEnd\n"))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestSmallModelsAreReducedAsFarAsIsSafe(t *testing.T) {
	const infeasible = -1
	for _, c := range []struct {
		name, text string
		columns    int
	}{
		{"decimals that add up", "x + y; st; 0.1 x + 0.2 y = 0.3; Binaries; x y", 0},
		{"thirds that nearly do", "x + y; st; 0.333333333333 x + 0.666666666666 y = 1; Binaries; x y", 0},
		{"a tiny row", "x; st; 1e-12 x >= 5e-12", 0},
		{"a tiny row that fails", "x; st; 1e-12 x >= 5e-12; Bounds; x <= 4", infeasible},
		{"a tiny cost", "-1e-12 x + y; st; x - 1e13 y <= 5e13; Binaries; y", 0},
		{"a narrow column", "-8e9 x; st; x + y <= 4; Bounds; x <= 4e-7", 0},
		{"a trickle through a big M", "x + 300 y; st; x - 1e10 y <= 0; x >= 0.001; Binaries; y", 0},
		{"large sides", "2 x + y; st; 71 x + 42 y = 63063822598; 59 x + 80 y = 85441824486; Generals; x y", 0},
		{"a large side that is off by one", "x; st; 2 x + 4 y = 63063822599; Generals; x y", infeasible},
		{"rows at different scales", "x; st; 8.95 x = 5369.6287361; 20000000 x = 11999170360", 0},
		{"a small column that is the rest of a large one", "-3 x - 2e-5 y; st; 3 x + 2 z <= 6; x + y <= 8e11; z >= 0.3", 0},
		{"a third, twice", "y; st; 3 x = 1; 3 x + y = 1", 0},
		{"an empty column that falls for ever", "-x + y; st; y >= 1", 1},
		{"numbers whose product overflows", "x + y; st; 1e-200 x + 1e-200 y >= 1e-200; x >= 1", 2},
	} {
		m := parse(t, c.text)
		want, solved := judge.Solve(m, maxLPs)
		if !solved {
			t.Fatalf("%s: the judge gave up", c.name)
		}
		result := check(t, c.name, m, want, Options{})
		columns := infeasible
		if !result.Infeasible {
			columns = result.Model.NumCols()
		}
		if columns != c.columns {
			t.Errorf("%s: %d columns are left, want %d\n%s", c.name, columns, c.columns, describe(result.Model))
		}
	}
}

func TestABigMShrinksToADerivedBoundThatIsNotKept(t *testing.T) {
	m := parse(t, `x1 + 2 x2 + 3 x3 + 90 y1 + 70 y2 + 50 y3; st; x1 + x2 + x3 = 40.5;
		x1 - 1e10 y1 <= 0; x2 - 1e10 y2 <= 0; x3 - 1e10 y3 <= 0; Binaries; y1 y2 y3`)
	reduced := Run(m, Options{}).Model
	if slices.Min(reduced.Value) != -40.5 || slices.Contains(reduced.Upper, 40.5) {
		t.Errorf("the reduced model is\n%s", describe(reduced))
	}
}

func TestPairwiseConflictsBecomeOneRow(t *testing.T) {
	m := parse(t, `-2 a - 3 b - 4 c - 5 d; st; a + b <= 1; a + c <= 1; a + d <= 1; b + c <= 1; b + d <= 1; c + d <= 1;
		Binaries; a b c d`)
	reduced := Run(m, Options{NoDualReductions: true}).Model
	if reduced.NumRows() != 1 || len(reduced.Value) != 4 {
		t.Errorf("the reduced model is\n%s", describe(reduced))
	}
}

func TestTheEmptyModelStaysEmpty(t *testing.T) {
	result := Run(&model.Model{Offset: 2}, Options{})
	if result.Infeasible || result.Model.Offset != 2 || len(result.Postsolve.Undo(nil)) != 0 {
		t.Errorf("the result is %+v", result)
	}
}

// chain returns a model in which each of many columns is at least the one before, and one row holds them all.
func chain(t *testing.T, length int) *model.Model {
	var sum, rows, names strings.Builder
	for j := range length {
		fmt.Fprintf(&sum, " - x%d;", j)
		fmt.Fprintf(&rows, "x%d - x%d >= 0;", j+1, j)
		fmt.Fprintf(&names, " x%d;", j)
	}
	return parse(t, fmt.Sprintf("%s; st; %s >= -%d; %s x%d <= 0; Binaries; %s",
		&sum, &sum, length/2, &rows, length, &names))
}

func TestAChainOfFixingsTakesLinearWork(t *testing.T) {
	const length = 20_000
	result := Run(chain(t, length), Options{})
	if result.Model.NumCols() != 0 || result.Stats.Work > 200*length {
		t.Errorf("%d columns are left after %+v", result.Model.NumCols(), result.Stats)
	}
}

func TestStopEndsARunWithAValidModel(t *testing.T) {
	m := chain(t, 5000)
	polls := 0
	result := Run(m, Options{Stop: func() bool {
		polls++
		return polls == 3
	}})
	if !result.Stats.Stopped || polls != 3 || result.Model.NumCols() == 0 {
		t.Fatalf("%d polls left %d columns after %+v", polls, result.Model.NumCols(), result.Stats)
	}
	if err := verifyUndo(m, result, result.Postsolve, make([]float64, result.Model.NumCols())); err != nil {
		t.Error(err)
	}
}

func TestRunsAreDeterministic(t *testing.T) {
	for seed := range uint64(200) {
		first, second := Run(randomModel(seed), Options{}), Run(randomModel(seed), Options{})
		if first.Infeasible && second.Infeasible {
			continue
		}
		if !bytes.Equal(first.Model.Encode(), second.Model.Encode()) || !bytes.Equal(first.Postsolve.Encode(), second.Postsolve.Encode()) {
			t.Fatalf("seed %d gives two results", seed)
		}
	}
}
