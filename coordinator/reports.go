package coordinator

import (
	"context"
	"time"

	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/wire"
)

// timelineLength is the number of a job's latest tasks that its detail shows.
const timelineLength = 2000

// read passes the log to the runner. It checks the solutions here, as that takes a while for a large instance.
// An entry that must not count goes on without its report.
func (s *session) read() {
	for {
		entry, err := s.reports.Next(s.ctx)
		if err != nil {
			// Only a closed connection ends the log early, and that ends the term.
			return
		}
		if entry.Err != nil {
			s.log.Warn("dropped a report that cannot be read", "error", entry.Err)
		} else if report := entry.Report; report.Solution != nil {
			if report.Solution.Objective, err = s.problem.Check(report.Solution.Data); err != nil {
				s.log.Warn("dropped a solution that the checker refuses", "task", report.Ticket.ID, "worker", report.Worker, "error", err)
				entry.Report = nil
			}
		}
		select {
		case s.entries <- entry:
		case <-s.ctx.Done():
			return
		}
	}
}

// catchUp applies every report that was stored before the call.
func (s *session) catchUp() error {
	end, err := s.reports.End(s.ctx)
	for err == nil && s.cursor < end {
		select {
		case entry := <-s.entries:
			s.apply(entry)
		case <-s.ctx.Done():
			err = context.Cause(s.ctx)
		}
	}
	return err
}

// apply takes in an entry of the log. The search copes with a report that comes twice or late, and the books here are
// kept for a task's first result only.
func (s *session) apply(entry queue.Entry) {
	s.cursor, s.saver.dirty = entry.Seq, true
	s.garbage.add(entry.Overflow, time.Time{})
	report := entry.Report
	if report == nil {
		return
	}
	l, j, ref := s.l, s.j, report.Ticket.Ref()
	l.mu.Lock()
	j.recoverClock(l.term.Number(), report.Ticket, report.Elapsed)
	j.accountOf(report.Worker)
	now, over := j.clock(), j.over()
	first := report.Result != nil && !l.ended.has(ref)
	if first {
		l.ended.add(ref)
		delete(j.tasks, ref.ID)
		if l.crowded {
			l.reshare()
		}
	} else if t := j.tasks[ref.ID]; t != nil {
		t.worker, t.slot = report.Worker, report.Slot
	}
	l.mu.Unlock()
	if over {
		return
	}
	if result := report.Result; result != nil && result.Outcome.Proof != nil && result.Outcome.Proof.ArtefactHash != "" {
		s.artefacts[result.Outcome.Proof.ArtefactHash] = true
	}
	s.search.Apply(now, report)
	if first {
		s.book(now, report)
	}
}

func (s *session) book(now time.Duration, report *wire.Report) {
	result, outcome := report.Result, outcomeDone
	switch result.End {
	case wire.Stopped:
		outcome = outcomeStopped
	case wire.Failed:
		outcome = outcomeFailed
		s.l.counters.failures.Inc()
		s.log.Warn("a task failed", "task", report.Ticket.ID, "worker", report.Worker, "reason", result.Reason)
	case wire.Done:
	}
	t := task{ticket: report.Ticket, worker: report.Worker, slot: report.Slot, start: now - result.Elapsed}
	s.note(t.span(now, outcome))
}

func (s *session) note(ended span) {
	s.timeline = append(s.timeline, ended)
	s.timeline = s.timeline[max(0, len(s.timeline)-timelineLength):]
}
