package netdesign

import (
	"time"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/anneal"
)

// cooling lowers a temperature geometrically, over a number of moves or over the task's time, whichever ends first.
type cooling struct {
	run         *method.Run
	hot, cold   float64
	began       time.Duration
	made, moves int
	// done is the share of the schedule that has passed.
	temperature, done float64
	// start is the cost that the search began with, and kept that of the state that it would hand back.
	start, kept float64
}

func newCooling(run *method.Run, hot, cold float64, moves int) *cooling {
	return &cooling{run: run, hot: hot, cold: cold, began: run.Elapsed(), moves: moves, start: inf, kept: inf}
}

// next reports whether there is to be another move.
func (c *cooling) next() bool {
	if c.made%4 == 0 {
		c.done = float64(c.made) / float64(c.moves)
		if budget := c.run.Task.Budget; budget > c.began {
			c.done = max(c.done, float64(c.run.Elapsed()-c.began)/float64(budget-c.began))
		}
		c.temperature = anneal.Geometric(c.hot, c.cold, c.done)
		if c.run.Stopped() {
			return false
		}
	}
	c.made++
	return c.made <= c.moves
}

// keeps is told the cost of the start and then of each state, and reports whether that state is now the one to hand back.
// That is the best, except that a start which is not beaten gives way to the best of the last moves: it is known already,
// and a solution that differs from it is of use to other searches.
func (c *cooling) keeps(cost float64) bool {
	if c.start == inf {
		c.start = cost
	}
	if c.done < 0.7 && !cheaper(cost, c.start) || !cheaper(cost, c.kept) {
		return false
	}
	c.kept = cost
	return true
}

// returned reports whether the search got back to the cost of its start, so that it could afford a higher temperature.
func (c *cooling) returned() bool { return !cheaper(c.start, c.kept) }

func cheaper(a, b float64) bool { return a < b*fit }
