package simplex

// history is what an LP keeps for its saved iterates.
type history struct {
	// saved is a stack. Beyond its length lies the memory of iterates that were dropped.
	saved []savedIterate
	// trail has the bounds that columns had before each change since the oldest saved iterate.
	trail        []oldBounds
	spareFactors []*factor
}

type oldBounds struct {
	column       int32
	lower, upper float64
}

type savedIterate struct {
	iterate
	// working is kept only if the iterate is shifted.
	working            []float64
	updates, trail     int
	fresh, needsPhase1 bool
}

// Save pushes the bounds, the rows, the basis and its factorisation on a stack. It costs a copy of a few vectors.
// expected is the number of iterations that will be undone again and again: a factorisation that would wear out in them is renewed first.
func (lp *LP) Save(expected int) {
	if lp.fresh && expected > 0 && lp.factor.worn(expected) {
		lp.rebuild()
	}
	if lp.fresh {
		lp.followMoves()
	}
	if len(lp.saved) == cap(lp.saved) {
		lp.saved = append(lp.saved, savedIterate{})
	} else {
		lp.saved = lp.saved[:len(lp.saved)+1]
	}
	s := &lp.saved[len(lp.saved)-1]
	s.copyFrom(&lp.iterate)
	s.trail, s.fresh, s.needsPhase1 = len(lp.trail), lp.fresh, lp.needsPhase1
	if lp.shifted {
		s.working = append(s.working[:0], lp.working...)
	}
	if lp.factor != nil {
		lp.factor.users++
		s.updates = len(lp.factor.updates)
	}
	lp.space.work += int64(len(lp.states)/4 + len(lp.head))
}

// Restore goes back to the iterate on top of the stack, which stays there. Rows that were added since are dropped.
func (lp *LP) Restore() {
	s := &lp.saved[len(lp.saved)-1]
	if len(lp.rows) > len(s.head) {
		for len(lp.rows) > len(s.head) {
			lp.dropLastRow()
		}
		count := len(s.states)
		lp.scale, lp.cost, lp.working = lp.scale[:count], lp.cost[:count], lp.working[:count]
		lp.lower, lp.upper, lp.position = lp.lower[:count], lp.upper[:count], lp.position[:count]
		lp.fitScratch()
	}
	for t := len(lp.trail) - 1; t >= s.trail; t-- {
		old := lp.trail[t]
		lp.lower[old.column], lp.upper[old.column] = old.lower, old.upper
		if old.lower != old.upper {
			lp.price(old.column)
		}
	}
	lp.trail, lp.moves = lp.trail[:s.trail], lp.moves[:0]
	if s.shifted {
		copy(lp.working, s.working)
	} else if lp.shifted {
		copy(lp.working, lp.cost)
	}
	lp.releaseFactor(lp.factor)
	lp.copyFrom(&s.iterate)
	if lp.factor != nil {
		lp.factor.users++
		lp.factor.rewind(s.updates)
	}
	for position, j := range lp.head {
		*at(lp.position, j) = int32(position)
	}
	lp.fresh, lp.needsPhase1, lp.resized = s.fresh, s.needsPhase1, !s.fresh
	lp.space.work += int64(len(lp.states)/4 + 2*len(lp.head))
}

// Forget pops the stack, and leaves the LP as it is.
func (lp *LP) Forget() {
	last := len(lp.saved) - 1
	lp.releaseFactor(lp.saved[last].factor)
	lp.saved = lp.saved[:last]
	if last == 0 {
		lp.trail = lp.trail[:0]
	}
}

// SavedBytes is about the memory that one saved iterate takes, with a share of a factorisation.
func (lp *LP) SavedBytes() int {
	const perVariable, perRow, perEntry = 17, 80, 16
	bytes := perVariable*len(lp.states) + perRow*len(lp.head)
	if lp.factor != nil {
		bytes += perEntry * (len(lp.factor.lower.entries) + len(lp.factor.upper.entries))
	}
	return bytes
}

func (it *iterate) copyFrom(from *iterate) {
	it.states = append(it.states[:0], from.states...)
	it.reduced = append(it.reduced[:0], from.reduced...)
	it.head = append(it.head[:0], from.head...)
	it.basics = append(it.basics[:0], from.basics...)
	it.infeasible = append(it.infeasible[:0], from.infeasible...)
	it.factor, it.objective, it.shifted = from.factor, from.objective, from.shifted
}

func (lp *LP) recordBounds(j int32) {
	if len(lp.saved) > 0 {
		lp.trail = append(lp.trail, oldBounds{j, lp.lower[j], lp.upper[j]})
	}
}

func (h *history) mustHaveNoneSaved() {
	if len(h.saved) > 0 {
		panic("simplex: this change cannot be made while an iterate is saved")
	}
}

func (h *history) takeFactor() *factor {
	last := len(h.spareFactors) - 1
	if last < 0 {
		return &factor{users: 1}
	}
	f := h.spareFactors[last]
	h.spareFactors, f.users = h.spareFactors[:last], 1
	return f
}

func (h *history) releaseFactor(f *factor) {
	if f == nil {
		return
	}
	f.users--
	if f.users == 0 {
		h.spareFactors = append(h.spareFactors, f)
	}
}
