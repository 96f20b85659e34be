package rdcstp

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// A state with a single tree is settled without a bound, so here enumeration says which states hold the optimum.
func TestEveryBranchingKeepsTheOptimum(t *testing.T) {
	var p *Problem
	var optimum float64
	draw := func(random *rand.Rand) (jobs.Instance, float64) {
		c := coverCase(random)
		p, _ = read("file", strings.NewReader(c.Text))
		optimum = c.Optimum
		return kindtest.Read(t, Kind, c.Text), optimum
	}
	holds := func(node []byte) bool {
		var stored struct {
			State state `cbor:"2,keyasint"`
		}
		if wire.DecodeAs(1, node, &stored) != nil {
			return len(node) == 0
		}
		rest := *p
		rest.Edges = nil
		for e, edge := range p.Edges {
			if open := stored.State.Open; open.has(int32(2*e)) || open.has(int32(2*e+1)) {
				rest.Edges = append(rest.Edges, edge)
			}
		}
		return enumerate(&rest) <= optimum+1e-9
	}
	for _, name := range exact {
		kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": name}, Seeds: 30, Branchings: 15, Holds: holds, Draw: draw})
	}
}
