package branchcut

import (
	"container/heap"

	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
)

// warmStartBytes bounds the memory of the open nodes' bases. Beyond it a node starts from whatever basis the LP has.
const warmStartBytes = 64 << 20

// Node is an open node of the tree.
type Node struct {
	// Bound is proven, and Estimate is a guess at its best solution.
	Bound, Estimate float64

	path  *path
	depth int32
	// branch is the decision that made it, and parentObjective the LP's objective before. Its distance is zero if that is not known.
	branch          branching.Branch
	parentObjective float64
	start           *warmStart
	// place is its index in each heap of the queue.
	place [2]int
}

// path is a list of bound changes on integer columns, which nodes share with their ancestors.
type path struct {
	parent  *path
	changes []domain.Bound
}

func boundOf(b branching.Branch) domain.Bound {
	if b.Direction == branching.Up {
		return domain.AtLeast(b.Col, b.Lower)
	}
	return domain.AtMost(b.Col, b.Upper)
}

// each visits the changes, from the root's on.
func (p *path) each(visit func(domain.Bound)) {
	if p != nil {
		p.parent.each(visit)
		for _, b := range p.changes {
			visit(b)
		}
	}
}

// The orders of the queue.
const (
	byBound = iota
	byEstimate
)

// queue holds the open nodes outside the plunge in hand.
type queue struct {
	heaps [2]nodeHeap
	// startBytes is the memory of their warm starts.
	startBytes int
}

func newQueue(depthFirst bool) *queue {
	return &queue{heaps: [2]nodeHeap{{order: byBound}, {order: byEstimate, depthFirst: depthFirst}}}
}

func (q *queue) nodes() []*Node { return q.heaps[byBound].nodes }

func (q *queue) bound() float64 {
	if len(q.nodes()) == 0 {
		return inf
	}
	return q.nodes()[0].Bound
}

func (q *queue) push(n *Node) {
	if n.start != nil {
		q.startBytes += n.start.bytes()
	}
	heap.Push(&q.heaps[byBound], n)
	heap.Push(&q.heaps[byEstimate], n)
}

func (q *queue) pop(order int) *Node {
	n := heap.Pop(&q.heaps[order]).(*Node)
	heap.Remove(&q.heaps[1-order], n.place[1-order])
	if n.start != nil {
		q.startBytes -= n.start.bytes()
	}
	return n
}

type nodeHeap struct {
	nodes      []*Node
	order      int
	depthFirst bool
}

func (h *nodeHeap) Len() int { return len(h.nodes) }

func (h *nodeHeap) Less(i, j int) bool {
	a, b := h.nodes[i], h.nodes[j]
	switch {
	case h.depthFirst && a.depth != b.depth:
		return a.depth > b.depth
	case h.order == byBound && a.Bound != b.Bound:
		return a.Bound < b.Bound
	case h.order == byBound && a.depth != b.depth:
		// Otherwise a search could follow integers without bounds for ever, and never come back.
		return a.depth < b.depth
	case a.Estimate+a.Bound != b.Estimate+b.Bound:
		// An estimate alone trusts the pseudocosts too much.
		return a.Estimate+a.Bound < b.Estimate+b.Bound
	}
	return a.depth > b.depth
}

func (h *nodeHeap) Swap(i, j int) {
	h.nodes[i], h.nodes[j] = h.nodes[j], h.nodes[i]
	h.nodes[i].place[h.order], h.nodes[j].place[h.order] = i, j
}

func (h *nodeHeap) Push(x any) {
	n := x.(*Node)
	n.place[h.order] = len(h.nodes)
	h.nodes = append(h.nodes, n)
}

func (h *nodeHeap) Pop() any {
	last := len(h.nodes) - 1
	n := h.nodes[last]
	h.nodes[last], h.nodes = nil, h.nodes[:last]
	return n
}
