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
	// subMIPShare is the share of a solve's time that its sub-MIPs get while nobody finds a better solution.
	subMIPShare = 0.08
)

// ration turns off the sub-MIPs of a running solve once the incumbent has settled, as they can take most of its time.
// Those at the root always run: they alone see the relaxation with its cuts.
type ration struct {
	// allowance is the time that they may still take, and heard the time of the last callback.
	allowance, heard time.Duration
	incumbent        float64
	off              bool
}

func (a *attempt) ration(nodes int64) {
	s := a.subMIPs
	if s == nil {
		return
	}
	now := a.env.Elapsed()
	pause := now - s.heard
	s.heard, s.allowance = now, s.allowance+time.Duration(subMIPShare*float64(pause))
	if pause > unheard && !s.off && nodes > 0 {
		s.allowance -= pause
	}
	if best := a.env.Incumbent().Objective; best < s.incumbent || best == inf {
		s.incumbent, s.allowance = best, max(2*a.effort(), now/8)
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
