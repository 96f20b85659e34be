package bcp

import (
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/shared/highs"
)

const (
	// A side of a pair counts as gaining at least leastGain of the room below the cutoff, so that the other side still
	// decides the score. leastRoom keeps that room above zero.
	leastGain = 1e-3
	leastRoom = 1e-9
)

// pairs returns how far each two items share a part, where that is not whole.
func (f *partitioner) pairs(p *Point) map[[2]int32]float64 {
	shares := map[[2]int32]float64{}
	for at, c := range p.Used {
		if !Fractional(p.Shares[at]) {
			continue
		}
		items := f.part(c).Items
		for k, i := range items {
			for _, j := range items[k+1:] {
				shares[[2]int32{i, j}] += p.Shares[at]
			}
		}
	}
	maps.DeleteFunc(shares, func(_ [2]int32, share float64) bool { return !Fractional(share) })
	return shares
}

func sortedPairs(shares map[[2]int32]float64) [][2]int32 {
	return slices.SortedFunc(maps.Keys(shares), func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) })
}

// branch puts two items together or apart (Ryan and Foster, 1981). Once every pair is decided, only the blocks of the
// parts are open. That is an assignment problem, so a basic solution is whole.
func (f *partitioner) branch(p *Point) []Rule {
	shares := f.pairs(p)
	if len(shares) == 0 {
		f.failure = errors.Join(f.failure, f.round(p))
		return nil
	}
	pairs := sortedPairs(shares)
	promise := make([]float64, len(pairs))
	for at, pair := range pairs {
		index, tried := f.pairIndex[pair]
		if !tried {
			index = int32(len(f.pairIndex))
		}
		promise[at] = f.pseudocosts.Score(f.pseudocosts.Estimate(index, branching.Down, shares[pair]), f.pseudocosts.Estimate(index, branching.Up, 1-shares[pair]))
	}
	var shortlist [][2]int32
	for _, at := range falling(promise) {
		// Pairs with the very same value mostly divide the columns in the same way.
		same := func(other [2]int32) bool { return math.Abs(shares[other]-shares[pairs[at]]) < leastShare }
		if len(shortlist) < max(3, 8-2*p.Depth) && !slices.ContainsFunc(shortlist, same) {
			shortlist = append(shortlist, pairs[at])
		}
	}
	pair := shortlist[0]
	if len(shortlist) > 1 {
		var err error
		pair, err = f.strongBranch(p, shortlist, shares)
		f.failure = errors.Join(f.failure, err)
	}
	return []Rule{{apart, pair[0], pair[1]}, {together, pair[0], pair[1]}}
}

// strongBranch tries both sides of each pair on the columns at hand. That gives estimates, and no bounds.
func (f *partitioner) strongBranch(p *Point, pairs [][2]int32, shares map[[2]int32]float64) (best [2]int32, err error) {
	m := f.engine.master
	objective := f.Offset
	for at, c := range p.Used {
		objective += p.Shares[at] * c.Cost
	}
	basis, highest, room := m.lp.Basis(), -1.0, max(min(p.Cutoff(), f.Ceiling)-objective, leastRoom)
	err = m.lp.limitPivots(strongPivots / 2)
	for at, pair := range pairs {
		if at > 0 && p.Stopped() {
			break
		}
		if _, tried := f.pairIndex[pair]; !tried {
			f.pairIndex[pair] = int32(len(f.pairIndex))
		}
		score, sides := 1.0, branching.Branches(f.pairIndex[pair], shares[pair])
		for rule, side := range [2]branching.Branch{together: sides[branching.Up], apart: sides[branching.Down]} {
			after, tryErr := m.tryRule(p, Rule{int32(rule), pair[0], pair[1]}, basis)
			err = errors.Join(err, tryErr)
			gain := min(max(after-objective, leastGain*room), room)
			f.pseudocosts.Observe(side.Col, side.Direction, gain, side.Distance)
			score *= gain
		}
		if score > highest {
			best, highest = pair, score
		}
	}
	return best, errors.Join(err, m.lp.limitPivots(math.MaxInt32))
}

// tryRule returns the LP's objective without the columns that a rule forbids, and then goes back to a basis.
func (m *master) tryRule(p *Point, rule Rule, basis highs.Basis) (objective float64, err error) {
	var cols []int32
	for j, c := range m.columns {
		if !c.barred && !m.Admits(&c.Column, rule) {
			cols = append(cols, int32(m.Variables+m.artificials+j))
		}
	}
	zeros := make([]float64, len(cols))
	err = m.lp.SetSomeBounds(cols, zeros, zeros)
	m.lp.Run(p.TimeLimit(), highs.Callbacks{})
	objective = m.lp.Objective()
	return objective, errors.Join(err, m.lp.SetSomeBounds(cols, zeros, slices.Repeat([]float64{inf}, len(cols))), m.lp.SetBasis(basis))
}
