package simplex

import (
	"math"
	"slices"
)

// The changes in this file keep the basis, so that the next solve starts warm.

// SetBounds changes the bounds of a column.
func (lp *LP) SetBounds(j int32, lower, upper float64) {
	lower, upper = lower/lp.scale[j], upper/lp.scale[j]
	if lower == lp.lower[j] && upper == lp.upper[j] {
		return
	}
	lp.recordBounds(j)
	s, before := lp.states[j], lp.restingValue(j)
	lp.lower[j], lp.upper[j] = lower, upper
	if lower != upper {
		lp.price(j)
	}
	if lower > upper || lower == inf || upper == -inf {
		lp.fresh = false // Solve looks for crossed bounds before it rebuilds.
	}
	if s == inBasis {
		lp.bind(lp.position[j])
		return
	}
	if s == fixed {
		lp.recomputeReducedCost(j)
		if before == upper {
			lp.states[j] = atUpper
		}
	}
	lp.states[j] = lp.restingState(j)
	lp.move(j, lp.restingValue(j)-before)
	if lp.dualInfeasibility(j) > lp.tolerances.Dual {
		lp.needsPhase1 = true
	}
}

// SetCosts changes the cost of every column. No iterate may be saved.
func (lp *LP) SetCosts(costs []float64) {
	lp.mustHaveNoneSaved()
	lp.costScale = scaleCosts(costs, lp.scale)
	for j, cost := range costs {
		lp.cost[j] = cost * lp.scale[j] / lp.costScale
	}
	copy(lp.working, lp.cost)
	lp.shifted, lp.fresh = false, false
}

// AddRow appends a row, whose logical joins the basis. No column may be listed twice.
func (lp *LP) AddRow(index []int32, values []float64, lower, upper float64) {
	size := 0.0
	for p, j := range index {
		size = max(size, math.Abs(values[p])*lp.scale[j])
	}
	i, scale := int32(len(lp.rows)), powerOfTwo(size)
	// A row that was dropped from the end leaves its memory here.
	lp.rows = slices.Grow(lp.rows, 1)[:i+1]
	lp.rows[i] = slices.Grow(lp.rows[i][:0], len(index))
	lp.pricedIn = append(lp.pricedIn, 0)
	for p, j := range index {
		lp.insert(i, j, values[p]*lp.scale[j]/scale)
	}
	lp.addLogical(scale, lower, upper)
	lp.fresh, lp.resized = false, true
}

// AddColumn appends a column outside the basis. No row may be listed twice, and no iterate may be saved.
func (lp *LP) AddColumn(index []int32, values []float64, cost, lower, upper float64) {
	lp.mustHaveNoneSaved()
	n, size := int32(len(lp.cols)), 0.0
	for p, i := range index {
		size = max(size, math.Abs(values[p])/lp.scale[n+i])
	}
	scale := powerOfTwo(1 / size)
	lp.cols, lp.priced = append(lp.cols, make([]entry, 0, len(index))), append(lp.priced, true)
	for p, i := range index {
		lp.insert(i, n, values[p]*scale/lp.scale[n+i])
	}
	lp.addVariable(scale, cost, lower, upper)
	// The new variable moves in front of the logicals.
	for _, list := range [][]float64{lp.scale, lp.cost, lp.working, lp.reduced, lp.lower, lp.upper} {
		rotate(list[n:])
	}
	rotate(lp.states[n:])
	rotate(lp.position[n:])
	for position, j := range lp.head {
		lp.head[position] += oneIf(j >= n)
	}
	lp.fresh, lp.resized = false, true
}

// rotate moves the last item to the front.
func rotate[T any](items []T) {
	last := items[len(items)-1]
	copy(items[1:], items)
	items[0] = last
}

// Drop removes the columns and rows for which the functions say so. Either may be nil. The others keep their order.
// The basis stays as it was if the rows' logicals are in it and the columns are not. No iterate may be saved.
func (lp *LP) Drop(column, row func(int) bool) {
	lp.mustHaveNoneSaved()
	newCol, n := renumbering(len(lp.cols), column)
	newRow, _ := renumbering(len(lp.rows), row)
	newVariable := slices.Clone(newCol)
	for _, i := range newRow {
		newVariable = append(newVariable, i+n*oneIf(i >= 0))
	}
	lp.renumber(newRow, newCol)
	for _, list := range []*[]float64{&lp.scale, &lp.cost, &lp.working, &lp.reduced, &lp.lower, &lp.upper} {
		*list = compact(*list, newVariable)
	}
	lp.states, lp.position = compact(lp.states, newVariable), compact(lp.position, newVariable)
	for position, j := range lp.head {
		lp.head[position] = newVariable[j]
	}
	lp.basics = compact(lp.basics, lp.head)
	lp.head = slices.DeleteFunc(lp.head, func(j int32) bool { return j < 0 })
	lp.completeBasis()
	lp.fresh, lp.resized = false, true
}

func renumbering(count int, dropped func(int) bool) (newIndex []int32, kept int32) {
	newIndex = filled(newIndex, count, -1)
	for i := range count {
		if dropped == nil || !dropped(i) {
			newIndex[i] = kept
			kept++
		}
	}
	return newIndex, kept
}
