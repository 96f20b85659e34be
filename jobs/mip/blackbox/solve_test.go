package blackbox

import "testing"

func TestOnlyADifferenceWithinThePromisedGapIsTakenForRounding(t *testing.T) {
	for _, c := range []struct{ claimed, checked, want float64 }{
		{5, 5 + 9e-7, 5 + 9e-7}, {5, 5 - 9e-7, 5 - 9e-7}, {5, 5 + 5e-6, 5}, {1e9, 1e9 + 0.5, 1e9}, {5, inf, 5}, {inf, inf, inf},
	} {
		if got := reconcile(c.claimed, c.checked); got != c.want {
			t.Errorf("%v, checked as %v, counts as %v", c.claimed, c.checked, got)
		}
	}
}
