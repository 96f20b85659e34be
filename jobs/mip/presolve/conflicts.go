package presolve

import (
	"cmp"
	"slices"
)

// literalID names the statement that a binary is at one of its ends.
type literalID int32

func literalOf(j int32, e end) literalID { return literalID(2*j + int32(e)) }
func (l literalID) column() int32        { return int32(l >> 1) }
func (l literalID) end() end             { return end(l & 1) }

// clique is a set of literals of which at most one holds.
type clique struct {
	from, to int32 // its part of conflictGraph.members
	// row is the set-packing or set-partitioning row that says this and no more, or -1.
	row int32
}

// conflictGraph joins the literals that cannot hold together. It is stored as cliques.
type conflictGraph struct {
	cliques []clique
	members []literalID
	// The cliques of the literal l are occurrences[start[l]:start[l+1]].
	start, occurrences []int32
	// degree counts each literal's neighbours, some of them more than once.
	degree []int64
}

func (g *conflictGraph) literals(k int32) []literalID {
	return g.members[g.cliques[k].from:g.cliques[k].to]
}

func (g *conflictGraph) cliquesOf(l literalID) []int32 {
	return g.occurrences[g.start[l]:g.start[l+1]]
}

// closeClique makes a clique of the members from the given position on.
func (g *conflictGraph) closeClique(from int, row int32) {
	g.cliques = append(g.cliques, clique{int32(from), int32(len(g.members)), row})
}

// conflictGraph collects the largest clique of each side of each row, and the given pairs.
func (p *problem) conflictGraph(pairs [][2]literalID) *conflictGraph {
	g := &conflictGraph{}
	var binaries []entry
	for i, r := range p.liveRows {
		p.spend(len(r.entries))
		binaries = binaries[:0]
		for _, a := range r.entries {
			if p.cols[a.index].binary() {
				binaries = append(binaries, a)
			}
		}
		if len(binaries) < 2 {
			continue
		}
		slices.SortFunc(binaries, func(a, b entry) int { return cmp.Compare(b.size(), a.size()) })
		for _, side := range ends {
			if r.has(side) {
				g.addCliqueOfRow(i, r, side, binaries)
			}
		}
	}
	for _, pair := range pairs {
		if p.isLive(pair[0].column()) && p.isLive(pair[1].column()) {
			g.members = append(g.members, pair[:]...)
			g.closeClique(len(g.members)-2, -1)
		}
	}
	p.spend(2 * len(g.members))
	g.index(2 * len(p.cols))
	return g
}

// addCliqueOfRow takes a row's binaries, largest first, for as long as any two of them overfill a side.
func (g *conflictGraph) addCliqueOfRow(i int32, r *row, side end, binaries []entry) {
	slack, allowance := r.slack(side), r.allowance(side)
	size := 1
	for size < len(binaries) && binaries[size-1].abs().plus(binaries[size].abs()).exceeds(slack, allowance) {
		size++
	}
	if size < 2 {
		return
	}
	from := len(g.members)
	for _, a := range binaries[:size] {
		g.members = append(g.members, literalOf(a.index, side.through(a.value)))
	}
	packing := size == len(r.entries) && slack == one && binaries[0].abs() == one && binaries[size-1].abs() == one
	if !packing || r.twoSided() && !r.equation() {
		i = -1
	}
	g.closeClique(from, i)
}

func (g *conflictGraph) index(literals int) {
	g.start, g.degree = make([]int32, literals+1), make([]int64, literals)
	for _, l := range g.members {
		g.start[l]++
	}
	for l := range literals {
		g.start[l+1] += g.start[l]
	}
	g.occurrences = make([]int32, len(g.members))
	for k := int32(len(g.cliques) - 1); k >= 0; k-- {
		members := g.literals(k)
		for _, l := range members {
			g.start[l]--
			g.occurrences[g.start[l]] = k
			g.degree[l] += int64(len(members) - 1)
		}
	}
}
