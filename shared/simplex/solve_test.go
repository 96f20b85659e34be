package simplex_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/simplex"
)

// eachSeed runs a property on random LPs, most of them tiny and every tenth large enough for a sparse kernel.
func eachSeed(t *testing.T, seeds int, property func(t *testing.T, random *rand.Rand, m *model.Model)) {
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random, size := rand.New(rand.NewPCG(uint64(seed), 0)), 12
			if seed%10 == 0 {
				size = 200
			}
			property(t, random, randomLP(random, size))
		})
	}
}

func TestRandomLPsEndWithACertificateAndAsInHiGHS(t *testing.T) {
	seen := map[simplex.Status]int{}
	eachSeed(t, 2000, func(t *testing.T, _ *rand.Rand, m *model.Model) {
		lp := simplex.New(m)
		status := lp.Solve(simplex.NoLimits)
		certify(t, m, lp, status)
		seen[status]++
		other := peer(t, m)
		defer other.Close()
		if optimal := other.Run(0, highs.Callbacks{}) == highs.Optimal; optimal != (status == simplex.Optimal) || optimal && !near(lp.Objective(), other.Objective()) {
			t.Fatalf("got %v at %v; HiGHS has %v, and is optimal: %v", status, lp.Objective(), other.Objective(), optimal)
		}
	})
	for _, status := range []simplex.Status{simplex.Optimal, simplex.Infeasible, simplex.Unbounded} {
		if seen[status] < 100 {
			t.Errorf("only %d LPs were %v", seen[status], status)
		}
	}
}

func TestAnyListOfPlacesIsAStart(t *testing.T) {
	eachSeed(t, 500, func(t *testing.T, random *rand.Rand, m *model.Model) {
		lp := simplex.New(m)
		for range 3 {
			places := make([]simplex.Place, random.IntN(m.NumCols()+m.NumRows()+1))
			for j := range places {
				places[j] = simplex.Place(random.IntN(3))
			}
			lp.SetBasis(places)
			certify(t, m, lp, lp.Solve(simplex.NoLimits))
		}
	})
}

func TestAnOptimalBasisNeedsNoIteration(t *testing.T) {
	eachSeed(t, 300, func(t *testing.T, _ *rand.Rand, m *model.Model) {
		first, second := simplex.New(m), simplex.New(m)
		if first.Solve(simplex.NoLimits) != simplex.Optimal {
			return
		}
		second.SetBasis(first.Basis(nil))
		if status := second.Solve(simplex.NoLimits); status != simplex.Optimal || second.Iterations() > 0 {
			t.Fatalf("%v after %d iterations", status, second.Iterations())
		}
	})
}

func TestInterruptedSolvesAddUpToOne(t *testing.T) {
	eachSeed(t, 300, func(t *testing.T, _ *rand.Rand, m *model.Model) {
		lp, status := simplex.New(m), simplex.Interrupted
		for calls := 0; status == simplex.Interrupted && calls < 10_000; calls++ {
			before := lp.Iterations()
			status = lp.Solve(simplex.Limits{Cutoff: inf, Iterations: 3})
			if taken := lp.Iterations() - before; taken > 3 {
				t.Fatalf("took %d iterations", taken)
			}
		}
		certify(t, m, lp, status)
	})
}

func TestACutoffEndsOnlySolvesThatPassIt(t *testing.T) {
	ended := 0
	eachSeed(t, 500, func(t *testing.T, _ *rand.Rand, m *model.Model) {
		lp := simplex.New(m)
		if lp.Solve(simplex.NoLimits) != simplex.Optimal {
			return
		}
		optimum := lp.Objective()
		if status := simplex.New(m).Solve(simplex.Limits{Cutoff: optimum + 0.5}); status != simplex.Optimal {
			t.Fatalf("a cutoff above the optimum gave %v", status)
		}
		lp = simplex.New(m)
		if lp.Solve(simplex.Limits{Cutoff: optimum - 0.5}) == simplex.Cutoff {
			ended++
			var y simplex.Vector
			lp.Duals(&y)
			if bound := m.Offset + lagrangian(m, m.Cost, y); bound > optimum+1e-6 {
				t.Fatalf("the duals prove %v, above the optimum %v", bound, optimum)
			}
		}
	})
	if ended < 100 {
		t.Errorf("only %d solves ended at their cutoff", ended)
	}
}

func TestCrossedBoundsAreInfeasible(t *testing.T) {
	lp := simplex.New(&model.Model{Cost: []float64{1}, Lower: []float64{0}, Upper: []float64{5}, Matrix: model.Matrix{Start: []int32{0, 0}}})
	for _, c := range []struct {
		lower float64
		want  simplex.Status
	}{{0, simplex.Optimal}, {6, simplex.Infeasible}, {inf, simplex.Infeasible}, {2, simplex.Optimal}} {
		lp.SetBounds(0, c.lower, 5)
		if got := lp.Solve(simplex.NoLimits); got != c.want || got == simplex.Optimal && lp.Objective() != c.lower {
			t.Errorf("from %v: got %v at %v", c.lower, got, lp.Objective())
		}
	}
}

func TestTableauMultipliersIsolateTheBasicColumn(t *testing.T) {
	eachSeed(t, 200, func(t *testing.T, _ *rand.Rand, m *model.Model) {
		lp := simplex.New(m)
		if lp.Solve(simplex.NoLimits) != simplex.Optimal {
			return
		}
		var w simplex.Vector
		for position, own := range lp.Head() {
			lp.TableauMultipliers(position, &w)
			for _, j := range lp.Head() {
				if int(own) >= m.NumCols() || int(j) >= m.NumCols() {
					continue
				}
				got, want := 0.0, 0.0
				if j == own {
					want = 1
				}
				index, entries := m.Line(int(j))
				for p, i := range index {
					if place := slices.Index(w.Index, i); place >= 0 {
						got += w.Value[place] * entries[p]
					}
				}
				if !near(got, want) {
					t.Fatalf("column %d has %v in the row of column %d", j, got, own)
				}
			}
		}
	})
}
