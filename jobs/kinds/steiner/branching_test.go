package steiner

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
)

// coverCase joins a root to every hub, and each other terminal to two hubs. Its optimum is the best over all sets of hubs.
func coverCase(random *rand.Rand) kindtest.Case {
	const hubs, root = 6, 6
	f := file{nodes: hubs + 1, terminals: []string{fmt.Sprint("T ", root+1)}}
	var edges []arbor.Edge
	join := func(u, v int32, cost float64) {
		edges = append(edges, arbor.Edge{From: u, To: v, Cost: cost})
		f.edges = append(f.edges, fmt.Sprint("E ", u+1, v+1, cost))
	}
	for hub := range int32(hubs) {
		join(root, hub, 20+random.Float64())
	}
	for _, pair := range kindtest.Pairs(random, hubs) {
		for _, hub := range pair {
			join(hub, int32(f.nodes), 30+random.Float64())
		}
		f.nodes++
		f.terminals = append(f.terminals, fmt.Sprint("T ", f.nodes))
	}
	optimum := inf
	for set := range 1 << hubs {
		optimum = min(optimum, kindtest.Spanning(1<<f.nodes-1<<hubs+set, edges))
	}
	var text strings.Builder
	_ = f.write(&text)
	return kindtest.Case{Text: text.String(), Optimum: optimum}
}

func TestEveryBranchingKeepsTheOptimum(t *testing.T) {
	draw := func(random *rand.Rand) (jobs.Instance, float64) {
		c := coverCase(random)
		p, _ := read("file", strings.NewReader(c.Text))
		return unreduced{kindtest.Read(t, Kind, c.Text), p}, c.Optimum
	}
	kindtest.Branches(t, kindtest.Tree{Options: jobs.Options{"method": "cuts"}, Seeds: 20, Branchings: 20, Draw: draw})
}
