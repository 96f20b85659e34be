package mrwadc

import (
	"math/rand/v2"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
)

// coverProblem has a hub for some pairs of destinations, so that the LP takes halves of the hubs along odd cycles.
func coverProblem(random *rand.Rand) *Problem {
	p := &Problem{Wavelengths: 4, Destinations: []int32{1, 2, 3, 4, 5, 6}, Limit: 2, Alpha: 0.5, Splits: []int32{1, 0, 0, 0, 0, 0, 0}}
	for _, pair := range [][2]int32{{1, 2}, {2, 3}, {3, 1}, {4, 5}, {5, 6}, {6, 4}} {
		hub := int32(len(p.Splits))
		p.Splits = append(p.Splits, 2)
		p.Arcs = append(p.Arcs, Arc{To: hub, Cost: 20 + 9*random.Float64(), Delay: 1, Busy: []int32{random.Int32N(4)}})
		for _, d := range pair {
			p.Arcs = append(p.Arcs, Arc{From: hub, To: d, Cost: 4 * random.Float64(), Delay: 1})
		}
	}
	return p
}

func TestEveryBranchingKeepsTheOptimum(t *testing.T) {
	draw := kindtest.Enumerated(t, Kind, func(random *rand.Rand) kindtest.Case {
		p := coverProblem(random)
		return kindtest.Case{Text: p.text(), Optimum: p.enumerate()}
	})
	kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": "trees"}, Seeds: 16, Branchings: 15, Draw: draw})
}
