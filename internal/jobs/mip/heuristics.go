package mip

import (
	"strconv"
	"time"
)

// subMIPSwitches are HiGHS' heuristics that solve a MIP of their own. It reads these options anew before each use.
var subMIPSwitches = []string{"mip_heuristic_run_rins", "mip_heuristic_run_rens", "mip_heuristic_run_root_reduced_cost"}

const (
	// unheard is a pause between two callbacks that is put down to a sub-MIP, from which HiGHS makes none.
	unheard = 40 * time.Millisecond
	// subMIPShare is the share of a solve's time that its sub-MIPs get while they find nothing.
	subMIPShare = 0.08
)

// ration turns off the sub-MIPs of a running solve when they stop paying, as they can take most of its time and
// neighbourhood tasks do the same work beside it.
type ration struct {
	// allowance is the time that they may still take, and heard the time of the last callback.
	allowance, heard time.Duration
	off              bool
}

// ration is called from every callback. gained says that HiGHS has just found a better solution.
func (a *attempt) ration(gained bool) {
	s := a.subMIPs
	if s == nil {
		return
	}
	now := a.env.Elapsed()
	pause := now - s.heard
	s.heard, s.allowance = now, s.allowance+time.Duration(subMIPShare*float64(pause))
	if pause > unheard && !s.off && !gained && min(a.claimed, a.supplied) < inf {
		s.allowance -= pause
	}
	if off := s.allowance < 0; off != s.off {
		s.off = off
		for _, name := range subMIPSwitches {
			if _, users := a.user[name]; !users {
				_ = a.mip.Set(name, strconv.FormatBool(!off)) // A refusal would leave HiGHS as it was.
			}
		}
	}
}
