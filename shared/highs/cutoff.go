package highs

import "math"

// This file makes a MIP's cutoff and its supplied solutions count, on each version of HiGHS.
//
// HiGHS 1.15 takes a cutoff as the option objective_bound. From 1.16 on a MIP solve ignores that, and two things stand in:
//   - With each incumbent above the cutoff, the absolute gap is set to the distance between them. HiGHS then drops every
//     node whose bound reaches the cutoff.
//   - The solve ends as soon as its dual bound reaches the cutoff, which also serves while there is no incumbent.
//
// A row that bounds the objective is no substitute: it is dense, and unless the cutoff lies well below the optimum it
// makes a solve slower than no cutoff at all.

const (
	// gapRounding is the share of an objective by which the gap stays short of the cutoff, as HiGHS subtracts it from the
	// objective in its presolved model.
	gapRounding = 1e-9
	// mostHeadroom keeps the precision that headroom costs below 1e-8.
	mostHeadroom = 1 << 26
)

// takesCutoff reports whether HiGHS itself prunes with objective_bound. In an LP, every version's dual simplex does.
func (r *mipRun) takesCutoff() bool { return before116() || r.isLP }

// gapToCutoff is the absolute gap at which an incumbent makes HiGHS prune from the cutoff on. It may be negative.
func (r *mipRun) gapToCutoff(incumbent float64) float64 {
	// A second thread would apply the gap to a better solution of its own before we hear of that, and prune too much.
	if r.takesCutoff() || r.cutoff == inf || r.Threads > 1 {
		return 0
	}
	return incumbent - r.cutoff - gapRounding*max(math.Abs(incumbent), math.Abs(r.cutoff))
}

// reachedCutoff reports whether the solve has proven all that was asked, although HiGHS would go on.
func (r *mipRun) reachedCutoff() bool { return !r.takesCutoff() && r.result.Bound >= r.cutoff }

// headroom is how far to lower the objective of a solve that takes in solutions.
//
// HiGHS 1.15 compares a supplied solution's whole objective with its own incumbent's objective less the constant of the
// presolved model. So it ignores better solutions whenever that constant is positive, as it is once presolve has fixed
// a costly column. The headroom keeps the constant negative in most models. Later versions need none.
func (r *mipRun) headroom() float64 {
	m, room := r.model, 0.0
	for j, cost := range m.Cost {
		if cost != 0 {
			room += math.Abs(cost) * max(math.Abs(m.Lower[j]), math.Abs(m.Upper[j]))
		}
	}
	room = min(room, mostHeadroom)
	if r.cutoff < inf {
		room = max(room, 2*math.Abs(r.cutoff-m.Offset))
	}
	return math.Ceil(room)
}
