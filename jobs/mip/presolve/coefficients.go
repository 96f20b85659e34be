package presolve

// minTightenedCoefficient is the least size that tightening leaves a coefficient, unless all in the row are as small.
const minTightenedCoefficient = 1e-4

// tightenCoefficients shrinks the coefficients of integers in an inequality. If one step away from its worst bound
// makes the row redundant, a column needs no larger coefficient than the most by which the row can be violated.
func (p *problem) tightenCoefficients(i int32) bool {
	r := &p.rows[i]
	e, oneSided := r.onlySide()
	if !oneSided {
		return false
	}
	excess := r.excess(e).outward(upper)
	if excess.infinite() || excess.value < minTightenedCoefficient*min(1, largest(r.entries)) {
		return false
	}
	changed := false
	for position, a := range r.entries {
		c := &p.cols[a.index]
		if !c.integral() || a.size() <= excess.value*(1+minCoefficientGain) {
			continue
		}
		shrunk := excess.signed(a.value)
		worst := c.bound[e.through(a.value)]
		side := r.side[e].minus(a.times(worst)).plus(shrunk.times(worst))
		if float64(side.err) > maxNoise {
			continue
		}
		r.side[e] = side
		p.replace(i, int32(position), shrunk)
		p.count(tightenedCoefficient)
		changed = true
	}
	return changed
}

// minCoefficientGain is the least relative change of a coefficient that is more than noise.
const minCoefficientGain = 1e-6
