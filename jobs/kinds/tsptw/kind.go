// Package tsptw is the job kind for the travelling salesman problem with time windows.
package tsptw

import (
	"fmt"
	"math"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

const name = "tsptw"

var inf = math.Inf(1)

// Kind is the kind "tsptw".
var Kind = native.Spec[*Problem, Solution]{
	Name: name, Summary: "a cheapest tour that keeps time windows, from a matrix file as in the Dumas and AFG sets, or from JSON",
	Options: []jobs.Option{methods.Option(), labelsOption}, Recognises: recognises, Read: read, Families: families,
}.Kind()

// Problem has the depot as node 0. The diagonals of its matrices mean nothing.
type Problem struct {
	// Times includes the service at the node that is left.
	Times [][]float64 `json:"times"`
	// Costs is empty if they equal the times.
	Costs [][]float64 `json:"costs,omitempty"`
	// Windows has the earliest and the latest time of each node.
	Windows [][2]float64 `json:"windows"`
}

// Solution lists the customers as they are visited, without the depot.
type Solution struct {
	Order []int32 `json:"order"`
}

// Describe implements native.Problem.
func (p *Problem) Describe() string {
	width := 0.0
	for _, w := range p.Windows[1:] {
		width += (w[1] - w[0]) / float64(len(p.Windows)-1)
	}
	return fmt.Sprintf("%d customers, windows %.0f wide on average, from %g to %g", len(p.Windows)-1, width, p.Windows[0][0], p.Windows[0][1])
}

func (p *Problem) costs() [][]float64 {
	if len(p.Costs) == 0 {
		return p.Times
	}
	return p.Costs
}

// lateTolerance is how far a deadline may be missed, so that the rounding in a sum of decimals makes no tour late.
func lateTolerance(deadline float64) float64 { return 2e-7 + 1e-13*deadline }
