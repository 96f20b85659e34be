package search

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// The problem of these tests is to find the least of a list of values. A solution is one byte, an index, and a node is
// two: a range of indices.

func contains(node, solution []byte) bool { return node[0] <= solution[0] && solution[0] < node[1] }

func opaque(names ...string) (settings []jobs.Setting) {
	for _, name := range names {
		settings = append(settings, jobs.Setting{Name: name, Opaque: true})
	}
	return settings
}

// coded writes a node in terms of an artefact, or undoes that. Contains would misread the result.
func coded(node []byte, artefact string) []byte {
	if artefact == "" {
		return node
	}
	return []byte{node[0] ^ artefact[0], node[1] ^ artefact[0]}
}

func listPlan(length int) jobs.Plan {
	return jobs.Plan{
		Root: []byte{0, byte(length)}, Bound: -inf, Racers: opaque("first", "second"), Leaf: jobs.Setting{Name: "leaf"}, Contains: contains,
		Neighbourhoods: []jobs.Neighbourhood{{Name: "guess", Size: 0.5}, {Name: "cross", Needs: 2, Size: 0.5}},
		Effort:         time.Second,
	}
}

// world is a cluster with honest solvers and a network that repeats, delays, reorders and loses their reports.
type world struct {
	t      testing.TB
	seed   uint64
	random *rand.Rand
	values []float64
	config Config
	search *Search
	now    time.Duration
	// board is the best objective that any solver has found, whether or not its report arrived.
	board float64
	// pruned is the least cutoff that any solver has used.
	pruned float64
	// lying makes some unconfirmed proofs false.
	lying   bool
	tasks   []*wire.Task
	network []*wire.Report
	faulty  bool
	last    Status
}

func newWorld(t testing.TB, seed uint64, changes ...func(*Config)) *world {
	w := &world{t: t, seed: seed, random: rand.New(rand.NewPCG(seed, 0)), board: inf, pruned: inf, faulty: true, last: Status{Objective: inf, Bound: -inf}}
	feasible := []float64{0, 0.1, 1, 1}[w.random.IntN(4)]
	for range 1 + w.random.IntN(120) {
		value := inf
		if w.random.Float64() < feasible {
			value = float64(w.random.IntN(300) - 100)
		}
		w.values = append(w.values, value)
	}
	plan := listPlan(len(w.values))
	plan.Leaf.SoftBudget = seed%2 == 0
	if seed%5 == 0 {
		plan.Contains = nil
	}
	plan.Racers = plan.Racers[:w.random.IntN(3)]
	w.config = Config{Plan: plan, Seed: seed, Gap: []float64{0, 1e-4, 0.2}[w.random.IntN(3)], Durable: seed%3 == 0, MaxFrontier: []int{0, 0, 5}[w.random.IntN(3)]}
	for _, change := range changes {
		change(&w.config)
	}
	w.search = New(w.config)
	return w
}

func (w *world) least(from, to byte) (at int, value float64) {
	value = slices.Min(w.values[from:to])
	return int(from) + slices.Index(w.values[from:to], value), value
}

func (w *world) send(task *wire.Task, report wire.Report) {
	report.Ticket = task.Ticket
	w.network = append(w.network, &report)
}

func (w *world) find(task *wire.Task, at int) {
	if w.values[at] < inf {
		w.board = min(w.board, w.values[at])
		w.send(task, wire.Report{Solution: &wire.Solution{Objective: w.values[at], Data: []byte{byte(at)}}})
	}
}

// work does a task, and puts its reports on the network.
func (w *world) work(task *wire.Task) {
	result := &wire.Result{End: wire.Done, Elapsed: time.Second}
	defer func() { w.send(task, wire.Report{Result: result}) }()
	if task.Ticket.Type == wire.Neighbourhood {
		w.find(task, w.random.IntN(len(w.values)))
		// A neighbourhood's claim about the root must be ignored.
		result.Outcome = wire.Outcome{Exhausted: w.random.IntN(2) == 0, Proof: &wire.Proof{Bound: inf, Cutoff: inf}}
		return
	}
	node := coded(task.Node, task.Artefact)
	from, to := node[0], node[1]
	at, least := w.least(from, to)
	incumbent := task.Incumbent
	if w.faulty && task.Attempt == 0 {
		incumbent = w.board
	}
	proof := &wire.Proof{Cutoff: wire.Cutoff(incumbent, task.Gap), Bound: min(least, 250) - float64(w.random.IntN(150))}
	proof.Level = []wire.Level{wire.Unconfirmed, wire.Safe, wire.Safe, wire.Exact, wire.Exact}[w.random.IntN(5)]
	w.pruned = min(w.pruned, proof.Cutoff)
	w.send(task, wire.Report{Progress: &wire.Progress{Bound: min(proof.Bound, proof.Cutoff), Nodes: 3, Level: proof.Level}})
	lies := w.lying && proof.Level == wire.Unconfirmed
	result.Outcome.Proof = proof
	divides := task.Parts > 0 && w.random.IntN(4) > 0
	switch {
	case w.faulty && task.Attempt < 2 && w.random.IntN(10) == 0:
		*result = wire.Result{End: wire.Failed, Reason: "crashed"}
	case w.faulty && task.Artefact != "" && w.search.view.Root().Failures() == 0 && w.random.IntN(50) == 0:
		*result = wire.Result{End: wire.Stopped, ArtefactLost: true}
	case w.faulty && w.random.IntN(10) == 0:
		result.End = wire.Stopped
	case divides && to-from > 1:
		artefact := task.Artefact
		if w.seed%4 < 2 && w.random.IntN(4) == 0 {
			artefact = string(rune('A' + w.random.IntN(3)))
			proof.ArtefactHash = artefact
		}
		for from < to {
			end := from + 1 + byte(w.random.IntN(min(int(to-from), int(node[1]-node[0])/2)))
			// Parts with nothing below the cutoff are left out, as a solver would prune them.
			if _, value := w.least(from, end); value < proof.Cutoff && (!lies || w.random.IntN(2) == 0) {
				proof.Children = append(proof.Children, wire.Child{Node: coded([]byte{from, end}, artefact), Bound: value - float64(w.random.IntN(100)), Estimate: new(w.random.NormFloat64())})
			}
			from = end
		}
		if proof.Children == nil {
			proof.Bound = inf
		}
	case task.Budget > 0 && w.random.IntN(3) == 0:
	case least < proof.Cutoff && !lies:
		w.find(task, at)
		proof.Bound = least
	default:
		proof.Bound = inf
	}
}

// step lets one thing happen.
func (w *world) step() {
	w.now += time.Duration(w.random.IntN(400)) * time.Millisecond
	switch roll := w.random.IntN(100); {
	case w.faulty && roll < 2:
		w.restart()
	case w.faulty && roll < 6 && len(w.tasks) > 0:
		w.search.Lose(w.tasks[w.random.IntN(len(w.tasks))].Ticket.ID) // The task still runs, and reports late.
	case len(w.network) > 0 && (roll < 70 || !w.faulty):
		w.deliver()
	case len(w.tasks) > 0:
		at := w.random.IntN(len(w.tasks))
		w.work(w.tasks[at])
		w.tasks = slices.Delete(w.tasks, at, at+1)
	}
	slots := 3
	if w.faulty {
		slots = []int{0, 1, 2, 8, 8, 8}[int(w.now/(10*time.Second)+time.Duration(w.seed))%6]
	}
	w.tasks = append(w.tasks, w.search.Step(w.now, slots).Start...)
	if active := w.search.busy; active > slots {
		w.t.Fatalf("seed %d: %d tasks on %d slots", w.seed, active, slots)
	}
}

func (w *world) deliver() {
	at, roll := 0, 50
	if w.faulty {
		at, roll = w.random.IntN(len(w.network)), w.random.IntN(100)
	}
	report := w.network[at]
	if roll >= 15 { // Otherwise it stays, to come again.
		w.network = slices.Delete(w.network, at, at+1)
	}
	switch {
	case roll < 85:
		if result := report.Result; result != nil && (result.End == wire.Failed || result.ArtefactLost) {
			w.last.Bound = -inf // The progress of such a task is taken back.
		}
		w.search.Apply(w.now, report)
	case report.Result != nil:
		w.search.Lose(report.Ticket.ID)
	}
}

func (w *world) restart() {
	data, err := w.search.Snapshot()
	if err == nil {
		w.search, err = Restore(w.config, data)
	}
	if err != nil {
		w.t.Fatal(err)
	}
	for _, task := range w.tasks {
		if w.random.IntN(2) == 0 {
			w.search.Adopt(w.now, wire.Running{Ticket: task.Ticket, Elapsed: time.Second})
		}
	}
}

// check asserts the invariants.
func (w *world) check() {
	s, status := w.search, w.search.Status()
	if _, least := w.least(0, byte(len(w.values))); status.Bound > least || status.Bound < w.last.Bound || status.Objective > w.last.Objective {
		w.t.Fatalf("seed %d: from %+v to %+v with the optimum %v", w.seed, w.last, status, least)
	}
	w.last = status

	nodes, _ := s.tree.Levels(s.view.Size())
	var leaves [][]byte
	named := map[string]bool{}
	for _, n := range nodes {
		occupied := slices.ContainsFunc(s.tasks, func(t *task) bool { return t.Node == n && t.occupies })
		if waits := n.Leaf() && !occupied && !n.Hopeless(); occupied != n.Occupied() || waits != n.Waiting() {
			w.t.Fatalf("seed %d: node %+v has a task: %v", w.seed, n, occupied)
		}
		data, _ := s.tree.Content(n)
		if data == nil && !n.Leaf() {
			continue
		}
		data = coded(data, n.Artefact())
		if _, least := w.least(data[0], data[1]); n.Bound() > least {
			w.t.Fatalf("seed %d: node %v has the bound %v and holds %v", w.seed, data, n.Bound(), least)
		}
		if n.Leaf() {
			leaves = append(leaves, data)
		}
		if n.Artefact() != "" {
			named[n.Artefact()] = true
		}
	}
	if len(nodes) != s.view.Size() || len(leaves) != status.Open || !slices.Equal(slices.Sorted(maps.Keys(named)), s.Artefacts()) {
		w.t.Fatalf("seed %d: %d nodes, %d leaves and the artefacts %v, counted as %d, %d and %v",
			w.seed, len(nodes), len(leaves), named, s.view.Size(), status.Open, s.Artefacts())
	}
	for at, value := range w.values {
		// Above pruned, a divided node may keep a solution in reserve, as its children were cut off by a lost one.
		covers := func(leaf []byte) bool { return contains(leaf, []byte{byte(at)}) }
		if value < min(s.cutoff(), w.pruned) && !slices.ContainsFunc(leaves, covers) {
			w.t.Fatalf("seed %d: no leaf holds the value %v", w.seed, value)
		}
	}
}

// run plays the world to its verdict, and reports whether brute force agrees with that.
func (w *world) run() (right bool) {
	for steps := 0; w.last.Verdict == Undecided; steps++ {
		w.faulty = steps < 400
		if steps > 20_000 {
			w.t.Fatalf("seed %d: no verdict on a sound network: %+v", w.seed, w.last)
		}
		w.step()
		if w.lying {
			w.last = w.search.Status()
		} else {
			w.check()
		}
	}
	_, least := w.least(0, byte(len(w.values)))
	if w.last.Verdict == Optimal {
		return w.last.Objective == least || wire.Gap(w.last.Objective, least) <= w.config.Gap
	}
	return w.last.Verdict == Infeasible && least == inf
}

func playWorlds(t *testing.T, changes ...func(*Config)) {
	verdicts := map[Verdict]int{}
	for seed := range uint64(600) {
		w := newWorld(t, seed, changes...)
		if !w.run() || w.last.Alarms > 0 {
			t.Fatalf("seed %d: %+v with the optimum %v", seed, w.last, slices.Min(w.values))
		}
		verdicts[w.last.Verdict]++
	}
	if verdicts[Optimal] < 100 || verdicts[Infeasible] < 100 {
		t.Errorf("the worlds were one-sided: %v", verdicts)
	}
}

func TestInvariantsHoldOnAFaultyNetwork(t *testing.T) { playWorlds(t) }

func TestAProofIsAsStrongAsItsWeakestPart(t *testing.T) {
	var strong, wrong int
	for seed := range uint64(1500) {
		w := newWorld(t, seed)
		w.lying = true
		switch right := w.run(); {
		case w.last.Level >= wire.Safe && !right:
			t.Fatalf("seed %d: %+v with the optimum %v", seed, w.last, slices.Min(w.values))
		case w.last.Level >= wire.Safe:
			strong++
		case !right:
			wrong++
		}
	}
	if strong < 100 || wrong < 50 {
		t.Errorf("only %d proofs were safe, and %d wrong", strong, wrong)
	}
}
