package mip

import (
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/coppice-solver/coppice/shared/highs"
)

// relaxation is the form's LP, kept warm from task to task.
type relaxation struct {
	lp     *highs.Solver
	loaded bool
	// box is the bounds that lp has now.
	box box
	// root is the solution at the form's own bounds, once a task has had the time to find it.
	root *lpResult
}

// lpResult is what a solve of the relaxation showed.
type lpResult struct {
	// bound is +Inf for an infeasible LP, and -Inf for one that was not solved to the end.
	bound float64
	// estimate is the objective that the solve had reached. It guides choices and proves nothing.
	estimate float64
	// x and reduced are nil unless the LP was solved and they were asked for.
	x, reduced []float64
}

// relax solves the relaxation within a box, and returns its solution.
func (r *run) relax(b box) (lpResult, error) {
	result, err := r.probe(b, 0)
	if err == nil && result.bound > -inf && result.bound < inf {
		result.x = r.relaxation.lp.Solution()
		result.reduced, _ = r.relaxation.lp.Duals()
	}
	return result, err
}

// probe solves the relaxation within a box for its bound alone, in at most so many pivots if that is not zero.
func (r *run) probe(b box, pivots int) (lpResult, error) {
	x := &r.relaxation
	if !x.loaded {
		if err := x.lp.PassRelaxation(&r.Model); err != nil {
			return lpResult{}, err
		}
		x.loaded, x.box = true, r.box(nil)
	}
	var errs []error
	for j := range b.lower {
		if b.lower[j] != x.box.lower[j] || b.upper[j] != x.box.upper[j] {
			x.box.lower[j], x.box.upper[j] = b.lower[j], b.upper[j]
			errs = append(errs, x.lp.SetBounds(j, b.lower[j], b.upper[j]))
		}
	}
	callbacks := highs.Callbacks{}
	if pivots == 0 {
		pivots, callbacks.Pivot = 1<<31-1, r.env.Stopped
	}
	if err := errors.Join(append(errs, x.lp.Set("simplex_iteration_limit", strconv.Itoa(pivots)))...); err != nil {
		return lpResult{}, err
	}
	switch status := x.lp.Run(r.env.TimeLimit(), callbacks); status {
	case highs.Optimal:
		return lpResult{bound: x.lp.Objective(), estimate: x.lp.Objective()}, nil
	case highs.Infeasible:
		return lpResult{bound: inf, estimate: inf}, nil
	case highs.IterationLimit:
		return lpResult{bound: -inf, estimate: x.lp.Objective()}, nil
	default:
		return lpResult{bound: -inf, estimate: -inf}, nil
	}
}

// rootRelaxation returns the root LP's solution, or nil if there is none or the task had no time for it.
func (r *run) rootRelaxation() (*lpResult, error) {
	if r.relaxation.root == nil {
		result, err := r.relax(r.box(nil))
		if err != nil {
			return nil, err
		}
		if result.x == nil {
			// An interrupted solve of the presolved LP is lost. Without presolve, each task goes on where the last one stopped.
			return nil, r.relaxation.lp.Set("presolve", "off")
		}
		r.relaxation.root = &result
		r.offerRoundedUp(result.x)
	}
	return r.relaxation.root, nil
}

// offerRoundedUp submits a solution of an LP with its integers rounded up. Where they only open capacity, that meets all
// rows, and a large model may not have time for another LP.
func (r *run) offerRoundedUp(point []float64) {
	x, objective := slices.Clone(point), r.Offset
	for j := range x {
		if r.isInteger(int32(j)) {
			x[j] = min(math.Ceil(x[j]-1e-12), r.Upper[j])
		}
		objective += r.Cost[j] * x[j]
	}
	if objective < r.env.Incumbent().Objective {
		_, _ = r.env.Submit(encodeSolution(x[:r.userCols])) // In other models the checker refuses it.
	}
}
