package tree

import "github.com/coppice-solver/coppice/shared/wire"

// Node is a subproblem. An open node without children is a leaf. None of its methods changes it.
//
// A node has two ways to a bound, and takes the better: tasks on the node itself, and its children. That is what lets
// a racer run on while the root is divided beside it.
type Node struct {
	id       wire.NodeID
	parent   *Node
	children []*Node
	// depth counts the divisions that led here, those of ancestors that have been spliced out too.
	depth int

	// data is the node's content, in terms of artefact. spent says that no task will need it again; see Tidy.
	data     []byte
	artefact string
	spent    bool
	// errand says that this is no subproblem but work for its parent, whose answers collect the results.
	errand  bool
	answers [][]byte

	// proven holds for all the node's solutions, and does not rest on its present children.
	proven Bounds
	// rest holds for those of its solutions that no child holds. At first it is the cutoff of the task that made the children.
	rest Bounds
	// bound is higher(proven, lower(rest, the children's bounds)). It falls only when a proof is withdrawn.
	bound Bounds
	// provisional has the bounds of tasks that have not ended; see Tree.Report. shown is bound with those counted in.
	provisional []provisional
	shown       float64
	// closed says that bound has reached the cutoff. A closed node has no children.
	closed bool

	estimate float64
	// failures counts the attempts that failed here, and reason is the last one's.
	failures int
	reason   string
	overtime int
	// final says that the kind cannot raise the node's bound.
	final bool
	// tasks counts the tasks that occupy the node.
	tasks int

	filing
}

// filing is what the tree's lists and totals hold of a node; see Tree.file.
type filing struct {
	waiting, parked, namesArtefact bool
	// places has the node's index in each queue of the frontier, while it is waiting.
	places [maxOrders]int32
	bytes  int
}

// ID is a hash of the node's content, its artefact and the id of the node that it was divided from.
func (n *Node) ID() wire.NodeID { return n.id }

// Bound is the node's best bound, with the progress of running tasks.
func (n *Node) Bound() float64 { return n.shown }

// ChildBound is the bound that the node's children give it, or -Inf without any.
func (n *Node) ChildBound() float64 {
	if len(n.children) == 0 {
		return -inf
	}
	bound := n.rest.Value()
	for _, child := range n.children {
		bound = min(bound, child.shown)
	}
	return bound
}

// Estimate is the kind's guess at the node's best objective, or its bound if that is higher or there is no guess.
func (n *Node) Estimate() float64 { return max(n.estimate, n.shown) }

// Depth counts the divisions between the root and the node.
func (n *Node) Depth() int { return n.depth }

// Closed reports that the node holds no solution below the cutoff.
func (n *Node) Closed() bool { return n.closed }

// Divided reports that the node has children or errands.
func (n *Node) Divided() bool { return len(n.children) > 0 }

// Leaf reports that the node is open and undivided.
func (n *Node) Leaf() bool { return !n.closed && !n.Divided() }

// Waiting reports that the node is a leaf of the tree that needs a task and has none.
func (n *Node) Waiting() bool { return n.waiting }

// Occupied reports that a task works on the node.
func (n *Node) Occupied() bool { return n.tasks > 0 }

// Errand reports that the node is work for its parent, and holds no solutions.
func (n *Node) Errand() bool { return n.errand }

// Artefact is the hash of the artefact in whose terms the node is written, or empty.
func (n *Node) Artefact() string { return n.artefact }

// Failures counts the attempts that have failed on the node.
func (n *Node) Failures() int { return n.failures }

// Reason says why the last attempt failed.
func (n *Node) Reason() string { return n.reason }

// Overtime counts the tasks that spent their budget here and handed nothing back.
func (n *Node) Overtime() int { return n.overtime }

// Final reports that the kind has no way to raise the node's bound.
func (n *Node) Final() bool { return n.final }

// Hopeless reports that no further task can help the node.
func (n *Node) Hopeless() bool { return n.final || n.failures >= MaxAttempts }

// Parent is nil for the root.
func (n *Node) Parent() *Node { return n.parent }

// Inherited is what is proven for the node by tasks that have ended, on it or on its ancestors.
func (n *Node) Inherited() Bounds {
	bound := n.bound
	for up := n.parent; up != nil; up = up.parent {
		bound = higher(bound, up.bound)
	}
	return bound
}
