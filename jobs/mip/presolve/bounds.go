package presolve

import (
	"math"
	"slices"
)

const (
	// maxTightenings bounds how often propagation narrows a column. Two rows can take turns at that for ever.
	maxTightenings = 40
	// minShrink is the share of its width that a continuous column must lose for a new bound to be worth having.
	minShrink = 0.002
	// minTrialShrink is the same under an assumption, where bounds are derived far more often.
	minTrialShrink = 0.05
	// maxDerivedBound is the size beyond which a derived bound would only blur activities.
	maxDerivedBound = 1e12
	// minImplyingEntry is the least coefficient by which a row may stand in for a bound. A violation of the row is
	// divided by it.
	minImplyingEntry = 1e-3
	// sliver is the narrowest range, relative to its bounds, that propagation leaves a continuous column.
	sliver = 1e-5
)

// propagateRow tightens the bounds of a row's integer columns, or of its continuous ones, by what the others leave them.
func (p *problem) propagateRow(i int32, toContinuous bool) bool {
	r := &p.rows[i]
	changed := false
	for _, side := range ends {
		best := &r.activity[side.opposite()]
		if !r.has(side) || best.infinite > 1 {
			continue
		}
		room := side.sign() * (r.side[side].value - best.sum.total())
		for _, a := range r.entries {
			c := &p.cols[a.index]
			span := a.size() * c.width()
			if c.integral() == toContinuous || span <= room || best.infinite == 1 && span < hugeTerm {
				continue
			}
			e := side.through(a.value)
			if p.deriveBound(a.index, e, r.impliedBound(e, c, a.number), r.allowance(side)/a.size()) {
				p.count(tightenedBound)
				changed = true
			}
		}
	}
	return changed
}

// deriveBound tightens a column to a bound that the rest of the model implies, if that is worth it.
func (p *problem) deriveBound(j int32, e end, bound number, margin float64) bool {
	c := &p.cols[j]
	if bound.size() > maxDerivedBound || c.tightenings >= maxTightenings && c.width() > maxTightenings {
		return false
	}
	if c.integral() {
		return p.tightenProvisionally(j, e, bound, margin)
	}
	if c.tightenings >= maxTightenings || !worthTightening(e, bound.value, c.bound[e].value, c.bound[e.opposite()].value, minShrink) {
		return false
	}
	// A sliver of a range is hard on a simplex method, and the row that implies it remains anyway.
	left := e.sign() * (bound.outward(e).value - c.bound[e.opposite()].value)
	if left > 0 && left < sliver*max(1, bound.size()) {
		return false
	}
	return p.tightenProvisionally(j, e, bound, margin)
}

// tightenProvisionally is tighten for a bound that a continuous column gives up in the end, if a row then implies it.
func (p *problem) tightenProvisionally(j int32, e end, bound number, margin float64) bool {
	c := &p.cols[j]
	declared := c.declared[e]
	if !p.tighten(j, e, bound, margin) {
		return false
	}
	c.tightenings++
	if !c.integral() {
		c.declared[e] = declared
		p.derived = append(p.derived, move{j, e})
	}
	return true
}

// worthTightening reports whether a continuous column gains enough by a new bound at the end e. far is its other bound.
func worthTightening(e end, bound, old, far, share float64) bool {
	gain := e.sign() * (old - bound)
	if math.IsInf(old, 0) {
		return gain > 0
	}
	if math.IsInf(far, 0) {
		return gain > max(share, minTrialShrink)*max(math.Abs(old), math.Abs(bound))
	}
	return gain > share*math.Abs(old-far)
}

// propagateToContinuousColumns gives continuous columns the bounds that rows imply. They let big coefficients shrink
// and rows go. This comes late, as a column without bounds is easier to remove.
func (p *problem) propagateToContinuousColumns() {
	const sweeps = 3
	changed := true
	for sweep := 0; sweep < sweeps && changed; sweep++ {
		changed = false
		for i, r := range p.liveRows {
			if p.done() {
				return
			}
			p.spend(len(r.entries))
			changed = p.propagateRow(i, true) || changed
		}
	}
}

// rowImplying returns a row that makes a bound of a column needless, up to rounding or, if asked, for certain.
func (p *problem) rowImplying(j int32, e end, certain bool) (int32, bool) {
	c := &p.cols[j]
	for _, a := range c.entries {
		p.spend(2)
		r := &p.rows[a.index]
		if a.size() < minImplyingEntry || !r.locks(e, a.value) {
			continue
		}
		implied := r.impliedBound(e, c, a.number)
		if e.admits(c.bound[e], implied) || !certain && nearlyAdmits(e, c.bound[e], implied) {
			return a.index, true
		}
	}
	return 0, false
}

// freeTowards reports whether a column's bound is missing, or implied by a row.
func (p *problem) freeTowards(j int32, e end, certain bool) bool {
	if p.cols[j].bound[e].infinite() {
		return true
	}
	_, implied := p.rowImplying(j, e, certain)
	return implied
}

// relaxImpliedBounds takes back the derived bounds of continuous columns that a row still implies. They would make the
// relaxation degenerate, and no tighter. The latest go first, as they may rest on earlier ones.
func (p *problem) relaxImpliedBounds() {
	for _, m := range slices.Backward(p.derived) {
		c := &p.cols[m.col]
		changed := c.declared[m.end] != c.bound[m.end].value
		if changed && p.isLive(m.col) && !c.integral() && p.freeTowards(m.col, m.end, false) {
			p.setBound(m.col, m.end, literal(c.declared[m.end]))
		}
	}
}
