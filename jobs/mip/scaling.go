package mip

import (
	"errors"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	// staleRounds is how many rounds of scaling may fail to beat the best one before it starts afresh.
	staleRounds = 150
	// diveRounds is how many rounds may follow each step of the dive, while there is time to spare.
	diveRounds = 3
	// leastUse keeps a scaled cost within what an LP can weigh against the others.
	leastUse = 1e-5
)

// slopes is a slope scaling in progress. A slot keeps it from task to task, as one budget may hold only a few rounds.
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
func (f *form) charged(j int32) bool {
	return f.isInteger(j) && f.Cost[j] > 0 && f.Lower[j] == 0 && f.Upper[j] > 0
}

// hasCharges reports whether such columns are common enough to shape a solution.
func (f *form) hasCharges() bool {
	count := 0
	for _, j := range f.integers {
		if f.charged(j) {
			count++
		}
	}
	return 4*count > len(f.integers)
}

// scaling is for fixed charges, of which a relaxation pays a sliver of many. It solves the LP again and again, with each
// charge spread over what was used of it, until the flow has gathered on a few (Kim and Pardalos, 1999). It then dives,
// rounding up.
func (r *run) scaling([][]float64) (wire.Outcome, error) {
	root, err := r.rootRelaxation()
	if root == nil {
		return wire.Outcome{}, err
	}
	if r.slopes == nil || r.slopes.stale >= staleRounds {
		r.slopes = r.newSlopes(root)
	}
	// The primal method can go on from a basis when costs change, and the dual one when bounds do. HiGHS picks, if it may.
	err = errors.Join(r.mip.Reset(highs.Options{"simplex_strategy": "0"}), r.mip.PassRelaxation(&r.Model), r.mip.SetBasis(r.slopes.basis))
	if err != nil {
		return wire.Outcome{}, err
	}
	scaled := &scaledLP{run: r, paid: slices.Clone(r.Cost)}
	lp, diving := scaled.scale(r.slopes)
	if lp.x == nil {
		return wire.Outcome{}, scaled.err
	}
	scaled.err = errors.Join(scaled.err, r.mip.SetBasis(diving.basis))
	last, solved, err := r.plunge(lp, func(b box) (lpResult, error) { return scaled.within(b, diving) }, 0.5, 1, r.task.Budget)
	if solved || err != nil {
		return wire.Outcome{Exhausted: true}, err
	}
	return r.finishDive(&lp, last)
}

// newSlopes follows the root's solution the first time, and later adds noise and draws its pace.
func (r *run) newSlopes(root *lpResult) *slopes {
	s := &slopes{use: slices.Repeat([]float64{1}, r.NumCols()), step: 1, basis: r.relaxation.lp.Basis(), best: inf}
	if r.slopes != nil {
		s.step, s.fading = min(0.3+r.random.Float64(), 1), r.random.IntN(4) == 0
		noise := 0.5 * r.random.Float64()
		for _, j := range r.integers {
			s.use[j] = math.Exp(noise * r.random.NormFloat64())
		}
		return s
	}
	s.follow(r.form, root.x)
	return s
}

// follow moves the uses towards those of a solution of the LP, and reports whether any moved by much.
func (s *slopes) follow(f *form, x []float64) (moved bool) {
	for _, j := range f.integers {
		used := s.use[j]
		switch units := math.Ceil(x[j] - tolerance); {
		case !f.charged(j):
		case units > 0:
			used = x[j] / units
			moved = moved || math.Abs(used-s.use[j]) > 0.01*used
		case s.fading:
			used = 0
		}
		s.use[j] = max(s.use[j]+s.step*(used-s.use[j]), leastUse)
	}
	return moved
}

// scaledLP is the relaxation with scaled charges, which bounds nothing. Its first error ends all solves.
type scaledLP struct {
	*run
	// paid has the costs that are loaded.
	paid []float64
	err  error
}

// solve does one round. Its estimate is the true cost of the solution, with whole charges.
func (l *scaledLP) solve(s *slopes) lpResult {
	for _, j := range l.integers {
		if cost := l.Cost[j] / s.use[j]; l.err == nil && l.charged(j) && cost != l.paid[j] {
			l.paid[j], l.err = cost, l.mip.SetCost(int(j), cost)
		}
	}
	lp := lpResult{bound: -inf}
	if l.err != nil || l.mip.Run(l.env.TimeLimit(), highs.Callbacks{Pivot: l.env.Stopped}) != highs.Optimal {
		return lp
	}
	lp.x = l.mip.Solution()
	lp.reduced, _ = l.mip.Duals()
	for j, value := range lp.x {
		if l.charged(int32(j)) {
			value = math.Ceil(value - tolerance)
		}
		lp.estimate += l.Cost[j] * value
	}
	return lp
}

// scale does rounds for a part of the budget. It returns the one that costs least, with the slopes that led to it.
func (l *scaledLP) scale(s *slopes) (best lpResult, from *slopes) {
	for s.stale < staleRounds && (best.x == nil || l.env.Elapsed() < l.task.Budget/3) {
		lp := l.solve(s)
		if lp.x == nil {
			if !l.env.Stopped() {
				s.stale = staleRounds
			}
			break
		}
		if s.basis = l.mip.Basis(); best.x == nil || lp.estimate < best.estimate {
			l.offerRoundedUp(lp.x)
			best, from = lp, &slopes{use: slices.Clone(s.use), step: 1, basis: s.basis}
		}
		if s.stale++; lp.estimate < s.best {
			s.best, s.stale = lp.estimate, 0
		}
		if !s.follow(l.form, lp.x) {
			s.stale = staleRounds
		}
	}
	return best, from
}

// within solves the LP of a dive's step. A few rounds keep the flow that the step displaces from scattering again.
func (l *scaledLP) within(b box, s *slopes) (lpResult, error) {
	l.err = errors.Join(l.err, l.mip.SetAllBounds(b.lower, b.upper))
	best := l.solve(s)
	for lp, round := best, 0; lp.x != nil && round < diveRounds && l.env.Elapsed() < l.task.Budget/2 && s.follow(l.form, lp.x); round++ {
		if lp = l.solve(s); lp.x != nil && lp.estimate < best.estimate {
			best = lp
		}
	}
	return best, l.err
}
