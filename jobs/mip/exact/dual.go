package exact

import (
	"math"
)

// breakpoint is a variable whose reduced cost reaches zero as the dual step grows.
type breakpoint struct {
	variable int
	// step estimates the dual step at which it does.
	step float64
}

// dual runs the dual simplex from a dual feasible basis.
func (s *simplex) dual(cutoff number, pivots int) Status {
	var stalled stall
	for ; ; pivots-- {
		if s.less(cutoff, s.value) {
			return CutOff
		}
		bland := s.needsBland(stalled)
		r, direction := s.chooseLeaving(bland)
		if r < 0 {
			return Optimal
		}
		if pivots == 0 {
			return GaveUp
		}
		rowFactor := s.computeRow(r)
		leaving := s.basic[r]
		excess := s.sub(s.x[leaving], s.side(direction)[leaving]).abs()
		q := s.dualRatioTest(direction, s.mul(excess, rowFactor), bland)
		if q < 0 {
			return Infeasible
		}
		stalled.record(s.reduced[q].isZero())
		s.computeColumn(q)
		s.pivot(r, q, direction, rowFactor)
	}
}

// chooseLeaving returns a row whose variable is out of bounds and the direction in which it is, or -1.
func (s *simplex) chooseLeaving(bland bool) (row, direction int) {
	s.charge(len(s.basic))
	row = -1
	best := 0.0
	for i, j := range s.basic {
		var beyond int
		switch {
		case s.less(s.x[j], s.lower[j]):
			beyond = -1
		case s.less(s.upper[j], s.x[j]):
			beyond = 1
		default:
			continue
		}
		score := math.Abs(s.x[j].estimate()-s.side(beyond)[j].estimate()) / s.weight[j]
		if bland {
			score = -float64(j)
		}
		if row < 0 || score > best {
			row, direction, best = i, beyond, score
		}
	}
	return row, direction
}

// dualRatioTest returns the entering variable, or -1 if the row proves infeasibility. It flips variables to their
// other bound for as long as that leaves some of the excess, which is in the units of s.row.
func (s *simplex) dualRatioTest(direction int, excess number, bland bool) int {
	s.look(len(s.row))
	points := s.breakpoints[:0]
	for j, a := range s.row {
		if !a.isZero() && s.canMove(j, direction*a.sign()) {
			points = append(points, breakpoint{j, estimateRatio(s.reduced[j], a)})
		}
	}
	s.breakpoints = points
	for passed := range points {
		s.charge(len(points) - passed)
		for k := passed + 1; k < len(points); k++ {
			if s.precedes(points[k], points[passed], bland) {
				points[k], points[passed] = points[passed], points[k]
			}
		}
		q := points[passed].variable
		if !bland && s.lower[q].finite() && s.upper[q].finite() {
			excess = s.addProduct(excess, s.row[q].abs(), s.sub(s.lower[q], s.upper[q]))
			if excess.sign() > 0 {
				continue
			}
		}
		for _, point := range points[:passed] {
			s.place(point.variable, statusAt(direction*s.row[point.variable].sign()))
		}
		if passed > 0 {
			s.follow()
		}
		return q
	}
	return -1
}

// estimateRatio returns the size of a/b, or NaN if floats cannot be trusted with it.
func estimateRatio(a, b number) float64 {
	const smallestNormal = 0x1p-1022
	top, bottom := math.Abs(a.estimate()), math.Abs(b.estimate())
	if min(top, bottom) < smallestNormal {
		return math.NaN()
	}
	return top / bottom
}

// precedes orders breakpoints by their exact steps. Among equals the larger pivot comes first, as it moves the
// point least.
func (s *simplex) precedes(a, b breakpoint, bland bool) bool {
	j, k := a.variable, b.variable
	order := compareEstimates(a.step, b.step)
	switch {
	case order != 0:
	case s.reduced[j].isZero() || s.reduced[k].isZero():
		order = s.reduced[j].abs().sign() - s.reduced[k].abs().sign()
	default:
		order = s.compare(s.mul(s.reduced[j], s.row[k]).abs(), s.mul(s.reduced[k], s.row[j]).abs())
	}
	switch {
	case order != 0:
		return order < 0
	case bland:
		return j < k
	}
	return math.Abs(s.row[j].estimate())*s.p.scale[j] > math.Abs(s.row[k].estimate())*s.p.scale[k]
}
