package ndpr

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
)

// coverProblem lets a source reach each target through a relay at one of two hubs.
func coverProblem(random *rand.Rand) *Problem {
	const hubs = 5
	p := &Problem{Range: 3, Nodes: []Node{{Cost: 100}}}
	for v := range int32(hubs) {
		p.Nodes = append(p.Nodes, Node{Cost: 20 + random.Float64()})
		p.Edges = append(p.Edges, Edge{0, 1 + v, random.Float64(), 2})
	}
	for _, pair := range kindtest.Pairs(random, hubs) {
		target := int32(len(p.Nodes))
		p.Nodes = append(p.Nodes, Node{Cost: 100})
		p.Pairs = append(p.Pairs, Pair{0, target})
		for _, hub := range pair {
			p.Edges = append(p.Edges, Edge{1 + hub, target, random.Float64(), 2})
		}
	}
	return p
}

// coverOptimum tries every set of hubs. Each target takes its cheaper edge to one of them.
func coverOptimum(p *Problem) float64 {
	hubs, optimum := len(p.Nodes)-len(p.Pairs)-1, inf
	for set := range 1 << hubs {
		cost, joining := 0.0, slices.Repeat([]float64{inf}, len(p.Pairs))
		for _, e := range p.Edges {
			switch {
			case e.From == 0 && set>>(e.To-1)&1 == 1:
				cost += e.Cost + p.Nodes[e.To].Cost
			case e.From > 0 && set>>(e.From-1)&1 == 1:
				joining[int(e.To)-hubs-1] = min(joining[int(e.To)-hubs-1], e.Cost)
			}
		}
		for _, edge := range joining {
			cost += edge
		}
		optimum = min(optimum, cost)
	}
	return optimum
}

func TestEveryBranchingKeepsTheOptimum(t *testing.T) {
	draw := func(random *rand.Rand) (jobs.Instance, float64) {
		p := coverProblem(random)
		return kindtest.Read(t, Kind, text(p)), coverOptimum(p)
	}
	for _, name := range exact {
		kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": name}, Seeds: 16, Branchings: 15, Draw: draw})
	}
}
