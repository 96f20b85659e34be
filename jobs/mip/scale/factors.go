package scale

import (
	"math"

	"github.com/coppice-solver/coppice/jobs/mip/risk"
)

// The sizes are chosen for a solver that holds rows and bounds to 1e-6 and reduced costs to 1e-7, drops coefficients
// up to 1e-9, refuses them from 1e15, and takes 1e20 for infinite.
const (
	// small is the size below which a whole row, a column's range or a cost comes too close to those tolerances.
	small = 0x1p-13
	// faint is the size below which a single coefficient is raised, and kept the size that none may end below.
	faint = 0x1p-20
	kept  = 0x1p-27
	// large is the size beyond which floats are spaced by more than 1e-7, and lowered what such a side is brought to.
	large   = 0x1p30
	lowered = 0x1p26
	// largestAccepted limits coefficients and costs, and largestFinite sides, bounds and the objective's constant.
	largestAccepted = 0x1p49
	largestFinite   = 0x1p62
	// largestFactor keeps products of factors far from the ends of the floats.
	largestFactor = 0x1p200
)

// chooseFactors first raises what is small as a whole, so that the columns are judged in sensible rows and costs.
func (s *Scaling) chooseFactors() {
	m := s.original
	s.scaleRows(raiseWhole)
	s.objective = raiseWhole(s.costs(), sizesOf(m.Offset))
	lower, upper := risk.ImpliedBounds(m)
	costs := s.costs()
	for j, t := range m.Type {
		if !t.Integral() {
			s.column[j] = s.unit(j, lower[j], upper[j], costs)
		}
	}
	s.scaleRows(raiseWhole)
	s.scaleRows(balanceRow)
	s.objective *= balanceCosts(s.costs(), sizesOf(m.Offset*s.objective))
}

// scaleRows multiplies each row by what a rule makes of its coefficients and sides so far.
func (s *Scaling) scaleRows(rule func(coefficients, sides risk.Range) float64) {
	m := s.original
	rows := make([]risk.Range, m.NumRows())
	for j, unit := range s.column {
		index, values := m.Line(j)
		for p, i := range index {
			rows[i].Include(values[p] * unit * s.row[i])
		}
	}
	for i, coefficients := range rows {
		s.row[i] *= rule(coefficients, sizesOf(m.RowLower[i]*s.row[i], m.RowUpper[i]*s.row[i]))
	}
}

func (s *Scaling) costs() (costs risk.Range) {
	for j, cost := range s.original.Cost {
		costs.Include(cost * s.column[j] * s.objective)
	}
	return costs
}

func sizesOf(values ...float64) (sizes risk.Range) {
	for _, value := range values {
		sizes.Include(value)
	}
	return sizes
}

// raiseWhole brings a row or an objective that is small throughout to about 1.
func raiseWhole(coefficients, sides risk.Range) float64 {
	if coefficients.Max == 0 || coefficients.Max >= small {
		return 1
	}
	return raise(1/coefficients.Max, large/sides.Max)
}

// balanceRow raises faint coefficients, or lowers sides that floats cannot meet. Large coefficients alone are no
// reason to lower a row, as that loosens its tolerance, and a big M would leak all the more.
func balanceRow(coefficients, sides risk.Range) float64 {
	switch {
	case coefficients.Max == 0:
		return 1
	case coefficients.Min < faint:
		comfortable := raise(2*faint/coefficients.Min, lowered/max(coefficients.Max, sides.Max))
		needed := raise(2*kept/coefficients.Min, min(largestAccepted/coefficients.Max, largestFinite/sides.Max))
		return max(comfortable, needed)
	case sides.Min > large:
		return 1 / raise(2*sides.Min/lowered, coefficients.Min/small)
	}
	return 1
}

// balanceCosts raises small costs, or lowers large ones.
func balanceCosts(costs, offset risk.Range) float64 {
	switch {
	case costs.Max == 0:
		return 1
	case costs.Min < small:
		comfortable := raise(1/costs.Min, min(lowered/costs.Max, largestFinite/offset.Max))
		needed := raise(2*faint/costs.Min, min(largestAccepted/costs.Max, largestFinite/offset.Max))
		return max(comfortable, needed)
	case costs.Max > large:
		return 1 / raise(costs.Max/lowered, costs.Min)
	}
	return 1
}

// unit chooses the unit of a continuous column that ranges from lower to upper: a smaller one if that range is
// narrow, and a larger one if a coefficient or its cost would be lost.
func (s *Scaling) unit(j int, lower, upper float64, costs risk.Range) float64 {
	m := s.original
	var coefficients risk.Range
	index, values := m.Line(j)
	for p, i := range index {
		coefficients.Include(values[p] * s.row[i])
	}
	width, cost := upper-lower, math.Abs(m.Cost[j])*s.objective
	if width > 0 && width < small {
		limit := min(lowered/max(math.Abs(lower), math.Abs(upper)), largestFinite/sizesOf(m.Lower[j], m.Upper[j]).Max)
		if coefficients.Min > 0 {
			limit = min(limit, coefficients.Min/kept)
		}
		return 1 / raise(1/width, limit)
	}
	wanted := 1.0
	if coefficients.Min > 0 && coefficients.Min < faint {
		wanted = 1 / math.Sqrt(coefficients.Min*coefficients.Max)
	}
	// Where the objective can be raised instead, that is better, as it leaves the rows alone.
	if cost > 0 && cost < small*costs.Max/lowered {
		wanted = max(wanted, 2*small*costs.Max/lowered/cost)
	}
	// The range, and the gap of a semi-continuous column, must not become narrow.
	if m.Type[j].Semi() {
		width = min(width, sizesOf(m.Lower[j], m.Upper[j]).Min)
	}
	return raise(wanted, min(width, lowered/max(coefficients.Max, cost)))
}

// raise returns the largest power of two that passes neither the wish nor the limit, but at least 1.
func raise(wish, limit float64) float64 {
	_, exponent := math.Frexp(max(1, min(wish, limit, largestFactor)))
	return math.Ldexp(1, exponent-1)
}
