package policy

import (
	"math"

	"github.com/coppice-solver/coppice/shared/wire"
)

// mix is how a job's slots should be shared out. The tree gets what the others leave.
type mix struct {
	racers int
	// neighbourhoods may be a fraction, which is a share of one slot's time.
	neighbourhoods float64
}

// mix weighs the three sorts of work by how each is doing.
func (r *round) mix() mix {
	m, knobs := mix{racers: r.racerShare()}, r.tuning.Shares
	spare := r.Slots - m.racers
	if m.racers > 0 && r.hasTree() {
		spare-- // The tree's first slot is never the racer's to give away.
	}
	if spare <= 0 || !r.Memory.Bandit.usable(r.Solutions) {
		return m
	}
	// Neighbourhoods in parallel start from the same incumbent and mostly find the same, so their share grows slowly.
	full := min(max(math.Sqrt(float64(r.Slots-1)), knobs.LeastFull), float64(spare))
	switch {
	case r.proofIsImminent():
		m.neighbourhoods = full * knobs.InReach
	case r.neighbourhoodsPromise(full), r.wideAtRoot():
		m.neighbourhoods = full
	case r.timeToProof() < knobs.Reach*r.Now.Seconds():
		m.neighbourhoods = full * knobs.InReach
	default:
		m.neighbourhoods = full * knobs.OutOfReach
	}
	return m
}

// proofIsImminent reports whether the tree should end before untried neighbourhoods could pay, and the last one has failed.
func (r *round) proofIsImminent() bool {
	return r.Tree.Root().Divided() && r.Memory.Bandit.Fruitless > 0 && r.timeToProof() < r.tuning.Shares.Imminent*r.Now.Seconds()
}

// neighbourhoodsPromise reports whether the last improvement is too recent, in time or in tasks, to give up on them.
func (r *round) neighbourhoodsPromise(slots float64) bool {
	bandit, knobs := &r.Memory.Bandit, r.tuning.Shares
	patience := max(scaled(r.Plan.Effort, knobs.PatienceEfforts), scaled(bandit.Improved, knobs.PatienceAge))
	recent := bandit.Barren < scaled(patience, slots)
	untried := float64(bandit.Fruitless) < knobs.TriedArms*float64(len(bandit.Arms))
	return recent || untried
}

// wideAtRoot reports whether a racer is still at its root, with a wide gap. Its cuts then raise the bound at a pace that
// will not last.
func (r *round) wideAtRoot() bool {
	return r.Nodes == 0 && r.Solutions > 0 && len(r.running(isRacer)) > 0 &&
		wire.Gap(r.Incumbent, r.Tree.Root().Bound()) > r.tuning.Shares.WideGap
}

// timeToProof is the seconds until the bound meets the cutoff, if it keeps the pace of the latter half of the search.
// Bounds slow down, so this is a low estimate.
func (r *round) timeToProof() float64 {
	half := r.Now / 2
	bound, earlier := r.Tree.Root().Bound(), r.BoundAt(half)
	if r.Solutions == 0 || math.IsInf(earlier, -1) || bound <= earlier {
		return inf
	}
	return (r.Tree.Cutoff() - bound) / (bound - earlier) * half.Seconds()
}
