package tsptw

import (
	"math/rand/v2"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
)

// Without labellings, the LPs and the tree have to find the tour.
func TestEveryBranchingKeepsTheOptimum(t *testing.T) {
	draw := kindtest.Enumerated(t, Kind, func(random *rand.Rand) kindtest.Case { return randomCase(random, 7) })
	kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": "refine", "labels": "0"}, Seeds: 40, Branchings: 15, Draw: draw})
}
