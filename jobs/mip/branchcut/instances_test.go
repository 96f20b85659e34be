package branchcut_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut"
	"github.com/coppice-solver/coppice/jobs/mip/internal/miptest"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
)

var models = flag.String("models", "egout,flugpl,lseu,p0033,p0548,vpm1,enigma,gen,khb05250,bell5", "the public models to search with a debug solution")

// The optimum comes from HiGHS, and the engine has no heuristics, so it stays below the cutoff for as long as can be.
func TestPublicModelsKeepTheirOptimum(t *testing.T) {
	for name := range strings.SplitSeq(*models, ",") {
		t.Run(name, func(t *testing.T) {
			searchBesideHiGHS(t, testkit.ReadModel(t, testkit.Instances(t, "mip", name+".mps.gz")), branchcut.Options{NoHeuristics: true})
		})
	}
}

func searchBesideHiGHS(t *testing.T, m *model.Model, options branchcut.Options) {
	t.Helper()
	host := miptest.NewHost(m)
	peer, err := highs.New()
	if err != nil {
		t.Fatal(err)
	}
	defer peer.Close()
	optimum, err := peer.SolveMIP(&host.Form.Model, inf, highs.MIP{})
	if err != nil || !optimum.Finished() {
		t.Fatalf("HiGHS ended with %v and %v", optimum.Status, err)
	}
	if optimum.X != nil {
		options.Debug = watching(t, host.Form.Snap(optimum.X))
	}
	solveInPieces(t, host, options, rand.New(rand.NewPCG(1, 0)), 200)
	if !near(host.Best(), optimum.Objective) {
		t.Errorf("got %v, want %v", host.Best(), optimum.Objective)
	}
}

// fixedCharge is a network whose arcs must mostly be paid for before use. Every other one is a chain, as in lot sizing.
func fixedCharge(random *rand.Rand) *model.Model {
	b, nodes := new(miptest.Builder), 4+random.IntN(5)
	var arcs [][2]int
	for node := 1; node < nodes; node++ {
		arcs = append(arcs, [2]int{node - 1, node}, [2]int{0, node})
	}
	for range random.IntN(2) * 2 * nodes {
		arcs = append(arcs, [2]int{random.IntN(nodes), random.IntN(nodes)})
	}
	for range arcs {
		b.Column(float64(random.IntN(30))/10, 0, inf, model.Continuous)
		b.Column(float64(5+random.IntN(60)), 0, 1, model.Integer)
	}
	for node := 1; node < nodes; node++ {
		entries, scale := make([]float64, 2*len(arcs)), float64(1+random.IntN(2))
		for a, arc := range arcs {
			if arc[0] == node {
				entries[2*a] -= scale
			}
			if arc[1] == node {
				entries[2*a] += scale
			}
		}
		demand := scale * float64(random.IntN(90)-10) / 10
		b.Row(demand, []float64{demand, demand, inf}[random.IntN(3)], entries)
	}
	for a := range arcs {
		if entries := make([]float64, 2*len(arcs)); a%2 == 1 || a >= 2*nodes || random.IntN(2) == 0 {
			entries[2*a], entries[2*a+1] = 1, -[]float64{7.5, 20, 1000}[random.IntN(3)]
			b.Row(-inf, 0, entries)
		}
	}
	return b.Finish()
}

func TestFlowCutsKeepTheOptimum(t *testing.T) {
	var log strings.Builder
	for seed := range miptest.Seeds(60) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			options := variant(seed)
			options.NoCuts, options.Log = false, func(format string, args ...any) { fmt.Fprintf(&log, format, args...) }
			searchBesideHiGHS(t, fixedCharge(rand.New(rand.NewPCG(seed, 4))), options)
		})
	}
	wantCuts(t, log.String(), "Gomory", "MIR", "flow cover", "flow path", "cut set", "implied bound")
}

func wantCuts(t *testing.T, log string, families ...string) {
	t.Helper()
	for _, family := range families {
		if !strings.Contains(log, "["+family+":") && !strings.Contains(log, " "+family+":") {
			t.Errorf("no %s cut was used", family)
		}
	}
}
