package exact

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/model"
)

// entry is an element of a sparse vector.
type entry struct {
	index int
	value number
}

// problem is a model in standard form: minimise cost·x subject to Ax - s = 0 and bounds on every variable. The
// variables are the columns x and then one logical s for each row. The cost and each row are scaled to whole numbers
// without a common divisor, so the logical of a row of integers is an integer too.
type problem struct {
	model   *model.Model
	columns int
	// The minimised objective is offset + costUnit * cost·x.
	offset, costUnit number
	cost             []number

	rows [][]entry
	// byVariable holds the columns of [A -I].
	byVariable [][]entry
	// scale estimates what one unit of the model is in each variable: 1 for a column, the row's norm for a logical.
	scale []float64
	bounds
}

// bounds has an element for each variable.
type bounds struct{ lower, upper []number }

func (b bounds) clone() bounds { return bounds{slices.Clone(b.lower), slices.Clone(b.upper)} }

// side returns the upper bounds for a positive direction, and the lower bounds for a negative one.
func (b bounds) side(direction int) []number {
	if direction > 0 {
		return b.upper
	}
	return b.lower
}

// newProblem relaxes integrality, and gives a semi-continuous column the bounds that take in zero.
func newProblem(c *calculator, m *model.Model) *problem {
	c.charge(8 * (m.NumCols() + m.NumRows() + len(m.Value)))
	p := &problem{model: m, columns: m.NumCols()}
	for j, t := range m.Type {
		lower, upper := m.Lower[j], m.Upper[j]
		if t.Semi() {
			lower, upper = min(lower, 0), max(upper, 0)
		}
		p.lower, p.upper = append(p.lower, c.decimal(lower)), append(p.upper, c.decimal(upper))
		p.cost = append(p.cost, c.decimal(p.minimised(m.Cost[j])))
		p.costUnit = c.gcd(p.costUnit, p.cost[j])
	}
	p.offset = c.decimal(p.minimised(m.Offset))
	if p.costUnit.isZero() {
		p.costUnit = one
	}
	for j := range p.cost {
		p.cost[j] = c.div(p.cost[j], p.costUnit)
	}
	byRow := m.Transpose(m.NumRows())
	for i := range m.NumRows() {
		index, values := byRow.Line(i)
		row := make([]entry, len(index))
		for k, j := range index {
			row[k] = entry{int(j), c.decimal(values[k])}
		}
		p.addRow(c, row, c.decimal(m.RowLower[i]), c.decimal(m.RowUpper[i]))
	}
	p.index(c)
	return p
}

// minimised converts an objective value between the model's sense and minimising.
func (p *problem) minimised(value float64) float64 {
	if p.model.Maximize {
		return -value
	}
	return value
}

// withoutRows returns a copy to which rows can be added. Call index after the last.
func (p *problem) withoutRows(b bounds) *problem {
	q := *p
	q.rows, q.bounds = nil, bounds{b.lower[:p.columns], b.upper[:p.columns]}.clone()
	return &q
}

// addRow scales the row in place.
func (p *problem) addRow(c *calculator, row []entry, lower, upper number) {
	var unit number
	for _, e := range row {
		unit = c.gcd(unit, e.value)
	}
	for k := range row {
		row[k].value = c.div(row[k].value, unit)
	}
	scaled := func(side number) number {
		if !side.finite() || len(row) == 0 {
			return side
		}
		return c.div(side, unit)
	}
	p.rows = append(p.rows, row)
	p.lower, p.upper = append(p.lower, scaled(lower)), append(p.upper, scaled(upper))
}

// index derives byVariable and scale from the rows.
func (p *problem) index(c *calculator) {
	p.byVariable, p.scale = make([][]entry, p.variables()), slices.Repeat([]float64{1}, p.variables())
	for i, row := range p.rows {
		c.charge(8 * (1 + len(row)))
		norm := 0.0
		for _, e := range row {
			p.byVariable[e.index] = append(p.byVariable[e.index], entry{i, e.value})
			norm = math.Hypot(norm, e.value.estimate())
		}
		p.byVariable[p.columns+i], p.scale[p.columns+i] = []entry{{i, one.neg()}}, max(norm, 1)
	}
}

func (p *problem) variables() int { return p.columns + len(p.rows) }

// objectiveValue converts a value of cost·x, which may be infinite, to the minimised objective.
func (p *problem) objectiveValue(c *calculator, value number) number {
	if !value.finite() {
		return value
	}
	return c.addProduct(p.offset, p.costUnit, value)
}

// costValue is the inverse of objectiveValue.
func (p *problem) costValue(c *calculator, objective number) number {
	if !objective.finite() {
		return objective
	}
	return c.div(c.sub(objective, p.offset), p.costUnit)
}
