package lns

import (
	"math"
	"testing"

	"github.com/coppice-solver/coppice/jobs/mip/internal/miptest"
)

func TestARootLPThatOutlastsEveryBudgetIsSolvedByTurns(t *testing.T) {
	m := miptest.Cover(150, 200)
	m.Lower[0] = 1 // Presolve must have something to remove.
	whole, _ := begin(t, m, 0)
	want, err := whole.rootRelaxation()
	if want == nil {
		t.Fatal(err)
	}
	s, _ := begin(t, m, 0)
	for task := range 30 {
		host := miptest.NewHost(m)
		host.Polls = 40
		s.host = host
		got, err := s.rootRelaxation()
		if err != nil || got != nil && (task == 0 || math.Abs(got.Bound-want.Bound) > 1e-6) {
			t.Fatalf("task %d got %+v and %v, want the bound %v from a later task", task, got, err, want.Bound)
		}
		if got != nil {
			return
		}
	}
	t.Error("no task came to the end of the LP")
}

func TestTheRelaxationRoundedUpIsAFirstSolution(t *testing.T) {
	s, host := begin(t, &modules(true).Model, 0)
	if _, err := s.rootRelaxation(); err != nil || host.Best() != 100 {
		t.Errorf("got %v and %v, want the largest module, at 100", host.Best(), err)
	}
}
