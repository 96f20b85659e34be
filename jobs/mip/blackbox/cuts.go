package blackbox

import (
	"time"

	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
)

// cutsEffort is the most time to wait for HiGHS' root.
const cutsEffort = 3 * time.Second

// rootOnly keeps HiGHS to the model's own columns, and from every reduction that could lose a solution which matters.
var rootOnly = highs.Options{"presolve": "off", "mip_allow_restart": "false", "mip_detect_symmetry": "false", "mip_max_nodes": "1"}

// RootCuts returns the cuts that HiGHS' root ends with. They only save time, so any failure just gives none.
func (s *Solver) RootCuts(seed uint64, host Host) *form.Cuts {
	var cuts *form.Cuts
	cutoff, deadline, sound := host.Cutoff(), host.Elapsed()+cutsEffort, true
	_, err := s.MIP.SolveMIP(&s.Model, cutoff, highs.MIP{
		Options: []highs.Options{Seed(seed), noHeuristics, rootOnly}, TimeLimit: host.TimeLimit(),
		Stop: func() bool { return cuts != nil || host.Stopped() || host.Elapsed() > deadline },
		Improved: func(objective float64, x []float64) {
			// From here on HiGHS may cut off all that is not better than this point.
			checked := host.Deliver(x)
			sound = sound && reconcile(objective, checked) == checked
			cutoff = min(cutoff, s.Cutoff(checked, 0))
		},
		Cuts: func(rows model.Matrix, lower, upper []float64) {
			cuts = &form.Cuts{Below: cutoff, Lower: lower, Upper: upper, Start: rows.Start, Index: rows.Index, Value: rows.Value}
		},
	})
	if err != nil || !sound {
		return nil
	}
	return cuts
}
