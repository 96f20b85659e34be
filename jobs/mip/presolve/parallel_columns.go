package presolve

// maxMergeRatio bounds the ratio of two columns that are merged. An error in their sum is multiplied by it.
const maxMergeRatio = 1000

// mergeParallelColumns looks at columns that are multiples of each other. If their costs are too, one column stands for
// both. Otherwise one of them is the better buy.
func (p *problem) mergeParallelColumns() {
	lines := p.hashLines(len(p.cols), func(j int32) []entry { return p.cols[j].entries })
	dense := make([]number, len(p.rows))
	p.pairEqualHashes(lines, p.isLive, func(j, k int32) {
		inJ, inK, parallel := p.proportion(p.cols[j].entries, p.cols[k].entries, dense)
		_ = !parallel || p.absorbParallel(j, k, inJ, inK) || p.absorbParallel(k, j, inK, inJ)
	})
}

// absorbParallel tries to let the column j do the work of k, whose entries are inK/inJ times its own.
func (p *problem) absorbParallel(j, k int32, inJ, inK number) bool {
	kept, gone := &p.cols[j], &p.cols[k]
	ratio := inK.over(inJ)
	staysWhole := gone.integral() && ratio.whole()
	premium := gone.cost.minus(kept.cost.timesRatio(inK, inJ))
	if premium.isZero() {
		return p.mergeColumns(j, k, ratio)
	}
	if p.options.NoDualReductions || premium.size() <= premium.radius() || kept.integral() && !staysWhole {
		return false
	}
	e := lower.through(premium.value)
	if !p.canFixAt(k, e) || !p.freeTowards(j, e.opposite().through(ratio.value), true) {
		return false
	}
	p.fixAt(k, e)
	p.count(dominatedParallelColumn)
	return true
}

// mergeColumns makes the column j stand for itself plus ratio times the column k, if that sum's values have no holes.
func (p *problem) mergeColumns(j, k int32, ratio number) bool {
	kept, gone := &p.cols[j], &p.cols[k]
	if !ratio.accurate() || ratio.size() > maxMergeRatio || ratio.size() < 1.0/maxMergeRatio {
		return false
	}
	width := kept.bound[upper].minus(kept.bound[lower])
	staysWhole := gone.integral() && ratio.whole()
	switch {
	case kept.kind == integer:
		if gone.kind != integer || !staysWhole || !ratio.abs().atMost(width.plus(one)) {
			return false
		}
	case gone.kind == integer && !ratio.abs().atMost(width):
		return false
	case kept.kind == optionalInteger && (!staysWhole || !ratio.abs().atMost(width.plus(one))):
		return false
	}
	var merged [2]number
	for _, e := range ends {
		merged[e] = kept.bound[e].plus(ratio.times(gone.bound[e.through(ratio.value)]))
		cancels := kept.kind != integer && !merged[e].infinite() && merged[e].size() > maxCancellation
		if cancels || merged[e].err() > maxNoise {
			return false
		}
	}
	p.steps = append(p.steps, step{
		Column: j,
		Change: &changeOfVariable{Scale: 1, Terms: terms{{Column: k, Coefficient: -ratio.value}}},
	})
	p.recordRemoval(k, conditionOn(k, []entry{{index: j, number: one}, {index: k, number: ratio.negated()}}, kept.bound))
	p.removeColumn(k)
	for _, e := range ends {
		p.setBound(j, e, merged[e].outward(e))
		kept.declared[e] = kept.bound[e].value
	}
	p.count(mergedColumns)
	return true
}
