package mip

import (
	"math"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method/subtree"
	"github.com/coppice-solver/coppice/shared/wire"
)

var inf = math.Inf(1)

// run is one task in progress. It is the Host of every method, and turns their points into the cluster's solutions.
type run struct {
	jobs.Env
	*solver
	task *wire.Task
}

// Best is the incumbent's objective, or +Inf.
func (r *run) Best() float64 { return r.Incumbent().Objective }

// BestPoint is the incumbent in standard form, or nil while there is none or only its objective has arrived.
func (r *run) BestPoint() []float64 {
	data := r.Incumbent().Data
	if data == nil {
		return nil
	}
	x, _ := decodePoint(r.form, data) // The checker has read it, so it is not damaged.
	return x
}

// Cutoff is the value from which the task may prune now.
func (r *run) Cutoff() float64 { return r.form.Cutoff(r.Best(), r.task.Gap) }

// ReportBound passes on what a running solve has proven of the solutions below its cutoff.
func (r *run) ReportBound(bound, cutoff float64, nodes int64) {
	r.Progress(subtree.Progress(r.form.Lattice, bound, cutoff, nodes))
}

// Offer submits a point as it is, and returns its objective, or +Inf if the checker refuses it.
func (r *run) Offer(x []float64) float64 {
	objective, err := r.Submit(encodeSolution(x[:r.form.UserCols]))
	if err != nil {
		return inf
	}
	return objective
}

// Deliver submits a point that a solver holds to be a solution, and returns its true objective, or +Inf if it is none.
//
// Integers are made exact first. Solvers let them miss by 1e-6, and a big M turns that into flow through a closed gate.
// If rounding breaks a row, the continuous columns are solved again for the rounded integers.
func (r *run) Deliver(point []float64) float64 {
	x := r.form.Snap(point)
	objective := r.Offer(x)
	if objective < inf {
		return objective
	}
	stopped := r.Stopped
	if r.task.SoftBudget {
		// A root may go on long past its budget, and its solutions still need their repair.
		stopped = r.Interrupted
	}
	completed := r.blackbox.Complete(x, stopped)
	if completed == nil {
		return inf
	}
	return r.Offer(completed)
}
