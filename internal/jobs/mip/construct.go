package mip

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/internal/shared/wire"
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

// dive rounds the relaxation's least fractional integers a batch at a time, and solves it again after each batch.
// It then leaves the most doubtful part of the result to HiGHS.
func (r *run) dive([][]float64) (wire.Outcome, error) {
	root, err := r.rootRelaxation()
	if root == nil {
		return wire.Outcome{}, err
	}
	lp, d := *root, r.newDomain(r.box(nil))
	// Rounding up opens capacity and fills assignments, and so keeps most models feasible for longer.
	bias := 0.4 * r.random.Float64()
	for divisor := 8; r.env.Elapsed() < r.task.Budget/2 && !r.env.Stopped(); {
		order := r.top(len(r.integers), func(j int32) float64 {
			return 0.2*r.random.Float64() - math.Abs(lp.x[j]+bias-math.Round(lp.x[j]+bias))
		})
		order = slices.DeleteFunc(order, func(j int32) bool { return !fractional(lp.x[j]) })
		if len(order) == 0 {
			r.deliver(lp.x)
			break
		}
		mark, batch := len(d.trail), order[:1+len(order)/divisor]
		for _, j := range batch {
			d.round(j, lp.x[j], bias)
		}
		next, err := r.relax(d.box)
		if err != nil {
			return wire.Outcome{}, err
		}
		if next.x != nil && len(d.trail) > mark {
			lp = next
			continue
		}
		d.undo(mark)
		if len(batch) == 1 {
			break
		}
		divisor *= 4
	}
	// Where the dive has left the root's solution is where its choices may have been wrong.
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

// round moves a column to the whole numbers on one side of its value: the nearer side once bias is added, or else the
// other. It changes nothing if the rows allow neither.
func (d *domain) round(j int32, value, bias float64) {
	sides := branches(j, value)
	if value+bias-math.Floor(value) >= 0.5 {
		slices.Reverse(sides)
	}
	mark := len(d.trail)
	for _, side := range sides {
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
