package presolve

import "math"

const (
	// hugeTerm is the size from which a term of an activity counts as infinite. Beside it all others are noise.
	hugeTerm = 1e15
	// Beyond all rounding, a row may be violated by relativeAllowance times the size of its terms, up to maxAllowance,
	// before presolve rules a point out. This keeps the points that a modeller means by writing 0.3333333333 for a third.
	relativeAllowance = 1e-9
	maxAllowance      = 1e-7
	// maxNoise is the most rounding error by which a step may relax a row or a bound. Steps with more are skipped.
	maxNoise = 1e-9
)

// compensatedSum keeps the rounding errors of a sum, so that taking a large term out again leaves the small ones whole.
type compensatedSum struct{ high, low float64 }

func (s *compensatedSum) add(term float64) {
	high := s.high + term
	taken := high - s.high
	s.low += (s.high - (high - taken)) + (term - taken)
	s.high = high
}

func (s *compensatedSum) total() float64 { return s.high + s.low }

// activity is the least or the greatest value of a row within the columns' bounds. It is updated term by term.
type activity struct {
	sum, size         compensatedSum // of the finite terms, and of their absolute values
	lost              float64        // bounds the error of sum's own arithmetic
	drift             float32        // bounds the relative error of any term's factors
	infinite, inexact int32          // the number of such terms
	places            int8           // no exact term has more
}

// update adds the term coefficient·bound if count is 1, and takes it out if count is -1.
func (a *activity) update(coefficient, bound number, count int32) {
	if bound.value == 0 {
		return
	}
	term := float64(coefficient.value * bound.value)
	if math.Abs(term) >= hugeTerm {
		a.infinite += count
		return
	}
	a.sum.add(float64(count) * term)
	a.size.add(float64(count) * math.Abs(term))
	a.lost += roundoff * math.Abs(a.sum.low)
	if coefficient.exact() && bound.exact() {
		a.places = max(a.places, int8(coefficient.places()+bound.places()))
		return
	}
	a.inexact += count
	a.drift = max(a.drift, float32(coefficient.err()/coefficient.size()+bound.err()/bound.size()))
}

// total returns the activity, which is the one at the given end of the row's range.
func (a *activity) total(e end) number {
	if a.infinite > 0 {
		return e.infinity()
	}
	size := math.Abs(a.size.total())
	err := (5*roundoff+float64(a.drift))*size + a.lost
	if a.inexact == 0 && fitsPlaces(2*size+a.lost/roundoff, int(a.places)) {
		return nearestDecimal(a.sum.total(), int(a.places))
	}
	if err == 0 {
		return zero
	}
	return computed(a.sum.total(), err)
}

// extreme returns the least or the greatest activity of a row.
func (r *row) extreme(e end) number { return r.activity[e].total(e) }

// extremeWithout is extreme without the term of a column, whose coefficient is a.
func (r *row) extremeWithout(e end, c *column, a number) number {
	if r.activity[e].infinite > 1 {
		return e.infinity()
	}
	rest := r.activity[e]
	rest.update(a, c.bound[e.through(a.value)], -1)
	return rest.total(e)
}

// slack returns how far the activity may move from its best value before it meets a finite side.
func (r *row) slack(e end) number { return r.side[e].minus(r.extreme(e.opposite())).signed(e.sign()) }

// excess returns how far the activity can pass a finite side.
func (r *row) excess(e end) number { return r.extreme(e).minus(r.side[e]).signed(e.sign()) }

// allowance returns the violation of a finite side that is not held against a point.
func (r *row) allowance(e end) float64 {
	size := r.side[e].size() + r.departed + math.Abs(r.activity[e.opposite()].size.total())
	return min(relativeAllowance*size, maxAllowance)
}

// impliedBound returns the bound at the end e of a column that follows from the row, where its coefficient is a.
func (r *row) impliedBound(e end, c *column, a number) number {
	side := e.through(a.value)
	if !r.has(side) {
		return e.infinity()
	}
	return r.side[side].minus(r.extremeWithout(side.opposite(), c, a)).over(a)
}

// nearlyAdmits reports whether a value keeps to a bound, or misses it by no more than a small rounding error.
// It may decide that a constraint is dropped, which loses no point, but never that a point is.
func nearlyAdmits(e end, bound, value number) bool {
	if e.admits(bound, value) {
		return true
	}
	noise := bound.radius() + value.radius()
	return noise <= maxNoise && e.sign()*(value.value-bound.value) <= noise
}
