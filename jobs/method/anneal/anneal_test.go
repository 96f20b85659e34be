package anneal

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestARisePassesWithTheMetropolisProbability(t *testing.T) {
	const draws = 20_000
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct{ temperature, rise, want float64 }{{2, 1, math.Exp(-0.5)}, {2, 6, math.Exp(-3)}, {2, -1, 1}, {0, 0, 1}, {0, 1, 0}} {
		passed := 0.0
		for range draws {
			if Accepts(random, c.temperature, 10, 10+c.rise) {
				passed++
			}
		}
		if math.Abs(passed/draws-c.want) > 0.01 {
			t.Errorf("%+v: a share of %v passed", c, passed/draws)
		}
	}
}

func TestGeometricCoolingIsHalfwayAtTheGeometricMean(t *testing.T) {
	for done, want := range map[float64]float64{0: 16, 0.5: 4, 1: 1} {
		if got := Geometric(16, 1, done); got != want {
			t.Errorf("after %v the temperature is %v, want %v", done, got, want)
		}
	}
}
