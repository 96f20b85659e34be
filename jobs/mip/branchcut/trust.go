package branchcut

import (
	"math"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
)

// Trust says what conclusions rest on, beside exact arithmetic.
type Trust struct {
	// Unsafe says that some rest on a solver's tolerances, and Assumed that some rest on Root.AssumedReach.
	Unsafe  bool `cbor:"1,keyasint,omitempty"`
	Assumed bool `cbor:"2,keyasint,omitempty"`
}

func (t Trust) safe() bool { return !t.Unsafe && !t.Assumed }

// trust is that of all the engine's conclusions so far. The assumed reach stops being an assumption once the rows and the cutoff
// imply it.
func (e *Engine) trust() Trust {
	if e.prover.assumed && !e.reachProven && e.cutoff < e.reachTriedFor {
		e.reachTriedFor = e.cutoff
		e.reachProven = e.proveReach()
	}
	return Trust{Unsafe: e.unsafe, Assumed: e.prover.assumed && !e.reachProven}
}

// proveReach uses a domain of its own, since all that the engine has learned may rest on what is to be shown.
func (e *Engine) proveReach() bool {
	d := domain.New(e.Model, &e.byRows, e.integer)
	if !d.Propagate() {
		return true
	}
	size := func(j int32) float64 { return max(math.Abs(d.Lower(j)), math.Abs(d.Upper(j))) }
	var open []int32
	var objective []domain.Term
	for j := range int32(e.NumCols()) {
		if size(j) == inf {
			open = append(open, j)
		}
		if e.Cost[j] != 0 {
			objective = append(objective, domain.Term{Side: domain.SideOf(j, e.Cost[j]), Weight: math.Abs(e.Cost[j])})
		}
	}
	d.LearnConstraint(objective, e.cutoff-e.Offset+domain.Roundoff*(math.Abs(e.cutoff)+math.Abs(e.Offset)))
	d.Revisit()
	if !d.Propagate() {
		return true
	}
	for _, j := range open {
		if size(j) > e.prover.assumedReach {
			return false
		}
	}
	return true
}
