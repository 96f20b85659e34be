package ptpsp

import (
	"math/rand/v2"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
)

func TestEveryBranchingKeepsTheOptimum(t *testing.T) {
	draw := kindtest.Enumerated(t, Kind, func(random *rand.Rand) kindtest.Case {
		p := randomProblem(random, 6)
		return kindtest.Case{Text: p.text(), Optimum: p.enumerate()}
	})
	kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": "orders"}, Seeds: 40, Branchings: 10, Polls: 1, Draw: draw})
	kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": "buckets"}, Seeds: 20, Branchings: 10, Polls: 1000, Draw: draw})
}
