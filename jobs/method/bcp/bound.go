package bcp

import "math"

// certificate is a bound with the reduced costs that go with it.
type certificate struct {
	bound float64
	// reduced has an entry for each variable, and from is the bound that it is measured from.
	reduced, from []float64
	// below is the cutoff that the bounds of the variables rested on.
	below float64
	tolls []Toll
}

// dualise returns the price of each term under some duals, and their value but for the generated columns.
func (s *search) dualise(duals []float64) (prices []float64, c certificate) {
	m := s.master
	prices, c.bound, c.below = make([]float64, len(m.Terms)), m.Offset, s.Cutoff()
	for i, r := range m.rows {
		dual, side := duals[i], r.Lower
		if dual < 0 {
			side = r.Upper
		}
		if dual == 0 || math.IsInf(side, 0) {
			continue
		}
		if c.bound += dual * side; r.Divisor != 0 {
			c.tolls = append(c.tolls, Toll{&r.Row, -dual})
			continue
		}
		for k, term := range r.Terms {
			prices[term] += dual * r.Value(k)
		}
	}
	c.reduced, c.from = make([]float64, m.Variables), make([]float64, m.Variables)
	for j, t := range m.Terms[:m.Variables] {
		cost, from := t.Cost-prices[j], s.Lower[j]
		if cost < 0 {
			from = s.Upper[j]
		}
		// For a variable without a bound, HiGHS' dual tolerance has to be taken on trust.
		if !math.IsInf(from, 0) || math.Abs(cost) > 1e-7*(1+math.Abs(t.Cost)) {
			c.bound, c.reduced[j], c.from[j] = c.bound+cost*from, cost, from
		}
	}
	return prices, c
}

// fix keeps each whole variable within the steps that a certificate allows. It returns the limits that are new, and
// whether anything is left.
func (s *search) fix(c *certificate) (limits []limit, feasible bool) {
	if c == nil || s.Cutoff() > c.below {
		return nil, true
	}
	room := s.Cutoff() - c.bound
	for j, cost := range c.reduced {
		if s.problem.Terms[j].Priority == 0 || s.Lower[j] == s.Upper[j] || cost == 0 {
			continue
		}
		l, steps := limit{Term: int32(j), Lower: -inf, Upper: inf}, math.Floor(room/math.Abs(cost)+1e-6)
		if cost > 0 {
			l.Upper = c.from[j] + steps
		} else {
			l.Lower = c.from[j] - steps
		}
		if l.Lower > s.Lower[j] || l.Upper < s.Upper[j] {
			limits = append(limits, l)
		}
	}
	return limits, s.narrow(limits) && room > 0
}

// narrow applies limits, and reports whether they leave anything.
func (s *search) narrow(limits []limit) bool {
	feasible := true
	for _, l := range limits {
		s.Lower[l.Term], s.Upper[l.Term] = max(s.Lower[l.Term], l.Lower), min(s.Upper[l.Term], l.Upper)
		feasible = feasible && s.Lower[l.Term] <= s.Upper[l.Term]
	}
	return feasible
}

// complete takes in what pricing has found, and the prices as it has left them.
func (s *search) complete(c *certificate, prices, least []float64) {
	for b, cost := range least {
		c.bound += s.problem.Blocks[b] * min(cost, 0)
	}
	for j, cost := range c.reduced {
		if cost > 0 {
			c.reduced[j] = max(s.problem.Terms[j].Cost-prices[j], 0)
		}
	}
}
