package darp

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/shared/model"
)

var inf = math.Inf(1)

// compact is Cordeau's (2006) model with arcs for each vehicle, and one time and one load for each stop.
type compact struct {
	*network
	method.Builder
	// time and aboard have the columns of each stop, and drives those of each arc between requests' stops.
	time, aboard []int32
	drives       map[[2]int][]int32
}

// Export implements native.Problem.
func (p *Problem) Export() (*model.Model, error) {
	g := p.newNetwork()
	m := &compact{network: g, time: make([]int32, g.end), aboard: make([]int32, g.end), drives: map[[2]int][]int32{}}
	m.Named, m.Maximize = true, true
	once, room, largest := make([]int32, g.n+1), make([]int32, g.n+1), 0
	for _, c := range g.classes {
		largest = max(largest, c.capacity)
	}
	var stops []int
	for _, r := range g.servable {
		for _, i := range []int{r, g.n + r} {
			stops, m.time[i], m.aboard[i] = append(stops, i), m.clock(i, "time", i), m.Column(model.Continuous, 0, float64(largest), "load", i)
		}
		m.Lower[m.aboard[r]] = float64(g.load[r])
		once[r], room[r] = m.Row(-inf, 1, "once", r), m.Row(-inf, float64(largest), "capacity", r)
		m.Add(room[r], m.aboard[r], 1)
		m.difference(m.Row(float64(g.gap[r][g.n+r])/ticks, float64(g.ride[r])/ticks, "ride", r), m.time[r], m.time[g.n+r])
	}
	for _, c := range g.classes {
		arcs := g.arcs(c)
		for _, k := range c.vehicles {
			m.vehicle(c, k, arcs, func(r int, serves int32) {
				m.Add(once[r], serves, 1)
				m.Add(room[r], serves, float64(largest-c.capacity))
			})
		}
	}
	// Times cannot order stops that take no time from one to the next.
	var place []int32
	if slices.ContainsFunc(stops, func(i int) bool { return g.gap[i][i] == 0 }) {
		place = make([]int32, g.end)
		for _, i := range stops {
			place[i] = m.Column(model.Continuous, 0, float64(len(stops)), "place", i)
			if i > g.n {
				m.difference(m.Row(1, inf, "first", i-g.n), place[i-g.n], place[i])
			}
		}
	}
	for _, i := range stops {
		for _, j := range stops {
			if drives := m.drives[[2]int{i, j}]; drives != nil {
				m.follows(m.time[i], m.time[j], float64(g.gap[i][j])/ticks, drives, "wait", i, j)
				m.follows(m.aboard[i], m.aboard[j], float64(g.load[j]), drives, "carry", i, j)
				if place != nil {
					m.follows(place[i], place[j], 1, drives, "order", i, j)
				}
			}
		}
	}
	return m.Finish(), nil
}

// clock adds a column for a time in a stop's window.
func (m *compact) clock(stop int, stem string, index int) int32 {
	column := m.Column(model.Continuous, 0, float64(m.late[stop])/ticks, stem, index)
	m.Lower[column] = float64(m.early[stop]) / ticks
	return column
}

func (m *compact) difference(row, from, to int32) {
	m.Add(row, to, 1)
	m.Add(row, from, -1)
}

// follows makes one column exceed another by a step if one of some arcs is driven.
func (m *compact) follows(from, to int32, step float64, drives []int32, stem string, indices ...int) {
	if big := m.Upper[from] + step - m.Lower[to]; big > 1e-4 {
		row := m.Row(step-big, inf, stem, indices...)
		m.difference(row, from, to)
		for _, drive := range drives {
			m.Add(row, drive, -big)
		}
	}
}

// arcs returns those that are on some route of one or two requests. No longer route can use another.
func (g *network) arcs(c *class) (arcs [][2]int) {
	for k, a := range g.servable {
		if c.serves[a] {
			arcs = append(arcs, [2]int{0, a}, [2]int{a, g.n + a}, [2]int{g.n + a, g.end})
			for _, b := range g.servable[:k] {
				for _, o := range g.orders(c, a, b) {
					arcs = append(arcs, [2]int{o[0], o[1]}, [2]int{o[1], o[2]}, [2]int{o[2], o[3]})
				}
			}
		}
	}
	slices.SortFunc(arcs, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	return slices.Compact(arcs)
}

func (m *compact) vehicle(c *class, k int, arcs [][2]int, assign func(r int, serves int32)) {
	if len(arcs) == 0 {
		return
	}
	leaves, enters := make([]int32, m.end), make([]int32, m.end)
	leaves[0] = m.Row(-inf, 1, "start", k)
	departure, arrival := m.clock(0, "departure", k), m.clock(m.end, "arrival", k)
	m.difference(m.Row(-inf, float64(c.duration)/ticks, "duration", k), departure, arrival)
	for _, r := range m.servable {
		if c.serves[r] {
			serves := m.Column(model.Integer, 1, 1, "serves", k, r)
			assign(r, serves)
			for _, i := range []int{r, m.n + r} {
				leaves[i], enters[i] = m.Row(0, 0, "leave", k, i), m.Row(0, 0, "enter", k, i)
				m.Add(leaves[i], serves, -1)
				m.Add(enters[i], serves, -1)
			}
		}
	}
	for _, arc := range arcs {
		i, j := arc[0], arc[1]
		drive, gap := m.Column(model.Integer, 0, 1, "drive", k, i, j), float64(m.gap[i][j])/ticks
		m.Add(leaves[i], drive, 1)
		if j < m.end {
			m.Add(enters[j], drive, 1)
		}
		switch {
		case i == 0:
			m.follows(departure, m.time[j], gap, []int32{drive}, "out", k, j)
		case j == m.end:
			m.follows(m.time[i], arrival, gap, []int32{drive}, "back", k, i)
		default:
			m.drives[arc] = append(m.drives[arc], drive)
		}
	}
}
