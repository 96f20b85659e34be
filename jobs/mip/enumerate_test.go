package mip

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/mip/internal/miptest"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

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
	bareTree,
	{"undivided": "false", "exact": "false"},
	{"undivided": "false", "lns": "false"},
	{},
}

// bareTree turns off all that would settle a small model at its root.
var bareTree = jobs.Options{"undivided": "false", "lns": "false", "exact": "false", "cuts": "false", "heuristics": "false", "presolve": "off"}

// agree solves a model in every mode, and compares each answer with a known optimum.
func agree(t *testing.T, m *model.Model, optimum, gap float64, seed uint64) {
	t.Helper()
	for mode, options := range modes {
		expectAnswer(t, inline.Job{Instance: NewInstance(m), Options: options, Slots: 1 + int(seed+uint64(mode))%4, Gap: gap, Seed: seed}, optimum)
	}
}

// expectAnswer solves a job whose optimum is known: +Inf for an infeasible model and -Inf for an unbounded one. It also holds
// every bound reported on the way against that optimum.
func expectAnswer(t *testing.T, job inline.Job, optimum float64) search.Status {
	t.Helper()
	want := search.Optimal
	if math.IsInf(optimum, 0) {
		want = map[bool]search.Verdict{true: search.Infeasible, false: search.Unbounded}[optimum > 0]
	}
	m, slack := job.Instance.(*Instance).model, 2e-5+1e-9*math.Abs(optimum)
	s, err := inline.Solve(job)
	if err != nil {
		t.Fatalf("seed %d, %v: %v\n%s", job.Seed, job.Options, err, lpText(m))
	}
	got := s.Status()
	right := got.Verdict == want
	if right && want == search.Optimal {
		right = got.Objective >= optimum-slack && got.Objective-optimum <= job.Gap*math.Abs(got.Objective)+slack && got.Bound <= optimum+slack
	}
	for _, point := range s.History() {
		right = right && !(point.Bound > optimum+slack)
	}
	if !right {
		t.Fatalf("seed %d, %v, gap %g: got %+v, want %s at %v\n%s", job.Seed, job.Options, job.Gap, got, want, optimum, lpText(m))
	}
	return got
}

func TestRandomModelsMatchEnumeration(t *testing.T) {
	for seed := range miptest.Seeds(150) {
		b := miptest.RandomModel(rand.New(rand.NewPCG(seed, 0)))
		agree(t, b.Finish(), b.Optimum(), []float64{0, 1e-4, 0, 0.1}[seed%4], seed)
	}
}

// Sources with a fixed charge meet one demand, through gates x <= M·y whose M dwarfs that demand. A y of 1e-7 passes for
// zero in HiGHS and lets the whole demand through for nothing.
func TestBigMGatesDoNotLeak(t *testing.T) {
	for seed := range miptest.Seeds(40) {
		random := rand.New(rand.NewPCG(seed, 1))
		sources, demands := 2+random.IntN(3), 1+random.IntN(3)
		bigM := math.Pow(10, float64(6+random.IntN(6)))
		b := &miptest.Builder{}
		for range sources {
			b.Column(float64(10+random.IntN(90)), 0, 1, model.Integer)
		}
		for range sources * demands {
			b.Column(float64(random.IntN(20)), 0, inf, model.Continuous)
		}
		flow := func(i, k int) int { return sources + i*demands + k }
		for i := range sources {
			entries := make([]float64, b.NumCols())
			entries[i] = -bigM
			for k := range demands {
				entries[flow(i, k)] = 1
			}
			b.Row(-inf, 0, entries)
		}
		amounts := make([]float64, demands)
		for k := range demands {
			entries := make([]float64, b.NumCols())
			for i := range sources {
				entries[flow(i, k)] = 1
			}
			amounts[k] = float64(1+random.IntN(20)) / 4
			b.Row(amounts[k], inf, entries)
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
			optimum = min(optimum, total+miptest.Dot(cheapest, amounts))
		}
		agree(t, b.Finish(), optimum, 0, seed)
	}
}

// Whatever a task proves of a node on the standard form must hold for every solution in that node, and some child must allow for
// each. Only the engine can read the nodes below an artefact, so the job's answer and its bound on the way judge those.
func TestEveryProofHoldsForEverySolution(t *testing.T) {
	splits := 0
	for seed := range miptest.Seeds(160) {
		random := rand.New(rand.NewPCG(seed, 2))
		b := miptest.RandomModel(random)
		instance, optimum := NewInstance(b.Finish()), b.Optimum()
		if math.IsInf(optimum, -1) {
			continue
		}
		observe := func(task *wire.Task, report *wire.Report) {
			if report.Result == nil || report.Result.Outcome.Proof == nil || task.Artefact != "" {
				return
			}
			proof := report.Result.Outcome.Proof
			splits += min(len(proof.Children), 1)
			expectProofHolds(t, b, instance, task.Node, proof)
		}
		job := inline.Job{Instance: instance, Options: modes[1+seed%4/3], Slots: 3, Seed: seed, Observe: observe, Cut: cutAtRandom(random)}
		expectAnswer(t, job, optimum)
	}
	if splits < 10 {
		t.Errorf("only %d tasks divided their node", splits)
	}
}

func expectProofHolds(t *testing.T, b *miptest.Builder, instance *Instance, node []byte, proof *wire.Proof) {
	t.Helper()
	prepared := proof.Artefact != nil || proof.ArtefactHash != ""
	b.Enumerate(func(x []float64, objective float64) {
		solution := encodeSolution(x)
		if objective >= proof.Cutoff-1e-5 || !instance.contains(node, solution) {
			return
		}
		held := len(proof.Children) == 0
		for _, child := range proof.Children {
			held = held || (prepared || instance.contains(child.Node, solution)) && child.Bound <= objective+1e-5
		}
		if !held || proof.Bound > objective+1e-5 {
			t.Fatalf("%v with objective %v escapes the proof %+v\n%s", x, objective, proof, lpText(&b.Model))
		}
	})
}

// cutAtRandom asks half of a tree's tasks for their nodes at once, and interrupts half of them. The interruptions come later
// and later, so that every piece of work ends.
func cutAtRandom(random *rand.Rand) func(*wire.Task) (int, bool) {
	return func(task *wire.Task) (interruptAt int, wanted bool) {
		if !task.SoftBudget {
			return 0, false
		}
		return random.IntN(2) * (1 + random.IntN(4+int(task.Ticket.ID))), random.IntN(2) == 0
	}
}

// Too large to enumerate, these have continuous columns without bounds, equations, and rows of very different scales.
func TestTheEngineAgreesWithHighsOnMixedModels(t *testing.T) {
	for seed := range miptest.Seeds(25) {
		random := rand.New(rand.NewPCG(seed, 5))
		b, point := &miptest.Builder{}, []float64{}
		for j := range 14 + random.IntN(12) {
			if j%3 == 0 {
				b.Column(random.Float64()*10, 0, inf, model.Continuous)
			} else {
				b.Column(random.Float64()*40-30, 0, float64(1+j%2*random.IntN(4)), model.Integer)
			}
			point = append(point, float64(random.IntN(2)))
		}
		for i := range 5 + random.IntN(8) {
			entries, scale := make([]float64, b.NumCols()), math.Pow(10, float64(random.IntN(6)-2))
			for range 8 {
				entries[random.IntN(len(entries))] = scale * float64(random.IntN(40)-12)
			}
			if through := miptest.Dot(entries, point); i%5 == 4 {
				b.Row(through, through, entries)
			} else {
				b.Row(-inf, through+scale*random.Float64()*9, entries)
			}
		}
		var objectives []float64
		for _, options := range []jobs.Options{{"baseline": "true"}, {"undivided": "false", "lns": "false", "exact": "false"}} {
			s, err := inline.Solve(inline.Job{Instance: NewInstance(b.Finish()), Options: options, Slots: 1, Seed: seed})
			if b.Index, b.Value = nil, nil; err != nil {
				t.Fatal(err)
			}
			objectives = append(objectives, s.Status().Objective, s.Status().Bound)
		}
		if !(slices.Max(objectives)-slices.Min(objectives) <= 1e-4) {
			t.Errorf("seed %d: the objectives and bounds of HiGHS and the engine are %v", seed, objectives)
		}
	}
}
