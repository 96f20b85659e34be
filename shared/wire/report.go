package wire

import "time"

// Report is what a task sends to the coordinator. Exactly one of Solution, Progress and Result is set.
// A task's reports are stored in the order it made them, and its Result is the last.
type Report struct {
	Ticket Ticket `cbor:"1,keyasint"`
	Worker string `cbor:"2,keyasint"`
	Slot   int    `cbor:"3,keyasint"`

	Solution *Solution `cbor:"4,keyasint,omitempty"`
	Progress *Progress `cbor:"5,keyasint,omitempty"`
	Result   *Result   `cbor:"6,keyasint,omitempty"`

	// Elapsed is how long the task had worked when it made the report.
	Elapsed time.Duration `cbor:"7,keyasint,omitempty"`
}

// Progress is the state of a subtree task that is still running.
type Progress struct {
	// Bound is proven: the node holds no solution below it. It is at most the cutoff that the task prunes with.
	Bound float64 `cbor:"1,keyasint"`
	// Nodes counts the nodes of the task's own search so far.
	Nodes int64 `cbor:"2,keyasint,omitempty"`
	// Level is what Bound rests on.
	Level Level `cbor:"3,keyasint,omitempty"`
}

// End says how a task came to its end.
type End uint8

// The values are part of the wire format.
const (
	// Done means that the solver returned by itself, with its work finished or its budget spent.
	Done End = iota + 1
	// Stopped means that the task was told to stop, or its worker is leaving. It is not the task's fault.
	Stopped
	// Failed means an error, a crash, a hang, an overrun or too much memory. It counts against the task's node.
	Failed
)

// Result closes a task. A task that was killed has no Outcome.
type Result struct {
	End End `cbor:"1,keyasint"`
	// Reason says what went wrong, in words for the user.
	Reason  string        `cbor:"2,keyasint,omitempty"`
	Elapsed time.Duration `cbor:"3,keyasint"`
	Outcome Outcome       `cbor:"4,keyasint"`
	// ArtefactLost says that the task stopped because the object store no longer has its artefact.
	ArtefactLost bool `cbor:"5,keyasint,omitempty"`
	// Killed says that the slot was ended from outside, by the system or for breaking a limit. Unlike an error or a crash,
	// that casts no doubt on the bound that the task had reported.
	Killed bool `cbor:"6,keyasint,omitempty"`
}

// Outcome is what a solver learned. The zero value claims nothing.
type Outcome struct {
	// Proof is set by subtree tasks only.
	Proof *Proof `cbor:"1,keyasint,omitempty"`
	// Exhausted says that a neighbourhood was searched out within its budget.
	Exhausted bool        `cbor:"2,keyasint,omitempty"`
	Nodes     int64       `cbor:"3,keyasint,omitempty"`
	Pool      []PoolEntry `cbor:"4,keyasint,omitempty"`
}

// Proof is what a subtree task established about the solutions of its node that lie below Cutoff.
//
// The coordinator credits the node with min(Bound, Cutoff) and no more. So a proof that leans on a solution which never
// became durable does not close its node. Number 6 is retired.
type Proof struct {
	// Cutoff is the least value that the task pruned with, or +Inf.
	Cutoff float64 `cbor:"1,keyasint"`
	// Bound is a lower bound on those solutions: +Inf if there are none, -Inf if nothing is known.
	Bound float64 `cbor:"2,keyasint"`
	// Children, if there are any, together hold all those solutions. With none, the node stays as it is.
	Children []Child `cbor:"3,keyasint,omitempty"`
	// Unbounded says that the objective falls without limit from any solution. It counts once a solution is known.
	Unbounded bool `cbor:"4,keyasint,omitempty"`
	// Final says that the kind has no way to raise this node's bound, as with a purely heuristic method.
	Final bool `cbor:"5,keyasint,omitempty"`

	// Errands, in place of children, are pieces of work that the node waits for, such as parts of a pricing problem.
	// Each goes out as a Solve task, and is done when that gives an Answer; it may leave a rest as further errands.
	// An errand holds no solution and proves no bound. No two of a node may be equal.
	Errands [][]byte `cbor:"7,keyasint,omitempty"`
	// Answer is kept for the node's next task, as safely as the tree itself; see Task.Answers.
	Answer []byte `cbor:"8,keyasint,omitempty"`

	// Level is what all of this proof rests on: its bounds, its ray, and that its children leave nothing out.
	// A proof below it in the tree counts for no more.
	Level Level `cbor:"9,keyasint,omitempty"`

	// Artefact, if not empty, is work that the children build on, such as a presolved model with its cuts. It is in the
	// object store before they count, and stays while a node needs it. The children and their descendants are written
	// in its terms, until one of them returns another. Without children it is dropped.
	Artefact []byte `cbor:"10,keyasint,omitempty"`
	// ArtefactHash takes the place of Artefact once that is stored. Solvers leave it empty.
	ArtefactHash string `cbor:"11,keyasint,omitempty"`
}

// DetachArtefact puts ArtefactHash in the place of Artefact, and returns what the caller must store before it passes the
// proof on. The hash is empty if there is nothing to store. The proof may be nil.
func (p *Proof) DetachArtefact() (hash string, content []byte) {
	if p == nil {
		return "", nil
	}
	if len(p.Artefact) > 0 && len(p.Children) > 0 {
		hash, content = Hash(p.Artefact), p.Artefact
	}
	p.Artefact, p.ArtefactHash = nil, hash
	return hash, content
}

// Child is an open node that a task hands back. Its bytes may stand for a bundle of many. Number 3 is retired.
type Child struct {
	// Node describes the child's whole subproblem, without reference to its parent. It may refer to its artefact.
	Node  []byte  `cbor:"1,keyasint"`
	Bound float64 `cbor:"2,keyasint"`
	// Estimate is a guess at the child's best objective, or nil. It only steers the order in which nodes go out.
	Estimate *float64 `cbor:"4,keyasint,omitempty"`
}
