package mip

import (
	"cmp"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/tableau"
)

// The dense tree uses reliability branching (Achterberg, Koch and Martin, 2005).
const (
	// reliable is how often each side of a column is probed before its mean gain is believed.
	reliable = 4
	// lookahead is how many probes in a row may fail to beat the best column.
	lookahead   = 6
	densePivots = 25
)

// branch is one side of a branching.
type branch struct {
	limit
	up int
	// distance is how far the branch moves the column, and objective the value of the LP before.
	distance, objective float64
}

type mean struct{ sum, count float64 }

func (m *mean) add(value float64) { m.sum, m.count = m.sum+value, m.count+1 }

func (t *denseTree) sides(j int32, objective float64) []branch {
	value := t.x[j]
	return []branch{
		{limit{Col: j, Lower: -inf, Upper: math.Floor(value)}, 0, value - math.Floor(value), objective},
		{limit{Col: j, Lower: math.Ceil(value), Upper: inf}, 1, math.Ceil(value) - value, objective},
	}
}

// learn notes what a branch gained, and returns that. One that closed its node counts as having reached the cutoff.
// The last entry of gains is for all columns together.
func (t *denseTree) learn(b *branch, objective float64, closed bool) float64 {
	if closed && t.cutoff < inf {
		objective = t.cutoff
	}
	gain := max(objective-b.objective, 0)
	// A tiny move says little about the gain of a whole step.
	rate := gain / max(b.distance, 0.05)
	t.gains[b.Col][b.up].add(rate)
	t.gains[len(t.gains)-1][b.up].add(rate)
	return gain
}

func (t *denseTree) expect(j int32, up int, distance float64) float64 {
	m := t.gains[j][up]
	if m.count == 0 {
		m = t.gains[len(t.gains)-1][up]
	}
	return distance * m.sum / max(m.count, 1)
}

// choose returns the branches of a node, the more promising first, or none if it is closed. If instead it has narrowed
// the domain, the LP must be solved again.
func (t *denseTree) choose(lp *tableau.Tableau) (sides []branch, narrowed bool) {
	all := t.gains[len(t.gains)-1]
	least := 1e-9 + 1e-3*(all[0].sum+all[1].sum)/max(all[0].count+all[1].count, 1)
	score := func(down, up float64) float64 { return (down + least) * (up + least) }
	type option struct {
		col   int32
		score float64
	}
	best := option{col: -1}
	var unsure []option
	for _, j := range t.integers {
		if value := t.x[j]; fractional(value) {
			if value < t.domain.lower[j] || value > t.domain.upper[j] {
				return nil, true // Propagation has cut the point off.
			}
			part := value - math.Floor(value)
			o := option{j, score(t.expect(j, 0, part), t.expect(j, 1, 1-part)) * (1 + 1e-3*part*(1-part))}
			if min(t.gains[j][0].count, t.gains[j][1].count) < reliable {
				unsure = append(unsure, o)
			} else if o.score > best.score {
				best = o
			}
		}
	}
	slices.SortFunc(unsure, func(a, b option) int { return cmp.Compare(b.score, a.score) })
	misses := 0
	for _, o := range unsure {
		if misses >= lookahead || t.halted && best.col >= 0 {
			break
		}
		var gains [2]float64
		sides = t.sides(o.col, lp.Objective())
		for i := range sides {
			var closed bool
			if gains[i], closed = t.probe(lp, &sides[i]); closed {
				return nil, t.domain.narrow(sides[1-i].limit)
			}
		}
		if misses++; score(gains[0], gains[1]) > best.score {
			best, misses = option{o.col, score(gains[0], gains[1])}, 0
		}
	}
	sides = t.sides(best.col, lp.Objective())
	if t.expect(best.col, 1, sides[1].distance) <= t.expect(best.col, 0, sides[0].distance) {
		slices.Reverse(sides)
	}
	return sides, false
}

// probe tries a branch for a few pivots, and returns its gain and whether it is proven to hold nothing of interest.
func (t *denseTree) probe(lp *tableau.Tableau, b *branch) (gain float64, closed bool) {
	defer t.domain.undo(len(t.domain.trail))
	if !t.domain.narrow(b.limit) {
		return t.learn(b, b.objective, true), true
	}
	t.spare.Descend(lp, t.domain.lower, t.domain.upper, false)
	status := t.spare.Solve(t.cutoff, densePivots)
	closed = (status == tableau.Infeasible || status == tableau.Exceeded) && t.prove(t.spare, status, t.scratch) >= t.cutoff
	return t.learn(b, t.spare.Objective(), closed), closed
}
