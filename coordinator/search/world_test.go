package search

import (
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

func listPlan(length int, opaque bool) jobs.Plan {
	return jobs.Plan{
		Root: []byte{0, byte(length)}, Bound: -inf, Opaque: opaque, Racers: []string{"first", "second"}, Leaf: "leaf", Contains: contains,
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
	board   float64
	tasks   []*wire.Task
	network []*wire.Report
	faulty  bool
	last    Status
}

func newWorld(t testing.TB, seed uint64) *world {
	w := &world{t: t, seed: seed, random: rand.New(rand.NewPCG(seed, 0)), board: inf, faulty: true, last: Status{Objective: inf, Bound: -inf}}
	feasible := []float64{0, 0.1, 1, 1}[w.random.IntN(4)]
	for range 1 + w.random.IntN(120) {
		value := inf
		if w.random.Float64() < feasible {
			value = float64(w.random.IntN(300) - 100)
		}
		w.values = append(w.values, value)
	}
	plan := listPlan(len(w.values), seed%2 == 0)
	plan.Racers = plan.Racers[:w.random.IntN(3)]
	w.config = Config{Plan: plan, Seed: seed, Gap: []float64{0, 1e-4, 0.2}[w.random.IntN(3)], Durable: seed%3 == 0, MaxFrontier: []int{0, 0, 5}[w.random.IntN(3)]}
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
	from, to := task.Node[0], task.Node[1]
	at, least := w.least(from, to)
	incumbent := task.Incumbent
	if w.faulty && task.Attempt == 0 {
		incumbent = w.board
	}
	proof := &wire.Proof{Cutoff: wire.Cutoff(incumbent, task.Gap), Bound: min(least, 250) - float64(w.random.IntN(150))}
	w.send(task, wire.Report{Progress: &wire.Progress{Bound: min(proof.Bound, proof.Cutoff), Nodes: 3}})
	result.Outcome.Proof = proof
	divides := task.Ticket.Type == wire.Split || !w.config.Plan.Opaque && task.Parts > 0 && w.random.IntN(3) > 0
	switch {
	case w.faulty && task.Attempt < 2 && w.random.IntN(10) == 0:
		*result = wire.Result{End: wire.Failed, Reason: "crashed"}
	case w.faulty && w.random.IntN(10) == 0:
		result.End = wire.Stopped
	case divides && to-from > 1:
		for from < to {
			end := from + 1 + byte(w.random.IntN(min(int(to-from), int(task.Node[1]-task.Node[0])/2)))
			// Parts with nothing below the cutoff are left out, as a solver would prune them.
			if _, value := w.least(from, end); value < proof.Cutoff {
				proof.Children = append(proof.Children, wire.Child{Node: []byte{from, end}, Bound: value - float64(w.random.IntN(100))})
			}
			from = end
		}
		if proof.Children == nil {
			proof.Bound = inf
		}
	case task.Ticket.Type == wire.Split, task.Budget > 0 && w.random.IntN(3) == 0:
	case least < proof.Cutoff:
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
	if active := len(w.search.active(anyTask)); active > slots {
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

	nodes, _ := s.tree.levels(len(s.tree.nodes))
	leaves := 0
	for _, n := range nodes {
		if _, least := w.least(n.Data[0], n.Data[1]); n.bound > least {
			w.t.Fatalf("seed %d: node %v has the bound %v and holds %v", w.seed, n.Data, n.bound, least)
		}
		running := len(s.active(func(t *task) bool { return t.node == n }))
		if n.leaf() {
			leaves++
		}
		if waits := n.leaf() && running == 0 && !n.parked; running != n.active || waits != (n.place >= 0) {
			w.t.Fatalf("seed %d: node %v has %d tasks, counts %d, and has place %d in the frontier", w.seed, n.Data, running, n.active, n.place)
		}
	}
	if len(nodes) != len(s.tree.nodes) || leaves != status.Open {
		w.t.Fatalf("seed %d: %d nodes and %d leaves, counted as %d and %d", w.seed, len(nodes), leaves, len(s.tree.nodes), status.Open)
	}
	for at, value := range w.values {
		// An open node holds a solution as a leaf, or keeps it in reserve if its children were cut off by a lost one.
		covers := func(n *node) bool {
			return !n.closed && contains(n.Data, []byte{byte(at)}) && (n.leaf() || n.Rest <= value)
		}
		if value < s.cutoff() && !slices.ContainsFunc(nodes, covers) {
			w.t.Fatalf("seed %d: no open node covers the value %v", w.seed, value)
		}
	}
}

func TestInvariantsHoldOnAFaultyNetwork(t *testing.T) {
	verdicts := map[Verdict]int{}
	for seed := range uint64(600) {
		w := newWorld(t, seed)
		for steps := 0; w.last.Verdict == Undecided; steps++ {
			if w.faulty = steps < 400; steps > 5000 {
				t.Fatalf("seed %d: no verdict on a sound network: %+v", seed, w.last)
			}
			w.step()
			w.check()
		}
		verdicts[w.last.Verdict]++
		_, least := w.least(0, byte(len(w.values)))
		optimal := w.last.Verdict == Optimal && (w.last.Objective == least || wire.Gap(w.last.Objective, w.last.Bound) <= w.config.Gap)
		if !optimal && (w.last.Verdict != Infeasible || least < inf) || w.last.Alarms > 0 {
			t.Fatalf("seed %d: %+v with the optimum %v", seed, w.last, least)
		}
	}
	if verdicts[Optimal] < 100 || verdicts[Infeasible] < 100 {
		t.Errorf("the worlds were one-sided: %v", verdicts)
	}
}
