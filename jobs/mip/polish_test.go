package mip

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

// smallCover has costs and rows so mixed that dropping what a solution can spare seldom gives the optimum.
func smallCover(random *rand.Rand) *builder {
	const sets = 12
	b := &builder{}
	for range sets {
		b.column(float64(5+random.IntN(10)), 0, 1, model.Integer)
	}
	for range 25 {
		entries := make([]float64, sets)
		for _, j := range random.Perm(sets)[:3] {
			entries[j] = 1
		}
		b.row(1, inf, entries)
	}
	b.finish()
	return b
}

func TestPolishingTakesTheWorstCoverToTheBest(t *testing.T) {
	for seed := range seeds(10) {
		b := smallCover(rand.New(rand.NewPCG(seed, 0)))
		r, env := onBench(t, &b.Model, seed)
		if outcome, err := r.polish([][]float64{b.Upper}); err != nil || !outcome.Exhausted || env.best.Objective != b.optimum() {
			t.Errorf("seed %d: got %v, %+v and %v, want %v", seed, env.best.Objective, outcome, err, b.optimum())
		}
	}
}

func TestPolishingOffersOnlyBetterSolutions(t *testing.T) { improvesTheWorst(t, polishName) }

// improvesTheWorst starts a neighbourhood from the worst solutions of random models.
func improvesTheWorst(t *testing.T, name string) {
	t.Helper()
	improved := 0
	for seed := range seeds(30) {
		b := randomModel(rand.New(rand.NewPCG(seed, 0)))
		worst, start := -inf, []float64(nil)
		b.enumerate(func(x []float64, objective float64) {
			if objective > worst {
				worst, start = objective, slices.Clone(x)
			}
		})
		if b.finish(); start == nil || math.IsInf(b.optimum(), 0) {
			continue
		}
		r, env := onBench(t, &b.Model, seed)
		r.task.Ticket.Name, r.task.Size = name, 0.1
		r.task.Solutions = []wire.Solution{{Objective: worst, Data: encodeSolution(start)}}
		_, err := r.searchNeighbourhood()
		if got := env.best.Objective; err != nil || got < b.optimum()-1e-6 || got >= worst && got < inf {
			t.Errorf("seed %d: got %v and %v from %v, with the optimum %v", seed, got, err, worst, b.optimum())
		} else if got < worst {
			improved++
		}
	}
	if improved == 0 {
		t.Error("no solution was improved")
	}
}

// wide has a row for each column, and no zero in any.
func wide(size int, t model.VarType) *Instance {
	b := &builder{}
	for range size {
		b.column(1, 0, 1, t)
	}
	b.Type[0] = model.Integer
	for range size {
		b.row(1, inf, b.Cost)
	}
	return NewInstance(b.finish())
}

func TestALargeContinuousPartEarnsLongerBudgets(t *testing.T) {
	if continuous, integer := wide(600, model.Continuous).Plan(nil).Effort, wide(600, model.Integer).Plan(nil).Effort; continuous < 2*integer {
		t.Errorf("the efforts are %v with continuous columns and %v with integers", continuous, integer)
	}
}

func TestOnlyALargeModelPlansPolishingAndRegions(t *testing.T) {
	for instance, want := range map[*Instance][]string{
		wide(10, model.Integer):     nil,
		wide(600, model.Continuous): {regionName, lpRegionName},
		wide(600, model.Integer):    {regionName, polishName},
	} {
		got := slices.DeleteFunc([]string{regionName, lpRegionName, polishName}, func(name string) bool { return !plans(instance, name) })
		if !slices.Equal(got, want) {
			t.Errorf("%s plans %v, want %v", instance.Describe(), got, want)
		}
	}
}
