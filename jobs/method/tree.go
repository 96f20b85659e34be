package method

import (
	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/method/subtree"
	"github.com/coppice-solver/coppice/shared/wire"
)

// Tree is a branch and bound over nodes of type N, as a subtree task.
type Tree[N any] struct {
	// Expand works on a node and raises its Bound as it goes. It returns children that hold all its solutions below the
	// run's Cutoff, the one to search first last; or none if the node is closed; or done unset if it was stopped.
	Expand func(node *branching.Open[N]) (children []N, done bool, err error)
	// Encode gives a node's stored form.
	Encode func(node N) []byte
}

// Search searches the task's node depth first until the budget is spent, and hands back the nodes that are still open.
func (t Tree[N]) Search(r *Run, top N) (wire.Outcome, error) {
	open, expanded, err := branching.DepthFirst[N]{
		Cutoff: r.Cutoff,
		Expand: func(node *branching.Open[N], _ []branching.Open[N]) ([]branching.Open[N], bool, error) {
			nodes, done, err := t.Expand(node)
			children := make([]branching.Open[N], len(nodes))
			for i, child := range nodes {
				children[i] = branching.Open[N]{Node: child, Bound: -inf}
			}
			return children, done, err
		},
		// A node that is cut short is mostly wasted, so none is begun that would probably not end in time.
		Continue: func(expanded int64, _ []branching.Open[N]) bool {
			nextEnds := r.Elapsed().Seconds() * (1 + 1/float64(expanded))
			return !r.Stopped() && (r.Task.Budget == 0 || nextEnds < r.Task.Budget.Seconds())
		},
	}.Search(branching.Open[N]{Node: top, Bound: r.Task.Bound})
	if err != nil {
		return wire.Outcome{}, err
	}
	if expanded == 0 {
		return r.Proven(branching.Least(open)), nil
	}
	outcome := subtree.HandBack(r.Lattice, open, r.Cutoff(), t.Encode)
	outcome.Nodes = expanded
	return outcome, nil
}
