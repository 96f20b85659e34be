package dualbound

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

var inf = math.Inf(1)

func exact(value float64) *big.Rat { return new(big.Rat).SetFloat64(value) }

func addProduct(sum, a *big.Rat, b float64) { sum.Add(sum, new(big.Rat).Mul(a, exact(b))) }

// The costs are what the multipliers make of the rows in floating point, so most reduced costs are rounding noise.
func TestBoundsAndReducedCostsHoldInRationalArithmetic(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var p Proof
	proven := 0
	for trial := range 3000 {
		const rows, cols = 4, 5
		orders := []float64{0, 3, 10, 170}[trial%4]
		number := func() float64 { return random.NormFloat64() * math.Pow(10, -orders*random.Float64()) }
		index, cost, lower, upper := []int32{0, 1, 2, 3, 4}, make([]float64, cols), make([]float64, cols), make([]float64, cols)
		var entries [rows][cols]float64
		var duals [rows]float64
		for i := range rows {
			duals[i] = number()
			for j := range cols {
				entries[i][j] = number()
				cost[j] += duals[i] * entries[i][j]
			}
		}
		for j := range cols {
			cost[j] += float64(random.IntN(2)) * number()
			lower[j] = 1e6 * number()
			upper[j] = lower[j] + []float64{0, 1, 1e9, 1e9, inf}[random.IntN(5)]
		}
		want, reduced := exact(0.1), make([]*big.Rat, cols)
		for j := range cols {
			reduced[j] = exact(cost[j])
		}
		p.Start(cost, 0.1)
		for i, dual := range duals {
			side := number()
			p.AddRow(dual, side, side, index, entries[i][:])
			addProduct(want, exact(dual), side)
			for j := range cols {
				addProduct(reduced[j], exact(-dual), entries[i][j])
			}
		}
		bound, unbounded := p.Bound(lower, upper), false
		for j, cost := range reduced {
			got, safe := p.ReducedCost(int32(j)), exact(p.SafeReducedCost(int32(j)))
			if miss := new(big.Rat).Sub(cost, exact(got.Value)); miss.Abs(miss).Cmp(exact(got.Error)) > 0 {
				t.Fatalf("trial %d: the reduced cost %v lies outside %v", trial, cost, got)
			}
			if safe.Sign() != 0 && safe.Cmp(cost) == safe.Sign() {
				t.Fatalf("trial %d: the safe reduced cost %v lies beyond %v", trial, safe, cost)
			}
			switch {
			case cost.Sign() >= 0:
				addProduct(want, cost, lower[j])
			case upper[j] < inf:
				addProduct(want, cost, upper[j])
			default:
				unbounded = true
			}
		}
		if bound == -inf {
			continue
		}
		proven++
		if value, _ := want.Float64(); unbounded || exact(bound).Cmp(want) > 0 || value-bound > 1e-4 {
			t.Fatalf("trial %d: the bound is %v, and the exact one %v (unbounded: %v)", trial, bound, value, unbounded)
		}
	}
	if proven < 1000 {
		t.Errorf("only %d trials gave a bound", proven)
	}
}

func TestADoubtfulSignOnAColumnWithoutABoundProvesNothing(t *testing.T) {
	var p Proof
	p.Start([]float64{1}, 0)
	p.AddRow(1.0/3, 1, inf, []int32{0}, []float64{3})
	if bound := p.Bound([]float64{0}, []float64{inf}); bound != -inf || !slices.Equal(p.Unproven(), []int32{0}) {
		t.Errorf("the bound is %v, for want of %v", bound, p.Unproven())
	}
	if bound := p.Bound([]float64{0}, []float64{10}); math.Abs(bound-1.0/3) > 1e-14 || len(p.Unproven()) > 0 {
		t.Errorf("with an upper bound on the column, the bound is %v", bound)
	}
}

func TestExactArithmeticNeedsNoMarginAndNoBounds(t *testing.T) {
	var p Proof
	p.Start([]float64{1, 1}, 2)
	p.AddRow(0.5, 6, inf, []int32{0, 1}, []float64{2, 2})
	for _, useless := range []float64{0, -1, inf, math.NaN()} {
		if p.AddRow(useless, 0, inf, []int32{0}, nil) {
			t.Errorf("a row without an upper side was taken %v times", useless)
		}
	}
	if bound := p.Bound([]float64{-inf, -inf}, []float64{inf, inf}); bound != 5 {
		t.Errorf("the bound is %v, want 5", bound)
	}
}

func TestARayRefutesOnlyWhatIsInfeasible(t *testing.T) {
	var p Proof
	index, lower, upper := []int32{0, 1}, []float64{0, 0}, []float64{1, 1}
	refutes := func(multiplier, side float64) bool {
		p.StartRay(2)
		p.AddRow(multiplier, side, inf, index, nil)
		return p.Refutes(lower, upper)
	}
	if !refutes(0.1, 2+1e-12) || refutes(0.1, 2) || refutes(1e308, 2) {
		t.Error("x + y >= b must be refuted for two binaries just when b > 2")
	}
	if allocations := testing.AllocsPerRun(10, func() { refutes(1, 3) }); allocations > 0 {
		t.Errorf("a second proof allocates %v times", allocations)
	}
}
