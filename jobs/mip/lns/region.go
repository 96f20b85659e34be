package lns

import (
	"math"
	"time"

	"github.com/coppice-solver/coppice/jobs/mip/blackbox"
	"github.com/coppice-solver/coppice/jobs/mip/form"
)

// The neighbourhoods in this file fix continuous columns too, and their size is a share of all columns.

const (
	// A region grows and shrinks by these factors. It shrinks faster, as one that is too large wastes far more time.
	regionGrowth, regionShrink = 1.3, 0.6
	// leastRegions is how many regions a budget has time for, even if none is searched out.
	leastRegions = 16
	// mostIntegerShare is the share of integers above which their rounding touches most of a model.
	mostIntegerShare = 0.05
)

// suitsRegions reports whether the model is so large that its LP would take most of a sub-MIP's time.
func suitsRegions(f *form.Standard) bool { return blackbox.Size(f) >= blackbox.SolvedInASecond }

// suitsLPRegion reports whether that is so with integers too few to touch most of the model.
func suitsLPRegion(f *form.Standard) bool {
	return blackbox.ContinuousSize(f) >= blackbox.SolvedInASecond && float64(len(f.Integers)) < mostIntegerShare*float64(f.NumCols())
}

// regions searches one small region of the incumbent after another. They grow while they hold nothing better, and shrink
// when one outlasts its part of the budget. They leave the time that a budget allows for the whole model's LP unused.
func (s *search) regions() (bool, error) {
	centre, objective, share := s.Points[0], s.Objective, s.Size
	withoutLP := blackbox.LeastEffort(s.Standard).Seconds() / blackbox.SubMIPEffort(s.Standard).Seconds()
	budget := time.Duration(withoutLP * float64(s.Budget))
	for share < 1 && !s.host.Stopped() && (budget == 0 || s.host.Elapsed() < budget) {
		part := s.Restrict(s.fixOutside(s.newBlockWalk(centre, s.columns(share)).finish(), centre))
		exhausted, err := s.searchRegion(part, centre, objective, budget/leastRegions)
		if err != nil {
			return false, err
		}
		var better []float64
		if s.host.Best() < objective {
			better = s.host.BestPoint()
		}
		if better != nil {
			centre, objective = better, s.host.Best()
		}
		if !exhausted {
			share *= regionShrink
		} else if better == nil {
			share *= regionGrowth
		}
	}
	return share > s.Size, nil
}

// searchRegion delivers only the last of its solutions, as checking one can take as long as the search.
func (s *search) searchRegion(part *form.Restriction, centre []float64, objective float64, allowed time.Duration) (exhausted bool, err error) {
	how, until := s.subMIP(part), s.host.Elapsed()+allowed
	how.Start = part.Project(centre)
	how.TimeLimit = min(allowed, how.TimeLimit)
	how.Stop = func() bool { return s.host.Stopped() || allowed > 0 && s.host.Elapsed() > until }
	reached := inf
	how.Improved = func(value float64, _ []float64) { reached = value }
	best, exhausted, err := s.solve(part, inf, how)
	if reached < s.Cutoff(objective, 0) {
		s.host.Deliver(best)
	}
	return exhausted, err
}

// lpRegion keeps the relaxation's solution, except for its fractional integers and the columns nearest to them, which
// must make up for their rounding. A region that is too small for that soon shows it, and is doubled.
func (s *search) lpRegion() (bool, error) {
	lp, err := s.rootRelaxation()
	if lp == nil {
		return false, err
	}
	var open []int32
	for _, j := range s.Integers {
		if form.Fractional(lp.X[j]) {
			open = append(open, j)
		}
	}
	for share := s.Size; ; share *= 2 {
		w := s.newWalk(len(open)+s.columns(share), anyColumn)
		for _, j := range open {
			w.take(j)
		}
		before := s.host.Best()
		exhausted, err := s.beatIncumbent(s.fixOutside(w.finish(), lp.X))
		if err != nil || !exhausted || share >= 1 || s.host.Best() < before {
			return exhausted, err
		}
	}
}

func (s *search) columns(share float64) int { return int(math.Ceil(share * float64(s.NumCols()))) }

// fixOutside returns the box in which the given columns are free, and all others keep the centre's values.
func (s *search) fixOutside(free []int32, centre []float64) form.Box {
	b := s.FixIntegers(centre)
	for j, value := range centre {
		b.Fix(int32(j), value)
	}
	return s.release(b, free)
}
