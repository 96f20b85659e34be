package tree

import (
	"container/heap"
	"maps"
	"slices"
)

const (
	maxOrders = 3
	// nodeBytes is about what a node takes beside its content: itself, and its entries in the index and the queues.
	nodeBytes = 400
)

// Order reports whether waiting leaf a goes before b. A faulty one costs time, and never loses a leaf.
type Order func(a, b *Node) bool

// Occupy records that a task works on a node, which then does not wait for one.
func (t *Tree) Occupy(n *Node) {
	n.tasks++
	t.file(n)
}

// Vacate undoes Occupy. The node may have left the tree since.
func (t *Tree) Vacate(n *Node) {
	n.tasks--
	t.file(n)
}

// Blame records that an attempt, counted from zero, failed on a node. Tasks that fail side by side count once.
func (t *Tree) Blame(n *Node, attempt int, reason string) {
	n.failures, n.reason = max(n.failures, attempt+1), reason
	t.file(n)
}

// AddOvertime records that a task spent its budget on a node and handed nothing back.
func (t *Tree) AddOvertime(n *Node) {
	n.overtime++
	t.file(n)
}

// MarkFinal records that the kind cannot raise a node's bound.
func (t *Tree) MarkFinal(n *Node) {
	n.final = true
	t.file(n)
}

// Parked lists the leaves that no task can help. The caller must not change the list.
func (t *Tree) Parked() []*Node { return t.parked }

// Names reports whether a node that may still go out is written in terms of an artefact.
func (t *Tree) Names(artefact string) bool { return t.artefacts[artefact] > 0 }

// Artefacts lists the hashes that the tree names.
func (t *Tree) Artefacts() []string { return slices.Sorted(maps.Keys(t.artefacts)) }

// file brings the tree's lists and totals up to date with a node. Whoever changes a node calls it.
func (t *Tree) file(n *Node) {
	inTree := t.nodes[n.id] == n
	leaf := inTree && n.Leaf()
	done := n.closed || n.spent
	if done && !t.judges(n) {
		n.data = nil
	}
	t.setParked(n, leaf && n.Hopeless())
	t.setWaiting(n, leaf && !n.Hopeless() && n.tasks == 0)
	t.setNaming(n, inTree && !done && n.artefact != "")

	t.bytes -= n.bytes
	n.bytes = 0
	if inTree {
		n.bytes = nodeBytes + len(n.data)
		for _, answer := range n.answers {
			n.bytes += len(answer)
		}
	}
	t.bytes += n.bytes
}

func (t *Tree) setParked(n *Node, parked bool) {
	switch {
	case parked && !n.parked:
		t.parked = append(t.parked, n)
	case n.parked && !parked:
		t.parked = slices.DeleteFunc(t.parked, func(other *Node) bool { return other == n })
	}
	n.parked = parked
}

func (t *Tree) setWaiting(n *Node, waiting bool) {
	for _, q := range t.frontier {
		switch {
		case waiting && n.waiting:
			heap.Fix(q, int(n.places[q.place]))
		case waiting:
			heap.Push(q, n)
		case n.waiting:
			heap.Remove(q, int(n.places[q.place]))
		}
	}
	t.waiting += change(n.waiting, waiting)
	n.waiting = waiting
}

func (t *Tree) setNaming(n *Node, names bool) {
	if names == n.namesArtefact {
		return
	}
	t.artefacts[n.artefact] += change(n.namesArtefact, names)
	if t.artefacts[n.artefact] == 0 {
		delete(t.artefacts, n.artefact)
	}
	n.namesArtefact = names
}

// change is what a count gains when one of its flags goes from before to after.
func change(before, after bool) int {
	switch {
	case before == after:
		return 0
	case after:
		return 1
	}
	return -1
}

// queue is a heap of the waiting leaves under one Order. place is its index in Node.places.
type queue struct {
	nodes  []*Node
	before Order
	place  int
}

func (q *queue) Len() int { return len(q.nodes) }

func (q *queue) Less(i, j int) bool { return q.before(q.nodes[i], q.nodes[j]) }

func (q *queue) Swap(i, j int) {
	q.nodes[i], q.nodes[j] = q.nodes[j], q.nodes[i]
	q.nodes[i].places[q.place] = int32(i)
	q.nodes[j].places[q.place] = int32(j)
}

func (q *queue) Push(x any) {
	n := x.(*Node)
	n.places[q.place] = int32(len(q.nodes))
	q.nodes = append(q.nodes, n)
}

func (q *queue) Pop() any {
	last := len(q.nodes) - 1
	n := q.nodes[last]
	q.nodes = slices.Delete(q.nodes, last, last+1)
	return n
}
