package tableau

import (
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/coppice-solver/coppice/shared/highs"
)

func TestNoPointBelowTheCutoffLiesOutsideTheImpliedBounds(t *testing.T) {
	runtime.LockOSThread()
	judge, err := highs.New()
	if err != nil {
		t.Fatal(err)
	}
	defer judge.Close()
	derived := 0
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 1))
		m, cutoff := randomLP(random), []float64{inf, 30}[seed%2]
		m.Lower[0], m.Upper[1] = -inf, vast
		p := NewProblem(m)
		p.Confine(cutoff)
		below := m.WithRow(m.Cost, -inf, cutoff-m.Offset)
		for _, j := range p.unbounded {
			for sign, implied := range map[float64]float64{1: p.impliedLower[j], -1: p.impliedUpper[j]} {
				if math.IsInf(implied, 0) {
					continue
				}
				below.Cost, below.Offset = make([]float64, m.NumCols()), 0
				below.Cost[j] = sign
				if err := judge.PassRelaxation(below); err != nil {
					t.Fatal(err)
				}
				status := judge.Run(0, highs.Callbacks{})
				if status == highs.Unbounded || status == highs.Optimal && judge.Objective() < sign*implied-1e-9 {
					t.Errorf("seed %d: column %d reaches %v, beyond %v", seed, j, sign*judge.Objective(), implied)
				}
				if implied != m.Lower[j] && implied != m.Upper[j] {
					derived++
				}
			}
		}
	}
	if derived < 40 {
		t.Errorf("only %d bounds were derived", derived)
	}
}
