package simplex

import "math"

// leastPivot is the size below which an element is no pivot, so that its column counts as dependent.
const leastPivot = 1e-10

// factoriser makes factors. It pivots on logicals, then on column and row singletons, which change no value, and leaves
// the rest to the kernel. It keeps its memory from one basis to the next.
type factoriser struct {
	f       *factor
	columns [][]entry
	head    []int32
	// pivots is the number of slots given out.
	pivots int32
	// colCount and rowCount are the nonzeros in the active submatrix, by basis position and by row.
	colCount, rowCount []int32
	// rowStart and rowCols are the pattern, by rows, of what the logicals leave.
	rowStart, rowCols []int32
	stack             []int32
	kernel            kernel
}

// factorise fills f with the factor of a basis, in which variables from len(columns) on are logicals. It reports whether the basis
// is regular. If not, the positions without a slot are dependent, and as many rows have no slot.
func (z *factoriser) factorise(f *factor, columns [][]entry, head []int32, threshold float64) bool {
	m, n := len(head), int32(len(columns))
	z.f, z.columns, z.head, z.pivots = f, columns, head, 0
	f.size, f.updates = int32(m), f.updates[:0]
	f.slotOfRow, f.slot = filled(f.slotOfRow, m, -1), filled(f.slot, m, -1)
	f.rowOfSlot = resized(f.rowOfSlot, m)
	f.position, f.inverse = resized(f.position, m+maxUpdates)[:m], resized(f.inverse, m+maxUpdates)[:m]
	f.lower.reset()
	f.etas.reset()
	for position, j := range head {
		if j >= n {
			z.pivot(j-n, int32(position), 1)
		}
	}
	f.logicals = z.pivots
	z.findPattern()
	z.pivotColumnSingletons()
	z.pivotRowSingletons()
	singletons := z.pivots
	z.kernel.eliminate(z, threshold)
	if z.pivots < f.size {
		return false
	}
	z.assemble(singletons)
	return true
}

// pivot gives out the next slot. Its column of L is what has been pushed since the last.
func (z *factoriser) pivot(row, position int32, value float64) {
	f, k := z.f, z.pivots
	f.slotOfRow[row], f.rowOfSlot[k] = k, row
	f.slot[position], f.position[k] = k, position
	f.inverse[k] = 1 / value
	f.lower.close()
	z.pivots++
}

func (z *factoriser) column(position int32) []entry { return z.columns[z.head[position]] }

func (z *factoriser) findPattern() {
	f, m := z.f, len(z.head)
	z.colCount, z.rowCount = zeroed(z.colCount, m), zeroed(z.rowCount, m)
	slotOfRow, rowCount, total := f.slotOfRow, z.rowCount, int32(0)
	for position := range f.size {
		if f.slot[position] >= 0 {
			continue
		}
		count := int32(0)
		for _, e := range z.column(position) {
			active := oneIf(*at(slotOfRow, e.index) < 0)
			count += active
			*at(rowCount, e.index) += active
		}
		z.colCount[position] = count
		total += count
	}
	// Each start begins at its row's end, and filling moves it down.
	z.rowStart, z.rowCols = resized(z.rowStart, m+1), resized(z.rowCols, int(total))
	end := int32(0)
	for row, count := range rowCount {
		end += count
		z.rowStart[row] = end
	}
	z.rowStart[m] = end
	for position := range f.size {
		if f.slot[position] >= 0 {
			continue
		}
		for _, e := range z.column(position) {
			if *at(slotOfRow, e.index) < 0 {
				next := at(z.rowStart, e.index)
				*next--
				*at(z.rowCols, *next) = position
			}
		}
	}
}

func (z *factoriser) pattern(row int32) []int32 { return z.rowCols[z.rowStart[row]:z.rowStart[row+1]] }

// findSingletons fills the stack with the indices whose count is one and that have no slot.
func (z *factoriser) findSingletons(counts, slots []int32) {
	z.stack = z.stack[:0]
	for i, count := range counts {
		if count == 1 && slots[i] < 0 {
			z.stack = append(z.stack, int32(i))
		}
	}
}

func (z *factoriser) popSingleton() int32 {
	last := z.stack[len(z.stack)-1]
	z.stack = z.stack[:len(z.stack)-1]
	return last
}

func (z *factoriser) pivotColumnSingletons() {
	f := z.f
	z.findSingletons(z.colCount, f.slot)
	for len(z.stack) > 0 {
		position := z.popSingleton()
		for _, e := range z.column(position) {
			if f.slotOfRow[e.index] >= 0 || math.Abs(e.value) < leastPivot {
				continue
			}
			z.pivot(e.index, position, e.value)
			for _, other := range z.pattern(e.index) {
				z.colCount[other]--
				if z.colCount[other] == 1 {
					z.stack = append(z.stack, other)
				}
			}
			break
		}
	}
}

func (z *factoriser) pivotRowSingletons() {
	f := z.f
	z.findSingletons(z.rowCount, f.slotOfRow)
	for len(z.stack) > 0 {
		row := z.popSingleton()
		for _, position := range z.pattern(row) {
			if f.slot[position] < 0 {
				z.pivotRowSingleton(row, position)
				break
			}
		}
	}
}

func (z *factoriser) pivotRowSingleton(row, position int32) {
	f, column, pivot := z.f, z.column(position), 0.0
	for _, e := range column {
		if e.index == row {
			pivot = e.value
			break
		}
	}
	if math.Abs(pivot) < leastPivot {
		return
	}
	for _, e := range column {
		if f.slotOfRow[e.index] >= 0 || e.index == row {
			continue
		}
		f.lower.push(e.index, e.value/pivot)
		z.rowCount[e.index]--
		if z.rowCount[e.index] == 1 {
			z.stack = append(z.stack, e.index)
		}
	}
	z.pivot(row, position, pivot)
}

// assemble puts L and U into slots, by columns and by rows. The first singletons slots were pivoted before the kernel.
func (z *factoriser) assemble(singletons int32) {
	f := z.f
	for p := range f.lower.entries {
		e := &f.lower.entries[p]
		e.index = f.slotOfRow[e.index]
	}
	f.upper.reset()
	f.upper.start = zeroed(f.upper.start, int(f.logicals)+1)
	for k := f.logicals; k < f.size; k++ {
		position, unchanged := f.position[k], min(k, singletons)
		for _, e := range z.column(position) {
			if slot := *at(f.slotOfRow, e.index); slot < unchanged {
				f.upper.push(slot, e.value)
			}
		}
		if k >= singletons {
			f.upper.entries = append(f.upper.entries, z.kernel.upperOf(position)...)
		}
		f.upper.close()
		line := f.upper.line(k)
		for p := range line {
			line[p].twin = k
			line[p].value *= f.inverse[k]
		}
	}
	f.dead = zeroed(f.dead, words(int(f.size)+maxUpdates))
	f.lowerByRows.transpose(&f.lower)
	f.upperByRows.transpose(&f.upper)
	f.hasLower, f.hasLowerRow = zeroed(f.hasLower, words(int(f.size))), zeroed(f.hasLowerRow, words(int(f.size)))
	for k := f.logicals; k < f.size; k++ {
		if f.lower.start[k] < f.lower.start[k+1] {
			f.hasLower.add(k)
		}
		if f.lowerByRows.start[k] < f.lowerByRows.start[k+1] {
			f.hasLowerRow.add(k)
		}
	}
	// These weights put the steps above into the unit of a solve's work, a multiplication and an addition.
	const perRow, perEntry = 25, 12
	f.cost = perRow*int64(f.size) + perEntry*int64(len(f.lower.entries)+len(f.upper.entries)) + z.kernel.work
}
