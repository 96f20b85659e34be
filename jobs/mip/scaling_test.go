package mip

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

// modules must carry 10 units on one of three modules. The relaxation pays for a hundredth of the largest, and the optimum
// is the middle one, at 30. If they exclude each other, the smallest cannot even serve as a part.
func modules(exclusive bool) *builder {
	b := &builder{}
	for _, cost := range []float64{100, 30, 18} {
		b.column(cost, 0, 1, model.Integer)
	}
	b.row(10, inf, []float64{1000, 12, 8})
	if exclusive {
		b.row(-inf, 1, []float64{1, 1, 1})
	}
	b.finish()
	return b
}

func TestScalingFindsTheModuleThatFits(t *testing.T) {
	for _, exclusive := range []bool{false, true} {
		b := modules(exclusive)
		r, env := onBench(t, &b.Model, 0)
		r.task.Ticket, r.task.Budget, r.task.Size = wire.Ticket{Type: wire.Neighbourhood, Name: scalingName}, time.Second, 0.1
		if _, err := r.searchNeighbourhood(); err != nil || env.best.Objective != b.optimum() {
			t.Errorf("got %v (%v), want %v", env.best.Objective, err, b.optimum())
		}
		// Splits take their bounds from this LP, so no scaled cost may reach it.
		if lp, err := r.relax(r.box(nil)); err != nil || lp.bound > b.optimum() || math.Abs(lp.bound-r.relaxation.root.bound) > 1e-9 {
			t.Errorf("the relaxation's bound became %v (%v)", lp.bound, err)
		}
	}
}

func plans(instance *Instance, name string) bool {
	return slices.ContainsFunc(instance.Plan(nil).Neighbourhoods, func(n jobs.Neighbourhood) bool { return n.Name == name })
}

func TestOnlyAModelWithChargesPlansScaling(t *testing.T) {
	b := modules(false)
	if !plans(NewInstance(&b.Model), scalingName) {
		t.Error("charges get no scaling")
	}
	if b.Cost = []float64{-1, -2, 0}; plans(NewInstance(&b.Model), scalingName) {
		t.Error("profits get scaling")
	}
}
