package cuts

import (
	"math"
	"slices"
)

// network is the flow conservation rows of a model, as a graph. Node zero stands for all that lies outside.
type network struct {
	// row and sign give each node's row, so that it reads: inflow less outflow is at least demand.
	row    []int32
	sign   []float64
	demand []float64
	arcs   []arc
	// incident lists the arcs at each node.
	incident [][]int32
}

type arc struct{ col, tail, head int32 }

// isFlowRow reports whether a row could be a node: continuous columns of at least zero, all with coefficients of one size.
func (c *Context) isFlowRow(row *Row) bool {
	for p, j := range row.Index {
		if c.Domain.Binary(j) || c.Lower[j] < 0 || math.Abs(row.Value[p]) != math.Abs(row.Value[0]) {
			return false
		}
	}
	return len(row.Index) > 1
}

// findNetwork takes the rows that fit, equations first, and signs them so that a column in two of them leaves one and enters the other.
func (c *Context) findNetwork() *network {
	var candidates []int32
	for _, equations := range [...]bool{true, false} {
		for i, row := range c.Rows[:c.ModelRows] {
			if (row.Lower == row.Upper) == equations && c.isFlowRow(row) {
				candidates = append(candidates, int32(i))
			}
		}
	}
	g := &network{row: []int32{-1}, sign: []float64{0}, demand: []float64{0}}
	// ends has the nodes of each column, and entries its coefficients there.
	ends, entries := make([][2]int32, len(c.X)), make([][2]float64, len(c.X))
	for _, i := range candidates {
		row := c.Rows[i]
		if slices.ContainsFunc(row.Index, func(j int32) bool { return ends[j][1] > 0 }) {
			continue
		}
		for p, j := range row.Index {
			end := min(ends[j][0], 1)
			ends[j][end], entries[j][end] = int32(len(g.row)), row.Value[p]
		}
		g.row, g.sign, g.demand = append(g.row, i), append(g.sign, 0), append(g.demand, 0)
	}
	for node := range int32(len(g.row)) {
		if node > 0 && g.sign[node] == 0 {
			g.signComponent(c, node, ends, entries)
		}
	}
	g.incident = make([][]int32, len(g.row))
	for j, end := range ends {
		a := arc{col: int32(j), tail: end[1], head: end[0]}
		if g.sign[end[0]]*entries[j][0] < 0 {
			a.tail, a.head = a.head, a.tail
		}
		if end[0] > 0 {
			g.incident[a.tail] = append(g.incident[a.tail], int32(len(g.arcs)))
			g.incident[a.head] = append(g.incident[a.head], int32(len(g.arcs)))
			g.arcs = append(g.arcs, a)
		}
	}
	return g
}

// signComponent signs the nodes that one is connected to. Of the two ways it takes that with more demands than supplies.
func (g *network) signComponent(c *Context, first int32, ends [][2]int32, entries [][2]float64) {
	g.sign[first] = 1
	nodes, balance := []int32{first}, 0
	for next := 0; next < len(nodes); next++ {
		node := nodes[next]
		row := c.Rows[g.row[node]]
		for p, j := range row.Index {
			for end, other := range ends[j] {
				if other > 0 && g.sign[other] == 0 {
					g.sign[other] = -g.sign[node] * math.Copysign(1, row.Value[p]*entries[j][end])
					nodes = append(nodes, other)
				}
			}
		}
		if leastSide(row, g.sign[node]) > 0 {
			balance++
		}
		if leastSide(row, -g.sign[node]) > 0 {
			balance--
		}
	}
	for _, node := range nodes {
		row := c.Rows[g.row[node]]
		g.sign[node] *= math.Copysign(1, float64(balance)) / math.Abs(row.Value[0])
		g.demand[node] = leastSide(row, g.sign[node])
	}
}

// leastSide is the least value of a row times a factor.
func leastSide(row *Row, factor float64) float64 { return min(factor*row.Lower, factor*row.Upper) }
