package domain

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/model"
)

const (
	// Tolerance is how far a value may miss a whole number, and a row its side if its largest coefficient is at least 1.
	Tolerance = 1e-6
	// Roundoff bounds the relative error of reading a number and of one operation on it, with room to spare.
	Roundoff = 0x1p-51
	// worthwhileShare is the share of its range that a new bound must leave a continuous column, at most, to be worth its cost.
	// The same goes for an integer with more than wideRange values.
	worthwhileShare = 0.8
	wideRange       = 1000
	// leastStep is the least change of a continuous column's bound, relative to its size or to 1.
	leastStep = 1e-3
	// largestBound is the size from which a derived bound is of no use, and too coarse for an integer.
	largestBound = 1e14
)

// Fractional reports whether a value is too far from a whole number to pass for one.
func Fractional(value float64) bool { return math.Abs(value-math.Round(value)) > Tolerance }

// Term is a positive multiple of a side.
type Term struct {
	_      struct{} `cbor:",toarray"`
	Side   Side
	Weight float64
}

// constraint says that its terms add up to at most rhs. A row with two sides makes two.
type constraint struct {
	terms          []Term
	rhs, tolerance float64
	// lastUsed is the number of constraints that had been learned when this one was last of use.
	lastUsed int64
}

// activity tells when a constraint is worth a look. It gathers rounding errors, so no conclusion rests on it.
type activity struct {
	// slack is rhs less the least value of the finite terms. The constraint can tighten a bound only if it is below threshold.
	slack, threshold float64
	infinite         int32
	queued           bool
}

// occurrence is a term, seen from its side.
type occurrence struct {
	constraint int32
	weight     float64
}

type oldThreshold struct {
	constraint, depth int32
	threshold         float64
}

// constraints holds the model's rows, and after them the learned constraints.
type constraints struct {
	list          []constraint
	activities    []activity
	occurrences   [][]occurrence
	modelCount    int
	queue         []int32
	queueHead     int
	oldThresholds []oldThreshold
	// recentConstraints were learned since the search was last above them.
	recentConstraints []int32
	learnedCount      int64
	learnedTerms      int
	modelTerms        int
}

// RowTolerance is how far a row with these coefficients may miss its sides. A row of tiny ones gets as much less.
func RowTolerance(values []float64) float64 {
	largest := 0.0
	for _, value := range values {
		largest = max(largest, math.Abs(value))
	}
	if largest == 0 {
		return Tolerance
	}
	return Tolerance * min(largest, 1)
}

func (d *Domain) addRows(m *model.Model, rows *model.Matrix) {
	counts, total := make([]int, len(d.bounds)), 0
	for i := range m.NumRows() {
		index, values := rows.Line(i)
		for sign, rhs := range [2]float64{m.RowUpper[i], -m.RowLower[i]} {
			if rhs == inf {
				continue
			}
			terms := make([]Term, len(index))
			for p, j := range index {
				terms[p] = Term{Side: SideOf(j, values[p]) ^ Side(sign), Weight: math.Abs(values[p])}
				counts[terms[p].Side]++
			}
			total += len(terms)
			d.list = append(d.list, constraint{terms: terms, rhs: rhs, tolerance: RowTolerance(values)})
		}
	}
	d.occurrences = make([][]occurrence, len(d.bounds))
	memory := make([]occurrence, total)
	for side, count := range counts {
		d.occurrences[side], memory = memory[:0:count], memory[count:]
	}
	for c := range int32(len(d.list)) {
		d.attach(c)
		d.enqueue(c)
	}
	d.modelCount, d.modelTerms = len(d.list), total
}

// attach starts to keep the activity of the next constraint of the list.
func (d *Domain) attach(c int32) {
	a := activity{slack: d.list[c].rhs}
	for _, t := range d.list[c].terms {
		d.occurrences[t.Side] = append(d.occurrences[t.Side], occurrence{c, t.Weight})
		if bound := d.bounds[t.Side]; bound > -inf {
			a.slack -= t.Weight * bound
		} else {
			a.infinite++
		}
		a.threshold = max(a.threshold, t.Weight*(-d.global[t.Side.Opposite()]-d.global[t.Side]))
	}
	d.activities = append(d.activities, a)
}

func (d *Domain) enqueue(c int32) {
	if a := &d.activities[c]; !a.queued {
		a.queued = true
		d.queue = append(d.queue, c)
	}
}

func (d *Domain) clearQueue() {
	for _, c := range d.queue[d.queueHead:] {
		d.activities[c].queued = false
	}
	d.queue, d.queueHead = d.queue[:0], 0
}

func (d *Domain) raiseActivities(side Side, from, to float64) {
	step, finite := to-from, int32(0)
	if from == -inf {
		step, finite = to, 1
	}
	activities := d.activities
	for _, o := range d.occurrences[side] {
		a := &activities[o.constraint]
		a.slack -= o.weight * step
		a.infinite -= finite
		if (a.slack < a.threshold && a.infinite == 0 || a.infinite == 1) && !a.queued {
			a.queued = true
			d.queue = append(d.queue, o.constraint)
		}
	}
	d.work += int64(2*len(d.occurrences[side]) + 10)
}

func (d *Domain) lowerActivities(side Side, to, from float64) {
	step, finite := from-to, int32(0)
	if to == -inf {
		step, finite = from, 1
	}
	activities := d.activities
	for _, o := range d.occurrences[side] {
		a := &activities[o.constraint]
		a.slack += o.weight * step
		a.infinite += finite
	}
}

func (d *Domain) restoreThresholds(depth int) {
	keep := len(d.oldThresholds)
	for ; keep > 0 && int(d.oldThresholds[keep-1].depth) > depth; keep-- {
		old := d.oldThresholds[keep-1]
		d.activities[old.constraint].threshold = old.threshold
	}
	d.oldThresholds = d.oldThresholds[:keep]
}

// propagateNextConstraint works on the first constraint of the queue, and reports whether there was one.
func (d *Domain) propagateNextConstraint() bool {
	if d.queueHead == len(d.queue) {
		return false
	}
	c := d.queue[d.queueHead]
	d.queueHead++
	d.activities[c].queued = false
	before := d.work
	d.propagateConstraint(c)
	if int(c) >= d.modelCount {
		// Keeping its activity up costs about as much again.
		d.constraintWork += 2 * (d.work - before)
		if d.failed {
			d.constraintFailures++
		}
	}
	return true
}

// roundingMargin bounds the error of a sum of so many products, whose sizes add up to magnitude.
func roundingMargin(terms int, magnitude float64) float64 {
	return Roundoff * float64(terms/4+2) * magnitude
}

func (d *Domain) propagateConstraint(c int32) {
	row, a, bounds := &d.list[c], &d.activities[c], d.bounds
	slack, magnitude, open := row.rhs, math.Abs(row.rhs), -1
	for p, t := range row.terms {
		if least := t.Weight * bounds[t.Side]; least > -inf {
			slack -= least
			magnitude += math.Abs(least)
		} else {
			open = p
		}
	}
	d.work += int64(3*len(row.terms) + 15)
	a.slack = slack
	slack += roundingMargin(len(row.terms), magnitude)
	why := reason{byConstraint, c}
	if open >= 0 {
		if t := row.terms[open]; a.infinite == 1 {
			d.limit(t.Side, slack/t.Weight, row.tolerance/t.Weight, why)
		}
		return
	}
	if slack < -row.tolerance {
		d.failed, d.failure = true, failure{reason: why}
		row.lastUsed = d.learnedCount
		return
	}
	slack = max(slack, 0)
	threshold, before := 0.0, len(d.trail)
	for _, t := range row.terms {
		span := t.Weight * (-bounds[t.Side^1] - bounds[t.Side])
		if span > slack {
			d.limit(t.Side, bounds[t.Side]+slack/t.Weight, row.tolerance/t.Weight, why)
			span = t.Weight * (-bounds[t.Side^1] - bounds[t.Side])
			if !d.integer[t.Side>>1] {
				span *= worthwhileShare
			}
		}
		if span > threshold {
			threshold = span
		}
	}
	if threshold < a.threshold {
		d.oldThresholds = append(d.oldThresholds, oldThreshold{c, int32(len(d.levels)), a.threshold})
		a.threshold = threshold
	}
	if len(d.trail) > before {
		row.lastUsed = d.learnedCount
	}
}

// limit takes in that a side is at most the given value, or by a row's tolerance that much more, if that is worth a change.
func (d *Domain) limit(side Side, most, tolerance float64, why reason) {
	least, old := d.bounds[side], -d.bounds[side.Opposite()]
	if !(math.Abs(most) < largestBound) {
		return
	}
	most += Roundoff * math.Abs(most)
	if least > -inf {
		most += Roundoff * math.Abs(least)
	}
	shrinks := old == inf || least == -inf || most-least <= worthwhileShare*(old-least)
	if d.integer[side.Col()] {
		most = math.Floor(most + max(tolerance, Tolerance))
		shrinks = shrinks || old-least <= wideRange
	} else {
		shrinks = shrinks && old-most > leastStep*max(1, math.Abs(most))
	}
	if shrinks {
		d.tighten(Bound{Side: side.Opposite(), Value: -most}, why)
	}
}

// LearnConstraint keeps a constraint that all solutions which matter meet. It copies the terms.
func (d *Domain) LearnConstraint(terms []Term, rhs float64) {
	if d.Audit != nil {
		d.Audit.Constraint(terms, rhs)
	}
	d.forgetConstraints()
	d.learnedCount++
	d.learnedTerms += len(terms)
	d.list = append(d.list, constraint{terms: slices.Clone(terms), rhs: rhs, lastUsed: d.learnedCount})
	c := int32(len(d.list) - 1)
	d.attach(c)
	d.recentConstraints = append(d.recentConstraints, c)
	d.work += int64(8 * len(terms))
}

func (d *Domain) revisitConstraints() {
	// Older ones have had their chance.
	const recent = 8
	d.recentConstraints = slices.Delete(d.recentConstraints, 0, max(0, len(d.recentConstraints)-recent))
	for _, c := range d.recentConstraints {
		if a := &d.activities[c]; a.slack < a.threshold {
			d.enqueue(c)
		}
	}
}

// forgetConstraints drops the half of the learned constraints that has been idle longest, once they slow every change down.
func (d *Domain) forgetConstraints() {
	const spareTerms = 10_000
	learned := d.list[d.modelCount:]
	if len(learned) < d.constraintLimit && d.learnedTerms < d.modelTerms+spareTerms {
		return
	}
	uses := make([]int64, len(learned))
	for k := range learned {
		uses[k] = learned[k].lastUsed
	}
	slices.Sort(uses)
	median := uses[len(uses)/2]

	d.clearQueue()
	for side, list := range d.occurrences {
		for len(list) > 0 && int(list[len(list)-1].constraint) >= d.modelCount {
			list = list[:len(list)-1]
		}
		d.occurrences[side] = list
	}
	d.activities, d.learnedTerms = d.activities[:d.modelCount], 0
	d.recentConstraints = d.recentConstraints[:0]
	d.oldThresholds = slices.DeleteFunc(d.oldThresholds, func(old oldThreshold) bool { return int(old.constraint) >= d.modelCount })
	newIndex := make([]int32, len(learned))
	d.list = d.list[:d.modelCount]
	for k, row := range learned {
		newIndex[k] = -1
		if row.lastUsed > median {
			newIndex[k] = int32(len(d.list))
			d.list = append(d.list, row)
			d.learnedTerms += len(row.terms)
			d.attach(newIndex[k])
		}
	}
	d.renumberReasons(byConstraint, int32(d.modelCount), newIndex)
	d.work += int64(len(d.bounds) + 4*d.learnedTerms)
}

// renumberReasons follows a renumbering of the constraints or clauses from first on. A bound whose reason has gone stays, as given.
func (d *Domain) renumberReasons(kind reasonKind, first int32, newIndex []int32) {
	renumber := func(r *reason) {
		if r.kind == kind && r.index >= first {
			r.index = newIndex[r.index-first]
			if r.index < 0 {
				r.kind = given
			}
		}
	}
	for place := range d.trail {
		renumber(&d.trail[place].reason)
	}
	if d.failed {
		renumber(&d.failure.reason)
	}
}
