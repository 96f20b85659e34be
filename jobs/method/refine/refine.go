// Package refine solves a problem by rounds of ever tighter relaxations, such as layered graphs or time buckets.
//
// A state is what a relaxation is built from: its layers or buckets, and whatever has been fixed. It is the content of a
// node, and a round replaces that node by one tighter child, or by several that divide it. So the rounds that a task has
// handed back are durable, any slot can go on from them, and a final tree spreads over all slots.
//
// Loop takes any way to solve a relaxation. Engine is a Loop whose relaxations are LPs for package bcp.
package refine

import (
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/method/subtree"
	"github.com/coppice-solver/coppice/shared/wire"
)

// version is the format version of nodes, which checkpoints store.
const version = 1

// Step is what a round has shown about the solutions of its state that lie below the run's Cutoff.
type Step[S any] struct {
	// Done says that Children hold them all; with no child there are none. Otherwise the round was stopped, and the
	// state stays as it is.
	Done bool
	// Children are searched last first. The state's own bound holds for each, so theirs may be -Inf.
	Children []branching.Open[S]
	// Bound is read only if the round is not done. It may be -Inf.
	Bound float64
	Nodes int64
	Pool  []wire.PoolEntry
}

// Loop works on states of type S, which are stored by their exported fields.
type Loop[S any] struct {
	// Version is raised whenever stored states change their meaning. One of another version stands for the first.
	Version int
	// First holds every solution. Round must not change it, or any other state that it is given.
	First S
	// Round solves the relaxation of a state. To it the run looks like a task on that state alone: Task.Bound is the
	// state's, Task.Budget what is left, Elapsed starts at zero, and Progress takes a bound for the state.
	Round func(r *method.Run, state S) (Step[S], error)
}

type stored[S any] struct {
	Version int `cbor:"1,keyasint"`
	State   S   `cbor:"2,keyasint"`
}

func (l Loop[S]) encode(state S) []byte {
	return subtree.Codec[stored[S]]{Version: version}.Encode(stored[S]{l.Version, state})
}

// decode reads the version first, as a state of another may not fit S.
func (l Loop[S]) decode(data []byte) (S, error) {
	type header struct {
		Version int `cbor:"1,keyasint"`
	}
	h, err := subtree.Codec[header]{Version: version}.Decode(data)
	if err != nil || len(data) == 0 || h.Version != l.Version {
		return l.First, err
	}
	node, err := subtree.Codec[stored[S]]{Version: version}.Decode(data)
	return node.State, err
}

// Solve does a subtree task: rounds until the budget is spent, depth first where a round divides its state.
func (l Loop[S]) Solve(r *method.Run) (wire.Outcome, error) {
	top, err := l.decode(r.Task.Node)
	if err != nil {
		return wire.Outcome{}, err
	}
	var (
		nodes int64
		pool  []wire.PoolEntry
		began time.Duration
	)
	open, rounds, err := branching.DepthFirst[S]{
		Cutoff: r.Cutoff,
		Expand: func(state *branching.Open[S], others []branching.Open[S]) ([]branching.Open[S], bool, error) {
			began = r.Elapsed()
			step, err := l.round(r, *state, branching.Least(others), began)
			nodes += step.Nodes
			pool = append(pool, step.Pool...)
			if !step.Done {
				state.Bound = max(state.Bound, step.Bound)
			}
			return step.Children, step.Done, err
		},
		// A round that is cut short is mostly wasted, and the next one is seldom quicker than the last.
		Continue: func(_ int64, open []branching.Open[S]) bool {
			r.ReportBound(branching.Least(open), 0)
			nextEnds := 2*r.Elapsed() - began
			return !r.Stopped() && (r.Task.Budget == 0 || nextEnds <= r.Task.Budget)
		},
	}.Search(branching.Open[S]{Node: top, Bound: r.Task.Bound})
	if err != nil {
		return wire.Outcome{}, err
	}
	outcome := r.Proven(branching.Least(open))
	if rounds > 0 {
		outcome = subtree.HandBack(r.Lattice, open, r.Cutoff(), l.encode)
	}
	outcome.Nodes, outcome.Pool = nodes, pool
	return outcome, nil
}

// round changes the run in place, as that keeps the least cutoff that anything has pruned with.
func (l Loop[S]) round(r *method.Run, open branching.Open[S], others float64, began time.Duration) (Step[S], error) {
	env, task, part := r.Env, r.Task, *r.Task
	defer func() { r.Env, r.Task = env, task }()
	part.Node, part.Bound = nil, open.Bound
	if part.Budget > 0 {
		part.Budget = max(part.Budget-began, 1)
	}
	r.Env, r.Task = &roundEnv{Env: env, run: r, began: began, others: others}, &part
	return l.Round(r, open.Node)
}

// roundEnv is a round's view of its task.
type roundEnv struct {
	jobs.Env
	run   *method.Run
	began time.Duration
	// others is the bound of the task's other open states.
	others float64
}

func (e *roundEnv) Elapsed() time.Duration { return e.Env.Elapsed() - e.began }

func (e *roundEnv) Progress(progress wire.Progress) {
	e.Env.Progress(subtree.Progress(e.run.Lattice, min(progress.Bound, e.others), e.run.Cutoff(), 0))
}
