package policy

import (
	"slices"

	"github.com/coppice-solver/coppice/coordinator/search/tree"
)

// The indices of the orders.
const (
	bestBound = iota
	bestEstimate
	deepest
)

func (p *standard) Orders() []tree.Order {
	return []tree.Order{bestBound: lowerBound, bestEstimate: lowerEstimate, deepest: deeper}
}

// lowerBound takes the deepest among equals, which finishes what was begun.
func lowerBound(a, b *tree.Node) bool {
	if a.Bound() != b.Bound() {
		return a.Bound() < b.Bound()
	}
	return a.Depth() > b.Depth()
}

func lowerEstimate(a, b *tree.Node) bool {
	if a.Estimate() != b.Estimate() {
		return a.Estimate() < b.Estimate()
	}
	return lowerBound(a, b)
}

// deeper takes the highest bound among equals, which is likely to close soonest.
func deeper(a, b *tree.Node) bool {
	if a.Depth() != b.Depth() {
		return a.Depth() > b.Depth()
	}
	return a.Bound() > b.Bound()
}

func (r *round) depthFirst() bool { return r.Fill >= r.tuning.Selection.DepthFirstFill }

// selectNode returns the next of the waiting leaves. Where the kind gives no estimates and no artefacts, that is
// the one with the lowest bound, until the tree nears its limit.
func (r *round) selectNode() *tree.Node {
	r.selections++
	switch {
	case r.depthFirst():
		return r.Tree.First(deepest)
	case r.selections%r.tuning.Selection.BoundEvery == 0:
		return r.Tree.First(bestBound)
	}
	if at := slices.IndexFunc(r.warm, r.worthFollowing); at >= 0 {
		return r.warm[at]
	}
	return r.Tree.First(bestEstimate)
}

// noteWarm remembers the best child of a task that has ended. The queue names no slot. But on a busy cluster the slot
// that made the child is the only free one, so it gets the next task, and it has the artefact and a basis close by.
func (p *standard) noteWarm(children []*tree.Node) {
	var best *tree.Node
	for _, child := range children {
		if child.Waiting() && child.Artefact() != "" && (best == nil || lowerEstimate(child, best)) {
			best = child
		}
	}
	if best != nil {
		p.warm = append(p.warm, best)
	}
}

func (r *round) worthFollowing(n *tree.Node) bool {
	lowest := r.Tree.First(bestBound).Bound()
	return n.Waiting() && n.Bound()-lowest <= r.tuning.Selection.WarmGap*(r.Tree.Cutoff()-lowest)
}
