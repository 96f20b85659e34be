package presolve

import (
	"math"

	"github.com/coppice-solver/coppice/shared/model"
)

// entry is a nonzero of the matrix, as its row or its column holds it.
type entry struct {
	index int32 // the column, in a row; the row, in a column
	twin  int32 // the position of the same nonzero in that other line
	number
}

// kind says whether a column is whole.
type kind uint8

const (
	continuous kind = iota
	// optionalInteger is a continuous column that may be taken for an integer without losing the optimum. A step may
	// use that to rule points out. None may rely on it to make a point feasible, as the reduced model does not enforce it.
	optionalInteger
	integer
)

type column struct {
	entries []entry
	bound   [2]number // literals, and whole unless the column is continuous
	cost    number
	// declared are the bounds without those that propagation added to a continuous column.
	declared [2]float64
	// tightenings counts the bounds that propagation gave the column.
	tightenings int32
	kind        kind
	removed     bool
}

func (c *column) integral() bool { return c.kind != continuous }
func (c *column) width() float64 { return c.bound[upper].value - c.bound[lower].value }

func (c *column) binary() bool {
	return c.integral() && c.bound[lower].value == 0 && c.bound[upper].value == 1
}

// fixed reports whether the bounds are equal, or differ only by rounding.
func (c *column) fixed() bool {
	width := c.width()
	return width == 0 || !c.integral() && width < fewUlps*min(c.bound[lower].size(), c.bound[upper].size())
}

// move is a column with a direction, or with the bound that lies that way.
type move struct {
	col int32
	end end
}

type row struct {
	entries  []entry
	side     [2]number
	activity [2]activity
	// departed is the size of the largest constant that was moved into the sides.
	departed float64
	removed  bool
}

func (r *row) has(e end) bool { return !r.side[e].infinite() }
func (r *row) twoSided() bool { return r.has(lower) && r.has(upper) }
func (r *row) equation() bool { return r.side[lower] == r.side[upper] }

// onlySide returns the side of an inequality that has just one.
func (r *row) onlySide() (end, bool) {
	if r.has(upper) {
		return upper, !r.has(lower)
	}
	return lower, r.has(lower)
}

// locks reports whether moving a column with the coefficient a towards the end e can violate the row.
func (r *row) locks(e end, a float64) bool { return r.has(e.through(a)) }

// account adds a column's terms to the activities if count is 1, and takes them out if it is -1.
func (r *row) account(c *column, a number, count int32) {
	r.activity[lower].update(a, c.bound[lower.through(a.value)], count)
	r.activity[upper].update(a, c.bound[upper.through(a.value)], count)
}

// problem is the model while it is reduced. Rows and columns keep their indices. Its methods in this file keep the two
// copies of the matrix, the activities and the work lists in step, and reductions change it only through them.
type problem struct {
	options Options
	cols    []column
	rows    []row
	offset  number

	infeasible bool
	steps      []step
	stats      Stats
	// slackTerms counts the terms in the steps of slack columns.
	slackTerms int64
	// derived lists the bounds that propagation gave continuous columns, oldest first.
	derived []move

	agenda
	budget
	// changes is scratch space for planned changes of the matrix.
	changes []change
	probing probingRecord
}

func load(m *model.Model, options Options) *problem {
	p := &problem{
		options: options,
		cols:    make([]column, m.NumCols()),
		rows:    make([]row, m.NumRows()),
		offset:  literal(m.Offset),
		stats:   Stats{Applied: map[Reduction]int{}},
		agenda:  newAgenda(m.NumCols(), m.NumRows()),
		budget:  newBudget(m, options),
	}
	for i := range p.rows {
		p.rows[i].side = [2]number{literal(m.RowLower[i]), literal(m.RowUpper[i])}
		p.checkSides(int32(i))
	}
	for j := range p.cols {
		p.loadColumn(m, j)
	}
	p.loadMatrix(m)
	return p
}

func (p *problem) loadColumn(m *model.Model, j int) {
	c := &p.cols[j]
	c.cost = literal(m.Cost[j])
	c.bound = [2]number{literal(m.Lower[j]), literal(m.Upper[j])}
	if m.Type[j] == model.Integer {
		c.kind = integer
		for _, e := range ends {
			c.bound[e] = c.bound[e].wholeBound(e, min(relativeAllowance*c.bound[e].size(), maxAllowance))
		}
	}
	if c.width() < 0 {
		p.infeasible = p.infeasible || c.integral() || -c.width() > fewUlps*c.bound[lower].size()
		c.bound[upper] = c.bound[lower]
	}
	c.declared = [2]float64{c.bound[lower].value, c.bound[upper].value}
}

// loadMatrix cuts all lines from one array. Fixed columns, which are most of a sub-MIP, go straight into the sides.
func (p *problem) loadMatrix(m *model.Model) {
	lengths := make([]int32, len(p.rows))
	nonzeros := 0
	for j := range p.cols {
		if p.cols[j].fixed() {
			continue
		}
		rows, _ := m.Line(j)
		nonzeros += len(rows)
		for _, i := range rows {
			lengths[i]++
		}
	}
	space := make([]entry, 2*nonzeros)
	for i, length := range lengths {
		p.rows[i].entries, space = space[:0:length], space[length:]
	}
	for j := range p.cols {
		c := &p.cols[j]
		rows, values := m.Line(j)
		if c.fixed() {
			value := covering(c.bound[lower], c.bound[upper])
			for k := 0; k < len(rows) && !value.isZero(); k++ {
				p.rows[rows[k]].moveToSides(literal(values[k]).times(value))
			}
			p.removeFixed(int32(j))
			continue
		}
		c.entries, space = space[:0:len(rows)], space[len(rows):]
		for k, i := range rows {
			p.link(i, int32(j), literal(values[k]))
		}
	}
}

// moveToSides takes a constant term out of the row.
func (r *row) moveToSides(constant number) {
	if constant.isZero() {
		return
	}
	r.departed = max(r.departed, constant.size())
	for _, e := range ends {
		if r.has(e) {
			r.side[e] = r.side[e].minus(constant)
		}
	}
}

// checkSides settles sides that meet or cross.
func (p *problem) checkSides(i int32) {
	r := &p.rows[i]
	switch {
	case r.side[lower].value < r.side[upper].value || r.equation():
	case r.side[lower].exceeds(r.side[upper], r.allowance(upper)):
		p.infeasible = true
	default:
		side := covering(r.side[lower], r.side[upper])
		r.side = [2]number{side, side}
	}
}

// link adds a nonzero.
func (p *problem) link(i, j int32, a number) {
	r, c := &p.rows[i], &p.cols[j]
	r.entries = append(r.entries, entry{j, int32(len(c.entries)), a})
	c.entries = append(c.entries, entry{i, int32(len(r.entries) - 1), a})
	r.account(c, a, 1)
}

// unlink removes the nonzero at a position of a row. The last entries of its row and its column take its places.
func (p *problem) unlink(i, position int32) {
	r := &p.rows[i]
	gone := r.entries[position]
	c := &p.cols[gone.index]
	r.account(c, gone.number, -1)

	moved := r.entries[len(r.entries)-1]
	r.entries[position] = moved
	p.cols[moved.index].entries[moved.twin].twin = position
	r.entries = r.entries[:len(r.entries)-1]

	last := int32(len(c.entries) - 1)
	if gone.twin != last {
		moved = c.entries[last]
		c.entries[gone.twin] = moved
		p.rows[moved.index].entries[moved.twin].twin = gone.twin
	}
	c.entries = c.entries[:last]
	p.touchRow(i)
	p.touchColumn(gone.index)
}

// find returns the position of a column in a row, or -1.
func (p *problem) find(i, j int32) int32 {
	inRow, inColumn := p.rows[i].entries, p.cols[j].entries
	p.spend(min(len(inRow), len(inColumn)) / 4)
	if len(inRow) <= len(inColumn) {
		for k := range inRow {
			if inRow[k].index == j {
				return int32(k)
			}
		}
		return -1
	}
	for k := range inColumn {
		if inColumn[k].index == i {
			return inColumn[k].twin
		}
	}
	return -1
}

// coefficient returns an element of the matrix.
func (p *problem) coefficient(i, j int32) number {
	position := p.find(i, j)
	if position < 0 {
		return zero
	}
	return p.rows[i].entries[position].number
}

// setCoefficient changes, adds or removes a nonzero.
func (p *problem) setCoefficient(i, j int32, a number) {
	position := p.find(i, j)
	switch {
	case position >= 0 && a.isZero():
		p.unlink(i, position)
	case position >= 0:
		p.replace(i, position, a)
	case !a.isZero():
		p.link(i, j, a)
		p.touchRow(i)
		p.touchColumn(j)
	}
}

// replace gives the nonzero at a position of a row another value, which is not zero.
func (p *problem) replace(i, position int32, a number) {
	r := &p.rows[i]
	old := &r.entries[position]
	c := &p.cols[old.index]
	r.account(c, old.number, -1)
	r.account(c, a, 1)
	old.number = a
	c.entries[old.twin].number = a
	p.touchRow(i)
	p.touchColumn(old.index)
}

// setSide changes a side of a row.
func (p *problem) setSide(i int32, e end, side number) {
	r := &p.rows[i]
	r.side[e] = side
	p.checkSides(i)
	p.touchRow(i)
	p.spend(len(r.entries))
	for _, a := range r.entries {
		p.touchColumn(a.index)
	}
}

// setBound changes a bound of a column to a literal.
func (p *problem) setBound(j int32, e end, bound number) {
	c := &p.cols[j]
	old := c.bound[e]
	if old == bound {
		return
	}
	c.bound[e] = bound
	c.declared[e] = bound.value
	p.spend(len(c.entries))
	for _, a := range c.entries {
		sum := &p.rows[a.index].activity[e.through(a.value)]
		sum.update(a.number, old, -1)
		sum.update(a.number, bound, 1)
		p.touchRow(a.index)
	}
	p.touchColumn(j)
	if c.fixed() {
		p.fixedCols = append(p.fixedCols, j)
	}
}

// canFixAt reports whether a bound is finite, and not so huge that it would swamp the sides of the column's rows.
func (p *problem) canFixAt(j int32, e end) bool {
	c := &p.cols[j]
	return !c.bound[e].infinite() && c.bound[e].size()*largest(c.entries) < hugeTerm
}

// fixAt fixes a column at one of its bounds. It leaves the matrix once the current reduction is done.
func (p *problem) fixAt(j int32, e end) { p.setBound(j, e.opposite(), p.cols[j].bound[e]) }

// tighten narrows a column to a bound, rounded outward, and reports whether that changed it. A value that passes the
// bound by no more than the margin does not count as violating it.
func (p *problem) tighten(j int32, e end, bound number, margin float64) bool {
	c := &p.cols[j]
	if c.integral() {
		bound = bound.wholeBound(e, margin)
		margin = 0
	} else {
		bound = bound.outward(e)
	}
	if !e.inside(bound, c.bound[e]) {
		return false
	}
	far := c.bound[e.opposite()]
	if e.inside(bound, far) {
		if math.Abs(bound.value-far.value) > margin+bound.radius()+far.radius() {
			p.infeasible = true
			return false
		}
		bound = far
	}
	p.setBound(j, e, bound)
	return true
}

func (p *problem) removeRow(i int32) {
	r := &p.rows[i]
	r.removed = true
	p.spend(len(r.entries))
	for len(r.entries) > 0 {
		p.unlink(i, int32(len(r.entries)-1))
	}
}

// removeColumn takes a column out of its rows. The caller records how to find its value.
func (p *problem) removeColumn(j int32) {
	c := &p.cols[j]
	c.removed = true
	p.spend(len(c.entries))
	for len(c.entries) > 0 {
		last := c.entries[len(c.entries)-1]
		p.unlink(last.index, last.twin)
	}
}

// removeFixed turns a fixed column into constants.
func (p *problem) removeFixed(j int32) {
	c := &p.cols[j]
	value := covering(c.bound[lower], c.bound[upper])
	for _, a := range c.entries {
		p.rows[a.index].moveToSides(a.times(value))
	}
	p.offset = p.offset.plus(c.cost.times(value))
	p.steps = append(p.steps, step{Column: j, Lower: value.value, Upper: value.value})
	p.removeColumn(j)
	p.count(fixedColumn)
}

// largest returns the size of the largest of the entries.
func largest(entries []entry) float64 {
	size := 0.0
	for _, a := range entries {
		size = max(size, a.size())
	}
	return size
}
