package dndpr

import (
	"math"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/model"
)

// The exported model has a layer for every length that can occur, if there are at most mostLayers, and otherwise fewLayers.
const mostLayers, fewLayers = 100, 30

type exporter struct {
	*solver
	method.Builder
	// climb is each arc's length in layers, and top the highest layer. Unless exact, lengths are rounded down.
	climb []int
	top   int
	exact bool
}

// Export implements native.Problem: one unit of flow for each pair in the layered graph. Where rounding lets overlong
// stretches through, the true distances are carried along each route as well.
func (p *Problem) Export() (*model.Model, error) {
	e := &exporter{solver: p.newSolver(), Builder: method.Builder{Named: true}}
	var lengths []float64
	for a, arc := range p.Arcs {
		e.Column(model.Integer, arc.Cost, 1, "arc", a)
		lengths = append(lengths, arc.Length)
	}
	for v, node := range p.Nodes {
		e.Column(model.Integer, node.Cost, 1, "relay", v)
	}
	unit, round := lattice.StepOf(lengths), math.Round
	e.exact = unit > 0 && p.Range <= mostLayers*unit
	if !e.exact {
		unit, round = e.limit/fewLayers, math.Floor
	}
	e.top = int(e.limit / unit * (1 + 1e-12))
	for _, length := range lengths {
		e.climb = append(e.climb, int(min(round(length/unit), float64(e.top+1))))
	}
	for k, pair := range p.Pairs {
		if pair.From != pair.To {
			e.flow(k, pair)
		}
	}
	return e.Finish(), nil
}

// flow adds a pair's variables and rows, for the copies of nodes that its source can reach.
func (e *exporter) flow(k int, pair Pair) {
	type place struct {
		node  int32
		layer int
	}
	waiting := []place{{pair.From, 0}}
	balance := map[place]int32{waiting[0]: e.Row(1, 1, "start", k)}
	// Rows are made when they are first needed, each as "at most upper" with one entry for a purchase.
	type key struct {
		stem  string
		index int32
	}
	rows := map[key]int32{}
	row := func(stem string, index int32, upper float64, item int32, value float64) int32 {
		if _, made := rows[key{stem, index}]; !made {
			rows[key{stem, index}] = e.Row(-inf, upper, stem, k, int(index))
			e.Add(rows[key{stem, index}], item, value)
		}
		return rows[key{stem, index}]
	}
	move := func(column int32, from, to place) {
		e.Add(balance[from], column, 1)
		if to.node == pair.To {
			return
		}
		if _, seen := balance[to]; !seen {
			balance[to] = e.Row(0, 0, "balance", k, int(to.node), to.layer)
			waiting = append(waiting, to)
		}
		e.Add(balance[to], column, -1)
	}
	copies := make([][]int32, len(e.Arcs))
	for ; len(waiting) > 0; waiting = waiting[1:] {
		at := waiting[0]
		relay := e.relayAt(at.node)
		for _, l := range e.forward.out(at.node) {
			a := l.slot
			if a == relay && at.layer > 0 {
				column := e.Column(model.Integer, 0, 1, "renew", k, int(at.node), at.layer)
				move(column, at, place{at.node, 0})
				e.Add(row("relayed", at.node, 0, relay, -1), column, 1)
			} else if a != relay && l.to != pair.From && at.layer+e.climb[a] <= e.top {
				column := e.Column(model.Integer, 0, 1, "flow", k, int(a), at.layer)
				move(column, at, place{l.to, at.layer + e.climb[a]})
				e.Add(row("bought", a, 0, a, -1), column, 1)
				e.Add(row("once", l.to, 1, a, 0), column, 1)
				copies[a] = append(copies[a], column)
				if at.layer > 0 {
					e.Add(row("passed", at.node, 1, relay, 1), column, 1) // A route uses every relay that it passes.
				}
			}
		}
	}
	if !e.exact {
		e.distances(k, copies)
	}
}

// distances bounds what a pair has covered on reaching and on leaving each node.
func (e *exporter) distances(k int, copies [][]int32) {
	var arrival, departure []int32
	for v := range e.Nodes {
		arrival = append(arrival, e.Column(model.Continuous, 0, e.Range, "arrival", k, v))
		departure = append(departure, e.Column(model.Continuous, 0, e.Range, "departure", k, v))
		row := e.Row(0, inf, "kept", k, v)
		e.Add(row, departure[v], 1)
		e.Add(row, arrival[v], -1)
		e.Add(row, e.relayAt(int32(v)), e.Range)
	}
	for a, arc := range e.Arcs {
		if len(copies[a]) == 0 {
			continue
		}
		row := e.Row(-e.Range, inf, "covered", k, a)
		e.Add(row, arrival[arc.To], 1)
		e.Add(row, departure[arc.From], -1)
		for _, column := range copies[a] {
			e.Add(row, column, -e.Range-arc.Length)
		}
	}
}
