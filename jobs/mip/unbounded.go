package mip

import (
	"errors"
	"math"

	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// A MIP with rational data is unbounded exactly if it has a solution and its relaxation has an improving ray
// (Meyer, 1974). Each half is a problem that cannot itself be unbounded, so HiGHS' answer to it is plain.

// hasRay reports whether the relaxation has a direction that breaks no bound or row and lowers the objective.
func (r *run) hasRay() bool {
	if r.ray == nil {
		found := math.IsInf(r.plainBound(), -1) && r.findRay()
		if r.env.Stopped() {
			return found
		}
		r.ray = &found
	}
	return *r.ray
}

func (r *run) findRay() bool {
	recede := func(bounds []float64, reach float64) []float64 {
		cone := make([]float64, len(bounds))
		for i, bound := range bounds {
			if math.IsInf(bound, 0) {
				cone[i] = reach
			}
		}
		return cone
	}
	cone := r.Model
	cone.Offset = 0
	cone.Lower, cone.Upper = recede(r.Lower, -1), recede(r.Upper, 1)
	cone.RowLower, cone.RowUpper = recede(r.RowLower, -inf), recede(r.RowUpper, inf)
	if r.side.Reset(strict, highs.Options{"dual_feasibility_tolerance": "1e-10"}) != nil || r.side.PassRelaxation(&cone) != nil ||
		r.side.Run(0, highs.Callbacks{Pivot: r.env.Stopped}) != highs.Optimal {
		return false
	}
	// The LP's tolerances are absolute, and a ray has no scale. So each row is judged against the size of its own terms.
	ray := r.side.Solution()
	var fall, fallSize float64
	rise, size := make([]float64, r.NumRows()), make([]float64, r.NumRows())
	for j, step := range ray {
		step = min(max(step, cone.Lower[j]), cone.Upper[j])
		if math.Abs(step) < 1e-13 {
			continue
		}
		fall, fallSize = fall-r.Cost[j]*step, fallSize+math.Abs(r.Cost[j]*step)
		index, entries := r.Line(j)
		for p, i := range index {
			rise[i], size[i] = rise[i]+entries[p]*step, size[i]+math.Abs(entries[p]*step)
		}
	}
	for i := range rise {
		if slack := 1e-11 * size[i]; !(rise[i] >= cone.RowLower[i]-slack && rise[i] <= cone.RowUpper[i]+slack) {
			return false
		}
	}
	return fall > 1e-9*fallSize
}

// solveWithRay decides a node of a model that is unbounded if it is feasible, or that HiGHS says so of.
func (r *run) solveWithRay(limits []limit) (wire.Outcome, error) {
	if math.IsInf(r.env.Incumbent().Objective, 1) {
		b := r.box(limits)
		if err := errors.Join(r.configure(), r.mip.Pass(withoutObjective(r.within(b)))); err != nil {
			return wire.Outcome{}, err
		}
		stop := highs.Callbacks{Pivot: r.env.Stopped, Poll: func(highs.MIPState) bool { return r.env.Stopped() }}
		switch status := r.mip.Run(r.env.TimeLimit(), stop); status {
		case highs.Infeasible, highs.UnboundedOrInfeasible:
			return proven(inf, inf), nil
		case highs.Optimal:
			if math.IsInf(r.deliver(r.mip.Solution()), 1) && !r.env.Stopped() {
				return wire.Outcome{}, errors.New("the checker refuses HiGHS' feasible solution")
			}
		default:
			return wire.Outcome{}, trouble(status)
		}
	}
	switch {
	case r.hasRay():
		return wire.Outcome{Proof: &wire.Proof{Bound: -inf, Cutoff: inf, Unbounded: true}}, nil
	case r.env.Stopped():
		return wire.Outcome{}, nil
	}
	return wire.Outcome{}, errUndecided
}
