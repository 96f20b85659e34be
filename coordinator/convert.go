package coordinator

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/shared/wire"
)

// Summarise returns the job with the figures of its search filled in, in the job's Sense.
// The search's verdict, if it has one, becomes the job's status.
func Summarise(job client.Job, status search.Status, history []search.Point, clock time.Duration) client.Job {
	if status.Verdict != search.Undecided {
		job.Status = client.Status(status.Verdict)
	}
	job.Objective, job.Bound, job.Gap = nil, nil, nil
	if job.Status != client.StatusInfeasible && job.Status != client.StatusUnbounded {
		job.Objective, job.Bound = inSense(status.Objective, job.Sense), inSense(status.Bound, job.Sense)
		job.Gap = finite(wire.Gap(status.Objective, status.Bound))
	}
	job.Proof, job.ProvedBy = "", ""
	if job.Status.Proven() {
		job.Proof, job.ProvedBy = client.Proof(status.Level.String()), status.ProvedBy
	}
	job.Source, job.Reason, job.Seconds = status.Source, status.Reason, clock.Seconds()
	job.Nodes, job.OpenNodes, job.Failures = status.Nodes, status.Open, status.Failures
	job.Tasks = client.Tasks{Subtree: status.Subtrees, Neighbourhood: status.Neighbourhoods}
	job.Warnings = slices.Clone(job.Warnings)
	if status.Alarms > 0 {
		job.Warnings = append(job.Warnings, fmt.Sprintf(
			"proofs withdrawn because a checked solution contradicted them: %d; the problem may be badly scaled", status.Alarms))
	}
	if status.Doubt != "" {
		job.Warnings = append(job.Warnings, status.Doubt)
	}
	job.History = make([]client.Point, len(history))
	for i, point := range history {
		job.History[i] = client.Point{
			Seconds: point.At.Seconds(), Source: point.Source,
			Objective: inSense(point.Objective, job.Sense), Bound: inSense(point.Bound, job.Sense),
		}
	}
	return job
}

// SenseOf names the direction of an objective.
func SenseOf(maximize bool) client.Sense {
	if maximize {
		return client.Maximize
	}
	return client.Minimize
}

// inSense converts a value for minimising to the user's.
func inSense(value float64, sense client.Sense) *float64 {
	if sense == client.Maximize {
		value = -value
	}
	return finite(value)
}

// finite returns nil for what JSON cannot hold, and never a negative zero.
func finite(value float64) *float64 {
	switch {
	case math.IsInf(value, 0) || math.IsNaN(value):
		return nil
	case value == 0:
		value = 0
	}
	return &value
}

func (c checkpoint) detail(sense client.Sense) client.Detail {
	detail := client.Detail{
		Tree:       make([]client.TreeNode, len(c.Tree)),
		Strategies: make([]client.Strategy, len(c.Strategies)),
		Timeline:   make([]client.Span, len(c.Timeline)),
	}
	for i, n := range c.Tree {
		detail.Tree[i] = client.TreeNode{Parent: n.Parent, Bound: inSense(n.Bound, sense), Closed: n.Closed, Running: n.Running}
	}
	for i, s := range c.Strategies {
		detail.Strategies[i] = client.Strategy{
			Name: s.Name, Type: s.Type.String(), Tasks: s.Tasks, Seconds: s.Time.Seconds(), Improvements: s.Improvements,
		}
	}
	for i, s := range c.Timeline {
		detail.Timeline[i] = client.Span{
			Worker: s.Worker, Slot: s.Slot, Type: s.Type.String(), Name: s.Name,
			Start: s.Start.Seconds(), End: s.End.Seconds(), Outcome: s.Outcome,
		}
	}
	return detail
}
