package blackbox

import (
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/coppice-solver/coppice/jobs/mip/exact"
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/jobs/mip/risk"
	"github.com/coppice-solver/coppice/jobs/mip/scale"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
)

// A MIP with rational data is unbounded exactly if it has a solution and its relaxation has an improving ray
// (Meyer, 1974). Each half is a problem that cannot itself be unbounded, so HiGHS' answer to it is plain.

const (
	// glancePivots and glanceWork limit the search for a ray that no solver has hinted at: the pivots in floating point,
	// and the work over the rationals. workPerEntry adds what it takes to read the cone.
	glancePivots = 2000
	glanceWork   = 2 * exact.Moment
	workPerEntry = 50
)

// HasRay reports whether the relaxation has a direction that breaks no bound or row and lowers the objective. Only rational
// arithmetic decides, as a ray can be too weak for any tolerance, or break a row by less. Unless the caller insists, or floating
// point sees a ray, the work is limited, and false may mean that it did not suffice.
func (s *Solver) HasRay(insist bool, stopped func() bool) bool {
	if s.ray != nil || s.glanced && !insist {
		return s.ray != nil && *s.ray
	}
	cone := recessionCone(s.Unscaled)
	if cone == nil {
		s.ray = new(false)
		return false
	}
	// Floating point only supplies the basis to start from.
	var basis []exact.BasisStatus
	options := highs.Options{"dual_feasibility_tolerance": "1e-10"}
	if !insist {
		options["simplex_iteration_limit"] = strconv.Itoa(glancePivots)
	}
	if s.side.Reset(strict, options) == nil && s.side.PassRelaxation(scale.New(cone).Model) == nil &&
		s.side.Run(0, highs.Callbacks{Pivot: stopped}) == highs.Optimal {
		basis = exactBasis(s.side.Basis())
		insist = insist || s.side.Objective() < -form.Tolerance
	}
	limits := exact.Limits{Stop: stopped}
	if !insist {
		limits.Work = glanceWork + workPerEntry*int64(len(cone.Value))
	}
	result := exact.NewLP(cone).Solve(nil, nil, basis, limits)
	if result.Status != exact.Optimal {
		s.glanced = !stopped()
		return false
	}
	s.ray = new(result.Bound < 0)
	return *s.ray
}

// recessionCone returns the LP of a model's directions, with steps of at most 1, or nil if none can lower the objective.
// It leaves out the columns that the rows and bounds plainly confine, and the rows that have no other.
func recessionCone(m *model.Model) *model.Model {
	recede := func(bound, reach float64) float64 {
		if math.IsInf(bound, 0) {
			return reach
		}
		return 0
	}
	if !canFall(m.Cost, m.Lower, m.Upper) {
		return nil
	}
	lower, upper := risk.ImpliedBounds(m)
	if !canFall(m.Cost, lower, upper) {
		return nil
	}
	cone := &model.Model{}
	cone.Start = []int32{0}
	renumber := slices.Repeat([]int32{-1}, m.NumRows())
	for j, cost := range m.Cost {
		down, up := recede(lower[j], -1), recede(upper[j], 1)
		if down == up {
			continue
		}
		cone.Cost, cone.Type = append(cone.Cost, cost), append(cone.Type, model.Continuous)
		cone.Lower, cone.Upper = append(cone.Lower, down), append(cone.Upper, up)
		index, entries := m.Line(j)
		for p, i := range index {
			if renumber[i] < 0 {
				renumber[i] = int32(cone.NumRows())
				cone.RowLower, cone.RowUpper = append(cone.RowLower, recede(m.RowLower[i], -inf)), append(cone.RowUpper, recede(m.RowUpper[i], inf))
			}
			cone.Index, cone.Value = append(cone.Index, renumber[i]), append(cone.Value, entries[p])
		}
		cone.Start = append(cone.Start, int32(len(cone.Index)))
	}
	rows := cone.Transpose(cone.NumRows()) // There and back sorts each column's entries.
	cone.Matrix = rows.Transpose(cone.NumCols())
	return cone
}

// canFall reports whether the columns' bounds alone let the objective fall for ever.
func canFall(costs, lower, upper []float64) bool {
	for j, cost := range costs {
		if cost > 0 && lower[j] == -inf || cost < 0 && upper[j] == inf {
			return true
		}
	}
	return false
}

// withRay decides a node of a model that is unbounded if it is feasible, or that HiGHS says so of.
func (v *solve) withRay() (*form.Result, error) {
	if v.host.Best() == inf {
		ended, err := v.findAnySolution()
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
	case v.HasRay(true, v.host.Stopped):
		return &form.Result{Cutoff: inf, Bound: -inf, Unbounded: true}, nil
	case v.host.Stopped():
		return nil, nil
	}
	return nil, errors.New("HiGHS calls the model unbounded, but it has no ray")
}

// findAnySolution solves the node without its objective. Any setting may find a solution, but that there is none is a proof,
// which the plain setting must not get from presolve.
func (v *solve) findAnySolution() (highs.MIPResult, error) {
	m := form.WithoutObjective(v.Within(v.box))
	how := highs.MIP{TimeLimit: v.host.TimeLimit(), Stop: v.host.Stopped}
	if v.Setting == Plain && v.Attempt == 0 {
		if ended, err := v.MIP.SolveMIP(m, inf, how); err == nil && ended.X != nil {
			return ended, nil
		}
	}
	how.Options = v.options()
	return v.MIP.SolveMIP(m, inf, how)
}
