package mip

import (
	"errors"
	"math"
	"time"

	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// The neighbourhoods in this file fix continuous columns too, and their size is a share of all columns.

// suitsRegions reports whether the model is so large that its LP would take most of a sub-MIP's time.
func (f *form) suitsRegions() bool { return f.size() >= solvedInASecond }

// suitsLPRegion reports whether that is so with integers too few to touch most of the model.
func (f *form) suitsLPRegion() bool {
	return f.continuousSize() >= solvedInASecond && 20*len(f.integers) < f.NumCols()
}

// regions searches one small region of the incumbent after another. They grow while they hold nothing better, and shrink
// when one outlasts its part of the budget. They leave the time that a budget allows for the whole model's LP to other tasks.
func (r *run) regions(points [][]float64) (wire.Outcome, error) {
	centre, objective := points[0], r.task.Solutions[0].Objective
	share, budget := r.task.Size, time.Duration(float64(r.task.Budget)*r.leastEffort().Seconds()/r.effort().Seconds())
	for share < 1 && !r.env.Stopped() && (budget == 0 || r.env.Elapsed() < budget) {
		part := r.restrict(r.fixOutside(r.newBlockWalk(centre, r.columns(share)).finish(), centre))
		exhausted, err := r.searchRegion(part, centre, objective, budget/16)
		if err != nil {
			return wire.Outcome{}, err
		}
		best := r.env.Incumbent()
		improved := best.Data != nil && best.Objective < objective
		if improved {
			if centre, err = r.point(best.Data); err != nil {
				return wire.Outcome{}, err
			}
			objective = best.Objective
		}
		if !exhausted {
			share *= 0.6
		} else if !improved {
			share *= 1.3
		}
	}
	return wire.Outcome{Exhausted: share > r.task.Size}, nil
}

// searchRegion delivers only the last of its solutions, as checking one can take as long as the search.
func (r *run) searchRegion(part *restriction, centre []float64, objective float64, allowed time.Duration) (exhausted bool, err error) {
	if part.NumCols() == 0 {
		return true, nil
	}
	if err := errors.Join(r.loadPart(part), r.mip.SetStart(part.project(centre))); err != nil {
		return false, err
	}
	until := r.env.Elapsed() + allowed
	stop := func(highs.MIPState) bool { return r.env.Stopped() || allowed > 0 && r.env.Elapsed() > until }
	status := r.mip.Run(min(allowed, r.env.TimeLimit()), highs.Callbacks{Poll: stop})
	if r.mip.Feasible() && r.mip.Objective() < r.lattice.Tighten(wire.Cutoff(objective, 0)) {
		r.deliver(part.expand(r.mip.Solution()))
	}
	return !status.Limited(), nil
}

// lpRegion keeps the relaxation's solution, except for its fractional integers and the columns nearest to them, which
// must make up for their rounding. A region that is too small for that soon shows it, and is doubled.
func (r *run) lpRegion([][]float64) (wire.Outcome, error) {
	lp, err := r.rootRelaxation()
	if lp == nil {
		return wire.Outcome{}, err
	}
	var open []int32
	for _, j := range r.integers {
		if fractional(lp.x[j]) {
			open = append(open, j)
		}
	}
	for share := r.task.Size; ; share *= 2 {
		w := r.newWalk(len(open)+r.columns(share), anyColumn)
		for _, j := range open {
			w.take(j)
		}
		before := r.env.Incumbent().Objective
		outcome, err := r.improve(r.fixOutside(w.finish(), lp.x), nil)
		if err != nil || !outcome.Exhausted || share >= 1 || r.env.Incumbent().Objective < before {
			return outcome, err
		}
	}
}

func (f *form) columns(share float64) int { return int(math.Ceil(share * float64(f.NumCols()))) }

// fixOutside returns the box in which the given columns are free, and all others keep the centre's values.
func (r *run) fixOutside(free []int32, centre []float64) box {
	b := r.around(centre, nil)
	for j, value := range centre {
		b.fix(int32(j), value)
	}
	return r.release(b, free)
}
