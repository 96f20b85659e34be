package stats

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/coppice-solver/coppice/client"
)

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-9) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestMeans(t *testing.T) {
	near(t, "the cube root of 2*4*8, less 1", ShiftedGeometricMean([]float64{1, 3, 7}, 1), 3)
	near(t, "SciPy's gmean", ShiftedGeometricMean([]float64{0.5, 3, 60, 12}, 1), 7.3053150117212375)
	near(t, "odd median", Median([]float64{9, -1, 2}), 2)
	near(t, "even median", Median([]float64{9, -1, 2, 3}), 2.5)
	if !math.IsNaN(ShiftedGeometricMean(nil, 1)) || !math.IsNaN(Median(nil)) {
		t.Error("no values have no mean")
	}
}

func TestPrimalIntegral(t *testing.T) {
	history := []client.Point{
		{Seconds: 1, Bound: new(3.0)}, {Seconds: 2, Objective: new(200.0)}, {Seconds: 6, Objective: new(125.0)}, {Seconds: 11, Objective: new(100.0)},
	}
	near(t, "cut at the horizon", PrimalIntegral(history, 100, 10), 2*1+4*0.5+4*0.2)
	near(t, "past the optimum", PrimalIntegral(history, 100, 60), 2*1+4*0.5+5*0.2)
	near(t, "no solution", PrimalIntegral(history[:1], 100, 10), 10)
	near(t, "maximising", PrimalGap(80, 100), 0.2)
	near(t, "opposite signs", PrimalGap(1, -100), 1)
	near(t, "zero", PrimalGap(1e-12, 0), 0)
}

func TestPerformanceRatios(t *testing.T) {
	inf := math.Inf(1)
	if got, want := PerformanceRatios([][]float64{{6, 2, inf, inf}, {2, 8, 5, inf}}), [][]float64{{1, 3}, {1, 1, 4}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestWilcoxonAgreesWithSciPy(t *testing.T) {
	// Darwin's differences in the heights of maize plants, as given by Fisher.
	maize := Wilcoxon([]float64{6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75})
	near(t, "ranks", maize.Positive, 96)
	near(t, "exact", maize.P, 0.041259765625)

	var many []float64
	for i := range 300 {
		many = append(many, float64(i*37%101-45))
	}
	near(t, "approximate, with ties and zeros", Wilcoxon(many).P, 0.005628679514084809)
	near(t, "no differences", Wilcoxon([]float64{0, 0}).P, 1)
}

func TestWilcoxonCountsEverySignPattern(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		differences, ranks := make([]float64, 1+random.IntN(9)), []float64{}
		for i := range differences {
			differences[i] = float64(random.IntN(8)) - 2.5
		}
		var observed float64
		for _, d := range differences {
			rank := 0.5
			for _, other := range differences {
				if math.Abs(other) < math.Abs(d) {
					rank++
				} else if math.Abs(other) == math.Abs(d) {
					rank += 0.5
				}
			}
			ranks, observed = append(ranks, rank), observed+math.Copysign(rank, d)
		}
		extreme := 0.0
		for signs := range 1 << len(ranks) {
			var sum float64
			for i, rank := range ranks {
				sum += rank * float64(1-2*(signs>>i&1))
			}
			if math.Abs(sum) >= math.Abs(observed) {
				extreme++
			}
		}
		near(t, "p", Wilcoxon(differences).P, extreme/float64(int(1)<<len(ranks)))
	}
}
