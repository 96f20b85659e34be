package blackbox

import (
	"errors"
	"math"

	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/highs"
)

// A MIP with rational data is unbounded exactly if it has a solution and its relaxation has an improving ray
// (Meyer, 1974). Each half is a problem that cannot itself be unbounded, so HiGHS' answer to it is plain.

const (
	// leastStep is the size below which a component of a ray counts as zero. The largest is about 1.
	leastStep = 1e-13
	// rayRounding is the share of a row's terms by which a ray may break it.
	rayRounding = 1e-11
)

// hasRay reports whether the relaxation has a direction that breaks no bound or row and lowers the objective.
func (v *solve) hasRay() bool {
	if v.ray == nil {
		found := !v.boundedByColumns() && v.findRay()
		if v.host.Stopped() {
			return found
		}
		v.ray = &found
	}
	return *v.ray
}

func (v *solve) findRay() bool {
	recede := func(bounds []float64, reach float64) []float64 {
		cone := make([]float64, len(bounds))
		for i, bound := range bounds {
			if math.IsInf(bound, 0) {
				cone[i] = reach
			}
		}
		return cone
	}
	cone := v.Model
	cone.Offset = 0
	cone.Lower, cone.Upper = recede(v.Lower, -1), recede(v.Upper, 1)
	cone.RowLower, cone.RowUpper = recede(v.RowLower, -inf), recede(v.RowUpper, inf)
	if v.side.Reset(strict, highs.Options{"dual_feasibility_tolerance": "1e-10"}) != nil || v.side.PassRelaxation(&cone) != nil ||
		v.side.Run(0, highs.Callbacks{Pivot: v.host.Stopped}) != highs.Optimal {
		return false
	}
	// The LP's tolerances are absolute, and a ray has no scale. So each row is judged against the size of its own terms.
	ray := v.side.Solution()
	var fall, fallSize float64
	rise, size := make([]float64, v.NumRows()), make([]float64, v.NumRows())
	for j, step := range ray {
		step = min(max(step, cone.Lower[j]), cone.Upper[j])
		if math.Abs(step) < leastStep {
			continue
		}
		fall, fallSize = fall-v.Cost[j]*step, fallSize+math.Abs(v.Cost[j]*step)
		index, entries := v.Line(j)
		for p, i := range index {
			rise[i], size[i] = rise[i]+entries[p]*step, size[i]+math.Abs(entries[p]*step)
		}
	}
	for i := range rise {
		if slack := rayRounding * size[i]; !(rise[i] >= cone.RowLower[i]-slack && rise[i] <= cone.RowUpper[i]+slack) {
			return false
		}
	}
	return fall > form.Noise*fallSize
}

// withRay decides a node of a model that is unbounded if it is feasible, or that HiGHS says so of.
func (v *solve) withRay() (*form.Result, error) {
	if v.host.Best() == inf {
		how := highs.MIP{Options: v.options(), TimeLimit: v.host.TimeLimit(), Stop: v.host.Stopped}
		ended, err := v.MIP.SolveMIP(form.WithoutObjective(v.Within(v.box)), inf, how)
		switch {
		case err != nil:
			return nil, err
		case ended.Status == highs.Infeasible || ended.Status == highs.UnboundedOrInfeasible:
			return form.NoSolution(), nil
		case !ended.Finished():
			return nil, ended.Err()
		}
		checked := v.host.Deliver(ended.X)
		if checked == inf && !v.host.Stopped() {
			return nil, errors.New("the checker refuses HiGHS' feasible solution")
		}
	}
	switch {
	case v.hasRay():
		return &form.Result{Cutoff: inf, Bound: -inf, Unbounded: true}, nil
	case v.host.Stopped():
		return nil, nil
	}
	return nil, errors.New("HiGHS calls the model unbounded, but it has no ray")
}

// boundedByColumns reports whether the columns' own bounds, without any row, keep the objective from falling for ever.
func (s *Solver) boundedByColumns() bool {
	for j, cost := range s.Cost {
		if cost > 0 && s.Lower[j] == -inf || cost < 0 && s.Upper[j] == inf {
			return false
		}
	}
	return true
}
