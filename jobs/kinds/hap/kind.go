// Package hap is the job kind for the homogeneous areas problem: dividing a graph into connected areas of bounded load
// so that as little as possible is shared between them. It builds on the methods of Colombo's thesis.
package hap

import (
	"fmt"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

const name = "hap"

// Kind is the kind "hap".
var Kind = native.Spec[*Problem, Solution]{
	Name: name, Summary: "homogeneous areas: connected parts of a graph that share as little work as possible, from JSON",
	Options: []jobs.Option{methods.Option(), pricingOption}, Read: read, Families: families(),
}.Kind()

// Problem is the content of a file. Vertices count from 0.
type Problem struct {
	Vertices int32 `json:"vertices"`
	// Areas is the most that there may be, and Limit the most load of one.
	Areas   int32    `json:"areas"`
	Limit   float64  `json:"limit"`
	Edges   []Edge   `json:"edges"`
	Subsets []Subset `json:"subsets"`
	// Points serve only the picture.
	Points [][2]float64 `json:"points,omitempty"`
}

// Edge makes two vertices neighbours.
type Edge struct {
	From int32 `json:"from"`
	To   int32 `json:"to"`
}

// Subset adds its cost to the load of every area that has one of its vertices.
type Subset struct {
	Cost     float64 `json:"cost"`
	Vertices []int32 `json:"vertices"`
}

// Solution lists the vertices of each area.
type Solution struct {
	Areas [][]int32 `json:"areas"`
}

// Describe implements native.Problem.
func (p *Problem) Describe() string {
	return fmt.Sprintf("%d vertices, %d edges, %d subsets, at most %d areas", p.Vertices, len(p.Edges), len(p.Subsets), p.Areas)
}

// tolerance is how far a load may pass the limit.
func (p *Problem) tolerance() float64 { return 1e-6 + 1e-13*p.Limit }
