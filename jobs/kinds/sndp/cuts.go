package sndp

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
)

func (m *master) reaches(k, a int32) bool { return m.reach[k] == nil || m.reach[k][a] }

// cut says that a customer who is served has an arc of the forest, or two edges of a ring, among the arcs that enter a
// set of nodes around it. For a redundant one the columns imply that, but one such row does the work of many of theirs.
func (m *master) cut(k int32, entering []int32) bcp.Row {
	cut := bcp.AtLeast(0)
	for _, a := range entering {
		if len(m.blocks) > 0 {
			cut.Add(a/2, 0.5)
		}
		if m.reaches(k, a) {
			cut.Add(m.arc(a), 1)
		}
	}
	cut.Add(m.served(k), -1)
	return cut
}

// separate returns broken cuts, or else the rows that tie the columns in use to their edges. The cuts alone often prove
// the optimum, and make for a far less degenerate LP.
//
// A little capacity on every arc leads to cuts with few arcs (Koch and Martin, 1998), which save most of the rounds.
// It is such that a cut across a planar graph gains well under a unit.
func (m *master) separate(p *bcp.Point) (cuts []bcp.Row) {
	const enough = 200
	creep := 0.2 / math.Sqrt(float64(m.Nodes))
	for _, k := range p.Random.Perm(len(m.customers)) {
		if len(cuts) >= enough || len(cuts) > 0 && p.Stopped() {
			break
		}
		plain := m.cutsOf(int32(k), p.X, 0, 1)
		if len(plain) == 0 {
			continue
		}
		short := m.cutsOf(int32(k), p.X, creep, 6)
		if len(short) == 0 {
			short = slices.Concat(plain, m.cutsOf(int32(k), p.X, creep/8, 3))
		}
		cuts = append(cuts, short...)
	}
	if len(cuts) > 0 {
		return cuts
	}
	return p.Ties(m.needs)
}

// cutsOf returns up to count broken cuts of a customer that share no arc.
func (m *master) cutsOf(k int32, x []float64, creep float64, count int) (cuts []bcp.Row) {
	const violation = 1e-4
	for a := range int32(m.Arcs()) {
		m.capacity[a] = x[a/2]/2 + creep
		if m.reaches(k, a) {
			m.capacity[a] += x[m.arc(a)]
		}
	}
	m.flow.Load(m.capacity)
	for v, missing := m.customers[k].node, x[m.served(k)]; len(cuts) < count; {
		missing -= m.flow.Push(m.root, v, missing)
		if missing <= violation {
			break
		}
		entering := m.flow.SinkCut(nil, v)
		cuts = append(cuts, m.cut(k, entering))
		for _, a := range entering {
			m.flow.Widen(a, 1)
		}
	}
	return cuts
}
