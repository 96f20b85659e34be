package client

import "time"

// Worker is one worker process, as of its last heartbeat.
type Worker struct {
	// ID is new for every start of the process.
	ID   string `json:"id"`
	Host string `json:"host"`
	// Build and Highs are the versions of Coppice and HiGHS, and Hardware describes the processor.
	Build    string    `json:"build"`
	Highs    string    `json:"highs"`
	Hardware string    `json:"hardware"`
	Slots    int       `json:"slots"`
	Busy     int       `json:"busy"`
	LastSeen time.Time `json:"last_seen"`
	// Leaving says that the worker takes no more tasks and is about to exit.
	Leaving bool `json:"leaving"`
}

// Detail shows how a job's search went. Its lists are bounded, so those of a large job are partial.
type Detail struct {
	Tree       []TreeNode `json:"tree"`
	Strategies []Strategy `json:"strategies"`
	Timeline   []Span     `json:"timeline"`
}

// TreeNode is a node of the cluster's own tree.
type TreeNode struct {
	// Parent is an index into the same list, or -1 for the root.
	Parent int `json:"parent"`
	// Bound is in the job's sense, or nil where it is not finite.
	Bound   *float64 `json:"bound"`
	Closed  bool     `json:"closed"`
	Running bool     `json:"running"`
}

// Strategy is the record of one setting or neighbourhood.
type Strategy struct {
	Name string `json:"name"`
	// Type is "solve", "split" or "neighbourhood".
	Type    string  `json:"type"`
	Tasks   int     `json:"tasks"`
	Seconds float64 `json:"seconds"`
	// Improvements counts the better solutions that it found.
	Improvements int `json:"improvements"`
}

// Span is the time that one task spent on a slot.
type Span struct {
	Worker string `json:"worker"`
	Slot   int    `json:"slot"`
	// Type and Name are those of the task's Strategy.
	Type string `json:"type"`
	Name string `json:"name"`
	// Start and End are on the clock of Job.Seconds. The End of a running task is the present.
	Start float64 `json:"start"`
	End   float64 `json:"end"`
	// Outcome is "running", "done", "stopped", "failed" or "lost".
	Outcome string `json:"outcome"`
}
