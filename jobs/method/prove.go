package method

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

// ProveMIP solves a bounded MIP that relaxes the task's node and has integer columns, such as a Benders master. It passes
// on ever better points below the Cutoff, and returns a bound for all such points. It ends early, and is then not done,
// when the task is stopped or enough says so. A point that reaches known, a bound already proven, counts as optimal.
func (r *Run) ProveMIP(m *model.Model, known float64, enough func() bool, found func(x []float64)) (bound float64, done bool, err error) {
	if r.slot.mip == nil {
		if r.slot.mip, err = r.Highs(); err != nil {
			return known, false, err
		}
	}
	mip, best := r.slot.mip, r.Cutoff()
	options := highs.Options{"mip_rel_gap": "0", "mip_heuristic_run_feasibility_jump": "false", "random_seed": strconv.Itoa(int(r.Random.Int32()))}
	if r.Task.Attempt > 0 {
		options["presolve"] = "off"
	}
	if err := errors.Join(mip.Reset(options), mip.SetFloat("objective_bound", best), mip.Pass(m)); err != nil {
		return known, false, fmt.Errorf("load a relaxation: %w", err)
	}
	improved := func(objective float64, x []float64) {
		if objective < best {
			best = objective
			found(x)
		}
	}
	bound = known
	settled := func() bool {
		return bound >= r.Cutoff() || best < inf && r.Lattice.RoundUp(bound) >= best-wire.Resolution(best)
	}
	status := mip.Run(r.TimeLimit(), highs.Callbacks{Improved: improved, Poll: func(state highs.MIPState) bool {
		// HiGHS shows an infinite bound for a moment before it ends. Its status then says what that means.
		if proven := min(state.DualBound, best); proven > bound && state.DualBound < inf {
			bound = proven
			r.ReportBound(bound, 0)
		}
		return settled() || r.Stopped() || enough()
	}})
	if mip.Feasible() {
		improved(mip.Objective(), mip.Solution())
	}
	switch {
	case status.Limited():
		return bound, settled(), nil
	case status == highs.Optimal || status == highs.Infeasible || status == highs.ObjectiveBound:
		return max(known, best), true, nil
	}
	return known, false, fmt.Errorf("HiGHS ended a relaxation with model status %d", status)
}
