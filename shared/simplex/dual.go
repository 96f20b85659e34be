package simplex

import "math"

const (
	// stallingSteps is the number of steps without progress, in one solve, after which the costs are perturbed.
	stallingSteps = 30
	// cyclingSteps is the number of such steps in a row after which they are perturbed once more.
	cyclingSteps = 2000
	// leastWeight keeps an updated steepest edge weight positive.
	leastWeight = 1e-4
	// weightError is the factor by which a weight may prove too small before the choice of its row is made again.
	weightError = 4
	// pivotAgreement is the relative difference allowed between a pivot from its row and from its column.
	pivotAgreement = 1e-7
	// smallPivot is the size of a pivot that only a new factorisation can tell from rounding.
	smallPivot = 1e-6
	// maxTroubles is how many unsound pivots a solve may meet.
	maxTroubles = 50
)

// dual runs the dual simplex from a dual feasible basis. It fails with needsPhase1 set if it had to repair the basis.
func (r *run) dual(cutoff float64) Status {
	stalled, inARow, doubt := 0, 0, false
	for {
		if doubt || r.factor.worn(0) {
			doubt = false
			r.rebuild()
			if r.needsPhase1 {
				return Failed
			}
			r.flipToDualFeasibility(true)
		}
		if r.objective > cutoff {
			return Cutoff
		}
		leaving := r.chooseLeaving()
		if leaving < 0 {
			return Optimal
		}
		if r.interrupted() {
			return Interrupted
		}
		if !r.computeInverseRow(leaving) {
			continue
		}
		if !r.inPhase1 {
			r.shedFixed()
		}
		r.computePivotRow()

		// sign is +1 if the leaving variable is above its upper bound.
		b, sign, bound := &r.basics[leaving], 1.0, r.upper[r.head[leaving]]
		if b.value < b.lower {
			sign, bound = -1, r.lower[r.head[leaving]]
		}
		excess := max(b.value-b.upper, b.lower-b.value)
		entering, flips := r.ratioTest(sign, excess)
		updated := len(r.factor.updates) > 0
		if entering.variable < 0 {
			if !updated || r.rowIsAccurate(excess) {
				r.raySign = sign
				return Infeasible
			}
			doubt = true
			continue
		}

		q := entering.variable
		rowPivot := sign * float64(entering.direction) * entering.size
		pivot := r.computeColumnAndProducts(q, leaving)
		disagree := math.Abs(pivot-rowPivot) > pivotAgreement*math.Abs(pivot)
		if updated && (disagree || entering.size < smallPivot) {
			doubt = true
			continue
		}
		if disagree && !r.bearWith(pivot, rowPivot) {
			if r.troubles > maxTroubles {
				return Failed
			}
			// A large weight lets the other rows go first.
			const penalty = 1e6
			b.weight *= penalty
			continue
		}

		if entering.slack < 0 {
			r.shift(q, -r.reduced[q])
		}
		for _, c := range flips {
			r.flip(c.variable)
		}
		r.followMoves()
		r.exchange(q, leaving, pivot, bound)

		if entering.slack > r.tolerances.Dual {
			inARow = 0
			continue
		}
		stalled++
		inARow++
		if !r.perturbed && stalled >= stallingSteps || inARow >= cyclingSteps {
			r.perturb()
			r.perturbed, inARow = true, 0
		}
	}
}

// bearWith counts a pivot on which row and column disagree even with a new factor, and reports whether it will do all the same.
func (r *run) bearWith(pivot, rowPivot float64) bool {
	const roughAgreement = 1e-3
	r.tolerances.Pivot = max(r.tolerances.Pivot, Strict.Pivot)
	if math.Abs(pivot-rowPivot) <= roughAgreement*math.Abs(pivot) {
		return true
	}
	r.troubles++
	return false
}

// chooseLeaving returns the position whose infeasibility is steepest, or -1 if there is none.
func (lp *LP) chooseLeaving() int32 {
	best, bestScore, basics, seen := int32(-1), 0.0, lp.basics, 0
	for word, set := range lp.infeasible {
		for ; set != 0; set &= set - 1 {
			position := lowest(word, set)
			b := at(basics, position)
			seen++
			excess := max(b.lower-b.value, b.value-b.upper)
			if excess*excess > bestScore*b.weight || best < 0 {
				best, bestScore = position, excess*excess/b.weight
			}
		}
	}
	lp.space.work += int64(2*seen + len(lp.infeasible))
	return best
}

// solveInverseRow computes a position's row of the basis' inverse, and returns its squared norm.
func (lp *LP) solveInverseRow(position int32) (weight float64) {
	lp.space.addPosition(lp.factor, position, 1)
	lp.space.backwardUpper(lp.factor)
	lp.partialRow = lp.space.peek(lp.partialRow)
	lp.inverseRow = lp.space.finishBackward(lp.factor, lp.inverseRow)
	for _, e := range lp.inverseRow {
		weight += e.value * e.value
	}
	return weight
}

// computeInverseRow is solveInverseRow, and corrects the position's weight. It reports whether the choice of the row stands.
func (lp *LP) computeInverseRow(position int32) bool {
	b := &lp.basics[position]
	believed := b.weight
	b.weight = lp.solveInverseRow(position)
	return !(b.weight > weightError*believed)
}

// computeSpike leaves a variable's column in the workspace, half solved, and lists it.
func (lp *LP) computeSpike(j int32) {
	lp.addColumnTo(j, 1)
	lp.space.forwardLower(lp.factor)
	lp.spike = lp.space.peek(lp.spike)
}

// computeColumn computes a variable's column of the tableau.
func (lp *LP) computeColumn(j int32) {
	lp.computeSpike(j)
	lp.column = lp.space.finishForward(lp.factor, &lp.columnDensity, lp.column)
}

// computeProducts solves for inverseRow, as the steepest edge recurrence needs.
func (lp *LP) computeProducts() {
	f, dense := lp.factor, lp.weightDensity.dense()
	lp.space.addRows(f, 1, lp.inverseRow)
	lp.space.forwardLower(f)
	// Each nonzero in a column's slot makes about one more in a logical's.
	lp.weightDensity.note(2*lp.space.forwardUpper(f, dense), f.size)
	for p, e := range lp.column {
		lp.products[p] = *at(lp.space.x, *at(f.slot, e.index))
	}
	lp.space.discard(dense)
}

// computeColumnAndProducts does both, in one sweep if they are dense, and returns the column's element at a position.
func (lp *LP) computeColumnAndProducts(j, position int32) (element float64) {
	f, space := lp.factor, &lp.space
	if lp.columnDensity+lp.weightDensity < sweepShare {
		lp.computeColumn(j)
		lp.computeProducts()
		if place := placeOf(lp.column, position); place >= 0 {
			element = lp.column[place].value
		}
		return element
	}
	lp.computeSpike(j)
	space.moveToLane(0)
	space.addRows(f, 1, lp.inverseRow)
	space.forwardLower(f)
	space.moveToLane(1)
	space.sweepUpper(f)
	slot := f.slot[position]
	element = space.pairs[slot][0] * f.inverse[slot]
	var products int
	lp.column, products = space.takePairs(f, lp.column, lp.products)
	lp.columnDensity.note(len(lp.column), f.size)
	lp.weightDensity.note(products, f.size)
	return element
}

// rowIsAccurate reports whether inverseRow and the matrix confirm the leaving value, to within half of its infeasibility.
func (lp *LP) rowIsAccurate(excess float64) bool {
	residual, n := 0.0, int32(len(lp.cols))
	for _, e := range lp.inverseRow {
		activity := lp.scaledValue(n + e.index)
		for _, a := range lp.rows[e.index] {
			activity += a.value * lp.scaledValue(a.index)
		}
		residual += e.value * activity
		lp.space.work += int64(2 * len(lp.rows[e.index]))
	}
	return math.Abs(residual) < excess/2
}

// exchange makes the pivot: variable q takes the given position, whose variable comes to rest at bound.
// It needs the inverse row, the pivot row, the column and the products.
func (lp *LP) exchange(q, position int32, pivot, bound float64) {
	leaving, b := lp.head[position], &lp.basics[position]
	step := (b.value - bound) / pivot
	value := lp.restingValue(q) + step
	lp.objective += lp.reduced[q] * step
	lp.updateBasics(position, step, pivot)

	dualStep := lp.reduced[q] / pivot
	if dualStep != 0 {
		subtract(lp.reduced, dualStep, lp.pivotRow)
	}
	lp.reduced[q], lp.reduced[leaving] = 0, -dualStep

	switch {
	case lp.lower[leaving] == lp.upper[leaving]:
		lp.states[leaving] = fixed
	case bound == lp.lower[leaving]:
		lp.states[leaving] = atLower
	default:
		lp.states[leaving] = atUpper
	}
	lp.states[q], lp.position[q], lp.head[position] = inBasis, position, q
	b.value = value
	lp.bind(position)
	lp.factor.replace(position, lp.spike, lp.partialRow, pivot)
	lp.iterations++
	// An iteration's bookkeeping costs about as much as this many entries.
	const perIteration = 300
	lp.space.work += perIteration
}

// updateBasics takes a step along the column, and applies the steepest edge recurrence.
func (lp *LP) updateBasics(position int32, step, pivot float64) {
	weight, twice := lp.basics[position].weight/(pivot*pivot), 2/pivot
	basics, infeasible, products := lp.basics, lp.infeasible, lp.products[:len(lp.column)]
	for p, e := range lp.column {
		b := at(basics, e.index)
		value, updated := b.value-step*e.value, b.weight+e.value*(e.value*weight-twice*products[p])
		if !(updated > leastWeight) {
			updated = leastWeight
		}
		b.value, b.weight = value, updated
		infeasible.set(e.index, oneIf(value < b.lower)|oneIf(value > b.upper))
	}
	basics[position].weight = max(weight, leastWeight)
	lp.space.work += int64(4*len(lp.column) + 4*len(lp.inverseRow))
}
