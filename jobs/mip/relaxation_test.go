package mip

import (
	"math"
	"testing"
)

// rationedBench stops a task after so many pivots.
type rationedBench struct {
	*bench
	pivots int
}

func (b *rationedBench) Stopped() bool { b.pivots--; return b.pivots < 0 }

func TestARootLPThatOutlastsEveryBudgetIsSolvedByTurns(t *testing.T) {
	m, _ := cover(150, 200)
	m.Lower[0] = 1 // Presolve must have something to remove.
	whole, _ := onBench(t, m, 0)
	want, err := whole.rootRelaxation()
	if want == nil {
		t.Fatal(err)
	}
	r, env := onBench(t, m, 0)
	for task := range 30 {
		r.env = &rationedBench{bench: env, pivots: 40}
		got, err := r.rootRelaxation()
		if err != nil || got != nil && (task == 0 || math.Abs(got.bound-want.bound) > 1e-6) {
			t.Fatalf("task %d got %+v and %v, want the bound %v from a later task", task, got, err, want.bound)
		}
		if got != nil {
			return
		}
	}
	t.Error("no task came to the end of the LP")
}

func TestTheRelaxationRoundedUpIsAFirstSolution(t *testing.T) {
	r, env := onBench(t, &modules(true).Model, 0)
	if _, err := r.rootRelaxation(); err != nil || env.best.Objective != 100 {
		t.Errorf("got %v and %v, want the largest module, at 100", env.best.Objective, err)
	}
}
