package domain

import (
	"cmp"
	"math"
	"slices"
)

const (
	// A clause may have baseClauseLength bounds, and one more for every columnsPerBound columns. Longer ones seldom propagate.
	baseClauseLength = 30
	columnsPerBound  = 50
	// scoreGrowth makes each conflict count more than the last, so that old ones fade.
	scoreGrowth = 1.02
)

// analysis finds the few changes of the trail that a failure rests on, and learns that they cannot all hold (Achterberg, 2007).
type analysis struct {
	// involved marks the places of the trail that the conflict has, and count is their number.
	involved []bool
	count    int
	support  []support
	clause   []Bound

	conflictScore  []float64
	bump, scoreSum float64
}

// support is a change that raises a constraint's least activity.
type support struct {
	place int32
	gain  float64
}

// ConflictScore says how often a side has been in recent conflicts, relative to the mean of all.
func (d *Domain) ConflictScore(side Side) float64 {
	if d.scoreSum == 0 {
		return 0
	}
	return d.conflictScore[side] * float64(len(d.conflictScore)) / d.scoreSum
}

// LearnFromFailure learns a clause from the failure of the last propagation.
func (d *Domain) LearnFromFailure() {
	if !d.beginAnalysis() {
		return
	}
	f, end := d.failure, int32(len(d.trail))
	switch {
	case f.crosses:
		d.involve(d.placeOf(f.bound.Side.Opposite(), end))
		if !d.explain(f.bound, f.reason, end) {
			return
		}
	case f.reason.kind == byConstraint:
		row := &d.list[f.reason.index]
		d.explainActivity(row.terms, -1, row.rhs+row.tolerance, end)
	default:
		return
	}
	d.resolve()
}

// LearnFromProof learns a clause from a valid constraint that the node in hand violates.
func (d *Domain) LearnFromProof(terms []Term, rhs float64) {
	if d.beginAnalysis() && d.explainActivity(terms, -1, rhs, int32(len(d.trail))) {
		d.resolve()
	}
}

func (d *Domain) beginAnalysis() bool {
	d.involved = slices.Grow(d.involved[:0], len(d.trail))[:len(d.trail)]
	clear(d.involved)
	d.count = 0
	d.learned++
	return len(d.levels) > 0
}

func (d *Domain) involve(place int32) {
	if place >= 0 && !d.involved[place] {
		d.involved[place] = true
		d.count++
	}
}

// placeOf returns the place of a side's last change before the given one, or -1.
func (d *Domain) placeOf(side Side, before int32) int32 {
	place := d.latest[side]
	for place >= before {
		place = d.trail[place].previous
	}
	return place
}

// firstPlaceAbove returns the place of the change that first took a side above a value, or -1 if it is so globally.
func (d *Domain) firstPlaceAbove(side Side, value float64) int32 {
	place := d.latest[side]
	for place >= 0 && d.trail[place].old > value {
		place = d.trail[place].previous
	}
	return place
}

// explain involves the changes before a place from which a bound follows, and reports whether it knows them.
func (d *Domain) explain(b Bound, why reason, before int32) bool {
	switch why.kind {
	case byLiteral:
		d.involve(d.placeOf(Side(why.index), before))
	case byClause:
		d.clauseList[why.index].lastUsed = d.clauseCount
		for _, other := range d.clauseList[why.index].bounds {
			if other.Side != b.Side {
				d.involve(d.firstPlaceAbove(other.Side.Opposite(), -other.Value))
			}
		}
	case byConstraint:
		row, own := &d.list[why.index], b.Side.Opposite()
		// The bound of a continuous column needs all of the activity. That of an integer needs only what rules out the next value.
		needed := inf
		if d.integer[own.Col()] {
			term := row.terms[slices.IndexFunc(row.terms, func(t Term) bool { return t.Side == own })]
			next := term.Weight * (1 - b.Value)
			needed = row.rhs + row.tolerance - next + roundingMargin(0, math.Abs(next)+math.Abs(row.rhs))
		}
		d.explainActivity(row.terms, own, needed, before)
	default:
		return false
	}
	return true
}

// explainActivity involves changes before a place that take the least value of the terms, but for one side's, above what is needed.
// It reports whether they do. If not, it has involved all.
func (d *Domain) explainActivity(terms []Term, except Side, needed float64, before int32) bool {
	activity, magnitude := 0.0, math.Abs(needed)
	d.support = d.support[:0]
	for _, t := range terms {
		if t.Side == except {
			continue
		}
		bound := d.global[t.Side]
		if place := d.placeOf(t.Side, before); place >= 0 {
			gain := t.Weight * (d.trail[place].Value - bound)
			if !d.involved[place] {
				d.support = append(d.support, support{place, gain})
			}
			bound = d.trail[place].Value
		}
		activity += t.Weight * bound
		magnitude += math.Abs(t.Weight * bound)
	}
	d.work += int64(4*len(terms) + 10*len(d.support))
	// The gains that are left out add up to at most the surplus, so their rounding is covered too.
	surplus := activity - needed - 3*roundingMargin(len(terms), magnitude)
	enough := surplus > 0
	// The smallest gains are left out first, and of equal ones the latest. Those above the surplus need no sorting.
	d.support = slices.DeleteFunc(d.support, func(s support) bool {
		needed := !(s.gain < surplus)
		if needed {
			d.involve(s.place)
		}
		return needed
	})
	slices.SortFunc(d.support, func(a, b support) int {
		if a.gain != b.gain {
			return cmp.Compare(a.gain, b.gain)
		}
		return int(b.place - a.place)
	})
	for _, s := range d.support {
		if s.gain < surplus {
			surplus -= s.gain
		} else {
			d.involve(s.place)
		}
	}
	return enough
}

// resolve replaces changes by their reasons, from the last one backwards, until one change of the deepest level is left
// (the first unique implication point) and none is on a continuous column. It then learns the clause.
func (d *Domain) resolve() {
	longest := baseClauseLength + len(d.integer)/columnsPerBound
	// Resolution can shorten a conflict, but seldom by more than this factor.
	const hope = 10
	d.clause = d.clause[:0]
	levelStart := int32(-1)
	for place := int32(len(d.trail)) - 1; d.count > 0; place-- {
		if !d.involved[place] {
			continue
		}
		if d.count > hope*longest || len(d.clause) >= longest {
			return
		}
		if levelStart < 0 {
			levelStart = d.decisionBefore(place)
		}
		d.count--
		c := &d.trail[place]
		integer := d.integer[c.Side.Col()]
		shared := place > levelStart && slices.Contains(d.involved[levelStart:place], true)
		if (shared || !integer) && d.explain(c.Bound, c.reason, place) {
			continue
		}
		if !integer {
			return
		}
		// Of two changes on one side the later implies the earlier.
		negated := c.Negated()
		if !slices.ContainsFunc(d.clause, func(b Bound) bool { return b.Side == negated.Side }) {
			d.clause = append(d.clause, negated)
		}
	}
	if len(d.clause) > 0 {
		d.score(d.clause)
		d.learnClause(d.clause)
	}
}

// decisionBefore returns the place of the last decision up to a place, or zero.
func (d *Domain) decisionBefore(place int32) int32 {
	for place > 0 && d.trail[place].reason.kind != decided {
		place--
	}
	return place
}

func (d *Domain) score(clause []Bound) {
	const tooLarge = 1e100
	for _, b := range clause {
		d.conflictScore[b.Side.Opposite()] += d.bump
		d.scoreSum += d.bump
	}
	d.bump *= scoreGrowth
	if d.bump > tooLarge {
		for side := range d.conflictScore {
			d.conflictScore[side] /= tooLarge
		}
		d.bump, d.scoreSum = d.bump/tooLarge, d.scoreSum/tooLarge
	}
}
