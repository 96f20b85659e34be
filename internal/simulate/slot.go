package simulate

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
	"github.com/coppice-solver/coppice/worker/slot"
)

const never = time.Duration(math.MaxInt64)

// virtualSlot is a slot process with a clock of its own.
type virtualSlot struct {
	cluster *cluster
	process *slot.Process
	// clock is how far the slot has come in virtual time, and busy how much of that it spent on tasks.
	clock, busy time.Duration

	// task is nil while the slot is free. The slot's clock is its processor time plus offset while it has one.
	task          *wire.Task
	began, offset time.Duration
	stopAt        time.Duration
	// seen counts the entries of the board that the task has been told of.
	seen       int
	incumbents chan wire.Solution
	asked      chan struct{}
	stop       context.CancelFunc
	// ended is nil until the task's first turn, and closes after its result is in the outbox.
	ended chan struct{}

	mu     sync.Mutex
	outbox []sent[*wire.Report]
}

func (s *virtualSlot) take(task sent[*wire.Task]) {
	s.task, s.ended, s.stopAt, s.seen = task.message, nil, never, 0
	s.clock = max(s.clock, task.at)
	s.began, s.offset = s.clock, s.clock-s.process.Used()
	s.incumbents = make(chan wire.Solution, 1)
	s.asked = make(chan struct{}, 1)
}

func (s *virtualSlot) read() time.Duration { return s.process.Used() + s.offset }

// turn runs the slot's task until it ends or the slot's clock reaches the given time.
func (s *virtualSlot) turn(end time.Duration) {
	s.hear()
	if at, asked := s.cluster.asked[s.task.Ticket.ID]; asked && at <= s.clock && len(s.asked) == 0 {
		s.asked <- struct{}{}
	}
	s.process.Resume()
	if s.ended == nil {
		s.launch()
	}
	for before := s.clock; s.clock < end && s.task != nil; before = s.clock {
		if s.clock >= s.stopAt {
			s.stop()
			s.stopAt = never
		}
		select {
		case <-s.ended:
			s.task = nil
		case <-time.After(max(min(end, s.stopAt)-s.clock, time.Millisecond)):
		}
		s.clock = max(s.clock, s.read())
		s.busy += s.clock - before
	}
	s.process.Suspend()
}

// hear passes on the best incumbent that has reached the slot.
func (s *virtualSlot) hear() {
	board, before := s.cluster.board, s.seen
	for s.seen < len(board) && board[s.seen].at <= s.clock {
		s.seen++
	}
	if s.seen > before {
		select {
		case <-s.incumbents:
		default:
		}
		s.incumbents <- board[s.seen-1].message
	}
}

func (s *virtualSlot) launch() {
	ctx, stop := context.WithCancel(context.Background())
	task, ended := s.task, make(chan struct{})
	s.stop, s.ended = stop, ended
	send := func(report wire.Report) {
		report.Ticket = task.Ticket
		s.mu.Lock()
		defer s.mu.Unlock()
		s.outbox = append(s.outbox, sent[*wire.Report]{s.read() + s.cluster.config.Latency, &report})
	}
	link := slot.Link{
		Instance:   func(context.Context, string) ([]byte, error) { return s.cluster.instance, nil },
		Pool:       s.cluster.blob,
		Artefact:   s.cluster.blob,
		Asked:      s.asked,
		Incumbents: s.incumbents,
		Solution:   func(solution wire.Solution, _ time.Duration) { send(wire.Report{Solution: &solution}) },
		Progress:   func(progress wire.Progress, _ time.Duration) { send(wire.Report{Progress: &progress}) },
	}
	go func() {
		defer close(ended)
		defer stop()
		result := s.process.Run(ctx, task, link)
		result.Elapsed = max(s.read()-s.began, 0)
		if hash, content := result.Outcome.Proof.DetachArtefact(); hash != "" {
			s.cluster.blobs.Store(hash, content)
		}
		send(wire.Report{Result: &result})
	}()
}

// collect takes the reports that the slot has sent.
func (s *virtualSlot) collect() []sent[*wire.Report] {
	s.mu.Lock()
	defer s.mu.Unlock()
	reports := s.outbox
	s.outbox = nil
	return reports
}

func (s *virtualSlot) close() {
	s.process.Close()
	if s.ended != nil {
		<-s.ended
	}
}
