package dense

import (
	"cmp"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/mip/dense/tableau"
	"github.com/coppice-solver/coppice/jobs/mip/form"
)

// The dense tree uses reliability branching (Achterberg, Koch and Martin, 2005).
const (
	// reliable is how often each side of a column is tried by strong branching before its pseudocost is believed.
	reliable = 4
	// lookahead is how many such tries in a row may fail to beat the best column.
	lookahead = 6
	// strongPivots is the work on each side of a try.
	strongPivots = 25
	// tieBreak is the share of a score that goes to the more fractional of two columns.
	tieBreak = 1e-3
)

// branch is one side of a branching, with the objective of the LP before it.
type branch struct {
	branching.Branch
	objective float64
}

func (t *tree) sides(j int32, objective float64) []branch {
	sides := branching.Branches(j, t.x[j])
	return []branch{{sides[branching.Down], objective}, {sides[branching.Up], objective}}
}

// learn notes what a branch gained, and returns that. One that closed its node counts as having reached the cutoff.
func (t *tree) learn(b *branch, objective float64, closed bool) float64 {
	if closed && t.cutoff < inf {
		objective = t.cutoff
	}
	gain := max(objective-b.objective, 0)
	t.pseudocosts.Observe(b.Col, b.Direction, gain, b.Distance)
	return gain
}

// choose returns the branches of a node, the more promising first, or none if it is closed. If instead it has narrowed
// the domain, the LP must be solved again.
func (t *tree) choose(lp *tableau.Tableau) (sides []branch, narrowed bool) {
	costs := &t.pseudocosts
	type option struct {
		col   int32
		score float64
	}
	best := option{col: -1}
	var unsure []option
	for _, j := range t.Integers {
		if value := t.x[j]; form.Fractional(value) {
			if value < t.domain.Lower[j] || value > t.domain.Upper[j] {
				return nil, true // Propagation has cut the point off.
			}
			part := value - math.Floor(value)
			o := option{j, costs.Score(costs.Estimate(j, branching.Down, part), costs.Estimate(j, branching.Up, 1-part)) * (1 + tieBreak*part*(1-part))}
			if !costs.Reliable(j, reliable) {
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
			gain, closed := t.strongBranch(lp, &sides[i])
			gains[i] = gain
			if closed {
				return nil, t.domain.Narrow(sides[1-i].BoundChange)
			}
		}
		misses++
		if score := costs.Score(gains[0], gains[1]); score > best.score {
			best, misses = option{o.col, score}, 0
		}
	}
	sides = t.sides(best.col, lp.Objective())
	if costs.Estimate(best.col, branching.Up, sides[1].Distance) <= costs.Estimate(best.col, branching.Down, sides[0].Distance) {
		slices.Reverse(sides)
	}
	return sides, false
}

// strongBranch tries a branch for a few pivots, and returns its gain and whether it is proven to hold nothing of interest.
func (t *tree) strongBranch(lp *tableau.Tableau, b *branch) (gain float64, closed bool) {
	defer t.domain.Undo(t.domain.Mark())
	if !t.domain.Narrow(b.BoundChange) {
		return t.learn(b, b.objective, true), true
	}
	t.spare.Descend(lp, t.domain.Lower, t.domain.Upper, false)
	status := t.spare.Solve(t.cutoff, strongPivots)
	closed = (status == tableau.Infeasible || status == tableau.Exceeded) && t.prove(t.spare, status) >= t.cutoff
	return t.learn(b, t.spare.Objective(), closed), closed
}
