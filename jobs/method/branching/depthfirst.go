package branching

import "slices"

// Open is a node of a tree, with a dual bound for it.
type Open[N any] struct {
	Node  N
	Bound float64
}

// Least returns the least bound of some nodes, or +Inf if there are none.
func Least[N any](nodes []Open[N]) float64 {
	bound := inf
	for _, open := range nodes {
		bound = min(bound, open.Bound)
	}
	return bound
}

// DepthFirst is a branch and bound that can stop at any node and hand back those that are still open.
type DepthFirst[N any] struct {
	// Expand works on a node and raises its Bound as it goes. It returns children that hold all its solutions below the
	// Cutoff, the one to search first last; or none if the node is closed; or done unset if it was stopped. A child
	// inherits the node's bound if its own is lower. Expand may read the other open nodes, but not keep or change them.
	Expand func(node *Open[N], others []Open[N]) (children []Open[N], done bool, err error)
	// Cutoff is the bound from which a node is pruned. It must never rise.
	Cutoff func() float64
	// Continue is asked before each node but the first, with the number expanded so far and those that are open.
	Continue func(expanded int64, open []Open[N]) bool
}

// Search returns open nodes that hold all of top's solutions below the last Cutoff, and the number that it expanded to
// the end. If that is zero, the only node that can be open is top itself.
func (d DepthFirst[N]) Search(top Open[N]) (open []Open[N], expanded int64, err error) {
	open = []Open[N]{top}
	for len(open) > 0 {
		node, others := open[len(open)-1], open[:len(open)-1]
		if node.Bound >= d.Cutoff() {
			open = others
			continue
		}
		if expanded > 0 && !d.Continue(expanded, open) {
			break
		}
		children, done, err := d.Expand(&node, others)
		if err != nil {
			return nil, expanded, err
		}
		if !done {
			open[len(others)] = node
			break
		}
		expanded++
		open = others
		for _, child := range children {
			open = append(open, Open[N]{child.Node, max(child.Bound, node.Bound)})
		}
	}
	cutoff := d.Cutoff()
	return slices.DeleteFunc(open, func(node Open[N]) bool { return node.Bound >= cutoff }), expanded, nil
}
