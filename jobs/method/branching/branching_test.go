package branching

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestPseudocostsFallBackOnTheMeanOfTheirDirection(t *testing.T) {
	var p Pseudocosts
	if p.Score(p.Estimate(0, Down, 0.5), p.Estimate(0, Up, 0.5)) <= p.Score(p.Estimate(1, Down, 0.1), p.Estimate(1, Up, 0.9)) {
		t.Error("without observations, the more fractional column must win")
	}
	p.Observe(3, Up, 1, 0.5)
	p.Observe(3, Up, 2, 0.5)
	p.Observe(3, Up, inf, 0.5)
	p.Observe(3, Up, math.NaN(), 0.5)
	p.Observe(3, Down, -1, 0.5)
	p.Merge(1, Up, Observations{Sum: 18, Count: 2})
	for col, want := range map[int32]float64{3: 3, 1: 9, 0: 6, 99: 6} {
		if got := p.Estimate(col, Up, 1); math.Abs(got-want) > 1e-8 {
			t.Errorf("column %d is expected to gain %v, want %v", col, got, want)
		}
	}
	if !p.Reliable(3, 1) || p.Reliable(3, 2) || p.Reliable(1, 1) {
		t.Error("a column is as reliable as its less observed side")
	}
	if allocations := testing.AllocsPerRun(10, func() { p.Observe(2, Down, 1, 1) }); allocations > 0 {
		t.Errorf("an observation allocates %v times", allocations)
	}
}

func TestReducedCostFixingKeepsJustTheValuesWithinTheCutoff(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		cost, bound, steps := random.NormFloat64(), random.NormFloat64(), float64(random.IntN(12))
		cutoff := bound + (steps+0.5*float64(random.IntN(2)))*math.Abs(cost)
		wantLower, wantUpper := -3.0, min(-3+steps, 5)
		if cost < 0 {
			wantLower, wantUpper = max(5-steps, -3), 5
		}
		if lower, upper := FixByReducedCost(cost, -3, 5, bound, cutoff); lower != wantLower || upper != wantUpper {
			t.Fatalf("cost %v, bound %v and cutoff %v leave [%v, %v], want [%v, %v]", cost, bound, cutoff, lower, upper, wantLower, wantUpper)
		}
	}
	for _, c := range [][5]float64{{0, 0, 9, 1, 1}, {0, 0, 9, 2, 1}, {1, 0, 9, -inf, 1}, {1, 0, inf, 0, inf}, {1, -inf, 9, 0, 1}, {-1, 0, inf, 0, 1}, {1, 0, 9, math.NaN(), 1}} {
		if lower, upper := FixByReducedCost(c[0], c[1], c[2], c[3], c[4]); lower != c[1] || upper != c[2] {
			t.Errorf("%v leaves [%v, %v]", c, lower, upper)
		}
	}
}

// The tree halves ranges of a list, and is stopped at random, both between nodes and within them.
func TestASearchThatIsStoppedAndResumedFindsTheLeast(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		values, best := random.Perm(40), inf
		search := DepthFirst[[]int]{
			Cutoff:   func() float64 { return best },
			Continue: func(int64, []Open[[]int]) bool { return random.IntN(4) > 0 },
			Expand: func(node *Open[[]int], _ []Open[[]int]) ([]Open[[]int], bool, error) {
				list := node.Node
				node.Bound = max(node.Bound, -float64(len(list)))
				if random.IntN(4) == 0 {
					return nil, false, nil
				}
				if len(list) == 1 {
					best = min(best, float64(list[0]))
					return nil, true, nil
				}
				return []Open[[]int]{{list[:len(list)/2], -inf}, {list[len(list)/2:], -inf}}, true, nil
			},
		}
		for waiting := []Open[[]int]{{values, -inf}}; len(waiting) > 0; {
			open, _, err := search.Search(waiting[0])
			if err != nil || Least(open) == -inf {
				t.Fatalf("the open nodes %v lost their bounds: %v", open, err)
			}
			waiting = append(waiting[1:], open...)
		}
		if best != 0 {
			t.Fatalf("the least of %v is not %v", values, best)
		}
	}
}
