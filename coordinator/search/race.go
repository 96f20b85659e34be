package search

import (
	"cmp"
	"math/bits"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	// trial is how long a solve runs before its bound is compared with others'. Before that it is mostly at its root.
	trial = 4 * time.Second
	// horizon is the most work that a durable job keeps inside one task, where losing a machine would lose it.
	horizon = 20 * time.Minute
)

// eligibleRacers lists the settings that may work on the undivided root.
func (s *Search) eligibleRacers() []string {
	root := s.tree.root
	if root.closed || root.Final || root.Failures >= maxAttempts || !s.config.Plan.Opaque && !root.leaf() {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(s.config.Plan.Racers), func(name string) bool { return slices.Contains(s.Retired, name) })
}

func (s *Search) startRacer(now time.Duration, mix mix) bool {
	// Where the root cannot be divided, racing is all that spare slots can do for the bound.
	if s.busy.racers >= mix.racers && s.divisible() {
		return false
	}
	running := s.active(isRacer)
	for _, name := range s.eligibleRacers() {
		if !slices.ContainsFunc(running, func(t *task) bool { return t.ticket.Name == name }) {
			order := &wire.Task{Ticket: wire.Ticket{Type: wire.Solve, Name: name}}
			if !s.config.Plan.Opaque && s.divisible() {
				s.pace(now, mix, s.tree.root, order)
			}
			s.start(now, s.tree.root, order)
			return true
		}
	}
	return false
}

// raceRule gives a spare slot a busy leaf, under a rule that no task there has. A small cluster has no slot to spare.
func (s *Search) raceRule(now time.Duration, mix mix) bool {
	if s.config.Plan.Rules < 2 || mix.slots < 4 {
		return false
	}
	solves := s.active(func(t *task) bool { return t.node != nil && t.node.leaf() && !t.node.Errand })
	slices.SortStableFunc(solves, func(a, b *task) int { return cmp.Compare(a.node.bound, b.node.bound) })
	taken := map[*node]uint{}
	for _, t := range solves {
		taken[t.node] |= 1 << t.rule
	}
	for _, t := range solves {
		if rule := bits.TrailingZeros(^taken[t.node]); rule < s.config.Plan.Rules {
			order := &wire.Task{Ticket: wire.Ticket{Type: wire.Solve, Name: s.config.Plan.Leaf}, Rule: rule}
			s.pace(now, mix, t.node, order)
			s.start(now, t.node, order)
			return true
		}
	}
	return false
}

// divisible reports whether the tree can take over from the racers.
func (s *Search) divisible() bool {
	return s.config.Plan.Leaf != "" && !s.tree.root.Atomic || len(s.tree.root.children) > 0
}

// retire stops the opaque solves that have clearly lost: to their node's children, or to another racer.
// It also ends an undivided solve that has outgrown the horizon, so that the tree carries the job's progress from then on.
func (s *Search) retire(now time.Duration) {
	if !s.config.Plan.Opaque || !s.divisible() {
		return
	}
	for _, t := range s.active(func(t *task) bool { return t.ticket.Type == wire.Solve && s.opaque(t.node) }) {
		worked := now - t.started
		lost := worked >= trial && len(s.tree.frontier) > 0 && s.clearlyAhead(s.rivalBound(t), t.progress.Bound)
		if t.racer && s.config.Durable {
			total := s.strategy(t.ticket).Time + worked
			lost = lost || total >= 3*horizon || total >= horizon && s.timeToProof(now) > horizon.Seconds()
		}
		if lost {
			s.drop(t)
		}
	}
}

// drop stops a solve for good.
func (s *Search) drop(t *task) {
	s.stop(t)
	if t.racer {
		s.Retired = append(s.Retired, t.ticket.Name)
	}
}

// endDuel drops the racer with the lowest bound where its slot has a better use: in a tree that hands back its nodes,
// or, if racers hold every slot, in neighbourhoods once the proof has moved out of reach.
func (s *Search) endDuel(now time.Duration) {
	if s.busy.racers == 0 || !s.config.Plan.Opaque || !s.divisible() {
		return
	}
	racers := s.active(isRacer)
	tried := now-racers[len(racers)-1].started >= trial
	last := slices.MinFunc(racers, func(a, b *task) int { return cmp.Compare(a.progress.Bound, b.progress.Bound) })
	switch {
	case len(racers) > 1 && s.treeIsFast(), s.treeWillWin(now):
		s.stop(last) // It may start again if the tree's estimate proves wrong.
	case len(racers) > 1 && len(racers) == s.slots && tried && !s.proofInReach(now):
		s.drop(last)
	}
}

// rivalBound is the best bound that other work on a task's node has reached. The node's own bound would not do: it may
// stem from a lost task, and children inherit it.
func (s *Search) rivalBound(t *task) float64 {
	bound := -inf
	if t.node.bound > t.node.Proven {
		bound = t.node.bound
	}
	if t.racer {
		for _, rival := range s.active(isRacer) {
			bound = max(bound, rival.progress.Bound)
		}
	}
	return bound
}

// clearlyAhead reports whether a bound has closed a third of the gap that another still has.
func (s *Search) clearlyAhead(bound, other float64) bool {
	return other > -inf && bound-other > (s.cutoff()-other)/3
}
