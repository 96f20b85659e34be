// Package ndpr is the job kind for network design with relays, in which a route may pass a node or an edge twice.
// Its methods follow Riedler's thesis (2018).
package ndpr

import (
	"fmt"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

const name = "ndpr"

// Kind is the kind "ndpr".
var Kind = native.Spec[*Problem, Solution]{
	Name: name, Summary: "edges and relays that give each pair a walk on which no stretch exceeds a range, from JSON",
	Options: []jobs.Option{methods.Option()}, Read: read, Families: families(),
}.Kind()

// Problem is the content of a file.
type Problem struct {
	// Range is how far a signal goes from its source or from a relay.
	Range float64 `json:"range"`
	Nodes []Node  `json:"nodes"`
	Edges []Edge  `json:"edges"`
	Pairs []Pair  `json:"pairs"`
}

// Node has the cost of a relay there. X and Y serve only the picture.
type Node struct {
	Cost float64 `json:"cost"`
	X    float64 `json:"x,omitempty"`
	Y    float64 `json:"y,omitempty"`
}

// Edge is there already if it costs nothing.
type Edge struct {
	From   int32   `json:"from"`
	To     int32   `json:"to"`
	Cost   float64 `json:"cost"`
	Length float64 `json:"length"`
}

// Pair needs a walk, which serves both directions.
type Pair struct {
	From int32 `json:"from"`
	To   int32 `json:"to"`
}

// Solution names edges and nodes by their places in the file's lists. Free edges need not be listed.
type Solution struct {
	Edges  []int32 `json:"edges"`
	Relays []int32 `json:"relays"`
}

var read = native.JSONReader[Problem](name)

// Validate is for native.ReadJSON.
func (p *Problem) Validate() error {
	nodes := native.Nodes(len(p.Nodes))
	for e, edge := range p.Edges {
		if min(edge.Cost, edge.Length) < 0 {
			return native.At("edges", e, "the cost and the length must be at least 0")
		}
		if err := nodes.Have("edges", e, edge.From, edge.To); err != nil {
			return err
		}
	}
	for v, node := range p.Nodes {
		if node.Cost < 0 {
			return native.At("nodes", v, "the cost of a relay must be at least 0")
		}
	}
	for k, pair := range p.Pairs {
		if err := nodes.Have("pairs", k, pair.From, pair.To); err != nil {
			return err
		}
	}
	if p.Range < 0 {
		return native.In("range", "it must be at least 0")
	}
	return nil
}

// Describe implements native.Problem.
func (p *Problem) Describe() string {
	free := 0
	for _, e := range p.Edges {
		if e.Cost == 0 {
			free++
		}
	}
	return fmt.Sprintf("%d nodes, %d edges (%d free), %d pairs, range %g", len(p.Nodes), len(p.Edges), free, len(p.Pairs), p.Range)
}
