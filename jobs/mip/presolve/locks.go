package presolve

import "math"

// applyLocks makes the dual reductions that follow from moving one column, alone, in a direction that costs nothing.
// A row locks the column in a direction if that move can violate it.
func (p *problem) applyLocks(j int32) bool {
	if p.options.NoDualReductions {
		return false
	}
	c := &p.cols[j]
	var locks [2]int
	var lastLock [2]entry
	for _, a := range c.entries {
		for _, e := range ends {
			if p.rows[a.index].locks(e, a.value) {
				locks[e]++
				lastLock[e] = a
			}
		}
		if min(locks[lower], locks[upper]) > 1 {
			break
		}
	}
	directions := ends
	if c.bound[upper].size() < c.bound[lower].size() {
		directions = [2]end{upper, lower} // Given the choice, a column is fixed at its smaller bound.
	}
	for _, e := range directions {
		switch {
		case e.sign()*c.cost.value > 0:
		case locks[e] == 0:
			return p.moveUnlocked(j, e)
		case p.strengthenBound(j, e):
			return true
		case locks[e] == 1 && (p.makeTight(j, e, lastLock[e]) || p.followBinary(j, e, lastLock[e])):
			return true
		}
	}
	return false
}

// moveUnlocked sends a column that no row locks to its bound. Without a bound and a cost it can satisfy all its rows.
// With a cost it stays, as the model is then unbounded or infeasible.
func (p *problem) moveUnlocked(j int32, e end) bool {
	c := &p.cols[j]
	if p.canFixAt(j, e) {
		p.fixAt(j, e)
		p.count(dualFixing)
		return true
	}
	if !c.cost.isZero() || !c.bound[e].infinite() {
		return false
	}
	var conditions []condition
	for len(c.entries) > 0 {
		i := c.entries[0].index
		conditions = append(conditions, conditionOn(j, p.rows[i].entries, p.rows[i].side))
		p.removeRow(i)
	}
	p.recordRemoval(j, conditions...)
	p.removeColumn(j)
	p.count(unlockedColumn)
	return true
}

// strengthenBound tightens the bound opposite to e. A column need go no further from e than the value at which all the
// rows that lock it are sure to hold.
func (p *problem) strengthenBound(j int32, e end) bool {
	c := &p.cols[j]
	far := e.opposite()
	enough := c.bound[e]
	for _, a := range c.entries {
		r := &p.rows[a.index]
		side := e.through(a.value)
		if !r.has(side) {
			continue
		}
		needed := r.side[side].minus(r.extremeWithout(side, c, a.number)).over(a.number).outward(far)
		if !far.inside(needed, c.bound[far]) {
			return false
		}
		if far.inside(enough, needed) {
			enough = needed
		}
	}
	if enough.size() > maxDerivedBound || c.tightenings >= maxTightenings {
		return false
	}
	if c.integral() {
		enough = literal(far.sign() * math.Ceil(far.sign()*enough.value))
	} else if !worthTightening(far, enough.value, c.bound[far].value, c.bound[e].value, minShrink) {
		return false
	}
	if !p.tightenProvisionally(j, far, enough, 0) {
		return false
	}
	p.count(dualBound)
	return true
}

// makeTight turns the only row that locks a column into an equation, if the column meets that row before its bound.
func (p *problem) makeTight(j int32, e end, lock entry) bool {
	c, r := &p.cols[j], &p.rows[lock.index]
	side := e.through(lock.value)
	// Without a cost, the equation is a gain only if the column can then be substituted cheaply.
	worthwhile := !c.cost.isZero() || len(c.entries) == 2
	if r.equation() || !worthwhile || !e.admits(c.bound[e], r.impliedBound(e, c, lock.number)) {
		return false
	}
	if c.integral() && !p.keepsWhole(j, r.entries, lock.number, r.side[side], optionalInteger) {
		return false
	}
	p.setSide(lock.index, side.opposite(), r.side[side])
	p.count(tightRow)
	return true
}

// maxSwitchRow is the longest row in which followBinary looks for a switch.
const maxSwitchRow = 20

// followBinary substitutes a column whose only lock is switched by a binary: one of its values makes the row
// redundant, so that the column goes to its bound at e, and the other forces the column to its other bound.
func (p *problem) followBinary(j int32, e end, lock entry) bool {
	c, r := &p.cols[j], &p.rows[lock.index]
	side, oneSided := r.onlySide()
	if !oneSided || len(r.entries) > maxSwitchRow || c.width() > maxDerivedBound {
		return false
	}
	p.spend(len(r.entries))
	excess, slack := r.excess(side), r.slack(side)
	for _, a := range r.entries {
		if a.index == j || p.cols[a.index].kind != integer || !p.cols[a.index].binary() || !excess.atMost(a.abs()) {
			continue
		}
		left := slack.minus(a.abs())
		forced := left.atMost(zero) || c.integral() && lock.abs().exceeds(left, r.allowance(side))
		if !forced {
			continue
		}
		values := [2]number{c.bound[e], c.bound[e.opposite()]}
		if side.through(a.value) == lower {
			values[0], values[1] = values[1], values[0]
		}
		// The row stays. It still says whether the binary may take its harmful value at all.
		if p.substituteByBinary(j, a.index, values) {
			p.count(dualSubstitution)
			return true
		}
	}
	return false
}
