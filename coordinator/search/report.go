package search

import (
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

// Apply takes in a report whose solution, if it has one, the checker has accepted.
//
// A report may come twice, late, or from a task that the search never knew. That is safe because it has two parts.
// What it says about solutions and nodes is a fact, which no repetition changes; see proof.go and solution.go. What it
// says about the task is booked only while the task is on record, and its result ends that record; see task.go.
func (s *Search) Apply(now time.Duration, report *wire.Report) {
	ticket := report.Ticket
	_, t := s.find(ticket.ID)
	switch {
	case report.Solution != nil:
		if t != nil {
			t.Found = min(t.Found, report.Solution.Objective)
		}
		if s.offer(now, ticket.Name, *report.Solution) {
			s.strategy(ticket).Improvements++
		}
	case report.Progress != nil:
		s.noteProgress(ticket, *report.Progress)
		if t != nil {
			s.advance(t, *report.Progress)
		}
	case report.Result != nil:
		effect := s.noteResult(ticket, report.Result)
		s.tree.Tidy()
		if ticket.Name == s.config.Plan.Opening && report.Result.End != wire.Stopped {
			s.Opened = true
		}
		if s.trusts(ticket) && report.Result.End != wire.Failed {
			s.pool.add(report.Result.Outcome.Pool)
		}
		s.pool.dropUnnamed(s.tree.Names)
		if t != nil {
			s.conclude(t, report.Result, effect)
		}
	}
}
