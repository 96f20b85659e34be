// Package board holds each job's incumbent and global bound where running tasks can see them at once.
//
// The board is a short cut and never the record: whatever it holds can be rebuilt from the queue's storage. It may be
// flushed or away at any time, so its errors cost speed only. Objectives and bounds are for minimising.
package board

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

// Lifetime is how long a job's entry lasts after its last Offer or SetBound, improving or not.
// It clears away what a late task offers to a job that has ended.
const Lifetime = 10 * time.Minute

// Board has a form in memory and one on Redis. Its methods may be called concurrently.
type Board interface {
	// Offer makes a solution the incumbent if its objective is strictly lower, in one atomic step.
	// The solution must be checked and durable already, as tasks prune with it. Nobody may change its bytes afterwards.
	Offer(ctx context.Context, job string, s wire.Solution) (improved bool, err error)
	// SetBound overwrites the job's bound. Only the coordinator calls it.
	SetBound(ctx context.Context, job string, bound float64) error
	State(ctx context.Context, job string) (State, error)
	// Incumbent returns the best solution offered. With none, its objective is +Inf. Its bytes are read-only.
	Incumbent(ctx context.Context, job string) (wire.Solution, error)
	// Watch calls seen with the job's state until ctx ends: at first, at once after a new incumbent, and otherwise
	// about once a second, changed or not. So a lost hint, or a call of seen that failed in its work, is soon made good.
	// Watch rides out an outage in silence. The calls come from the caller's goroutine.
	Watch(ctx context.Context, job string, seen func(State))
	// Forget removes the job's entry.
	Forget(ctx context.Context, job string) error
	Close() error
}

// State is a job's entry without the incumbent's data.
type State struct {
	// Objective is the incumbent's, or +Inf.
	Objective float64
	// Bound is the last one set, or -Inf.
	Bound float64
}

const pollInterval = time.Second

func emptyState() State { return State{Objective: math.Inf(1), Bound: math.Inf(-1)} }

// A NaN compares false with everything and -Inf beats everything, so either would block all later offers.
func checkObjective(objective float64) error {
	if math.IsNaN(objective) || math.IsInf(objective, 0) {
		return fmt.Errorf("offer a solution: its objective is %v", objective)
	}
	return nil
}

func checkBound(bound float64) error {
	if math.IsNaN(bound) {
		return errors.New("set the bound: it is not a number")
	}
	return nil
}

// watch is Board.Watch, given a source of hints.
func watch[Hint any](ctx context.Context, b Board, job string, hints <-chan Hint, seen func(State)) {
	poll := time.NewTicker(pollInterval)
	defer poll.Stop()
	for ctx.Err() == nil {
		if state, err := b.State(ctx, job); err == nil {
			seen(state)
		}
		select {
		case <-ctx.Done():
		case <-poll.C:
		case _, open := <-hints:
			if !open {
				hints = nil
			}
			// One read answers all the hints that came before it.
			for len(hints) > 0 {
				<-hints
			}
		}
	}
}
