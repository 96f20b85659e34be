package presolve

// findImpliedIntegers finds continuous columns that can be taken for integers.
func (p *problem) findImpliedIntegers() {
	p.findWholeByEquations(func(j int32) bool { return p.cols[j].integral() }, func(j int32) {
		p.takeForInteger(j)
		p.count(primalImpliedInteger)
	})
	if p.options.NoDualReductions {
		return
	}
	loose := p.countLoose(func(j int32) bool { return p.cols[j].integral() })
	for j, c := range p.liveColumns {
		if !c.integral() && !p.done() && p.wholeAtEveryVertex(j, loose) {
			p.takeForInteger(j)
			p.count(dualImpliedInteger)
		}
	}
}

// countLoose returns the number of columns in each row that are not known to be whole.
func (p *problem) countLoose(isWhole func(j int32) bool) []int32 {
	loose := make([]int32, len(p.rows))
	for j := range p.cols {
		if !isWhole(int32(j)) {
			p.spend(len(p.cols[j].entries))
			for _, a := range p.cols[j].entries {
				loose[a.index]++
			}
		}
	}
	return loose
}

// findWholeByEquations reports each column that an equation makes a whole combination of whole columns.
// The function found must make isWhole true of it.
func (p *problem) findWholeByEquations(isWhole func(j int32) bool, found func(j int32)) {
	loose := p.countLoose(isWhole)
	var ready []int32
	for i := range p.liveRows {
		if loose[i] == 1 {
			ready = append(ready, i)
		}
	}
	for k := 0; k < len(ready); k++ {
		r := &p.rows[ready[k]]
		if !r.equation() {
			continue
		}
		for _, a := range r.entries {
			if isWhole(a.index) || !p.keepsWhole(a.index, r.entries, a.number, r.side[lower], continuous) {
				continue
			}
			found(a.index)
			for _, b := range p.cols[a.index].entries {
				loose[b.index]--
				if loose[b.index] == 1 {
					ready = append(ready, b.index)
				}
			}
		}
	}
}

// wholeAtEveryVertex reports whether the interval that the integers leave a column always has whole ends. One of them
// is as good as any value between.
func (p *problem) wholeAtEveryVertex(j int32, loose []int32) bool {
	c := &p.cols[j]
	for _, e := range ends {
		// With a cost, only the end to which the column is drawn matters, if it cannot escape there.
		if e.sign()*c.cost.value > 0 && !c.bound[e.opposite()].infinite() {
			continue
		}
		if !c.bound[e].infinite() && !c.bound[e].whole() {
			return false
		}
		for _, a := range c.entries {
			r := &p.rows[a.index]
			side := e.through(a.value)
			if r.has(side) && (loose[a.index] > 1 || !p.keepsWhole(j, r.entries, a.number, r.side[side], continuous)) {
				return false
			}
		}
	}
	return true
}

// takeForInteger makes a continuous column an optional integer, and rounds its bounds.
func (p *problem) takeForInteger(j int32) {
	c := &p.cols[j]
	var rounded [2]number
	for _, e := range ends {
		rounded[e] = c.bound[e].wholeBound(e, min(relativeAllowance*c.bound[e].size(), maxAllowance))
	}
	if rounded[lower].value > rounded[upper].value {
		p.infeasible = true
	}
	c.kind = optionalInteger
	for _, e := range ends {
		p.setBound(j, e, rounded[e])
	}
	for _, a := range c.entries {
		p.touchRow(a.index)
	}
}

// wholeInEverySolution marks the integers, and the columns that the equations as they now stand make whole.
func (p *problem) wholeInEverySolution() []bool {
	whole := make([]bool, len(p.cols))
	for j := range p.cols {
		whole[j] = p.cols[j].kind == integer
	}
	p.findWholeByEquations(func(j int32) bool { return whole[j] }, func(j int32) { whole[j] = true })
	return whole
}
