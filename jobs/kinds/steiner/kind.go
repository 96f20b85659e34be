// Package steiner is the job kind for Steiner trees and prize-collecting Steiner trees in graphs.
package steiner

import (
	"fmt"
	"slices"
	"sync"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/kinds/native/stp"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
	"github.com/coppice-solver/coppice/shared/plot"
)

// Kind is the kind "steiner".
var Kind = native.Spec[*Problem, Solution]{
	Name: "steiner", Summary: "a Steiner tree or a prize-collecting Steiner tree, from a SteinLib or DIMACS .stp file",
	Options: []jobs.Option{methods.Option()}, Recognises: stp.Recognises, Read: read, Families: families,
}.Kind()

// Problem numbers the nodes that its file mentions from zero, in rising order.
type Problem struct {
	// Numbers has the number that each node has in the file.
	Numbers []int32      `json:"numbers"`
	Edges   []arbor.Edge `json:"edges"`
	// Prizes has +Inf for a terminal.
	Prizes []float64 `json:"prizes"`
	// Places is empty unless the file gives coordinates.
	Places []plot.Point `json:"places,omitempty"`
	// Fixed is a cost that every tree has. The reductions and the heuristics leave it out.
	Fixed float64 `json:"fixed,omitempty"`

	// cheapest is the checker's: the cost of the cheapest edge between two numbers, the lower first.
	cheapest struct {
		sync.Once
		cost map[[2]int32]float64
	}
}

// Solution names nodes by their numbers in the file.
type Solution struct {
	Nodes []int32    `json:"nodes"`
	Edges [][2]int32 `json:"edges"`
}

// Describe implements native.Problem.
func (p *Problem) Describe() string {
	terminals := len(slices.DeleteFunc(slices.Clone(p.Prizes), func(prize float64) bool { return !arbor.Required(prize) }))
	prized := len(slices.DeleteFunc(slices.Clone(p.Prizes), func(prize float64) bool { return prize == 0 })) - terminals
	return fmt.Sprintf("%d nodes, %d edges, %d terminals, %d nodes with a prize", len(p.Numbers), len(p.Edges), terminals, prized)
}
