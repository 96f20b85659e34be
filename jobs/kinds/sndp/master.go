package sndp

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/shared/graph"
)

// master is Leitner's model of directed connections, with each ring run half one way and half the other.
//
// So an edge is either on a ring, where it carries a half in each direction, or an arc of the forest that hangs on the
// rings. Every design can be put so, and every point of this LP is one of Leitner's at the same cost, so the bound is at
// least as good. But a ring's weight no longer depends on its direction, and pricing needs no search. Customers that need
// just a path have directed cuts in place of columns, which give the same bound.
//
// The variables are: each edge is on a ring, each arc is in the forest, and each customer is served.
type master struct {
	*solver
	bcp.Problem
	engine *bcp.Engine
	blocks []block
	// needs has, for each generated term, the variable that must be at least as large, or -1.
	needs []int32
	// reach has each customer's arcs of the forest: those that its line can use, or nil for all.
	reach [][]bool

	flow                 *graph.Flow
	capacity             []float64
	ringPrice, linePrice []float64
	// supplied is the objective of the last incumbent whose connections were put into the LP.
	supplied float64
}

// block has a redundant customer's generated terms: from first on, it has a connection, that has each edge in its ring,
// and each of arcs in its line.
type block struct {
	customer, first int32
	arcs            []int32
}

func (m *master) arc(a int32) int32    { return int32(len(m.edges)) + a }
func (m *master) served(k int32) int32 { return int32(3*len(m.edges)) + k }

func (s *solver) newMaster() *master {
	m := &master{
		solver: s, flow: graph.NewFlow(s.Digraph), capacity: make([]float64, s.Arcs()), supplied: inf,
		ringPrice: make([]float64, s.Arcs()), linePrice: make([]float64, s.Arcs()), reach: make([][]bool, len(s.customers)),
	}
	m.Offset, m.Ceiling, m.Round = s.lost, s.lost+1, m.round
	rings := 0.0
	if slices.ContainsFunc(s.customers, func(c customer) bool { return c.redundant() }) {
		rings, m.Price, m.Eager = 1, m.price, m.separate
	} else {
		m.Separate = m.separate
	}
	for _, e := range s.edges {
		m.Terms = append(m.Terms, bcp.Term{Cost: e.Cost, Upper: rings, Priority: 2})
		m.Ceiling += e.Cost
	}
	for a, v := range s.Head {
		m.Terms = append(m.Terms, bcp.Term{Cost: s.costs[a], Priority: 1})
		if v != s.root {
			m.Terms[m.arc(int32(a))].Upper = 1
		}
	}
	for _, c := range s.customers {
		term := bcp.Term{Lower: 1, Upper: 1, Priority: 3}
		if c.prize < inf {
			term.Lower, term.Cost, m.Offset, m.Ceiling = 0, -c.prize, m.Offset+c.prize, m.Ceiling+c.prize
		}
		m.Terms = append(m.Terms, term)
	}
	m.Variables = len(m.Terms)
	for k := range int32(len(s.customers)) {
		if s.customers[k].redundant() {
			m.addBlock(k)
		}
	}
	m.Terms = append(m.Terms, slices.Repeat([]bcp.Term{{Upper: 1}}, len(m.needs))...)
	m.engine = bcp.New(&m.Problem)
	return m
}

func (m *master) addBlock(k int32) {
	b := block{customer: k, first: int32(m.Variables + len(m.needs)), arcs: m.lineArcs(&m.customers[k])}
	m.needs, m.reach[k] = append(m.needs, -1), make([]bool, m.Arcs())
	for e := range int32(len(m.edges)) {
		m.needs = append(m.needs, e)
	}
	for _, a := range b.arcs {
		m.needs = append(m.needs, m.arc(a))
		m.reach[k][a] = true
	}
	m.blocks, m.Blocks, m.Rows = append(m.blocks, b), append(m.Blocks, 1), append(m.Rows, bcp.Tie(b.first, m.served(k)))
}

func (m *master) column(at int, c connection) bcp.Column {
	b, column := m.blocks[at], bcp.Column{Block: at}
	column.Add(b.first, 1)
	for _, a := range c.ring {
		column.Add(b.first+1+a/2, 1)
	}
	for _, a := range c.line {
		place, _ := slices.BinarySearch(b.arcs, a)
		column.Add(b.first+1+m.arc(int32(place)), 1)
	}
	return column
}

// perBlock is the number of branch nodes that each give a column in one search.
const perBlock = 3

// price uses Leitner's alternative duals. Those of the simplex method are mostly zero, and would send connections over
// any edge at all, so the cost that they leave of each variable is handed to the customers too. As a heuristic, each gets
// the whole of it first. Then they get equal shares, which are duals as good as the LP's, and so give a bound.
func (m *master) price(p *bcp.Point, prices []float64, exact bool) (columns []bcp.Column, least []float64) {
	slack := make([]float64, m.served(0))
	for j := range slack {
		if p.Lower[j] == 0 {
			slack[j] = max(m.Terms[j].Cost-prices[j], 0)
		}
	}
	if !exact {
		columns, _ = m.lightest(p, prices, slack)
	}
	takers := make([]float64, len(slack))
	for _, b := range m.blocks {
		if p.Upper[m.served(b.customer)] > 0 {
			for _, j := range m.needs[int(b.first)+1-m.Variables:][:len(m.edges)+len(b.arcs)] {
				takers[j]++
			}
		}
	}
	for j, count := range takers {
		if count > 0 {
			prices[j], slack[j] = prices[j]+slack[j], slack[j]/count
		}
	}
	more, least := m.lightest(p, prices, slack)
	return append(columns, more...), least
}

// lightest prices each block exactly, with an extra weight on each variable.
func (m *master) lightest(p *bcp.Point, prices, extra []float64) (columns []bcp.Column, least []float64) {
	weight := func(term int32) float64 {
		if j := m.needs[int(term)-m.Variables]; p.Upper[j] > 0 {
			return max(extra[j]-prices[term], 0)
		}
		return inf
	}
	least = make([]float64, len(m.blocks))
	for at, b := range m.blocks {
		if p.Upper[m.served(b.customer)] == 0 || prices[b.first] <= 0 {
			continue
		}
		for e := range int32(len(m.edges)) {
			w := weight(b.first + 1 + e)
			m.ringPrice[2*e], m.ringPrice[2*e+1], m.linePrice[2*e], m.linePrice[2*e+1] = w, w, inf, inf
		}
		for place, a := range b.arcs {
			m.linePrice[a] = weight(b.first + 1 + m.arc(int32(place)))
		}
		for _, c := range m.connect(&m.customers[b.customer], m.ringPrice, m.linePrice, prices[b.first], perBlock) {
			columns = append(columns, m.column(at, c))
			least[at] = min(least[at], c.weight-prices[b.first])
		}
	}
	return columns, least
}

// round builds a design under weights that favour the point's edges, or takes those edges if the point is whole.
func (m *master) round(p *bcp.Point) error {
	use := func(e int32) float64 { return p.X[e] + p.X[m.arc(2*e)] + p.X[m.arc(2*e+1)] }
	for e := range int32(len(m.edges)) {
		if use(e) > 0.99 {
			m.lay(e)
		}
	}
	wanted, threshold := make([]bool, len(m.customers)), 0.1+0.6*p.Random.Float64()
	for k := range wanted {
		wanted[k] = p.X[m.served(int32(k))] > threshold
	}
	d := m.rebuild(p.Run, wanted, m.byArc(func(e int32) float64 { return m.cost(e) * max(1.001-use(e), 0) }))
	if !p.Whole {
		d = m.improve(p.Run, d)
	}
	if err := m.offer(p.Run, d); err != nil {
		return err
	}
	return m.supply(p.Run)
}

// supply gives the LP the connections of a new incumbent.
func (m *master) supply(r *method.Run) error {
	if len(m.blocks) == 0 {
		return nil
	}
	solution, err := method.Improved[Solution](r, &m.supplied)
	if solution == nil || err != nil {
		return err
	}
	d, ring, line := m.load(solution), slices.Repeat([]float64{inf}, m.Arcs()), slices.Repeat([]float64{inf}, m.Arcs())
	for at, e := range d.edges {
		if at < d.rings {
			ring[2*e], ring[2*e+1] = 1, 1
		} else {
			line[2*e], line[2*e+1] = 1, 1
		}
	}
	for at, b := range m.blocks {
		for _, c := range m.connect(&m.customers[b.customer], ring, line, inf, 1) {
			m.engine.Supply([]bcp.Column{m.column(at, c)})
		}
	}
	return nil
}
