package search

import (
	"cmp"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

// task is what the search remembers of a task that has been given out.
type task struct {
	ticket wire.Ticket
	// node is nil for a neighbourhood. It may have left the tree since.
	node            *node
	started, budget time.Duration
	attempt, rule   int
	stopping        bool
	// racer says that the task is an undivided solve under one of Plan.Racers.
	racer bool
	// progress is the last that a subtree task reported.
	progress wire.Progress
	// centre is the objective that the task set out to beat, and found the best that it has reported.
	centre, found float64
}

// census counts the tasks that have not been told to stop.
type census struct{ all, racers, neighbourhoods int }

func (c *census) add(t *task, count int) {
	c.all += count
	if isRacer(t) {
		c.racers += count
	} else if isNeighbourhood(t) {
		c.neighbourhoods += count
	}
}

// start completes a task and gives it out.
func (s *Search) start(now time.Duration, n *node, order *wire.Task) {
	order.Ticket.Job, order.Ticket.ID, order.Ticket.Trust = s.config.Job, s.NextTask, uint32(s.Alarms)
	order.Ticket.Issued, order.Slots = now, s.slots
	s.NextTask++
	order.Seed, order.Gap, order.Incumbent, order.Bound = s.random.Uint64(), s.config.Gap, s.elite.best(), s.tree.root.bound
	if n != nil {
		order.Ticket.Node, order.Node, order.Bound, order.Attempt = n.id, n.Data, n.inherited(), n.Failures+2*s.Alarms
		order.Errand, order.Answers = n.Errand, n.Answers
		if order.Yields = n.Yields; order.Ticket.Type == wire.Solve {
			order.Settled = len(s.elite) > 0 && s.Unrewarded+s.busy.racers >= 2
			s.Unrewarded++
		}
		if n == s.tree.root && len(s.elite) > 0 {
			order.Solutions = []wire.Solution{s.elite[0]}
		}
	}
	// A solver that was only slow gets more rope each time.
	order.Silence = s.config.Plan.Silence << min(order.Attempt, maxAttempts)

	t := s.track(order.Ticket, n, now)
	t.budget, t.rule = order.Budget, order.Rule
	if n == nil && len(order.Solutions) > 0 {
		t.centre = order.Solutions[0].Objective
	}
	record := s.strategy(order.Ticket)
	if plan := &s.config.Plan; plan.Opaque && t.racer && order.Ticket.Name == plan.Racers[0] && record.Tasks == 0 {
		// The first solve begins as the run that the solver would make alone with this seed, so its luck is no worse.
		order.Seed = s.config.Seed
	}
	record.Tasks++
	s.pending.Start = append(s.pending.Start, order)
}

func (s *Search) track(ticket wire.Ticket, n *node, started time.Duration) *task {
	t := &task{ticket: ticket, node: n, started: started, progress: wire.Progress{Bound: -inf}, centre: s.elite.best(), found: inf}
	if n != nil {
		t.attempt = n.Failures
		t.racer = n == s.tree.root && ticket.Type == wire.Solve && slices.Contains(s.config.Plan.Racers, ticket.Name)
		n.active++
		s.tree.file(n)
	}
	s.busy.add(t, 1)
	at, _ := s.find(ticket.ID)
	s.tasks = slices.Insert(s.tasks, at, t)
	return t
}

// find returns the task with the given id, or nil and the index where it would stand.
func (s *Search) find(id uint64) (int, *task) {
	at, found := slices.BinarySearchFunc(s.tasks, id, func(t *task, id uint64) int { return cmp.Compare(t.ticket.ID, id) })
	if !found {
		return at, nil
	}
	return at, s.tasks[at]
}

// stop tells a task to end. Its slot counts as free at once, so that the next task is waiting when it does.
func (s *Search) stop(t *task) {
	if !t.stopping {
		s.release(t)
		s.pending.Stop = append(s.pending.Stop, t.ticket.ID)
	}
}

// release takes a task off its node, which goes back to the frontier unless it has been closed or divided.
func (s *Search) release(t *task) {
	if t.stopping {
		return
	}
	t.stopping = true
	s.busy.add(t, -1)
	if t.node != nil {
		t.node.active--
		s.tree.file(t.node)
	}
}

// forget ends the record of a task and books its time.
func (s *Search) forget(t *task, elapsed time.Duration) {
	s.release(t)
	at, _ := s.find(t.ticket.ID)
	s.tasks = slices.Delete(s.tasks, at, at+1)
	s.strategy(t.ticket).Time += elapsed
}

// Lose gives up on a task that no worker claims. That is not held against its node. A late report from it still counts.
func (s *Search) Lose(id uint64) {
	if _, t := s.find(id); t != nil {
		elapsed := max(0, s.stepped-t.started)
		s.stop(t)
		s.forget(t, elapsed)
		if t.node != nil {
			s.Wasted += elapsed
		}
	}
}

// Adopt takes on a running task that the search has no record of, and reports whether the task should go on.
func (s *Search) Adopt(now time.Duration, running wire.Running) bool {
	ticket := running.Ticket
	if _, t := s.find(ticket.ID); t != nil {
		return !t.stopping
	}
	if s.Verdict != Undecided {
		return false
	}
	var n *node
	if ticket.Type != wire.Neighbourhood {
		n = s.tree.nodes[ticket.Node]
		if n == nil || n.closed || int(ticket.Trust) != s.Alarms {
			return false
		}
		// Of two tasks that do the same, the one that has come further stays.
		for _, twin := range s.tasks {
			if twin.node == n && !twin.stopping && twin.ticket.Type == ticket.Type && twin.ticket.Name == ticket.Name {
				if now-twin.started >= running.Elapsed {
					return false
				}
				s.stop(twin)
			}
		}
	}
	s.NextTask = max(s.NextTask, ticket.ID+1)
	s.track(ticket, n, now-running.Elapsed)
	return true
}

// active lists the tasks that have not been told to stop and that match, oldest first.
func (s *Search) active(match func(*task) bool) []*task {
	var list []*task
	for _, t := range s.tasks {
		if !t.stopping && match(t) {
			list = append(list, t)
		}
	}
	return list
}

func anyTask(*task) bool           { return true }
func isRacer(t *task) bool         { return t.racer }
func isNeighbourhood(t *task) bool { return t.node == nil }

// beingSolved reports whether a task that is running on the node or above it could still close it.
func (s *Search) beingSolved(n *node) bool {
	for ; n != nil; n = n.parent {
		if n.active > 0 {
			return true
		}
	}
	return false
}
