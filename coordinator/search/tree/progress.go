package tree

import "slices"

// provisional is the bound of a task that has not ended.
//
// Users see it at once. But a solver that goes on to fail may have been wrong before, so it closes no node, and no child
// inherits it, until the task has ended well.
type provisional struct {
	task  uint64
	bound Bounds
}

// reported is the best provisional bound of the node.
func (n *Node) reported() float64 {
	bound := -inf
	for _, p := range n.provisional {
		bound = max(bound, p.bound.Value())
	}
	return bound
}

// take removes a task's provisional bound from the node, and returns it.
func (n *Node) take(task uint64) Bounds {
	at := slices.IndexFunc(n.provisional, func(p provisional) bool { return p.task == task })
	if at < 0 {
		return Nothing()
	}
	bound := n.provisional[at].bound
	n.provisional = slices.Delete(n.provisional, at, at+1)
	return bound
}

// Report records the bound that a running task has reached on an open node. Recording it again changes nothing.
func (t *Tree) Report(n *Node, task uint64, bound Bounds) {
	bound = higher(bound, n.take(task))
	n.provisional = append(n.provisional, provisional{task, bound})
	t.settleUp(n)
}

// Commit records the bound that a task ended with, and makes the one that it reported before count in full.
func (t *Tree) Commit(n *Node, task uint64, bound Bounds) {
	n.proven = higher(n.proven, higher(bound, n.take(task)))
	t.settleUp(n)
}

// Retract forgets the bound that a task reported before it failed.
func (t *Tree) Retract(n *Node, task uint64) {
	n.take(task)
	t.settleUp(n)
}
