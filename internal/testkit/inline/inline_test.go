package inline

import (
	"testing"

	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

func TestASearchWithRestartsAndARacerFindsTheOptimum(t *testing.T) {
	provers, artefacts := map[string]wire.Level{}, map[string]bool{}
	for seed := range uint64(40) {
		knapsack := toy.Generate(seed, 16)
		s, err := Solve(Job{
			Instance: knapsack, Slots: 1 + int(seed%4), Seed: seed,
			Options: jobs.Options{"nodes": "7", "artefact": "1", "restart": "3", "soft": "true", "racer": "true"},
			Observe: func(task *wire.Task, _ *wire.Report) { artefacts[task.Artefact] = true },
		})
		if err != nil {
			t.Fatal(err)
		}
		got := s.Status()
		if got.Verdict != search.Optimal || -got.Objective != knapsack.Optimum() || got.Alarms+got.Failures > 0 || len(s.Artefacts()) > 0 {
			t.Fatalf("seed %d: got %+v, want the optimum %v", seed, got, knapsack.Optimum())
		}
		provers[got.ProvedBy] = got.Level
	}
	if len(provers) != 2 || provers["dive"] != wire.Exact || provers[toy.Racer] != wire.Unconfirmed || len(artefacts) < 100 {
		t.Errorf("the proofs were %v, with %d artefacts", provers, len(artefacts))
	}
}
