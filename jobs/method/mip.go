package method

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

// subMIP is for a MIP that is small and needs no proof.
var subMIP = highs.Options{
	"mip_heuristic_run_root_reduced_cost": "false", "mip_heuristic_run_feasibility_jump": "false",
	"mip_heuristic_run_rens": "false", "mip_heuristic_run_rins": "false", "mip_pool_soft_limit": "50",
	"mip_allow_restart": "false", "mip_detect_symmetry": "false", "mip_pscost_minreliable": "1",
	"mip_allow_cut_separation_at_nodes": "false",
}

// SolveMIP is highs.Solver.SolveMIP on the slot's instance of HiGHS, within the task's time.
func (r *Run) SolveMIP(m *model.Model, cutoff float64, how highs.MIP) (highs.MIPResult, error) {
	if r.slot.mip == nil {
		var err error
		if r.slot.mip, err = r.Highs(); err != nil {
			return highs.MIPResult{}, err
		}
	}
	how.TimeLimit = r.TimeLimit()
	if how.Stop == nil {
		how.Stop = r.Stopped
	}
	return r.slot.mip.SolveMIP(m, cutoff, how)
}

func (r *Run) drawSeed() highs.Options {
	return highs.Options{"random_seed": strconv.Itoa(int(r.Random.Int32()))}
}

// SearchMIP passes on ever better points of a MIP or an LP that lie below a value, until the task is stopped.
// It reports whether it searched the model out, which proves nothing.
func (r *Run) SearchMIP(m *model.Model, below float64, found func(x []float64)) (exhausted bool, err error) {
	result, err := r.SolveMIP(m, below, highs.MIP{
		Options: []highs.Options{subMIP, r.drawSeed()},
		Improved: func(objective float64, x []float64) {
			if objective < below {
				found(x)
			}
		},
	})
	return err == nil && !result.Status.Limited(), err
}

// ProveMIP solves a bounded MIP that relaxes the task's node and has integer columns, such as a Benders master. It passes
// on ever better points below the Cutoff, and returns a bound for all such points. It ends early, and is then not done,
// when the task is stopped or enough says so. A point that reaches known, a bound already proven, counts as optimal.
func (r *Run) ProveMIP(m *model.Model, known float64, enough func() bool, found func(x []float64)) (bound float64, done bool, err error) {
	options := highs.Options{"mip_heuristic_run_feasibility_jump": "false"}
	if r.Task.Care() > 0 {
		options["presolve"] = "off"
	}
	bound = known
	best := r.Cutoff()
	settled := func() bool {
		return bound >= r.Cutoff() || best < inf && r.Lattice.RoundUp(bound) >= best-wire.Resolution(best)
	}
	result, err := r.SolveMIP(m, best, highs.MIP{
		Options: []highs.Options{options, r.drawSeed()},
		Stop:    func() bool { return settled() || r.Stopped() || enough() },
		Improved: func(objective float64, x []float64) {
			if objective < best {
				best = objective
				found(x)
			}
		},
		Progress: func(proven float64, _ int64) {
			if proven > bound {
				bound = proven
				r.ReportBound(bound, 0)
			}
		},
	})
	if err := errors.Join(err, result.Err()); err != nil {
		return known, false, fmt.Errorf("solve a relaxation: %w", err)
	}
	bound = max(known, result.Bound)
	return bound, result.Finished() || settled(), nil
}
