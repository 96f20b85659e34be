package method

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestKnapsacksMatchEnumeration(t *testing.T) {
	var k Knapsack
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 0))
		scale := []int64{1, 1e12}[seed%2]
		items, capacity := make([]Item, random.IntN(11)), scale*random.Int64N(30)
		for i := range items {
			items[i] = Item{ID: int32(i), Weight: scale * random.Int64N(12), Profit: float64(random.IntN(14)-2) / 3}
		}
		value := func(has func(i int) bool) (profit float64) {
			weight := int64(0)
			for i, item := range items {
				if has(i) {
					weight, profit = weight+item.Weight, profit+item.Profit
				}
			}
			if weight > capacity {
				return -1
			}
			return profit
		}
		want := 0.0
		for set := range 1 << len(items) {
			want = max(want, value(func(i int) bool { return set>>i&1 == 1 }))
		}
		got, taken := k.Solve(slices.Clone(items), capacity)
		if packed := value(func(i int) bool { return slices.Contains(taken, int32(i)) }); math.Abs(got-want)+math.Abs(packed-want) > 1e-9 {
			t.Fatalf("seed %d: got %v by %v, want %v from %v within %d", seed, got, taken, want, items, capacity)
		}
	}
}
