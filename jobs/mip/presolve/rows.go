package presolve

// removeTrivialRow removes an empty row, and turns a row with one entry into bounds.
func (p *problem) removeTrivialRow(i int32) bool {
	r := &p.rows[i]
	if len(r.entries) > 1 {
		return false
	}
	if len(r.entries) == 0 {
		for _, e := range ends {
			if zero.exceeds(r.side[e].signed(e.sign()), r.allowance(e)) {
				p.infeasible = true
			}
		}
		p.removeRow(i)
		p.count(emptyRow)
		return true
	}
	p.turnIntoBounds(i, 1)
	p.count(singletonRow)
	return true
}

// turnIntoBounds removes a row with one entry. Only the given share of its allowance applies.
func (p *problem) turnIntoBounds(i int32, share float64) {
	r := &p.rows[i]
	a := r.entries[0]
	p.removeRow(i)
	for _, e := range ends {
		if r.has(e) {
			p.tighten(a.index, e.through(a.value), r.side[e].over(a.number), share*r.allowance(e)/a.size())
		}
	}
}

// compareActivityWithSides finds sides that cannot be met, that can only just be met, and that are always met.
func (p *problem) compareActivityWithSides(i int32) bool {
	r := &p.rows[i]
	var redundant [2]bool
	for _, e := range ends {
		redundant[e] = nearlyAdmits(e, r.side[e], r.extreme(e))
		if redundant[e] {
			continue
		}
		slack := r.slack(e)
		if zero.exceeds(slack, r.allowance(e)) {
			p.infeasible = true
			return true
		}
		if slack.atMost(zero) {
			p.force(i, e.opposite())
			return true
		}
	}
	if redundant[lower] && redundant[upper] {
		p.removeRow(i)
		p.count(redundantSide)
		return true
	}
	for _, e := range ends {
		if redundant[e] && r.has(e) && !r.equation() {
			p.setSide(i, e, e.infinity())
			p.count(redundantSide)
			return true
		}
	}
	return false
}

// force fixes every column of a row at the bound that takes the activity to the end e.
func (p *problem) force(i int32, e end) {
	for _, a := range p.rows[i].entries {
		p.fixAt(a.index, e.through(a.value))
	}
	p.count(forcingRow)
}
