package blackbox

import (
	"testing"

	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/model"
)

func TestOnlyADifferenceWithinThePromisedGapIsTakenForRounding(t *testing.T) {
	v := &solve{Solver: &Solver{Standard: form.New(&model.Model{Matrix: model.Matrix{Start: []int32{0}}})}}
	for _, c := range []struct{ claimed, checked, want float64 }{
		{5, 5 + 9e-7, 5 + 9e-7}, {5, 5 - 9e-7, 5 - 9e-7}, {5, 5 + 5e-6, 5}, {1e9, 1e9 + 0.5, 1e9}, {5, inf, 5}, {inf, inf, inf},
	} {
		if got := v.reconcile(c.claimed, c.checked); got != c.want {
			t.Errorf("%v, checked as %v, counts as %v", c.claimed, c.checked, got)
		}
	}
}
