package search

import (
	"math"
	"math/bits"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

// mix is how a job's slots should be shared out. The tree gets what the others leave.
type mix struct {
	slots  int
	racers int
	// neighbourhoods may be a fraction, which is a share of one slot's time.
	neighbourhoods float64
	proofInReach   bool
}

// tree is the number of slots that the tree can count on, at least one.
func (m mix) tree() int { return max(1, m.slots-m.racers-int(m.neighbourhoods)) }

// mix weighs the three sorts of work by how each is doing.
func (s *Search) mix(now time.Duration, slots int) mix {
	m := mix{slots: slots, proofInReach: s.proofInReach(now)}
	// One racer up to 3 slots, two up to 7, and so on: the best of several runs gains little from each further one.
	m.racers = min(max(1, bits.Len(uint(slots))-1), len(s.eligibleRacers()))
	if s.treeIsFast() {
		m.racers = min(m.racers, 1)
		if s.busy.racers == 0 || s.treeWillWin(now) {
			m.racers = 0
		}
	}
	rest := float64(slots - m.racers)
	if !s.bandit.usable(len(s.elite)) || rest == 0 {
		return m
	}
	// Neighbourhoods in parallel start from the same incumbent and mostly find the same, so their share grows slowly.
	most := min(max(math.Sqrt(float64(slots-1)), 0.5), rest)
	patience := max(4*s.config.Plan.Effort, s.bandit.Improved/2)
	switch {
	case m.proofInReach && s.treeIsFast():
		m.neighbourhoods = most / 20
	case s.bandit.Barren < time.Duration(most*float64(patience)), 3*s.bandit.Fruitless < 2*len(s.bandit.Arms), s.wideAtRoot():
		m.neighbourhoods = most
	case m.proofInReach && slots == 2 && s.wantsDuel():
		m.racers = 2
	case m.proofInReach:
		m.neighbourhoods = most / 10
	default:
		m.neighbourhoods = most * 0.6
	}
	return m
}

// wideAtRoot reports whether an undivided solve is still at its root, with a wide gap. Its cuts then raise the bound at a
// pace that will not last, and any other solve would only repeat them.
func (s *Search) wideAtRoot() bool {
	const wide = 0.1
	return s.config.Plan.Opaque && s.busy.racers > 0 && s.Nodes == 0 && len(s.elite) > 0 && wire.Gap(s.elite.best(), s.tree.root.bound) > wide
}

// wantsDuel reports whether a second undivided solve is the best use of a second slot. It starts with a good cutoff
// and without heuristics, whereas one slot for all the leaves would repeat HiGHS' work on the root for each.
func (s *Search) wantsDuel() bool {
	root := s.tree.root
	tried := !s.config.Plan.MayYield || len(root.children) > 0 || root.Atomic
	return s.config.Plan.Opaque && tried && !s.treeIsFast() && len(s.Retired) == 0 && len(s.eligibleRacers()) > 1
}

// treeIsFast reports whether the root's children came with an estimate that still seems about right.
func (s *Search) treeIsFast() bool {
	const doubt = 10
	return s.Work > 0 && len(s.tree.root.children) > 0 &&
		s.strategy(wire.Ticket{Type: wire.Solve, Name: s.config.Plan.Leaf}).Time < doubt*max(s.Work, time.Second)
}

// treeWillWin reports whether a fast tree should end soon, and sooner than the bound's pace says that a racer could.
func (s *Search) treeWillWin(now time.Duration) bool {
	seconds := s.Work.Seconds() / float64(s.slots)
	return s.treeIsFast() && seconds < min(s.timeToProof(now), 30+now.Seconds())
}

func (s *Search) proofInReach(now time.Duration) bool {
	seconds := s.timeToProof(now)
	if s.treeIsFast() {
		seconds = min(seconds, s.Work.Seconds()/float64(max(s.slots-1, 1))/3)
	}
	return seconds < 10*now.Seconds()
}

// timeToProof is the seconds until the bound meets the cutoff, if it keeps the pace of the latter half of the search.
// Bounds slow down, so this is a low estimate.
func (s *Search) timeToProof(now time.Duration) float64 {
	bound, earlier := s.tree.root.bound, s.history.boundAt(now/2)
	if len(s.elite) == 0 || math.IsInf(earlier, -1) || bound <= earlier {
		return inf
	}
	return (s.cutoff() - bound) / (bound - earlier) * now.Seconds() / 2
}
