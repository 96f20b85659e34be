package client

import "time"

// DefaultGap is the relative gap of a job whose Spec names none.
const DefaultGap = 1e-4

// Status is the state of a job.
type Status string

// The statuses. A job leaves only the first three.
const (
	StatusQueued  Status = "queued"
	StatusRunning Status = "running"
	StatusPaused  Status = "paused"
	// StatusOptimal means that the solution is proven to lie within the job's gap of the optimum.
	StatusOptimal    Status = "optimal"
	StatusInfeasible Status = "infeasible"
	StatusUnbounded  Status = "unbounded"
	// StatusFeasible is the end of a method that found a solution and has no way to a proof.
	StatusFeasible  Status = "feasible"
	StatusTimeLimit Status = "time_limit"
	StatusCancelled Status = "cancelled"
	StatusFailed    Status = "failed"
)

// Ended reports whether a job with this status will never run again.
func (s Status) Ended() bool {
	return s != "" && s != StatusQueued && s != StatusRunning && s != StatusPaused
}

// Proven reports whether a job with this status has a Proof.
func (s Status) Proven() bool {
	return s == StatusOptimal || s == StatusInfeasible || s == StatusUnbounded
}

// Proof says what a job's proof rests on: the weakest of its parts.
type Proof string

// The levels of proof, from the strongest.
const (
	// ProofExact is exact arithmetic on the problem as submitted.
	ProofExact Proof = "exact"
	// ProofSafe is Coppice's own engines alone, with bounds and reductions that allow for rounding.
	ProofSafe Proof = "safe"
	// ProofConfirmed is two independent routes in floating point that agree.
	ProofConfirmed Proof = "confirmed"
	// ProofUnconfirmed is one route in floating point.
	ProofUnconfirmed Proof = "unconfirmed"
)

// Sense is the direction of a job's objective.
type Sense string

// The senses.
const (
	Minimize Sense = "minimize"
	Maximize Sense = "maximize"
)

// Job is a job as it stands, and once it has ended its result.
// Objectives and bounds are in the job's own sense. They are finite, or nil where there is no value.
type Job struct {
	ID     string `json:"job"`
	Name   string `json:"name"`
	Kind   string `json:"kind"`
	Status Status `json:"status"`
	Sense  Sense  `json:"sense"`

	// Objective is the value of the best solution, and Bound is proven: no solution is better.
	Objective *float64 `json:"objective"`
	Bound     *float64 `json:"bound"`
	// Gap is the gap reached: the distance between the two, relative to Objective.
	Gap *float64 `json:"gap"`
	// Source names the setting or neighbourhood that found the best solution.
	Source string `json:"source,omitempty"`
	// Proof is set if Status is Proven. ProvedBy names the setting that finished the proof, if that is known.
	Proof    Proof  `json:"proof,omitempty"`
	ProvedBy string `json:"proved_by,omitempty"`

	// Seconds leaves out the time spent queued or paused.
	Seconds float64 `json:"seconds"`
	// Nodes counts the nodes searched inside tasks; OpenNodes, the leaves of the cluster's own tree.
	Nodes     int64 `json:"nodes"`
	OpenNodes int   `json:"open_nodes"`
	Tasks     Tasks `json:"tasks"`
	// Failures counts the tasks that crashed, hung or overran.
	Failures int `json:"failures"`
	// BusySlots work for the job now, out of the AllottedSlots that are its share of the cluster.
	BusySlots     int `json:"busy_slots"`
	AllottedSlots int `json:"allotted_slots"`

	// Waiting says why the job is not being worked on, and Reason why it failed.
	Waiting string `json:"waiting,omitempty"`
	Reason  string `json:"reason,omitempty"`
	// Warnings are the reader's remarks on the file, and the search's on the run.
	Warnings []string `json:"warnings,omitempty"`

	Priority  int        `json:"priority"`
	Settings  Settings   `json:"settings"`
	Instance  Instance   `json:"instance"`
	Submitted time.Time  `json:"submitted"`
	Finished  *time.Time `json:"finished"`

	// History has an entry for every better solution, and a thinned record of the bound.
	History []Point `json:"history"`
}

// Tasks counts the tasks that a job has started.
type Tasks struct {
	Subtree       int `json:"subtree"`
	Neighbourhood int `json:"neighbourhood"`
}

// Instance identifies the problem that a job solves.
type Instance struct {
	// Hash is the content hash of the problem as read, so a file's layout and compression do not change it.
	Hash string `json:"hash"`
	// Description gives its size in a line.
	Description string `json:"description"`
}

// Point is one entry of a job's history.
type Point struct {
	Seconds   float64  `json:"seconds"`
	Objective *float64 `json:"objective"`
	Bound     *float64 `json:"bound"`
	// Source names what found a better solution, and is empty where only the bound moved.
	Source string `json:"source"`
}
