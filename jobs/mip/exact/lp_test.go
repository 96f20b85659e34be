package exact_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/judge"
	"github.com/coppice-solver/coppice/jobs/mip/exact"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
)

func TestLPAgreesWithTheJudgeFromAnyBasis(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	eachCase(t, func(t *testing.T, c judge.Case) {
		lp, node := exact.NewLP(c.Model), *c.Model
		node.Type, node.Lower, node.Upper = make([]model.VarType, node.NumCols()), slices.Clone(node.Lower), slices.Clone(node.Upper)
		for range 3 {
			want, _ := judge.Solve(&node, 2)
			basis := make([]exact.BasisStatus, node.NumCols()+node.NumRows())
			for k := range basis {
				basis[k] = []exact.BasisStatus{exact.Basic, exact.Basic, exact.AtLower, exact.AtUpper}[random.IntN(4)]
			}
			expectAnswer(t, &node, lp.Solve(node.Lower, node.Upper, basis, moment.Limits), want)
			expectAnswer(t, &node, lp.Solve(node.Lower, node.Upper, nil, moment.Limits), want)
			node.Lower[random.IntN(node.NumCols())] = []float64{math.Inf(-1), 0.1, 1}[random.IntN(3)]
		}
	})
}

// floatBasis returns the basis at which HiGHS has ended.
func floatBasis(solver *highs.Solver) (statuses []exact.BasisStatus) {
	basis := solver.Basis()
	for _, status := range slices.Concat(basis.Cols, basis.Rows) {
		statuses = append(statuses, map[highs.BasisStatus]exact.BasisStatus{highs.Basic: exact.Basic, highs.AtUpper: exact.AtUpper}[status])
	}
	return statuses
}

// The dive fixes one fractional integer after the other, until the LP is infeasible or whole.
func TestLPNeedsFewPivotsAlongAFloatDive(t *testing.T) {
	infeasible := 0
	for _, name := range []string{"gesa2", "qiu", "binkar10_1", "danoint", "misc07", "10teams", "timtab1"} {
		m := judge.ReadFile(t, testkit.Instances(t, "mip", name+".mps.gz"))
		solver, err := highs.New()
		if err != nil {
			t.Fatal(err)
		}
		defer solver.Close()
		if err := solver.PassRelaxation(m); err != nil {
			t.Fatal(err)
		}
		lp, lower, upper := exact.NewLP(m), slices.Clone(m.Lower), slices.Clone(m.Upper)
		for depth := 0; ; depth++ {
			want, j := exact.Infeasible, -1
			if solver.Run(0, highs.Callbacks{}) == highs.Optimal {
				want, j = exact.Optimal, fractional(m, solver.Solution())
			}
			if depth == 0 || j < 0 {
				got := lp.Solve(lower, upper, floatBasis(solver), exact.Limits{Work: 10 * exact.Moment})
				wrong := want == exact.Optimal && math.Abs(got.Bound-solver.Objective()) > 1e-8*math.Abs(got.Bound)
				// The basis at which HiGHS gives up on an infeasible LP need not be near a proof, so there only the work is bounded.
				slow := want == exact.Optimal && got.Pivots > int64(m.NumRows()/20)
				if got.Status != want || wrong || slow {
					t.Errorf("%s: got %v %v after %d pivots, want %v %v", name, got.Status, got.Bound, got.Pivots, want, solver.Objective())
				}
			}
			if want == exact.Infeasible {
				infeasible++
			}
			if j < 0 {
				break
			}
			lower[j] = math.Ceil(solver.Solution()[j])
			upper[j] = lower[j]
			if err := solver.SetBounds(j, lower[j], upper[j]); err != nil {
				t.Fatal(err)
			}
		}
	}
	if infeasible == 0 {
		t.Error("no dive ended in an infeasible LP")
	}
}

// fractional returns an integer column whose value is not whole, or -1.
func fractional(m *model.Model, x []float64) int {
	for j, value := range x {
		if m.Type[j].Integral() && math.Abs(value-math.Round(value)) > 1e-6 {
			return j
		}
	}
	return -1
}
