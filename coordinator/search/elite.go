package search

import (
	"bytes"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	eliteSize = 16
	// eliteBytes keeps checkpoints small where solutions are large.
	eliteBytes = 32 << 20
	// eliteTies is how many solutions may share an objective, so that a plateau does not crowd out all others.
	eliteTies = 4
)

// elite is the pool of the best solutions, best first and, among equals, newest first. Its head is the incumbent.
type elite []wire.Solution

func (e *elite) best() float64 {
	if len(*e) == 0 {
		return inf
	}
	return (*e)[0].Objective
}

// add puts a solution in its place, and reports whether it was new.
func (e *elite) add(solution wire.Solution) bool {
	pool := *e
	if slices.ContainsFunc(pool, func(s wire.Solution) bool { return bytes.Equal(s.Data, solution.Data) }) {
		return false
	}
	at := 0
	for at < len(pool) && pool[at].Objective < solution.Objective {
		at++
	}
	pool = slices.Insert(pool, at, solution)
	if last := at + eliteTies; last < len(pool) && !wire.Better(solution.Objective, pool[last].Objective) {
		pool = slices.Delete(pool, last, last+1)
	}
	keep, size := 1, len(pool[0].Data)
	for ; keep < min(len(pool), eliteSize) && size+len(pool[keep].Data) <= eliteBytes; keep++ {
		size += len(pool[keep].Data)
	}
	*e = slices.Delete(pool, keep, len(pool))
	return true
}

// draw returns count different solutions. The first is the incumbent, unless elsewhere asks for any member.
func (e *elite) draw(random *rand.Rand, count int, elsewhere bool) []wire.Solution {
	order := random.Perm(len(*e))
	if !elsewhere && len(order) > 0 {
		at := slices.Index(order, 0)
		order[0], order[at] = order[at], order[0]
	}
	drawn := make([]wire.Solution, min(count, len(order)))
	for i := range drawn {
		drawn[i] = (*e)[order[i]]
	}
	return drawn
}
