package highs

import (
	"math/rand/v2"
	"testing"

	"github.com/coppice-solver/coppice/shared/model"
)

// branchOnly leaves all to the tree, whose nodes then show what a cutoff saves.
var branchOnly = []Options{{
	"mip_heuristic_effort": "0", "mip_heuristic_run_rins": "false", "mip_heuristic_run_rens": "false",
	"mip_heuristic_run_root_reduced_cost": "false", "mip_allow_restart": "false", "mip_pool_soft_limit": "1",
	"mip_allow_cut_separation_at_nodes": "false", "mip_pscost_minreliable": "0",
}}

func finish(t *testing.T, s *Solver, m *model.Model, cutoff float64, how MIP) MIPResult {
	t.Helper()
	result, err := s.SolveMIP(m, cutoff, how)
	if err != nil || !result.Finished() || result.Err() != nil {
		t.Fatalf("under the cutoff %v: got %+v, error %v", cutoff, result, err)
	}
	return result
}

func TestACutoffSavesNodes(t *testing.T) {
	m := knapsacks(30, 5)
	s := solverWith(t, m)
	free := finish(t, s, m, inf, MIP{Options: branchOnly})
	cutoff := free.Objective + 0.4*(relaxed(t, m)-free.Objective)
	cut := finish(t, s, m, cutoff, MIP{Options: branchOnly})
	if cut.Bound != cutoff || free.Nodes < 100 || 3*cut.Nodes > free.Nodes {
		t.Errorf("the bound %v took %d nodes under the cutoff %v, and the optimum %d without", cut.Bound, cut.Nodes, cutoff, free.Nodes)
	}
}

func TestACutoffBelowTheRelaxationEndsTheSolveAtItsRoot(t *testing.T) {
	// No incumbent can help here, as no set of weights meets all rows exactly.
	m := knapsacks(30, 3)
	for p := range m.Value {
		m.Value[p] += 0.001 * float64(p)
	}
	m.RowLower = m.RowUpper
	s, cutoff, polls := solverWith(t, m), relaxed(t, m)-1, 0
	stop := func() bool {
		polls++
		return polls > 200
	}
	if result := finish(t, s, m, cutoff, MIP{Options: branchOnly, Stop: stop}); result.Bound != cutoff || result.Nodes > 1 {
		t.Errorf("got %+v", result)
	}
}

func relaxed(t *testing.T, m *model.Model) float64 {
	t.Helper()
	s := solverWith(t, m)
	if err := s.PassRelaxation(m); err != nil || s.Run(0, Callbacks{}) != Optimal {
		t.Fatalf("the relaxation is not solved: %v", err)
	}
	return s.Objective()
}

// enumerate returns the optimum of a model of binaries whose rows have upper sides only.
func enumerate(m *model.Model) float64 {
	best, activity := inf, make([]float64, m.NumRows())
	var visit func(j int, objective float64)
	visit = func(j int, objective float64) {
		if j == m.NumCols() {
			best = min(best, objective)
			return
		}
		visit(j+1, objective)
		index, entries := m.Line(j)
		fits := true
		for p, i := range index {
			activity[i] += entries[p]
			fits = fits && activity[i] <= m.RowUpper[i]
		}
		if fits {
			visit(j+1, objective+m.Cost[j])
		}
		for p, i := range index {
			activity[i] -= entries[p]
		}
	}
	visit(0, m.Offset)
	return best
}

func TestACutoffLosesNoSolutionBelowIt(t *testing.T) {
	s := solverWith(t, small(model.Integer))
	for seed := range uint64(24) {
		random := rand.New(rand.NewPCG(seed, 0))
		m := knapsacks(14, 3)
		m.Offset = float64(random.IntN(3)-1) * 1e6
		for j := range m.Cost {
			m.Cost[j] -= float64(random.IntN(50)) + float64(seed%2)*random.Float64()
		}
		optimum := enumerate(m)
		how := MIP{Options: branchOnly}
		if seed%3 == 0 {
			// Taking nothing is a solution far above the cutoff.
			how.Start = make([]float64, m.NumCols())
		}
		cutoff := optimum + []float64{0.01, 0.5, 30, -0.5}[seed/2%4]
		result := finish(t, s, m, cutoff, how)
		near(t, "the bound", result.Bound, min(optimum, cutoff))
		if optimum < cutoff {
			near(t, "the objective", result.Objective, optimum)
		}
	}
}

// Presolve turns the forced column into a positive constant, which makes HiGHS 1.15 by itself ignore supplied solutions.
func TestASuppliedSolutionIsTaken(t *testing.T) {
	m := knapsacks(30, 5)
	m.Cost[0], m.Lower[0] = 50_000, 1
	s := solverWith(t, m)
	optimum := finish(t, s, m, inf, MIP{Options: branchOnly})
	own, supplied := inf, false
	result, err := s.SolveMIP(m, inf, MIP{
		Options:  branchOnly,
		Stop:     func() bool { return supplied },
		Improved: func(objective float64, _ []float64) { own = objective },
		Supply: func() []float64 {
			if supplied || own == inf || own < optimum.Objective+1 {
				return nil
			}
			supplied = true
			return optimum.X
		},
	})
	if err != nil || !supplied {
		t.Fatalf("HiGHS was not asked in time; error %v", err)
	}
	near(t, "the objective", result.Objective, optimum.Objective)
}

func TestOptimalWithoutAPointProvesNothing(t *testing.T) {
	s := solverWith(t, small(model.Integer))
	r := &mipRun{solver: s, cutoff: inf, supplied: inf, result: MIPResult{Bound: -inf, Objective: inf}}
	r.conclude(Optimal)
	if r.result.Finished() || r.result.Err() == nil || r.result.Bound != -inf {
		t.Errorf("got %+v", r.result)
	}
}

func TestAModelWithoutColumnsIsJudgedByItsRows(t *testing.T) {
	s := solverWith(t, small(model.Integer))
	for side, want := range map[float64]float64{0: 7, 1: inf} {
		m := &model.Model{Offset: 7, RowLower: []float64{side}, RowUpper: []float64{inf}}
		if result := finish(t, s, m, inf, MIP{}); result.Bound != want || result.Objective != want {
			t.Errorf("with the side %v: got %+v", side, result)
		}
	}
}
