package search

import (
	"container/heap"
	"crypto/sha256"
	"slices"

	"github.com/coppice-solver/coppice/shared/wire"
)

// node is a subproblem. An open node without children is a leaf.
//
// A node has two ways to a bound, and takes the better: tasks on the node itself, and its children. That is what lets
// a solve run on while its node is divided beside it.
type node struct {
	facts
	id       wire.NodeID
	parent   *node
	children []*node
	depth    int
	// bound is max(Proven, min(Rest, the children's bounds)). It falls only when a proof is withdrawn.
	bound float64
	// closed says that bound has reached the cutoff. A closed node has no children, and stays until its parent closes.
	closed bool
	// active counts the tasks on the node that have not been told to stop.
	active int
	// place is the node's index in the frontier, or -1.
	place  int
	parked bool
}

// facts is what a snapshot stores of a node.
type facts struct {
	Data []byte `cbor:"1,keyasint"`
	// Proven is a bound on all the node's solutions that does not rest on its present children.
	Proven float64 `cbor:"2,keyasint"`
	// Rest is a bound on those of its solutions that no child holds: the cutoff of the task that made the children.
	Rest float64 `cbor:"3,keyasint"`
	// Failures counts the attempts that failed here, and Reason is the last one's.
	Failures int    `cbor:"4,keyasint,omitempty"`
	Reason   string `cbor:"5,keyasint,omitempty"`
	// Overtime counts the tasks that spent their budget here and handed nothing back.
	Overtime int `cbor:"6,keyasint,omitempty"`
	// Atomic says that the kind could not split the node, and Final that it cannot raise its bound either.
	Atomic bool `cbor:"7,keyasint,omitempty"`
	Final  bool `cbor:"8,keyasint,omitempty"`
	// Yields is wire.Child.Yields.
	Yields bool `cbor:"9,keyasint,omitempty"`
	// Errand says that this is no subproblem but work for its parent, whose Answers collect the results.
	Errand  bool     `cbor:"10,keyasint,omitempty"`
	Answers [][]byte `cbor:"11,keyasint,omitempty"`
}

func (n *node) leaf() bool { return !n.closed && len(n.children) == 0 }

// inherited is the best bound that holds for the node, its ancestors' included.
func (n *node) inherited() float64 {
	bound := n.bound
	for up := n.parent; up != nil; up = up.parent {
		bound = max(bound, up.bound)
	}
	return bound
}

// tree keeps the invariant that its leaves hold every solution below the cutoff.
type tree struct {
	root   *node
	nodes  map[wire.NodeID]*node
	cutoff float64
	// open counts the leaves. Each has a task, or waits in frontier, or is parked as no task can help it.
	open     int
	frontier frontier
	parked   []*node
}

func newTree(root []byte, bound float64) *tree {
	t := &tree{nodes: map[wire.NodeID]*node{}, cutoff: inf}
	t.root = t.add(nil, facts{Data: root, Proven: bound})
	return t
}

// add hangs a new leaf under parent. It returns nil if the parent already has that child.
func (t *tree) add(parent *node, f facts) *node {
	n := &node{facts: f, parent: parent, bound: f.Proven, place: -1}
	hash := sha256.New()
	if parent != nil {
		hash.Write(parent.id[:])
		n.depth = parent.depth + 1
	}
	hash.Write(f.Data)
	copy(n.id[:], hash.Sum(nil))
	if t.nodes[n.id] != nil {
		return nil
	}
	t.nodes[n.id] = n
	t.open++
	if parent != nil {
		if parent.leaf() {
			t.open--
		}
		parent.children = append(parent.children, n)
		t.file(parent)
	}
	t.file(n)
	return n
}

// holds reports whether the node is still open and in the tree.
func (t *tree) holds(n *node) bool { return t.nodes[n.id] == n && !n.closed }

// file puts a node on the list where it now belongs. Whoever changes a node calls it.
func (t *tree) file(n *node) {
	leaf := t.holds(n) && n.leaf()
	if parked := leaf && (n.Final || n.Failures >= maxAttempts); parked != n.parked {
		if n.parked = parked; parked {
			t.parked = append(t.parked, n)
		} else {
			t.parked = slices.DeleteFunc(t.parked, func(p *node) bool { return p == n })
		}
	}
	switch waiting := leaf && !n.parked && n.active == 0; {
	case waiting && n.place < 0:
		heap.Push(&t.frontier, n)
	case waiting:
		heap.Fix(&t.frontier, n.place)
	case n.place >= 0:
		heap.Remove(&t.frontier, n.place)
	}
}

// raise records that the node holds no solution below bound. Recording it again changes nothing.
func (t *tree) raise(n *node, bound float64) {
	if bound > n.Proven {
		n.Proven = bound
		t.settleUp(n)
	}
}

// divide gives a leaf children that hold all its solutions below rest, and that start with so many failures.
func (t *tree) divide(n *node, children []wire.Child, rest float64, failures int) {
	n.Rest, n.Answers = rest, nil
	for _, child := range children {
		proven := n.Proven
		if bound := min(child.Bound, rest); bound > proven { // false for NaN
			proven = bound
		}
		if added := t.add(n, facts{Data: child.Node, Proven: proven, Failures: failures, Yields: child.Yields}); added != nil {
			t.settle(added)
		}
	}
	t.settleUp(n)
}

// prune closes whatever a new cutoff makes needless.
func (t *tree) prune(cutoff float64) {
	t.cutoff = cutoff
	nodes, _ := t.levels(len(t.nodes))
	for _, n := range slices.Backward(nodes) {
		t.settle(n)
	}
}

func (t *tree) settleUp(n *node) {
	for n != nil && t.settle(n) {
		n = n.parent
	}
}

// settle derives a node's bound and state from its own facts and its children, and reports whether either changed.
func (t *tree) settle(n *node) (changed bool) {
	if n.closed {
		return false
	}
	bound, allClosed := n.Proven, len(n.children) > 0
	if len(n.children) > 0 {
		least := n.Rest
		for _, child := range n.children {
			least, allClosed = min(least, child.bound), allClosed && child.closed
		}
		bound = max(bound, least)
	}
	changed, n.bound = bound != n.bound, bound
	closes := bound >= t.cutoff
	// If all children are closed and the node is not, they were made under a cutoff whose solution never arrived.
	// The node is then a leaf again, as it is once its errands are done.
	if closes || allClosed {
		n.Proven = bound
		t.clear(n)
	}
	if closes {
		n.closed, n.Answers = true, nil
		t.open--
	}
	t.file(n)
	return changed || closes
}

// clear removes everything below an open node, which makes it a leaf.
func (t *tree) clear(n *node) {
	if len(n.children) == 0 {
		return
	}
	below := n.children
	n.children = nil
	t.open++
	for len(below) > 0 {
		gone := below[len(below)-1]
		below = append(below[:len(below)-1], gone.children...)
		if gone.leaf() {
			t.open--
		}
		delete(t.nodes, gone.id)
		t.file(gone)
	}
}

// refuted returns the highest node whose proof a solution of the given objective contradicts, or nil.
// Without holds, which tells whether a node's content holds the solution, only the root can be judged.
func (t *tree) refuted(objective float64, holds func(node []byte) bool) *node {
	for n := t.root; ; {
		if n.Proven > objective || holds == nil && n.bound > objective {
			return n
		}
		if holds == nil || len(n.children) == 0 || n.children[0].Errand {
			return nil
		}
		at := slices.IndexFunc(n.children, func(child *node) bool { return holds(child.Data) })
		if at < 0 {
			// Children may leave out a solution that another one dominates, so only the bound is a claim about it.
			if n.bound > objective {
				return n
			}
			return nil
		}
		n = n.children[at]
	}
}

// withdraw forgets all that was proven of a node and below it.
func (t *tree) withdraw(n *node) {
	if n.closed {
		n.closed = false
		t.open++
	}
	t.clear(n)
	n.facts = facts{Data: n.Data, Proven: -inf}
	t.settleUp(n)
}

// levels lists the first nodes in breadth-first order, and the index of each one's parent.
func (t *tree) levels(limit int) (nodes []*node, parents []int) {
	nodes, parents = []*node{t.root}, []int{-1}
	for i := 0; i < len(nodes) && len(nodes)+len(nodes[i].children) <= limit; i++ {
		for _, child := range nodes[i].children {
			nodes, parents = append(nodes, child), append(parents, i)
		}
	}
	return nodes, parents
}

// frontier is a heap of the leaves that wait for a task: best bound first and, among equals, the deepest, which
// finishes what was begun.
type frontier []*node

func (f *frontier) Len() int { return len(*f) }

func (f *frontier) Less(i, j int) bool {
	a, b := (*f)[i], (*f)[j]
	if a.bound != b.bound {
		return a.bound < b.bound
	}
	return a.depth > b.depth
}

func (f *frontier) Swap(i, j int) {
	(*f)[i], (*f)[j] = (*f)[j], (*f)[i]
	(*f)[i].place, (*f)[j].place = i, j
}

func (f *frontier) Push(x any) {
	n := x.(*node)
	n.place = len(*f)
	*f = append(*f, n)
}

func (f *frontier) Pop() any {
	last := len(*f) - 1
	n := (*f)[last]
	(*f)[last], n.place = nil, -1
	*f = (*f)[:last]
	return n
}
