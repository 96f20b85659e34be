package mip

import (
	"math"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method/subtree"
	"github.com/coppice-solver/coppice/shared/wire"
)

var inf = math.Inf(1)

// run is one task in progress. It is the Host of every method, and turns their points into the cluster's solutions.
// Its points, objectives and bounds are those of the scaled standard form, but for what it gets from Env itself.
type run struct {
	jobs.Env
	*solver
	task *wire.Task
}

// Best is the incumbent's objective, or +Inf.
func (r *run) Best() float64 { return r.form.ScaleObjective(r.Incumbent().Objective) }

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

// Progress passes on a bound in the user's units.
func (r *run) Progress(progress wire.Progress) {
	progress.Bound = r.form.UnscaleObjective(progress.Bound)
	r.Env.Progress(progress)
}

// unscale brings an outcome into the user's units.
func (r *run) unscale(outcome wire.Outcome) wire.Outcome {
	proof, unscale := outcome.Proof, r.form.UnscaleObjective
	if proof == nil {
		return outcome
	}
	proof.Bound, proof.Cutoff = unscale(proof.Bound), unscale(proof.Cutoff)
	for k := range proof.Children {
		child := &proof.Children[k]
		child.Bound = unscale(child.Bound)
		if child.Estimate != nil {
			child.Estimate = new(unscale(*child.Estimate))
		}
	}
	return outcome
}

// Offer submits a point with no repair, and returns its objective, or +Inf if it is refused.
func (r *run) Offer(x []float64) float64 { return r.offerValues(r.form.UserValues(x)) }

// offerValues is Offer for the values of the user's columns. It makes their integers exact, so that none leaks, and refuses
// them if they hold only because a row is tiny.
func (r *run) offerValues(values []float64) float64 {
	solution := encodeSolution(exactIntegers(r.instance.model, values))
	if r.instance.hasTinyRow() {
		if _, err := r.instance.CheckStrictly(solution); err != nil {
			return inf
		}
	}
	objective, err := r.Submit(solution)
	if err != nil {
		return inf
	}
	return r.form.ScaleObjective(objective)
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
