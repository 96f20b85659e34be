package lns

import (
	"errors"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/blackbox"
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/highs"
)

const (
	// staleRounds is how many rounds of scaling may fail to beat the best one before it starts afresh.
	staleRounds = 150
	// diveRounds is how many rounds may follow each step of the dive, while there is time to spare.
	diveRounds = 3
	// leastUse keeps a scaled cost within what an LP can weigh against the others.
	leastUse = 1e-5
	// leastCharged is the share of the integers that must have a fixed charge for those to shape a solution.
	leastCharged = 0.25
	// leastMove is the relative change of a use below which the scaling has converged.
	leastMove = 0.01
	// A fresh start differs from the last by a step of at least leastStep, by fading one time in fadingOneIn, and by noise
	// in the logarithm of each use, with a deviation of up to mostUseNoise.
	leastStep, fadingOneIn, mostUseNoise = 0.3, 4, 0.5
	// The budget over scalingPart goes to scaling before the dive, and from the budget over roundsPart on the dive only rounds.
	scalingPart, roundsPart = 3, 2
)

// slopes is a slope scaling in progress. The Searcher keeps it from one search to the next, as one budget may hold only a few rounds.
type slopes struct {
	// use is, for each charged column, the share of its whole units that the LP has lately used. It divides the cost.
	use []float64
	// step is the weight of the last round in use. With fading, an unused column gets ever dearer.
	step   float64
	fading bool
	basis  highs.Basis
	// best is the least cost of a rounding so far, and stale counts the rounds since.
	best  float64
	stale int
}

// charged reports whether a column is an integer whose every unit costs something, as a link or a set-up does.
func charged(f *form.Standard, j int32) bool {
	return f.IsInteger(j) && f.Cost[j] > 0 && f.Lower[j] == 0 && f.Upper[j] > 0
}

// hasFixedCharges reports whether such columns are common enough to shape a solution.
func hasFixedCharges(f *form.Standard) bool {
	count := 0
	for _, j := range f.Integers {
		if charged(f, j) {
			count++
		}
	}
	return float64(count) > leastCharged*float64(len(f.Integers))
}

// slopeScaling is for fixed charges, of which a relaxation pays a sliver of many. It solves the LP again and again, with each
// charge spread over what was used of it, until the flow has gathered on a few (Kim and Pardalos, 1999). It then dives,
// rounding up.
func (s *search) slopeScaling() (bool, error) {
	root, err := s.rootRelaxation()
	if root == nil {
		return false, err
	}
	if s.slopes == nil || s.slopes.stale >= staleRounds {
		s.slopes = s.newSlopes(root)
	}
	// The primal method can go on from a basis when costs change, and the dual one when bounds do. HiGHS picks, if it may.
	err = errors.Join(s.solver.MIP.Reset(highs.Options{"simplex_strategy": "0"}), s.solver.MIP.PassRelaxation(&s.Model), s.solver.MIP.SetBasis(s.slopes.basis))
	if err != nil {
		return false, err
	}
	scaled := &scaledLP{search: s, paid: slices.Clone(s.Cost)}
	lp, diving := scaled.scale(s.slopes)
	if lp.X == nil {
		return false, scaled.err
	}
	scaled.err = errors.Join(scaled.err, s.solver.MIP.SetBasis(diving.basis))
	last, solved, err := s.plunge(lp, func(b form.Box) (blackbox.LP, error) { return scaled.within(b, diving) }, alwaysUp, 1, s.Budget)
	if solved || err != nil {
		return true, err
	}
	return s.finishDive(&lp, last)
}

// newSlopes follows the root's solution the first time, and later adds noise and draws its pace.
func (s *search) newSlopes(root *blackbox.LP) *slopes {
	sl := &slopes{use: slices.Repeat([]float64{1}, s.NumCols()), step: 1, basis: s.solver.Relaxation.Basis(), best: inf}
	if s.slopes != nil {
		sl.step = min(leastStep+s.random.Float64(), 1)
		sl.fading = s.random.IntN(fadingOneIn) == 0
		noise := mostUseNoise * s.random.Float64()
		for _, j := range s.Integers {
			sl.use[j] = math.Exp(noise * s.random.NormFloat64())
		}
		return sl
	}
	sl.follow(s.Standard, root.X)
	return sl
}

// follow moves the uses towards those of a solution of the LP, and reports whether any moved by much.
func (sl *slopes) follow(f *form.Standard, x []float64) (moved bool) {
	for _, j := range f.Integers {
		used := sl.use[j]
		switch units := math.Ceil(x[j] - form.Tolerance); {
		case !charged(f, j):
		case units > 0:
			used = x[j] / units
			moved = moved || math.Abs(used-sl.use[j]) > leastMove*used
		case sl.fading:
			used = 0
		}
		sl.use[j] = max(sl.use[j]+sl.step*(used-sl.use[j]), leastUse)
	}
	return moved
}

// scaledLP is the relaxation with scaled charges, which bounds nothing. Its first error ends all solves.
type scaledLP struct {
	*search
	// paid has the costs that are loaded.
	paid []float64
	err  error
}

// solve does one round. Its estimate is the true cost of the solution, with whole charges.
func (l *scaledLP) solve(sl *slopes) blackbox.LP {
	for _, j := range l.Integers {
		if cost := l.Cost[j] / sl.use[j]; l.err == nil && charged(l.Standard, j) && cost != l.paid[j] {
			l.paid[j] = cost
			l.err = l.solver.MIP.SetCost(int(j), cost)
		}
	}
	lp := blackbox.LP{Bound: -inf}
	if l.err != nil || l.solver.MIP.Run(l.host.TimeLimit(), highs.Callbacks{Pivot: l.host.Stopped}) != highs.Optimal {
		return lp
	}
	lp.X = l.solver.MIP.Solution()
	lp.Reduced, _ = l.solver.MIP.Duals()
	for j, value := range lp.X {
		if charged(l.Standard, int32(j)) {
			value = math.Ceil(value - form.Tolerance)
		}
		lp.Estimate += l.Cost[j] * value
	}
	return lp
}

// scale does rounds for a part of the budget. It returns the one that costs least, with the slopes that led to it.
func (l *scaledLP) scale(sl *slopes) (best blackbox.LP, from *slopes) {
	for sl.stale < staleRounds && (best.X == nil || l.host.Elapsed() < l.Budget/scalingPart) {
		lp := l.solve(sl)
		if lp.X == nil {
			if !l.host.Stopped() {
				sl.stale = staleRounds
			}
			break
		}
		sl.basis = l.solver.MIP.Basis()
		if best.X == nil || lp.Estimate < best.Estimate {
			l.offerRoundedUp(lp.X)
			best, from = lp, &slopes{use: slices.Clone(sl.use), step: 1, basis: sl.basis}
		}
		sl.stale++
		if lp.Estimate < sl.best {
			sl.best, sl.stale = lp.Estimate, 0
		}
		if !sl.follow(l.Standard, lp.X) {
			sl.stale = staleRounds
		}
	}
	return best, from
}

// within solves the LP of a dive's step. A few rounds keep the flow that the step displaces from scattering again.
func (l *scaledLP) within(b form.Box, sl *slopes) (blackbox.LP, error) {
	l.err = errors.Join(l.err, l.solver.MIP.SetAllBounds(b.Lower, b.Upper))
	best := l.solve(sl)
	for lp, round := best, 0; lp.X != nil && round < diveRounds && l.host.Elapsed() < l.Budget/roundsPart && sl.follow(l.Standard, lp.X); round++ {
		lp = l.solve(sl)
		if lp.X != nil && lp.Estimate < best.Estimate {
			best = lp
		}
	}
	return best, l.err
}
