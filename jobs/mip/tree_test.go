package mip

import (
	"math/rand/v2"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/internal/testkit/judge"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/jobs/mip/internal/miptest"
	"github.com/coppice-solver/coppice/shared/wire"
)

// treeOnly leaves all to the engine's tree. By turns it has no presolve and no cuts, as those leave a small model no tree.
func treeOnly(seed uint64) jobs.Options {
	return jobs.Options{
		"undivided": "false", "lns": "false", "exact": "false", "heuristics": "false",
		"presolve": []string{"off", "off", "on"}[seed%3], "cuts": []string{"false", "false", "false", "true"}[seed%4],
	}
}

// traffic counts what a job's tasks have passed each other.
type traffic struct{ artefacts, bundles, poolEntries int }

func (tr *traffic) observe(task *wire.Task, report *wire.Report) {
	if report.Result == nil || report.Result.Outcome.Proof == nil {
		return
	}
	outcome := report.Result.Outcome
	if outcome.Proof.ArtefactHash != "" {
		tr.artefacts++
	}
	if task.Artefact != "" && outcome.Nodes > 0 {
		tr.bundles++
	}
	tr.poolEntries += len(outcome.Pool)
}

// solveInSlices solves a job on three solvers, in slices that are cut at random. No task may fail.
func (tr *traffic) solveInSlices(t *testing.T, instance *Instance, optimum float64, seed uint64) {
	t.Helper()
	job := inline.Job{
		Instance: instance, Options: treeOnly(seed), Slots: 1 + int(seed%5), Solvers: 3, Seed: seed,
		Cut: cutAtRandom(rand.New(rand.NewPCG(seed, 6))), Observe: tr.observe,
	}
	if got := expectAnswer(t, job, optimum); got.Failures+got.Alarms > 0 {
		t.Errorf("seed %d: got %+v\n%s", seed, got, lpText(instance.model))
	}
}

// COPPICE_SEEDS=5000 runs the full sample.
func TestSmallModelsOfEveryShapeSurviveSlicing(t *testing.T) {
	var tr traffic
	families, seeds := []judge.Family{judge.EveryShape, judge.EveryShape, judge.EveryShape, judge.Presolve, judge.SemiContinuous}, miptest.Seeds(300)
	for seed := range seeds {
		c := judge.Draw(families[seed/5%5], int(seed))
		instance := NewInstance(c.Model)
		optimum := map[judge.Status]float64{judge.Optimal: instance.inward(c.Optimum), judge.Infeasible: inf, judge.Unbounded: -inf}[c.Status]
		tr.solveInSlices(t, instance, optimum, seed)
	}
	if least := int(seeds / 10); min(tr.artefacts, tr.bundles, tr.poolEntries) < least {
		t.Errorf("%d jobs had only %+v", seeds, tr)
	}
}

func TestWideTreesSurviveSlicing(t *testing.T) {
	var tr traffic
	seeds := miptest.Seeds(12)
	for seed := range seeds {
		b := miptest.SubsetSum(rand.New(rand.NewPCG(seed, 7)))
		tr.solveInSlices(t, NewInstance(&b.Model), b.Optimum(), seed)
	}
	if tr.bundles < 10*int(seeds) {
		t.Errorf("%d jobs had only %+v", seeds, tr)
	}
}

func TestARootThatIsPausedOverAndOverStillEnds(t *testing.T) {
	const pauses = 30
	wide := miptest.SubsetSum(rand.New(rand.NewPCG(1, 7)))
	for instance, optimum := range map[*Instance]float64{
		NewInstance(&wide.Model): wide.Optimum(),
		readLP(t, "max; obj: x + z; st; 2 x - 3 y + z = 1; x - y - 5 z >= 2; general; x y z"): -inf,
		readLP(t, "max; obj: z; st; 2 x - 2 y = 1; z - x >= 0; bounds; x <= 9; general; x y"): inf,
	} {
		for seed := range uint64(6) {
			tasks := 0
			pause := func(*wire.Task) (interruptAt int, wanted bool) {
				tasks++
				if tasks > pauses {
					return 0, false
				}
				return 1 + int(seed/3), false
			}
			got := expectAnswer(t, inline.Job{Instance: instance, Options: treeOnly(seed), Slots: 1, Solvers: 2, Seed: seed, Cut: pause}, optimum)
			if got.Failures > 0 || instance.model == &wide.Model && tasks <= pauses {
				t.Errorf("seed %d: after %d tasks the job is %+v", seed, tasks, got)
			}
		}
	}
}

// The first release stored a tree as thousands of nodes on the standard form, and named their tasks otherwise.
func TestSmallNodesOfTheFirstReleaseNeedNoArtefact(t *testing.T) {
	const depth = 10
	b := miptest.SubsetSum(rand.New(rand.NewPCG(2, 7)))
	instance := NewInstance(&b.Model)
	solver, err := instance.NewSolver(nil)
	if err != nil {
		t.Fatal(err)
	}
	defer solver.Close()
	best := inf
	for bits := range 1 << depth {
		var changes []form.BoundChange
		for j := range int32(depth) {
			value := float64(bits >> j & 1)
			changes = append(changes, form.BoundChange{Col: j, Lower: value, Upper: value})
		}
		task := &wire.Task{
			Ticket: wire.Ticket{Type: wire.Solve, Name: []string{engineSetting, firstLeafSetting}[bits%2]},
			Node:   instance.form().Codec().Encode(changes), Incumbent: best, Bound: -inf, Budget: 1, Parts: 2,
		}
		found, outcome, err := inline.Run(instance, solver, task, nil)
		best = found.Objective
		if proof := outcome.Proof; err != nil || proof.Artefact != nil || proof.Level != wire.Safe || min(proof.Bound, proof.Cutoff) < best {
			t.Fatalf("node %b: got %+v, error %v", bits, proof, err)
		}
	}
	if want := b.Optimum(); best != want {
		t.Errorf("got %v, want %v", best, want)
	}
}

func TestALargeNodeOfTheFirstReleaseGetsARootOfItsOwn(t *testing.T) {
	d := &draft{random: rand.NewPCG(1, 0)}
	d.Start = []int32{0}
	d.marketSplit(5, 40)
	instance := NewInstance(&d.Model)
	solver, err := instance.NewSolver(jobs.Options{"heuristics": "false"})
	if err != nil {
		t.Fatal(err)
	}
	defer solver.Close()
	node := instance.form().Codec().Encode([]form.BoundChange{{Col: 0, Lower: 1, Upper: 1}})
	task := &wire.Task{Ticket: wire.Ticket{Type: wire.Solve, Name: engineSetting}, Node: node, Incumbent: inf, Bound: -inf, Budget: 1, Parts: 2}
	found, outcome, err := inline.Run(instance, solver, task, nil)
	if err != nil || outcome.Proof.Artefact == nil || len(outcome.Proof.Children) != 2 || !instance.contains(node, found.Data) {
		t.Errorf("got %d children and the objective %v, error %v", len(outcome.Proof.Children), found.Objective, err)
	}
}
