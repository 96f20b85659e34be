package method

import (
	"math/rand/v2"
	"runtime"
	"testing"
)

func TestKnapsackCutsHoldForEveryPackingAndCutThePointOff(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var cuts KnapsackCuts
	r, count := &Run{slot: new(slot)}, 0
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		items, capacity, load := make([]Item, 2+random.IntN(11)), int64(20), 0.0
		point := make([]float64, len(items))
		for k := range items {
			point[k] = []float64{0, 1, random.Float64(), random.Float64()}[random.IntN(4)]
			items[k] = Item{int32(k), random.Int64N(21), point[k]}
			load += point[k] * float64(items[k].Weight)
		}
		capacity = max(capacity, int64(load)+1)
		limit, found := cuts.Separate(r, items, capacity)
		if !found {
			continue
		}
		count++
		at := 0.0
		for _, item := range items {
			at += item.Profit * point[item.ID]
		}
		if at <= limit {
			t.Fatalf("seed %d: the point has %v of %v", seed, at, limit)
		}
		for set := range 1 << len(items) {
			weight, sum := int64(0), 0.0
			for k, item := range items {
				if set>>k&1 != 0 {
					weight, sum = weight+item.Weight, sum+item.Profit
				}
			}
			if weight <= capacity && sum > limit+1e-9 {
				t.Fatalf("seed %d: the packing %b has %v of %v in %v", seed, set, sum, limit, items)
			}
		}
	}
	cuts.lp.Close()
	if count < 50 {
		t.Errorf("only %d points were cut off", count)
	}
}
