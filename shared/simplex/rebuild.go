package simplex

import "math"

// rebuild factorises the basis, and computes the values and the reduced costs anew.
func (lp *LP) rebuild() {
	if lp.resized {
		lp.fitScratch()
	}
	lp.refactorise()
	lp.computeDuals()
	lp.computeValues()
	lp.fresh = true
}

// refactorise replaces dependent columns by logicals until the basis is regular.
func (lp *LP) refactorise() {
	lp.releaseFactor(lp.factor)
	lp.factor = lp.takeFactor()
	f := lp.factor
	for !lp.factoriser.factorise(f, lp.cols, lp.head, lp.tolerances.Pivot) {
		row := 0
		for position, j := range lp.head {
			if f.slot[position] >= 0 {
				continue
			}
			for f.slotOfRow[row] >= 0 {
				row++
			}
			logical := int32(len(lp.cols) + row)
			row++
			lp.states[j] = lp.restingState(j)
			lp.states[logical], lp.position[logical] = inBasis, int32(position)
			lp.head[position], lp.basics[position].weight = logical, 1
		}
		lp.needsPhase1 = true
	}
	lp.space.work += f.cost
	// The values and the reduced costs that follow belong to the price of a factorisation.
	f.cost += int64(lp.allEntries/2 + lp.pricedEntries + 6*len(lp.states))
}

// computeValues solves for the basic values, and adds up the objective.
func (lp *LP) computeValues() {
	lp.moves, lp.objective = lp.moves[:0], 0
	for j, s := range lp.states {
		if s == inBasis {
			continue
		}
		if value := lp.restingValue(int32(j)); value != 0 {
			lp.addColumnTo(int32(j), -value)
			lp.objective += lp.working[j] * value
		}
	}
	lp.space.forwardLower(lp.factor)
	lp.space.forwardUpper(lp.factor, true)
	clear(lp.infeasible)
	for position, j := range lp.head {
		value := lp.space.x[lp.factor.slot[position]]
		lp.basics[position].value = value
		lp.bind(int32(position))
		lp.objective += lp.working[j] * value
	}
	lp.space.discard(true)
	lp.space.work += int64(2 * len(lp.states))
}

// computeDuals solves for the duals of the working costs, and derives the reduced costs.
func (lp *LP) computeDuals() {
	for position, j := range lp.head {
		if cost := lp.working[j]; cost != 0 {
			lp.space.addPosition(lp.factor, int32(position), cost)
		}
	}
	lp.space.backwardUpper(lp.factor)
	duals := lp.space.finishBackward(lp.factor, lp.change)
	copy(lp.reduced, lp.working)
	work := len(lp.states)
	for _, e := range duals {
		line := lp.rows[e.index][:lp.pricedIn[e.index]]
		subtract(lp.reduced, e.value, line)
		lp.reduced[len(lp.cols)+int(e.index)] -= e.value
		work += len(line)
	}
	for _, j := range lp.head {
		lp.reduced[j] = 0
	}
	lp.space.work += int64(work)
}

// workingDual is a row's scaled dual under the working costs.
func (lp *LP) workingDual(i int32) float64 {
	j := int32(len(lp.cols)) + i
	return lp.working[j] - lp.reduced[j]
}

// recomputeReducedCost brings the reduced cost of a fixed column up to date.
func (lp *LP) recomputeReducedCost(j int32) {
	reduced := lp.working[j]
	for _, e := range lp.cols[j] {
		reduced -= e.value * lp.workingDual(e.index)
	}
	lp.reduced[j] = reduced
}

// move notes that a variable outside the basis changes its value.
func (lp *LP) move(j int32, step float64) {
	if step != 0 {
		lp.moves = append(lp.moves, entry{index: j, value: step})
		lp.objective += lp.reduced[j] * step
	}
}

// flip sends a boxed variable to its other bound.
func (lp *LP) flip(j int32) {
	lp.move(j, float64(lp.states[j])*(lp.upper[j]-lp.lower[j]))
	lp.states[j] = -lp.states[j]
}

// followMoves lets the basic values follow the moves.
func (lp *LP) followMoves() {
	if len(lp.moves) == 0 {
		return
	}
	for _, move := range lp.moves {
		lp.addColumnTo(move.index, move.value)
	}
	lp.moves = lp.moves[:0]
	lp.space.forwardLower(lp.factor)
	lp.change = lp.space.finishForward(lp.factor, &lp.changeDensity, lp.change)
	lp.stepBasics(1, lp.change)
}

// stepBasics takes a multiple of a column of the tableau from the basic values.
func (lp *LP) stepBasics(step float64, column []entry) {
	basics, infeasible := lp.basics, lp.infeasible
	for _, e := range column {
		b := at(basics, e.index)
		value := b.value - step*e.value
		b.value = value
		infeasible.set(e.index, oneIf(value < b.lower)|oneIf(value > b.upper))
	}
	lp.space.work += int64(2 * len(column))
}

// shift changes the working cost of a variable outside the basis.
func (lp *LP) shift(j int32, by float64) {
	lp.working[j] += by
	lp.reduced[j] += by
	lp.objective += by * lp.restingValue(j)
	lp.shifted = true
}

// perturb moves the reduced costs away from zero by small random amounts, which ends the ties that make the dual simplex stall.
func (lp *LP) perturb() {
	// The perturbation must stand well clear of the tolerance, or the ratio test would see the same ties.
	const tolerances = 25
	size := tolerances * lp.tolerances.Dual
	for j, s := range lp.states {
		if s == atLower || s == atUpper {
			lp.shift(int32(j), float64(s)*size*(1+math.Abs(lp.cost[j]))*(1+lp.random.Float64()))
		}
	}
	lp.space.work += int64(4 * len(lp.states))
}

// unshift goes back to the true costs.
func (lp *LP) unshift() {
	copy(lp.working, lp.cost)
	lp.shifted = false
	lp.computeDuals()
	lp.objective = 0
	for j, cost := range lp.cost {
		if cost != 0 {
			lp.objective += cost * lp.scaledValue(int32(j))
		}
	}
}

// flipToDualFeasibility flips the boxed variables whose reduced cost has the wrong sign. It returns the largest wrong sign among
// the others, and shifts their costs to mend it if asked to.
func (lp *LP) flipToDualFeasibility(shift bool) (worst float64) {
	for j := range int32(len(lp.states)) {
		wrong := lp.dualInfeasibility(j)
		switch {
		case wrong <= lp.tolerances.Dual:
		case lp.upper[j]-lp.lower[j] < inf:
			lp.flip(j)
		default:
			worst = max(worst, wrong)
			if shift {
				lp.shift(j, -lp.reduced[j])
			}
		}
	}
	lp.followMoves()
	return worst
}
