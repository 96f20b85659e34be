// Package miptest has small models with optima by enumeration, and a host, for the tests of the MIP methods.
package miptest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"

	"github.com/coppice-solver/coppice/shared/model"
)

var inf = math.Inf(1)

// Seeds is how many random models each property tries. COPPICE_SEEDS asks for more.
func Seeds(usual int) uint64 {
	if n, err := strconv.Atoi(os.Getenv("COPPICE_SEEDS")); err == nil {
		return uint64(n)
	}
	return uint64(usual)
}

// Builder makes a model row by row.
type Builder struct {
	model.Model
	dense [][]float64
}

// Column adds a variable.
func (b *Builder) Column(cost, lower, upper float64, t model.VarType) {
	b.ColNames = append(b.ColNames, fmt.Sprint("x", b.NumCols()))
	b.Cost, b.Lower, b.Upper, b.Type = append(b.Cost, cost), append(b.Lower, lower), append(b.Upper, upper), append(b.Type, t)
}

// Row adds a constraint with an entry for every column.
func (b *Builder) Row(lower, upper float64, entries []float64) {
	b.RowNames = append(b.RowNames, fmt.Sprint("r", b.NumRows()))
	b.RowLower, b.RowUpper, b.dense = append(b.RowLower, lower), append(b.RowUpper, upper), append(b.dense, entries)
}

// Finish returns the model.
func (b *Builder) Finish() *model.Model {
	b.Start = []int32{0}
	for j := range b.NumCols() {
		for i, entries := range b.dense {
			if entries[j] != 0 {
				b.Index, b.Value = append(b.Index, int32(i)), append(b.Value, entries[j])
			}
		}
		b.Start = append(b.Start, int32(len(b.Index)))
	}
	return &b.Model
}

// RandomModel has a few bounded integers, some of them semi-integer, and at most one other column, which comes last.
func RandomModel(random *rand.Rand) *Builder {
	between := func(least, most int) float64 { return float64(least + random.IntN(most-least+1)) }
	b := &Builder{Model: model.Model{Maximize: random.IntN(2) == 0, Offset: between(-2, 2) * 50.5}}
	unit := []float64{1, 1, 0.25, 0.01, 1000, math.Pi}[random.IntN(6)]
	for range 3 + random.IntN(7) {
		switch lower := between(-2, 2); random.IntN(8) {
		case 0:
			b.Column(unit*between(-9, 9), lower, lower+between(0, 3), model.Integer)
		case 1:
			b.Column(unit*between(-9, 9), 2*lower, 2*lower+between(0, 1), model.SemiInteger)
		default:
			b.Column(unit*between(-20, 20), 0, 1, model.Integer)
		}
	}
	switch random.IntN(6) {
	case 0:
		b.Column(between(-3, 3), -inf, inf, model.Continuous)
	case 1:
		b.Column(between(-3, 3), 0, between(1, 9), model.Continuous)
	case 2:
		b.Column(between(-3, 3), between(1, 4)/2, []float64{5, 1e6, inf}[random.IntN(3)], model.SemiContinuous)
	}
	for range 1 + random.IntN(5) {
		// Most rows pass close to a point of the box, so that the model is tight but seldom infeasible.
		entries, through := make([]float64, b.NumCols()), between(-2, 2)
		for j := range entries {
			if random.IntN(4) > 0 {
				entries[j] = between(-9, 12)
				through += entries[j] * min(max(between(0, 1), b.Lower[j]), b.Upper[j])
			}
		}
		sides := [][2]float64{{-inf, through}, {through, inf}, {-inf, through + 0.5}, {through - 3, through + 3}, {through, through}}
		side := sides[random.IntN(len(sides))]
		b.Row(side[0], side[1], entries)
	}
	return b
}

// Enumerate calls visit with every solution's integers, the best value of the last column, and its objective for
// minimising, which is -Inf along a ray.
func (b *Builder) Enumerate(visit func(x []float64, objective float64)) {
	x := make([]float64, b.NumCols())
	var descend func(j int)
	descend = func(j int) {
		if j == len(x) {
			b.judge(x, visit)
			return
		}
		if b.Type[j].Semi() {
			x[j] = 0
			descend(j + 1)
		}
		if b.Type[j].Integral() {
			for x[j] = b.Lower[j]; x[j] <= b.Upper[j]; x[j]++ {
				descend(j + 1)
			}
			return
		}
		x[j] = 0
		lower, upper := b.Lower[j], b.Upper[j]
		for i, entries := range b.dense {
			if a, rest := entries[j], Dot(entries, x); a != 0 {
				from, to := (b.RowLower[i]-rest)/a, (b.RowUpper[i]-rest)/a
				lower, upper = max(lower, min(from, to)), min(upper, max(from, to))
			}
		}
		if lower > upper+1e-9 {
			return
		}
		switch cost := b.sense() * b.Cost[j]; {
		case cost > 0:
			x[j] = lower
		case cost < 0:
			x[j] = upper
		default:
			x[j] = min(max(0, lower), upper)
		}
		b.judge(x, visit)
	}
	descend(0)
}

func (b *Builder) judge(x []float64, visit func([]float64, float64)) {
	for i, entries := range b.dense {
		if activity := Dot(entries, x); activity < b.RowLower[i]-1e-8 || activity > b.RowUpper[i]+1e-8 {
			return
		}
	}
	visit(x, b.sense()*(b.Offset+Dot(b.Cost, x)))
}

func (b *Builder) sense() float64 {
	if b.Maximize {
		return -1
	}
	return 1
}

// Optimum is for minimising: +Inf if there is no solution, and -Inf along a ray.
func (b *Builder) Optimum() float64 {
	best := inf
	b.Enumerate(func(_ []float64, objective float64) { best = min(best, objective) })
	return best
}

// Dot passes over the zeros of a, which may meet infinities in x.
func Dot(a, x []float64) (total float64) {
	for j := range a {
		if a[j] != 0 {
			total += a[j] * x[j]
		}
	}
	return total
}

// SubsetSum has 14 binaries whose weights must come as close below two targets as they can: a wide tree, and few ties.
func SubsetSum(random *rand.Rand) *Builder {
	const items = 14
	b, weights := &Builder{}, [2][]float64{make([]float64, items), make([]float64, items)}
	for j := range items {
		weights[0][j], weights[1][j] = float64(100+random.IntN(900)), float64(100+random.IntN(900))
		b.Column(-weights[0][j]-weights[1][j]-float64(random.IntN(9)), 0, 1, model.Integer)
	}
	b.Row(-inf, 275*items, weights[0])
	b.Row(-inf, 275*items, weights[1])
	b.Finish()
	return b
}

// Cover is a weighted set-cover model in which taking every set is a poor solution.
func Cover(sets, items int) *model.Model {
	random := rand.New(rand.NewPCG(3, 4))
	b := &Builder{}
	for range sets {
		b.Column(float64(20+random.IntN(30)), 0, 1, model.Integer)
	}
	for range items {
		entries := make([]float64, sets)
		for range 4 {
			entries[random.IntN(sets)] = 1
		}
		b.Row(1, inf, entries)
	}
	return b.Finish()
}
