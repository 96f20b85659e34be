package presolve

import (
	"cmp"
	"slices"
)

var (
	mergingQuota = quota{2_000_000, 20}
	// mergingReward is the further work that dropping all rows would earn.
	mergingReward = quota{0, 2000}
)

// workPerConflict is the further work for each conflict from probing, as they make every search longer.
const workPerConflict = 30

// cliqueMerger extends set-packing rows by the literals that conflict with all of theirs, and drops the rows that they
// then contain. A literal that conflicts with all of a set-partitioning row cannot hold.
type cliqueMerger struct {
	*problem
	graph *conflictGraph

	// A clique or a literal is marked if its element equals stamp.
	stamp                   int32
	cliqueMark, literalMark []int32
	shared                  []int32 // by a marked clique and the extended one

	candidates, extended []literalID
	contained            []int32
}

func (p *problem) mergeCliques(conflicts [][2]literalID) {
	g := p.conflictGraph(conflicts)
	var rows []int32
	for k, c := range g.cliques {
		if c.row >= 0 {
			rows = append(rows, int32(k))
		}
	}
	slices.SortStableFunc(rows, func(a, b int32) int { return len(g.literals(b)) - len(g.literals(a)) })
	m := cliqueMerger{
		problem:     p,
		graph:       g,
		cliqueMark:  make([]int32, len(g.cliques)),
		shared:      make([]int32, len(g.cliques)),
		literalMark: make([]int32, len(g.degree)),
	}
	deadline := p.deadline(mergingQuota) + workPerConflict*int64(len(conflicts))
	reward := p.amount(mergingReward) / int64(len(p.rows)+1)
	for _, k := range rows {
		if p.past(deadline) {
			return
		}
		if i := g.cliques[k].row; i >= 0 && !p.rows[i].removed {
			m.merge(k, i)
			deadline += reward * int64(len(m.contained))
		}
	}
}

// merge treats the clique k, which is the row i.
func (m *cliqueMerger) merge(k, i int32) {
	own := m.graph.literals(k)
	m.findCommonNeighbours(own)
	partition := m.rows[i].equation()
	if partition {
		for _, l := range m.candidates {
			if m.isLive(l.column()) {
				m.fixAt(l.column(), l.end().opposite())
				m.count(cliqueFixing)
			}
		}
		m.candidates = m.candidates[:0]
	}
	m.extended = append(m.extended[:0], own...)
	for len(m.candidates) > 0 {
		next := m.candidates[0]
		m.extended = append(m.extended, next)
		m.keepNeighboursOf(next)
	}
	m.findContainedRows(i)

	// Only literals that let a row go are added, so that the matrix does not grow.
	m.stamp++
	for _, other := range m.contained {
		for _, l := range m.graph.literals(other) {
			m.literalMark[l] = m.stamp
		}
		m.removeRow(m.graph.cliques[other].row)
		m.count(mergedClique)
	}
	for _, l := range m.extended[len(own):] {
		if m.literalMark[l] == m.stamp {
			m.addLiteral(i, l)
			m.graph.cliques[k].row = -1
		}
	}
}

// findCommonNeighbours sets candidates to the literals that conflict with all the given ones.
func (m *cliqueMerger) findCommonNeighbours(own []literalID) {
	g := m.graph
	m.stamp++
	for _, l := range own {
		m.literalMark[l], m.literalMark[l^1] = m.stamp, m.stamp
	}
	loneliest := slices.MinFunc(own, func(a, b literalID) int { return cmp.Compare(g.degree[a], g.degree[b]) })
	m.spend(len(own) + int(g.degree[loneliest])/2)
	m.candidates = m.candidates[:0]
	for _, k := range g.cliquesOf(loneliest) {
		for _, l := range g.literals(k) {
			if m.literalMark[l] != m.stamp && g.degree[l] >= int64(len(own)) {
				m.literalMark[l] = m.stamp
				m.candidates = append(m.candidates, l)
			}
		}
	}
	for _, l := range own {
		if l != loneliest && len(m.candidates) > 0 {
			m.keepNeighboursOf(l)
		}
	}
}

// keepNeighboursOf drops the candidates that do not conflict with a literal, or are of its column.
func (m *cliqueMerger) keepNeighboursOf(l literalID) {
	g := m.graph
	m.stamp++
	work := len(g.cliquesOf(l))
	for _, k := range g.cliquesOf(l) {
		m.cliqueMark[k] = m.stamp
	}
	kept := m.candidates[:0]
	for _, candidate := range m.candidates {
		if candidate.column() == l.column() {
			continue
		}
		for _, k := range g.cliquesOf(candidate) {
			work++
			if m.cliqueMark[k] == m.stamp {
				kept = append(kept, candidate)
				break
			}
		}
	}
	m.candidates = kept
	m.spend(work / 2)
}

// findContainedRows lists the cliques of the set-packing rows other than i that the extended clique contains.
func (m *cliqueMerger) findContainedRows(i int32) {
	g := m.graph
	m.stamp++
	m.contained = m.contained[:0]
	for _, l := range m.extended {
		m.spend(len(g.cliquesOf(l)))
		for _, k := range g.cliquesOf(l) {
			if m.cliqueMark[k] != m.stamp {
				m.cliqueMark[k], m.shared[k] = m.stamp, 0
			}
			m.shared[k]++
			c := g.cliques[k]
			if m.shared[k] == c.to-c.from && c.row >= 0 && c.row != i && !m.rows[c.row].removed && !m.rows[c.row].equation() {
				m.contained = append(m.contained, k)
			}
		}
	}
}

// addLiteral adds a literal to a set-packing row.
func (p *problem) addLiteral(i int32, l literalID) {
	r := &p.rows[i]
	side, _ := r.onlySide()
	a := one.signed(side.sign() * l.end().sign())
	p.setCoefficient(i, l.column(), a)
	if l.end() == lower {
		r.side[side] = r.side[side].plus(a)
	}
}
