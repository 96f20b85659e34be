package coordinator

import (
	"cmp"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/client"
)

const (
	// treeLength is the number of nodes that a job's detail shows.
	treeLength = 2000
	// A job spends at most one part in this many of its time on checkpoints, and on pools.
	saveRatio = 20
	// saveRate, in bytes a second, bounds what one job's checkpoints, or its pools, ask of the disks and the network.
	saveRate = 1 << 20
)

// saver is the state of a session's checkpoints.
type saver struct {
	// dirty says that the search has changed since its last snapshot, and failed that the last save did.
	dirty, failed bool
	due           time.Time
	// running is set while a save is under way, and yields its outcome.
	running chan saved
}

type saved struct {
	err  error
	next time.Time
}

// nextAfter is when to store something again that was begun at a time and had a size.
func nextAfter(began time.Time, size int, least time.Duration) time.Time {
	// A write that sat out an outage says nothing about its cost.
	took := min(time.Since(began), time.Second+time.Duration(size)*time.Second/(saveRatio*saveRate))
	return time.Now().Add(max(least, saveRatio*took, time.Duration(size)*time.Second/saveRate))
}

func (s *session) unsavedWork() bool { return s.saver.dirty || s.now() != s.record().Clock }

// saveIfDue starts a checkpoint if it is time for one, and reports whether any work is not yet in a stored checkpoint.
func (s *session) saveIfDue() (unsaved bool) {
	if len(s.saver.running) > 0 {
		_ = s.awaitSave()
	}
	if s.saver.running != nil {
		return true
	}
	unsaved = s.unsavedWork()
	if unsaved && !time.Now().Before(s.saver.due) {
		s.startSave(s.record().State)
	}
	return unsaved
}

// save stores a checkpoint with the given state, and waits for it.
func (s *session) save(state client.Status) error {
	_ = s.awaitSave()
	s.startSave(state)
	return s.awaitSave()
}

// awaitSave waits for the save that is under way, if any.
func (s *session) awaitSave() error {
	if s.saver.running == nil {
		return nil
	}
	outcome := <-s.saver.running
	if outcome.err != nil && !s.saver.failed && s.ctx.Err() == nil {
		s.log.Error("cannot save the job", "error", outcome.err)
	}
	failed := outcome.err != nil
	s.saver = saver{dirty: s.saver.dirty || failed, failed: failed, due: outcome.next}
	s.l.mu.Lock()
	s.j.unsaved = outcome.err
	s.l.mu.Unlock()
	return outcome.err
}

// startSave takes a checkpoint now and stores it while the search goes on.
func (s *session) startSave(state client.Status) {
	began := time.Now()
	s.show()
	s.l.mu.Lock()
	rec := s.j.rec
	rec.State, rec.Started, rec.Clock, rec.LogSeq = state, s.j.started, s.j.clock(), s.cursor
	s.l.mu.Unlock()
	rec.Summary = summaryOf(s.search.Status(), s.search.History())

	var err error
	content := s.describe(outcomeStopped)
	if state.Ended() {
		rec.Finished = time.Now().UTC()
	} else {
		content.Search, err = s.search.Snapshot()
		// A running task gets its entry when it ends.
		content.Hint, content.Timeline = s.hint, slices.Clone(s.timeline)
	}
	s.retireArtefacts()
	// Every report whose overflow is among the garbage by now is in this checkpoint.
	garbage, done := s.garbage.take(began), make(chan saved, 1)
	s.saver.dirty, s.saver.running = false, done
	s.helpers.Go(func() {
		if err == nil {
			err = s.store(rec, &content, garbage)
		}
		done <- saved{err: err, next: nextAfter(began, len(content.Search), s.l.cfg.Timings.Checkpoint)}
	})
}

// store makes a checkpoint durable, and only then removes what it replaces.
func (s *session) store(rec record, content *checkpoint, garbage []string) error {
	garbage = append(garbage, rec.Checkpoint)
	hash, err := s.commit(rec, content)
	switch {
	case err != nil:
		garbage = append(garbage, hash)
	case rec.State.Ended():
		// It all goes at once when the last task has left.
		return nil
	case s.l.term.TrimLog(s.ctx, s.j.id, rec.LogSeq) == nil:
		garbage = s.drop(garbage, hash)
	}
	for _, hash := range garbage {
		s.garbage.add(hash, time.Time{})
	}
	return err
}

// describe returns a checkpoint with the job's solution and detail. Tasks that are on a slot get the given outcome.
func (s *session) describe(unfinished string) checkpoint {
	content := checkpoint{Strategies: s.search.Strategies(), Timeline: slices.Clone(s.timeline)}
	if best, found := s.search.Incumbent(); found {
		content.Solution = &best
	}
	for _, n := range s.search.Tree(treeLength) {
		content.Tree = append(content.Tree, treeNode(n))
	}
	s.l.mu.Lock()
	now := s.j.clock()
	for _, t := range s.j.tasks {
		if t.worker != "" {
			content.Timeline = append(content.Timeline, t.span(now, unfinished))
		}
	}
	s.l.mu.Unlock()
	slices.SortFunc(content.Timeline[len(s.timeline):], func(a, b span) int { return cmp.Compare(a.Start, b.Start) })
	return content
}
