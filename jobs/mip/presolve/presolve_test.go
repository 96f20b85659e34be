package presolve

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/judge"
	"github.com/coppice-solver/coppice/shared/model"
)

var (
	firstSeed = flag.Uint64("first", 0, "the seed of the first random model")
	seedCount = flag.Uint64("models", 1500, "the number of random models")
)

const (
	// maxLPs bounds the judge's effort. Models that need more are passed over.
	maxLPs      = 150
	feasibility = 1e-6
)

func objective(m *model.Model, x []float64) (value, size float64) {
	value, size = m.Offset, math.Abs(m.Offset)
	for j, c := range m.Cost {
		value += c * x[j]
		size += math.Abs(c * x[j])
	}
	return value, size
}

// activities returns the value of each row at x, and the size of its terms.
func activities(m *model.Model, x []float64) (value, size []float64) {
	value, size = make([]float64, m.NumRows()), make([]float64, m.NumRows())
	for j := range x {
		rows, values := m.Line(j)
		for k, i := range rows {
			value[i] += values[k] * x[j]
			size[i] += math.Abs(values[k] * x[j])
		}
	}
	return value, size
}

// violation describes the first way in which x is no solution, beyond the tolerance and rounding.
func violation(m *model.Model, x []float64) error {
	for j, v := range x {
		slack := feasibility + fewUlps*math.Abs(v)
		if !(v >= m.Lower[j]-slack && v <= m.Upper[j]+slack) || m.Type[j] == model.Integer && math.Abs(v-math.Round(v)) > feasibility {
			return fmt.Errorf("column %d may not be %v", j, v)
		}
	}
	value, size := activities(m, x)
	for i, v := range value {
		slack := feasibility + fewUlps*size[i]
		if v < m.RowLower[i]-slack || v > m.RowUpper[i]+slack {
			return fmt.Errorf("row %d is %v, outside [%v, %v]", i, v, m.RowLower[i], m.RowUpper[i])
		}
	}
	return nil
}

// loosened returns a model whose rows allow a few ulps of the terms that they have at the points.
func loosened(m *model.Model, x []float64) *model.Model {
	loose := *m
	loose.RowLower, loose.RowUpper = slices.Clone(m.RowLower), slices.Clone(m.RowUpper)
	_, size := activities(m, x)
	for i := range size {
		for _, side := range []float64{m.RowLower[i], m.RowUpper[i]} {
			if finite(side) {
				size[i] = max(size[i], math.Abs(side))
			}
		}
		loose.RowLower[i] -= 2 * fewUlps * size[i]
		loose.RowUpper[i] += 2 * fewUlps * size[i]
	}
	return &loose
}

// noWorse reports whether the reduced model's answer is at least as good as the original's.
func noWorse(m *model.Model, want, got judge.Answer) bool {
	if want.Status != judge.Optimal || got.Status != judge.Optimal {
		return want.Status == judge.Infeasible || want.Status == got.Status
	}
	_, size := objective(m, want.Point)
	return got.Optimum <= want.Optimum+1e-11*(1+size)
}

// verify holds a result against the exact answer to the model.
func verify(m *model.Model, want judge.Answer, options Options, result *Result) error {
	if result.Infeasible {
		if want.Status != judge.Infeasible {
			return fmt.Errorf("called infeasible, but is %s at %v", want.Status, want.Point)
		}
		return nil
	}
	if err := result.Model.Validate(); err != nil {
		return err
	}
	post, err := DecodePostsolve(result.Postsolve.Encode())
	if err != nil {
		return err
	}
	image := make([]float64, result.Model.NumCols())
	if want.Point != nil {
		image = post.Reduce(want.Point)
		if err := violation(result.Model, image); options.NoDualReductions && err != nil {
			return fmt.Errorf("the image %v of the solution %v is lost: %w", image, want.Point, err)
		}
	}
	// The optimum must hold both if the optional integers are continuous and if they are whole.
	variants := []*model.Model{result.Model}
	if slices.Contains(result.OptionalInteger, true) {
		whole := *result.Model
		whole.Type = slices.Clone(whole.Type)
		for j, optional := range result.OptionalInteger {
			if optional {
				whole.Type[j] = model.Integer
			}
		}
		variants = append(variants, &whole)
	}
	for _, reduced := range variants {
		got, solved := judge.Solve(reduced, maxLPs)
		if solved && !noWorse(m, want, got) {
			got, solved = judge.Solve(loosened(reduced, image), maxLPs)
		}
		if !solved {
			continue
		}
		if !noWorse(m, want, got) {
			return fmt.Errorf("%s at %v became %s at %v; the solution was %v", want.Status, want.Optimum, got.Status, got.Optimum, want.Point)
		}
		if got.Point != nil {
			if err := verifyUndo(m, result, post, got.Point); err != nil {
				return err
			}
		}
	}
	return nil
}

func verifyUndo(m *model.Model, result *Result, post *Postsolve, x []float64) error {
	for j, implied := range result.ImpliedInteger {
		if implied && math.Abs(x[j]-math.Round(x[j])) > feasibility {
			return fmt.Errorf("the implied integer %d is %v", j, x[j])
		}
	}
	full := post.Undo(x)
	if err := violation(m, full); err != nil {
		return fmt.Errorf("%v is undone to %v: %w", x, full, err)
	}
	before, sizeBefore := objective(result.Model, x)
	after, sizeAfter := objective(m, full)
	if math.Abs(before-after) > 1e-9*(1+sizeBefore+sizeAfter) {
		return fmt.Errorf("the objective %v is undone to %v", before, after)
	}
	return nil
}

// describe writes a model as LP text.
func describe(m *model.Model) string {
	if m == nil {
		return "no model"
	}
	var text strings.Builder
	if err := model.WriteLP(&text, m); err != nil {
		return err.Error()
	}
	return text.String()
}

func check(t *testing.T, name string, m *model.Model, want judge.Answer, options Options) *Result {
	t.Helper()
	before := m.Encode()
	result := Run(m, options)
	if !bytes.Equal(before, m.Encode()) {
		t.Fatalf("%s: the model was changed", name)
	}
	if err := verify(m, want, options, result); err != nil {
		t.Fatalf("%s: %v\n%+v\n%s\n%s", name, err, result.Stats, describe(m), describe(result.Model))
	}
	return result
}

// declaredReductions reads the names of all reductions from their declaration.
func declaredReductions(t *testing.T) []Reduction {
	source, err := os.ReadFile("stats.go")
	if err != nil {
		t.Fatal(err)
	}
	var all []Reduction
	for _, match := range regexp.MustCompile(`Reduction = "(.*)"`).FindAllSubmatch(source, -1) {
		all = append(all, Reduction(match[1]))
	}
	return all
}

func TestRandomModelsKeepTheirAnswersUnderEveryReduction(t *testing.T) {
	t.Parallel()
	fired := map[Reduction]int{}
	for seed := *firstSeed; seed < *firstSeed+*seedCount; seed++ {
		m := randomModel(seed)
		want, solved := judge.Solve(m, maxLPs)
		if !solved {
			continue
		}
		for _, options := range []Options{{}, {NoDualReductions: true}, {NoProbing: true}} {
			result := check(t, fmt.Sprintf("seed %d with %+v", seed, options), m, want, options)
			for reduction := range result.Stats.Applied {
				fired[reduction]++
			}
			if options.NoProbing && !result.Infeasible {
				checkRestart(t, seed, result.Model)
			}
		}
	}
	t.Log(fired)
	for _, reduction := range declaredReductions(t) {
		if fired[reduction] == 0 {
			t.Errorf("no model had a %s", reduction)
		}
	}
}

// checkRestart reduces a reduced model, whose numbers may have been rounded.
func checkRestart(t *testing.T, seed uint64, m *model.Model) {
	t.Helper()
	if want, solved := judge.Solve(m, maxLPs); solved {
		check(t, fmt.Sprintf("seed %d, reduced again", seed), m, want, Options{})
	}
}

func TestNumericalTrapsKeepTheirAnswers(t *testing.T) {
	t.Parallel()
	for _, family := range judge.Families {
		for seed := *firstSeed; seed < *firstSeed+*seedCount/100; seed++ {
			c := judge.Draw(family, int(seed))
			checkTrap(t, c.Model, c.Answer)
		}
	}
}

func TestModelsThatMisleadSolversKeepTheirAnswers(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testkit.Root(), "internal", "testkit", "judge", "testdata", "*.lp"))
	judged := 0
	for _, path := range paths {
		m := testkit.ReadModel(t, path)
		m.Name = path
		if want, solved := judge.Solve(m, maxLPs); solved {
			checkTrap(t, m, want)
			judged++
		}
	}
	if judged < 10 {
		t.Errorf("only %d of %d models were judged", judged, len(paths))
	}
}

// checkTrap checks a model of any sense, unless it has semi-continuous columns.
func checkTrap(t *testing.T, m *model.Model, want judge.Answer) {
	t.Helper()
	if slices.ContainsFunc(m.Type, model.VarType.Semi) {
		return
	}
	if m.Maximize {
		m.Maximize, m.Offset, want.Optimum = false, -m.Offset, -want.Optimum
		for j := range m.Cost {
			m.Cost[j] = -m.Cost[j]
		}
	}
	check(t, m.Name, m, want, Options{})
	check(t, m.Name+" without dual reductions", m, want, Options{NoDualReductions: true})
}
