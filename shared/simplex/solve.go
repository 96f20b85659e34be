package simplex

import "math"

// Status is how a solve ended.
type Status uint8

// The statuses. After Cutoff and Interrupted the duals are usually feasible, and so give a bound.
const (
	// Failed means that rounding errors left no way on.
	Failed Status = iota
	Optimal
	// Infeasible comes with a FarkasRay, unless the bounds of some variable cross.
	Infeasible
	// Unbounded comes with a feasible point and an UnboundedRay.
	Unbounded
	// Cutoff means that the objective has passed Limits.Cutoff.
	Cutoff
	// Interrupted means that Limits.Iterations or Limits.Stop ended the solve. The next one goes on from there.
	Interrupted
)

func (s Status) String() string {
	return [...]string{"failed", "optimal", "infeasible", "unbounded", "cutoff", "interrupted"}[s]
}

// Limits end a solve early.
type Limits struct {
	// Cutoff is the objective above which the caller has no interest, or +Inf.
	Cutoff float64
	// Iterations is the most that this solve may take. Zero means no limit.
	Iterations int
	// Stop, if set, is asked about once a millisecond.
	Stop func() bool
}

// NoLimits lets a solve run to its end.
var NoLimits = Limits{Cutoff: inf}

const (
	// stopWork is the work between two calls of Limits.Stop.
	stopWork = 1 << 20
	// maxRounds is how often the dual and the primal simplex may undo each other's work before the solve fails.
	maxRounds = 12
	// trustedIterations is the number of iterations after which an optimum is checked with a new factorisation.
	trustedIterations = 300
	// driftTolerances is the size of a wrong sign, in dual tolerances, up to which a shift is a better cure than phase 1.
	driftTolerances = 1e3
)

// run is one call of Solve.
type run struct {
	*LP
	stop func() bool
	// cutoff is scaled and without the offset.
	cutoff              float64
	lastIteration       int64
	nextStop            int64
	perturbed, inPhase1 bool
	// troubles counts the pivots that a new factorisation has not made sound.
	troubles int
}

// Solve optimises, starting from the present basis.
func (lp *LP) Solve(limits Limits) Status {
	r := run{
		LP: lp, stop: limits.Stop, cutoff: (limits.Cutoff - lp.offset) / lp.costScale,
		lastIteration: math.MaxInt64, nextStop: lp.space.work + stopWork,
	}
	if limits.Iterations > 0 {
		r.lastIteration = lp.iterations + int64(limits.Iterations)
	}
	lp.raySign = 0
	if !lp.fresh {
		if lp.boundsCross() {
			return Infeasible
		}
		lp.rebuild()
		lp.needsPhase1 = true
	}
	lp.followMoves()
	checked := lp.iterations
	for range maxRounds {
		status := r.round()
		switch {
		case status == Failed && lp.needsPhase1:
			// A singular basis was repaired.
		case status != Optimal:
			return status
		case lp.iterations-checked > trustedIterations:
			checked = lp.iterations
			lp.rebuild()
			if !lp.needsPhase1 && lp.primalFeasible() && lp.dualFeasible() {
				return Optimal
			}
			lp.needsPhase1 = true
		case lp.primalFeasible():
			return Optimal
		}
	}
	return Failed
}

// round reaches dual feasibility, runs the dual simplex, and lets the primal simplex finish under the true costs.
func (r *run) round() Status {
	cutoff := r.cutoff
	if r.needsPhase1 {
		// After a change of costs or columns, the last optimum is the best start there is.
		if r.iterations > 0 && !r.shifted && r.primalFeasible() {
			r.needsPhase1 = false
			return r.finishWithPrimal()
		}
		if r.flipToDualFeasibility(false) > driftTolerances*r.tolerances.Dual {
			if status := r.phase1(); status != Optimal {
				return status
			}
		}
		r.needsPhase1 = false
		if r.flipToDualFeasibility(true) > driftTolerances*r.tolerances.Dual {
			// The dual has no solution. With shifted costs the dual simplex still tells whether the primal has one.
			cutoff = inf
		}
	}
	status := r.dual(cutoff)
	if status != Optimal || !r.shifted {
		return status
	}
	r.unshift()
	return r.finishWithPrimal()
}

func (r *run) finishWithPrimal() Status {
	status := r.primal()
	if status != Optimal {
		r.needsPhase1 = true
	}
	return status
}

// phase1 minimises the sum of the dual infeasibilities, as the dual simplex on an LP with artificial bounds, whose every basis
// can be made dual feasible by flips.
func (r *run) phase1() Status {
	// A wide box draws free variables into the basis.
	const freeBox = 1000
	lower, upper := r.lower, r.upper
	r.boxLower, r.boxUpper = zeroed(r.boxLower, len(lower)), zeroed(r.boxUpper, len(upper))
	for j := range lower {
		switch hasLower, hasUpper := lower[j] > -inf, upper[j] < inf; {
		case !hasLower && !hasUpper:
			r.boxLower[j], r.boxUpper[j] = -freeBox, freeBox
		case !hasLower:
			r.boxLower[j] = -1
		case !hasUpper:
			r.boxUpper[j] = 1
		}
	}
	r.useBounds(r.boxLower, r.boxUpper)
	r.inPhase1, r.needsPhase1 = true, false
	status := r.dual(inf)
	r.inPhase1, r.needsPhase1, r.perturbed = false, true, false
	r.computeDuals()
	r.useBounds(lower, upper)
	if status == Infeasible {
		return Failed // Zero is a solution.
	}
	return status
}

func (lp *LP) useBounds(lower, upper []float64) {
	lp.lower, lp.upper = lower, upper
	for j := range int32(len(lower)) {
		if lp.states[j] != inBasis {
			lp.states[j] = lp.restingState(j)
		}
	}
	lp.computeValues()
}

// interrupted reports whether a limit forbids another iteration.
func (r *run) interrupted() bool {
	if r.iterations >= r.lastIteration {
		return true
	}
	if r.space.work < r.nextStop {
		return false
	}
	r.nextStop = r.space.work + stopWork
	return r.stop != nil && r.stop()
}

func (lp *LP) boundsCross() bool {
	for j, lower := range lp.lower {
		if lower > lp.upper[j] || lower == inf || lp.upper[j] == -inf {
			return true
		}
	}
	return false
}

func (lp *LP) primalFeasible() bool { return lp.chooseLeaving() < 0 }

func (lp *LP) dualFeasible() bool {
	for j := range int32(len(lp.states)) {
		if lp.finalDualInfeasibility(j) > lp.tolerances.Dual {
			return false
		}
	}
	return true
}
