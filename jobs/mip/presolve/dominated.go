package presolve

import (
	"math"
	"slices"
)

// reach says what ends a move.
type reach uint8

const (
	// blocked is a move that its bound may end.
	blocked reach = iota
	// saturating is a move whose bound makes redundant all the sides that it relieves.
	saturating
	// endless is a move that has no bound, or an implied one.
	endless
)

// dominance finds a leader and a follower that can move together, each by the same distance, at no cost and to the harm
// of no row. If the leader is not blocked, the follower can go all the way to its bound.
// See Gamrath, Koch, Martin, Miltenberger and Weninger, "Progress in presolving for mixed integer programming" (2015).
type dominance struct {
	*problem
	// harms has, for each move, a bit for each side of a row that it brings nearer.
	harms [][2]uint64
	reach [][2]reach
	// dense holds the entries of the leader that is being compared.
	dense []number
}

func (p *problem) fixDominatedColumns() {
	d := dominance{p, make([][2]uint64, len(p.cols)), make([][2]reach, len(p.cols)), make([]number, len(p.rows))}
	var columns []int32
	for j, c := range p.liveColumns {
		p.spend(len(c.entries))
		// A column that has only two-sided rows can dominate only a parallel one.
		if !slices.ContainsFunc(c.entries, func(a entry) bool { return !p.rows[a.index].twoSided() }) && len(c.entries) > 1 {
			d.harms[j] = [2]uint64{math.MaxUint64, math.MaxUint64}
			continue
		}
		columns = append(columns, j)
		for _, e := range ends {
			d.describe(move{j, e})
		}
	}
	deadline := p.deadline(passQuota)
	for _, j := range columns {
		for _, e := range ends {
			if p.past(deadline) {
				return
			}
			if p.isLive(j) {
				d.findPartners(move{j, e})
			}
		}
	}
}

func (d *dominance) describe(m move) {
	for _, a := range d.cols[m.col].entries {
		if d.rows[a.index].locks(m.end, a.value) {
			d.harms[m.col][m.end] |= 1 << (scramble(uint64(2*a.index)+uint64(m.end.through(a.value))) % 64)
		}
	}
	d.reach[m.col][m.end] = d.reachOf(m)
}

// reachOf returns the reach of a move. Fixing other columns never lessens it.
func (d *dominance) reachOf(m move) reach {
	if d.freeTowards(m.col, m.end, true) {
		return endless
	}
	c := &d.cols[m.col]
	for _, a := range c.entries {
		r, side := &d.rows[a.index], m.end.opposite().through(a.value)
		if r.has(side) && !side.admits(r.side[side], r.extremeWithout(side, c, a.number).plus(a.times(c.bound[m.end]))) {
			return blocked
		}
	}
	return saturating
}

// findPartners pairs a move with those that relieve the shortest row that it harms, as any partner must.
func (d *dominance) findPartners(m move) {
	var shortest *row
	var side end
	for _, a := range d.cols[m.col].entries {
		r := &d.rows[a.index]
		if r.locks(m.end, a.value) && (shortest == nil || len(r.entries) < len(shortest.entries)) {
			shortest, side = r, m.end.through(a.value)
		}
	}
	// A follower is found from its leader, unless the leader harms no row.
	leads, follows := d.reach[m.col][m.end] != blocked, m.end.sign()*d.cols[m.col].cost.value <= 0
	if shortest == nil || !leads && !follows {
		return
	}
	d.spend(len(shortest.entries) / 4)
	harm, relief := d.harms[m.col][m.end], d.harms[m.col][m.end.opposite()]
	for _, b := range shortest.entries {
		partner := move{b.index, side.opposite().through(b.value)}
		theirs := &d.harms[partner.col]
		if harm&^theirs[partner.end.opposite()] != 0 || theirs[partner.end]&^relief != 0 || partner.col == m.col {
			continue
		}
		if leads {
			d.tryPair(m, partner)
		}
		if theirs[partner.end] == 0 {
			d.tryPair(partner, m)
		}
	}
}

func (d *dominance) tryPair(leader, follower move) {
	d.spend(0)
	first, second := &d.cols[leader.col], &d.cols[follower.col]
	gain := second.cost.signed(-follower.end.sign())
	// Once a saturating leader is at its bound, the follower goes on alone.
	reach := d.reach[leader.col][leader.end]
	arrives := reach == endless || reach == saturating && gain.value >= 0
	if !arrives || first.integral() && !second.integral() || !first.cost.signed(leader.end.sign()).atMost(gain) {
		return
	}
	if !d.isLive(leader.col) || !d.isLive(follower.col) || !d.canFixAt(follower.col, follower.end) {
		return
	}
	scatter(first.entries, d.dense)
	harmless := d.harmless(first, leader.end, second, follower.end)
	unscatter(first.entries, d.dense)
	if harmless {
		d.fixAt(follower.col, follower.end)
		d.count(dominatedColumn)
	}
}

// harmless reports whether no row suffers if the leader moves towards e, and the follower as far towards f.
func (d *dominance) harmless(leader *column, e end, follower *column, f end) bool {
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
