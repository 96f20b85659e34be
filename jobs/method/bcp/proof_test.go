package bcp

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/wire"
)

// atRoot calls a test with the problem's LP loaded, in a task that has an incumbent of the given value.
func atRoot(t *testing.T, p *Problem, incumbent float64, test func(s *search)) {
	t.Helper()
	p.Round = func(*Point) error { return nil }
	solver := method.Methods[*Engine]{Exact: []method.Exact[*Engine]{{Solve: func(e *Engine, r *method.Run) (wire.Outcome, error) {
		s, err := e.begin(r)
		if err == nil {
			s.node = &branching.Open[node]{Bound: -inf}
			s.resetBounds()
			test(s)
		}
		return wire.Outcome{}, err
	}}}}.Solver(New(p), lattice.Lattice{})
	defer solver.Close()
	if _, _, err := inline.Run(nil, solver, &wire.Task{Incumbent: incumbent}, nil); err != nil {
		t.Fatal(err)
	}
}

// cover has two binaries, of cost 1 and 2, whose sum must reach a side.
func cover(side float64) *Problem {
	return &Problem{
		Variables: 2, Terms: []Term{{Cost: 1, Upper: 1, Priority: 1}, {Cost: 2, Upper: 1, Priority: 1}},
		Rows: []Row{{Sum: Sum{Terms: []int32{0, 1}}, Lower: side, Upper: inf}},
	}
}

func TestAnLPIsInfeasibleOnlyIfARayProvesIt(t *testing.T) {
	empty := cover(1)
	empty.Rows[0].Terms = nil
	for _, p := range []*Problem{cover(3), empty} {
		atRoot(t, p, inf, func(s *search) {
			if result, _, _, err := s.optimise(); result != closed || err != nil {
				t.Errorf("%v is infeasible, but gives state %v and %v", p.Rows, result, err)
			}
		})
	}
	atRoot(t, cover(1), inf, func(s *search) {
		// HiGHS gets another side than the row has, and so errs.
		if err := s.master.lp.SetRowBounds(0, 3, inf); err != nil {
			t.Fatal(err)
		}
		if result, _, _, err := s.optimise(); result == closed || err == nil {
			t.Errorf("a feasible LP gives state %v and %v", result, err)
		}
	})
}

func TestStrongBranchingEmptiesASideOnlyIfARayProvesIt(t *testing.T) {
	for side, want := range map[float64]bool{1.5: true, 0.5: false} {
		atRoot(t, cover(side), inf, func(s *search) {
			if err := s.master.lp.SetRowBounds(0, 1.5, inf); err != nil {
				t.Fatal(err)
			}
			if result, _, _, err := s.optimise(); result != solved {
				t.Fatal(result, err)
			}
			down := &s.candidates()[0].sides[branching.Down]
			if _, empty, err := s.strongBranch(down, s.master.lp.Basis()); empty != want || err != nil {
				t.Errorf("with a side of %v, the down branch is empty: %v, %v", side, empty, err)
			}
		})
	}
}

// The LP is to minimise c·x with a·x >= b. Its optimum is c·b/a, and the dual c/a is rounded.
func TestABoundAllowsForRounding(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		a, b, c := 1+random.Float64(), 1e9*random.Float64(), 1e3*random.Float64()
		p := &Problem{
			Variables: 1, Terms: []Term{{Cost: c, Upper: 1e9}},
			Rows: []Row{{Sum: Sum{Terms: []int32{0}, Values: []float64{a}}, Lower: b, Upper: inf}},
		}
		exact := func(value float64) *big.Rat { return new(big.Rat).SetFloat64(value) }
		optimum := new(big.Rat).Quo(new(big.Rat).Mul(exact(c), exact(b)), exact(a))
		atRoot(t, p, inf, func(s *search) {
			if _, proof := s.certify([]float64{c / a}); exact(proof.bound).Cmp(optimum) > 0 || proof.bound < c*b/a-1e-2 {
				t.Errorf("the bound is %v, and the optimum %s", proof.bound, optimum.FloatString(9))
			}
		})
	}
}

func TestASmallReducedCostOnAVariableWithoutABoundProvesNothing(t *testing.T) {
	atRoot(t, &Problem{Variables: 1, Terms: []Term{{Cost: -1e-8, Upper: inf}}}, inf, func(s *search) {
		if _, proof := s.certify(nil); proof.bound != -inf {
			t.Errorf("an unbounded LP has the bound %v", proof.bound)
		}
	})
}

func TestPricingThatGivesNaNProvesNothing(t *testing.T) {
	p := cover(1)
	p.Blocks = []float64{1}
	atRoot(t, p, 5, func(s *search) {
		prices, proof := s.certify([]float64{1})
		s.complete(&proof, prices, []float64{math.NaN()})
		if changes, feasible := s.fixByReducedCost(&proof); proof.bound != -inf || len(changes) > 0 || !feasible {
			t.Errorf("the bound is %v, and fixes %v; the node is left: %v", proof.bound, changes, feasible)
		}
	})
}

func TestAWholePointClosesItsNodeOnlyWithABound(t *testing.T) {
	atRoot(t, cover(1), 1, func(s *search) {
		for _, bound := range []float64{math.NaN(), -inf, 0, 1 - 5e-6, 1} {
			s.node.Bound = bound
			if closes := s.settle() == nil; closes != (bound == 1) {
				t.Errorf("under an incumbent of 1, the bound %v closes the node: %v", bound, closes)
			}
		}
	})
}
