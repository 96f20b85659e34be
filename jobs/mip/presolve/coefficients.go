package presolve

const (
	// minShrunkCoefficient is the least size that tightening leaves a coefficient, unless all in the row are as small.
	minShrunkCoefficient = 1e-4
	// minCoefficientGain is the least relative change of a coefficient that is more than noise.
	minCoefficientGain = 1e-6
)

// tightenCoefficients shrinks the coefficients of integers in an inequality. If one step away from its worst bound
// makes the row redundant, a column needs no larger coefficient than the most by which the row can be violated.
func (p *problem) tightenCoefficients(i int32) bool {
	r := &p.rows[i]
	e, oneSided := r.onlySide()
	if !oneSided {
		return false
	}
	excess := r.excess(e).outward(upper)
	if excess.infinite() || excess.value <= 0 {
		return false
	}
	changed := false
	for position := range r.entries {
		if p.shrinkToExcess(i, int32(position), excess) {
			p.count(tightenedCoefficient)
			changed = true
		}
	}
	return changed
}

// shrinkToExcess shrinks an integer's entry that is larger than the most by which its inequality can be violated.
func (p *problem) shrinkToExcess(i, position int32, excess number) bool {
	a := &p.rows[i].entries[position]
	return a.size() > excess.value*(1+minCoefficientGain) && p.cols[a.index].integral() && p.shrinkCoefficient(i, position, excess)
}

// shrinkCoefficient gives an entry of an inequality a smaller size, which is a literal and may be zero. The side moves
// along, so that the row is unchanged where the column is at its worst bound.
func (p *problem) shrinkCoefficient(i, position int32, size number) bool {
	r := &p.rows[i]
	if !size.isZero() && size.value < minShrunkCoefficient {
		p.spend(len(r.entries))
		if size.value < minShrunkCoefficient*largest(r.entries) {
			return false
		}
	}
	e, _ := r.onlySide()
	a := r.entries[position]
	shrunk := size.signed(a.value)
	worst := p.cols[a.index].bound[e.through(a.value)]
	side := r.side[e].minus(a.times(worst)).plus(shrunk.times(worst))
	if side.err() > maxNoise {
		return false
	}
	r.side[e] = side
	if size.isZero() {
		p.unlink(i, position)
	} else {
		p.replace(i, position, shrunk)
	}
	return true
}
