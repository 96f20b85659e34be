package coordinator

import (
	"bytes"
	"math"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/shared/wire"
)

// Adding a field to a stored struct leaves its version alone. Its numbers are never reused.
const (
	jobClass          = "job"
	recordVersion     = 1
	checkpointVersion = 1
)

// record is the stored form of a job.
type record struct {
	// Order rises with each submission.
	Order       uint64    `cbor:"1,keyasint"`
	Terms       terms     `cbor:"2,keyasint"`
	Description string    `cbor:"3,keyasint"`
	Maximize    bool      `cbor:"4,keyasint,omitempty"`
	Warnings    []string  `cbor:"5,keyasint,omitempty"`
	Submitted   time.Time `cbor:"6,keyasint"`
	Finished    time.Time `cbor:"7,keyasint"`

	// State is queued for every job that may run, and otherwise paused or the status that the job ended with.
	State client.Status `cbor:"8,keyasint"`
	// Started says that the job has had a slot.
	Started bool          `cbor:"9,keyasint,omitempty"`
	Clock   time.Duration `cbor:"10,keyasint"`
	Summary summary       `cbor:"11,keyasint"`
	// Checkpoint is the hash of one of the job's blobs, or empty. It covers the log up to LogSeq.
	Checkpoint string `cbor:"12,keyasint,omitempty"`
	LogSeq     uint64 `cbor:"13,keyasint,omitempty"`
}

// terms are all that the user asked for.
type terms struct {
	Name      string            `cbor:"1,keyasint,omitempty"`
	Kind      string            `cbor:"2,keyasint"`
	Key       string            `cbor:"3,keyasint,omitempty"`
	TimeLimit float64           `cbor:"4,keyasint,omitempty"`
	Gap       float64           `cbor:"5,keyasint"`
	Seed      uint64            `cbor:"6,keyasint,omitempty"`
	Options   map[string]string `cbor:"7,keyasint,omitempty"`
	Priority  int               `cbor:"8,keyasint,omitempty"`
	MaxSlots  int               `cbor:"9,keyasint,omitempty"`
	Exclusive bool              `cbor:"10,keyasint,omitempty"`
	// Instance and Start are content hashes.
	Instance string `cbor:"11,keyasint"`
	Start    string `cbor:"12,keyasint,omitempty"`
	Confirm  bool   `cbor:"13,keyasint,omitempty"`
}

func (t terms) equal(other terms) bool {
	mine, err := wire.Encode(t)
	theirs, otherErr := wire.Encode(other)
	return err == nil && otherErr == nil && bytes.Equal(mine, theirs)
}

// limit rounds up, so that the least time limit is not taken for none.
func (t terms) limit() time.Duration {
	return time.Duration(math.Ceil(t.TimeLimit * float64(time.Second)))
}

// summary is what users see of a search. Its History is never changed in place.
type summary struct {
	Objective      float64        `cbor:"1,keyasint"`
	Bound          float64        `cbor:"2,keyasint"`
	Source         string         `cbor:"3,keyasint,omitempty"`
	Reason         string         `cbor:"4,keyasint,omitempty"`
	Nodes          int64          `cbor:"5,keyasint,omitempty"`
	Open           int            `cbor:"6,keyasint,omitempty"`
	Subtrees       int            `cbor:"7,keyasint,omitempty"`
	Neighbourhoods int            `cbor:"8,keyasint,omitempty"`
	Failures       int            `cbor:"9,keyasint,omitempty"`
	Alarms         int            `cbor:"10,keyasint,omitempty"`
	History        []search.Point `cbor:"11,keyasint,omitempty"`
	// Level and ProvedBy are set for a job that ended with a proof. One stored before they were reads as unconfirmed.
	Level    wire.Level `cbor:"12,keyasint,omitempty"`
	ProvedBy string     `cbor:"13,keyasint,omitempty"`
	Doubt    string     `cbor:"14,keyasint,omitempty"`
}

func emptySummary() summary { return summary{Objective: math.Inf(1), Bound: math.Inf(-1)} }

func summaryOf(s search.Status, history []search.Point) summary {
	return summary{
		Objective: s.Objective, Bound: s.Bound, Source: s.Source, Reason: s.Reason, Nodes: s.Nodes, Open: s.Open,
		Subtrees: s.Subtrees, Neighbourhoods: s.Neighbourhoods, Failures: s.Failures, Alarms: s.Alarms, History: history,
		Level: s.Level, ProvedBy: s.ProvedBy, Doubt: s.Doubt,
	}
}

// status has no verdict: only a record's State ends a job.
func (s summary) status() search.Status {
	return search.Status{
		Objective: s.Objective, Bound: s.Bound, Source: s.Source, Reason: s.Reason, Nodes: s.Nodes, Open: s.Open,
		Subtrees: s.Subtrees, Neighbourhoods: s.Neighbourhoods, Failures: s.Failures, Alarms: s.Alarms,
		Level: s.Level, ProvedBy: s.ProvedBy, Doubt: s.Doubt,
	}
}

// checkpoint is the part of a job that is too large to keep in memory while it does not run.
type checkpoint struct {
	// Search is a snapshot. It is empty before the job has run, and after it has ended.
	Search   []byte         `cbor:"1,keyasint,omitempty"`
	Solution *wire.Solution `cbor:"2,keyasint,omitempty"`
	// Hint is a start that the checker refused.
	Hint       []byte            `cbor:"3,keyasint,omitempty"`
	Tree       []treeNode        `cbor:"4,keyasint,omitempty"`
	Strategies []search.Strategy `cbor:"5,keyasint,omitempty"`
	Timeline   []span            `cbor:"6,keyasint,omitempty"`
}

// treeNode is the stored form of a search.TreeNode.
type treeNode struct {
	Parent  int     `cbor:"1,keyasint"`
	Bound   float64 `cbor:"2,keyasint"`
	Closed  bool    `cbor:"3,keyasint,omitempty"`
	Running bool    `cbor:"-"`
}

// span is the time that a task spent on a slot, by the job's clock.
type span struct {
	Worker  string        `cbor:"1,keyasint"`
	Slot    int           `cbor:"2,keyasint"`
	Type    wire.TaskType `cbor:"3,keyasint"`
	Name    string        `cbor:"4,keyasint"`
	Start   time.Duration `cbor:"5,keyasint"`
	End     time.Duration `cbor:"6,keyasint"`
	Outcome string        `cbor:"7,keyasint"`
}

// The values of span.Outcome.
const (
	outcomeRunning = "running"
	outcomeDone    = "done"
	outcomeStopped = "stopped"
	outcomeFailed  = "failed"
	outcomeLost    = "lost"
)
