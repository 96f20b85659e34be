package worker

import (
	"context"
	"fmt"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/board"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/queue/queuetest"
	"github.com/coppice-solver/coppice/shared/wire"
)

const job = "job"

var (
	knapsack = toy.Generate(1, 30)
	linger   = jobs.Options{"fault": "linger", "nodes": "50"}
)

// TestMain lets this binary be a slot, or a worker of two slots for tests that send signals.
func TestMain(m *testing.M) {
	if len(os.Args) > 3 && os.Args[1] == "worker" {
		q, err := queue.Connect(context.Background(), queue.Config{URL: os.Args[2]})
		if err != nil {
			panic(err)
		}
		w, _ := New(Config{Queue: q, Board: board.NewMemory(), Slots: 2, Command: os.Args[3:]})
		panic(fmt.Sprint("the worker ended: ", w.Run(context.Background())))
	}
	toy.Main(m)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// leader plays the coordinator on a real NATS server.
type leader struct {
	t        *testing.T
	server   *queuetest.Server
	term     *queue.Term
	log      *queue.Log
	instance string
	lastID   uint64
	// reports has all that were read, by task.
	reports map[uint64][]*wire.Report

	mu    sync.Mutex
	beats []wire.Heartbeat
	reply wire.HeartbeatReply
}

func lead(t *testing.T) *leader {
	t.Helper()
	t.Parallel()
	l := &leader{t: t, server: queuetest.Start(t), reports: map[uint64][]*wire.Report{}, reply: wire.HeartbeatReply{Term: 1}}
	var err error
	l.term, err = l.server.Connect().Lead(t.Context(), queue.Candidate{ID: "leader", TTL: 10 * time.Second, Patient: true})
	check(t, err)
	t.Cleanup(func() { l.term.Resign(t.Context()) })
	l.log, err = l.term.OpenLog(job, 0)
	check(t, err)
	t.Cleanup(l.log.Close)
	check(t, l.term.OnHeartbeat(func(beat *wire.Heartbeat) wire.HeartbeatReply {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.beats = append(l.beats, *beat)
		return l.reply
	}))
	l.instance = l.put(knapsack.Encode())
	return l
}

func (l *leader) put(content []byte, err error) string {
	l.t.Helper()
	check(l.t, err)
	key := queue.BlobKey{Owner: queue.Shared, Hash: queue.Hash(content)}
	check(l.t, l.term.PutBlob(l.t.Context(), key, content))
	return key.Hash
}

func (l *leader) task(options jobs.Options) *wire.Task {
	l.lastID++
	task := knapsack.RootTask(job, l.lastID, options)
	task.Instance, task.Term = l.instance, 1
	return task
}

func (l *leader) send(task *wire.Task) *wire.Task {
	l.t.Helper()
	_, err := l.term.Send(l.t.Context(), task)
	check(l.t, err)
	return task
}

// await reads the log until it holds a matching report of a task.
func (l *leader) await(task *wire.Task, matches func(*wire.Report) bool) *wire.Report {
	l.t.Helper()
	ctx, cancel := context.WithTimeout(l.t.Context(), testkit.Deadline)
	defer cancel()
	for {
		if at := slices.IndexFunc(l.reports[task.Ticket.ID], matches); at >= 0 {
			return l.reports[task.Ticket.ID][at]
		}
		entry, err := l.log.Next(ctx)
		check(l.t, err)
		check(l.t, entry.Err)
		id := entry.Report.Ticket.ID
		l.reports[id] = append(l.reports[id], entry.Report)
	}
}

// searched waits until a task with the options of linger has done its search.
func (l *leader) searched(task *wire.Task) *wire.Task {
	l.t.Helper()
	l.await(task, func(r *wire.Report) bool { return r.Progress != nil && r.Progress.Nodes == 50 })
	return task
}

func (l *leader) result(task *wire.Task, end wire.End) *wire.Result {
	l.t.Helper()
	result := l.await(task, func(r *wire.Report) bool { return r.Result != nil }).Result
	if result.End != end {
		l.t.Fatalf("task %d is %s (%s), want %s", task.Ticket.ID, endNames[result.End], result.Reason, endNames[end])
	}
	return result
}

// best is the best solution that was read of a task.
func (l *leader) best(task *wire.Task) (best wire.Solution) {
	for _, report := range l.reports[task.Ticket.ID] {
		if s := report.Solution; s != nil && (best.Data == nil || s.Objective < best.Objective) {
			best = *s
		}
	}
	return best
}

func (l *leader) answer(reply wire.HeartbeatReply) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.reply, l.beats = reply, nil
}

func (l *leader) awaitBeat(what string, matches func(wire.Heartbeat) bool) {
	l.t.Helper()
	testkit.Eventually(l.t, what, func() bool {
		l.mu.Lock()
		defer l.mu.Unlock()
		return slices.ContainsFunc(l.beats, matches)
	})
}

// hired is a worker that runs in the test's process.
type hired struct {
	*Worker
	t     *testing.T
	leave context.CancelFunc
	err   error
	done  chan struct{}
}

// hire fills in what a configuration lacks, and runs the worker after any adjustments.
func (l *leader) hire(config Config, adjust ...func(*Worker)) *hired {
	l.t.Helper()
	config.Queue, config.Slots, config.Kinds = l.server.Connect(), max(config.Slots, 1), toy.Catalog.Names()
	if config.Board == nil {
		config.Board = board.NewMemory()
	}
	if config.Command == nil {
		config.Command = toy.Command()
	}
	w, err := New(config)
	check(l.t, err)
	for _, change := range adjust {
		change(w)
	}
	ctx, leave := context.WithCancel(context.Background())
	h := &hired{Worker: w, t: l.t, leave: leave, done: make(chan struct{})}
	go func() {
		defer close(h.done)
		h.err = w.Run(ctx)
	}()
	l.t.Cleanup(func() {
		w.Kill()
		_ = h.ended()
	})
	return h
}

func (h *hired) ended() error {
	h.t.Helper()
	select {
	case <-h.done:
	case <-time.After(testkit.Deadline):
		h.t.Fatal("the worker does not end")
	}
	return h.err
}
