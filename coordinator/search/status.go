package search

import (
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

// Verdict is how a search ended. Its values are the job statuses of the same names.
type Verdict string

// The verdicts. A search that is still going has none.
const (
	Undecided  Verdict = ""
	Optimal    Verdict = "optimal"
	Infeasible Verdict = "infeasible"
	Unbounded  Verdict = "unbounded"
	// Feasible is the end of a method that has a solution and no way to a proof.
	Feasible  Verdict = "feasible"
	TimeLimit Verdict = "time_limit"
	Failed    Verdict = "failed"
)

// Status is a summary of a search. Objectives and bounds are for minimising.
type Status struct {
	Verdict Verdict
	// Reason explains a Failed verdict.
	Reason string
	// Level is what the proof of an Optimal, Infeasible or Unbounded verdict rests on, and ProvedBy the setting that
	// finished it. That is empty if the plan's own bound sufficed.
	Level    wire.Level
	ProvedBy string
	// Doubt is a warning about a proof that has stayed unconfirmed, or empty.
	Doubt string
	// Objective is +Inf without a solution. Bound is -Inf until one is proven, and never above Objective.
	Objective, Bound float64
	// Source names the setting or neighbourhood that found the incumbent.
	Source string
	// Nodes counts the nodes searched inside tasks; Open, the leaves of the coordinator's own tree.
	Nodes int64
	Open  int
	// Running counts the tasks that hold a slot or wait for one.
	Running int
	// Subtrees and Neighbourhoods count the tasks started; Failures, those that failed; Alarms, the proofs withdrawn.
	Subtrees, Neighbourhoods, Failures, Alarms int
	// Busy is the slot time of the tasks that have ended. Wasted is the part spent on subtree tasks that were
	// overtaken by others or lost.
	Busy, Wasted time.Duration
}

// Point is one entry of a job's history.
type Point struct {
	At        time.Duration `cbor:"1,keyasint"`
	Objective float64       `cbor:"2,keyasint"`
	Bound     float64       `cbor:"3,keyasint"`
	// Source names what found a better solution, and is empty where only the bound rose.
	Source string `cbor:"4,keyasint,omitempty"`
}

// Strategy is the record of one setting or neighbourhood.
type Strategy struct {
	Name  string        `cbor:"1,keyasint"`
	Type  wire.TaskType `cbor:"2,keyasint"`
	Tasks int           `cbor:"3,keyasint"`
	Time  time.Duration `cbor:"4,keyasint"`
	// Improvements counts the incumbents that it found.
	Improvements int `cbor:"5,keyasint"`
}

// TreeNode is a node as a picture of the tree needs it.
type TreeNode struct {
	// Parent is an index into the same list, or -1 for the root.
	Parent  int
	Bound   float64
	Closed  bool
	Running bool
}

// Commands are what a search wants done.
type Commands struct {
	Start []*wire.Task
	Stop  []uint64
	// AskBack names the tasks that should hand back their open nodes now.
	AskBack []uint64
	// Alarms describe the proofs withdrawn since the last Step, for the log.
	Alarms []string
}
