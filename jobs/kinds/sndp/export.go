package sndp

import (
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/shared/model"
)

// compact is a model with a flow for each customer. An edge is built as part of a ring, or as an arc of the forest.
type compact struct {
	method.Builder
	*network
	ring, forest []int32
}

// Export implements native.Problem.
func (p *Problem) Export() (*model.Model, error) {
	m := &compact{Builder: method.Builder{Named: true}, network: p.contract()}
	for e, edge := range m.edges {
		once := m.Row(-inf, 1, "once", int(edge.parts[0]))
		m.ring = append(m.ring, m.Column(model.Integer, edge.Cost, 1, "ring", int(edge.parts[0])))
		m.Add(once, m.ring[e], 1)
		for a := int32(2 * e); a < int32(2*e+2); a++ {
			m.forest = append(m.forest, m.Column(model.Integer, edge.Cost, 1, "forest", m.name(a)...))
			m.Add(once, m.forest[a], 1)
		}
	}
	for _, c := range m.customers {
		served := m.Column(model.Integer, 0, 1, "served", int(c.place))
		if c.prize == inf {
			m.Lower[served] = 1
		} else {
			m.Cost[served], m.Offset = -c.prize, m.Offset+c.prize
		}
		if c.redundant() {
			m.addRedundant(&c, served)
		} else {
			m.addPlain(&c, served)
		}
	}
	return m.Finish(), nil
}

// name gives an arc's edge in the file and its head, after other indices.
func (m *compact) name(a int32, before ...int) []int {
	return append(before, int(m.edges[a/2].parts[0]), int(m.Head[a]))
}

// balances returns a row for each node, of what enters it less what leaves it. The root has what it takes.
func (m *compact) balances(stem string, c *customer) []int32 {
	rows := make([]int32, m.Nodes)
	for v := range rows {
		rows[v] = m.Row(0, 0, stem, int(c.place), v)
	}
	m.RowLower[rows[m.root]] = -inf
	return rows
}

func (m *compact) addFlow(t model.VarType, stem string, c *customer, a int32, balance []int32) int32 {
	flow := m.Column(t, 0, 1, stem, m.name(a, int(c.place))...)
	m.Add(balance[m.Head[a]], flow, 1)
	m.Add(balance[m.Tail[a]], flow, -1)
	return flow
}

// addPlain sends a unit, which takes both sides of a ring by halves.
func (m *compact) addPlain(c *customer, served int32) {
	balance := m.balances("path_balance", c)
	m.Add(balance[c.node], served, -1)
	for a := range int32(m.Arcs()) {
		if m.Head[a] != m.root {
			gate := m.Row(-inf, 0, "path_gate", m.name(a, int(c.place))...)
			m.Add(gate, m.addFlow(model.Continuous, "path", c, a, balance), 1)
			m.Add(gate, m.forest[a], -1)
			m.Add(gate, m.ring[a/2], -0.5)
		}
	}
}

// addRedundant sends two units over rings to a branch node, at most one through any other, and then one along a line.
func (m *compact) addRedundant(c *customer, served int32) {
	k, pair, line := int(c.place), m.balances("pair_balance", c), m.balances("line_balance", c)
	length, through := m.Row(-inf, 0, "bmax", k), m.balances("through", c)
	m.Add(line[c.node], served, -1)
	m.Add(length, served, -c.limit)
	near := make([]bool, m.Nodes)
	near[c.node] = true
	for _, a := range m.lineArcs(c) {
		flow, gate := m.addFlow(model.Integer, "line", c, a, line), m.Row(-inf, 0, "line_gate", m.name(a, k)...)
		m.Add(gate, flow, 1)
		m.Add(gate, m.forest[a], -1)
		m.Add(length, flow, m.length(a/2))
		near[m.Tail[a]] = true
	}
	for v := range int32(m.Nodes) {
		m.RowLower[through[v]] = -inf
		if v == m.root {
			continue
		}
		m.Add(through[v], served, -1)
		if near[v] {
			branch := m.Column(model.Integer, 0, 1, "branch", k, int(v))
			m.Add(pair[v], branch, -2)
			m.Add(line[v], branch, 1)
			m.Add(through[v], branch, -1)
		}
	}
	for e, edge := range m.edges {
		gate := m.Row(-inf, 0, "pair_gate", k, int(edge.parts[0]))
		m.Add(gate, m.ring[e], -1)
		for a := int32(2 * e); a < int32(2*e+2); a++ {
			if m.Head[a] != m.root {
				flow := m.addFlow(model.Continuous, "pair", c, a, pair)
				m.Add(gate, flow, 1)
				m.Add(through[m.Head[a]], flow, 1)
			}
		}
	}
}
