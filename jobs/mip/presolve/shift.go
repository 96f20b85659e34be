package presolve

// shiftToBinary turns an integer with two values into a binary, which probing and cliques can use.
func (p *problem) shiftToBinary(j int32) bool {
	c := &p.cols[j]
	if !c.integral() || c.width() != 1 || c.binary() || !p.changeVariable(j, one, c.bound[lower]) {
		return false
	}
	p.count(shiftedColumn)
	return true
}

// changeVariable replaces an integer x by the integer z with x = scale·z + shift, unless that loses digits.
// Both numbers are whole, and scale is positive.
func (p *problem) changeVariable(j int32, scale, shift number) bool {
	c := &p.cols[j]
	if !shift.whole() || !c.cost.times(scale).accurate() {
		return false
	}
	for _, a := range c.entries {
		if !a.times(scale).accurate() || !p.rows[a.index].canAbsorb(a.times(shift)) {
			return false
		}
	}
	for _, a := range c.entries {
		p.rows[a.index].moveToSides(a.times(shift))
		p.replace(a.index, a.twin, a.times(scale))
	}
	p.offset = p.offset.plus(c.cost.times(shift))
	c.cost = c.cost.times(scale)
	old := c.bound
	for _, e := range ends {
		p.setBound(j, e, old[e].minus(shift).over(scale).wholeBound(e, 0))
	}
	p.infeasible = p.infeasible || c.width() < 0
	p.steps = append(p.steps, step{Column: j, Change: &changeOfVariable{Scale: scale.value, Shift: shift.value}})
	return true
}

// canAbsorb reports whether a constant can move into the sides without blurring them.
func (r *row) canAbsorb(constant number) bool {
	if constant.infinite() {
		return false
	}
	for _, e := range ends {
		if r.has(e) && r.side[e].minus(constant).radius() > r.side[e].radius()+maxNoise {
			return false
		}
	}
	return true
}
