package search

import (
	"math"
	"math/bits"
	"time"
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
	m := mix{slots: slots, proofInReach: s.timeToProof(now) < 10*now.Seconds()}
	// One racer up to 3 slots, two up to 7, and so on: the best of several runs gains little from each further one.
	m.racers = min(max(1, bits.Len(uint(slots))-1), len(s.eligibleRacers()))
	rest := float64(slots - m.racers)
	if !s.bandit.usable(len(s.elite)) || rest == 0 {
		return m
	}
	// Neighbourhoods in parallel start from the same incumbent and mostly find the same, so their share grows slowly.
	most := min(max(math.Sqrt(float64(slots-1)), 0.5), rest)
	patience := max(4*s.config.Plan.Effort, s.bandit.Improved/2)
	switch {
	case s.bandit.Barren < time.Duration(most*float64(patience)), s.bandit.Fruitless < len(s.bandit.Arms):
		m.neighbourhoods = most
	case m.proofInReach:
		m.neighbourhoods = most / 10
	default:
		m.neighbourhoods = most * 0.6
	}
	return m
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
