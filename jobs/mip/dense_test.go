package mip

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

// subsetSum has 14 binaries whose weights must come as close below two targets as they can: a wide tree, and few ties.
func subsetSum(random *rand.Rand) *builder {
	const items = 14
	b, weights := &builder{}, [2][]float64{make([]float64, items), make([]float64, items)}
	for j := range items {
		weights[0][j], weights[1][j] = float64(100+random.IntN(900)), float64(100+random.IntN(900))
		b.column(-weights[0][j]-weights[1][j]-float64(random.IntN(9)), 0, 1, model.Integer)
	}
	b.row(-inf, 275*items, weights[0])
	b.row(-inf, 275*items, weights[1])
	b.finish()
	return b
}

// bench runs a solver's parts by hand, under a clock that ticks whenever it is read.
type bench struct {
	jobs.Env
	instance *Instance
	best     wire.Solution
	now      time.Duration
}

func (b *bench) Elapsed() time.Duration   { b.now += time.Microsecond; return b.now }
func (b *bench) Stopped() bool            { return false }
func (b *bench) TimeLimit() time.Duration { return 0 }
func (b *bench) Incumbent() wire.Solution { return b.best }

func (b *bench) Submit(solution []byte) (float64, error) {
	objective, err := b.instance.Check(solution)
	if err == nil && objective < b.best.Objective {
		b.best = wire.Solution{Objective: objective, Data: solution}
	}
	return objective, err
}

func onBench(t *testing.T, m *model.Model, seed uint64) (*run, *bench) {
	t.Helper()
	runtime.LockOSThread()
	b := &bench{instance: NewInstance(m), best: wire.Solution{Objective: inf}}
	s, err := b.instance.NewSolver(nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return &run{solver: s.(*solver), task: &wire.Task{Bound: -inf, Seed: seed}, env: b, random: rand.New(rand.NewPCG(seed, 0))}, b
}

func TestWhatADenseSearchHandsBackHoldsAllThatItHasNotSearched(t *testing.T) {
	handed := 0
	for seed := range seeds(6) {
		b := subsetSum(rand.New(rand.NewPCG(seed, 3)))
		r, env := onBench(t, &b.Model, seed)
		tree := r.newDenseTree(&r.dense, nil, nil)
		if seed%2 == 0 {
			tree.limit = 3 * time.Microsecond
		}
		proof := tree.search(0).Proof
		handed += len(proof.Children)
		b.enumerate(func(x []float64, objective float64) {
			holds := func(child wire.Child) bool {
				return child.Bound <= objective && r.contains(child.Node, encodeSolution(x))
			}
			if objective < proof.Cutoff && !slices.ContainsFunc(proof.Children, holds) {
				t.Fatalf("seed %d: %v with objective %v escapes %+v", seed, x, objective, proof)
			}
		})
		for _, child := range proof.Children {
			limits, _ := decodeNode(child.Node, r.NumCols())
			if rest := r.newDenseTree(&r.dense, limits, nil); rest != nil && len(rest.search(time.Hour).Proof.Children) > 0 {
				t.Fatalf("seed %d: a search without a deadline left nodes open", seed)
			}
		}
		if env.best.Objective != b.optimum() {
			t.Errorf("seed %d: got %v, want %v", seed, env.best.Objective, b.optimum())
		}
	}
	if handed < 10 {
		t.Errorf("only %d nodes were handed back", handed)
	}
}

func TestASampleEstimatesTheWorkOfTheWholeTree(t *testing.T) {
	b := subsetSum(rand.New(rand.NewPCG(1, 3)))
	r, _ := onBench(t, &b.Model, 1)
	// The first search finds the optimum and learns how to branch.
	r.newDenseTree(&r.dense, nil, nil).search(time.Hour)
	whole := r.newDenseTree(&r.dense, nil, nil)
	whole.search(time.Hour)
	work, sampled := float64(whole.problem.Work-whole.began), 0.0
	const samples = 40
	for range samples {
		tree := r.newDenseTree(&r.dense, nil, nil)
		tree.sample = &sample{weight: 1, booked: tree.problem.Work}
		tree.search(time.Hour)
		sampled += tree.sample.work / samples
	}
	if sampled < work/2 || sampled > 2*work {
		t.Errorf("the samples say %.0f, and the tree took %.0f", sampled, work)
	}
}

func TestCutsHoldForEverySolutionBelowTheirValue(t *testing.T) {
	made := 0
	for seed := range seeds(8) {
		b := subsetSum(rand.New(rand.NewPCG(seed, 4)))
		r, env := onBench(t, &b.Model, seed)
		c := r.makeCuts()
		if c == nil {
			continue
		}
		made++
		rows := model.Matrix{Start: c.Start, Index: c.Index, Value: c.Value}
		b.enumerate(func(x []float64, objective float64) {
			for i := range c.Lower {
				index, entries := rows.Line(i)
				activity := 0.0
				for p, j := range index {
					activity += entries[p] * x[j]
				}
				if objective < c.Below && (activity < c.Lower[i]-1e-6 || activity > c.Upper[i]+1e-6) {
					t.Fatalf("seed %d: cut %d is broken by %v with objective %v, below %v", seed, i, x, objective, c.Below)
				}
			}
		})
		if proof := r.newDenseTree(&r.dense, nil, c).search(time.Hour).Proof; env.best.Objective != b.optimum() || proof.Cutoff > r.lattice.RoundUp(c.Below) {
			t.Errorf("seed %d: got %v with %+v, want %v", seed, env.best.Objective, proof, b.optimum())
		}
	}
	if made < 3 {
		t.Errorf("only %d models had cuts", made)
	}
}

// Too large to enumerate, these have continuous columns without bounds, equations, and rows of very different scales.
func TestTheDenseTreeAgreesWithHighsOnMixedModels(t *testing.T) {
	for seed := range seeds(25) {
		random := rand.New(rand.NewPCG(seed, 5))
		b, point := &builder{}, []float64{}
		for j := range 14 + random.IntN(12) {
			if j%3 == 0 {
				b.column(random.Float64()*10, 0, inf, model.Continuous)
			} else {
				b.column(random.Float64()*40-30, 0, float64(1+j%2*random.IntN(4)), model.Integer)
			}
			point = append(point, float64(random.IntN(2)))
		}
		for i := range 5 + random.IntN(8) {
			entries, scale := make([]float64, b.NumCols()), math.Pow(10, float64(random.IntN(6)-2))
			for range 8 {
				entries[random.IntN(len(entries))] = scale * float64(random.IntN(40)-12)
			}
			if through := dot(entries, point); i%5 == 4 {
				b.row(through, through, entries)
			} else {
				b.row(-inf, through+scale*random.Float64()*9, entries)
			}
		}
		var objectives []float64
		for _, options := range []jobs.Options{{"baseline": "true"}, modes[3]} {
			s, err := inline.Solve(inline.Job{Instance: NewInstance(b.finish()), Options: options, Slots: 1, Seed: seed})
			if b.Index, b.Value = nil, nil; err != nil {
				t.Fatal(err)
			}
			objectives = append(objectives, s.Status().Objective, s.Status().Bound)
		}
		if !(slices.Max(objectives)-slices.Min(objectives) <= 1e-4) {
			t.Errorf("seed %d: the objectives and bounds of HiGHS and the dense tree are %v", seed, objectives)
		}
	}
}
