package presolve

import (
	"cmp"
	"math"
	"slices"
)

const (
	// pivotThreshold is the least share that a pivot must have of the largest entry in its row, or in its column.
	pivotThreshold = 0.01
	// maxGrowth bounds the ratio of any entry in the pivot's row or column to the pivot, and the factor by which a
	// substitution may swamp a cost.
	maxGrowth = 1e6
	// maxCancellation bounds the terms from which postsolve computes a continuous column, as its rows see them.
	// Their rounding errors must stay well within those rows' tolerance.
	maxCancellation = 1e8
	// maxFill is the number of nonzeros that the substitution of an implied free column may add, net.
	maxFill = 10
	// maxUpdates bounds the entries that such a substitution changes.
	maxUpdates = 2000
	// A substitution makes no entry or cost outside this range, unless those that it comes from are as extreme.
	minUsualSize, maxUsualSize = 1e-6, 1e9
)

var substitutionQuota = quota{2_000_000, 30}

// change is a planned value of an element of the matrix.
type change struct {
	row, col int32
	value    number
}

// equation says that the entries, of which pivot is the one of the column to substitute, add up to side.
type equation struct {
	entries []entry
	pivot   entry
	side    number
	row     int32 // the row that it is, or -1
}

// substituteDoubleton removes one column of an equation that has two. Its bounds pass to the other.
func (p *problem) substituteDoubleton(i int32) bool {
	r := &p.rows[i]
	if len(r.entries) != 2 || !r.equation() {
		return false
	}
	pivots := [2]entry(r.entries)
	first, second := &p.cols[pivots[0].index], &p.cols[pivots[1].index]
	preference := cmp.Or(
		cmp.Compare(first.kind, second.kind),
		cmp.Compare(pivots[1].size(), pivots[0].size()),
		cmp.Compare(len(first.entries), len(second.entries)))
	if preference > 0 {
		slices.Reverse(pivots[:])
	}
	for k, pivot := range pivots {
		other := pivots[1-k]
		if p.cols[other.index].kind != integer && pivot.size() < minImplyingEntry*other.size() {
			continue // The tolerance on the other column's bounds would be magnified.
		}
		eq := equation{r.entries, pivot, r.side[lower], i}
		sides, precise := sidesWithout(r.side, &p.cols[pivot.index], pivot.number)
		if precise && p.canPivot(eq) && p.substitute(eq, math.MaxInt) {
			p.replaceSides(i, sides)
			p.turnIntoBounds(i, min(1, pivot.size()))
			p.count(doubletonEquation)
			return true
		}
	}
	return false
}

// substituteImpliedFreeColumns tries all columns, the sparsest first.
func (p *problem) substituteImpliedFreeColumns() {
	var candidates []int32
	for j, c := range p.liveColumns {
		p.spend(len(c.entries))
		if slices.ContainsFunc(c.entries, func(a entry) bool { return p.isPivotRow(c, a.index) }) {
			candidates = append(candidates, j)
		}
	}
	slices.SortStableFunc(candidates, func(j, k int32) int { return len(p.cols[j].entries) - len(p.cols[k].entries) })
	deadline := p.deadline(substitutionQuota)
	for _, j := range candidates {
		if p.past(deadline) {
			return
		}
		if !p.cols[j].removed {
			p.substituteImpliedFree(j)
		}
	}
}

// isPivotRow reports whether a row is an equation short enough to substitute the column by.
func (p *problem) isPivotRow(c *column, i int32) bool {
	r := &p.rows[i]
	return r.equation() && len(r.entries) > 1 && (len(c.entries)-1)*(len(r.entries)-1) <= maxUpdates
}

// substituteImpliedFree removes a column whose bounds follow from its rows, together with one of its equations.
func (p *problem) substituteImpliedFree(j int32) bool {
	const maxTries = 3
	c := &p.cols[j]
	if !p.freeTowards(j, upper, false) || !p.freeTowards(j, lower, false) {
		return false
	}
	var options []equation
	for _, a := range c.entries {
		if p.isPivotRow(c, a.index) {
			r := &p.rows[a.index]
			options = append(options, equation{r.entries, r.entries[a.twin], r.side[lower], a.index})
		}
	}
	slices.SortStableFunc(options, func(a, b equation) int { return len(a.entries) - len(b.entries) })
	for _, eq := range options[:min(len(options), maxTries)] {
		if p.canPivot(eq) && p.substitute(eq, maxFill+len(c.entries)+len(eq.entries)-1) {
			p.removeRow(eq.row)
			p.count(impliedFreeColumn)
			return true
		}
	}
	return false
}

// substituteByBinary replaces a column that is values[0] or values[1] as a binary is 0 or 1. Both are within its bounds.
func (p *problem) substituteByBinary(j, binary int32, values [2]number) bool {
	slope := values[0].minus(values[1])
	if !slope.accurate() || slope.isZero() || slope.size() > maxGrowth {
		return false
	}
	pivot := entry{index: j, number: one}
	return p.substitute(equation{[]entry{pivot, {index: binary, number: slope}}, pivot, values[0], -1}, math.MaxInt)
}

// canPivot reports whether solving an equation for its pivot's column is stable, and keeps an integer whole.
func (p *problem) canPivot(eq equation) bool {
	c := &p.cols[eq.pivot.index]
	if c.kind == integer && !p.keepsWhole(eq.pivot.index, eq.entries, eq.pivot.number, eq.side, integer) {
		return false
	}
	p.spend(len(eq.entries) + len(c.entries))
	inRow, inColumn := largest(eq.entries), largest(c.entries)
	size := eq.pivot.size()
	if c.kind != integer && p.leastTermSize(eq)*max(1, inColumn) > maxCancellation*size {
		return false
	}
	return size >= pivotThreshold*min(inRow, inColumn) && size*maxGrowth >= max(inRow, inColumn)
}

// leastTermSize returns how large the side and the terms beside the pivot are, together, at the least.
func (p *problem) leastTermSize(eq equation) float64 {
	size := eq.side.size()
	for _, a := range eq.entries {
		if a.index != eq.pivot.index {
			bound := &p.cols[a.index].bound
			size += a.size() * max(0, bound[lower].value, -bound[upper].value)
		}
	}
	return size
}

// keepsWhole reports whether an equation makes the column j whole, given that columns of at least the given kind are.
func (p *problem) keepsWhole(j int32, entries []entry, pivot, side number, least kind) bool {
	if !side.over(pivot).whole() {
		return false
	}
	for _, a := range entries {
		p.spend(0)
		if a.index != j && (p.cols[a.index].kind < least || !a.over(pivot).whole()) {
			return false
		}
	}
	return true
}

// substitute removes the pivot's column from the model by means of an equation, and leaves the equation's own row
// without it. The caller answers for the column's bounds. Nothing changes if more than fillLimit nonzeros would arise,
// or if a number would lose digits.
func (p *problem) substitute(eq equation, fillLimit int) bool {
	j := eq.pivot.index
	c := &p.cols[j]
	if !p.costsStayAccurate(eq) || !p.planSubstitution(eq, fillLimit) {
		return false
	}
	p.steps = append(p.steps, step{
		Column:     j,
		Conditions: []condition{conditionOn(j, eq.entries, [2]number{eq.side, eq.side})},
		Lower:      math.Inf(-1),
		Upper:      math.Inf(1),
		Integer:    c.kind == integer,
	})
	for _, b := range eq.entries {
		if b.index != j {
			other := &p.cols[b.index]
			other.cost = other.cost.minus(b.timesRatio(c.cost, eq.pivot.number))
			p.touchColumn(b.index)
		}
	}
	p.offset = p.offset.plus(eq.side.timesRatio(c.cost, eq.pivot.number))
	for _, a := range c.entries {
		if a.index != eq.row {
			p.rows[a.index].moveToSides(eq.side.timesRatio(a.number, eq.pivot.number))
		}
	}
	p.removeColumn(j)
	p.applyChanges()
	return true
}

func (p *problem) costsStayAccurate(eq equation) bool {
	cost := p.cols[eq.pivot.index].cost
	if cost.isZero() {
		return true
	}
	if eq.side.timesRatio(cost, eq.pivot.number).err() > max(maxNoise, fewUlps*p.offset.size()) {
		return false
	}
	for _, b := range eq.entries {
		old := p.cols[b.index].cost
		moved := b.timesRatio(cost, eq.pivot.number)
		swamped := !old.isZero() && moved.size() > maxGrowth*old.size()
		if b.index != eq.pivot.index && (swamped || !acceptable(old.minus(moved), old, cost)) {
			return false
		}
	}
	return true
}

// acceptable reports whether a value may replace an old entry or cost, which absorbs that of the substituted column.
func acceptable(value, old, absorbed number) bool {
	smallest := min(minUsualSize, absorbed.size())
	if !old.isZero() {
		smallest = min(smallest, old.size())
	}
	return value.isZero() ||
		value.accurate() && value.size() >= smallest && value.size() <= max(maxUsualSize, old.size()+absorbed.size())
}

// planSubstitution lists the changes to the matrix, and reports whether they are acceptable.
func (p *problem) planSubstitution(eq equation, fillLimit int) bool {
	p.changes = p.changes[:0]
	fill := 0
	for _, a := range p.cols[eq.pivot.index].entries {
		if a.index == eq.row {
			continue
		}
		added, accurate := p.planElimination(eq, a.index, a.number)
		fill += added
		if !accurate || fill > fillLimit {
			return false
		}
	}
	return true
}

// planElimination lists the changes that subtracting an equation makes to the other columns of the row i, where the
// pivot's column has the coefficient a. It returns the net number of new nonzeros, and whether all stays accurate.
func (p *problem) planElimination(eq equation, i int32, a number) (fill int, accurate bool) {
	if !p.rows[i].canAbsorb(eq.side.timesRatio(a, eq.pivot.number)) {
		return 0, false
	}
	for _, b := range eq.entries {
		if b.index == eq.pivot.index {
			continue
		}
		p.spend(2)
		old := p.coefficient(i, b.index)
		value := old.minus(b.timesRatio(a, eq.pivot.number))
		switch {
		case !acceptable(value, old, a):
			return 0, false
		case old.isZero():
			fill++
		case value.isZero():
			fill--
		}
		p.changes = append(p.changes, change{i, b.index, value})
	}
	return fill, true
}

func (p *problem) applyChanges() {
	for _, c := range p.changes {
		p.setCoefficient(c.row, c.col, c.value)
	}
}
