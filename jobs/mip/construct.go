package mip

import (
	"math"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

// The neighbourhoods in this file need no solution to start from.

// rensSize is the size at which rens frees exactly the fractional integers.
const rensSize = 0.1

// rens searches the roundings of the relaxation's solution (Berthold, 2014). At a larger size it also frees the integers
// that are cheapest to move, and at a smaller one it rounds some outright.
func (r *run) rens([][]float64) (wire.Outcome, error) {
	lp, err := r.rootRelaxation()
	if lp == nil {
		return wire.Outcome{}, err
	}
	rounded, open := make([]float64, len(lp.x)), 0.0
	for _, j := range r.integers {
		if rounded[j] = math.Round(lp.x[j]); fractional(lp.x[j]) {
			open++
		}
	}
	count := open*min(r.task.Size/rensSize, 1) + max(r.task.Size-rensSize, 0)*float64(len(r.integers))
	free := r.top(int(math.Ceil(count)), r.doubt(lp, rounded))
	b := r.around(rounded, free)
	for _, j := range free {
		b.lower[j], b.upper[j] = max(b.lower[j], math.Ceil(lp.x[j]-1-tolerance)), min(b.upper[j], math.Floor(lp.x[j]+1+tolerance))
	}
	return r.improve(b, nil)
}

// dive rounds the relaxation step by step, and then leaves the most doubtful part of the result to HiGHS.
func (r *run) dive([][]float64) (wire.Outcome, error) {
	root, err := r.rootRelaxation()
	if root == nil {
		return wire.Outcome{}, err
	}
	// Rounding up opens capacity and fills assignments, and so keeps most models feasible for longer.
	lp, _, err := r.plunge(*root, r.relax, 0.4*r.random.Float64(), 8, r.task.Budget/2)
	if err != nil {
		return wire.Outcome{}, err
	}
	return r.finishDive(root, lp)
}

// plunge rounds the integers that need to move least, one in so many at a time, and solves the LP again after each batch.
// A bias of 0.5 rounds all up. It returns the last LP that was feasible, and whether that gave a solution.
func (r *run) plunge(lp lpResult, relax func(box) (lpResult, error), bias float64, oneIn int, deadline time.Duration) (lpResult, bool, error) {
	d := r.newDomain(r.box(nil))
	for divisor := oneIn; r.env.Elapsed() < deadline && !r.env.Stopped(); {
		order := r.top(len(r.integers), func(j int32) float64 {
			return 0.2*r.random.Float64() - math.Abs(lp.x[j]-math.Round(lp.x[j]+bias))
		})
		order = slices.DeleteFunc(order, func(j int32) bool { return !fractional(lp.x[j]) })
		if len(order) == 0 {
			return lp, r.deliver(lp.x) < inf, nil
		}
		mark, batch := len(d.trail), order[:1+(len(order)-1)/divisor]
		for _, j := range batch {
			d.round(j, lp.x[j], bias)
		}
		next, err := relax(d.box)
		if err != nil {
			return lp, false, err
		}
		if next.x != nil && len(d.trail) > mark {
			lp, divisor = next, max(oneIn, divisor/2)
			continue
		}
		d.undo(mark)
		if len(batch) > 1 {
			divisor *= 4
			continue
		}
		// One column is to blame, and its other side is all that is left.
		j := batch[0]
		if !d.narrow(sidesFor(j, lp.x[j], bias)[1]) {
			break
		}
		if next, err = relax(d.box); next.x == nil {
			return lp, false, err
		}
		lp = next
	}
	return lp, false, nil
}

// finishDive frees what is still fractional, and where the dive has left its start, as there its choices may have been wrong.
func (r *run) finishDive(root *lpResult, lp lpResult) (wire.Outcome, error) {
	doubt := r.doubt(root, lp.x)
	free := r.top(r.quota(), func(j int32) float64 {
		if fractional(lp.x[j]) {
			return 2
		}
		return doubt(j)
	})
	return r.improve(r.around(lp.x, free), nil)
}

func fractional(value float64) bool { return math.Abs(value-math.Round(value)) > tolerance }

// sidesFor returns the branches of a value, first the one that is nearer once bias is added.
func sidesFor(j int32, value, bias float64) []limit {
	sides := branches(j, value)
	if value+bias-math.Floor(value) >= 0.5 {
		slices.Reverse(sides)
	}
	return sides
}

// round moves a column to the first of its sides that the rows allow. It changes nothing if they allow neither.
func (d *domain) round(j int32, value, bias float64) {
	mark := len(d.trail)
	for _, side := range sidesFor(j, value, bias) {
		if d.narrow(side) {
			return
		}
		d.undo(mark)
	}
}

// feasibility asks HiGHS for any solution at all. Without an objective its presolve and its feasibility jump often get
// further than in the real solve.
func (r *run) feasibility([][]float64) (wire.Outcome, error) {
	part := r.restrict(r.box(nil))
	part.Model = *withoutObjective(&part.Model)
	return r.searchPart(part, func() error { return r.mip.Reset(seedOf(r.task)) })
}
