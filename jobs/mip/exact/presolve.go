package exact

// presolve returns a problem with the same columns and solutions and a tighter relaxation, or nil if it finds that
// there is no solution.
func presolve(c *calculator, p *problem) *problem {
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
