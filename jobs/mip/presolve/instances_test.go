package presolve

import (
	"flag"
	"math"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/input"
	"github.com/coppice-solver/coppice/shared/model"
)

var (
	lists       = flag.String("lists", "", "lists of public instances to work on, such as easy.test,broad.test")
	relaxations = flag.Bool("relaxations", false, "make the benchmark report the bound of each reduced model's relaxation")
)

// listedInstances returns the names in the lists that the flag gives.
func listedInstances(tb testing.TB) []string {
	if *lists == "" {
		tb.Skip("name public instances with -lists")
	}
	var names []string
	for list := range strings.SplitSeq(*lists, ",") {
		text, err := os.ReadFile(testkit.Instances(tb, "mip", list))
		if err != nil {
			tb.Fatal(err)
		}
		for file := range strings.FieldsSeq(string(text)) {
			names = append(names, input.Stem(file))
		}
	}
	return names
}

func readInstance(tb testing.TB, name string) *model.Model {
	m := testkit.ReadModel(tb, testkit.Instances(tb, "mip", name+".mps.gz"))
	if m.Maximize {
		tb.Skip("the model maximises")
	}
	return m
}

func newSolver(tb testing.TB) *highs.Solver {
	runtime.LockOSThread()
	solver, err := highs.New()
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(solver.Close)
	return solver
}

func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkPresolve compares sizes, processor time and bounds with those of HiGHS' presolve:
//
//	go test ./jobs/mip/presolve -run - -bench Presolve -benchtime 1x -lists easy.test,broad.test -relaxations
func BenchmarkPresolve(b *testing.B) {
	for _, name := range listedInstances(b) {
		b.Run(name+"/coppice", func(b *testing.B) {
			m := readInstance(b, name)
			var stats Stats
			measure(b, func() *model.Model {
				result := Run(m, Options{})
				stats = result.Stats
				return result.Model
			})
			b.ReportMetric(float64(stats.Work), "work")
			if testing.Verbose() {
				b.Logf("%+v", stats)
			}
		})
		b.Run(name+"/highs", func(b *testing.B) {
			m, solver := readInstance(b, name), newSolver(b)
			measure(b, func() *model.Model {
				if err := solver.Pass(m); err != nil {
					b.Fatal(err)
				}
				reduced, _, err := solver.Presolve()
				if err != nil {
					b.Fatal(err)
				}
				return reduced
			})
		})
	}
}

func measure(b *testing.B, presolve func() *model.Model) {
	var reduced *model.Model
	runtime.GC()
	start := processorTime()
	for b.Loop() {
		reduced = presolve()
	}
	b.ReportMetric((processorTime()-start).Seconds()/float64(b.N), "cpu-s")
	if reduced == nil {
		return
	}
	b.ReportMetric(float64(reduced.NumRows()), "rows")
	b.ReportMetric(float64(reduced.NumCols()), "cols")
	b.ReportMetric(float64(len(reduced.Value)), "nonzeros")
	if *relaxations {
		solver := newSolver(b)
		if err := solver.PassRelaxation(reduced); err != nil {
			b.Fatal(err)
		}
		if solver.Run(time.Minute, highs.Callbacks{}) == highs.Optimal {
			b.ReportMetric(solver.Objective(), "bound")
		}
	}
}

// publishedOptimum returns +Inf for an infeasible model.
func publishedOptimum(t *testing.T, name string) float64 {
	text, err := os.ReadFile(testkit.Instances(t, "mip", "values.solu"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		fields := strings.Fields(line)
		switch {
		case len(fields) < 2 || fields[1] != name:
		case fields[0] == "=inf=":
			return inf
		case fields[0] == "=opt=":
			value, err := strconv.ParseFloat(fields[2], 64)
			if err != nil {
				t.Fatal(err)
			}
			return value
		}
	}
	t.Skip("no optimum is published")
	return 0
}

func TestReducedInstancesHaveThePublishedOptima(t *testing.T) {
	const gap = 1e-6
	for _, name := range listedInstances(t) {
		t.Run(name, func(t *testing.T) {
			m, want := readInstance(t, name), publishedOptimum(t, name)
			got := inf
			if x := solveReduced(t, Run(m, Options{}), gap); x != nil {
				if err := violation(m, x); err != nil {
					t.Error(err)
				}
				got, _ = objective(m, x)
				checkAroundOptimum(t, m, x, gap)
			}
			if got != want && !(math.Abs(got-want) <= 2*gap*max(1, min(math.Abs(got), math.Abs(want)))) {
				t.Errorf("the optimum is %v, want %v", got, want)
			}
		})
	}
}

// checkAroundOptimum checks that an optimum survives the primal reductions, and that its value survives all of them in
// a sub-MIP that keeps a third of the integers free.
func checkAroundOptimum(t *testing.T, m *model.Model, x []float64, gap float64) {
	primal := Run(m, Options{NoDualReductions: true})
	if primal.Infeasible {
		t.Fatal("the primal reductions call the model infeasible")
	}
	if err := violation(primal.Model, primal.Postsolve.Reduce(x)); err != nil {
		t.Errorf("the primal reductions lose the optimum: %v", err)
	}
	sub := *m
	sub.Lower, sub.Upper = slices.Clone(m.Lower), slices.Clone(m.Upper)
	for j, v := range x {
		if m.Type[j] == model.Integer && j%3 != 0 {
			sub.Lower[j], sub.Upper[j] = math.Round(v), math.Round(v)
		}
	}
	y := solveReduced(t, Run(&sub, Options{}), gap)
	if y == nil {
		t.Fatal("the sub-MIP has no solution")
	}
	want, _ := objective(m, x)
	got, _ := objective(m, y)
	if err := violation(&sub, y); err != nil || math.Abs(got-want) > 2*gap*max(1, math.Abs(want)) {
		t.Errorf("the sub-MIP gives %v (%v), want %v", got, err, want)
	}
}

// solveReduced returns HiGHS' optimum of a reduced model, undone, or nil if there is none.
func solveReduced(t *testing.T, result *Result, gap float64) []float64 {
	if result.Infeasible {
		return nil
	}
	if result.Model.NumCols() == 0 {
		return result.Postsolve.Undo(nil)
	}
	solver := newSolver(t)
	if err := solver.Pass(result.Model); err != nil {
		t.Fatal(err)
	}
	if err := solver.SetFloat("mip_rel_gap", gap); err != nil {
		t.Fatal(err)
	}
	switch status := solver.Run(2*time.Minute, highs.Callbacks{}); status {
	case highs.Optimal:
		return result.Postsolve.Undo(solver.Solution())
	case highs.Infeasible:
	default:
		t.Skipf("HiGHS ended with status %d", status)
	}
	return nil
}
