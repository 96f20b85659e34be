package branchcut_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut"
	"github.com/coppice-solver/coppice/jobs/mip/internal/miptest"
	"github.com/coppice-solver/coppice/shared/model"
)

var inf = math.Inf(1)

// solveInPieces searches a model as a cluster would: a few engines, each made from the stored root, take turns on stored bundles
// that are cut at random, and tell each other what they learn. It returns the nodes searched, or -1 if the root's LP is unbounded.
func solveInPieces(t *testing.T, host *miptest.Host, options branchcut.Options, random *rand.Rand, mostNodes int64) (nodes int64) {
	t.Helper()
	limits := func() branchcut.Limits {
		return branchcut.Limits{Nodes: 1 + random.Int64N(mostNodes), DepthFirst: random.IntN(4) == 0}
	}
	var waiting [][]byte
	take := func(result branchcut.Result) {
		t.Helper()
		if result.Stuck > 0 {
			t.Fatalf("%d nodes are stuck", result.Stuck)
		}
		nodes += result.Nodes
		for _, bundle := range branchcut.Bundles(result.Open, 1+random.IntN(3)) {
			waiting = append(waiting, bundle.Encode())
		}
	}
	first, result := branchcut.Prepare(&host.Form.Model, host, options, limits())
	if result.Unbounded {
		return -1
	}
	take(result)
	if len(waiting) == 0 {
		return nodes
	}
	engines := []*branchcut.Engine{first}
	for range 2 {
		root, err := branchcut.DecodeRoot(first.Root().Encode(), host.Form.NumCols())
		if err != nil {
			t.Fatal(err)
		}
		engines = append(engines, branchcut.New(root, options))
	}
	for len(waiting) > 0 {
		k, e, other := random.IntN(len(waiting)), engines[random.IntN(len(engines))], random.IntN(len(engines))
		bundle, err := branchcut.DecodeBundle(waiting[k], e.Root())
		if err != nil {
			t.Fatal(err)
		}
		waiting[k] = waiting[len(waiting)-1]
		waiting = waiting[:len(waiting)-1]
		if engines[other] != e {
			if err := e.Hear(string(rune('a'+other)), engines[other].Tell(), host.Cutoff()); err != nil {
				t.Fatal(err)
			}
		}
		take(e.Search(bundle, host, limits()))
	}
	return nodes
}

// inward converts an objective of the model to one for minimising.
func inward(m *model.Model, objective float64) float64 {
	if m.Maximize {
		return -objective
	}
	return objective
}

func near(got, want float64) bool {
	return got == want || math.Abs(got-want) <= 1e-5+1e-8*math.Abs(want)
}

func watching(t *testing.T, x []float64) *branchcut.DebugSolution {
	return &branchcut.DebugSolution{Point: x, Lost: func(message string) { t.Errorf("the optimum is lost: %s", message) }}
}
