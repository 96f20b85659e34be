package dndpr

import (
	"math/rand/v2"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
)

func TestEveryBranchingKeepsTheOptimum(t *testing.T) {
	draw := kindtest.Enumerated(t, Kind, func(random *rand.Rand) kindtest.Case { return caseOf(coverProblem(random)) })
	kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": "flow"}, Seeds: 80, Branchings: 15, Draw: draw})
}
