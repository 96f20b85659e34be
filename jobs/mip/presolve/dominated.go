package presolve

import "slices"

// dominance finds pairs of columns that can move together, each by the same distance, at no cost and to the harm of no
// row. If the one meets no bound on its way, the other can go all the way to its bound.
// See Gamrath, Koch, Martin, Miltenberger and Weninger, "Progress in presolving for mixed integer programming" (2015).
type dominance struct {
	*problem
	// harms has, for each column and direction, a bit for each side of a row that the move brings nearer.
	harms [][2]uint64
	// dense holds the entries of the column that is being compared.
	dense []number
}

func (p *problem) fixDominatedColumns() {
	d := dominance{p, make([][2]uint64, len(p.cols)), make([]number, len(p.rows))}
	for j, c := range p.liveColumns {
		p.spend(len(c.entries))
		for _, a := range c.entries {
			for _, e := range ends {
				if p.rows[a.index].locks(e, a.value) {
					d.harms[j][e] |= 1 << (scramble(uint64(2*a.index)+uint64(e.through(a.value))) % 64)
				}
			}
		}
	}
	deadline := p.deadline(1_000_000, 10)
	for j, c := range p.liveColumns {
		if p.past(deadline) {
			return
		}
		// A column that has only two-sided rows can dominate only a parallel one.
		if slices.ContainsFunc(c.entries, func(a entry) bool { return !p.rows[a.index].twoSided() }) {
			d.fixThoseDominatedBy(j, lower)
			d.fixThoseDominatedBy(j, upper)
		}
	}
}

// fixThoseDominatedBy fixes the columns whose move to a bound the column j can make up for by moving towards e.
func (d *dominance) fixThoseDominatedBy(j int32, e end) {
	c := &d.cols[j]
	// A partner must relieve every row that j harms, so the shortest of those lists all candidates.
	var shortest *row
	var lock float64
	for _, a := range c.entries {
		r := &d.rows[a.index]
		if r.locks(e, a.value) && (shortest == nil || len(r.entries) < len(shortest.entries)) {
			shortest, lock = r, a.value
		}
	}
	if shortest == nil || !d.freeTowards(j, e, true) {
		return
	}
	d.spend(len(c.entries) + len(shortest.entries)/2)
	scatter(c.entries, d.dense)
	for _, b := range shortest.entries {
		k, f := b.index, e.through(lock).opposite().through(b.value)
		if d.harms[j][e]&^d.harms[k][f.opposite()] != 0 || d.harms[k][f]&^d.harms[j][e.opposite()] != 0 {
			continue
		}
		if k != j && d.isLive(k) && d.moveTogether(j, e, k, f) && d.canFixAt(k, f) {
			d.fixAt(k, f)
			d.count(dominatedColumn)
		}
	}
	unscatter(c.entries, d.dense)
}

// moveTogether reports whether it never hurts to move the column j towards e, and k as far towards f.
func (d *dominance) moveTogether(j int32, e end, k int32, f end) bool {
	leader, follower := &d.cols[j], &d.cols[k]
	if leader.integral() && !follower.integral() || !leader.cost.signed(e.sign()).atMost(follower.cost.signed(-f.sign())) {
		return false
	}
	d.spend(len(leader.entries) + len(follower.entries))
	unrelieved := 0
	for _, a := range leader.entries {
		if d.rows[a.index].locks(e, a.value) {
			unrelieved++
		}
	}
	for _, b := range follower.entries {
		r, a := &d.rows[b.index], d.dense[b.index]
		for _, side := range ends {
			if r.has(side) && !side.admits(b.signed(-f.sign()), a.signed(e.sign())) {
				return false
			}
		}
		if !a.isZero() && r.locks(e, a.value) {
			unrelieved--
		}
	}
	return unrelieved == 0
}
