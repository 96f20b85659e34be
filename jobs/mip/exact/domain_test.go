package exact

import (
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/judge"
)

func TestPropagationTestsDivisibilityOnceTermsAreFixed(t *testing.T) {
	m := judge.Parse(t, "min\n b\nst\n 3 b + 6 x - 10 y = 1\nbounds\n x free\n y free\ngeneral\n x y\nbinary\n b")
	for value, want := range []bool{false, true} {
		c := newCalculator(Limits{})
		d, b := newDomain(c, newProblem(c, m)), number{num: int64(value)}
		if !d.start() || !d.tighten(change{0, 1, b}) || !d.tighten(change{0, -1, b}) || d.propagate() != want {
			t.Errorf("with b = %d, want feasible = %v", value, want)
		}
	}
}
