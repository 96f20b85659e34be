package exact

import (
	"math"
)

// primal runs the primal simplex from a feasible basis.
func (s *simplex) primal() Status {
	var stalled stall
	for {
		bland := s.needsBland(stalled)
		q := s.chooseEntering(bland)
		if q < 0 {
			return Optimal
		}
		direction := -s.reduced[q].sign()
		s.computeColumn(q)
		r, step := s.primalRatioTest(q, direction, bland)
		stalled.record(step.isZero())
		switch {
		case !step.finite():
			s.recordRay(q, direction)
			return Unbounded
		case r < 0:
			s.place(q, statusAt(direction))
			s.follow()
		default:
			s.pivot(r, q, -direction*s.column[r].sign(), s.computeRow(r))
		}
	}
}

// chooseEntering returns a variable that improves the objective, or -1.
func (s *simplex) chooseEntering(bland bool) int {
	s.charge(len(s.reduced))
	q, best := -1, 0.0
	for j, reduced := range s.reduced {
		if !s.improves(j) {
			continue
		}
		if bland {
			return j
		}
		if score := math.Abs(reduced.estimate()) * s.p.scale[j]; q < 0 || score > best {
			q, best = j, score
		}
	}
	return q
}

// primalRatioTest returns how far q can move in a direction, and the row that stops it, or -1 if none does.
func (s *simplex) primalRatioTest(q, direction int, bland bool) (row int, step number) {
	row, step = -1, infinity
	if s.lower[q].finite() && s.upper[q].finite() {
		step = s.sub(s.upper[q], s.lower[q])
	}
	pivotSize := func(i int) float64 { return math.Abs(s.column[i].estimate()) / s.p.scale[s.basic[i]] }
	winsTie := func(i int) bool {
		if bland {
			return s.basic[i] < s.basic[row]
		}
		return pivotSize(i) > pivotSize(row)
	}
	s.look(len(s.column))
	for i, a := range s.column {
		j := s.basic[i]
		bound := s.side(-direction * a.sign())[j]
		if a.isZero() || !bound.finite() {
			continue
		}
		room := s.div(s.sub(bound, s.x[j]), a).abs()
		if order := s.compare(room, step); order < 0 || (order == 0 && row >= 0 && winsTie(i)) {
			row, step = i, room
		}
	}
	return row, step
}

// recordRay stores the edge along which q moves for ever, in the columns, scaled to whole numbers.
func (s *simplex) recordRay(q, direction int) {
	ray := make([]number, s.p.variables())
	ray[q] = one.times(direction)
	for i, j := range s.basic {
		ray[j] = s.column[i].times(-direction)
	}
	ray = ray[:s.p.columns]
	var unit number
	for _, value := range ray {
		unit = s.gcd(unit, value)
	}
	for j := range ray {
		ray[j] = s.div(ray[j], unit)
	}
	s.ray = ray
}
