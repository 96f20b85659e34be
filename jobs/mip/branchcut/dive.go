package branchcut

import (
	"math"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
	"github.com/coppice-solver/coppice/shared/simplex"
)

// diveRule says which way to round a fractional column, and how soon: the least cost goes first.
type diveRule func(h *heuristics, c fractionalValue, fraction float64) (up bool, cost float64)

// diveRules are those of Achterberg's thesis (2007), in the order in which they take turns.
var diveRules = [...]diveRule{byPseudocost, byVectorLength, byIncumbent, byLocks, byLargestValue}

func distance(up bool, fraction float64) float64 {
	if up {
		return 1 - fraction
	}
	return fraction
}

// byPseudocost takes the column whose other direction would cost most in comparison.
func byPseudocost(h *heuristics, c fractionalValue, fraction float64) (up bool, cost float64) {
	const clearCase = 0.3
	downGain, upGain := h.brancher.expectedGains(c)
	up = fraction > 1-clearCase || fraction >= clearCase && upGain < downGain
	if up {
		return up, -math.Sqrt(fraction) * (1 + downGain) / (1 + upGain)
	}
	return up, -math.Sqrt(1-fraction) * (1 + upGain) / (1 + downGain)
}

// byVectorLength takes the column that costs least for each row that it serves, which suits covering and partitioning.
func byVectorLength(h *heuristics, c fractionalValue, fraction float64) (up bool, cost float64) {
	up = h.Cost[c.col] >= 0
	return up, distance(up, fraction) * (math.Abs(h.Cost[c.col]) + domain.Tolerance) / float64(1+h.Start[c.col+1]-h.Start[c.col])
}

// byIncumbent rounds towards the incumbent, or without one to the nearest whole number.
func byIncumbent(h *heuristics, c fractionalValue, fraction float64) (up bool, cost float64) {
	up = fraction > 0.5
	if h.incumbent != nil {
		up = h.incumbent[c.col] > c.value
	}
	return up, distance(up, fraction)
}

// byLocks rounds the way in which the fewest rows can break.
func byLocks(h *heuristics, c fractionalValue, fraction float64) (up bool, cost float64) {
	upLocks, downLocks := h.locks[domain.LowerSide(c.col)], h.locks[domain.UpperSide(c.col)]
	up = upLocks < downLocks || upLocks == downLocks && fraction > 0.5
	return up, float64(min(upLocks, downLocks)) + distance(up, fraction)
}

// byLargestValue rounds up what is nearest to that, as ones decide more than zeros do.
func byLargestValue(_ *heuristics, _ fractionalValue, fraction float64) (up bool, cost float64) {
	return true, 1 - fraction
}

// dive rounds one column after another by one of the rules, with propagation and an LP after each. A rounding that fails is
// turned round, and the dive ends when both ways do.
func (h *heuristics) dive(turn int) {
	defer h.account(&h.stats.DiveWork)()
	// A dive may take this much work, and a share of all so far.
	const leastWork, share = 2e7, 0.3
	lp, depth, cutoff := h.relaxation, h.domain.Depth(), h.hostCutoff
	end := h.work() + leastWork + int64(share*float64(h.work()))
	over := func() bool { return h.work() > end || h.host.Stopped() }
	h.best()
	lp.save(0)
	for !over() {
		h.candidates = lp.fractionals(h.candidates[:0])
		if len(h.candidates) == 0 {
			if !h.cutter.addFromPool(lp.point()) {
				h.submit(lp.point())
				break
			}
			if !h.resolve(over) {
				break
			}
			continue
		}
		h.roundByLocks(h.candidates)
		bound, level := h.chooseRounding(diveRules[turn%len(diveRules)]), h.domain.Depth()
		if h.tryRounding(bound, over) {
			continue
		}
		h.domain.Backtrack(level)
		if !h.tryRounding(bound.Negated(), over) {
			break
		}
	}
	h.domain.Backtrack(depth)
	lp.restore()
	lp.forget()
	lp.sync()
	h.dives.note(h.hostCutoff < cutoff)
}

func (h *heuristics) chooseRounding(rule diveRule) (bound domain.Bound) {
	// Columns that can be rounded safely at the end go last, and general integers after binaries.
	const roundable, general = 2, 1
	bestRank, bestCost := math.MaxInt, inf
	for _, c := range h.candidates {
		floor := math.Floor(c.value)
		up, cost := rule(h, c, c.value-floor)
		rank := 0
		if min(h.locks[domain.LowerSide(c.col)], h.locks[domain.UpperSide(c.col)]) == 0 {
			rank = roundable
			up = h.locks[domain.LowerSide(c.col)] == 0
		} else if !h.domain.Binary(c.col) {
			rank = general
		}
		if rank < bestRank || rank == bestRank && cost < bestCost {
			bestRank, bestCost, bound = rank, cost, domain.AtMost(c.col, floor)
			if up {
				bound = bound.Negated()
			}
		}
	}
	h.prover.work += int64(20 * len(h.candidates))
	return bound
}

// tryRounding opens a level with a bound, and reports whether the LP then has a solution below the cutoff.
func (h *heuristics) tryRounding(bound domain.Bound, over func() bool) bool {
	h.domain.Push()
	h.domain.Decide(bound)
	return h.propagate() && h.resolve(over)
}

// resolve takes the LP at its word, as a dive proves nothing.
func (h *heuristics) resolve(over func() bool) bool {
	h.relaxation.sync()
	return h.relaxation.Solve(simplex.Limits{Cutoff: h.cutoff, Stop: over}) == simplex.Optimal
}
