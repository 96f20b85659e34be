// Package dndpr is the job kind for directed network design with relays (Li, Aneja and Huo, 2012).
// Its models are those of Riedler's thesis (2018).
package dndpr

import (
	"fmt"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

const name = "dndpr"

// Kind is the kind "dndpr".
var Kind = native.Spec[*Problem, Solution]{
	Name: name, Summary: "one-way arcs and relays that give each pair a simple route within a range, from JSON",
	Options: []jobs.Option{methods.Option()}, Read: read, Families: families(),
}.Kind()

// Problem is the content of a file.
type Problem struct {
	// Range is how far a signal goes from its source or from a relay.
	Range float64 `json:"range"`
	Nodes []Node  `json:"nodes"`
	Arcs  []Arc   `json:"arcs"`
	Pairs []Pair  `json:"pairs"`
}

// Node has the cost of a relay there. X and Y serve only the picture.
type Node struct {
	Cost float64 `json:"cost"`
	X    float64 `json:"x,omitempty"`
	Y    float64 `json:"y,omitempty"`
}

// Arc is bought once, however many routes use it.
type Arc struct {
	From   int32   `json:"from"`
	To     int32   `json:"to"`
	Cost   float64 `json:"cost"`
	Length float64 `json:"length"`
}

// Pair needs a route.
type Pair struct {
	From int32 `json:"from"`
	To   int32 `json:"to"`
}

// Solution names arcs and nodes by their places in the file's lists.
type Solution struct {
	Arcs   []int32 `json:"arcs"`
	Relays []int32 `json:"relays"`
	// Routes has the arcs of each pair, in order.
	Routes [][]int32 `json:"routes"`
}

var read = native.JSONReader[Problem](name)

// Validate is for native.ReadJSON.
func (p *Problem) Validate() error {
	if p.Range < 0 {
		return native.In("range", "it must be at least 0")
	}
	for v, node := range p.Nodes {
		if node.Cost < 0 {
			return native.At("nodes", v, "the cost must be at least 0")
		}
	}
	nodes := native.Nodes(len(p.Nodes))
	for a, arc := range p.Arcs {
		if err := nodes.Have("arcs", a, arc.From, arc.To); err != nil {
			return err
		}
		if arc.Cost < 0 || arc.Length < 0 {
			return native.At("arcs", a, "the cost and the length must be at least 0")
		}
	}
	for k, pair := range p.Pairs {
		if err := nodes.Have("pairs", k, pair.From, pair.To); err != nil {
			return err
		}
	}
	return nil
}

// Describe implements native.Problem.
func (p *Problem) Describe() string {
	return fmt.Sprintf("%d nodes, %d arcs, %d pairs, range %g", len(p.Nodes), len(p.Arcs), len(p.Pairs), p.Range)
}
