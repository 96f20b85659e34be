// Package tree holds all that a job's proof depends on: its nodes, their bounds, and the withdrawal of proofs.
//
// It has no heuristic, no I/O and no clock. Only a Tree changes anything, so whoever is given a View and Nodes alone
// cannot break a proof.
package tree

import (
	"crypto/sha256"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/wire"
)

// MaxAttempts is how many tasks may fail on one node, each with more careful settings than the last.
const MaxAttempts = 5

// Config is what a tree needs beside its nodes.
type Config struct {
	// Contains is jobs.Plan.Contains, and may be nil.
	Contains func(node, solution []byte) bool
	// Orders are the ways to rank the waiting leaves; see View.First. There may be up to three.
	Orders []Order
}

// Tree keeps the invariant that its open nodes hold every solution below the cutoff.
type Tree struct {
	contains func(node, solution []byte) bool
	root     *Node
	nodes    map[wire.NodeID]*Node
	cutoff   float64
	// open counts the leaves. Each has a task, or waits in the frontier, or is parked as no task can help it.
	open, waiting int
	frontier      []*queue
	parked        []*Node
	// bytes is about the memory that the nodes take.
	bytes int
	// artefacts counts, for each hash, the nodes that may still go out with it.
	artefacts map[string]int
	// touched lists the divided nodes that have changed since the last Tidy.
	touched []*Node
}

func empty(config Config) *Tree {
	t := &Tree{contains: config.Contains, nodes: map[wire.NodeID]*Node{}, cutoff: inf, artefacts: map[string]int{}}
	for place, order := range config.Orders[:min(len(config.Orders), maxOrders)] {
		t.frontier = append(t.frontier, &queue{before: order, place: place})
	}
	return t
}

// New returns a tree that has only its root.
func New(config Config, root []byte, bound Bounds) *Tree {
	t := empty(config)
	t.add(nil, &Node{data: root, proven: bound, estimate: -inf})
	return t
}

// add hangs a new leaf under parent, or makes it the root. It reports false if the tree already has that node.
func (t *Tree) add(parent, n *Node) bool {
	hash := sha256.New()
	if parent != nil {
		hash.Write(parent.id[:])
		n.depth = parent.depth + 1
	}
	hash.Write([]byte(n.artefact))
	hash.Write(n.data)
	copy(n.id[:], hash.Sum(nil))
	return t.attach(parent, n)
}

// attach is add for a node that has its id and its depth.
func (t *Tree) attach(parent, n *Node) bool {
	if t.nodes[n.id] != nil {
		return false
	}
	n.parent, n.bound, n.shown = parent, n.proven, n.proven.Value()
	t.nodes[n.id] = n
	t.open++
	if parent == nil {
		t.root = n
	} else {
		if parent.Leaf() {
			t.open--
		}
		parent.children = append(parent.children, n)
		t.file(parent)
	}
	t.file(n)
	return true
}

// Find returns the open node with an id, or nil.
func (t *Tree) Find(id wire.NodeID) *Node {
	if n := t.nodes[id]; n != nil && !n.closed {
		return n
	}
	return nil
}

// Content returns what a task on the node needs: its bytes, and the answers of its errands.
func (t *Tree) Content(n *Node) (data []byte, answers [][]byte) { return n.data, n.answers }

// Divide gives a leaf the children of a proof, and returns them. Failures are not passed on to them, so that unrelated
// crashes do not add up over a long job.
func (t *Tree) Divide(n *Node, proof *wire.Proof) []*Node {
	n.rest, n.answers = Claim(proof.Cutoff, proof.Level), nil
	artefact := n.artefact
	if proof.ArtefactHash != "" {
		artefact = proof.ArtefactHash
	}
	for _, child := range proof.Children {
		own := Claim(min(child.Bound, proof.Cutoff), proof.Level)
		added := &Node{data: child.Node, artefact: artefact, proven: higher(n.proven, own), estimate: -inf}
		if child.Estimate != nil && !math.IsNaN(*child.Estimate) {
			added.estimate = *child.Estimate
		}
		if t.add(n, added) {
			t.settle(added)
		}
	}
	children := slices.Clone(n.children)
	t.settleUp(n)
	return children
}

// Prune closes whatever a cutoff makes needless. The cutoff must never rise.
func (t *Tree) Prune(cutoff float64) {
	t.cutoff = cutoff
	nodes, _ := t.Levels(len(t.nodes))
	for _, n := range slices.Backward(nodes) {
		t.settle(n)
	}
}

// Level is the strongest level at which a closed root's bound reaches the cutoff.
func (t *Tree) Level() wire.Level { return t.root.bound.LevelOf(t.cutoff) }

// Committed is the root's bound without the progress of running tasks.
func (t *Tree) Committed() float64 { return t.root.bound.Value() }

func (t *Tree) settleUp(n *Node) {
	for n != nil && t.settle(n) {
		n = n.parent
	}
}

// settle derives a node's bounds and state from its own facts and its children, and reports whether any changed.
func (t *Tree) settle(n *Node) (changed bool) {
	if n.closed {
		return false
	}
	bound, allClosed := n.proven, n.Divided()
	if n.Divided() {
		least := n.rest
		for _, child := range n.children {
			least = lower(least, child.bound)
			allClosed = allClosed && child.closed
		}
		bound = higher(bound, least)
		t.touched = append(t.touched, n)
	}
	n.provisional = slices.DeleteFunc(n.provisional, func(p provisional) bool { return p.bound.Value() <= bound.Value() })
	shown := max(bound.Value(), n.reported(), n.ChildBound())
	closes := bound.Value() >= t.cutoff
	if closes {
		// The node closes without the provisional bounds. They are kept only so that the job's bound does not fall.
		bound[wire.Unconfirmed] = shown
	}
	changed = closes || bound != n.bound || shown != n.shown
	n.bound, n.shown = bound, shown
	// If all children are closed and the node is not, they were made under a cutoff whose solution never arrived.
	// The node is then a leaf again, as it is once its errands are done.
	if closes || allClosed {
		n.proven = bound
		t.clear(n)
	}
	if closes {
		n.closed, n.answers, n.provisional = true, nil, nil
		t.open--
	}
	t.file(n)
	return changed
}

// clear removes everything below an open node, which makes it a leaf.
func (t *Tree) clear(n *Node) {
	if !n.Divided() {
		return
	}
	below := n.children
	n.children = nil
	t.open++
	for len(below) > 0 {
		gone := below[len(below)-1]
		below = append(below[:len(below)-1], gone.children...)
		if gone.Leaf() {
			t.open--
		}
		t.remove(gone)
	}
}

// remove takes one node out of the index and off all lists.
func (t *Tree) remove(n *Node) {
	delete(t.nodes, n.id)
	t.file(n)
}

// Levels lists the first nodes in breadth-first order, and the index of each one's parent.
func (t *Tree) Levels(limit int) (nodes []*Node, parents []int) {
	nodes, parents = []*Node{t.root}, []int{-1}
	for i := 0; i < len(nodes) && len(nodes)+len(nodes[i].children) <= limit; i++ {
		for _, child := range nodes[i].children {
			nodes = append(nodes, child)
			parents = append(parents, i)
		}
	}
	return nodes, parents
}
