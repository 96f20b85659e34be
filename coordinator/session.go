package coordinator

import (
	"context"
	"sync"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/queue"
)

const (
	// stepEvery is how often a search is stepped when nothing happens, and how often users see it change.
	stepEvery = 50 * time.Millisecond
	// batchSize is the most reports that are applied between two steps.
	batchSize = 256
)

// session is a loaded job. Its runner owns it; only the fields above search are used by its helper goroutines too.
type session struct {
	*runner
	terms   terms
	problem jobs.Instance
	// ctx ends the helpers.
	ctx     context.Context
	cancel  context.CancelFunc
	helpers sync.WaitGroup
	reports *queue.Log
	// entries carries the log, with its solutions checked.
	entries chan queue.Entry
	garbage garbage
	posts   posts

	search *search.Search
	hint   []byte
	tick   *time.Ticker
	// cursor is the sequence number of the last entry applied.
	cursor   uint64
	timeline []span
	// shown is the status that users last got, at shownAt.
	shown   search.Status
	shownAt time.Time
	// busyAt is when the job last had a slot or a task.
	busyAt time.Time
	// artefacts holds the hashes of those that the store has for the job, whether or not the tree has taken them.
	artefacts map[string]bool
	// lost holds the tasks given up on since the last step.
	lost         map[uint64]bool
	steadyDemand steadyDemand
	pool         pool
	saver        saver
}

// openSession restores a job from its checkpoint and its log.
func openSession(r *runner) (*session, error) {
	l, rec := r.l, r.record()
	instance, err := r.instance()
	if err != nil {
		return nil, err
	}
	state, err := r.stored()
	if err != nil {
		return nil, err
	}
	s := &session{
		runner: r, terms: rec.Terms, problem: instance, entries: make(chan queue.Entry, batchSize),
		hint: state.Hint, cursor: rec.LogSeq, timeline: state.Timeline, busyAt: time.Now(), lost: map[uint64]bool{},
		artefacts: map[string]bool{}, saver: saver{due: time.Now().Add(l.cfg.Timings.Checkpoint)},
	}
	config := search.Config{
		Job: r.j.id, Plan: instance.Plan(rec.Terms.Options), Gap: rec.Terms.Gap, Seed: rec.Terms.Seed, TimeLimit: rec.Terms.limit(),
		FirstTask: firstTask(l.term.Number()), MaxFrontier: l.cfg.MaxFrontier, Durable: l.cfg.Queue.Durable(), Hint: state.Hint,
		Confirm: rec.Terms.Confirm,
	}
	if state.Search == nil {
		s.search = search.Begin(config, search.Start{Solution: state.Solution, Hint: state.Hint}, rec.Clock)
	} else if s.search, err = search.Restore(config, state.Search); err != nil {
		return nil, err
	}
	for _, hash := range s.search.Artefacts() {
		s.artefacts[hash] = true
	}
	if s.reports, err = l.term.OpenLog(r.j.id, rec.LogSeq); err != nil {
		return nil, err
	}

	s.ctx, s.cancel = context.WithCancel(l.ctx)
	s.tick = time.NewTicker(stepEvery)
	s.posts.changed = make(chan struct{}, 1)
	s.helpers.Go(s.read)
	if err := s.catchUp(); err != nil {
		s.close()
		return nil, err
	}
	l.mu.Lock()
	r.j.instance = instance
	l.mu.Unlock()
	s.show()
	s.helpers.Go(s.tendBoard)
	return s, nil
}

func (s *session) close() {
	_ = s.awaitSave()
	s.cancel()
	s.helpers.Wait()
	s.tick.Stop()
	s.reports.Close()
}

// turn steps the search and waits for the next event. It returns false once the session is no longer needed.
func (s *session) turn() bool {
	if s.record().State.Ended() {
		if s.release() {
			return false
		}
	} else {
		s.step()
		if s.search.Status().Verdict != search.Undecided {
			if s.conclude() {
				return true
			}
		} else if s.tend() {
			return false
		}
	}
	select {
	case <-s.ctx.Done():
	case <-s.l.stopping:
	case <-s.wake:
	case <-s.tick.C:
		s.show()
	case entry := <-s.entries:
		s.apply(entry)
		for range min(len(s.entries), batchSize) {
			s.apply(<-s.entries)
		}
	}
	return true
}

// tend saves the job when that is due, and reports whether it is saved and has been idle for long enough to unload.
// Even a paused job waits a while, as the results of tasks that were stopped or lost still bring bounds and solutions.
func (s *session) tend() (idle bool) {
	s.l.mu.Lock()
	if s.j.due > 0 || len(s.j.tasks) > 0 {
		s.busyAt = time.Now()
	}
	s.l.mu.Unlock()
	if s.saveIfDue() || time.Since(s.busyAt) < s.l.cfg.Timings.Lost {
		return false
	}
	s.dropAllGarbage()
	return true
}

// conclude ends a job that has a verdict, and reports whether its state has changed.
// The reports that are already in the log come first: they may hold a better solution, or refute the proof.
func (s *session) conclude() bool {
	s.setConcluding(true)
	if s.saver.failed && time.Now().Before(s.saver.due) || s.catchUp() != nil {
		return false
	}
	s.step()
	verdict := s.search.Status().Verdict
	if verdict == search.Undecided {
		s.setConcluding(false)
		return true
	}
	return s.save(client.Status(verdict)) == nil
}

// setConcluding stops the job's clock and frees its slots, or undoes that.
func (s *session) setConcluding(concluding bool) {
	s.l.mu.Lock()
	defer s.l.mu.Unlock()
	if s.j.concluding != concluding {
		s.j.concluding = concluding
		s.l.reshare()
	}
}

// change stores a new state for the job, with all that has been reported so far.
func (s *session) change(state client.Status) error {
	if err := s.catchUp(); err != nil {
		return err
	}
	return s.save(state)
}

// leave saves the job for a successor, who adopts its tasks.
func (s *session) leave() {
	// What the workers handed back as they left goes into the checkpoint. Without an answer it stays in the log.
	_ = s.catchUp()
	_ = s.awaitSave()
	if state := s.record().State; !state.Ended() && s.unsavedWork() {
		_ = s.save(state) // The log has it all.
	}
}

// show passes the search's state on to users and to the board.
func (s *session) show() {
	status := s.search.Status()
	if status == s.shown && time.Since(s.shownAt) < time.Second {
		return
	}
	summary := summaryOf(status, s.search.History())
	incumbent, _ := s.search.Incumbent()
	s.l.mu.Lock()
	if !s.j.over() {
		s.j.summary = summary
		s.j.notify()
	}
	s.l.mu.Unlock()
	s.posts.set(incumbent, status.Bound)
	s.shown, s.shownAt = status, time.Now()
}

func (s *session) now() time.Duration {
	s.l.mu.Lock()
	defer s.l.mu.Unlock()
	return s.j.clock()
}
