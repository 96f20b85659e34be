package tsptw

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

// triangleCase has two triangles whose corners are joined in pairs by short paths. The LP takes those paths and half of
// each side, which no tour can. One early deadline calls for layers too.
func triangleCase(random *rand.Rand) kindtest.Case {
	const nodes = 9
	p, order := new(Problem), random.Perm(nodes)
	for _, u := range order {
		var times []float64
		for _, v := range order {
			time := 30.0
			switch {
			case u%3 == v%3 && (u/3 == 1 || v/3 == 1):
				time = 2
			case u/3 == v/3 && u/3 != 1:
				time = 10
			}
			times = append(times, time+random.Float64())
		}
		p.Times = append(p.Times, times)
		p.Windows = append(p.Windows, [2]float64{0, 1000})
	}
	p.Windows[1][1] = 20 + 60*random.Float64()
	var text strings.Builder
	_ = native.WriteJSON(&text, name, p)
	return kindtest.Case{Text: text.String(), Optimum: enumerate(p)}
}

// Without labellings, the LPs and the tree have to find the tour.
func TestEveryBranchingKeepsTheOptimum(t *testing.T) {
	options := jobs.Options{"method": "refine", "labels": "0"}
	kindtest.Branches(t, kindtest.Tree{Options: options, Seeds: 20, Branchings: 10, Draw: kindtest.Enumerated(t, Kind, triangleCase)})
}
