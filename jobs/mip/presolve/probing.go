package presolve

import (
	"cmp"
	"slices"
)

var (
	// probingQuota is what a pass may do without finding anything.
	probingQuota = quota{2_000_000, 8}
	// probingReward is the further work that a finding for every column would earn.
	probingReward = quota{0, 6000}
	// probingLimit is for all passes together.
	probingLimit = quota{100_000_000, 50}
)

const (
	// maxStrengthenedRow is the longest row whose coefficients probing tightens.
	maxStrengthenedRow = 100
	// minStrengthening is the least share by which it tightens one.
	minStrengthening = 0.01
	// maxRecordedImplications is the most implications of one probe that clique merging is told of. More than that
	// come from long cliques, which it knows.
	maxRecordedImplications = 1000
	// maxConflicts bounds them for a whole pass, for the sake of memory.
	maxConflicts = 1_000_000
)

// probingRecord is what one pass of probing leaves for the next.
type probingRecord struct {
	// probed counts the probes of each column.
	probed    []uint8
	workLeft  int64
	fruitless bool
}

// conclusion is the bounds that a column has under an assumption.
type conclusion struct {
	col    int32
	bounds [2]number
}

// equivalence says that a column is values[0] or values[1] as a binary is 0 or 1.
type equivalence struct {
	col, binary int32
	values      [2]number
}

// smallerEntry says that the binary being probed needs no more than the given size in a row.
type smallerEntry struct {
	row  int32
	size number
}

// prober sets binaries to 0 and to 1 in turn, and keeps what follows in both cases (Savelsbergh, 1994).
type prober struct {
	*problem
	g *propagator

	// ifZero holds the conclusions of the first branch, and place each column's position in it, plus one.
	ifZero, common []conclusion
	place          []int32
	smaller        []smallerEntry

	equivalences []equivalence
	replaced     []bool // by an equivalence
	conflicts    [][2]literalID
	findings     int
}

// probeAndMergeCliques is one pass, because what probing learns of pairs of binaries holds only until the next dual reduction.
func (p *problem) probeAndMergeCliques() {
	b := &prober{problem: p}
	if !p.options.NoProbing && !p.probing.fruitless {
		b.probeAll()
		p.removeFixedColumns()
	}
	if !p.options.NoCliqueMerging && !p.done() {
		p.mergeCliques(b.conflicts)
	}
	for _, q := range b.equivalences {
		if !p.done() && p.stillHolds(q) && p.substituteByBinary(q.col, q.binary, q.values) {
			p.count(probingEquivalence)
		}
	}
}

// stillHolds reports whether substituting by an equivalence keeps the column within its bounds.
func (p *problem) stillHolds(q equivalence) bool {
	c := &p.cols[q.col]
	for _, value := range q.values {
		if !lower.admits(c.bound[lower], value) || !upper.admits(c.bound[upper], value) {
			return false
		}
	}
	return p.isLive(q.col) && p.isLive(q.binary)
}

func (b *prober) probeAll() {
	record := &b.probing
	if record.probed == nil {
		record.probed = make([]uint8, len(b.cols))
		record.workLeft = b.amount(probingLimit)
	}
	candidates := b.candidates()
	if len(candidates) == 0 {
		return
	}
	b.g = newPropagator(b.problem)
	b.place, b.replaced = make([]int32, len(b.cols)), make([]bool, len(b.cols))

	last := b.work + record.workLeft
	reward := b.amount(probingReward) / int64(len(b.cols))
	deadline := b.deadline(probingQuota)
	for _, j := range candidates {
		if b.past(min(deadline, last)) {
			break
		}
		if b.g.widths[j] == 0 || b.replaced[j] {
			continue
		}
		before := b.findings
		b.probe(j)
		record.probed[j]++
		deadline = min(deadline+int64(b.findings-before)*reward, last)
	}
	record.workLeft = last - b.work
	record.fruitless = b.findings == 0 || record.workLeft <= 0
}

// candidates returns the binaries, with those first that were probed least, and then those that weigh most in their rows.
func (b *prober) candidates() []int32 {
	const shortRowBonus = 4 // A short row is the likelier to imply something.
	var list []int32
	weight := make([]float64, len(b.cols))
	for j, c := range b.liveColumns {
		if !c.binary() {
			continue
		}
		list = append(list, j)
		b.spend(len(c.entries))
		for _, a := range c.entries {
			weight[j] += 1 + shortRowBonus/float64(len(b.rows[a.index].entries))
		}
	}
	slices.SortFunc(list, func(j, k int32) int {
		return cmp.Or(cmp.Compare(b.probing.probed[j], b.probing.probed[k]), cmp.Compare(weight[k], weight[j]), cmp.Compare(j, k))
	})
	return list
}

// trialDeadline ends a propagation that goes on creeping, as two rows with general integers can make it.
func (b *prober) trialDeadline() int64 { return b.deadline(quota{1000, 8}) }

func (b *prober) probe(j int32) {
	b.ifZero, b.common, b.smaller = b.ifZero[:0], b.common[:0], b.smaller[:0]
	for _, e := range ends {
		value := b.g.bounds[j][e]
		feasible := b.g.assume(j, e.opposite(), value) && b.g.propagate(b.trialDeadline())
		if feasible {
			b.noteBranch(j, e)
		}
		b.g.backtrack()
		if !feasible {
			other := b.g.bounds[j][e.opposite()]
			b.common = append(b.common[:0], conclusion{j, [2]number{other, other}})
			b.smaller = b.smaller[:0]
			break
		}
	}
	for _, c := range b.ifZero {
		b.place[c.col] = 0
	}
	b.shrinkEntries(j)
	b.commit()
}

// noteBranch records what follows from the binary j being at its end e.
func (b *prober) noteBranch(j int32, e end) {
	g := b.g
	b.spend(len(g.trail))
	record := len(g.trail) <= maxRecordedImplications && len(b.conflicts) < maxConflicts
	for _, saved := range g.trail[1:] {
		k := saved.col
		if record && b.cols[k].binary() {
			b.conflicts = append(b.conflicts, [2]literalID{literalOf(j, e), literalOf(k, saved.end)})
		}
		switch {
		case e == lower && b.place[k] == 0:
			b.ifZero = append(b.ifZero, conclusion{k, g.bounds[k]})
			b.place[k] = int32(len(b.ifZero))
		case e == upper && b.place[k] > 0:
			b.compareBranches(j, k, b.ifZero[b.place[k]-1].bounds, g.bounds[k])
			b.place[k] = 0
		}
	}
	if len(g.trail) > 1 {
		b.findSmallerEntries(j, e)
	}
}

// compareBranches takes the bounds that a column k has if the binary j is 0, and if it is 1.
func (b *prober) compareBranches(j, k int32, ifZero, ifOne [2]number) {
	either := ifZero
	for _, e := range ends {
		if e.inside(either[e], ifOne[e]) {
			either[e] = ifOne[e]
		}
	}
	b.common = append(b.common, conclusion{k, either})
	follows := ifZero[lower] == ifZero[upper] && ifOne[lower] == ifOne[upper] && ifZero != ifOne
	if follows && !b.replaced[k] && (b.cols[k].kind != integer || b.cols[j].kind == integer) {
		b.equivalences = append(b.equivalences, equivalence{k, j, [2]number{ifZero[lower], ifOne[lower]}})
		b.replaced[k] = true
		b.findings++
	}
}

// findSmallerEntries looks for inequalities that the binary j relaxes by more than is needed when it is at its end e.
func (b *prober) findSmallerEntries(j int32, e end) {
	for _, a := range b.cols[j].entries {
		r := &b.rows[a.index]
		side, oneSided := r.onlySide()
		if !oneSided || side.through(a.value) == e || len(r.entries) > maxStrengthenedRow {
			continue
		}
		worst := b.g.activity(a.index, side)
		spare := r.side[side].minus(worst.total(side)).signed(side.sign())
		if spare.value > minStrengthening*a.size() {
			b.smaller = append(b.smaller, smallerEntry{a.index, a.abs().minus(spare).outward(upper)})
		}
	}
}

func (b *prober) shrinkEntries(j int32) {
	for _, s := range b.smaller {
		size := s.size
		if size.value <= 0 {
			size = zero
		}
		if b.shrinkCoefficient(s.row, b.find(s.row, j), size) {
			b.g.reloadRow(s.row)
			b.count(probingCoefficient)
			b.findings++
		}
	}
}

// commit makes the common conclusions of a probe hold for good, with all that follows from them.
func (b *prober) commit() {
	g := b.g
	for _, c := range b.common {
		for _, e := range ends {
			if e.inside(c.bounds[e], g.bounds[c.col][e]) && !g.assume(c.col, e, c.bounds[e]) {
				b.infeasible = true
				return
			}
		}
	}
	if !g.propagate(b.trialDeadline()) {
		b.infeasible = true
		return
	}
	for _, saved := range g.trail {
		if !b.deriveBound(saved.col, saved.end, g.bounds[saved.col][saved.end], 0) {
			continue
		}
		if b.cols[saved.col].fixed() {
			b.count(probingFixing)
			b.findings++
		} else {
			b.count(probingBound)
		}
	}
	g.keep()
}
