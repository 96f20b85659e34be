package mip

import (
	"github.com/coppice-solver/coppice/jobs/mip/blackbox"
	"github.com/coppice-solver/coppice/jobs/mip/exact"
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/wire"
)

// exactSetting names the task that opens a small model's job with rational arithmetic.
const exactSetting = "rational"

const (
	// smallModel is the most nonzeros and columns of a model that gets a moment of rational arithmetic. Few larger ones finish in it.
	smallModel = 300
	// A risky model gets riskyMoments. If it is not small, but no larger than mediumModel, it gets mediumMoments.
	riskyMoments  = 20
	mediumModel   = 3000
	mediumMoments = 5
	// lpWorkPerEntry is the work, on top of those moments, for proving the basis of an LP. It is about ten times that of reading it.
	lpWorkPerEntry = 100
	// rescueWork is for a root on which floating point has failed. Each further attempt gets rescueGrowth times as much.
	rescueWork   = 40 * exact.Moment
	rescueGrowth = 4
	// mostGrowths keeps that from overflowing.
	mostGrowths = 8
)

// openingWork is the rational arithmetic that the model gets before any other solver sees it. It may be zero.
func (in *Instance) openingWork() int64 {
	size := len(in.model.Value) + in.model.NumCols()
	_, risky := in.risk()
	switch {
	case size <= smallModel && risky:
		return riskyMoments * exact.Moment
	case size <= smallModel:
		return exact.Moment
	case size <= mediumModel && risky:
		return mediumMoments * exact.Moment
	}
	return 0
}

// solveExactly works on the whole model over the rationals, from the incumbent, and reports whether that settled it.
func (r *run) solveExactly(work int64) (outcome wire.Outcome, settled bool) {
	options := exact.Options{Limits: exact.Limits{Work: work, Stop: r.Interrupted}, Gap: r.task.Gap}
	if x := r.BestPoint(); x != nil {
		options.Start = r.form.UserValues(x)
	}
	result := exact.Solve(r.instance.model, options)
	result.Bound = r.instance.inward(result.Bound)
	return r.exactOutcome(result)
}

// exactOutcome offers the solution of a result whose bound is for minimising, and states what it proves.
func (r *run) exactOutcome(result exact.Result) (outcome wire.Outcome, settled bool) {
	if result.Point != nil {
		r.offerValues(result.Point[:r.form.UserCols])
	}
	// With this cutoff, a known solution that beats the bound only by the checker's tolerance does not contradict the proof.
	proof := &wire.Proof{Cutoff: r.Best(), Bound: r.form.ScaleObjective(result.Bound), Level: wire.Exact}
	proof.Unbounded = result.Status == exact.Unbounded && r.Best() < inf
	return wire.Outcome{Proof: proof, Nodes: result.Nodes}, proof.Unbounded || proof.Bound >= r.form.GapCutoff(r.Best(), r.task.Gap)
}

// solveLP has HiGHS solve a model without integers, and proves its last basis over the rationals where that is cheap.
// HiGHS' own point waits for that, as it may owe its objective to a tolerance.
func (r *run) solveLP() (wire.Outcome, error) {
	request := r.wholeSolve(nil)
	var proven *wire.Outcome
	if r.options.Bool("exact", true) {
		request.Settle = func() bool {
			proven = r.proveBasis()
			return proven != nil
		}
	}
	result, err := r.blackbox.Solve(request, r)
	switch {
	case proven != nil:
		return *proven, nil
	case err != nil:
		if outcome, settled := r.solveExactly(r.rescueWork()); settled {
			return outcome, nil
		}
	}
	return r.outcomeOf(result), err
}

// proveBasis solves the LP over the rationals from HiGHS' last basis. It returns nil if that does not settle it.
func (r *run) proveBasis() *wire.Outcome {
	work := exact.Moment + lpWorkPerEntry*int64(blackbox.Size(r.form))
	if _, risky := r.instance.risk(); risky {
		work += riskyMoments * exact.Moment
	}
	result := exact.NewLP(r.form.Unscaled).Solve(nil, nil, r.blackbox.LastBasis(), exact.Limits{Work: work, Stop: r.Stopped})
	if outcome, settled := r.exactOutcome(result); settled {
		return &outcome
	}
	return nil
}

func (r *run) rescueWork() int64 {
	work := int64(rescueWork)
	for range min(r.task.Attempt, mostGrowths) {
		work *= rescueGrowth
	}
	return work
}

// rescue decides a node whose first LP is unbounded, or which the engine cannot prove. Rational arithmetic goes first, and
// then HiGHS, without presolve, as another solve by HiGHS may have to confirm it.
func (r *run) rescue(changes []form.BoundChange) (wire.Outcome, error) {
	work := r.rescueWork()
	if r.blackbox.HasRay(true, r.Interrupted) {
		// Any solution will do now. HiGHS is better at finding one, but can branch for ever on integers without bounds.
		work = mediumMoments * exact.Moment
	}
	// What holds for the whole model holds for the node.
	if outcome, settled := r.solveExactly(work); settled {
		return outcome, nil
	}
	request := r.wholeSolve(changes)
	request.Setting = blackbox.Plain
	result, err := r.blackbox.Solve(request, &engineHost{run: r})
	return r.outcomeOf(result), err
}
