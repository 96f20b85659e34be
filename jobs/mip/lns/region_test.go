package lns

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/jobs/mip/internal/miptest"
	"github.com/coppice-solver/coppice/shared/model"
)

// chains has blocks of an integer and the continuous columns that follow it. Each of those equals twice the integer, and the
// last costs 1 and is at least 1. So a block costs 1 in the relaxation and 2 at the optimum. One slack row links all columns.
func chains(blocks, length int) *miptest.Builder {
	b := &miptest.Builder{}
	for range blocks {
		b.Column(0, 0, 3, model.Integer)
		for range length - 2 {
			b.Column(0, 0, 9, model.Continuous)
		}
		b.Column(1, 1, 9, model.Continuous)
	}
	for j := range b.NumCols() {
		if j%length > 0 {
			entries := make([]float64, b.NumCols())
			if entries[j-1], entries[j] = 1, -1; j%length == 1 {
				entries[j-1] = 2
			}
			b.Row(0, 0, entries)
		}
	}
	b.Row(-inf, float64(8*b.NumCols()), slices.Repeat([]float64{1}, b.NumCols()))
	b.Finish()
	return b
}

func TestABlockWalkFinishesABlockBeforeItCrossesALongRow(t *testing.T) {
	const length = 6
	b := chains(8, length)
	for seed := range miptest.Seeds(10) {
		s, _ := begin(t, &b.Model, seed)
		w := s.newBlockWalk(b.Upper, 2*length)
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
	for seed := range miptest.Seeds(10) {
		s, host := begin(t, &b.Model, seed)
		start := slices.Repeat([]float64{3, 6, 6, 6, 6}, blocks)
		s.Size, s.Points, s.Objective = 0.01, [][]float64{start}, 6*blocks
		if exhausted, err := s.regions(); err != nil || !exhausted {
			t.Errorf("seed %d: got %+v and %v", seed, exhausted, err)
		}
		if host.Best() != 2*blocks {
			missed++
		}
	}
	// Regions are drawn at random, so a block may escape them all.
	if missed > miptest.Seeds(10)/4 {
		t.Errorf("%d searches missed the optimum", missed)
	}
}

func TestRegionsOfferOnlyBetterSolutions(t *testing.T) { improvesTheWorst(t, "region") }

func TestAnLPRegionGrowsUntilItCanMakeUpForTheRounding(t *testing.T) {
	s, host := begin(t, &chains(1, 40).Model, 0)
	if lp, err := s.rootRelaxation(); lp == nil || host.BestPoint() != nil {
		t.Fatalf("rounding alone gave %v and %v", host.Best(), err)
	}
	s.Size = 0.05
	if exhausted, err := s.lpRegion(); err != nil || !exhausted || host.Best() != 2 {
		t.Errorf("got %v, %+v and %v, want 2", host.Best(), exhausted, err)
	}
}

func TestAnLPRegionFindsASolutionWhereThereIsOne(t *testing.T) {
	for seed := range miptest.Seeds(30) {
		b := miptest.RandomModel(rand.New(rand.NewPCG(seed, 0)))
		s, host := begin(t, b.Finish(), seed)
		s.Size = 0.05
		_, err := s.lpRegion()
		if got, optimum := host.Best(), b.Optimum(); err != nil || got < optimum-1e-5 || s.root != nil && got == inf && optimum < inf {
			t.Errorf("seed %d: got %v and %v, with the optimum %v", seed, got, err, optimum)
		}
	}
}
