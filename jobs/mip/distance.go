package mip

import (
	"errors"
	"math"

	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

// The neighbourhoods in this file search by distance from a point, and do not say in advance which columns may move.

// distance returns a linear function that counts the steps that the part's integers take from the centre, as costs
// and a constant. It sees only the integers that the centre has at one of their bounds, binaries above all.
func distance(part *restriction, centre []float64) (costs []float64, constant float64) {
	costs = make([]float64, part.NumCols())
	for k, value := range part.project(centre) {
		switch {
		case part.Type[k] != model.Integer:
		case value < part.Lower[k]+0.5:
			costs[k], constant = 1, constant-part.Lower[k]
		case value > part.Upper[k]-0.5:
			costs[k], constant = -1, constant+part.Upper[k]
		}
	}
	return costs, constant
}

// addAtMost adds the row costs·x <= most to the loaded model.
func (r *run) addAtMost(costs []float64, most float64) error {
	var index []int32
	var values []float64
	for k, cost := range costs {
		if cost != 0 {
			index, values = append(index, int32(k)), append(values, cost)
		}
	}
	return r.mip.AddRows([]float64{-inf}, []float64{most}, model.Matrix{Start: []int32{0, int32(len(index))}, Index: index, Value: values})
}

// localBranching allows any change of a few steps (Fischetti and Lodi, 2003).
func (r *run) localBranching(points [][]float64) (wire.Outcome, error) {
	part := r.restrict(r.box(nil))
	costs, constant := distance(part, points[0])
	steps := math.Ceil(2 + 40*r.task.Size)
	return r.searchPart(part, func() error {
		return errors.Join(r.addAtMost(costs, steps-constant), r.mip.SetStart(part.project(points[0])))
	})
}

// proximity asks for the nearest solution that is better by a margin (Fischetti and Monaci, 2014). It leaves a region of
// the model free, so that its size can adapt like the others'.
func (r *run) proximity(points [][]float64) (wire.Outcome, error) {
	centre, objective := points[0], r.task.Solutions[0].Objective
	part := r.restrict(r.around(centre, r.newWalk(r.quota(), r.isInteger).finish()))
	margin := 0.02 * r.random.Float64() * min(objective-r.task.Bound, math.Abs(objective)+1)
	target := min(objective-margin, r.lattice.Tighten(wire.Cutoff(objective, 0))) - part.Offset
	costs := part.Cost
	part.Cost, part.Offset = distance(part, centre)
	outcome, err := r.searchPart(part, func() error {
		return errors.Join(r.addAtMost(costs, target), r.mip.Set("mip_max_improving_sols", "1"))
	})
	if err != nil || part.NumCols() == 0 || !r.mip.Feasible() {
		return outcome, err
	}
	// The continuous columns were chosen with no regard to cost.
	nearest := part.expand(r.mip.Solution())
	return r.improve(r.around(nearest, nil), nil)
}

// repair makes a solution of a start that breaks the model: by keeping all its integers, then those it sets to
// anything but zero, as a partial start leaves the others out, and at last by the nearest solution.
func (r *run) repair(points [][]float64) (wire.Outcome, error) {
	start := points[0]
	var unset []int32
	for _, j := range r.integers {
		if start[j] == 0 {
			unset = append(unset, j)
		}
	}
	for _, free := range [][]int32{nil, unset} {
		part := r.restrict(r.around(start, free))
		outcome, err := r.searchPart(part, func() error { return nil })
		if err != nil || r.env.Stopped() || part.NumCols() > 0 && r.mip.Feasible() {
			return outcome, err
		}
	}
	part := r.restrict(r.box(nil))
	part.Cost, part.Offset = distance(part, start)
	return r.searchPart(part, func() error { return nil })
}
