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

// floatBasis solves a relaxation with HiGHS, and returns its optimum and basis.
func floatBasis(t *testing.T, m *model.Model) (float64, []exact.BasisStatus) {
	solver, err := highs.New()
	if err != nil {
		t.Fatal(err)
	}
	defer solver.Close()
	if err := solver.PassRelaxation(m); err != nil || solver.Run(0, highs.Callbacks{}) != highs.Optimal {
		t.Fatal("HiGHS does not solve", m.Name, err)
	}
	var statuses []exact.BasisStatus
	add := func(basic bool, value, lower, upper float64) {
		switch {
		case basic:
			statuses = append(statuses, exact.Basic)
		case upper-value < value-lower:
			statuses = append(statuses, exact.AtUpper)
		default:
			statuses = append(statuses, exact.AtLower)
		}
	}
	basis, activities := solver.Basis(), make([]float64, m.NumRows())
	for j, value := range solver.Solution() {
		add(basis.HasColumn(j), value, m.Lower[j], m.Upper[j])
		index, entries := m.Line(j)
		for p, i := range index {
			activities[i] += entries[p] * value
		}
	}
	for i, value := range activities {
		add(basis.HasRow(i), value, m.RowLower[i], m.RowUpper[i])
	}
	return solver.Objective(), statuses
}

func TestLPNeedsFewPivotsFromAFloatBasis(t *testing.T) {
	for _, name := range []string{"gesa2", "qiu", "binkar10_1", "danoint"} {
		m := judge.ReadFile(t, testkit.Instances(t, "mip", name+".mps.gz"))
		want, basis := floatBasis(t, m)
		got := exact.NewLP(m).Solve(nil, nil, basis, exact.Limits{Work: 10 * exact.Moment})
		if got.Status != exact.Optimal || math.Abs(got.Bound-want) > 1e-8*math.Abs(want) || got.Pivots > int64(m.NumRows()/20) {
			t.Errorf("%s: got %v %v after %d pivots, want %v", name, got.Status, got.Bound, got.Pivots, want)
		}
	}
}
