package coordinator

import (
	"maps"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/shared/wire"
)

// step tells the search of its tasks and its share, and carries out what it decides.
func (s *session) step() {
	now, share, settled := s.collect()
	if !settled {
		// A step without slots would stop the tasks that are being adopted.
		return
	}
	commands := s.search.Step(now, share)
	for _, alarm := range commands.Alarms {
		s.l.counters.alarms.Inc()
		s.log.Error("withdrew a proof", "reason", alarm)
	}
	// The search wants a lost task stopped. But if it turns up again it may have come a long way, and is worth adopting.
	stops := slices.DeleteFunc(commands.Stop, func(id uint64) bool {
		defer delete(s.lost, id)
		return s.lost[id]
	})
	clear(s.lost)
	s.saver.dirty = s.saver.dirty || len(commands.Start) > 0
	s.steadyDemand.update(now, share, s.search)

	l, j := s.l, s.j
	l.mu.Lock()
	refs := j.stop(stops)
	for _, order := range commands.Start {
		j.tasks[order.Ticket.ID] = &task{ticket: order.Ticket, heard: l.listened, start: now}
	}
	asked := j.askBack(commands.AskBack)
	s.demand()
	l.mu.Unlock()

	l.term.Stop(refs)
	l.term.AskBack(asked)
	s.refreshPool()
	for _, order := range commands.Start {
		s.send(order)
	}
}

// collect passes on the tasks that were lost or found, until it has a share that takes them all into account.
func (s *session) collect() (now time.Duration, share int, settled bool) {
	l, j := s.l, s.j
	if s.steadyDemand.want == 0 {
		s.steadyDemand.update(0, 0, s.search)
	}
	for {
		var found []wire.Running
		l.mu.Lock()
		s.demand()
		now, share, settled = j.clock(), j.share, l.settled()
		for _, t := range j.found {
			// Its result may have come in since the heartbeat.
			if j.tasks[t.ticket.ID] == t {
				found = append(found, wire.Running{Ticket: t.ticket, Slot: t.slot, Elapsed: now - t.start})
			}
		}
		lost := j.lost
		j.lost, j.found = nil, nil
		l.mu.Unlock()
		if len(lost)+len(found) == 0 {
			return now, share, settled
		}

		for _, t := range lost {
			s.search.Lose(t.ticket.ID)
			// Losing a task that was already stopping adds no order to stop it.
			s.lost[t.ticket.ID] = !t.stopping
			if t.worker != "" && !t.leaving {
				s.note(t.span(now, outcomeLost))
			}
		}
		var refused []uint64
		for _, running := range found {
			if s.search.Adopt(now, running) {
				s.log.Debug("adopted a task", "task", running.Ticket.ID, "elapsed", running.Elapsed)
				s.steadyDemand = steadyDemand{want: max(s.steadyDemand.want, s.search.Wanted())}
			} else {
				refused = append(refused, running.Ticket.ID)
			}
		}
		l.mu.Lock()
		refs := j.stop(refused)
		l.mu.Unlock()
		l.term.Stop(refs)
	}
}

// demand passes on a change in what the job wants. The caller holds l.mu.
func (s *session) demand() {
	before := s.j.want
	// While a job gets less than it asks for, asking for more changes nobody's due.
	s.j.want = s.steadyDemand.want
	if s.j.want != before && min(s.j.want, before) <= s.j.due {
		s.l.reshare()
	}
}

// send queues a task without waiting. If that fails, no heartbeat names the task, and it is lost like any other.
func (s *session) send(order *wire.Task) {
	order.Term, order.Kind, order.Instance = s.l.term.Number(), s.terms.Kind, s.terms.Instance
	order.Options = s.terms.Options
	s.pool.chain.Attach(order)
	s.l.counters.tasks.WithLabelValues(order.Ticket.Type.String()).Inc()
	s.helpers.Go(func() {
		overflow, err := s.l.term.Send(s.ctx, order)
		s.garbage.add(overflow, s.unwantedAfter())
		if err != nil && s.ctx.Err() == nil {
			s.log.Debug("cannot queue a task", "task", order.Ticket.ID, "error", err)
		}
	})
}

// release stops the tasks of a job that has ended, and reports whether they have all left their slots.
func (s *session) release() bool {
	s.l.mu.Lock()
	refs := s.j.stop(slices.Collect(maps.Keys(s.j.tasks)))
	left := len(s.j.tasks)
	s.l.mu.Unlock()
	s.l.term.Stop(refs)
	return left == 0
}

// steadyDemand steadies a search's demand.
//
// A search that cannot fill its share asks for less. Given just that much, it fills it and asks for more again, and each
// such round would cost another job a running task. So a demand that has fallen rises only after news, or a long wait.
type steadyDemand struct {
	want int
	// satisfied says that the search left slots unused when its state was news. It may try again at retry, by its clock.
	satisfied bool
	news      news
	retry     time.Duration
}

// news is the part of a search's status that can give it more to do.
type news struct {
	objective float64
	open      int
}

func (a *steadyDemand) update(now time.Duration, share int, s *search.Search) {
	status, want := s.Status(), max(s.Wanted(), 1)
	latest := news{objective: status.Objective, open: status.Open}
	switch {
	case share > 0 && want < share:
		*a = steadyDemand{want: want, satisfied: true, news: latest, retry: now + max(time.Second, now/4)}
	case !a.satisfied || want < a.want || latest != a.news || now >= a.retry:
		*a = steadyDemand{want: want}
	}
}
