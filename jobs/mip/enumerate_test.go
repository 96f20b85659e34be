package mip

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

// seeds is how many random models each property tries. COPPICE_SEEDS asks for more.
func seeds(usual int) uint64 {
	if n, err := strconv.Atoi(os.Getenv("COPPICE_SEEDS")); err == nil {
		return uint64(n)
	}
	return uint64(usual)
}

// builder makes a model row by row.
type builder struct {
	model.Model
	dense [][]float64
}

func (b *builder) column(cost, lower, upper float64, t model.VarType) {
	b.ColNames = append(b.ColNames, fmt.Sprint("x", b.NumCols()))
	b.Cost, b.Lower, b.Upper, b.Type = append(b.Cost, cost), append(b.Lower, lower), append(b.Upper, upper), append(b.Type, t)
}

func (b *builder) row(lower, upper float64, entries []float64) {
	b.RowNames = append(b.RowNames, fmt.Sprint("r", b.NumRows()))
	b.RowLower, b.RowUpper, b.dense = append(b.RowLower, lower), append(b.RowUpper, upper), append(b.dense, entries)
}

func (b *builder) finish() *model.Model {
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

// randomModel has a few bounded integers, some of them semi-integer, and at most one other column, which comes last.
func randomModel(random *rand.Rand) *builder {
	between := func(least, most int) float64 { return float64(least + random.IntN(most-least+1)) }
	b := &builder{Model: model.Model{Maximize: random.IntN(2) == 0, Offset: between(-2, 2) * 50.5}}
	unit := []float64{1, 1, 0.25, 0.01, 1000, math.Pi}[random.IntN(6)]
	for range 3 + random.IntN(7) {
		switch lower := between(-2, 2); random.IntN(8) {
		case 0:
			b.column(unit*between(-9, 9), lower, lower+between(0, 3), model.Integer)
		case 1:
			b.column(unit*between(-9, 9), 2*lower, 2*lower+between(0, 1), model.SemiInteger)
		default:
			b.column(unit*between(-20, 20), 0, 1, model.Integer)
		}
	}
	switch random.IntN(6) {
	case 0:
		b.column(between(-3, 3), -inf, inf, model.Continuous)
	case 1:
		b.column(between(-3, 3), 0, between(1, 9), model.Continuous)
	case 2:
		b.column(between(-3, 3), between(1, 4)/2, []float64{5, 1e6, inf}[random.IntN(3)], model.SemiContinuous)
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
		b.row(side[0], side[1], entries)
	}
	return b
}

// enumerate calls visit with every solution's integers, the best value of the last column, and its objective for
// minimising, which is -Inf along a ray.
func (b *builder) enumerate(visit func(x []float64, objective float64)) {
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
			if a, rest := entries[j], dot(entries, x); a != 0 {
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

func (b *builder) judge(x []float64, visit func([]float64, float64)) {
	for i, entries := range b.dense {
		if activity := dot(entries, x); activity < b.RowLower[i]-1e-8 || activity > b.RowUpper[i]+1e-8 {
			return
		}
	}
	visit(x, b.sense()*(b.Offset+dot(b.Cost, x)))
}

func (b *builder) sense() float64 {
	if b.Maximize {
		return -1
	}
	return 1
}

func (b *builder) optimum() float64 {
	best := inf
	b.enumerate(func(_ []float64, objective float64) { best = min(best, objective) })
	return best
}

func dot(a, x []float64) (total float64) {
	for j := range a {
		if a[j] != 0 {
			total += a[j] * x[j]
		}
	}
	return total
}

func lpText(m *model.Model) string {
	var text bytes.Buffer
	if err := model.WriteLP(&text, m); err != nil {
		return err.Error()
	}
	return text.String()
}

// modes are the ways to a proof: each must be right alone.
var modes = []jobs.Options{
	{"tree": "false", "lns": "false"},
	{"undivided": "false", "lns": "false", "dense": "false"},
	{"undivided": "false", "dense": "false"},
	{"undivided": "false", "lns": "false"},
	{},
}

// agree solves a model in every mode and compares the answer with a known optimum, which is +Inf for an infeasible
// model and -Inf for an unbounded one. It also holds every bound reported on the way against that optimum.
func agree(t *testing.T, m *model.Model, optimum, gap float64, seed uint64) {
	t.Helper()
	want := search.Optimal
	if math.IsInf(optimum, 0) {
		want = map[bool]search.Verdict{true: search.Infeasible, false: search.Unbounded}[optimum > 0]
	}
	slack := 2e-5 + 1e-9*math.Abs(optimum)
	for mode, options := range modes {
		s, err := inline.Solve(inline.Job{Instance: NewInstance(m), Options: options, Slots: 1 + int(seed+uint64(mode))%4, Gap: gap, Seed: seed})
		if err != nil {
			t.Fatalf("seed %d, %v: %v\n%s", seed, options, err, lpText(m))
		}
		got := s.Status()
		right := got.Verdict == want
		if right && want == search.Optimal {
			right = got.Objective >= optimum-slack && got.Objective-optimum <= gap*math.Abs(got.Objective)+slack && got.Bound <= optimum+slack
		}
		for _, point := range s.History() {
			right = right && !(point.Bound > optimum+slack)
		}
		if !right {
			t.Errorf("seed %d, %v, gap %g: got %+v, want %s at %v\n%s", seed, options, gap, got, want, optimum, lpText(m))
			return
		}
	}
}

func TestRandomModelsMatchEnumeration(t *testing.T) {
	for seed := range seeds(150) {
		b := randomModel(rand.New(rand.NewPCG(seed, 0)))
		agree(t, b.finish(), b.optimum(), []float64{0, 1e-4, 0, 0.1}[seed%4], seed)
	}
}

// Sources with a fixed charge meet one demand, through gates x <= M·y whose M dwarfs that demand. A y of 1e-7 passes for
// zero in HiGHS and lets the whole demand through for nothing.
func TestBigMGatesDoNotLeak(t *testing.T) {
	for seed := range seeds(40) {
		random := rand.New(rand.NewPCG(seed, 1))
		sources, demands := 2+random.IntN(3), 1+random.IntN(3)
		bigM := math.Pow(10, float64(6+random.IntN(6)))
		b := &builder{}
		for range sources {
			b.column(float64(10+random.IntN(90)), 0, 1, model.Integer)
		}
		for range sources * demands {
			b.column(float64(random.IntN(20)), 0, inf, model.Continuous)
		}
		flow := func(i, k int) int { return sources + i*demands + k }
		for i := range sources {
			entries := make([]float64, b.NumCols())
			entries[i] = -bigM
			for k := range demands {
				entries[flow(i, k)] = 1
			}
			b.row(-inf, 0, entries)
		}
		amounts := make([]float64, demands)
		for k := range demands {
			entries := make([]float64, b.NumCols())
			for i := range sources {
				entries[flow(i, k)] = 1
			}
			amounts[k] = float64(1+random.IntN(20)) / 4
			b.row(amounts[k], inf, entries)
		}
		optimum := inf
		for open := 1; open < 1<<sources; open++ {
			cheapest, total := make([]float64, demands), 0.0
			for i, first := 0, true; i < sources; i++ {
				if open>>i&1 == 0 {
					continue
				}
				total += b.Cost[i]
				for k := range demands {
					if cost := b.Cost[flow(i, k)]; first || cost < cheapest[k] {
						cheapest[k] = cost
					}
				}
				first = false
			}
			optimum = min(optimum, total+dot(cheapest, amounts))
		}
		agree(t, b.finish(), optimum, 0, seed)
	}
}

// Whatever a task proves of its node must hold for every solution in that node, and its children must hold the rest.
func TestEveryProofHoldsForEverySolution(t *testing.T) {
	splits := 0
	for seed := range seeds(80) {
		b := randomModel(rand.New(rand.NewPCG(seed, 2)))
		instance := NewInstance(b.finish())
		if math.IsInf(b.optimum(), -1) {
			continue
		}
		observe := func(task *wire.Task, report *wire.Report) {
			if report.Result == nil || report.Result.Outcome.Proof == nil {
				return
			}
			proof := report.Result.Outcome.Proof
			splits += min(len(proof.Children), 1)
			b.enumerate(func(x []float64, objective float64) {
				solution := encodeSolution(x)
				if objective >= proof.Cutoff-1e-5 || !instance.form().contains(task.Node, solution) {
					return
				}
				held := len(proof.Children) == 0
				for _, child := range proof.Children {
					held = held || instance.form().contains(child.Node, solution) && child.Bound <= objective+1e-5
				}
				if !held || proof.Bound > objective+1e-5 {
					t.Fatalf("seed %d: %v with objective %v escapes the %s proof %+v\n%s", seed, x, objective, task.Ticket.Type, proof, lpText(&b.Model))
				}
			})
		}
		if _, err := inline.Solve(inline.Job{Instance: instance, Options: modes[1+seed%3], Slots: 3, Seed: seed, Observe: observe}); err != nil {
			t.Fatal(err)
		}
	}
	if splits < 10 {
		t.Errorf("only %d tasks divided their node", splits)
	}
}
