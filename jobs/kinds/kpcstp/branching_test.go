package kpcstp

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
)

// knapsackProblem has prizes close to the weights, so that the knapsack leaves a gap. It returns the optimum and its nodes.
func knapsackProblem(random *rand.Rand) (p *Problem, optimum float64, nodes int) {
	const n = 11
	p, optimum = &Problem{Root: new(int32(0)), Capacity: 60}, inf
	for range n {
		weight := 10 + 10*random.Float64()
		p.Nodes = append(p.Nodes, Node{Prize: weight + 3*random.Float64(), Weight: weight})
	}
	for _, ends := range native.ConnectedGraph(random, n, 3*n) {
		p.Edges = append(p.Edges, arbor.Edge{From: ends[0], To: ends[1], Cost: 2 * random.Float64()})
	}
	for set := 1; set < 1<<n; set += 2 {
		prize, weight := 0.0, 0.0
		for v, node := range p.Nodes {
			prize += node.Prize * float64(set>>v&1)
			weight += node.Weight * float64(set>>v&1)
		}
		if weight <= p.Capacity && kindtest.Spanning(set, p.Edges)-prize < optimum {
			optimum, nodes = kindtest.Spanning(set, p.Edges)-prize, set
		}
	}
	return p, optimum, nodes
}

func TestEveryBranchingKeepsTheOptimum(t *testing.T) {
	var best int
	draw := func(random *rand.Rand) (jobs.Instance, float64) {
		p, optimum, nodes := knapsackProblem(random)
		best = nodes
		var text strings.Builder
		_ = native.WriteJSON(&text, name, p)
		return kindtest.Read(t, Kind, text.String()), optimum
	}
	holds := func(node []byte) bool {
		for v, state := range node[min(len(node), 1):] {
			if state != free && (state == taken) != (best>>v&1 == 1) {
				return false
			}
		}
		return true
	}
	kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": "cuts"}, Seeds: 6, Branchings: 15, Draw: draw})
	kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": "relax-and-cut"}, Seeds: 4, Branchings: 15, Holds: holds, Draw: draw})
}
