package bcp

import "math"

// pricingError is the share of a solution's priced terms by which rounding in Problem.Price may miss its reduced costs.
// It allows for sums of some hundreds of terms.
const pricingError = 1e-13

// certificate is a dual bound with the reduced costs that go with it.
type certificate struct {
	// bound is never NaN.
	bound float64
	// reduced has a safe reduced cost for each variable, and from is the bound that it is measured from.
	reduced, from []float64
	// below is the cutoff that the bounds of the variables rested on.
	below    float64
	cutDuals []Dual
}

// certify returns the price of each term under some duals, and their safe value but for the generated columns.
func (s *search) certify(duals []float64) (prices []float64, c certificate) {
	m, proof := s.master, &s.master.proof
	proof.Start(m.cost, m.Offset)
	for i, r := range m.rows {
		if r.Divisor == 0 {
			proof.AddRow(duals[i], r.Lower, r.Upper, r.Terms, r.Values)
		} else if proof.AddRow(duals[i], r.Lower, r.Upper, nil, nil) {
			c.cutDuals = append(c.cutDuals, Dual{&r.Row, duals[i]})
		}
	}
	c.below = s.Cutoff()
	c.bound = proof.Bound(s.Lower[:m.Variables], s.Upper[:m.Variables])
	prices = make([]float64, len(m.Terms))
	for t := range prices {
		prices[t] = m.cost[t] - proof.ReducedCost(int32(t)).Value
	}
	if margin := m.pricingMargin(); margin < inf {
		c.bound -= margin
	} else {
		c.bound = -inf
	}
	c.reduced, c.from = make([]float64, m.Variables), make([]float64, m.Variables)
	for j := range c.reduced {
		c.reduced[j], c.from[j] = proof.SafeReducedCost(int32(j)), s.Lower[j]
		if c.reduced[j] < 0 {
			c.from[j] = s.Upper[j]
		}
	}
	return prices, c
}

// pricingMargin is what the errors in the prices of the generated terms, and in pricing with them, can add to the
// reduced costs of a solution's columns.
func (m *master) pricingMargin() (margin float64) {
	columns := 0.0
	for _, most := range m.Blocks {
		columns += most
	}
	for t := m.Variables; t < len(m.Terms); t++ {
		price, size := m.proof.ReducedCost(int32(t)), max(-m.Terms[t].Lower, m.Terms[t].Upper)
		if price.Error != 0 {
			margin += price.Error * size
		}
		if size == inf {
			size = columns // Each column is taken to add at most 1 to a term without a bound.
		}
		margin += pricingError * math.Abs(price.Value) * size
	}
	return margin
}

// complete takes in what pricing has found, and the prices as it has left them.
func (s *search) complete(c *certificate, prices, least []float64) {
	for b, cost := range least {
		c.bound += s.problem.Blocks[b] * min(cost, 0) * (1 + pricingError)
	}
	if math.IsNaN(c.bound) {
		c.bound = -inf
	}
	for j, cost := range c.reduced {
		if cost > 0 {
			c.reduced[j] = max(min(cost, s.problem.Terms[j].Cost-prices[j]), 0)
		}
	}
}

// refutes reports whether a Farkas ray, which may be nil, proves that no point lies within the rows and these bounds of
// the terms. Rows with generated terms cannot take part, as a column that meets them may only be missing.
func (m *master) refutes(ray, lower, upper []float64) bool {
	m.proof.StartRay(m.Variables)
	for i, multiplier := range ray {
		if r := m.rows[i]; multiplier != 0 && !m.generated(&r.Sum) {
			m.proof.AddRow(multiplier, r.Lower, r.Upper, r.Terms, r.Values)
		}
	}
	return m.proof.Refutes(lower[:m.Variables], upper[:m.Variables])
}

// proveInfeasible is for an LP that HiGHS has just called infeasible. HiGHS has no ray if it saw that without the simplex
// method, which it does when no row has an entry, so each row is also tried alone.
func (m *master) proveInfeasible(lower, upper []float64) bool {
	if m.refutes(m.lp.DualRay(), lower, upper) {
		return true
	}
	ray := make([]float64, len(m.rows))
	for i := range ray {
		for _, ray[i] = range []float64{1, -1} {
			if m.refutes(ray, lower, upper) {
				return true
			}
		}
		ray[i] = 0
	}
	return false
}
