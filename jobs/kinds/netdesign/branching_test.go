package netdesign

import (
	"math/rand/v2"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
)

// coverProblem lets a source reach each target by way of one of two hubs, whose links are dear.
func coverProblem(random *rand.Rand) Problem {
	const hubs = 5
	p := Problem{Direction: directed, Capacity: fixed, Routing: split, Nodes: make([]Node, 1+hubs)}
	join := func(from, to int32, cost float64) {
		p.Links = append(p.Links, Link{From: from, To: to, Modules: []Module{{Capacity: 100, Cost: cost + random.Float64()}}})
	}
	for hub := range int32(hubs) {
		join(0, 1+hub, 20)
	}
	for _, pair := range kindtest.Pairs(random, hubs) {
		target := int32(len(p.Nodes))
		p.Nodes = append(p.Nodes, Node{})
		p.Demands = append(p.Demands, Demand{To: target, Amount: 1})
		join(1+pair[0], target, 0)
		join(1+pair[1], target, 0)
	}
	return p
}

func TestEveryBranchingKeepsTheOptimum(t *testing.T) {
	draw := func(random *rand.Rand) (jobs.Instance, float64) {
		instance := kindtest.Read(t, Kind, written(coverProblem(random), 0).Text)
		return instance, kindtest.Optimum(t, instance)
	}
	kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": "paths"}, Seeds: 12, Branchings: 10, Draw: draw})
}

func TestEveryBranchingOnPathsKeepsTheOptimum(t *testing.T) {
	kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": "paths"}, Seeds: 16, Branchings: 10, Draw: kindtest.Enumerated(t, Kind, func(random *rand.Rand) kindtest.Case { return tightCase(t, random) })})
}
