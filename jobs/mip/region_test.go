package mip

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

// chains has blocks of an integer and the continuous columns that follow it. Each of those equals twice the integer, and the
// last costs 1 and is at least 1. So a block costs 1 in the relaxation and 2 at the optimum. One slack row links all columns.
func chains(blocks, length int) *builder {
	b := &builder{}
	for range blocks {
		b.column(0, 0, 3, model.Integer)
		for range length - 2 {
			b.column(0, 0, 9, model.Continuous)
		}
		b.column(1, 1, 9, model.Continuous)
	}
	for j := range b.NumCols() {
		if j%length > 0 {
			entries := make([]float64, b.NumCols())
			if entries[j-1], entries[j] = 1, -1; j%length == 1 {
				entries[j-1] = 2
			}
			b.row(0, 0, entries)
		}
	}
	b.row(-inf, float64(8*b.NumCols()), slices.Repeat([]float64{1}, b.NumCols()))
	b.finish()
	return b
}

func TestABlockWalkFinishesABlockBeforeItCrossesALongRow(t *testing.T) {
	const length = 6
	b := chains(8, length)
	for seed := range seeds(10) {
		r, _ := onBench(t, &b.Model, seed)
		w := r.newBlockWalk(b.Upper, 2*length)
		w.short = 4
		taken := map[int32]int{}
		for _, j := range slices.Compact(slices.Sorted(slices.Values(w.finish()))) {
			taken[j/length]++
		}
		if !slices.Equal(slices.Collect(maps.Values(taken)), []int{length, length}) {
			t.Errorf("seed %d took this many columns of each block: %v", seed, taken)
		}
	}
}

func TestRegionsImproveOneBlockAfterAnother(t *testing.T) {
	const blocks, length = 4, 5
	b := chains(blocks, length)
	var missed uint64
	for seed := range seeds(10) {
		r, env := onBench(t, &b.Model, seed)
		start := slices.Repeat([]float64{3, 6, 6, 6, 6}, blocks)
		r.task.Size, r.task.Solutions = 0.01, []wire.Solution{{Objective: 6 * blocks}}
		if outcome, err := r.regions([][]float64{start}); err != nil || !outcome.Exhausted {
			t.Errorf("seed %d: got %+v and %v", seed, outcome, err)
		}
		if env.best.Objective != 2*blocks {
			missed++
		}
	}
	// Regions are drawn at random, so a block may escape them all.
	if missed > seeds(10)/4 {
		t.Errorf("%d searches missed the optimum", missed)
	}
}

func TestRegionsOfferOnlyBetterSolutions(t *testing.T) { improvesTheWorst(t, regionName) }

func TestAnLPRegionGrowsUntilItCanMakeUpForTheRounding(t *testing.T) {
	r, env := onBench(t, &chains(1, 40).Model, 0)
	if lp, err := r.rootRelaxation(); lp == nil || env.best.Data != nil {
		t.Fatalf("rounding alone gave %v and %v", env.best.Objective, err)
	}
	r.task.Size = 0.05
	if outcome, err := r.lpRegion(nil); err != nil || !outcome.Exhausted || env.best.Objective != 2 {
		t.Errorf("got %v, %+v and %v, want 2", env.best.Objective, outcome, err)
	}
}

func TestAnLPRegionFindsASolutionWhereThereIsOne(t *testing.T) {
	for seed := range seeds(30) {
		b := randomModel(rand.New(rand.NewPCG(seed, 0)))
		r, env := onBench(t, b.finish(), seed)
		r.task.Size = 0.05
		_, err := r.lpRegion(nil)
		if got, optimum := env.best.Objective, b.optimum(); err != nil || got < optimum-1e-5 || r.relaxation.root != nil && got == inf && optimum < inf {
			t.Errorf("seed %d: got %v and %v, with the optimum %v", seed, got, err, optimum)
		}
	}
}
