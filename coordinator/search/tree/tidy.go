package tree

import "slices"

// Tidy frees what the latest changes have made needless. It changes no bound of a node that stays.
//
// A divided node is spent once its rest has reached the cutoff, as it can then close but never become a leaf again.
// Its content goes, unless solutions can be judged by it. If it has only one open child, that child takes its place.
// So every spent node but the root has at least two open children, and there are fewer such nodes than leaves, however
// many tasks have been chained.
func (t *Tree) Tidy() {
	for len(t.touched) > 0 {
		n := t.touched[len(t.touched)-1]
		t.touched = t.touched[:len(t.touched)-1]
		if n == t.root || !t.View().Holds(n) || !n.Divided() || n.rest.Value() < t.cutoff {
			continue
		}
		n.spent = true
		t.file(n)
		if heir := onlyOpenChild(n); heir != nil && len(n.provisional) == 0 {
			t.splice(n, heir)
		}
	}
	t.touched = nil
}

func onlyOpenChild(n *Node) (only *Node) {
	for _, child := range n.children {
		switch {
		case child.closed:
		case only != nil:
			return nil
		default:
			only = child
		}
	}
	return only
}

// splice puts heir in the place of its parent n. What is known of n's other solutions passes to the grandparent's rest.
func (t *Tree) splice(n, heir *Node) {
	others := n.rest
	for _, child := range n.children {
		if child != heir {
			others = lower(others, child.bound)
			t.remove(child)
		}
	}
	above := n.parent
	above.rest = lower(above.rest, higher(n.proven, others))
	above.children[slices.Index(above.children, n)] = heir
	heir.parent, heir.proven = above, higher(heir.proven, n.proven)
	n.children = nil
	t.remove(n)
	t.settle(heir)
	t.settleUp(above)
}
