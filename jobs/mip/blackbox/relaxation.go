package blackbox

import (
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/highs"
)

// Relaxation is the model's LP, kept warm from one solve to the next.
type Relaxation struct {
	form *form.Standard
	lp   *highs.Solver
	// box is the bounds that lp has now. It is empty until the model is loaded.
	box form.Box
}

// LP is what a solve of the relaxation showed.
type LP struct {
	// Bound is +Inf for an infeasible LP, and -Inf for one that was not solved to the end.
	Bound float64
	// Estimate is the objective that the solve had reached. It guides choices and proves nothing.
	Estimate float64
	// X and Reduced are nil unless the LP was solved.
	X, Reduced []float64
}

// Solve solves the relaxation within a box.
func (r *Relaxation) Solve(b form.Box, clock Clock) (LP, error) {
	if err := r.load(b); err != nil {
		return LP{}, err
	}
	switch r.lp.Run(clock.TimeLimit(), highs.Callbacks{Pivot: clock.Stopped}) {
	case highs.Optimal:
		reduced, _ := r.lp.Duals()
		return LP{Bound: r.lp.Objective(), Estimate: r.lp.Objective(), X: r.lp.Solution(), Reduced: reduced}, nil
	case highs.Infeasible:
		return LP{Bound: inf, Estimate: inf}, nil
	default:
		return LP{Bound: -inf, Estimate: -inf}, nil
	}
}

func (r *Relaxation) load(b form.Box) error {
	if r.box.Lower == nil {
		if err := r.lp.PassRelaxation(&r.form.Model); err != nil {
			return err
		}
		r.box = r.form.Box(nil)
	}
	for j := range b.Lower {
		if b.Lower[j] == r.box.Lower[j] && b.Upper[j] == r.box.Upper[j] {
			continue
		}
		if err := r.lp.SetBounds(j, b.Lower[j], b.Upper[j]); err != nil {
			return err
		}
		r.box.Lower[j], r.box.Upper[j] = b.Lower[j], b.Upper[j]
	}
	return nil
}

// Basis returns the basis of the last solve.
func (r *Relaxation) Basis() highs.Basis { return r.lp.Basis() }

// KeepProgress makes each solve go on where an interrupted one stopped. It turns presolve off, as an interrupted solve
// of the presolved LP is lost.
func (r *Relaxation) KeepProgress() error { return r.lp.Set("presolve", "off") }
