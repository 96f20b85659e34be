package blackbox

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
	// A better solution renews their allowance: to this many sub-MIPs, or this share of the time so far if that is more.
	renewedSubMIPs = 2
	renewedShare   = 1.0 / 8
)

// ration turns off the sub-MIPs of a running solve once the incumbent has settled, as they can take most of its time.
// Those at the root always run: they alone see the relaxation with its cuts. A nil ration leaves HiGHS alone.
type ration struct {
	*solve
	// allowance is the time that they may still take, and heard the time of the last callback.
	allowance, heard time.Duration
	incumbent        float64
	off              bool
}

func (v *solve) newRation() *ration {
	if !v.RationSubMIPs {
		return nil
	}
	return &ration{solve: v, heard: v.host.Elapsed(), incumbent: inf}
}

// review books the time since the last callback, and switches the sub-MIPs on or off.
func (r *ration) review(nodes int64) {
	if r == nil {
		return
	}
	now := r.host.Elapsed()
	pause := now - r.heard
	r.heard = now
	r.allowance += time.Duration(subMIPShare * float64(pause))
	if pause > unheard && !r.off && nodes > 0 {
		r.allowance -= pause
	}
	if best := r.host.Best(); best < r.incumbent || best == inf {
		r.incumbent = best
		r.allowance = max(renewedSubMIPs*SubMIPEffort(r.Standard), time.Duration(renewedShare*float64(now)))
	}
	if off := r.allowance < 0; off != r.off {
		r.off = off
		for _, name := range subMIPSwitches {
			if _, users := r.User[name]; !users {
				_ = r.MIP.Set(name, strconv.FormatBool(!off)) // A refusal would leave HiGHS as it was.
			}
		}
	}
}
