package darp

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
)

// unrounded does not round its bounds up to whole requests, which would end most trees at the root.
type unrounded struct{ unaided }

func (u unrounded) NewSolver(jobs.Options) (jobs.Solver, error) {
	s := u.problem.newSolver()
	s.polish, s.mostSubsetRows = 0, u.subsetRows
	return frame{methods.Solver(s, lattice.Lattice{}), s}, nil
}

func TestEveryBranchingKeepsTheOptimum(t *testing.T) {
	draw := func(random *rand.Rand) (jobs.Instance, float64) {
		var text strings.Builder
		_ = writer(12, 3, 100)(random, &text)
		p := parse(t, text.String())
		return unrounded{unaided{kindtest.Read(t, Kind, text.String()), p, random.IntN(2)}}, p.joinRoutes()
	}
	kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": "routes"}, Seeds: 12, Branchings: 10, Draw: draw})
	kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": "check"}, Seeds: 6, Branchings: 10, Draw: draw})
	kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": "benders"}, Seeds: 10, Branchings: 10, Polls: 1, Draw: draw})
}
