package method

import (
	"slices"

	"github.com/coppice-solver/coppice/shared/wire"
)

// Open is a node of a tree, with what is proven of it.
type Open[N any] struct {
	Node  N
	Bound float64
}

// Tree is a branch and bound over nodes of type N.
type Tree[N any] struct {
	// Expand works on a node and raises its Bound as it goes. It returns children that hold all its solutions below the
	// run's Cutoff, the one to search first last; or none if the node is closed; or done unset if it was stopped.
	Expand func(node *Open[N]) (children []N, done bool, err error)
	// Encode gives a node's stored form.
	Encode func(node N) []byte
}

// Dive searches the task's node depth first until the budget is spent, and hands back the nodes that are still open.
func (t Tree[N]) Dive(r *Run, top N) (wire.Outcome, error) {
	stack, nodes := []Open[N]{{top, r.Task.Bound}}, int64(0)
	// A node that is cut short is mostly wasted, so none is begun that would probably not end in time.
	hasTime := func() bool {
		now := r.Elapsed()
		return nodes == 0 || r.Task.Budget == 0 || now.Seconds()*(1+1/float64(nodes)) < r.Task.Budget.Seconds()
	}
	for len(stack) > 0 && (nodes == 0 || !r.Stopped()) && hasTime() {
		open := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; open.Bound >= r.Cutoff() {
			continue
		}
		children, done, err := t.Expand(&open)
		if err != nil {
			return wire.Outcome{}, err
		}
		if !done {
			stack = append(stack, open)
			break
		}
		nodes++
		for _, child := range children {
			stack = append(stack, Open[N]{child, open.Bound})
		}
	}
	stack = slices.DeleteFunc(stack, func(open Open[N]) bool { return open.Bound >= r.Cutoff() })
	outcome := r.Proven(inf)
	outcome.Nodes = nodes
	for _, open := range stack {
		bound := r.Lattice.Lift(open.Bound)
		if outcome.Proof.Bound = min(outcome.Proof.Bound, bound); nodes > 0 {
			outcome.Proof.Children = append(outcome.Proof.Children, wire.Child{Node: t.Encode(open.Node), Bound: bound})
		}
	}
	return outcome, nil
}
