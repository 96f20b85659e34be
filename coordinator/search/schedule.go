package search

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

// schedule stops what is no longer worth a slot, and fills the free slots.
func (s *Search) schedule(now time.Duration, slots int) {
	for _, t := range s.tasks {
		if !t.stopping && (s.needless(t) || s.outdated(now, t)) {
			s.stop(t)
		}
	}
	s.retire(now)
	s.endDuel(now)
	s.shrink(now, slots)
	if slots == 0 {
		return
	}

	mix := s.mix(now, slots)
	limit := max(time.Second, now/8)
	s.credit = min(max(s.credit+time.Duration(s.shortfall*float64(now-s.stepped)), -limit), limit)
	if s.credit == limit {
		s.makeWay(now, mix)
	}

	s.starved = false
	for free := slots - s.busy.all; free > 0 && !s.starved; free-- {
		started := s.startRepair(now) ||
			s.startRacer(now, mix) ||
			s.neighbourhoodDue(mix) && s.startNeighbourhood(now) ||
			s.startSubtree(now, mix) ||
			s.startNeighbourhood(now)
		s.starved = !started
	}
	s.shortfall = mix.neighbourhoods - float64(s.busy.neighbourhoods)
}

// needless reports whether other work has overtaken a task.
func (s *Search) needless(t *task) bool {
	n := t.node
	if n == nil {
		a := s.bandit.arm(t.ticket.Name)
		return a != nil && a.spec.FirstOnly && len(s.elite) > 0 && math.IsInf(t.found, 1)
	}
	runsOn := s.opaque(n) && t.ticket.Type == wire.Solve
	return !s.tree.holds(n) || len(n.children) > 0 && !runsOn
}

// outdated reports whether a young leaf solve would do better to start again. An opaque solver keeps the cutoff that it
// began with, and a tree grows exponentially with the gap. Each restart at least halves that gap, so there are few.
func (s *Search) outdated(now time.Duration, t *task) bool {
	if t.ticket.Type != wire.Solve || !s.opaque(t.node) || t.node == s.tree.root || now-t.started > trial {
		return false
	}
	known, best := min(t.centre, t.found), s.elite.best()
	return better(best, known) && best-t.node.bound < (known-t.node.bound)/2
}

// shrink stops the tasks that have least to lose until the rest fit the slots. The oldest racer goes last.
func (s *Search) shrink(now time.Duration, slots int) {
	if s.busy.all <= slots {
		return
	}
	tasks := s.active(anyTask)
	loss := func(t *task) time.Duration {
		switch {
		case t.node == nil:
			return 0
		case t.racer:
			return 2*(now-t.started) + 1
		}
		return now - t.started
	}
	slices.SortStableFunc(tasks, func(a, b *task) int { return cmp.Compare(loss(b), loss(a)) })
	for _, t := range tasks[slots:] {
		s.stop(t)
	}
}

// makeWay frees a slot for neighbourhoods that have long had none. It costs the youngest leaf its work, so it happens
// only where the proof is far off and a racer carries it meanwhile. That leaf is split next.
func (s *Search) makeWay(now time.Duration, mix mix) {
	leaves := s.active(func(t *task) bool { return !t.racer && t.ticket.Type == wire.Solve && s.opaque(t.node) })
	if mix.racers == 0 || mix.neighbourhoods == 0 || mix.proofInReach ||
		len(leaves) == 0 || s.busy.neighbourhoods > 0 || s.busy.all < mix.slots {
		return
	}
	if youngest := leaves[len(leaves)-1]; now-youngest.started >= trial/2 {
		youngest.node.Overtime++
		s.stop(youngest)
	}
}

// startRepair gives the user's refused start its one task.
func (s *Search) startRepair(now time.Duration) bool {
	plan := &s.config.Plan
	repairing := func(t *task) bool { return t.node == nil && t.ticket.Name == plan.Repair }
	if s.config.Hint == nil || plan.Repair == "" || s.HintTried || len(s.active(repairing)) > 0 {
		return false
	}
	s.start(now, nil, &wire.Task{
		Ticket: wire.Ticket{Type: wire.Neighbourhood, Name: plan.Repair},
		Budget: 10 * plan.Effort, Solutions: []wire.Solution{{Objective: inf, Data: s.config.Hint}},
	})
	return true
}

// neighbourhoodDue reports whether neighbourhoods have less than their share. They get the whole slots of it outright,
// and the fraction by turns.
func (s *Search) neighbourhoodDue(mix mix) bool {
	running := float64(s.busy.neighbourhoods)
	return running+1 <= mix.neighbourhoods || running < mix.neighbourhoods && s.credit >= 0
}

func (s *Search) startNeighbourhood(now time.Duration) bool {
	// Each further round of tasks that finds nothing looks harder, and more often somewhere else.
	const round = 24
	rounds := float64(s.bandit.Fruitless) / round
	effort := s.config.Plan.Effort
	effort = min(time.Duration(float64(effort)*(1+rounds)), max(effort, now/10))
	a := s.bandit.choose(s.random, len(s.elite), effort, s.active(isNeighbourhood))
	if a == nil {
		return false
	}
	elsewhere := s.random.Float64() < min(0.5, rounds/4)
	s.start(now, nil, &wire.Task{
		Ticket: wire.Ticket{Type: wire.Neighbourhood, Name: a.Name},
		Budget: effort * time.Duration(1+a.spec.Extra), Size: a.size(), Solutions: s.elite.draw(s.random, a.spec.Needs, elsewhere),
	})
	return true
}
