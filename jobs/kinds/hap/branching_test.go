package hap

import (
	"math/rand/v2"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
)

// matchingCase has a complete graph, and room for two vertices in an area. A pair saves by sharing one, most within
// groups of three, so that the LP takes halves of the pairs in each group.
func matchingCase(random *rand.Rand, vertices int32) kindtest.Case {
	p := &Problem{Vertices: vertices, Areas: vertices / 2, Limit: 299}
	for v := range vertices {
		p.Subsets = append(p.Subsets, Subset{Vertices: []int32{v}, Cost: 100})
		for u := range v {
			p.Edges = append(p.Edges, Edge{u, v})
			saving := random.Float64()
			if u/3 == v/3 {
				saving += 3
			}
			p.Subsets = append(p.Subsets, Subset{Vertices: []int32{u, v}, Cost: saving})
		}
	}
	return kindtest.Case{Text: p.text(), Optimum: p.enumerate()}
}

// Pricing by search allows no subset-row cuts, which would close most of these gaps.
func TestEveryBranchingKeepsTheOptimum(t *testing.T) {
	of := func(vertices int32) func(*rand.Rand) (jobs.Instance, float64) {
		return kindtest.Enumerated(t, Kind, func(random *rand.Rand) kindtest.Case { return matchingCase(random, vertices) })
	}
	kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": "areas", "pricing": "search"}, Seeds: 16, Branchings: 10, Draw: of(8)})
	kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": "compact"}, Seeds: 8, Branchings: 10, Draw: of(6)})
}
