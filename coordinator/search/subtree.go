package search

import (
	"slices"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	// maxParts keeps one split short: its children can be split side by side.
	maxParts = 16
	// splitAfter is the number of failures at which a node is split, as its parts may not fail.
	splitAfter = 2
	// settling is how long a leaf runs before it is split for idle slots, as many end sooner than a split would.
	settling = 300 * time.Millisecond
	// branching is the number of nodes from which a solve is taken to have a tree worth splitting.
	branching = 30
	// hurried is the budget of a task that should hand back nodes for idle slots.
	hurried = 100 * time.Millisecond
)

// startSubtree puts one slot to work on the tree, if there is anything to do.
func (s *Search) startSubtree(now time.Duration, mix mix) bool {
	setting := s.config.Plan.Leaf
	if setting == "" {
		if len(s.tree.root.children) == 0 {
			return false
		}
		setting = s.config.Plan.Racers[0]
	}
	if len(s.tree.frontier) == 0 {
		return s.config.Plan.Opaque && s.splitRunning(now, mix) || s.raceRule(now, mix)
	}
	n := s.tree.frontier[0]
	if s.opaque(n) && s.splitFirst(n, mix) {
		s.startSplit(now, mix, n)
		return true
	}
	order := &wire.Task{Ticket: wire.Ticket{Type: wire.Solve, Name: setting}}
	s.pace(now, mix, n, order)
	s.start(now, n, order)
	return true
}

func (s *Search) splittable(n *node) bool {
	return s.config.Plan.Leaf != "" && s.opaque(n) && n.leaf() && !n.Atomic && !n.parked && s.tree.open < s.config.MaxFrontier
}

// splitFirst reports whether a waiting leaf should be split instead of solved. Where splits fail, solves get
// every other attempt.
func (s *Search) splitFirst(n *node, mix mix) bool {
	rampingUp := s.tree.open < mix.tree() && n.depth == 1 && s.strategy(wire.Ticket{Type: wire.Solve, Name: s.config.Plan.Leaf}).Tasks == 0
	failing := n.Failures == splitAfter && n.Reason != ""
	return s.splittable(n) && (n == s.tree.root && n.Failures%2 == 0 || n.Overtime > 0 && n.Failures%2 == 0 || failing || rampingUp)
}

// splitRunning splits the leaf that looks hardest, while its solve runs on.
func (s *Search) splitRunning(now time.Duration, mix mix) bool {
	splits := s.active(func(t *task) bool { return t.ticket.Type == wire.Split })
	var hardest *task
	for _, t := range s.active(func(t *task) bool { return t.ticket.Type == wire.Solve }) {
		n := t.node
		if !s.splittable(n) || now-t.started < settling || slices.ContainsFunc(splits, func(u *task) bool { return u.node == n }) {
			continue
		}
		// A solve that has not begun to branch is doing what each of its children would do again.
		if n != s.tree.root && t.progress.Bound > -inf && t.progress.Nodes < branching && now-t.started < time.Minute {
			continue
		}
		if hardest == nil || n.bound < hardest.node.bound {
			hardest = t
		}
	}
	if hardest != nil {
		s.startSplit(now, mix, hardest.node)
	}
	return hardest != nil
}

func (s *Search) startSplit(now time.Duration, mix mix, n *node) {
	parts := 4
	if n == s.tree.root {
		// An opaque solver repeats its work on the root in every leaf, so there are no more than can start at once.
		parts = min(max(mix.tree(), 2), maxParts)
	}
	s.start(now, n, &wire.Task{Ticket: wire.Ticket{Type: wire.Split, Name: s.config.Plan.Leaf}, Parts: parts})
}

// pace sets the budget of a Solve task, and the number of nodes that it should hand back.
func (s *Search) pace(now time.Duration, mix mix, n *node, order *wire.Task) {
	if n.Atomic || s.config.Plan.Leaf == "" || s.tree.open >= s.config.MaxFrontier {
		return
	}
	if !s.opaque(n) {
		// Such a task loses nothing by ending, so its budget only trades overhead against balance.
		order.Parts = max(2, 2*mix.slots-s.tree.open)
		order.Budget = min(max(now/20, time.Second), 20*time.Second)
		if len(s.tree.frontier) <= 1 && mix.slots > 1 {
			order.Budget = hurried
		}
		order.Budget <<= min(n.Overtime, 20)
		return
	}
	order.Parts = 2
	if s.config.Durable {
		order.Budget = min(max(now/4, horizon/10), horizon)
	}
	// Without a racer no leaf makes way for neighbourhoods (see makeWay), so a slot that they share must come free by itself.
	shared := mix.racers == 0 && mix.neighbourhoods > 0 && mix.neighbourhoods < 1 && mix.tree() == 1
	if turn := max(time.Minute, 4*now); shared && (order.Budget == 0 || turn < order.Budget) {
		order.Budget = turn
	}
}
