package presolve

// mergeParallelRows keeps one of any rows that are multiples of each other, with the tightest of their sides.
func (p *problem) mergeParallelRows() {
	lines := p.hashLines(len(p.rows), func(i int32) []entry { return p.rows[i].entries })
	dense := make([]number, len(p.cols))
	p.pairEqualHashes(lines, func(i int32) bool { return !p.rows[i].removed }, func(kept, gone int32) {
		inKept, inGone, parallel := p.proportion(p.rows[kept].entries, p.rows[gone].entries, dense)
		if !parallel {
			return
		}
		// The larger row stays, as a solver's tolerance on it is the stricter.
		if inKept.size() < inGone.size() {
			kept, gone, inKept, inGone = gone, kept, inGone, inKept
		}
		for _, e := range ends {
			side := p.rows[gone].side[e.through(inKept.value/inGone.value)].timesRatio(inKept, inGone)
			if e.inside(side, p.rows[kept].side[e]) {
				p.setSide(kept, e, side)
			}
		}
		p.removeRow(gone)
		p.count(parallelRow)
	})
}
