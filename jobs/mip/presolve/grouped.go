package presolve

// group is the binaries of a row that lie in one clique. At most one of their terms counts.
type group struct {
	clique int32
	size   int32
	// extreme holds the least and the greatest value that the terms can add up to.
	extreme [2]number
}

// grouper repeats the reductions on a row's activities, with the narrower activities that cliques allow. A choice
// of one among many, such as a job's starting time, says little to plain propagation until all but one are ruled out.
type grouper struct {
	*problem
	graph *conflictGraph
	// overlap counts the columns that each clique shares with the row, and groupOfClique is its group, plus one.
	overlap, groupOfClique []int32

	groups  []group
	groupAt []int32 // of each entry of the row, or -1
}

func (p *problem) propagateWithCliques() {
	graph := p.conflictGraph(nil)
	if len(graph.cliques) == 0 {
		return
	}
	// The rows that give the groups are left alone, so that they still hold when others rely on them.
	packing := make([]bool, len(p.rows))
	for _, c := range graph.cliques {
		if c.row >= 0 {
			packing[c.row] = true
		}
	}
	g := grouper{problem: p, graph: graph, overlap: make([]int32, len(graph.cliques)), groupOfClique: make([]int32, len(graph.cliques))}
	deadline := p.deadline(passQuota)
	for i, r := range p.liveRows {
		if p.past(deadline) {
			return
		}
		if !packing[i] && len(r.entries) > 2 && g.formGroups(r) {
			g.reduceRow(i, g.narrowed(r))
		}
	}
}

func (g *grouper) cliquesOfColumn(j int32) []int32 { return g.graph.cliquesOf(literalOf(j, upper)) }

// formGroups puts each binary of a row into the clique that shares most with the row, and reports whether any two meet.
func (g *grouper) formGroups(r *row) bool {
	for _, a := range r.entries {
		g.spend(len(g.cliquesOfColumn(a.index)))
		for _, k := range g.cliquesOfColumn(a.index) {
			g.overlap[k]++
		}
	}
	g.groups, g.groupAt = g.groups[:0], g.groupAt[:0]
	for _, a := range r.entries {
		best, most := int32(-1), int32(1)
		for _, k := range g.cliquesOfColumn(a.index) {
			if g.overlap[k] > most && g.graph.cliques[k].row >= 0 {
				best, most = k, g.overlap[k]
			}
		}
		if best < 0 || !g.isLive(a.index) {
			g.groupAt = append(g.groupAt, -1)
			continue
		}
		g.groupAt = append(g.groupAt, g.join(best, a.number))
	}
	for _, a := range r.entries {
		for _, k := range g.cliquesOfColumn(a.index) {
			g.overlap[k], g.groupOfClique[k] = 0, 0
		}
	}
	for k := range g.groups {
		// Unless the group is a whole set-partitioning row, all its columns may be zero.
		s := &g.groups[k]
		source := &g.rows[g.graph.cliques[s.clique].row]
		for _, e := range ends {
			if (!source.equation() || int(s.size) < len(source.entries)) && e.inside(s.extreme[e], zero) {
				s.extreme[e] = zero
			}
		}
	}
	return len(g.groups) > 0
}

// join adds a term to the group of a clique, and returns that group.
func (g *grouper) join(clique int32, a number) int32 {
	if g.groupOfClique[clique] == 0 {
		g.groups = append(g.groups, group{clique: clique, extreme: [2]number{a, a}})
		g.groupOfClique[clique] = int32(len(g.groups))
	}
	s := &g.groups[g.groupOfClique[clique]-1]
	s.size++
	for _, e := range ends {
		if bound := a.outward(e); e.inside(s.extreme[e], bound) {
			s.extreme[e] = bound
		}
	}
	return g.groupOfClique[clique] - 1
}

// narrowed returns a copy of the row whose activities count one term for each group.
func (g *grouper) narrowed(r *row) *row {
	g.spend(4 * len(r.entries))
	narrow := *r
	for position, a := range r.entries {
		if g.groupAt[position] >= 0 {
			narrow.account(&g.cols[a.index], a.number, -1)
		}
	}
	for _, s := range g.groups {
		for _, e := range ends {
			if !s.extreme[e].isZero() {
				narrow.activity[e].update(s.extreme[e], one, 1)
			}
		}
	}
	return &narrow
}

func (g *grouper) reduceRow(i int32, narrow *row) {
	for _, side := range ends {
		if !narrow.has(side) {
			continue
		}
		if g.tightenBounds(narrow, side) {
			return
		}
		if !narrow.equation() && nearlyAdmits(side, narrow.side[side], narrow.extreme(side)) {
			g.setSide(i, side, side.infinity())
			g.count(groupedRedundancy)
			return
		}
	}
	if side, oneSided := narrow.onlySide(); oneSided {
		g.tightenEntries(i, narrow, side)
	}
}

// tightenBounds rules out the choices that overfill a side, and bounds the other columns. It reports whether it did.
func (g *grouper) tightenBounds(narrow *row, side end) bool {
	slack, allowance := narrow.slack(side), narrow.allowance(side)
	changed := false
	for position, a := range narrow.entries {
		c := &g.cols[a.index]
		k := g.groupAt[position]
		if k < 0 {
			e := side.through(a.value)
			if g.deriveBound(a.index, e, narrow.impliedBound(e, c, a.number), allowance/a.size()) {
				g.count(groupedBound)
				changed = true
			}
			continue
		}
		if a.minus(g.groups[k].extreme[side.opposite()]).signed(side.sign()).exceeds(slack, allowance) {
			g.fixAt(a.index, lower)
			g.count(groupedBound)
			changed = true
		}
	}
	return changed
}

// tightenEntries tightens the coefficients of an inequality. A choice that makes it redundant can be made to weigh as
// much as still does so.
func (g *grouper) tightenEntries(i int32, narrow *row, side end) {
	excess := narrow.excess(side).outward(upper)
	if excess.infinite() || excess.value <= 0 {
		return
	}
	g.changes = g.changes[:0]
	for position, a := range narrow.entries {
		k := g.groupAt[position]
		if k < 0 {
			if g.shrinkToExcess(i, int32(position), excess) {
				g.count(groupedCoefficient)
			}
			continue
		}
		lifted := g.groups[k].extreme[side].minus(excess.signed(side.sign()))
		if lifted.value*a.value < 0 {
			lifted = zero
		}
		usable := lifted.isZero() || lifted.exact() && lifted.size() >= minShrunkCoefficient
		if usable && side.sign()*(lifted.value-a.value) > minCoefficientGain*a.size() {
			g.changes = append(g.changes, change{i, a.index, lifted})
			g.count(groupedCoefficient)
		}
	}
	g.applyChanges()
}
