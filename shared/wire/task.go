package wire

import "time"

// TaskType says what a task is to do.
type TaskType uint8

// The values are part of the wire format.
const (
	// Solve is a subtree task. It works on a node until it is closed or the budget is spent.
	Solve TaskType = iota + 1
	// Split is no longer sent. It divided a node for an opaque solver, and stored jobs still have its records and reports.
	Split
	// Neighbourhood looks for solutions. It proves nothing about the job.
	Neighbourhood
)

func (t TaskType) String() string {
	switch t {
	case Solve:
		return "solve"
	case Split:
		return "split"
	case Neighbourhood:
		return "neighbourhood"
	}
	return "unknown"
}

// NodeID is a hash of a node's content, its artefact and its parent's id. So a bound proven for an id holds for that node whichever
// task proved it, however late it arrives, and across restarts.
type NodeID [16]byte

// Ticket identifies a task. Every report and heartbeat repeats it, so that a coordinator which never saw the task
// start can still use what it finds.
type Ticket struct {
	Job string `cbor:"1,keyasint"`
	// ID is unique within the job. A retry is a new task with a new ID.
	ID   uint64   `cbor:"2,keyasint"`
	Type TaskType `cbor:"3,keyasint"`
	// Node is the subject of a subtree task.
	Node NodeID `cbor:"4,keyasint"`
	// Name is one of the plan's settings or neighbourhoods.
	Name string `cbor:"5,keyasint"`
	// Trust counts the proofs that the job had withdrawn when the task was made. Bounds from an older count are ignored.
	Trust uint32 `cbor:"6,keyasint,omitempty"`
	// Issued is the job's clock when the task was made. With it a new leader recovers the time since the last checkpoint.
	Issued time.Duration `cbor:"7,keyasint,omitempty"`
}

// Task is one piece of work for one slot. Its numbers 18 and 19 are retired.
type Task struct {
	Ticket Ticket `cbor:"1,keyasint"`

	// The coordinator fills in the next six fields, and the job's search all others.

	// Term is that of the leader that sent the task.
	Term uint64 `cbor:"2,keyasint"`
	Kind string `cbor:"3,keyasint"`
	// Instance is the content hash of the encoded instance in the object store.
	Instance string            `cbor:"4,keyasint"`
	Options  map[string]string `cbor:"5,keyasint,omitempty"`
	// Pool is the content hash of an encoded []PoolEntry in the object store, or empty. A task can do without it.
	Pool string `cbor:"6,keyasint,omitempty"`
	// PoolChanges are the hashes of further lists, to be merged into Pool in order. A slot fetches only those it lacks.
	PoolChanges []string `cbor:"24,keyasint,omitempty"`

	// Budget is how long the task may work. Zero means until it is done or stopped.
	Budget time.Duration `cbor:"7,keyasint,omitempty"`
	// SoftBudget repeats jobs.Setting.SoftBudget: the task is not killed for going past its budget.
	SoftBudget bool `cbor:"25,keyasint,omitempty"`
	// Silence is how long the solver may go without calling its Env before it counts as hung. Zero means for ever.
	Silence time.Duration `cbor:"8,keyasint,omitempty"`
	Seed    uint64        `cbor:"9,keyasint"`
	// Gap is the job's relative gap; see Cutoff.
	Gap float64 `cbor:"10,keyasint"`
	// Incumbent is the best objective when the task was made, or +Inf.
	Incumbent float64 `cbor:"11,keyasint"`
	// Bound is what is already proven for the node, or for the whole job in a neighbourhood task.
	Bound float64 `cbor:"12,keyasint"`
	// BoundLevel is the level of a subtree task's Bound. A proof that leans on Bound may claim no higher one.
	BoundLevel Level `cbor:"26,keyasint,omitempty"`

	// Node is the content of a subtree task's node. Only the kind reads it.
	Node []byte `cbor:"13,keyasint,omitempty"`
	// Artefact is the hash of the artefact in whose terms Node is written, or empty; see Proof.Artefact.
	Artefact string `cbor:"27,keyasint,omitempty"`
	// Idle says that the tree has too few open nodes to keep the job's slots busy, so the task should share work early.
	Idle bool `cbor:"28,keyasint,omitempty"`
	// DepthFirst says that the coordinator's tree is near its limit. The task should search depth first, and hand back
	// as few nodes and bytes as it can.
	DepthFirst bool `cbor:"29,keyasint,omitempty"`
	// Alarms counts the job's withdrawn proofs. When it changes, a solver must forget what it learned from the job's
	// earlier tasks and pools, as the wrong proof may have rested on that.
	Alarms int `cbor:"30,keyasint,omitempty"`
	// Parts is the number of open nodes that the coordinator could put to use at once. With zero it wants none.
	Parts int `cbor:"14,keyasint,omitempty"`
	// Attempt counts the failed tasks on this node. A kind takes more care as it rises; see also Care.
	Attempt int `cbor:"15,keyasint,omitempty"`

	// Slots is the number of slots that the job had when the task was made.
	Slots int `cbor:"20,keyasint,omitempty"`

	// Errand says that Node is one of Proof.Errands.
	Errand bool `cbor:"21,keyasint,omitempty"`
	// Answers has the Proof.Answer of the last task that sent out errands from this node, and then those of its errands.
	Answers [][]byte `cbor:"22,keyasint,omitempty"`
	// Rule tells apart the Solve tasks that race on one node; see jobs.Plan.Rules.
	Rule int `cbor:"23,keyasint,omitempty"`

	// Size is how much of the problem a neighbourhood should leave free, from 0 to 1.
	Size float64 `cbor:"16,keyasint,omitempty"`
	// Solutions are those a neighbourhood starts from, its centre first. A task on the root gets the incumbent.
	Solutions []Solution `cbor:"17,keyasint,omitempty"`
}

// Care is one measure of how much has gone wrong, for a kind that has a single ladder of ever more careful settings.
// A withdrawn proof counts as two failures.
func (t *Task) Care() int { return t.Attempt + 2*t.Alarms }

// Solution is a solution in its kind's own encoding, with the objective that the kind's checker computed.
type Solution struct {
	Objective float64 `cbor:"1,keyasint"`
	Data      []byte  `cbor:"2,keyasint"`
}
