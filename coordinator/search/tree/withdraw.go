package tree

import "slices"

// judges reports whether a solution can be held against the node itself. Contains cannot read a node that is written
// in terms of an artefact.
func (t *Tree) judges(n *Node) bool { return n == t.root || t.contains != nil && n.artefact == "" }

// Refuted returns the highest node whose proof a solution with the given objective contradicts, or nil.
// A node that cannot be judged is answered for by the nearest ancestor that can.
func (t *Tree) Refuted(objective float64, solution []byte) *Node {
	holds := func(child *Node) bool { return t.judges(child) && t.contains(child.data, solution) }
	for n := t.root; ; {
		if max(n.proven.Value(), n.reported()) > objective {
			return n
		}
		if !n.Divided() || n.children[0].errand {
			return nil
		}
		at := slices.IndexFunc(n.children, holds)
		if at < 0 {
			// Children may leave out a solution that another one dominates, so only the bound is a claim about it.
			if n.shown > objective {
				return n
			}
			return nil
		}
		n = n.children[at]
	}
}

// Withdraw forgets all that was proven of a refuted node and below it, and so also the artefacts made there.
func (t *Tree) Withdraw(n *Node) {
	if n.closed {
		n.closed = false
		t.open++
	}
	n.proven, n.provisional = Nothing(), nil
	n.failures, n.reason, n.overtime, n.final = 0, "", 0, false
	t.reopen(n)
}

// Remake goes back to where a node's artefact can be made again, as the store has lost it. Proven bounds stay.
// It counts as a failure there, so that a store which keeps nothing ends the job.
func (t *Tree) Remake(n *Node) {
	lost := n.artefact
	if lost == "" {
		return
	}
	for n.artefact == lost || n.data == nil && n != t.root {
		n = n.parent
	}
	n.proven = n.bound
	n.failures++
	n.reason = "the object store lost the work that its children were built on"
	t.reopen(n)
}

// reopen makes an open node that has kept its content a leaf again.
func (t *Tree) reopen(n *Node) {
	t.clear(n)
	n.spent, n.answers = false, nil
	t.settleUp(n)
}
