package graph

import (
	"math"
	"slices"
	"testing"
)

func TestLimitedTradesWeightForLength(t *testing.T) {
	// Each of two steps has a light long arc and a heavy short one.
	l := NewLimited(New(3, []int32{0, 0, 1, 1}, []int32{1, 1, 2, 2}))
	weight, length := []float64{0, 5, 0, 3}, []float64{4, 1, 3, 1}
	for limit, want := range map[float64][]int32{7: {2, 0}, 6: {3, 0}, 4: {2, 1}, 2: {3, 1}} {
		l.From(0, weight, length, limit, 9)
		if got := l.Back(2); !slices.Equal(got, want) || l.Weight(2) != weight[want[0]]+weight[want[1]] {
			t.Errorf("limit %v gives %v of weight %v, want %v", limit, got, l.Weight(2), want)
		}
	}
	for _, bounds := range [][2]float64{{1.5, 9}, {2, 8}} {
		if l.From(0, weight, length, bounds[0], bounds[1]); !math.IsInf(l.Weight(2), 1) {
			t.Errorf("%v admit a path of weight %v", bounds, l.Weight(2))
		}
	}
}
