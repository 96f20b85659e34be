package risk

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/model"
)

const (
	// impliedRounds is the longest chain of rows through which a bound is followed.
	impliedRounds = 6
	// noise is the share of a row's terms that rounding may leave where they should cancel.
	noise = 1e-13
)

// ImpliedBounds estimates the range that the bounds and rows leave each continuous column, with zero taken in for a
// semi-continuous one. It ignores rounding, so its values prove nothing. That a bound is finite does hold.
func ImpliedBounds(m *model.Model) (lower, upper []float64) {
	lower, upper = slices.Clone(m.Lower), slices.Clone(m.Upper)
	for j, t := range m.Type {
		if t.Semi() {
			lower[j], upper[j] = min(lower[j], 0), max(upper[j], 0)
		}
	}
	if !slices.ContainsFunc(m.Type, func(t model.VarType) bool { return !t.Integral() }) {
		return lower, upper
	}
	// For each row, least is the least activity, and negated the least activity of its negative.
	least, negated := make([]activity, m.NumRows()), make([]activity, m.NumRows())
	for round, halved := 0, true; halved && round < impliedRounds; round++ {
		clear(least)
		clear(negated)
		for j := range lower {
			index, values := m.Line(j)
			for p, i := range index {
				least[i].add(leastTerm(values[p], lower[j], upper[j]))
				negated[i].add(leastTerm(-values[p], lower[j], upper[j]))
			}
		}
		halved = false
		for j, t := range m.Type {
			if t.Integral() {
				continue
			}
			old := interval{lower[j], upper[j]}
			next := old
			index, values := m.Line(j)
			for p, i := range index {
				next.tighten(old, values[p], least[i], m.RowUpper[i])
				next.tighten(old, -values[p], negated[i], -m.RowLower[i])
			}
			halved = halved || next.upper-next.lower < (old.upper-old.lower)/2
			lower[j], upper[j] = next.lower, next.upper
		}
	}
	return lower, upper
}

// activity is a sum of terms, of which some may be minus infinity.
type activity struct {
	sum, size float64
	infinite  int
}

func (a *activity) add(term float64) {
	if math.IsInf(term, 0) {
		a.infinite++
		return
	}
	a.sum += term
	a.size += math.Abs(term)
}

func leastTerm(coefficient, lower, upper float64) float64 {
	if coefficient > 0 {
		return coefficient * lower
	}
	return coefficient * upper
}

type interval struct{ lower, upper float64 }

// tighten applies an inequality whose least activity was computed with the column in the old interval. A bound that
// leaves no more than noise fixes the column.
func (v *interval) tighten(old interval, coefficient float64, least activity, side float64) {
	if math.IsInf(side, 0) || least.infinite > 1 {
		return
	}
	room := side - least.sum
	if term := leastTerm(coefficient, old.lower, old.upper); !math.IsInf(term, 0) {
		if least.infinite > 0 {
			return
		}
		room += term
	}
	bound, doubt := room/coefficient, noise*least.size/math.Abs(coefficient)
	switch {
	case coefficient > 0 && bound < v.upper && bound <= v.lower+doubt:
		v.upper = v.lower
	case coefficient > 0 && bound < v.upper:
		v.upper = bound
	case coefficient < 0 && bound > v.lower && bound >= v.upper-doubt:
		v.lower = v.upper
	case coefficient < 0 && bound > v.lower:
		v.lower = bound
	}
}
