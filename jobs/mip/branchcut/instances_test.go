package branchcut_test

import (
	"flag"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut"
	"github.com/coppice-solver/coppice/jobs/mip/internal/miptest"
	"github.com/coppice-solver/coppice/shared/highs"
)

var models = flag.String("models", "egout,flugpl,lseu,p0033,p0548,vpm1,enigma,gen,khb05250,bell5", "the public models to search with a debug solution")

// The optimum comes from HiGHS, and the engine has no heuristics, so it stays below the cutoff for as long as can be.
func TestPublicModelsKeepTheirOptimum(t *testing.T) {
	for name := range strings.SplitSeq(*models, ",") {
		t.Run(name, func(t *testing.T) {
			host := miptest.NewHost(testkit.ReadModel(t, testkit.Instances(t, "mip", name+".mps.gz")))
			peer, err := highs.New()
			if err != nil {
				t.Fatal(err)
			}
			defer peer.Close()
			optimum, err := peer.SolveMIP(&host.Form.Model, inf, highs.MIP{})
			if err != nil || optimum.Status != highs.Optimal {
				t.Fatalf("HiGHS ended with %v and %v", optimum.Status, err)
			}
			options := branchcut.Options{NoHeuristics: true, Debug: watching(t, host.Form.Snap(optimum.X))}
			solveInPieces(t, host, options, rand.New(rand.NewPCG(1, 0)), 200)
			if !near(host.Best(), optimum.Objective) {
				t.Errorf("got %v, want %v", host.Best(), optimum.Objective)
			}
		})
	}
}
