package simplex

import "math"

// primal runs the primal simplex with Devex pricing (Harris, 1973) from a primal feasible basis, until the basis is dual feasible.
// The values may have left their bounds a little by then. It fails with needsPhase1 set where the dual simplex should take over.
func (r *run) primal() Status {
	// The primal simplex has no perturbation of its own, and leaves a vertex where it stalls this long to the dual.
	stallLimit := 1000 + len(r.rows)
	stalled, doubt := 0, false
	r.devex = r.devex[:0]
	for {
		if doubt || r.factor.worn(0) {
			doubt = false
			r.rebuild()
		}
		if r.needsPhase1 || stalled > stallLimit {
			return Failed
		}
		q := r.chooseEntering()
		if q < 0 {
			return Optimal
		}
		if r.interrupted() {
			return Interrupted
		}
		direction := math.Copysign(1, -r.reduced[q])
		r.computeColumn(q)
		blocking, step := r.primalRatioTest(direction)
		updated := len(r.factor.updates) > 0
		switch span := r.upper[q] - r.lower[q]; {
		case span < inf && span <= step:
			r.flip(q)
			r.followMoves()
			r.iterations++
			continue
		case updated && (blocking.index < 0 || math.Abs(blocking.value) < smallPivot):
			doubt = true
			continue
		case blocking.index < 0 && !r.primalFeasible():
			return Failed
		case blocking.index < 0:
			r.raySign, r.rayVariable = direction, q
			return Unbounded
		}

		position, pivot := blocking.index, blocking.value
		leaving := r.head[position]
		r.basics[position].weight = r.solveInverseRow(position)
		r.computePivotRow()
		r.computeProducts()
		place := placeOf(r.pivotRow, q)
		if updated && (place < 0 || math.Abs(r.pivotRow[place].value-pivot) > pivotAgreement*math.Abs(pivot)) {
			doubt = true
			continue
		}
		r.updateDevex(q, leaving, pivot)
		bound := r.upper[leaving]
		if direction*pivot > 0 {
			bound = r.lower[leaving]
		}
		r.exchange(q, position, pivot, bound)
		stalled++
		if step > r.tolerances.Primal {
			stalled = 0
		}
	}
}

// chooseEntering returns the variable whose reduced cost promises most, or -1 if the basis is dual feasible.
func (lp *LP) chooseEntering() int32 {
	best, bestScore := int32(-1), 0.0
	for j := range int32(len(lp.states)) {
		wrong := lp.finalDualInfeasibility(j)
		if wrong <= lp.tolerances.Dual {
			continue
		}
		if len(lp.devex) == 0 {
			lp.devex = filled(lp.devex, len(lp.states), 1)
		}
		if score := wrong * wrong / lp.devex[j]; score > bestScore {
			best, bestScore = j, score
		}
	}
	lp.space.work += int64(len(lp.states))
	return best
}

// primalRatioTest returns the largest element of the column among those that block first, by Harris' two passes, and the step to it.
// Its index is -1 if nothing blocks.
func (lp *LP) primalRatioTest(direction float64) (blocking entry, step float64) {
	limit := inf
	for _, e := range lp.column {
		b := &lp.basics[e.index]
		if rate := direction * e.value; rate > leastElement {
			limit = min(limit, (b.value-b.lower)/rate)
		} else if rate < -leastElement {
			limit = min(limit, (b.value-b.upper)/rate)
		}
	}
	blocking, step, limit = entry{index: -1}, inf, max(limit, 0)
	for _, e := range lp.column {
		j, rate := lp.head[e.index], direction*e.value
		bound := lp.lower[j]
		if rate < 0 {
			bound = lp.upper[j]
		}
		ratio := (lp.basics[e.index].value - bound) / rate
		if ratio <= limit && ratio < inf && math.Abs(rate) > max(math.Abs(blocking.value), leastElement) {
			blocking, step = e, ratio
		}
	}
	return blocking, step
}

func (lp *LP) updateDevex(q, leaving int32, pivot float64) {
	// Weights only grow, so the reference framework starts anew once they have grown this far.
	const largestWeight = 1e8
	weight := lp.devex[q] / (pivot * pivot)
	if weight > largestWeight {
		lp.devex = lp.devex[:0]
		return
	}
	for _, e := range lp.pivotRow {
		lp.devex[e.index] = max(lp.devex[e.index], weight*e.value*e.value)
	}
	lp.devex[leaving] = max(weight, 1)
}
