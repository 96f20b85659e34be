package miptest

import (
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/model"
)

// Host stands in for a task, under a clock that ticks whenever it is read.
type Host struct {
	Form *form.Standard
	// Polls, if it is positive, is how often Stopped says no.
	Polls int

	best   float64
	point  []float64
	now    time.Duration
	polled int
}

// NewHost has no incumbent. It locks the goroutine to its thread, as HiGHS needs.
func NewHost(m *model.Model) *Host {
	runtime.LockOSThread()
	return &Host{Form: form.New(m), best: inf}
}

// Elapsed moves the clock on.
func (h *Host) Elapsed() time.Duration {
	h.now += time.Microsecond
	return h.now
}

// Stopped counts the polls.
func (h *Host) Stopped() bool {
	h.polled++
	return h.Polls > 0 && h.polled > h.Polls
}

// TimeLimit is none.
func (h *Host) TimeLimit() time.Duration { return 0 }

// Best is the least objective so far.
func (h *Host) Best() float64 { return h.best }

// BestPoint has that objective.
func (h *Host) BestPoint() []float64 { return h.point }

// Cutoff allows no gap.
func (h *Host) Cutoff() float64 { return h.Form.Cutoff(h.best, 0) }

// Yield is never asked for.
func (h *Host) Yield() bool { return false }

// ReportBound does nothing.
func (h *Host) ReportBound(_, _ float64, _ int64) {}

// Deliver offers the point with exact integers.
func (h *Host) Deliver(x []float64) float64 { return h.Offer(h.Form.Snap(x)) }

// Offer returns the objective of a solution, or +Inf for any other point.
func (h *Host) Offer(x []float64) float64 {
	f := h.Form
	outside := func(value, lower, upper float64) bool { return !(math.Max(lower-value, value-upper) <= form.Tolerance) }
	activity := make([]float64, f.NumRows())
	for j, value := range x {
		if outside(value, f.Lower[j], f.Upper[j]) || f.IsInteger(int32(j)) && form.Fractional(value) {
			return inf
		}
		index, entries := f.Line(j)
		for p, i := range index {
			activity[i] += entries[p] * value
		}
	}
	for i, value := range activity {
		if outside(value, f.RowLower[i], f.RowUpper[i]) {
			return inf
		}
	}
	objective := f.Offset + Dot(f.Cost, x)
	if objective < h.best {
		h.best, h.point = objective, slices.Clone(x)
	}
	return objective
}
