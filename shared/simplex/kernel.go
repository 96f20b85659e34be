package simplex

import (
	"math"
	"slices"
)

const (
	// markowitzLines is how many rows and columns with an acceptable pivot the search looks at (Zlatev, 1980).
	markowitzLines = 4
	// denseKernelShare is the share of nonzeros from which the rest of the kernel is eliminated as a dense matrix.
	denseKernelShare = 0.35
)

// kernel eliminates what has no singletons, by Markowitz' rule with threshold pivoting (Suhl and Suhl, 1990).
// It numbers its rows and columns from zero.
type kernel struct {
	z         *factoriser
	threshold float64
	// rowName and colName are the rows and basis positions, and localRow and localCol their inverses.
	rowName, colName, localRow, localCol []int32
	// cols holds the active submatrix, and rows its pattern. upper has the finished entries of each column, by slot.
	cols, upper [][]entry
	rows        [][]int32
	// largest caches the largest size in each column, and is negative where that is unknown.
	largest                  []float64
	colsByCount, rowsByCount buckets
	nonzeros                 int
	// multiplier is the column of L in hand, by row, and seen the last column in which each of those rows had an entry.
	multiplier []float64
	seen       []int32
	dense      []float64
	denseRows  []int32
	denseCols  []int32
	work       int64
}

// buckets keeps items in doubly linked lists, by their count.
type buckets struct{ first, next, previous []int32 }

func (b *buckets) reset(size int) {
	b.first, b.next, b.previous = filled(b.first, size+1, -1), resized(b.next, size), resized(b.previous, size)
}

func (b *buckets) insert(item int32, count int) {
	next := b.first[count]
	b.first[count], b.next[item], b.previous[item] = item, next, -1
	if next >= 0 {
		b.previous[next] = item
	}
}

func (b *buckets) remove(item int32, count int) {
	next, previous := b.next[item], b.previous[item]
	if previous >= 0 {
		b.next[previous] = next
	} else {
		b.first[count] = next
	}
	if next >= 0 {
		b.previous[next] = previous
	}
}

func (k *kernel) upperOf(position int32) []entry { return k.upper[k.localCol[position]] }

// eliminate pivots until nothing is left, or nothing that can be a pivot.
func (k *kernel) eliminate(z *factoriser, threshold float64) {
	k.z, k.threshold, k.work = z, threshold, 0
	for left := k.load(); left > 0; left-- {
		if float64(k.nonzeros) > denseKernelShare*float64(left)*float64(left) {
			k.eliminateDense()
			return
		}
		row, col := k.choosePivot(left)
		if row < 0 {
			return
		}
		k.pivot(row, col)
	}
}

// emptied returns so many empty lists, which keep the memory that they had.
func emptied[T any](lists [][]T, count int) [][]T {
	lists = slices.Grow(lists[:cap(lists)], max(0, count-cap(lists)))[:count]
	for i := range lists {
		lists[i] = lists[i][:0]
	}
	return lists
}

// load copies the active submatrix, and returns its size.
func (k *kernel) load() int {
	f := k.z.f
	size := int(f.size - k.z.pivots)
	if size == 0 {
		return 0
	}
	k.rowName, k.colName = k.rowName[:0], k.colName[:0]
	k.localRow, k.localCol = resized(k.localRow, int(f.size)), resized(k.localCol, int(f.size))
	for i := range f.size {
		if f.slotOfRow[i] < 0 {
			k.localRow[i] = int32(len(k.rowName))
			k.rowName = append(k.rowName, i)
		}
		if f.slot[i] < 0 {
			k.localCol[i] = int32(len(k.colName))
			k.colName = append(k.colName, i)
		}
	}
	k.cols, k.upper, k.rows = emptied(k.cols, size), emptied(k.upper, size), emptied(k.rows, size)
	k.largest, k.multiplier, k.seen = filled(k.largest, size, -1), zeroed(k.multiplier, size), filled(k.seen, size, -1)
	k.colsByCount.reset(size)
	k.rowsByCount.reset(size)
	k.nonzeros = 0
	for col, position := range k.colName {
		for _, e := range k.z.column(position) {
			if f.slotOfRow[e.index] < 0 {
				row := k.localRow[e.index]
				k.cols[col] = append(k.cols[col], entry{index: row, value: e.value})
				k.rows[row] = append(k.rows[row], int32(col))
			}
		}
		k.colsByCount.insert(int32(col), len(k.cols[col]))
		k.nonzeros += len(k.cols[col])
	}
	for row, cols := range k.rows {
		k.rowsByCount.insert(int32(row), len(cols))
	}
	return size
}

// least is the least size of a stable pivot in a column.
func (k *kernel) least(col int32) float64 {
	if k.largest[col] < 0 {
		largest := 0.0
		for _, e := range k.cols[col] {
			if size := math.Abs(e.value); size > largest {
				largest = size
			}
		}
		k.largest[col] = largest
	}
	return max(k.threshold*k.largest[col], leastPivot)
}

func placeOf(line []entry, index int32) int {
	for p := range line {
		if line[p].index == index {
			return p
		}
	}
	return -1
}

// choosePivot returns a stable pivot that promises little fill, or -1.
func (k *kernel) choosePivot(left int) (bestRow, bestCol int32) {
	bestRow, bestCol = -1, -1
	bestFill, looked := math.MaxInt, 0
	for count := 1; count <= left; count++ {
		for col := k.colsByCount.first[count]; col >= 0; col = k.colsByCount.next[col] {
			least := k.least(col)
			for _, e := range k.cols[col] {
				if fill := (count - 1) * (len(k.rows[e.index]) - 1); fill < bestFill && math.Abs(e.value) >= least {
					bestRow, bestCol, bestFill = e.index, col, fill
				}
			}
			looked++
			if bestRow >= 0 && (looked >= markowitzLines || bestFill <= (count-1)*(count-1)) {
				return bestRow, bestCol
			}
		}
		for row := k.rowsByCount.first[count]; row >= 0; row = k.rowsByCount.next[row] {
			for _, col := range k.rows[row] {
				line := k.cols[col]
				if fill := (count - 1) * (len(line) - 1); fill < bestFill && math.Abs(line[placeOf(line, row)].value) >= k.least(col) {
					bestRow, bestCol, bestFill = row, col, fill
				}
			}
			looked++
			if bestRow >= 0 && (looked >= markowitzLines || bestFill <= count*(count-1)) {
				return bestRow, bestCol
			}
		}
	}
	return bestRow, bestCol
}

// takeEntry removes a row's entry from a column, and returns its value.
func (k *kernel) takeEntry(row, col int32) float64 {
	line := k.cols[col]
	place := placeOf(line, row)
	value := line[place].value
	line[place] = line[len(line)-1]
	k.cols[col] = line[:len(line)-1]
	k.nonzeros--
	return value
}

func (k *kernel) dropFromRow(row, col int32) {
	cols := k.rows[row]
	cols[slices.Index(cols, col)] = cols[len(cols)-1]
	k.rows[row] = cols[:len(cols)-1]
}

func (k *kernel) pivot(row, col int32) {
	k.colsByCount.remove(col, len(k.cols[col]))
	k.rowsByCount.remove(row, len(k.rows[row]))
	value, slot := k.takeEntry(row, col), k.z.pivots
	below := k.cols[col]
	k.nonzeros -= len(below)
	for _, e := range below {
		k.multiplier[e.index], k.seen[e.index] = e.value/value, -1
		k.z.f.lower.push(k.rowName[e.index], e.value/value)
		k.rowsByCount.remove(e.index, len(k.rows[e.index]))
		k.dropFromRow(e.index, col)
	}
	k.z.pivot(k.rowName[row], k.colName[col], value)
	for _, other := range k.rows[row] {
		if other == col {
			continue
		}
		k.colsByCount.remove(other, len(k.cols[other]))
		above := k.takeEntry(row, other)
		k.largest[other] = -1
		if math.Abs(above) > negligible {
			k.upper[other] = append(k.upper[other], entry{index: slot, value: above})
			k.updateColumn(other, above, below)
		}
		k.colsByCount.insert(other, len(k.cols[other]))
	}
	for _, e := range below {
		k.multiplier[e.index] = 0
		k.rowsByCount.insert(e.index, len(k.rows[e.index]))
	}
	// A pivot's search and its lists cost about as much as this many entries.
	const perPivot = 150
	k.work += perPivot
}

// updateColumn takes above times the column of L in hand from an active column.
func (k *kernel) updateColumn(col int32, above float64, below []entry) {
	if len(below) == 0 {
		return
	}
	line, multiplier, seen := k.cols[col], k.multiplier, k.seen
	for p := range line {
		e := &line[p]
		e.value -= above * *at(multiplier, e.index)
		*at(seen, e.index) = col
	}
	before := len(line)
	for _, e := range below {
		if *at(seen, e.index) != col {
			line = append(line, entry{index: e.index, value: -above * *at(multiplier, e.index)})
			k.rows[e.index] = append(k.rows[e.index], col)
		}
	}
	k.cols[col] = line
	k.nonzeros += len(line) - before
	k.work += int64(4*len(line) + 10)
}

// eliminateDense finishes the kernel by Gaussian elimination with partial pivoting.
func (k *kernel) eliminateDense() {
	f := k.z.f
	rows, cols := k.denseRows[:0], k.denseCols[:0]
	place := k.seen
	for i := range int32(len(k.rowName)) {
		if f.slotOfRow[k.rowName[i]] < 0 {
			place[i] = int32(len(rows))
			rows = append(rows, k.rowName[i])
		}
		if f.slot[k.colName[i]] < 0 {
			cols = append(cols, i)
		}
	}
	slices.SortStableFunc(cols, func(a, b int32) int { return len(k.cols[a]) - len(k.cols[b]) })
	k.denseRows, k.denseCols = rows, cols
	size := len(rows)
	k.dense = zeroed(k.dense, size*size)
	for c, col := range cols {
		for _, e := range k.cols[col] {
			k.dense[c*size+int(place[e.index])] = e.value
		}
	}
	// The rows before done have been pivots.
	done := 0
	for c, col := range cols {
		column := k.dense[c*size : (c+1)*size]
		best := done
		for r := done; r < size; r++ {
			if math.Abs(column[r]) > math.Abs(column[best]) {
				best = r
			}
		}
		value, slot := column[best], k.z.pivots
		if math.Abs(value) < leastPivot {
			continue
		}
		rows[best], rows[done] = rows[done], rows[best]
		column[best] = column[done]
		below := column[done+1:]
		for r := range below {
			below[r] /= value
			if math.Abs(below[r]) > negligible {
				f.lower.push(rows[done+1+r], below[r])
			}
		}
		k.z.pivot(rows[done], k.colName[col], value)
		for later := c + 1; later < size; later++ {
			other := k.dense[later*size : (later+1)*size]
			above := other[best]
			other[best] = other[done]
			if math.Abs(above) > negligible {
				k.upper[cols[later]] = append(k.upper[cols[later]], entry{index: slot, value: above})
				subtractDense(other[done+1:], above, below)
				k.work += int64(len(below) / 2)
			}
		}
		done++
	}
}

func subtractDense(x []float64, multiple float64, y []float64) {
	for len(x) >= 4 && len(y) >= 4 {
		x[0] -= multiple * y[0]
		x[1] -= multiple * y[1]
		x[2] -= multiple * y[2]
		x[3] -= multiple * y[3]
		x, y = x[4:], y[4:]
	}
	for i := range y {
		x[i] -= multiple * y[i]
	}
}
