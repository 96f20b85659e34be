package lns

import (
	"math"

	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
)

// The neighbourhoods in this file search by distance from a point, and do not say in advance which columns may move.

const (
	// Local branching allows leastSteps, and stepsPerSize more at the full size. The usual size gives 10.
	leastSteps, stepsPerSize = 2, 40
	// mostMargin is the greatest share of the gap that a proximity search asks to gain.
	mostMargin = 0.02
)

// distance returns a linear function that counts the steps that the part's integers take from the centre, as costs
// and a constant. It sees only the integers that the centre has at one of their bounds, binaries above all.
func distance(part *form.Restriction, centre []float64) (costs []float64, constant float64) {
	costs = make([]float64, part.NumCols())
	for k, value := range part.Project(centre) {
		switch {
		case part.Type[k] != model.Integer:
		case value < part.Lower[k]+0.5:
			costs[k] = 1
			constant -= part.Lower[k]
		case value > part.Upper[k]-0.5:
			costs[k] = -1
			constant += part.Upper[k]
		}
	}
	return costs, constant
}

// localBranching allows any change of a few steps (Fischetti and Lodi, 2003).
func (s *search) localBranching() (bool, error) {
	centre, part := s.Points[0], s.Restrict(s.Box(nil))
	costs, constant := distance(part, centre)
	steps := math.Ceil(leastSteps + stepsPerSize*s.Size)
	part.Model = *part.WithRow(costs, -inf, steps-constant)
	how := s.subMIP(part)
	how.Start = part.Project(centre)
	_, exhausted, err := s.solve(part, inf, how)
	return exhausted, err
}

// proximity asks for the nearest solution that is better by a margin (Fischetti and Monaci, 2014). It leaves a region of
// the model free, so that its size can adapt like the others'.
func (s *search) proximity() (bool, error) {
	centre := s.Points[0]
	part := s.Restrict(s.around(centre, s.newWalk(s.quota(), s.IsInteger).finish()))
	margin := mostMargin * s.random.Float64() * min(s.Objective-s.Bound, math.Abs(s.Objective)+1)
	target := min(s.Objective-margin, s.Cutoff(s.Objective, 0))
	part.Model = *part.WithRow(part.Cost, -inf, target-part.Offset)
	part.Cost, part.Offset = distance(part, centre)
	how := s.subMIP(part)
	how.Options = append(how.Options, highs.Options{"mip_max_improving_sols": "1"})
	nearest, exhausted, err := s.solve(part, inf, how)
	if nearest == nil {
		return exhausted, err
	}
	// The continuous columns were chosen with no regard to cost.
	return s.beatIncumbent(s.FixIntegers(nearest))
}

// repair makes a solution of a start that breaks the model: by keeping all its integers, then those it sets to
// anything but zero, as a partial start leaves the others out, and at last by the nearest solution.
func (s *search) repair() (bool, error) {
	start := s.Points[0]
	var unset []int32
	for _, j := range s.Integers {
		if start[j] == 0 {
			unset = append(unset, j)
		}
	}
	for _, free := range [][]int32{nil, unset} {
		part := s.Restrict(s.around(start, free))
		found, exhausted, err := s.solve(part, inf, s.subMIP(part))
		if err != nil || s.host.Stopped() || found != nil && part.NumCols() > 0 {
			return exhausted, err
		}
	}
	part := s.Restrict(s.Box(nil))
	part.Cost, part.Offset = distance(part, start)
	_, exhausted, err := s.solve(part, inf, s.subMIP(part))
	return exhausted, err
}
