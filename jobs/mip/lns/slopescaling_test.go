package lns

import (
	"math"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/jobs/mip/internal/miptest"
	"github.com/coppice-solver/coppice/shared/model"
)

// modules must carry 10 units on one of three modules. The relaxation pays for a hundredth of the largest, and the optimum
// is the middle one, at 30. If they exclude each other, the smallest cannot even serve as a part.
func modules(exclusive bool) *miptest.Builder {
	b := &miptest.Builder{}
	for _, cost := range []float64{100, 30, 18} {
		b.Column(cost, 0, 1, model.Integer)
	}
	b.Row(10, inf, []float64{1000, 12, 8})
	if exclusive {
		b.Row(-inf, 1, []float64{1, 1, 1})
	}
	b.Finish()
	return b
}

func TestScalingFindsTheModuleThatFits(t *testing.T) {
	for _, exclusive := range []bool{false, true} {
		b := modules(exclusive)
		s, host := begin(t, &b.Model, 0)
		s.Budget, s.Size = time.Second, 0.1
		if _, err := s.slopeScaling(); err != nil || host.Best() != b.Optimum() {
			t.Errorf("got %v (%v), want %v", host.Best(), err, b.Optimum())
		}
		// Splits take their bounds from this LP, so no scaled cost may reach it.
		if lp, err := s.relax(s.Box(nil)); err != nil || lp.Bound > b.Optimum() || math.Abs(lp.Bound-s.root.Bound) > 1e-9 {
			t.Errorf("the relaxation's bound became %v (%v)", lp.Bound, err)
		}
	}
}

func TestOnlyAModelWithChargesSuitsSlopeScaling(t *testing.T) {
	b := modules(false)
	if !suited(form.New(&b.Model), "scaling") {
		t.Error("charges get no scaling")
	}
	if b.Cost = []float64{-1, -2, 0}; suited(form.New(&b.Model), "scaling") {
		t.Error("profits get scaling")
	}
}
