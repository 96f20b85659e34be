package search

import (
	"fmt"
	"math"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

// Apply takes in a report whose solution, if it has one, the checker has accepted.
//
// A report may come twice, late, or from a task that the search never knew. That is safe because it has two parts.
// What it says about solutions and nodes is a fact, which no repetition changes. What it says about the task is booked
// only while the task is on record, and its result ends that record.
func (s *Search) Apply(now time.Duration, report *wire.Report) {
	_, t := s.find(report.Ticket.ID)
	switch {
	case report.Solution != nil:
		if t != nil {
			t.found = min(t.found, report.Solution.Objective)
		}
		if s.offer(now, report.Ticket.Name, *report.Solution) {
			s.strategy(report.Ticket).Improvements++
		}
	case report.Progress != nil:
		if n := s.subject(report.Ticket); n != nil && !n.Errand {
			s.tree.raise(n, report.Progress.Bound)
		}
		if t != nil {
			s.advance(t, *report.Progress)
		}
	case report.Result != nil:
		outcome := &report.Result.Outcome
		s.pool.add(outcome.Pool)
		useful := outcome.Proof != nil && s.prove(report.Ticket, outcome.Proof)
		if t != nil {
			s.conclude(t, report.Result, useful)
		}
	}
}

// Offer takes in a checked solution that comes from no task.
func (s *Search) Offer(now time.Duration, source string, solution wire.Solution) {
	s.offer(now, source, solution)
}

func (s *Search) offer(now time.Duration, source string, solution wire.Solution) (improved bool) {
	if math.IsNaN(solution.Objective) || math.IsInf(solution.Objective, 0) {
		return false
	}
	before := s.elite.best()
	if !s.elite.add(solution) {
		return false
	}
	s.crossExamine(solution)
	if solution.Objective >= before {
		return false
	}
	s.tree.prune(s.cutoff())
	if !better(solution.Objective, before) {
		s.history.amend(solution.Objective)
		return false
	}
	s.Source, s.Unrewarded = source, 0
	s.history.noteSolution(now, solution.Objective, s.bound(), source)
	s.bandit.noteImprovement(now, before, solution.Objective, s.tree.root.bound)
	return true
}

// better reports whether an objective is below another by more than rounding.
func better(objective, than float64) bool { return objective+wire.Resolution(objective) < than }

// crossExamine withdraws a proof that a checked solution contradicts.
func (s *Search) crossExamine(solution wire.Solution) {
	var holds func([]byte) bool
	if contains := s.config.Plan.Contains; contains != nil {
		holds = func(node []byte) bool { return contains(node, solution.Data) }
	}
	// A solution that uses up the checker's tolerances can beat a true bound by about this much.
	slack := 1e-5 + 1e-6*math.Abs(solution.Objective)
	n := s.tree.refuted(solution.Objective+slack, holds)
	if n == nil {
		return
	}
	s.pending.Alarms = append(s.pending.Alarms, fmt.Sprintf(
		"a checked solution is %g better than the bound proven for a node at depth %d; solving that node again with other settings",
		n.bound-solution.Objective, n.depth))
	s.Alarms++
	s.Verdict, s.Retired = Undecided, nil
	s.tree.withdraw(n)
	s.history.withdraw(solution.Objective + slack)
	for _, t := range s.tasks {
		if t.node != nil {
			s.stop(t)
		}
	}
}

// subject returns the open node that a ticket's proofs count for, or nil. A neighbourhood has none.
func (s *Search) subject(ticket wire.Ticket) *node {
	n := s.tree.nodes[ticket.Node]
	if ticket.Type == wire.Neighbourhood || int(ticket.Trust) != s.Alarms || n == nil || n.closed {
		return nil
	}
	return n
}

func (s *Search) advance(t *task, progress wire.Progress) {
	if progress.Nodes > t.progress.Nodes {
		s.Nodes += progress.Nodes - t.progress.Nodes
		t.progress.Nodes = progress.Nodes
	}
	if progress.Bound > t.progress.Bound {
		t.progress.Bound = progress.Bound
	}
}

// prove applies a proof, and reports whether it settled its node: closed it, divided it or found it final.
func (s *Search) prove(ticket wire.Ticket, proof *wire.Proof) bool {
	n := s.subject(ticket)
	if n == nil || math.IsNaN(proof.Cutoff) {
		return false
	}
	if n.Errand {
		return s.tree.answer(n, proof)
	}
	if proof.Unbounded {
		s.Unbounded = true
		return len(s.elite) > 0
	}
	s.tree.raise(n, min(proof.Bound, proof.Cutoff))
	switch {
	case !n.leaf():
		// A node keeps the first children that it gets.
		return n.closed
	case len(proof.Children) > 0 && s.tree.open < s.config.MaxFrontier:
		// A node that is split because its solves fail passes its count on, or failures could go on to any depth.
		// Otherwise they are forgotten, so that unrelated crashes do not add up over a long job.
		failures := 0
		if ticket.Type == wire.Split && n.Failures >= splitAfter && n.Overtime == 0 {
			failures = min(n.Failures, maxAttempts-1)
		}
		if n == s.tree.root {
			s.Work = proof.Work
		}
		s.tree.divide(n, proof.Children, proof.Cutoff, failures)
		return true
	case len(proof.Errands) > 0 && s.tree.open < s.config.MaxFrontier:
		s.tree.delegate(n, proof)
		return true
	case proof.Final:
		n.Final = true
		s.tree.file(n)
		return true
	}
	return false
}

// conclude books the end of a task.
func (s *Search) conclude(t *task, result *wire.Result, useful bool) {
	wanted := !t.stopping
	s.forget(t, result.Elapsed)
	if result.End == wire.Failed {
		s.Failures++
	}
	if t.node == nil {
		if t.ticket.Name == s.config.Plan.Repair && result.End != wire.Stopped {
			s.HintTried = true
		}
		s.bandit.learn(t, result, s.elite.best(), s.tree.root.bound)
		return
	}
	s.advance(t, wire.Progress{Bound: -inf, Nodes: result.Outcome.Nodes})
	if t.racer && result.End == wire.Done && s.config.Plan.Opaque && len(s.tree.root.children) > 0 {
		// It came to its end and the root is still open, as it would be after a second run.
		s.Retired = append(s.Retired, t.ticket.Name)
	}
	if useful {
		return
	}
	s.Wasted += result.Elapsed
	n, proof := t.node, result.Outcome.Proof
	if !wanted || result.End == wire.Stopped || !s.tree.holds(n) {
		return
	}
	// The task ended by itself and left its node as it was. Something must change, or the next one will do the same.
	switch {
	case result.End == wire.Failed:
		s.blame(t, result.Reason)
	case proof != nil && proof.Bound >= proof.Cutoff:
		s.blame(t, "it pruned with a solution that never reached the coordinator")
	case t.ticket.Type == wire.Split:
		n.Atomic = n.leaf() && (proof == nil || len(proof.Children) == 0)
	case t.rule > 0:
		// Rule 0 has the same budget, and speaks for the node.
	case t.budget > 0 || proof != nil && len(proof.Children) > 0:
		n.Overtime++
	default:
		s.blame(t, "the solver ended without a proof")
	}
}

// blame holds a failure against the task's node. Tasks that fail side by side count once, as they ran the same attempt.
func (s *Search) blame(t *task, reason string) {
	t.node.Failures, t.node.Reason = max(t.node.Failures, t.attempt+1), reason
	s.tree.file(t.node)
}
