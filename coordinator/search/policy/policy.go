// Package policy decides what gets a job's next slot: a node of the tree, a racer or a neighbourhood.
//
// A policy sees the search through copies and a read-only view of the tree, and acts only by orders that the search
// checks and fills in. So no rule in this package can break a proof. It can only make a job faster or slower.
package policy

import (
	"time"

	"github.com/coppice-solver/coppice/coordinator/search/tree"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// Policy is one job's strategy. The search calls it from one goroutine.
type Policy interface {
	// Orders are the rankings of waiting leaves that the tree is to keep, for tree.View.First.
	Orders() []tree.Order
	// Schedule stops what is no longer worth a slot, and fills the free slots. It reports whether it has no use for some.
	Schedule(state State, slots Slots) (starved bool)
	// Learn tells of something that has happened since the last Schedule.
	Learn(event Event)
	// Hopeful reports whether a job with no node left to work on should go on looking for solutions.
	Hopeful(solutions int) bool
}

// Config is what a policy knows of its job from the start.
type Config struct {
	// Plan lacks Root and Contains.
	Plan jobs.Plan
	// Durable says that the job outlives its tasks, and Timed that it has a time limit.
	Durable, Timed bool
	Seed           uint64
	// Memory is the policy's to change. The search saves it with the job.
	Memory *Memory
}

// Memory is what a policy keeps across restarts. Its numbers share a map with those of the search's ledger.
type Memory struct {
	// HintTried says that the repair of the user's start has come to an end.
	HintTried bool `cbor:"6,keyasint,omitempty"`
	// Retired lists the racers that are not to start again.
	Retired []string `cbor:"7,keyasint,omitempty"`
	// Bandit has a place of its own in a snapshot.
	Bandit Bandit `cbor:"-"`
}

// State is the search as a Schedule finds it. Only Tree follows what the policy then does.
type State struct {
	Now time.Duration
	// Slots is the number that the job may use.
	Slots int
	Tree  tree.View
	// Fill is how near the tree is to its limit in nodes or in bytes. From 1 on, tasks get no budget and hand nothing back.
	Fill float64
	// Tasks lists those that have not been told to stop, oldest first.
	Tasks []Task
	// Solutions counts the solutions that neighbourhoods can start from. Incumbent is the best objective, or +Inf.
	Solutions int
	Incumbent float64
	// Hint says that the user gave a start which needs Plan.Repair.
	Hint bool
	// Nodes counts the nodes that tasks have searched.
	Nodes int64
	// BoundAt returns the job's bound at an earlier time.
	BoundAt func(time.Duration) float64
}

// Task is a task that has been given out.
type Task struct {
	ID   uint64
	Name string
	// Node is nil for a neighbourhood. It may have left the tree since.
	Node *tree.Node
	// Racer says that the task works on the whole root, under one of Plan.Racers.
	Racer           bool
	Started, Budget time.Duration
	Rule            int
	// Asked says that the task has been asked to hand back its nodes, at AskedAt.
	Asked   bool
	AskedAt time.Duration
	// Progress is the best that a subtree task has reported.
	Progress wire.Progress
	// Centre is the objective that the task set out to beat, and Found the best that it has reported.
	Centre, Found float64
}

// Slots carries out a policy's decisions.
type Slots interface {
	// Start gives out a task. It refuses an order that does not fit the plan or the tree, or for which no slot is free.
	Start(order Order) (task Task, started bool)
	// Stop ends a task. Its slot counts as free at once, and what it hands back still counts.
	Stop(task uint64)
	// AskBack tells a task that other slots wait for its open nodes; see jobs.Env.Wanted.
	AskBack(task uint64)
}

// Order is the part of a wire.Task that is the policy's to choose.
type Order struct {
	// Name is a setting if there is a Node, and otherwise a neighbourhood.
	Name   string
	Node   *tree.Node
	Budget time.Duration

	// These are for a subtree task.
	Parts, Rule      int
	Idle, DepthFirst bool

	// Size and the number of Starts are for a neighbourhood. Elsewhere lets its centre be another than the incumbent.
	Size      float64
	Starts    int
	Elsewhere bool
	// Repair makes the user's refused start the only one.
	Repair bool
}

// Event is an Ended, an Improved or a Withdrawn.
type Event interface{ event() }

// Ended says that a task has given its result.
type Ended struct {
	Task    Task
	End     wire.End
	Elapsed time.Duration
	// Exhausted says that a neighbourhood was searched out.
	Exhausted bool
	// Children are those that the task gave its node.
	Children []*tree.Node
	Tree     tree.View
	// Incumbent is the job's, now.
	Incumbent float64
}

// Improved says that the incumbent has fallen by more than rounding.
type Improved struct {
	Now                  time.Duration
	Before, After, Bound float64
}

// Withdrawn says that a proof has been withdrawn.
type Withdrawn struct{}

func (Ended) event()     {}
func (Improved) event()  {}
func (Withdrawn) event() {}
