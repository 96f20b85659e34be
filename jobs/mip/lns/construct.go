package lns

import (
	"math"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/mip/blackbox"
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/highs"
)

// The neighbourhoods in this file need no solution to start from.

const (
	// rensSize is the size at which rens frees exactly the fractional integers.
	rensSize = 0.1
	// mostBias is the most that a dive adds to a value before rounding. Rounding up opens capacity and fills assignments,
	// and so keeps most models feasible for longer.
	mostBias = 0.4
	// alwaysUp is the bias that rounds every value up.
	alwaysUp = 0.5
	// diveBatch says that a dive rounds one in so many fractional integers between two LPs.
	diveBatch = 8
	// After a batch that fails, batches shrink by batchShrink, and they grow back by batchGrowth with each that holds.
	batchShrink, batchGrowth = 4, 2
	// orderNoise, against distances of up to a half, makes each dive round in a different order.
	orderNoise = 0.2
)

// rens searches the roundings of the relaxation's solution (Berthold, 2014). At a larger size it also frees the integers
// that are cheapest to move, and at a smaller one it rounds some outright.
func (s *search) rens() (bool, error) {
	lp, err := s.rootRelaxation()
	if lp == nil {
		return false, err
	}
	rounded, open := make([]float64, len(lp.X)), 0.0
	for _, j := range s.Integers {
		rounded[j] = math.Round(lp.X[j])
		if form.Fractional(lp.X[j]) {
			open++
		}
	}
	count := open*min(s.Size/rensSize, 1) + max(s.Size-rensSize, 0)*float64(len(s.Integers))
	free := s.top(int(math.Ceil(count)), s.doubt(lp, rounded))
	b := s.around(rounded, free)
	for _, j := range free {
		b.Lower[j], b.Upper[j] = max(b.Lower[j], math.Ceil(lp.X[j]-1-form.Tolerance)), min(b.Upper[j], math.Floor(lp.X[j]+1+form.Tolerance))
	}
	return s.beatIncumbent(b)
}

// dive rounds the relaxation step by step, and then leaves the most doubtful part of the result to HiGHS.
func (s *search) dive() (bool, error) {
	root, err := s.rootRelaxation()
	if root == nil {
		return false, err
	}
	lp, _, err := s.plunge(*root, s.relax, mostBias*s.random.Float64(), diveBatch, s.Budget/2)
	if err != nil {
		return false, err
	}
	return s.finishDive(root, lp)
}

// plunge rounds the integers that need to move least, one in so many at a time, and solves the LP again after each batch.
// It returns the last LP that was feasible, and whether that gave a solution.
func (s *search) plunge(lp blackbox.LP, relax func(form.Box) (blackbox.LP, error), bias float64, oneIn int, deadline time.Duration) (blackbox.LP, bool, error) {
	d := s.NewDomain()
	for divisor := oneIn; s.host.Elapsed() < deadline && !s.host.Stopped(); {
		order := s.top(len(s.Integers), func(j int32) float64 {
			return orderNoise*s.random.Float64() - math.Abs(lp.X[j]-math.Round(lp.X[j]+bias))
		})
		order = slices.DeleteFunc(order, func(j int32) bool { return !form.Fractional(lp.X[j]) })
		if len(order) == 0 {
			return lp, s.host.Deliver(lp.X) < inf, nil
		}
		mark, batch := d.Mark(), order[:1+(len(order)-1)/divisor]
		for _, j := range batch {
			round(d, j, lp.X[j], bias)
		}
		next, err := relax(d.Box)
		if err != nil {
			return lp, false, err
		}
		if next.X != nil && d.Mark() > mark {
			lp = next
			divisor = max(oneIn, divisor/batchGrowth)
			continue
		}
		d.Undo(mark)
		if len(batch) > 1 {
			divisor *= batchShrink
			continue
		}
		// One column is to blame, and its other side is all that is left.
		j := batch[0]
		if !d.Narrow(sidesFor(j, lp.X[j], bias)[1]) {
			break
		}
		next, err = relax(d.Box)
		if next.X == nil {
			return lp, false, err
		}
		lp = next
	}
	return lp, false, nil
}

// finishDive frees what is still fractional, and where the dive has left its start, as there its choices may have been wrong.
func (s *search) finishDive(root *blackbox.LP, lp blackbox.LP) (bool, error) {
	doubt := s.doubt(root, lp.X)
	free := s.top(s.quota(), func(j int32) float64 {
		if form.Fractional(lp.X[j]) {
			return inf
		}
		return doubt(j)
	})
	return s.beatIncumbent(s.around(lp.X, free))
}

// sidesFor returns the branches of a value, first the one that is nearer once bias is added.
func sidesFor(j int32, value, bias float64) []form.BoundChange {
	branches := branching.Branches(j, value)
	sides := []form.BoundChange{branches[branching.Down].BoundChange, branches[branching.Up].BoundChange}
	if value+bias-math.Floor(value) >= 0.5 {
		slices.Reverse(sides)
	}
	return sides
}

// round moves a column to the first of its sides that the rows allow. It changes nothing if they allow neither.
func round(d *form.Domain, j int32, value, bias float64) {
	mark := d.Mark()
	for _, side := range sidesFor(j, value, bias) {
		if d.Narrow(side) {
			return
		}
		d.Undo(mark)
	}
}

// feasibility asks HiGHS for any solution at all. Without an objective its presolve and its feasibility jump often get
// further than in the real solve.
func (s *search) feasibility() (bool, error) {
	part := s.Restrict(s.Box(nil))
	part.Model = *form.WithoutObjective(&part.Model)
	how := s.subMIP(part)
	how.Options = []highs.Options{blackbox.Seed(s.Seed)}
	_, exhausted, err := s.solve(part, inf, how)
	return exhausted, err
}
