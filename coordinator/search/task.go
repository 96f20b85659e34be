package search

import (
	"cmp"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/coordinator/search/policy"
	"github.com/coppice-solver/coppice/coordinator/search/tree"
	"github.com/coppice-solver/coppice/shared/wire"
)

// task is what the search remembers of a task that has been given out.
type task struct {
	policy.Task
	ticket  wire.Ticket
	attempt int
	// stopping says that the task has been told to stop. finishing says that this was because its progress has reached
	// the cutoff, so that its result will close its node.
	stopping, finishing bool
	// occupies says that the tree counts the task on its node.
	occupies bool
	// adopted says that another search gave the task out, so its budget is not known.
	adopted bool
}

func (s *Search) track(ticket wire.Ticket, n *tree.Node, started time.Duration) *task {
	t := &task{ticket: ticket, Task: policy.Task{
		ID: ticket.ID, Name: ticket.Name, Node: n, Started: started,
		Progress: wire.Progress{Bound: -inf}, Centre: s.elite.best(), Found: inf,
	}}
	if n != nil {
		_, racer := s.config.Plan.Racer(ticket.Name)
		t.Racer = racer && n == s.view.Root()
		t.attempt = n.Failures()
		// Beside a racer the root still waits for the tree search.
		t.occupies = !s.besideTree(ticket.Name) && !s.ownSetting(ticket.Name)
	}
	if t.occupies {
		s.tree.Occupy(n)
	}
	s.busy++
	at, _ := s.find(ticket.ID)
	s.tasks = slices.Insert(s.tasks, at, t)
	return t
}

// ownSetting reports whether the search gives out the tasks under a name itself. The policy does not hear of them.
func (s *Search) ownSetting(name string) bool {
	return name != "" && (name == s.config.Plan.Opening || name == s.config.Plan.Confirmation.Name)
}

// find returns the task with the given id, or nil and the index where it would stand.
func (s *Search) find(id uint64) (int, *task) {
	at, found := slices.BinarySearchFunc(s.tasks, id, func(t *task, id uint64) int { return cmp.Compare(t.ID, id) })
	if !found {
		return at, nil
	}
	return at, s.tasks[at]
}

// stop tells a task to end. Its slot counts as free at once, so that the next task is waiting when it does.
func (s *Search) stop(t *task) {
	if !t.stopping {
		s.signalStop(t)
		s.vacate(t)
	}
}

// finish is stop for a task that keeps its node until its result comes.
func (s *Search) finish(t *task) {
	s.signalStop(t)
	t.finishing = true
}

func (s *Search) signalStop(t *task) {
	t.stopping = true
	s.busy--
	s.pending.Stop = append(s.pending.Stop, t.ID)
}

// vacate takes a task off its node, which goes back to the frontier unless it has been closed or divided.
func (s *Search) vacate(t *task) {
	if t.occupies {
		s.tree.Vacate(t.Node)
	}
	t.occupies, t.finishing = false, false
}

// forget ends the record of a task and books its time.
func (s *Search) forget(t *task, elapsed time.Duration) {
	if !t.stopping {
		s.busy--
	}
	s.vacate(t)
	at, _ := s.find(t.ID)
	s.tasks = slices.Delete(s.tasks, at, at+1)
	s.strategy(t.ticket).Time += elapsed
}

func (s *Search) advance(t *task, progress wire.Progress) {
	if progress.Nodes > t.Progress.Nodes {
		s.Nodes += progress.Nodes - t.Progress.Nodes
		t.Progress.Nodes = progress.Nodes
	}
	if progress.Bound > t.Progress.Bound {
		t.Progress.Bound = progress.Bound
	}
}

// conclude books the end of a task.
func (s *Search) conclude(t *task, result *wire.Result, effect effect) {
	wanted := !t.stopping || t.finishing
	s.forget(t, result.Elapsed)
	if result.End == wire.Failed {
		s.Failures++
	}
	if t.Node == nil || s.trusts(t.ticket) && !s.ownSetting(t.Name) {
		s.policy.Learn(policy.Ended{
			Task: t.Task, End: result.End, Elapsed: result.Elapsed, Exhausted: result.Outcome.Exhausted,
			Children: effect.children, Tree: s.view, Incumbent: s.elite.best(),
		})
	}
	if t.Node == nil {
		return
	}
	s.advance(t, wire.Progress{Bound: -inf, Nodes: result.Outcome.Nodes})
	if effect.useful {
		return
	}
	s.Wasted += result.Elapsed
	switch {
	case !wanted || result.End == wire.Stopped || t.Name == s.config.Plan.Opening || s.besideTree(t.Name):
	case s.onSecondRoute(t.ticket):
		if s.trusts(t.ticket) {
			s.Second.Failures++
		}
	case s.view.Holds(t.Node):
		s.escalate(t, result)
	}
}

// escalate is for a task that ended by itself and left its node as it was. Something must change, or the next one will
// do the same.
func (s *Search) escalate(t *task, result *wire.Result) {
	switch proof := result.Outcome.Proof; {
	case result.End == wire.Failed:
		s.tree.Blame(t.Node, t.attempt, result.Reason)
	case proof != nil && proof.Bound >= proof.Cutoff:
		s.tree.Blame(t.Node, t.attempt, "it pruned with a solution that never reached the coordinator")
	case t.Rule > 0:
		// Rule 0 has the same budget, and speaks for the node.
	case t.Budget > 0 || t.adopted || t.Asked || proof != nil && len(proof.Children) > 0:
		s.tree.AddOvertime(t.Node)
	default:
		s.tree.Blame(t.Node, t.attempt, "the solver ended without a proof")
	}
}

// Lose gives up on a task that no worker claims. That is not held against its node. A late report from it still counts.
func (s *Search) Lose(id uint64) {
	_, t := s.find(id)
	if t == nil {
		return
	}
	elapsed := max(0, s.stepped-t.Started)
	s.stop(t)
	s.forget(t, elapsed)
	if t.Node != nil {
		s.Wasted += elapsed
	}
}

// Adopt takes on a running task that the search has no record of, and reports whether the task should go on.
func (s *Search) Adopt(now time.Duration, running wire.Running) bool {
	ticket := running.Ticket
	if _, t := s.find(ticket.ID); t != nil {
		return !t.stopping
	}
	n := s.subject(ticket)
	if s.onSecondRoute(ticket) && s.trusts(ticket) {
		n = s.view.Root()
	}
	if s.Verdict != Undecided || n == nil && ticket.Type != wire.Neighbourhood {
		return false
	}
	// Of two tasks that do the same, the one that has come further stays.
	for _, twin := range s.tasks {
		if n != nil && twin.Node == n && !twin.stopping && twin.Name == ticket.Name {
			if now-twin.Started >= running.Elapsed {
				return false
			}
			s.stop(twin)
		}
	}
	s.NextTask = max(s.NextTask, ticket.ID+1)
	t := s.track(ticket, n, now-running.Elapsed)
	t.adopted = true
	return true
}
