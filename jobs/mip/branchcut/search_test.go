package branchcut_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/judge"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut"
	"github.com/coppice-solver/coppice/jobs/mip/internal/miptest"
	"github.com/coppice-solver/coppice/shared/model"
)

// variant turns heuristics off, and by turns presolve and cuts too, as those leave a small model no tree.
func variant(seed uint64) branchcut.Options {
	tuning := branchcut.DefaultTuning()
	tuning.Reliability, tuning.PlungeNodes, tuning.TreeCutShare = int(seed%3), int(seed%7), 1
	tuning.LocalCuts = seed%5 < 2
	return branchcut.Options{Seed: seed, NoHeuristics: true, NoPresolve: seed%2 == 0, NoCuts: seed%4 < 2, Tuning: tuning}
}

// COPPICE_SEEDS=5000 runs the full sample.
func TestSmallModelsOfEveryShapeAgreeWithBruteForce(t *testing.T) {
	var branched uint64
	seeds := miptest.Seeds(600)
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			c := judge.Draw(judge.EveryShape, int(seed))
			host, want := miptest.NewHost(c.Model), inward(c.Model, c.Optimum)
			nodes := solveInPieces(t, host, variant(seed), rand.New(rand.NewPCG(seed, 1)), 3)
			switch {
			case nodes < 0 && c.Status == judge.Optimal, nodes >= 0 && c.Status == judge.Unbounded:
				t.Errorf("the model is %v, and the engine searched %d nodes", c.Status, nodes)
			case nodes >= 0 && c.Status == judge.Infeasible && host.Best() < inf, c.Status == judge.Optimal && !near(host.Best(), want):
				t.Errorf("got %v; the model is %v at %v", host.Best(), c.Status, want)
			case nodes > 2:
				branched++
			}
		})
	}
	if branched < seeds/20 {
		t.Errorf("only %d of %d searches branched", branched, seeds)
	}
}

// structured has 12 binaries and up to 2 general integers, in rows of the sorts that the separators and conflicts feed on.
func structured(random *rand.Rand) *miptest.Builder {
	b, n := new(miptest.Builder), 12+random.IntN(3)
	for j := range n {
		upper := 1.0
		if j >= 12 {
			upper = 2
		}
		b.Column(float64(-1-random.IntN(40)), 0, upper, model.Integer)
	}
	for range 3 + random.IntN(8) {
		entries, total := make([]float64, n), 0.0
		length, largest := 2+random.IntN(n-2), []int{1, 1, 3, 30}[random.IntN(4)]
		for _, j := range random.Perm(n)[:length] {
			entries[j] = float64(1 + random.IntN(largest))
			if random.IntN(5) == 0 {
				entries[j] = -entries[j]
			}
			total += entries[j]
		}
		lower, upper := -inf, float64(int(total*(0.3+0.4*random.Float64())))
		if random.IntN(6) == 0 {
			lower = upper - float64(random.IntN(2))
		}
		b.Row(lower, max(upper, 1), entries)
	}
	return b
}

func TestNoCutFixingOrConflictLosesTheOptimum(t *testing.T) {
	var nodes int64
	var log strings.Builder
	seeds := miptest.Seeds(200)
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 2))
			b, options, want := structured(random), variant(seed), inf
			options.Log = func(format string, args ...any) { fmt.Fprintf(&log, format, args...) }
			host := miptest.NewHost(b.Finish())
			b.Enumerate(func(x []float64, objective float64) {
				if objective < want {
					want, options.Debug = objective, watching(t, append([]float64(nil), x...))
				}
			})
			nodes += solveInPieces(t, host, options, random, 6)
			if !near(host.Best(), want) {
				t.Errorf("got %v, want %v", host.Best(), want)
			}
		})
	}
	wantCuts(t, log.String(), "Gomory", "MIR", "cover", "clique", "zero-half")
	if nodes < 3*int64(seeds) {
		t.Errorf("the searches had only %d nodes", nodes)
	}
}

func TestTheDebugSolutionNoticesItsLoss(t *testing.T) {
	b := miptest.SubsetSum(rand.New(rand.NewPCG(1, 0)))
	host, lost := miptest.NewHost(b.Finish()), 0
	// No solution is this good, so the search must lose the point.
	point := make([]float64, host.Form.NumCols())
	for j, cost := range host.Form.Cost {
		point[j] = host.Form.Lower[j]
		if cost < 0 {
			point[j] = host.Form.Upper[j]
		}
	}
	debug := &branchcut.DebugSolution{Point: point, Lost: func(string) { lost++ }}
	branchcut.Prepare(&host.Form.Model, host, branchcut.Options{NoPresolve: true, Debug: debug}, branchcut.Limits{})
	if lost == 0 {
		t.Error("nothing was noticed")
	}
}

func TestAStopAtAnyMomentLosesNothing(t *testing.T) {
	for seed := range miptest.Seeds(100) {
		random := rand.New(rand.NewPCG(seed, 3))
		b := structured(random)
		host := &stutteringHost{Host: miptest.NewHost(b.Finish()), random: random}
		host.resume()
		e, result := branchcut.Prepare(&host.Form.Model, host, branchcut.Options{Seed: seed}, branchcut.Limits{})
		for len(result.Open) > 0 {
			host.resume()
			if e.Root().Unfinished {
				e, result = branchcut.Resume(e.Root(), host, branchcut.Options{Seed: seed}, branchcut.Limits{})
			} else {
				result = e.Search(result.Open, host, branchcut.Limits{})
			}
		}
		if want := b.Optimum(); !near(host.Best(), want) {
			t.Errorf("seed %d: got %v, want %v", seed, host.Best(), want)
		}
	}
}

// stutteringHost stops a search after a random number of polls, which grows from one search to the next.
type stutteringHost struct {
	*miptest.Host
	random        *rand.Rand
	left, resumed int
}

func (h *stutteringHost) resume() {
	h.resumed++
	h.left = h.random.IntN(10 * h.resumed)
}

func (h *stutteringHost) Stopped() bool {
	h.left--
	return h.left < 0
}

// insatiableHost wants every solution, however poor.
type insatiableHost struct{ *miptest.Host }

func (insatiableHost) Cutoff() float64 { return inf }

func TestWithoutACutoffEverySolutionIsKept(t *testing.T) {
	for seed := range miptest.Seeds(60) {
		random := rand.New(rand.NewPCG(seed, 5))
		b := structured(random)
		host := insatiableHost{miptest.NewHost(b.Finish())}
		var solutions [][]float64
		b.Enumerate(func(x []float64, _ float64) { solutions = append(solutions, slices.Clone(x)) })
		// A wrong cut is likeliest to lose the solutions nearest to the LP's.
		slices.SortFunc(solutions, func(x, y []float64) int {
			return cmp.Compare(miptest.Dot(host.Form.Cost, x), miptest.Dot(host.Form.Cost, y))
		})
		for k := 1; k < len(solutions); k *= 3 {
			options := branchcut.Options{Seed: seed, NoPresolve: true, NoHeuristics: true, Debug: watching(t, solutions[k])}
			branchcut.Prepare(&host.Form.Model, host, options, branchcut.Limits{Nodes: 5})
		}
	}
}

func TestAnEndlessBranchDoesNotTrapTheSearch(t *testing.T) {
	b := new(miptest.Builder)
	b.Column(1, -inf, inf, model.Integer)
	b.Column(-1, -inf, inf, model.Integer)
	b.Row(0.5, inf, []float64{1, -1})
	b.Row(0.3, inf, []float64{1, 1})
	host := miptest.NewHost(b.Finish())
	options := branchcut.Options{NoPresolve: true, NoCuts: true, NoHeuristics: true}
	if _, result := branchcut.Prepare(&host.Form.Model, host, options, branchcut.Limits{Nodes: 50_000}); len(result.Open) > 0 || host.Best() != 1 {
		t.Errorf("got %v, with %d nodes open", host.Best(), len(result.Open))
	}
}
