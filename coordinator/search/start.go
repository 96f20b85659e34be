package search

import (
	"fmt"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// StartSource is the source of an incumbent that the user gave.
const StartSource = "start"

// Start is what a user's start comes to: a solution, a hint for Plan.Repair, or nothing.
type Start struct {
	Solution *wire.Solution
	Hint     []byte
	// Warning says why it is only a hint.
	Warning string
}

// JudgeStart checks a start, which may be nil. One that is no solution is an error unless the kind can repair it.
func JudgeStart(instance jobs.Instance, options jobs.Options, data []byte) (Start, error) {
	if data == nil {
		return Start{}, nil
	}
	objective, err := instance.Check(data)
	if strict, ok := instance.(jobs.StrictChecker); ok && err == nil {
		_, err = strict.CheckStrictly(data)
	}
	switch {
	case err == nil:
		return Start{Solution: &wire.Solution{Objective: objective, Data: data}}, nil
	case instance.Plan(options).Repair == "":
		return Start{}, fmt.Errorf("the start is not a solution: %w", err)
	}
	return Start{Hint: data, Warning: fmt.Sprintf("the start is not a solution, so it serves only as a hint: %v", err)}, nil
}

// Begin is New with a start, at the given time on the job's clock.
func Begin(config Config, start Start, now time.Duration) *Search {
	config.Hint = start.Hint
	s := New(config)
	if start.Solution != nil {
		s.Offer(now, StartSource, *start.Solution)
	}
	return s
}
