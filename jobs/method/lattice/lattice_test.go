package lattice

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/coppice-solver/coppice/shared/wire"
)

func TestLatticeCutoffsCloseNodesAndLoseNoSolution(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 20_000 {
		l := Lattice{Origin: 100 * random.NormFloat64(), Step: []float64{1, 0.01, 5, 1e-6, 1000}[random.IntN(5)]}
		steps := math.Round(random.NormFloat64() * math.Pow(10, float64(random.IntN(10))))
		incumbent, gap := l.Origin+l.Step*steps, []float64{0, 1e-4, 0.3}[random.IntN(3)]
		cutoff, wanted := l.Tighten(wire.Cutoff(incumbent, gap)), wire.Cutoff(incumbent, gap)
		if l.RoundUp(cutoff) < wanted {
			t.Fatalf("%+v: the cutoff %v for %v rounds to %v, short of %v", l, cutoff, incumbent, l.RoundUp(cutoff), wanted)
		}
		// The last value that matters must survive the cutoff, and a bound on it that errs a little must not round past it.
		last := l.Origin + l.Step*(math.Ceil((wanted-l.Origin)/l.Step)-1)
		if last > cutoff+1e-12*math.Abs(last) || l.RoundUp(last+1e-7) > last+1e-6+1e-12*math.Abs(last) {
			t.Fatalf("%+v: %v is lost to the cutoff %v, or rounds to %v", l, last, cutoff, l.RoundUp(last+1e-7))
		}
	}
}
