package presolve

import "slices"

const (
	// maxSparsifyRatio bounds the multiple of an equation that is added to a row, and with it the equation's violation.
	maxSparsifyRatio = 100
	// searchesBeforeScatter is the number of an equation's columns that are sought in a row one by one. Most rows fail by then.
	searchesBeforeScatter = 6
)

// sparsify adds multiples of equations to other rows where that removes nonzeros.
func (p *problem) sparsify() {
	deadline := p.deadline(passQuota)
	dense := make([]number, len(p.cols))
	var candidates []entry
	for i, r := range p.liveRows {
		if p.past(deadline) {
			return
		}
		if !r.equation() || len(r.entries) < 2 {
			continue
		}
		// A row may lack one column of the equation, so it has one of any two.
		for _, j := range p.twoShortestColumns(r) {
			eq := equation{r.entries, r.entries[p.find(i, j)], r.side[lower], i}
			candidates = append(candidates[:0], p.cols[j].entries...)
			for _, a := range candidates {
				if a.index != i && !p.past(deadline) && p.cancelsEnough(eq, a.index, a.number, dense) {
					p.eliminate(eq, a.index, a.number)
				}
			}
		}
	}
}

func (p *problem) twoShortestColumns(r *row) [2]int32 {
	p.spend(len(r.entries))
	length := func(j int32) int { return len(p.cols[j].entries) }
	best := [2]int32{r.entries[0].index, r.entries[1].index}
	for _, a := range r.entries[2:] {
		if length(best[0]) > length(best[1]) {
			slices.Reverse(best[:])
		}
		if length(a.index) < length(best[1]) {
			best[1] = a.index
		}
	}
	return best
}

// cancelsEnough reports whether it pays to cancel the pivot's column in the row i, where it has the coefficient a.
func (p *problem) cancelsEnough(eq equation, i int32, a number, dense []number) bool {
	p.spend(0)
	if len(p.rows[i].entries) < len(eq.entries)-1 || a.size() > maxSparsifyRatio*eq.pivot.size() {
		return false
	}
	coefficient := func(j int32) number { return p.coefficient(i, j) }
	cancelled, altered, filled := 0, 0, 0
	for k, b := range eq.entries {
		if k == searchesBeforeScatter {
			entries := p.rows[i].entries
			p.spend(len(entries))
			scatter(entries, dense)
			defer unscatter(entries, dense)
			coefficient = func(j int32) number { return dense[j] }
		}
		old := coefficient(b.index)
		if old.isZero() {
			// A new entry must not spoil a singleton column, or bring a continuous column among integers.
			c := &p.cols[b.index]
			if filled > 0 || len(c.entries) == 1 || !c.integral() && p.cols[eq.pivot.index].integral() {
				return false
			}
			filled++
			continue
		}
		value := old.minus(b.timesRatio(a, eq.pivot.number))
		switch {
		case !value.exact():
			return false
		case value.isZero():
			cancelled++
		case p.cols[b.index].integral():
			altered++ // which may spoil a knapsack or a clique
		}
	}
	return cancelled > filled && cancelled > altered
}

// eliminate subtracts the multiple of an equation from the row i that cancels the coefficient a of the pivot's column.
func (p *problem) eliminate(eq equation, i int32, a number) {
	p.changes = append(p.changes[:0], change{i, eq.pivot.index, zero})
	if _, accurate := p.planElimination(eq, i, a); !accurate {
		return
	}
	p.rows[i].moveToSides(eq.side.timesRatio(a, eq.pivot.number))
	p.applyChanges()
	p.count(sparsifiedRow)
}
