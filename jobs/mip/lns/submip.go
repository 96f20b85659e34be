package lns

import (
	"github.com/coppice-solver/coppice/jobs/mip/blackbox"
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/highs"
)

// subMIPOptions are for MIPs that are small and need no proof.
var subMIPOptions = highs.Options{
	"mip_heuristic_run_root_reduced_cost": "false", "mip_heuristic_run_feasibility_jump": "false",
	"mip_heuristic_run_rens": "false", "mip_heuristic_run_rins": "false",
	"mip_allow_restart": "false", "mip_detect_symmetry": "false", "mip_pscost_minreliable": "1",
	"mip_allow_cut_separation_at_nodes": "false",
}

// subMIP is the usual way to search a restriction: until the host stops it, delivering each solution as it comes.
func (s *search) subMIP(part *form.Restriction) highs.MIP {
	return highs.MIP{
		Options: []highs.Options{subMIPOptions, blackbox.Seed(s.Seed)}, TimeLimit: s.host.TimeLimit(), Stop: s.host.Stopped,
		Improved: func(_ float64, x []float64) { s.host.Deliver(part.Expand(x)) },
	}
}

// solve searches a restriction below a cutoff, and reports whether it came to its end. So does one on which HiGHS fails,
// since more time would not help it.
func (s *search) solve(part *form.Restriction, cutoff float64, how highs.MIP) (best []float64, exhausted bool, err error) {
	result, err := s.solver.MIP.SolveMIP(&part.Model, cutoff, how)
	if result.X != nil {
		best = part.Expand(result.X)
	}
	return best, err == nil && !result.Status.Limited(), err
}

// improve searches a box for solutions that are better than its centre.
func (s *search) improve(b form.Box, centre []float64) (exhausted bool, err error) {
	part := s.Restrict(b)
	how := s.subMIP(part)
	how.Start = part.Project(centre)
	_, exhausted, err = s.solve(part, inf, how)
	return exhausted, err
}

// beatIncumbent searches a box that need not hold a known solution.
func (s *search) beatIncumbent(b form.Box) (exhausted bool, err error) {
	part := s.Restrict(b)
	_, exhausted, err = s.solve(part, s.Cutoff(s.host.Best(), 0), s.subMIP(part))
	return exhausted, err
}
