package simplex

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheSweepIsThatOfEveryProcessor(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for length := range 20 {
		pairs, entries := make([]pair, 8), make([]entry, length)
		for k := range pairs {
			pairs[k] = pair{float64(random.IntN(9)), float64(random.IntN(9))}
		}
		for p := range entries {
			entries[p] = entry{index: random.Int32N(8), twin: random.Int32N(8), value: float64(random.IntN(5) - 2)}
		}
		want := slices.Clone(pairs)
		sweepPortably(want, entries)
		if sweepBackward(pairs, entries); !slices.Equal(pairs, want) {
			t.Fatalf("got %v, want %v", pairs, want)
		}
	}
}
