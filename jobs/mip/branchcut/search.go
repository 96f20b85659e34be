package branchcut

import "github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"

const (
	// savedBytes bounds the memory of the iterates that a plunge keeps for its way back.
	savedBytes = 48 << 20
	// pollWork is the work between two looks at the host: about a fifth of a millisecond.
	pollWork = 200_000
	// crowdedQueue is the number of open nodes from which a search goes depth first.
	crowdedQueue = 500_000
)

// Limits steer one search.
type Limits struct {
	// DepthFirst keeps the number of open nodes from growing.
	DepthFirst bool
	// Nodes and Work, if they are not zero, end the search like Host.Yield.
	Nodes, Work int64
}

// search is one call of Search. It is a series of plunges: depth-first searches from a node of the queue, in which each LP starts
// from its parent's iterate. A plunge ends when its nodes have become much worse than the queue's.
type search struct {
	*Engine
	limits Limits
	queue  *queue
	// stack has the siblings that the plunge in hand has passed, the deepest last.
	stack []frame
	stuck []*Node
	// firstNode and firstWork are the engine's counts when the search began.
	firstNode, firstWork, nextPoll int64
	ending                         bool
	// interrupt, if set, is asked between plunges whether to end.
	interrupt func() bool

	fixings    []domain.Bound
	candidates []fractionalValue
}

type frame struct {
	sibling *Node
	// depth is the domain's at their parent, and saved says that the LP has its iterate.
	depth int
	saved bool
}

// Search works on open nodes of the engine's tree until they are closed, or the host or a limit asks for what is left.
// It takes the nodes over.
func (e *Engine) Search(open []*Node, host Host, limits Limits) Result {
	return e.search(open, host, limits, nil)
}

func (e *Engine) search(open []*Node, host Host, limits Limits, interrupt func() bool) Result {
	e.host = host
	s := &search{Engine: e, limits: limits, queue: newQueue(limits.DepthFirst), firstNode: e.stats.Nodes, firstWork: e.work(), interrupt: interrupt}
	for _, n := range open {
		s.queue.push(n)
	}
	alive := e.returnToRoot()
	for alive && s.queue.bound() < e.cutoff && !s.ending {
		order := byEstimate
		if e.stats.Plunges%int64(e.tuning.BestBoundEvery) == 0 && !s.depthFirst() {
			order = byBound
		}
		if n := s.queue.pop(order); n.Bound < e.cutoff {
			s.plunge(n)
			alive = e.returnToRoot()
			if alive && !s.ending && e.heuristics.aimed != nil {
				e.heuristics.searchSubMIP()
				alive = e.returnToRoot()
			}
			s.ending = s.ending || s.interrupt != nil && s.interrupt()
		} else {
			e.auditor.checkPruned(n.path, "its bound")
		}
	}
	var left []*Node
	if alive {
		left = append(s.queue.nodes(), s.stuck...)
	}
	result := e.result(left)
	result.Nodes, result.Stuck = e.stats.Nodes-s.firstNode, len(s.stuck)
	return result
}

func (s *search) depthFirst() bool { return s.limits.DepthFirst || len(s.queue.nodes()) > crowdedQueue }

func (s *search) plunge(n *Node) {
	s.stats.Plunges++
	s.relaxation.startFrom(n.start, s.tuning.CutAge)
	n.start = nil
	s.domain.Push()
	n.path.each(s.domain.Decide)
	firstNode, cutoff := s.stats.Nodes, s.cutoff
	for n != nil {
		switch children, outcome := s.process(n, s.stats.Nodes == firstNode); outcome {
		case branched:
			n = s.descend(children)
		case closed:
			s.auditor.checkPruned(n.path, "its LP or its domain")
			n = s.backtrack()
		case stuck:
			s.stuck = append(s.stuck, n)
			s.ending, n = true, nil
		case interrupted:
			s.ending = true
		}
		s.look(n)
		// A better incumbent may fix columns at the root, and changes which node is best.
		if n != nil && (s.ending || s.cutoff < cutoff && !s.depthFirst() || !s.worthPlunging(n, s.stats.Nodes-firstNode)) {
			s.shelve(n)
			break
		}
	}
	s.unwind()
}

// look polls the host, if that is due. n is the node in hand, or nil.
func (s *search) look(n *Node) {
	nodes, work := s.stats.Nodes-s.firstNode, s.work()
	if s.limits.Nodes > 0 && nodes >= s.limits.Nodes || s.limits.Work > 0 && work-s.firstWork >= s.limits.Work {
		s.ending = true
	}
	if work < s.nextPoll {
		return
	}
	s.nextPoll = work + pollWork
	s.poll()
	s.domain.Budget(s.tuning.LearnedShare, work)
	s.ending = s.ending || s.host.Stopped() || s.host.Yield()
	s.host.ReportBound(s.lattice.RoundUp(min(s.bound(n), s.cutoff)), s.hostCutoff, nodes)
}

// bound is the least of all open nodes', with the one in hand.
func (s *search) bound(n *Node) float64 {
	bound := s.queue.bound()
	if n != nil {
		bound = min(bound, n.Bound)
	}
	for _, f := range s.stack {
		bound = min(bound, f.sibling.Bound)
	}
	for _, other := range s.stuck {
		bound = min(bound, other.Bound)
	}
	return bound
}

// worthPlunging reports whether a plunge of so many nodes should go on with another.
func (s *search) worthPlunging(n *Node, nodes int64) bool {
	// Old cuts leave the LP only between plunges.
	const longest = 2000
	limit := int64(s.tuning.PlungeNodes)
	switch {
	case nodes < limit:
		return true
	case nodes > longest:
		return false
	case s.depthFirst():
		return true
	case s.cutoff == inf:
		// Without an incumbent only a leaf is progress.
		return nodes < limit+2*int64(len(s.stack))
	}
	best := s.bound(n)
	return n.Bound <= best+s.tuning.PlungeShare*(s.cutoff-best) || nodes < int64(len(s.stack))+limit
}

// descend goes to the first child, and keeps the way back to the second.
func (s *search) descend(children [2]*Node) *Node {
	f := frame{sibling: children[1], depth: s.domain.Depth()}
	f.saved = len(s.relaxation.savedCuts)*s.relaxation.SavedBytes() < savedBytes
	if f.saved {
		s.relaxation.save(0)
	}
	s.stack = append(s.stack, f)
	s.domain.Push()
	s.domain.Decide(boundOf(children[0].branch))
	return children[0]
}

// pop takes the deepest sibling off the stack, and the LP back to their parent.
func (s *search) pop() frame {
	f := s.stack[len(s.stack)-1]
	s.stack = s.stack[:len(s.stack)-1]
	if f.saved {
		if f.sibling.Bound < s.cutoff {
			s.relaxation.restore()
		}
		s.relaxation.forget()
	}
	return f
}

// backtrack goes to the deepest sibling that is still open, or returns nil.
func (s *search) backtrack() *Node {
	for len(s.stack) > 0 {
		f := s.pop()
		if f.sibling.Bound < s.cutoff {
			s.domain.Backtrack(f.depth)
			s.domain.Revisit()
			if s.propagate() {
				s.domain.Decide(boundOf(f.sibling.branch))
				return f.sibling
			}
		}
		s.auditor.checkPruned(f.sibling.path, "its bound or a conflict")
	}
	return nil
}

// shelve puts a node into the queue, with the LP's basis to start from.
func (s *search) shelve(n *Node) {
	if n.Bound < s.cutoff && s.queue.startBytes < warmStartBytes {
		n.start = s.relaxation.warmStart()
	}
	s.queue.push(n)
}

// unwind shelves the siblings on the stack.
func (s *search) unwind() {
	for len(s.stack) > 0 {
		s.shelve(s.pop().sibling)
	}
}
