package exact

import (
	"encoding/binary"
	"slices"
)

// presolve returns a problem with the same columns and solutions and a tighter relaxation, or nil if it finds that
// there is no solution.
func presolve(c *calculator, p *problem) *problem {
	p = mergeParallelRows(c, p)
	d := newDomain(c, p)
	if !d.start() {
		return nil
	}
	reduced := p.withoutRows(d.bounds)
	for i := range p.rows {
		d.reduceRow(i, reduced)
	}
	reduced.index(c)
	return reduced
}

// mergeParallelRows makes one row of those that are multiples of each other. The tests of divisibility and the
// lattice reduction need to see both sides of a range.
func mergeParallelRows(c *calculator, p *problem) *problem {
	merged := p.withoutRows(p.bounds)
	logicals := map[string]int{}
	for i, row := range p.rows {
		c.charge(10 + 4*len(row))
		row = slices.Clone(row)
		lower, upper := p.lower[p.columns+i], p.upper[p.columns+i]
		if len(row) > 0 && row[0].value.sign() < 0 {
			lower, upper = upper.neg(), lower.neg()
			for k := range row {
				row[k].value = row[k].value.neg()
			}
		}
		key := keyOf(row)
		j, seen := logicals[key]
		if seen {
			merged.lower[j], merged.upper[j] = c.greater(merged.lower[j], lower), c.lesser(merged.upper[j], upper)
			continue
		}
		logicals[key] = merged.variables()
		merged.addRow(c, row, lower, upper)
	}
	merged.index(c)
	return merged
}

// keyOf encodes a row of whole numbers, so that no other row has the same key.
func keyOf(row []entry) string {
	var key []byte
	for _, a := range row {
		var digits []byte
		if a.value.den == long {
			digits = a.value.magnitude.num.Bytes()
		}
		for _, field := range [...]int64{int64(a.index), a.value.num, int64(len(digits))} {
			key = binary.AppendVarint(key, field)
		}
		key = append(key, digits...)
	}
	return string(key)
}

// reduceRow adds row i to another problem, without its fixed columns and the sides that the bounds imply.
func (d *domain) reduceRow(i int, reduced *problem) {
	var row []entry
	var constant number
	for _, a := range d.p.rows[i] {
		if d.fixed(a.index) {
			constant = d.addProduct(constant, a.value, d.lower[a.index])
		} else {
			row = append(row, a)
		}
	}
	lower, upper := d.neededSide(i, row, constant, -1), d.neededSide(i, row, constant, 1)
	switch {
	case !lower.finite() && !upper.finite():
		return
	case !lower.finite():
		upper = d.tightenCoefficients(row, upper, 1)
	case !upper.finite():
		lower = d.tightenCoefficients(row, lower, -1)
	}
	reduced.addRow(d.calculator, row, lower, upper)
}

// neededSide returns a side of row i less a constant, or an infinity if the rest of the row cannot pass it.
func (d *domain) neededSide(i int, rest []entry, constant number, direction int) number {
	side := d.side(direction)[d.p.columns+i]
	if !side.finite() {
		return side
	}
	side = d.sub(side, constant)
	activity, unbounded := d.extreme(rest, direction)
	if unbounded == 0 && d.compare(activity, side) != direction {
		return infinity.times(direction)
	}
	return side
}

// tightenCoefficients shrinks each integer's coefficient to the most by which an inequality can be violated, and
// returns the new side. One step of that integer away from its bound still makes the row redundant. This is what
// removes a needlessly big M.
func (d *domain) tightenCoefficients(row []entry, side number, direction int) number {
	activity, unbounded := d.extreme(row, direction)
	if unbounded > 0 {
		return side
	}
	violation := d.sub(activity, side).abs()
	for k, a := range row {
		if d.integer[a.index] && d.less(violation, a.value.abs()) {
			row[k].value = violation.times(a.value.sign())
			side = d.addProduct(side, d.sub(row[k].value, a.value), d.side(direction * a.value.sign())[a.index])
		}
	}
	return side
}
