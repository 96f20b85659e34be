package branchcut

import (
	"cmp"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
)

const (
	// leastStrongIterations and mostStrongIterations bound the length of a strong branching LP.
	leastStrongIterations, mostStrongIterations = 15, 500
	// mostStrongCandidates is how many candidates of one node may get strong branching.
	mostStrongCandidates = 100
)

// brancher does reliability branching (Achterberg, Koch and Martin, 2005). Conflicts, implied bounds and prunings break the ties
// that pseudocosts leave, which are all there is on a model without an objective (Achterberg and Berthold, 2009).
type brancher struct {
	*Engine
	// pseudocosts has all observations, and own those made by this engine.
	pseudocosts, own branching.Pseudocosts
	// effects is by side, and allEffects their sum.
	effects    []effects
	allEffects effects
	ranked     []rankedCandidate
	fixings    []domain.Bound
	// largeRoom is the distance below the cutoff from which a node counts as the root of a large subtree.
	largeRoom float64
	// rootPoint is the solution of the root's LP.
	rootPoint []float64
}

// effects counts the branches in one direction, the bounds that they implied, and how many were pruned at once.
type effects struct{ branches, inferences, prunings float64 }

type rankedCandidate struct {
	fractionalValue
	score float64
}

// choice is a branching, with the side to search first in front, unless strong branching has found fixings or was stopped.
type choice struct {
	branches [2]branching.Branch
	fixings  []domain.Bound
	stopped  bool
}

func newBrancher(e *Engine) *brancher {
	b := &brancher{Engine: e, effects: make([]effects, 2*e.NumCols())}
	b.pseudocosts.Grow(e.NumCols())
	b.own.Grow(e.NumCols())
	return b
}

// observe learns from a branch whose LP has just been solved, or whose propagation has failed.
func (b *brancher) observe(branch branching.Branch, before float64, result verdict, inferences int) (gain float64) {
	if branch.Distance == 0 {
		return 0
	}
	for _, e := range [...]*effects{&b.effects[boundOf(branch).Side], &b.allEffects} {
		e.branches++
		e.inferences += float64(inferences)
		if result == pruned {
			e.prunings++
		}
	}
	switch result {
	case solved, unfinished:
		gain = max(b.relaxation.Objective()-before, 0)
	case pruned:
		// The true gain is at least the distance to the cutoff, which tells something only if less was expected.
		gain = b.cutoff - before
		if gain <= b.pseudocosts.Estimate(branch.Col, branch.Direction, branch.Distance) {
			return gain
		}
	default:
		return 0
	}
	b.pseudocosts.Observe(branch.Col, branch.Direction, gain, branch.Distance)
	b.own.Observe(branch.Col, branch.Direction, gain, branch.Distance)
	return gain
}

func (b *brancher) expectedGains(c fractionalValue) (down, up float64) {
	f := c.value - math.Floor(c.value)
	return b.pseudocosts.Estimate(c.col, branching.Down, f), b.pseudocosts.Estimate(c.col, branching.Up, 1-f)
}

// scorer puts the criteria on one scale, on which the mean of each is a half.
type scorer struct {
	*brancher
	room, meanGain, meanInferences, meanPrunings float64
}

func (b *brancher) newScorer() scorer {
	// No column has this index, so it gets the mean of all.
	unseen := fractionalValue{int32(b.NumCols()), 0.5}
	s := scorer{brancher: b, room: max(b.cutoff-b.relaxation.Objective(), domain.Tolerance)}
	down, up := b.expectedGains(unseen)
	s.meanGain = b.pseudocosts.Score(min(down, s.room), min(up, s.room))
	s.meanInferences = b.allEffects.inferences/(b.allEffects.branches+1) + 0.1
	s.meanPrunings = b.allEffects.prunings/(b.allEffects.branches+1) + 0.01
	return s
}

func (s *scorer) score(col int32, down, up float64) float64 {
	// A tenth of the mean keeps a side that has shown nothing from hiding the other.
	const floor = 0.1
	squash := func(ratio float64) float64 { return ratio / (1 + ratio) }
	inferences, prunings, conflicts := 1.0, 1.0, 1.0
	for _, side := range [...]domain.Side{domain.LowerSide(col), domain.UpperSide(col)} {
		e := &s.effects[side]
		inferences *= floor + (e.inferences/s.meanInferences+1)/(e.branches+1)
		prunings *= floor + (e.prunings/s.meanPrunings+1)/(e.branches+1)
		conflicts *= floor + s.domain.ConflictScore(side)
	}
	gain := s.pseudocosts.Score(min(down, s.room), min(up, s.room)) / s.meanGain
	return squash(gain) + s.tuning.ConflictWeight*squash(conflicts) + s.tuning.InferenceWeight*(squash(inferences)+squash(prunings))
}

// choose picks one of the fractional columns of the LP in hand, which it leaves as it was.
func (b *brancher) choose(candidates []fractionalValue, strong bool) choice {
	s := b.newScorer()
	b.ranked = b.ranked[:0]
	reliability, allReliable := b.reliability(), true
	for _, c := range candidates {
		down, up := b.expectedGains(c)
		b.ranked = append(b.ranked, rankedCandidate{c, s.score(c.col, down, up)})
		allReliable = allReliable && b.reliable(c.col, reliability)
	}
	b.prover.work += int64(40 * len(candidates))
	byScore := func(x, y rankedCandidate) int { return cmp.Or(cmp.Compare(y.score, x.score), int(x.col-y.col)) }
	if allReliable || !strong {
		return choice{branches: b.order(slices.MinFunc(b.ranked, byScore).fractionalValue)}
	}
	slices.SortFunc(b.ranked, byScore)
	return b.branchStrongly(&s, reliability)
}

// reliability is the number of observations that a pseudocost needs at the node in hand. Work that strong branching has to spare
// goes to the nodes farthest below the cutoff, where a good choice saves most. No pseudocost is trusted there.
func (b *brancher) reliability() int {
	const step, never = 1.05, math.MaxInt32
	spent, allowed := float64(b.stats.StrongWork), b.tuning.StrongShare*float64(b.stats.NodeWork)
	room := b.cutoff - b.relaxation.Objective()
	if room < inf && b.tuning.Reliability > 1 && b.tuning.FullShare > 0 {
		if b.largeRoom == 0 {
			b.largeRoom = room / step
		}
		large, spare := room >= b.largeRoom, spent < b.tuning.FullShare*allowed+b.tuning.StrongWork/2
		switch {
		case large && spare:
			return never
		case large:
			b.largeRoom *= step
		case spare:
			b.largeRoom /= step
		}
	}
	if spent < allowed+b.tuning.StrongWork {
		return b.tuning.Reliability
	}
	return min(1, b.tuning.Reliability)
}

func (b *brancher) reliable(col int32, reliability int) bool {
	// A side that is always pruned gives no observations.
	tries := min(b.effects[domain.LowerSide(col)].branches, b.effects[domain.UpperSide(col)].branches)
	return b.pseudocosts.Reliable(col, reliability) || tries >= float64(2*reliability)
}

// branchStrongly solves both children of the unreliable candidates, in their order, until the best has stood for a while.
func (b *brancher) branchStrongly(s *scorer, reliability int) choice {
	lp, before := b.relaxation, b.work()
	mean := float64(b.stats.NodeIterations) / float64(max(b.stats.NodeLPs, 1))
	iterations := min(max(int(b.tuning.StrongIterations*mean), leastStrongIterations), mostStrongIterations)
	objective, saved := lp.Objective(), false
	best, stale, tried := rankedCandidate{score: -1}, 0, 0
	result := choice{fixings: b.fixings[:0]}
	for _, c := range b.ranked {
		if !b.reliable(c.col, reliability) {
			if !saved {
				lp.save(iterations)
				saved = true
			}
			tried++
			gains := b.probe(c.fractionalValue, objective, iterations, &result)
			if result.stopped || len(result.fixings) > 0 {
				break
			}
			c.score = s.score(c.col, gains[branching.Down], gains[branching.Up])
		}
		stale++
		if c.score > best.score {
			best, stale = c, 0
		}
		if stale >= b.tuning.Lookahead || tried >= mostStrongCandidates {
			break
		}
	}
	if saved {
		lp.forget()
	}
	b.fixings = result.fixings
	b.stats.StrongWork += b.work() - before
	result.branches = b.order(best.fractionalValue)
	return result
}

// probe solves a candidate's children from the saved iterate, and returns their gains. A pruned child makes a fixing of the other.
func (b *brancher) probe(c fractionalValue, objective float64, iterations int, result *choice) (gains [2]float64) {
	branches, depth := branching.Branches(c.col, c.value), b.domain.Depth()
	// The upper branch is the more likely to be pruned, which spares the other.
	for _, direction := range [...]branching.Direction{branching.Up, branching.Down} {
		bound := boundOf(branches[direction])
		b.domain.Push()
		b.domain.Decide(bound)
		changes, v := b.domain.Changes(), pruned
		if b.propagate() {
			v = b.solveLP(iterations)
		}
		gains[direction] = b.observe(branches[direction], objective, v, b.domain.Changes()-changes)
		if v == solved {
			b.heuristics.submitIfIntegral()
		}
		b.domain.Backtrack(depth)
		b.relaxation.restore()
		switch v {
		case pruned:
			result.fixings = append(result.fixings, bound.Negated())
			return gains
		case stopped:
			result.stopped = true
			return gains
		}
	}
	return gains
}

// order returns a column's branches with the more promising one first: that which leads further from the root's value, unless
// the other implies much more.
func (b *brancher) order(c fractionalValue) [2]branching.Branch {
	branches := branching.Branches(c.col, c.value)
	drift := 0.0
	if b.rootPoint != nil {
		drift = c.value - b.rootPoint[c.col]
	}
	mean := func(side domain.Side) float64 { return b.effects[side].inferences/(b.effects[side].branches+1) + 0.01 }
	if mean(domain.LowerSide(c.col))*(1+drift) >= mean(domain.UpperSide(c.col))*(1-drift) {
		branches[0], branches[1] = branches[1], branches[0]
	}
	return branches
}

// estimate is how far the best solution in a branch should lie above the LP (Bénichou and others, 1971).
func (b *brancher) estimate(candidates []fractionalValue, branch branching.Branch) float64 {
	sum := b.pseudocosts.Estimate(branch.Col, branch.Direction, branch.Distance)
	for _, c := range candidates {
		if c.col != branch.Col {
			down, up := b.expectedGains(c)
			sum += min(down, up)
		}
	}
	return sum
}
