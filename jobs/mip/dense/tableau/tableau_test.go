package tableau

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
)

// randomLP is bounded, and has columns and rows of every sort.
func randomLP(random *rand.Rand) *model.Model {
	m, rows := &model.Model{Offset: 7, Matrix: model.Matrix{Start: []int32{0}}}, 2+random.IntN(10)
	through := make([]float64, rows)
	for j := range 6 + random.IntN(20) {
		cost, lower, upper, kind := float64(random.IntN(19)-9), float64(-random.IntN(2)), float64(1+random.IntN(3)), model.Integer
		if j%4 == 3 {
			cost, upper, kind = 1+math.Abs(cost), inf, model.Continuous
		}
		m.Cost, m.Lower, m.Upper, m.Type = append(m.Cost, cost), append(m.Lower, lower), append(m.Upper, upper), append(m.Type, kind)
		for i := range rows {
			if entry := float64(random.IntN(13)-6) * math.Pow(10, float64(i%4)); entry != 0 && random.IntN(2) == 0 {
				m.Index, m.Value, through[i] = append(m.Index, int32(i)), append(m.Value, entry), through[i]+entry/2
			}
		}
		m.Start = append(m.Start, int32(len(m.Index)))
	}
	for _, at := range through {
		sides := [][2]float64{{-inf, at}, {at, inf}, {at, at}, {at - 1, at + 2}}[random.IntN(4)]
		m.RowLower, m.RowUpper = append(m.RowLower, sides[0]), append(m.RowUpper, sides[1])
	}
	return m
}

func TestEveryTableauOnADiveProvesWhatHighsFinds(t *testing.T) {
	runtime.LockOSThread()
	judge, err := highs.New()
	if err != nil {
		t.Fatal(err)
	}
	defer judge.Close()
	refuted := 0
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		m := randomLP(random)
		problem := NewProblem(m)
		problem.Confine(1e4) // Far above any optimum.
		lp := problem.Start(m.Lower, m.Upper)
		for _, j := range random.Perm(m.NumCols()) {
			if m.Type[j] != model.Integer {
				continue
			}
			if err := judge.PassRelaxation(m); err != nil {
				t.Fatal(err)
			}
			want, got := judge.Run(0, highs.Callbacks{}), lp.Solve(inf, 10_000)
			if want == highs.Infeasible {
				if refuted++; got != Infeasible || !lp.Refutes(m.Lower, m.Upper) {
					t.Errorf("seed %d: an infeasible LP ends with status %d and no proof", seed, got)
				}
				break
			}
			optimum := judge.Objective()
			if bound := lp.Bound(m.Lower, m.Upper); got != Optimal || !(math.Abs(bound-optimum) < 1e-6) {
				t.Fatalf("seed %d: status %d with the bound %v, want %v", seed, got, bound, optimum)
			}

			// However wrong a tableau is, it proves nothing false.
			spoilt := *lp
			spoilt.reduced, spoilt.entries = slices.Clone(lp.reduced), slices.Clone(lp.entries)
			for _, numbers := range [][]float64{spoilt.reduced, spoilt.entries} {
				for k := range numbers {
					numbers[k] += 0.1 * random.NormFloat64()
				}
			}
			if spoilt.Bound(m.Lower, m.Upper) > optimum+1e-6 || len(lp.basic) > 0 && spoilt.Refutes(m.Lower, m.Upper) {
				t.Fatalf("seed %d: a spoilt tableau proves more than the optimum %v", seed, optimum)
			}

			m.Lower[j] += float64(random.IntN(2))
			m.Upper[j] = min(m.Upper[j], m.Lower[j]+float64(random.IntN(2)))
			child := new(Tableau)
			child.Descend(lp, m.Lower, m.Upper, true)
			lp = child
		}
	}
	if refuted < 10 {
		t.Errorf("only %d dives ended infeasible", refuted)
	}
}
