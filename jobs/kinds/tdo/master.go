package tdo

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
)

// route is the courses of a train, laid end to end.
type route struct {
	courses     []*course
	yards, arcs []int32
	miles       []float64
	most        []load
}

func (t *route) lay(courses []*course) {
	t.courses = append(t.courses[:0], courses...)
	t.arcs = t.arcs[:0]
	t.most = t.most[:0]
	t.yards = append(t.yards[:0], courses[0].from())
	t.miles = append(t.miles[:0], 0)
	for _, c := range courses {
		before := t.miles[len(t.arcs)]
		t.yards = append(t.yards, c.yards[1:]...)
		t.arcs = append(t.arcs, c.arcs...)
		t.most = append(t.most, c.most...)
		for _, miles := range c.miles[1:] {
			t.miles = append(t.miles, before+miles)
		}
	}
}

// service is a train's column: a route with the positions at which blocks may board and alight. It brings its own rows.
type service struct {
	route
	stops  []bool
	column int32
	// links has a row for each block that some path puts on it. feet and tons have one for each arc.
	links      map[int32]*constraint
	blocks     constraint
	feet, tons []constraint
}

// column is a variable: a service, a block's path over services, a missed block, or else a part of an imbalance.
type column struct {
	cost    float64
	service *service
	// block is -1 unless it is a path, which has legs, or a missed block.
	block   int32
	legs    []Leg
	entries []entry
}

type entry struct {
	row   *constraint
	value float64
}

// constraint is a row. One that limits a service's load enters the LP only once it is broken.
type constraint struct {
	lower, upper float64
	columns      []int32
	values       []float64
	// index is its place in the LP plus one, or zero.
	index int32
	dual  float64
}

// master chooses services and paths among those generated so far. Pricing is heuristic, so its value bounds nothing.
type master struct {
	*state
	lp *highs.Solver

	columns  []column
	services []*service
	// boardings has the stops at each yard, without Alight. known has the number of each service, and each path.
	boardings                           [][]Leg
	known                               map[string]int
	serve, gates, crewRows, surplusRows []constraint

	// active are the LP's rows, and due those about to be. The LP has the columns that x has.
	active, due, lazy []*constraint
	point
}

// point is a solution of the LP.
type point struct {
	x, reduced []float64
	value      float64
}

func newMaster(s *state, lp *highs.Solver) (*master, error) {
	m := &master{state: s, lp: lp, boardings: make([][]Leg, len(s.Yards)), known: map[string]int{}}
	rows := func(n int, lower, upper float64) []constraint {
		rows := slices.Repeat([]constraint{{lower: lower, upper: upper}}, n)
		for i := range rows {
			m.due = append(m.due, &rows[i])
		}
		return rows
	}
	m.serve, m.crewRows, m.surplusRows = rows(len(s.cargo), 1, 1), rows(len(s.Segments), 0, 0), rows(len(s.Yards), 0, 0)
	m.gates = make([]constraint, s.graph.Arcs())
	for a := range m.gates {
		m.gates[a], m.lazy = constraint{lower: -inf, upper: float64(s.Tracks[a/2].Trains)}, append(m.lazy, &m.gates[a])
	}
	absolute := func(rows []constraint, price float64) {
		for i := range 2 * len(rows) {
			m.add(column{cost: price, block: -1})
			m.put(&rows[i/2], float64(1-i%2*2))
		}
	}
	absolute(m.crewRows, s.CrewImbalance)
	absolute(m.surplusRows, s.TrainImbalance)
	// Strategy 0 takes the primal simplex after new columns, and the dual after new rows.
	return m, errors.Join(lp.Reset(highs.Options{"simplex_strategy": "0"}), lp.Pass(new(method.Builder).Finish()))
}

func (m *master) add(c column) int32 {
	m.columns = append(m.columns, c)
	return int32(len(m.columns) - 1)
}

// put adds to an entry of the newest column.
func (m *master) put(row *constraint, value float64) {
	j := int32(len(m.columns) - 1)
	c := &m.columns[j]
	if last := len(row.columns) - 1; last >= 0 && row.columns[last] == j {
		row.values[last] += value
		c.entries[slices.IndexFunc(c.entries, func(e entry) bool { return e.row == row })].value += value
	} else {
		row.columns = append(row.columns, j)
		row.values = append(row.values, value)
		c.entries = append(c.entries, entry{row, value})
	}
}

// limit is a row that allows so much on a service that runs, and nothing on one that does not.
func (t *service) limit(most float64) constraint {
	return constraint{lower: -inf, columns: []int32{t.column}, values: []float64{-most}}
}

// addService returns the number of a service with these courses and with stops for these legs. It is none of those in
// use, as two equal trains need a column each.
func (m *master) addService(courses []*course, legs []Leg, inUse []int) int {
	t := &service{links: map[int32]*constraint{}}
	t.lay(courses)
	t.stops = make([]bool, len(t.yards))
	cost, last := m.TrainStart+m.TrainMile*t.miles[len(t.arcs)], len(t.arcs)
	for _, leg := range append(legs, Leg{Alight: last}) {
		t.stops[leg.Board], t.stops[leg.Alight] = true, true
	}
	var crews []int32
	for _, c := range courses {
		crews = append(crews, c.crew)
	}
	key := fmt.Sprint(crews, t.arcs, t.stops)
	for at, known := m.known[key]; known; at, known = m.known[key] {
		key += "+"
		if !slices.Contains(inUse, at) {
			return at
		}
	}
	m.known[key] = len(m.services)
	for i, stop := range t.stops[:last] {
		if stop {
			cost += m.WorkEvent * float64(count(i > 0))
			m.boardings[t.yards[i]] = append(m.boardings[t.yards[i]], Leg{Train: len(m.services), Board: i})
		}
	}
	t.column = m.add(column{cost: cost, service: t, block: -1})
	t.blocks, t.feet, t.tons = t.limit(float64(min(m.MaxBlocks, len(m.cargo)))), make([]constraint, last), make([]constraint, last)
	m.services = append(m.services, t)
	m.lazy = append(m.lazy, &t.blocks)
	for i, a := range t.arcs {
		t.feet[i], t.tons[i], m.lazy = t.limit(1), t.limit(1), append(m.lazy, &t.feet[i], &t.tons[i])
		m.put(&m.gates[m.gate(a)], 1)
	}
	for _, c := range courses {
		m.put(&m.crewRows[c.crew/2], float64(c.direction()))
	}
	m.put(&m.surplusRows[t.yards[0]], 1)
	m.put(&m.surplusRows[t.yards[last]], -1)
	return m.known[key]
}

// share is the part of an arc's limits that a load takes, as far as an LP can tell it from nothing.
func (l load) share(most load) (feet, tons float64) {
	part := func(some, all int64) float64 { return math.Floor(float64(some)/float64(max(all, 1))*1e8) / 1e8 }
	return part(l.feet, most.feet), part(l.tons, most.tons)
}

// addPath adds a path over services, or without legs the choice to miss the block. It reports whether that is new.
func (m *master) addPath(b int32, legs []Leg) bool {
	key, c := fmt.Sprint(b, legs), &m.cargo[b]
	if _, known := m.known[key]; known {
		return false
	}
	j := m.add(column{block: b, legs: legs})
	m.known[key] = int(j)
	m.put(&m.serve[b], 1)
	cost := c.missed * float64(count(len(legs) == 0))
	for k, leg := range legs {
		t := m.services[leg.Train]
		cost += c.rate*(t.miles[leg.Alight]-t.miles[leg.Board]) + m.Yards[t.yards[leg.Board]].Swap*float64(count(k > 0))
		if t.links[b] == nil {
			t.links[b] = new(t.limit(1))
			m.due = append(m.due, t.links[b])
		}
		if !slices.ContainsFunc(legs[:k], func(before Leg) bool { return before.Train == leg.Train }) {
			m.put(t.links[b], 1)
			m.put(&t.blocks, 1)
		}
		for i := leg.Board; i < leg.Alight; i++ {
			feet, tons := c.share(t.most[i])
			m.put(&t.feet[i], feet)
			m.put(&t.tons[i], tons)
		}
	}
	m.columns[j].cost = min(cost-c.ideal, largest) // HiGHS cannot work with a price that stands for "never".
	return true
}

// addDesign adds a design's trains and paths. Unless it is whole, a block without legs is only left out.
func (m *master) addDesign(d *design, whole bool) {
	aboard, numbers := make([][]Leg, len(d.trains)), make([]int, len(d.trains))
	for _, leg := range slices.Concat(d.legs...) {
		aboard[leg.Train] = append(aboard[leg.Train], leg)
	}
	for t, courses := range d.trains {
		numbers[t] = m.addService(courses, aboard[t], numbers[:t])
	}
	for b, legs := range d.legs {
		legs = slices.Clone(legs)
		if whole || len(legs) > 0 {
			for k := range legs {
				legs[k].Train = numbers[legs[k].Train]
			}
			m.addPath(int32(b), legs)
		}
	}
}

// solve brings the LP up to date, and solves it until it breaks no row. It reports whether that could be done in time.
func (m *master) solve(r *method.Run) (bool, error) {
	for {
		if err := m.flush(); err != nil {
			return false, err
		}
		if m.lp.Run(r.TimeLimit(), highs.Callbacks{Pivot: r.Stopped}) != highs.Optimal {
			return false, nil
		}
		var duals []float64
		m.x, m.value = m.lp.Solution(), m.lp.Objective()
		m.reduced, duals = m.lp.Duals()
		for i, row := range m.active {
			row.dual = duals[i]
		}
		m.lazy = slices.DeleteFunc(m.lazy, func(row *constraint) bool {
			sum := -row.upper
			for k, j := range row.columns {
				sum += row.values[k] * m.x[j]
			}
			if sum > 1e-3 {
				m.due = append(m.due, row)
			}
			return sum > 1e-3
		})
		if len(m.due) == 0 {
			return true, nil
		}
	}
}

func (m *master) flush() error {
	var cost, lower, upper []float64
	columns, rows := model.Matrix{Start: []int32{0}}, model.Matrix{Start: []int32{0}}
	for _, c := range m.columns[len(m.x):] {
		for _, e := range c.entries {
			if e.row.index > 0 && e.value != 0 {
				columns.Index = append(columns.Index, e.row.index-1)
				columns.Value = append(columns.Value, e.value)
			}
		}
		cost = append(cost, c.cost)
		upper = append(upper, inf)
		columns.Start = append(columns.Start, int32(len(columns.Index)))
		if c.service != nil {
			upper[len(upper)-1] = 1
		}
	}
	if err := m.lp.AddColumns(cost, make([]float64, len(cost)), upper, columns); err != nil {
		return err
	}
	upper = nil
	for _, row := range m.due {
		rows.Index = append(rows.Index, row.columns...)
		rows.Value = append(rows.Value, row.values...)
		rows.Start = append(rows.Start, int32(len(rows.Index)))
		lower = append(lower, row.lower)
		upper = append(upper, row.upper)
		m.active = append(m.active, row)
		row.index = int32(len(m.active))
	}
	m.due = nil
	m.x = append(m.x, make([]float64, len(cost))...)
	m.reduced = append(m.reduced, make([]float64, len(cost))...)
	return m.lp.AddRows(lower, upper, rows)
}

// integer looks for a choice of the LP's columns that costs less than below, in the ledger's terms. It leaves out those
// that their reduced cost at the root rules out, and reports whether it searched the rest out.
func (m *master) integer(r *method.Run, root point, below float64, found func(x []float64)) (bool, error) {
	var b method.Builder
	places := make([]int32, len(m.columns))
	for j, c := range m.columns {
		switch {
		case j < len(root.x) && root.reduced[j] > below-root.value:
			places[j] = -1
		case c.service == nil && c.block < 0:
			places[j] = b.Column(model.Continuous, c.cost, inf, "")
		default:
			places[j] = b.Column(model.Integer, c.cost, 1, "")
		}
	}
	for _, row := range slices.Concat(m.active, m.due, m.lazy) {
		i := b.Row(row.lower, row.upper, "")
		for k, j := range row.columns {
			if places[j] >= 0 {
				b.Add(i, places[j], row.values[k])
			}
		}
	}
	return r.SearchMIP(b.Finish(), below, func(chosen []float64) {
		x := make([]float64, len(places))
		for j, place := range places {
			if place >= 0 {
				x[j] = chosen[place]
			}
		}
		found(x)
	})
}

// realise makes the state a design close to a point of the master, whole or not. Paths are taken by falling value while
// they fit, and the blocks that are left are routed one by one.
func (m *master) realise(x []float64) {
	m.adopt(&design{})
	heads, order := make([]*run, len(m.services)), []int{}
	for t, service := range m.services {
		if int(service.column) < len(x) && x[service.column] > 0.5 {
			heads[t] = m.addTrain(service.courses)
		}
	}
	for j, value := range x {
		if value > tiny && len(m.columns[j].legs) > 0 {
			order = append(order, j)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return count(x[i] < x[j]) - count(x[i] > x[j]) })
	for _, j := range order {
		c, before := m.columns[j], m.mark()
		if len(m.cargo[c.block].rides) == 0 && !slices.ContainsFunc(c.legs, func(leg Leg) bool { return heads[leg.Train] == nil }) {
			m.place(c.block, ridesOf(c.legs, heads))
			if slices.ContainsFunc(m.cargo[c.block].rides, func(r ride) bool { return r.overloaded() || !m.fits(r.run) }) {
				m.undo(before)
			}
		}
	}
	m.complete(func() bool { return false })
}
