// Package worker takes tasks from the queue, runs them in slot processes, and reports what they find.
//
// A worker has nothing to lose. It keeps no file, retries no task and decides nothing about a job, so it may be killed
// at any moment. It goes on solving while NATS, the leader or the board is away, and catches up when they return.
//
// This package and those below it are not offered as a Go API, and may change in any release. Only package client is.
package worker

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/coppice-solver/coppice/shared/board"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/wait"
	"github.com/coppice-solver/coppice/shared/wire"
	"github.com/coppice-solver/coppice/worker/slot"
)

// Config describes a worker. Queue, Board and Command are required, and the caller closes the first two.
type Config struct {
	Queue *queue.Queue
	Board board.Board
	// Slots is the number of tasks that run at once. Zero means DefaultSlots.
	Slots int
	// Command is the program and arguments of a process that calls slot.Serve, and Env adds to its environment.
	Command []string
	Env     []string
	// Kinds, Build and Highs tell the leader what the slots can do.
	Kinds        []string
	Build, Highs string
	// SlotMemory limits each slot's resident set, in bytes. Zero means no limit.
	SlotMemory int64
	// CacheBytes limits the instances and artefacts that the worker keeps in memory, though the latest stays at any size.
	// Zero means DefaultCacheBytes.
	CacheBytes int64
	// IdleExit makes Run return after this long without a task. Zero means never.
	IdleExit time.Duration
	Logger   hclog.Logger
}

// DefaultCacheBytes has room for a few of the largest instances.
const DefaultCacheBytes = 1 << 30

const (
	// poolCacheBytes is apart from the instances' room, as pools change often and would push those out.
	poolCacheBytes = 64 << 20

	// The steps of leaving add up to less than the 5 s that a worker has after SIGTERM.
	handBackLimit = 3500 * time.Millisecond
	farewellLimit = 300 * time.Millisecond
	// A call to a frozen Redis cannot be cancelled. It ends by its own timeout, which Run does not wait for.
	boardLimit = 50 * time.Millisecond
)

var errIdle = errors.New("the worker has been idle")

// Worker runs once. It is a prometheus.Collector.
type Worker struct {
	config Config
	log    hclog.Logger
	// card is the part of a heartbeat that never changes.
	card wire.Heartbeat

	// life ends when Run does, or with Kill. It outlasts Run's context, for the work of leaving.
	life context.Context
	end  context.CancelFunc

	roster *roster
	meter  meter
	feeds  *feeds
	// instances holds artefacts too.
	instances, pools *cache
	metrics

	// admitted closes at the first reply that is no refusal. No task is taken before then.
	admitted chan struct{}
	// urgent asks for an early heartbeat.
	urgent   chan struct{}
	answered atomic.Bool
	leaving  atomic.Bool
}

// New checks a configuration and starts nothing.
func New(config Config) (*Worker, error) {
	switch {
	case config.Queue == nil || config.Board == nil || len(config.Command) == 0:
		return nil, errors.New("a worker needs a queue, a board and a command for its slots")
	case config.Slots < 0 || config.SlotMemory < 0 || config.CacheBytes < 0 || config.IdleExit < 0:
		return nil, errors.New("a worker's slots, slot memory, cache size and idle time cannot be negative")
	}
	if config.Slots == 0 {
		config.Slots = DefaultSlots()
	}
	id := strings.ToLower(rand.Text()[:10])
	host, _ := os.Hostname()
	w := &Worker{
		config: config,
		log:    cmp.Or(config.Logger, hclog.NewNullLogger()).With("worker", id),
		card: wire.Heartbeat{
			Worker: id, Host: host, Build: config.Build, Highs: config.Highs, Hardware: Hardware(),
			Kinds: config.Kinds, Slots: config.Slots, Contract: wire.Contract,
		},
		roster:   newRoster(),
		admitted: make(chan struct{}),
		urgent:   make(chan struct{}, 1),
	}
	w.life, w.end = context.WithCancel(context.Background())
	w.feeds = newFeeds(w.life, config.Board)
	w.instances = newCache(w.life, cmp.Or(config.CacheBytes, DefaultCacheBytes), config.Queue.Blob)
	w.pools = newCache(w.life, poolCacheBytes, config.Queue.Blob)
	w.metrics = newMetrics(w)
	return w, nil
}

// Run works until ctx ends, the worker has been idle for Config.IdleExit, or Kill is called, and then returns nil.
// It returns an error if the leader refuses the worker, the queue is closed, or the slots cannot be started.
//
// Unless killed, it first stops its tasks and hands back their solutions, bounds and children, which takes under 5 s
// even while NATS is away. No slot outlives it.
func (w *Worker) Run(ctx context.Context) error {
	w.log.Info("worker started", "slots", w.config.Slots)
	defer w.end()
	unsubscribe, err := w.config.Queue.OnStop(w.roster.stop)
	if err != nil {
		return err
	}
	defer unsubscribe()

	// The cause of duty's end is why the worker leaves.
	duty, leave := context.WithCancelCause(w.life)
	defer leave(nil)
	defer context.AfterFunc(ctx, func() { leave(nil) })()

	var slots, background sync.WaitGroup
	beating, stopBeating := context.WithCancel(w.life)
	defer stopBeating()
	background.Go(func() { w.keepBeating(beating, leave) })
	if w.config.IdleExit > 0 {
		background.Go(func() { w.watchIdle(duty, leave) })
	}
	for number := range w.config.Slots {
		slots.Go(func() { leave(w.serveSlot(duty, number)) })
	}

	<-duty.Done()
	w.leaving.Store(true)
	w.hurry()
	w.roster.close()
	deadline := time.AfterFunc(handBackLimit, func() {
		w.log.Warn("leaving with reports unsent; the coordinator will repeat their tasks")
		w.end()
	})
	slots.Wait()
	deadline.Stop()
	stopBeating()
	background.Wait()
	w.farewell()
	w.end()
	w.feeds.wait(boardLimit)

	cause := context.Cause(duty)
	if errors.Is(cause, context.Canceled) || errors.Is(cause, errIdle) {
		w.log.Info("worker stopped")
		return nil
	}
	return cause
}

// Kill makes Run kill the slots and return at once. Nothing is handed back. It may be called at any time.
func (w *Worker) Kill() { w.end() }

// Ready reports that a leader answered the last heartbeat, and that the worker is not leaving.
func (w *Worker) Ready() bool { return w.answered.Load() && !w.leaving.Load() }

// ID is the name by which the cluster knows this worker.
func (w *Worker) ID() string { return w.card.Worker }

func (w *Worker) watchIdle(ctx context.Context, leave context.CancelCauseFunc) {
	for left := w.config.IdleExit; wait.For(ctx, left); {
		left = w.config.IdleExit - w.roster.idleFor()
		if left <= 0 {
			w.log.Info("leaving for lack of tasks", "idle", w.config.IdleExit.String())
			leave(errIdle)
		}
	}
}

func (w *Worker) slotConfig() slot.Config {
	return slot.Config{Command: w.config.Command, Env: w.config.Env, Memory: w.config.SlotMemory, Log: w.log}
}

// replace puts a value into a channel of capacity 1, in place of any that waits there. Senders must take turns.
func replace[T any](mailbox chan T, value T) {
	select {
	case <-mailbox:
	default:
	}
	mailbox <- value
}
