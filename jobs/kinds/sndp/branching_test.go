package sndp

import (
	"math/rand/v2"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
)

// coverProblem gives each customer edges to two of a few junctions. Some customers need a ring nearby.
func coverProblem(random *rand.Rand) *Problem {
	const junctions = 4
	p := &Problem{Nodes: 1 + junctions, Infrastructure: []int32{0}}
	for v := range int32(junctions) {
		p.Edges = append(p.Edges, Edge{To: 1 + v, Cost: 20 + 3*random.Float64(), Length: 1})
	}
	for _, pair := range kindtest.Pairs(random, junctions) {
		c := Customer{Node: p.Nodes, Prize: new(40 + 30*random.Float64())}
		for _, v := range pair {
			p.Edges = append(p.Edges, Edge{From: 1 + v, To: c.Node, Cost: 20 + 3*random.Float64(), Length: 1})
		}
		if random.IntN(5) == 0 {
			c.Bmax = new(float64(random.IntN(3)))
		}
		p.Customers = append(p.Customers, c)
		p.Nodes++
	}
	return p
}

func TestEveryBranchingKeepsTheOptimum(t *testing.T) {
	draw := func(random *rand.Rand) (jobs.Instance, float64) {
		p := coverProblem(random)
		return kindtest.Read(t, Kind, text(p)), enumerate(p)
	}
	kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": "columns"}, Seeds: 40, Branchings: 15, Draw: draw})
}
