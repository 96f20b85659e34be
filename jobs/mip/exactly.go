package mip

import (
	"github.com/coppice-solver/coppice/jobs/mip/exact"
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/wire"
)

// smallModel is the most nonzeros and columns of a model that gets a moment of rational arithmetic. Few larger ones finish in it.
const smallModel = 300

// solveExactly gives the root of a small model a moment over the rationals, and reports whether that settled it.
func (r *run) solveExactly(changes []form.BoundChange) (wire.Outcome, bool) {
	m := r.instance.model
	if len(changes) > 0 || len(m.Value)+m.NumCols() > smallModel || !r.options.Bool("exact", true) {
		return wire.Outcome{}, false
	}
	result := exact.Solve(m, exact.Options{Limits: exact.Limits{Work: exact.Moment, Stop: r.Interrupted}, Gap: r.task.Gap})
	objective := inf
	if result.Point != nil {
		objective = r.Offer(result.Point)
	}
	proof := &wire.Proof{Cutoff: inf, Bound: r.instance.inward(result.Bound), Level: wire.Exact}
	switch {
	case result.Status == exact.Infeasible:
		proof.Bound = inf
	case result.Status == exact.Unbounded && objective < inf:
		proof.Bound, proof.Unbounded = -inf, true
	case result.Status != exact.Optimal || proof.Bound < wire.Cutoff(objective, r.task.Gap):
		return wire.Outcome{}, false
	}
	// A solution that passes only by the checker's tolerance does not contradict this proof.
	proof.Cutoff = wire.Cutoff(r.Best(), 0)
	return wire.Outcome{Proof: proof}, true
}
