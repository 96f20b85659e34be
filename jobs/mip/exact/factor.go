package exact

import (
	"math"
	"slices"
)

// eta is an identity matrix with one column replaced: that of row, which holds pivot there and entries elsewhere.
type eta struct {
	row     int
	pivot   number
	entries []entry
}

// factors is a basis matrix as a product of etas: the columns of L, those of U, and one for each pivot since.
type factors struct {
	etas []eta
	// size counts all their numbers, and freshSize those of L and U.
	size, freshSize int
}

func (f *factors) push(e eta) {
	f.etas = append(f.etas, e)
	f.size += 1 + len(e.entries)
}

// stale reports whether the updates have come to cost more than a new factorisation would.
func (f *factors) stale() bool { return f.size > 3*f.freshSize }

// solve replaces v by the solution of B x = v.
func (f *factors) solve(c *calculator, v []number) {
	c.look(len(f.etas))
	for k := range f.etas {
		e := &f.etas[k]
		if v[e.row].isZero() {
			continue
		}
		c.look(len(e.entries))
		v[e.row] = c.div(v[e.row], e.pivot)
		factor := v[e.row].neg()
		for _, other := range e.entries {
			v[other.index] = c.addProduct(v[other.index], factor, other.value)
		}
	}
}

// solveTransposed replaces v by the solution of y B = v.
func (f *factors) solveTransposed(c *calculator, v []number) {
	c.look(f.size)
	for k := len(f.etas) - 1; k >= 0; k-- {
		e := &f.etas[k]
		sum := v[e.row]
		for _, other := range e.entries {
			if !v[other.index].isZero() {
				sum = c.addProduct(sum, v[other.index].neg(), other.value)
			}
		}
		if !sum.isZero() {
			sum = c.div(sum, e.pivot)
		}
		v[e.row] = sum
	}
}

// markowitzColumns is how many of the shortest columns are searched for a pivot.
const markowitzColumns = 4

// elimination is the state of a sparse LU factorisation. Any nonzero is a stable pivot, so only fill counts.
type elimination struct {
	*calculator
	// rows and columns are the active submatrix, with values and as a pattern. A column is a place among the candidates.
	rows    [][]entry
	columns [][]int
	// singleRows and singleColumns list those that have had a single entry at some time.
	singleRows, singleColumns []int
	// place is scratch: for each column, one more than its place in the row being changed.
	place []int

	result factors
	// above holds the entries of each column in the rows that have been pivoted on.
	above [][]entry
	upper []eta
}

// factorise makes a basis of as many candidates as are independent, and fills it up with logicals. It returns the
// factors, and the basic variable of each row.
func factorise(c *calculator, p *problem, candidates []int) (factors, []int) {
	e := newElimination(c, p, candidates)
	basic := slices.Repeat([]int{-1}, len(p.rows))
	for {
		i, k := e.choosePivot()
		if i < 0 {
			break
		}
		basic[i] = candidates[k]
		e.eliminate(i, k)
	}
	for i := range basic {
		if basic[i] < 0 {
			basic[i] = p.columns + i
			e.result.push(eta{row: i, pivot: one.neg()})
		}
	}
	for _, column := range slices.Backward(e.upper) {
		e.result.push(column)
	}
	e.result.freshSize = e.result.size
	return e.result, basic
}

func newElimination(c *calculator, p *problem, candidates []int) *elimination {
	m, n := len(p.rows), len(candidates)
	e := &elimination{
		calculator: c, rows: make([][]entry, m), columns: make([][]int, n), place: make([]int, n),
		above: make([][]entry, n), upper: make([]eta, 0, m), result: factors{etas: make([]eta, 0, 2*m)},
	}
	for k, j := range candidates {
		c.charge(10 + 10*len(p.byVariable[j]))
		e.columns[k] = make([]int, len(p.byVariable[j]))
		for at, a := range p.byVariable[j] {
			e.rows[a.index] = append(e.rows[a.index], entry{k, a.value})
			e.columns[k][at] = a.index
		}
		e.noteColumn(k)
	}
	for i := range e.rows {
		e.noteRow(i)
	}
	return e
}

func (e *elimination) noteColumn(k int) {
	if len(e.columns[k]) == 1 {
		e.singleColumns = append(e.singleColumns, k)
	}
}

func (e *elimination) noteRow(i int) {
	if len(e.rows[i]) == 1 {
		e.singleRows = append(e.singleRows, i)
	}
}

// choosePivot returns a row and a column, or -1 if no entry is left.
func (e *elimination) choosePivot() (row, column int) {
	for len(e.singleColumns) > 0 {
		k := e.singleColumns[0]
		e.singleColumns = e.singleColumns[1:]
		if len(e.columns[k]) == 1 {
			return e.columns[k][0], k
		}
	}
	for len(e.singleRows) > 0 {
		i := e.singleRows[0]
		e.singleRows = e.singleRows[1:]
		if len(e.rows[i]) == 1 {
			return i, e.rows[i][0].index
		}
	}
	e.look(len(e.columns))
	row, column = -1, -1
	shortest, searched, leastFill := math.MaxInt, 0, math.MaxInt
	for k, pattern := range e.columns {
		if len(pattern) == 0 || len(pattern) > shortest || (len(pattern) == shortest && searched == markowitzColumns) {
			continue
		}
		if len(pattern) < shortest {
			shortest, searched = len(pattern), 0
		}
		searched++
		for _, i := range pattern {
			if fill := (len(pattern) - 1) * (len(e.rows[i]) - 1); fill < leastFill {
				row, column, leastFill = i, k, fill
			}
		}
	}
	return row, column
}

// eliminate pivots on row r and column k, and takes both out of the active submatrix.
func (e *elimination) eliminate(r, k int) {
	pivot := e.take(r, k)
	pivotRow := e.rows[r]
	e.rows[r] = nil
	for _, a := range pivotRow {
		e.above[a.index] = append(e.above[a.index], entry{r, a.value})
		e.unlink(r, a.index)
	}
	var multipliers []entry
	for _, i := range e.columns[k] {
		if i != r {
			multiplier := e.div(e.take(i, k), pivot)
			multipliers = append(multipliers, entry{i, multiplier})
			e.addMultiple(i, multiplier.neg(), pivotRow)
			e.noteRow(i)
		}
	}
	e.columns[k] = nil
	if multipliers != nil {
		e.result.push(eta{r, one, multipliers})
	}
	e.upper = append(e.upper, eta{r, pivot, e.above[k]})
}

// take removes the entry of column k from row i, and returns its value.
func (e *elimination) take(i, k int) number {
	row := e.rows[i]
	e.look(len(row))
	at := slices.IndexFunc(row, func(a entry) bool { return a.index == k })
	value := row[at].value
	row[at] = row[len(row)-1]
	e.rows[i] = row[:len(row)-1]
	return value
}

// unlink removes row i from the pattern of column k.
func (e *elimination) unlink(i, k int) {
	pattern := e.columns[k]
	e.look(len(pattern))
	pattern[slices.Index(pattern, i)] = pattern[len(pattern)-1]
	e.columns[k] = pattern[:len(pattern)-1]
	e.noteColumn(k)
}

// addMultiple adds factor times other to row i.
func (e *elimination) addMultiple(i int, factor number, other []entry) {
	row := e.rows[i]
	e.charge(len(row) + len(other))
	for at, a := range row {
		e.place[a.index] = at + 1
	}
	for _, a := range other {
		if at := e.place[a.index] - 1; at >= 0 {
			row[at].value = e.addProduct(row[at].value, factor, a.value)
		} else {
			row = append(row, entry{a.index, e.mul(factor, a.value)})
			e.columns[a.index] = append(e.columns[a.index], i)
		}
	}
	kept := row[:0]
	for _, a := range row {
		e.place[a.index] = 0
		if a.value.isZero() {
			e.unlink(i, a.index)
		} else {
			kept = append(kept, a)
		}
	}
	e.rows[i] = kept
}
