package lns

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/jobs/mip/blackbox"
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/jobs/mip/internal/miptest"
	"github.com/coppice-solver/coppice/shared/model"
)

// smallCover has costs and rows so mixed that dropping what a solution can spare seldom gives the optimum.
func smallCover(random *rand.Rand) *miptest.Builder {
	const sets = 12
	b := &miptest.Builder{}
	for range sets {
		b.Column(float64(5+random.IntN(10)), 0, 1, model.Integer)
	}
	for range 25 {
		entries := make([]float64, sets)
		for _, j := range random.Perm(sets)[:3] {
			entries[j] = 1
		}
		b.Row(1, inf, entries)
	}
	b.Finish()
	return b
}

func TestPolishingTakesTheWorstCoverToTheBest(t *testing.T) {
	for seed := range miptest.Seeds(10) {
		b := smallCover(rand.New(rand.NewPCG(seed, 0)))
		s, host := begin(t, &b.Model, seed)
		s.Points = [][]float64{b.Upper}
		if exhausted, err := s.polish(); err != nil || !exhausted || host.Best() != b.Optimum() {
			t.Errorf("seed %d: got %v, %+v and %v, want %v", seed, host.Best(), exhausted, err, b.Optimum())
		}
	}
}

func TestPolishingOffersOnlyBetterSolutions(t *testing.T) { improvesTheWorst(t, "polish") }

// improvesTheWorst starts a neighbourhood from the worst solutions of random models.
func improvesTheWorst(t *testing.T, name string) {
	t.Helper()
	improved := 0
	for seed := range miptest.Seeds(30) {
		b := miptest.RandomModel(rand.New(rand.NewPCG(seed, 0)))
		worst, start := -inf, []float64(nil)
		b.Enumerate(func(x []float64, objective float64) {
			if objective > worst {
				worst, start = objective, slices.Clone(x)
			}
		})
		if b.Finish(); start == nil || math.IsInf(b.Optimum(), 0) {
			continue
		}
		s, host := begin(t, &b.Model, seed)
		n, _ := Named(name)
		_, err := s.Search(n, Request{Points: [][]float64{s.Extend(start)}, Objective: worst, Bound: -inf, Size: 0.1, Seed: seed}, host)
		if got := host.Best(); err != nil || got < b.Optimum()-1e-6 || got >= worst && got < inf {
			t.Errorf("seed %d: got %v and %v from %v, with the optimum %v", seed, got, err, worst, b.Optimum())
		} else if got < worst {
			improved++
		}
	}
	if improved == 0 {
		t.Error("no solution was improved")
	}
}

// wide has a row for each column, and no zero in any.
func wide(size int, t model.VarType) *form.Standard {
	b := &miptest.Builder{}
	for range size {
		b.Column(1, 0, 1, t)
	}
	b.Type[0] = model.Integer
	for range size {
		b.Row(1, inf, b.Cost)
	}
	return form.New(b.Finish())
}

func TestALargeContinuousPartEarnsLongerBudgets(t *testing.T) {
	continuous, integer := blackbox.SubMIPEffort(wide(600, model.Continuous)), blackbox.SubMIPEffort(wide(600, model.Integer))
	if continuous < 2*integer {
		t.Errorf("the efforts are %v with continuous columns and %v with integers", continuous, integer)
	}
}

func TestOnlyALargeModelSuitsPolishingAndRegions(t *testing.T) {
	for f, want := range map[*form.Standard][]string{
		wide(10, model.Integer):     nil,
		wide(600, model.Continuous): {"region", "lp-region"},
		wide(600, model.Integer):    {"region", "polish"},
	} {
		got := slices.DeleteFunc([]string{"region", "lp-region", "polish"}, func(name string) bool { return !suited(f, name) })
		if !slices.Equal(got, want) {
			t.Errorf("%d columns with %d integers get %v, want %v", f.NumCols(), len(f.Integers), got, want)
		}
	}
}
