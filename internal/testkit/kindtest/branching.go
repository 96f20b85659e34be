package kindtest

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// Tree is a test of an exact method's branching. Heuristics solve a small instance at once, and so hide a tree that loses
// the optimum. Here they are off: a solution counts only in a node whose reported bound has reached its value.
type Tree struct {
	// Options choose the method.
	Options jobs.Options
	// Draw returns an instance whose relaxation has a gap, and its optimum. Few ties make the test sharper.
	Draw  func(random *rand.Rand) (jobs.Instance, float64)
	Seeds int
	// Branchings is the least number that must lie on the ways from the roots to the optima, over all seeds.
	Branchings int
	// Polls, for a method that branches only when it is stopped, is how often a task may ask before it is.
	Polls int
	// Holds, for a method that reports no bounds, says whether a node holds an optimal solution of the last instance drawn.
	Holds func(node []byte) bool
}

// mostTasks ends a walk that goes round in circles, and mostPolls one on a node that is neither closed nor divided.
const (
	mostTasks = 5000
	mostPolls = 1 << 16
)

// Branches expands the tree one node at a time, and fails unless at each branching some child keeps the optimum. A node
// keeps it if the method finds it there with a bound that has reached it, or if one of the node's children keeps it.
// Every other instance has an incumbent just above the optimum, so that pruning and fixing cut as close as they can.
func Branches(t *testing.T, tree Tree) {
	t.Helper()
	branchings := 0
	for seed := range Seeds(tree.Seeds) {
		instance, optimum := tree.Draw(rand.New(rand.NewPCG(seed, 4)))
		if math.IsInf(optimum, 1) {
			continue
		}
		solver, err := instance.NewSolver(tree.Options)
		if err != nil {
			t.Fatal(err)
		}
		w := &walk{Tree: tree, t: t, instance: instance, solver: solver, seed: seed, optimum: optimum, slack: slack(optimum)}
		w.incumbent = optimum + []float64{0.2*math.Abs(optimum) + 1, 100 * w.slack}[seed%2]
		plan := instance.Plan(tree.Options)
		w.method = plan.Leaf.Name
		depth, kept := w.keeps(wire.Child{Node: plan.Root, Bound: plan.Bound}, tree.Polls)
		solver.Close()
		if !kept {
			t.Fatalf("%v, seed %d: the optimum %v is lost in a tree of %d nodes", tree.Options, seed, optimum, w.tasks)
		}
		branchings += depth
	}
	t.Logf("%v: %d branchings kept the optimum", tree.Options, branchings)
	if branchings < tree.Branchings && Seeds(tree.Seeds) >= uint64(tree.Seeds) {
		t.Errorf("the cases are too easy: want %d branchings", tree.Branchings)
	}
}

// walk is the search for one instance's optimum.
type walk struct {
	Tree
	t                         *testing.T
	instance                  jobs.Instance
	solver                    jobs.Solver
	method                    string
	seed                      uint64
	optimum, incumbent, slack float64
	tasks                     int
}

// keeps reports whether a node keeps the optimum, and the number of branchings on the way down to it.
func (w *walk) keeps(node wire.Child, polls int) (branchings int, kept bool) {
	if node.Bound > w.optimum+w.slack || w.Holds != nil && !w.Holds(node.Node) {
		return 0, false
	}
	w.tasks++
	if w.tasks > mostTasks || polls > mostPolls {
		w.t.Fatalf("%v, seed %d: no end after %d nodes", w.Options, w.seed, w.tasks)
	}
	// A budget that is spent at once lets a tree expand just one node, and idle slots make it divide that.
	task := &wire.Task{
		Ticket: wire.Ticket{Type: wire.Solve, Name: w.method}, Node: node.Node, Bound: node.Bound, Incumbent: w.incumbent,
		Budget: time.Nanosecond, Parts: 3, Idle: true, Slots: 1 << 20, Seed: w.seed<<32 + uint64(w.tasks),
	}
	env := &unaided{walk: w, bound: node.Bound, polls: polls}
	_, outcome, err := inline.Run(w.instance, env, task, nil)
	if err != nil {
		w.t.Fatalf("%v, seed %d: %v", w.Options, w.seed, err)
	}
	proof := outcome.Proof
	switch {
	case env.found || w.Holds != nil && env.offered && len(proof.Children) == 0:
		return 0, true
	case len(proof.Children) == 0:
		// The node is closed, or was stopped too soon and stays as it is.
		return w.keeps(wire.Child{Node: node.Node, Bound: proof.Bound}, 2*polls)
	}
	for _, child := range proof.Children {
		if below, kept := w.keeps(child, w.Polls); kept {
			return below + min(len(proof.Children)-1, 1), true
		}
	}
	return 0, false
}

// unaided runs a task in an Env that takes in a solution only once the task's bound has reached it.
type unaided struct {
	jobs.Env
	walk  *walk
	bound float64
	// polls is how often the task may ask whether it is stopped, or zero for ever.
	polls, asked int
	clock        time.Duration
	// offered says that the task has submitted an optimum, and found that it did so with a bound that had reached it.
	offered, found bool
}

func (u *unaided) Run(task *wire.Task, env jobs.Env) (wire.Outcome, error) {
	u.Env = env
	return u.walk.solver.Run(task, u)
}

func (u *unaided) Close() {}

func (u *unaided) Stopped() bool {
	u.asked++
	return u.polls > 0 && u.asked > u.polls
}

// Elapsed moves a little with each reading, and a second with each poll that counts, as some methods divide only a node
// that has taken long.
func (u *unaided) Elapsed() time.Duration {
	u.clock += time.Microsecond
	return u.clock + time.Duration(min(u.asked, u.polls))*time.Second
}

func (u *unaided) Progress(progress wire.Progress) { u.bound = max(u.bound, progress.Bound) }

func (u *unaided) Submit(data []byte) (float64, error) {
	w := u.walk
	objective, err := w.instance.Check(data)
	if err != nil {
		return math.Inf(1), err
	}
	optimal := objective <= w.optimum+w.slack
	u.offered = u.offered || optimal
	if objective > u.bound+w.slack {
		return objective, nil
	}
	u.found = u.found || optimal && u.bound <= w.optimum+w.slack
	return u.Env.Submit(data)
}

// Enumerated makes a Tree's Draw of cases that know their optimum.
func Enumerated(t *testing.T, kind jobs.Kind, draw func(*rand.Rand) Case) func(*rand.Rand) (jobs.Instance, float64) {
	return func(random *rand.Rand) (jobs.Instance, float64) {
		c := draw(random)
		return Vary(t, kind, Read(t, kind, c.Text), c.Options), c.Optimum
	}
}

// Pairs returns most of the pairs of so many hubs. Where each customer needs one hub of a pair, and the hubs cost about
// the same, an LP takes half of every hub, and a tree has to branch.
func Pairs(random *rand.Rand, hubs int) (pairs [][2]int32) {
	for v := range int32(hubs) {
		for u := range v {
			if random.IntN(8) > 0 {
				pairs = append(pairs, [2]int32{u, v})
			}
		}
	}
	return pairs
}
