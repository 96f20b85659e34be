package mip

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/mip/internal/miptest"
	"github.com/coppice-solver/coppice/jobs/mip/lns"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/wire"
)

func readLP(t *testing.T, text string) *Instance {
	t.Helper()
	instance, err := Kind{}.Read("test.lp", strings.NewReader(strings.ReplaceAll(text, "; ", "\n")+"\nend\n"))
	if err != nil {
		t.Fatal(err)
	}
	return instance.(*Instance)
}

func TestAwkwardModels(t *testing.T) {
	// Optima are for minimising: +Inf is infeasible and -Inf unbounded.
	for text, optimum := range map[string]float64{
		"min; obj: 0; st":                     0,
		"max; obj: 7; st":                     -7,
		"min; obj: x + 3; st; bounds; x >= 2": 5,
		"max; obj: 3 x + 2 y - 1; st; x + y <= 4; x + 3 y <= 6; x <= 3":            -10,
		"min; obj: x; st; x >= 1; x <= 0":                                          inf,
		"min; obj: x; st; bounds; 2 <= x <= 1":                                     inf,
		"min; obj: x; st; bounds; 0.2 <= x <= 0.8; general; x":                     inf,
		"min; obj: x; st; c: 0 x >= 1":                                             inf,
		"max; obj: x; st; x - y <= 1":                                              -inf,
		"max; obj: x; st; 2 x - 3 y = 1; general; x y":                             -inf,
		"max; obj: z; st; 2 x - 2 y = 1; z - x >= 0; bounds; x <= 9; general; x y": inf,
		"max; obj: z; st; x + y >= 3; x + y <= 2; z - x >= 0":                      inf,
		"max; obj: x; st; x >= 0; bounds; x >= 2; semi-continuous; x":              -inf,
		"min; obj: x; st; x >= 300000; bounds; x >= 2; semi-continuous; x":         300000,
		"min; obj: x; st; x >= 0.5; bounds; 2 <= x <= 1e9; semi-continuous; x":     2,
		"max; obj: x; st; x <= -0.5; bounds; -9 <= x <= -2; semi-continuous; x":    2,
		"min; obj: x + 5 y; st; 1e-10 x + y >= 0.00001; binary; y":                 5,
		"min; obj: x + 200000 y; st; 1e-10 x + y >= 0.00001; binary; y":            100000,
		"min; obj: 100 y + x; st; x - 1e9 y <= 0; x >= 0.5; binary; y":             100.5,
		"max; obj: x - 100 y; st; x - 1e8 y <= 0; bounds; x <= 10; general; y":     0,
		"min; obj: 1000000000 x + 1000000001 y; st; x + y >= 3; general; x y":      3e9,
		"min; obj: 0 x; st; 3 x + 5 y = 7; general; x y":                           inf,
		"min; obj: 0 x; st; 3 x + 5 y = 8; general; x y":                           0,
		"min; obj: x - y; st; x - y >= 0.5; bounds; x free; y free; general; x y":  1,
	} {
		t.Run(text, func(t *testing.T) { agree(t, readLP(t, text).model, optimum, 0, 1) })
	}
}

func TestCheckNamesTheBrokenRule(t *testing.T) {
	instance := readLP(t, "max; obj: x + 2 y + z + 10; st; cap: x + y <= 4; bounds; x <= 3; 2 <= z <= 5; general; y; semi-continuous; z")
	for file, want := range map[string]string{
		"x 1; y 3":              "-17",
		"x 1.0000005; y 3; z 2": "-19.0000005",
		"x 1.000002; y 3":       `row "cap" is 4.000002, above its upper bound 4`,
		"x 3.5":                 `variable "x" is 3.5, above its upper bound 3`,
		"x -1":                  `variable "x" is -1, below its lower bound 0`,
		"y 1.5":                 `variable "y" is 1.5, not within 1e-06 of a whole number`,
		"z 1":                   `variable "z" is 1, below its lower bound 2`,
	} {
		claim, err := instance.ReadSolution("test.sol", strings.NewReader(strings.ReplaceAll(file, "; ", "\n")))
		if err != nil {
			t.Fatal(err)
		}
		objective, err := instance.Check(claim.Solution)
		got := strconv.FormatFloat(objective, 'g', 12, 64)
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", file, got, want)
		}
	}
	for _, damaged := range [][]byte{nil, {9}, {1, 0xff}, encodeSolution([]float64{0, 0, 0, 1}), encodeSolution([]float64{math.NaN()})} {
		if _, err := instance.Check(damaged); err == nil {
			t.Errorf("%v passes", damaged)
		}
	}
}

func TestSolutionFilesAreInTheUsersSense(t *testing.T) {
	instance := readLP(t, "max; obj: x + 2 y + 10; st; x + y <= 4")
	var file bytes.Buffer
	if err := instance.WriteSolution(&file, encodeSolution([]float64{0, 4})); err != nil {
		t.Fatal(err)
	}
	if got := strings.Fields(file.String()); !slices.Equal(got, []string{"=obj=", "18", "y", "4"}) {
		t.Errorf("wrote %q", got)
	}
	if claim, err := instance.ReadSolution("test.sol", &file); err != nil || *claim.Objective != -18 {
		t.Errorf("read %+v, error %v", claim, err)
	}
}

func TestHugeCoefficientsAreRefusedByName(t *testing.T) {
	_, err := Kind{}.Read("big.lp", strings.NewReader("min\nobj: x\nst\ngate: x - 1e16 y <= 0\nend\n"))
	if err == nil || !strings.Contains(err.Error(), `big.lp: the coefficient of "y" in row "gate"`) {
		t.Errorf("got %v", err)
	}
}

func TestEveryOptionIsOneThatHighsTakes(t *testing.T) {
	solver, err := highs.New()
	if err != nil {
		t.Fatal(err)
	}
	defer solver.Close()
	var sets []highs.Options
	for _, option := range highsOptions {
		values := option.Choices
		if option.Type == jobs.Bool {
			values = []string{"Yes", "0"}
		} else if values == nil {
			values = []string{strconv.FormatFloat(option.Min, 'f', -1, 64), strconv.FormatFloat(option.Max, 'f', -1, 64)}
		}
		for _, value := range values {
			options := jobs.Options{option.Key: value}
			if err := jobs.CheckOptions(Kind{}, options); err != nil {
				t.Error(err)
			}
			sets = append(sets, forHighs(options))
		}
	}
	for _, set := range sets {
		if err := solver.Reset(set); err != nil {
			t.Error(err)
		}
	}
	for key, value := range map[string]string{"log_file": "x", "solution_file": "x", "write_model_to_file": "true", "presolve": "/etc", "lns": "2", "random_seed": "-1"} {
		if err := jobs.CheckOptions(Kind{}, jobs.Options{key: value}); err == nil || !strings.Contains(err.Error(), key) {
			t.Errorf("%s=%s gives %v", key, value, err)
		}
	}
}

func TestEveryNeighbourhoodFindsBetterSolutions(t *testing.T) {
	m, everything := miptest.Cover(40, 60), encodeSolution(slices.Repeat([]float64{1}, 40))
	instance := NewInstance(m)
	poor, _ := instance.Check(everything)
	second := slices.Repeat([]float64{1}, 40)
	second[0] = 0
	solver, err := instance.NewSolver(nil)
	if err != nil {
		t.Fatal(err)
	}
	defer solver.Close()
	for _, n := range lns.All() {
		task := &wire.Task{Ticket: wire.Ticket{Type: wire.Neighbourhood, Name: n.Name}, Budget: inline.Ample, Size: n.Size, Incumbent: inf}
		task.Solutions = []wire.Solution{{Objective: poor, Data: everything}, {Data: encodeSolution(second)}}[:n.Needs]
		best, outcome, err := inline.Run(instance, solver, task, nil)
		if err != nil || best.Objective >= poor && !n.FirstOnly || best.Data == nil || !outcome.Exhausted || outcome.Proof != nil {
			t.Errorf("%s: objective %v from %v, outcome %+v, error %v", n.Name, best.Objective, poor, outcome, err)
		}
	}
}

func TestARefusedStartIsRepaired(t *testing.T) {
	instance := readLP(t, "min; obj: 5 a + 6 b + x; st; a + b = 1; x - 2 b >= 0.25; binary; a b")
	solver, err := instance.NewSolver(nil)
	if err != nil {
		t.Fatal(err)
	}
	defer solver.Close()
	task := &wire.Task{Ticket: wire.Ticket{Type: wire.Neighbourhood, Name: lns.Repair}, Budget: inline.Ample, Incumbent: inf}
	task.Solutions = []wire.Solution{{Objective: inf, Data: encodeSolution([]float64{0, 1, 0})}}
	if best, _, err := inline.Run(instance, solver, task, nil); err != nil || best.Objective != 8.25 {
		t.Errorf("objective %v, error %v; want 8.25, which keeps b", best.Objective, err)
	}
}

// Presolve turns the forced column into a positive constant, which makes HiGHS by itself ignore supplied solutions.
func TestTheUndividedSolveTakesInTheClustersIncumbent(t *testing.T) {
	m := miptest.Cover(40, 90)
	m.Cost[0], m.Lower[0] = 5000, 1
	instance := NewInstance(m)
	solved, err := inline.Solve(inline.Job{Instance: instance, Options: modes[0], Slots: 1})
	if err != nil {
		t.Fatal(err)
	}
	optimum, _ := solved.Incumbent()

	solver, err := instance.NewSolver(nil)
	if err != nil {
		t.Fatal(err)
	}
	defer solver.Close()
	var found []float64
	task := &wire.Task{Ticket: wire.Ticket{Type: wire.Solve, Name: "highs"}, Node: instance.Plan(nil).Root, Incumbent: inf, Bound: -inf}
	_, outcome, err := inline.Run(instance, solver, task, func(own wire.Solution) wire.Solution {
		found = append(found, own.Objective)
		return optimum
	})
	// HiGHS reports what it takes in, so once it is asked again its very next solution must be the optimum.
	if err != nil || len(found) < 2 || found[0] == optimum.Objective || len(found) > 3 || outcome.Proof.Bound < optimum.Objective {
		t.Errorf("found %v for the optimum %v; outcome %+v, error %v", found, optimum.Objective, outcome, err)
	}
}

func TestAStartThatLeaksThroughABigMIsNoSolution(t *testing.T) {
	instance := readLP(t, "min; obj: 100 y + x; st; x - 1e9 y <= 0; x >= 0.5; binary; y")
	claim, err := instance.ReadSolution("start.sol", strings.NewReader("x 0.5\ny 1e-9\n"))
	if err != nil {
		t.Fatal(err)
	}
	solved, err := inline.Solve(inline.Job{Instance: instance, Slots: 2, Start: claim.Exact})
	if err != nil || solved.Status().Objective != 100.5 {
		t.Errorf("got %+v, error %v", solved.Status(), err)
	}
}

func readCase(t *testing.T, name string) *Instance {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("../../internal/testkit/judge/testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	instance, err := Kind{}.Read(name, bytes.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return instance.(*Instance)
}

func TestAStrictCheckSaysWhichToleranceASolutionLeansOn(t *testing.T) {
	gate := readLP(t, "min; obj: x + y; st; gate: x - 100 y <= 0; small: 0.001 x >= 0.001; binary; y")
	for _, c := range []struct {
		instance           *Instance
		file, warning, err string
	}{
		{gate, "x 1; y 1", "", ""},
		{gate, "x 1; y 0.9999999", "", ""},
		{gate, "x 100.00005; y 1.0000005", `"y" leaks at 1.0000005`, ""},
		{gate, "x 0.99999; y 1", `row "small" holds only by the tolerance`, ""},
		{readCase(t, "tiny-row.lp"), "x 5", "", ""},
		{readCase(t, "tiny-row.lp"), "x 0", "", `row "r" holds only by the tolerance of 1e-06, as its coefficients are at most 1e-07`},
		{readCase(t, "fixed-charge-1e10.lp"), "run_old 6.1e-10; old 6.1", "", `row "link_old" holds only because variable "run_old" leaks`},
	} {
		claim, err := c.instance.ReadSolution("test.sol", strings.NewReader(strings.ReplaceAll(c.file, "; ", "\n")))
		if err == nil {
			_, err = c.instance.Check(claim.Solution)
		}
		if err != nil {
			t.Fatal(err)
		}
		warnings, err := c.instance.CheckStrictly(claim.Solution)
		if (warnings == nil) != (c.warning == "") || !strings.Contains(fmt.Sprint(warnings), c.warning) ||
			(err == nil) != (c.err == "") || !strings.Contains(fmt.Sprint(err), c.err) {
			t.Errorf("%s: got the warnings %q and the error %v", c.file, warnings, err)
		}
	}
}
