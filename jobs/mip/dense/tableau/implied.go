package tableau

import (
	"math"
	"slices"
)

// A basic column's reduced cost is zero only up to rounding, so a proof needs both of its bounds. Where the model lacks
// one, the rows and the cutoff usually imply it. Such a bound multiplies only rounding errors, and so can be loose.

const (
	// impliedSlack is the share of a row's terms, and of 1, by which it is widened. That is far above both the checker's
	// tolerance and any rounding error of the derivation.
	impliedSlack = 1e-3
	// vast is a bound that would magnify a rounding error beyond use, so that one is derived as if it were missing.
	vast = 1e9
)

// Confine limits all later proofs to points whose objective is below a cutoff, which may be +Inf.
func (p *Problem) Confine(cutoff float64) {
	if len(p.unbounded) == 0 || p.impliedLower != nil && cutoff == p.cutoff {
		return
	}
	m := p.model
	p.cutoff = cutoff
	p.impliedLower, p.impliedUpper = slices.Clone(m.Lower), slices.Clone(m.Upper)
	for _, j := range p.unbounded {
		if m.Lower[j] <= -vast {
			p.impliedLower[j] = -inf
		}
		if m.Upper[j] >= vast {
			p.impliedUpper[j] = inf
		}
	}
	var costly []int32
	var costs []float64
	for j, cost := range m.Cost {
		if cost != 0 {
			costly, costs = append(costly, int32(j)), append(costs, cost)
		}
	}
	// Each pass but the last makes a bound finite, so this ends.
	for more := true; more; {
		more = p.imply(costly, costs, 1, cutoff-m.Offset)
		for i := range m.NumRows() {
			index, entries := p.rows.Line(i)
			byUpper, byLower := p.imply(index, entries, 1, m.RowUpper[i]), p.imply(index, entries, -1, -m.RowLower[i])
			more = more || byUpper || byLower
		}
	}
}

// imply fills in the missing bounds that follow from sign·entries·x <= side, and reports whether there were any.
func (p *Problem) imply(index []int32, entries []float64, sign, side float64) (found bool) {
	if side == inf {
		return false
	}
	lower, upper := p.impliedLower, p.impliedUpper
	leastTerm := func(k int) float64 { return min(sign*entries[k]*lower[index[k]], sign*entries[k]*upper[index[k]]) }
	// room is the side less the terms that have a least value, and endless counts the others.
	room, size, endless := side, 1+math.Abs(side), 0
	for k := range index {
		if term := leastTerm(k); term == -inf {
			endless++
		} else {
			room -= term
			size += math.Abs(term)
		}
	}
	room += impliedSlack * size
	for k, j := range index {
		most := room
		switch term := leastTerm(k); {
		case endless == 0:
			most += term
		case endless > 1 || term > -inf:
			continue
		}
		entry := sign * entries[k]
		bound := most / entry
		switch {
		case !(math.Abs(bound) < inf):
		case entry > 0 && upper[j] == inf:
			upper[j] = max(bound, lower[j])
			found = true
		case entry < 0 && lower[j] == -inf:
			lower[j] = min(bound, upper[j])
			found = true
		}
	}
	return found
}
