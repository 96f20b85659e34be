package cconfl

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
)

// coverCase lets each customer go to two facilities, whose room is tight in every other case.
func coverCase(random *rand.Rand) kindtest.Case {
	const hubs = 5
	p, room := &Problem{Nodes: 1 + hubs}, []int64{10, 40}[random.IntN(2)]
	for v := range int32(hubs) {
		p.Edges = append(p.Edges, arbor.Edge{To: 1 + v, Cost: 1 + random.Float64()})
		p.Facilities = append(p.Facilities, Facility{Node: 1 + v, Cost: 20 + random.Float64(), Capacity: room + random.Int64N(3)})
	}
	for _, pair := range kindtest.Pairs(random, hubs) {
		c := Customer{Demand: 2 + random.Int64N(4), Costs: make([]*float64, hubs)}
		c.Costs[pair[0]], c.Costs[pair[1]] = new(random.Float64()), new(random.Float64())
		p.Customers = append(p.Customers, c)
	}
	var text strings.Builder
	_ = native.WriteJSON(&text, name, p)
	return kindtest.Case{Text: text.String(), Optimum: p.enumerate()}
}

func TestEveryBranchingKeepsTheOptimum(t *testing.T) {
	for _, name := range exact {
		kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": name}, Seeds: 30, Branchings: 20, Draw: kindtest.Enumerated(t, Kind, coverCase)})
	}
}
