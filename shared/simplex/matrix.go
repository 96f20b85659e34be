package simplex

import (
	"github.com/coppice-solver/coppice/shared/model"
)

// matrix is the scaled A, by columns and by rows.
//
// Deep in a tree most columns are fixed, and no pivot row needs them. So each row keeps the entries of its priced columns
// at its front. Every column that is not fixed is priced. Fixed ones are shed once they have cost more than shedding does.
type matrix struct {
	cols, rows [][]entry
	// pricedIn is the number of entries at the front of each row.
	pricedIn []int32
	priced   []bool
	// pricedEntries counts the entries of priced columns, and allEntries those of all.
	pricedEntries, allEntries int
	// pricingWork is the work of the pivot rows since the last look for columns to shed.
	pricingWork int
}

func (a *matrix) load(m *model.Model, colScale, rowScale []float64) {
	counts := make([]int, m.NumRows())
	for _, i := range m.Index {
		counts[i]++
	}
	byCols, byRows := make([]entry, len(m.Index)), make([]entry, len(m.Index))
	a.cols, a.rows = make([][]entry, m.NumCols()), make([][]entry, m.NumRows())
	a.pricedIn, a.priced = make([]int32, m.NumRows()), filled(a.priced, m.NumCols(), true)
	for i, count := range counts {
		a.rows[i], byRows = byRows[:0:count], byRows[count:]
	}
	for j := range a.cols {
		index, values := m.Line(j)
		a.cols[j], byCols = byCols[:0:len(index)], byCols[len(index):]
		for p, i := range index {
			a.insert(i, int32(j), values[p]*colScale[j]/rowScale[i])
		}
	}
}

// insert adds an entry at the end of its column.
func (a *matrix) insert(i, j int32, value float64) {
	place := int32(len(a.rows[i]))
	a.rows[i] = append(a.rows[i], entry{index: j, twin: int32(len(a.cols[j])), value: value})
	a.cols[j] = append(a.cols[j], entry{index: i, twin: place, value: value})
	a.allEntries++
	if a.priced[j] {
		a.swapInRow(i, place, a.pricedIn[i])
		a.pricedIn[i]++
		a.pricedEntries++
	}
}

func (a *matrix) swapInRow(i, p, q int32) {
	row := a.rows[i]
	row[p], row[q] = row[q], row[p]
	a.cols[row[p].index][row[p].twin].twin = p
	a.cols[row[q].index][row[q].twin].twin = q
}

func (a *matrix) price(j int32) {
	if a.priced[j] {
		return
	}
	a.priced[j] = true
	a.pricedEntries += len(a.cols[j])
	for _, e := range a.cols[j] {
		a.swapInRow(e.index, e.twin, a.pricedIn[e.index])
		a.pricedIn[e.index]++
	}
}

func (a *matrix) shed(j int32) {
	a.priced[j] = false
	a.pricedEntries -= len(a.cols[j])
	for _, e := range a.cols[j] {
		a.pricedIn[e.index]--
		a.swapInRow(e.index, e.twin, a.pricedIn[e.index])
	}
}

// dropLastRow removes the last row, whose entries are the last of their columns.
func (a *matrix) dropLastRow() {
	last := len(a.rows) - 1
	for _, e := range a.rows[last] {
		a.cols[e.index] = a.cols[e.index][:e.twin]
	}
	a.allEntries -= len(a.rows[last])
	a.pricedEntries -= int(a.pricedIn[last])
	a.rows, a.pricedIn = a.rows[:last], a.pricedIn[:last]
}

// renumber gives rows and columns new indices, which keep their order, and drops those with the index -1.
func (a *matrix) renumber(newRow, newCol []int32) {
	a.rows, a.pricedIn = compact(a.rows, newRow), compact(a.pricedIn, newRow)
	a.cols, a.priced = compact(a.cols, newCol), compact(a.priced, newCol)
	for i := range a.rows {
		a.rows[i], a.pricedIn[i] = a.rows[i][:0], 0
	}
	a.pricedEntries, a.allEntries = 0, 0
	for j, col := range a.cols {
		// Each entry is read before insert writes over it.
		a.cols[j] = col[:0]
		for _, e := range col {
			if i := newRow[e.index]; i >= 0 {
				a.insert(i, int32(j), e.value)
			}
		}
	}
}

// compact drops the items whose new index is -1.
func compact[T any](items []T, newIndex []int32) []T {
	kept := items[:0]
	for i, item := range items {
		if newIndex[i] >= 0 {
			kept = append(kept, item)
		}
	}
	clear(items[len(kept):])
	return kept
}

// shedFixed takes the fixed columns out of the pivot rows, if that is due.
func (lp *LP) shedFixed() {
	// Shedding an entry and pricing it again cost about as much as this many uses of it in a pivot row.
	const usesPerShedding = 12
	if lp.pricingWork < usesPerShedding*lp.pricedEntries+len(lp.cols) {
		return
	}
	lp.pricingWork = 0
	for j, priced := range lp.priced {
		if priced && lp.states[j] == fixed {
			lp.shed(int32(j))
		}
	}
}

// computePivotRow multiplies inverseRow by the matrix. It lists the logicals outside the basis and the movable columns.
func (lp *LP) computePivotRow() {
	n, work := int32(len(lp.cols)), 0
	for _, e := range lp.inverseRow {
		work += int(*at(lp.pricedIn, e.index))
	}
	sums, states, row, count := lp.sums, lp.states, lp.pivotRow, int32(0)
	// With this many products for each column, most sums are used, and marking them costs more than it saves.
	const denseProducts = 1
	if work > denseProducts*int(n) {
		for _, e := range lp.inverseRow {
			subtract(sums, -e.value, (*at(lp.rows, e.index))[:*at(lp.pricedIn, e.index)])
		}
		for j := range n {
			value := *at(sums, j)
			*at(row, count) = entry{index: j, value: value}
			count += oneIf(significant(value)) & int32(*at(states, j))
		}
		clear(sums[:n])
	} else {
		for _, e := range lp.inverseRow {
			subtractMarking(sums, lp.summed, -e.value, (*at(lp.rows, e.index))[:*at(lp.pricedIn, e.index)])
		}
		for word, set := range lp.summed {
			for ; set != 0; set &= set - 1 {
				j := lowest(word, set)
				value := *at(sums, j)
				*at(sums, j) = 0
				*at(row, count) = entry{index: j, value: value}
				count += oneIf(significant(value)) & int32(*at(states, j))
			}
		}
		clear(lp.summed)
	}
	for _, e := range lp.inverseRow {
		*at(row, count) = entry{index: n + e.index, value: e.value}
		count += oneIf(*at(states, n+e.index) != inBasis)
	}
	lp.pivotRow = row[:count]
	lp.pricingWork += work
	lp.space.work += int64(work + 4*int(count) + len(lp.summed))
}

// addColumnTo adds a multiple of a variable's column to the workspace.
func (lp *LP) addColumnTo(j int32, multiple float64) {
	if n := int32(len(lp.cols)); j >= n {
		lp.space.add(lp.factor.slotOfRow[j-n], multiple)
	} else {
		lp.space.addRows(lp.factor, multiple, lp.cols[j])
	}
}
