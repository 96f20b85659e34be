package sndp

import (
	"slices"

	"github.com/coppice-solver/coppice/internal/jobs/method/bcp"
	"github.com/coppice-solver/coppice/internal/shared/graph"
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
func (m *master) separate(p *bcp.Point) (cuts []bcp.Row) {
	const violation, nested = 1e-4, 3
	plain := false
	for k := range int32(len(m.customers)) {
		v, missing := m.customers[k].node, p.X[m.served(k)]
		if missing <= violation {
			continue
		}
		if m.flow.Clear(); !plain || m.reach[k] != nil {
			for a := range int32(m.Arcs()) {
				if m.capacity[a] = p.X[a/2] / 2; m.reaches(k, a) {
					m.capacity[a] += p.X[m.arc(a)]
				}
			}
			m.flow.Load(m.capacity)
			plain = m.reach[k] == nil
		}
		for range nested {
			if missing -= m.flow.Push(m.root, v, missing); missing <= violation {
				break
			}
			cuts = append(cuts, m.cut(k, m.flow.SourceCut(nil, m.root)))
			entering := m.flow.SinkCut(nil, v)
			cuts = append(cuts, m.cut(k, entering))
			for _, a := range entering {
				m.flow.Widen(a, 1)
			}
		}
	}
	if len(cuts) > 0 {
		return cuts
	}
	return p.Ties(m.needs)
}

// ascend returns the cuts of a dual ascent (Wong, 1984), which save the LP most of its rounds. It always raises the
// customer with the fewest arcs into the set of nodes that reach it at no cost.
func (m *master) ascend() (cuts []bcp.Row) {
	left, prize := make([]float64, m.served(0)), slices.Clone(m.prizes)
	for j := range left {
		if left[j] = m.Terms[j].Cost; m.Terms[j].Upper == 0 {
			left[j] = inf
		}
	}
	step := func(k, a int32) float64 {
		if m.reaches(k, a) {
			return min(2*left[a/2], left[m.arc(a)])
		}
		return 2 * left[a/2]
	}
	var waiting graph.Heap
	for k := range m.customers {
		waiting.Push(int32(k), 0)
	}
	inside := make([]bool, m.Nodes)
	for room := 30 * m.Arcs(); waiting.Len() > 0 && room > 0; {
		k, _ := waiting.Pop()
		clear(inside)
		var entering []int32
		inside[m.customers[k].node] = true
		for nodes := []int32{m.customers[k].node}; len(nodes) > 0 && !inside[m.root]; nodes = nodes[1:] {
			for _, a := range m.In(nodes[0]) {
				if u := m.Tail[a]; !inside[u] && step(k, a) <= 0 {
					inside[u], nodes = true, append(nodes, u)
				} else if !inside[u] {
					entering = append(entering, a)
				}
			}
		}
		if inside[m.root] || prize[k] <= 0 {
			continue
		}
		entering = slices.DeleteFunc(entering, func(a int32) bool { return inside[m.Tail[a]] })
		size := float64(len(entering))
		if waiting.Len() == 0 || size <= 1.25*waiting.Least() {
			rise := prize[k]
			for _, a := range entering {
				rise = min(rise, step(k, a))
			}
			cut := m.cut(k, entering)
			for at, j := range cut.Terms[:len(cut.Terms)-1] {
				left[j] -= rise * cut.Value(at)
			}
			cuts, prize[k], room = append(cuts, cut), prize[k]-rise, room-len(cut.Terms)
		}
		waiting.Push(k, size)
	}
	return cuts
}
