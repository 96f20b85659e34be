package presolve

// maxSlackTermsPerElement bounds what postsolve stores for slacks. Each needs its whole row, so that many in one row
// would take room in the square of its length.
const maxSlackTermsPerElement = 4

// removeSingletonColumn removes a column with one entry that is implied free, or that is a slack of its row.
func (p *problem) removeSingletonColumn(j int32) bool {
	c := &p.cols[j]
	if len(c.entries) != 1 {
		return false
	}
	a := c.entries[0]
	if len(p.rows[a.index].entries) < 2 {
		return false
	}
	if c.cost.isZero() {
		return p.removeSlack(j, a)
	}
	return p.substituteImpliedFree(j)
}

// removeSlack widens the sides of a row by the range of a column that has no cost and no other row.
func (p *problem) removeSlack(j int32, a entry) bool {
	c, r := &p.cols[j], &p.rows[a.index]
	if p.slackTerms > maxSlackTermsPerElement*p.elements || c.kind == integer && !p.isIntegerSlack(j, a) {
		return false
	}
	widened, precise := sidesWithout(r.side, c, a.number)
	if !precise {
		return false
	}
	p.slackTerms += int64(len(r.entries))
	p.spend(len(r.entries))
	p.recordRemoval(j, conditionOn(j, r.entries, r.side))
	p.removeColumn(j)
	p.replaceSides(a.index, widened)
	p.count(slackColumn)
	return true
}

// isIntegerSlack reports whether an integer can make up the difference between its row and the sides, wherever a
// continuous column with its bounds could.
func (p *problem) isIntegerSlack(j int32, a entry) bool {
	r := &p.rows[a.index]
	if a.abs().atMost(r.side[upper].minus(r.side[lower])) {
		return true
	}
	return p.keepsWhole(j, r.entries, a.number, r.side[lower], integer)
}

// sidesWithout returns the sides that the rest of a row must meet if a column with the coefficient a may be anywhere
// within its bounds, and whether they are precise enough to use.
func sidesWithout(side [2]number, c *column, a number) ([2]number, bool) {
	precise := true
	for _, e := range ends {
		old := side[e]
		if !old.infinite() {
			side[e] = old.minus(a.times(c.bound[e.opposite().through(a.value)]))
			precise = precise && side[e].err() <= old.err()+maxNoise
		}
	}
	return side, precise
}

// replaceSides gives a row the sides that account for a column that has left it.
func (p *problem) replaceSides(i int32, side [2]number) {
	r := &p.rows[i]
	for _, e := range ends {
		if r.has(e) {
			r.departed = max(r.departed, r.side[e].size())
		}
	}
	r.side[lower] = side[lower]
	p.setSide(i, upper, side[upper])
}
