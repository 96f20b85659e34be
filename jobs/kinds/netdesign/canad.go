package netdesign

import (
	"math"
	"strconv"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/shared/input"
)

// readCanad reads the format of Crainic, Frangioni and Gendron (2001). An arc becomes a link with one module.
func readCanad(w *native.Words) (*Problem, error) {
	w.NextLine()
	if _, counts := input.Float([]byte(w.Peek())); !counts {
		w.NextLine() // That was the title.
	}
	nodes := w.Whole("the number of nodes", 1, math.MaxInt32)
	arcs, demands := w.Whole("the number of arcs", 0, math.MaxInt32), w.Whole("the number of commodities", 0, math.MaxInt32)
	// Memory must go with the file's length, and not with a count that it states.
	if nodes > 1000+2*(arcs+demands) {
		w.Fail("%d arcs cannot reach most of %d nodes; number them without gaps", arcs, nodes)
	}
	next := func(what string, have, want int) bool {
		w.EndLine()
		if have < want && !w.NextLine() {
			w.Fail("the file ends after %d of %d %s", have, want, what)
		}
		return have < want && !w.Failed()
	}
	node := func(what string) int32 { return int32(w.Whole(what, 1, nodes) - 1) }
	p := &Problem{Direction: directed, Capacity: fixed, Routing: split}
	var sizes spread
	for next("arcs", len(p.Links), arcs) {
		p.Links = append(p.Links, Link{
			From: node("an arc's tail"), To: node("an arc's head"), UnitCost: w.Number("an arc's unit cost", 0),
			Modules: []Module{{Capacity: w.Number("an arc's capacity", 0), Cost: w.Number("an arc's fixed cost", 0)}},
		})
		failOn(w, sizes.link(p.Links[len(p.Links)-1]))
		for range min(w.Left(), 2) {
			w.Number("an arc's label", -native.Largest)
		}
	}
	for next("commodities", len(p.Demands), demands) {
		if w.Left() > 3 {
			w.Fail("a commodity has 3 numbers, not %d; are there more than %d arcs?", w.Left(), arcs)
		}
		p.Demands = append(p.Demands, Demand{From: node("an origin"), To: node("a destination"), Amount: w.Number("an amount", 0)})
		failOn(w, sizes.demand(p.Demands[len(p.Demands)-1].Amount))
	}
	if w.More() {
		w.Fail("there are more lines than %d arcs and %d commodities need", arcs, demands)
	}
	for v := 0; v < nodes && !w.Failed(); v++ {
		p.Nodes = append(p.Nodes, Node{Name: strconv.Itoa(v + 1)})
	}
	return p, w.Finish()
}
