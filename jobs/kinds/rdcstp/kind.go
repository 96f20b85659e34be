// Package rdcstp is the job kind for the rooted distance-constrained spanning tree problem (Gouveia, Paias and Sharma,
// 2008). Its exact method is the refinement of layered graphs from Riedler's thesis (2018).
package rdcstp

import (
	"fmt"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

const name = "rdcstp"

// Kind is the kind "rdcstp".
var Kind = native.Spec[*Problem, Solution]{
	Name: name, Summary: "a cheapest spanning tree that keeps every node within a distance of the root, from JSON",
	Options: []jobs.Option{methods.Option()}, Read: read, Families: families(),
}.Kind()

// Problem is the content of a file.
type Problem struct {
	Nodes native.Nodes `json:"nodes"`
	Root  int32        `json:"root,omitempty"`
	// Limit is the greatest distance from the root along the tree.
	Limit float64 `json:"limit"`
	Edges []Edge  `json:"edges"`
	// Places serve only the picture.
	Places [][2]float64 `json:"places,omitempty"`
}

// Edge may be used in either direction.
type Edge struct {
	From     int32   `json:"from"`
	To       int32   `json:"to"`
	Cost     float64 `json:"cost"`
	Distance float64 `json:"distance"`
}

// Solution names edges by their places in the file's list.
type Solution struct {
	Edges []int32 `json:"edges"`
}

var read = native.JSONReader[Problem](name)

// Validate is for native.ReadJSON.
func (p *Problem) Validate() error {
	if err := p.Nodes.Validate(2*len(p.Edges), p.Places); err != nil {
		return err
	}
	if p.Root < 0 || p.Root >= int32(p.Nodes) {
		return native.In("root", "there is no node %d; the %d nodes count from 0", p.Root, p.Nodes)
	}
	if p.Limit < 0 {
		return native.In("limit", "it must be at least 0")
	}
	for e, edge := range p.Edges {
		if edge.Cost < 0 || edge.Distance < 0 {
			return native.At("edges", e, "the cost and the distance must be at least 0")
		}
		if err := p.Nodes.Have("edges", e, edge.From, edge.To); err != nil {
			return err
		}
	}
	return nil
}

// Describe implements native.Problem.
func (p *Problem) Describe() string {
	return fmt.Sprintf("%d nodes, %d edges, limit %g", p.Nodes, len(p.Edges), p.Limit)
}
