//go:build linux

package main

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coppice-solver/coppice/internal/faults"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/jobs/kinds"
	"github.com/coppice-solver/coppice/shared/board"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/wire"
)

// fleet is what the workers share.
type fleet struct {
	began time.Time
	// busy sums the nanoseconds that slots have slept for tasks. Waiting for NATS is not among them.
	busy, tasks atomic.Int64
	// packed is the number of items in the latest solution.
	packed atomic.Int64
}

type worker struct {
	*fleet
	id      string
	queue   *queue.Queue
	board   board.Board
	urgent  chan struct{}
	watcher sync.Once

	mu      sync.Mutex
	running map[wire.TaskRef]wire.Running
	stops   map[wire.TaskRef]context.CancelFunc
}

func (f *fleet) connect(t faults.T, c *faults.Cluster, number int) *worker {
	w := &worker{
		fleet: f, id: fmt.Sprint("synthetic", number), urgent: make(chan struct{}, 1),
		running: map[wire.TaskRef]wire.Running{}, stops: map[wire.TaskRef]context.CancelFunc{},
	}
	var err error
	w.queue, err = queue.Connect(context.Background(), queue.Config{URL: c.NATS[0].URL})
	faults.Must(t, err)
	w.board, err = board.Dial(context.Background(), board.Config{URL: c.Redis.URL})
	faults.Must(t, err)
	_, err = w.queue.OnStop(func(order wire.Stop) { w.stop(order.Tasks) })
	faults.Must(t, err)
	return w
}

func (w *worker) stop(refs []wire.TaskRef) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, ref := range refs {
		if stop := w.stops[ref]; stop != nil {
			stop()
		}
	}
}

// run beats as a real worker does: once a second, and soon after a task has started.
func (w *worker) run(ctx context.Context) {
	for slot := range *slots {
		go w.serve(ctx, slot)
	}
	beat := wire.Heartbeat{Contract: wire.Contract, Worker: w.id, Kinds: append(kinds.All.Names(), toy.Name), Slots: *slots}
	for ctx.Err() == nil {
		w.mu.Lock()
		beat.Running = slices.Collect(maps.Values(w.running))
		w.mu.Unlock()
		// The list holds minus each task's start.
		for i := range beat.Running {
			beat.Running[i].Elapsed += time.Since(w.began)
		}
		if reply, err := w.queue.Heartbeat(ctx, &beat); err == nil {
			w.stop(reply.Stop)
		}
		select {
		case <-time.After(time.Second):
		case <-w.urgent:
			if time.Sleep(20 * time.Millisecond); len(w.urgent) > 0 {
				<-w.urgent
			}
		}
	}
}

func (w *worker) serve(ctx context.Context, slot int) {
	for task, err := w.queue.NextTask(ctx); err == nil; task, err = w.queue.NextTask(ctx) {
		ref := task.Ticket.Ref()
		w.watcher.Do(func() {
			go w.board.Watch(ctx, ref.Job, func(board.State) {})
		})
		wanted, stop := context.WithCancel(ctx)
		w.mu.Lock()
		w.running[ref], w.stops[ref] = wire.Running{Ticket: task.Ticket, Slot: slot, Elapsed: -time.Since(w.began)}, stop
		w.mu.Unlock()
		select {
		case w.urgent <- struct{}{}:
		default:
		}
		// As in a real worker, the slot does not wait for its reports to be stored.
		outbox := make(chan wire.Report, *reports+2)
		go func() {
			for report := range outbox {
				report.Ticket, report.Worker, report.Slot = task.Ticket, w.id, slot
				if w.queue.Report(ctx, &report) == nil && report.Solution != nil {
					_, _ = w.board.Offer(ctx, ref.Job, *report.Solution)
				}
			}
			w.mu.Lock()
			defer w.mu.Unlock()
			delete(w.running, ref)
			delete(w.stops, ref)
		}()
		w.pretend(wanted, task, outbox)
		close(outbox)
		stop()
	}
}

// pretend makes up a tree like that of a hard MIP: below the top, half of the solves close their leaf, and the rest run
// out of time, so that the leaf is split. Its bounds stay far from the solutions, and the job never ends.
func (w *worker) pretend(ctx context.Context, task *wire.Task, outbox chan<- wire.Report) {
	began, bound := time.Now(), max(task.Bound, -1e9)
	for step := 0; step <= *reports && ctx.Err() == nil; step++ {
		if bound += rand.Float64(); step > 0 && task.Ticket.Type == wire.Solve {
			outbox <- wire.Report{Progress: &wire.Progress{Bound: bound, Nodes: int64(step)}}
		}
		asleep := time.Now()
		select {
		case <-ctx.Done():
		case <-time.After(*taskTime / time.Duration(*reports+1)):
		}
		w.busy.Add(int64(time.Since(asleep)))
	}
	result := &wire.Result{End: wire.Done, Elapsed: time.Since(began)}
	proof := &wire.Proof{Cutoff: math.Inf(1), Bound: bound}
	// A node is a byte per split and then the root, which no solution matches, so none contradicts a made-up proof.
	const top, mostParts = 5, 16
	switch {
	case ctx.Err() != nil:
		result.End, proof = wire.Stopped, nil
	case task.Ticket.Type == wire.Neighbourhood:
		proof = nil
	case len(task.Node) >= items+top && rand.IntN(2) == 0:
		proof.Bound = math.Inf(1)
	default:
		for part := range min(task.Parts, mostParts) {
			proof.Children = append(proof.Children, wire.Child{Node: append([]byte{byte(part)}, task.Node...), Bound: bound + rand.Float64()})
		}
	}
	if w.packed.Load() == 0 || task.Ticket.Type == wire.Neighbourhood && rand.IntN(10) == 0 {
		outbox <- wire.Report{Solution: w.improve()}
	}
	result.Outcome.Proof = proof
	outbox <- wire.Report{Result: result}
	w.tasks.Add(1)
}

// improve packs one more item than the last solution did.
func (f *fleet) improve() *wire.Solution {
	packed := min(int(f.packed.Add(1)), items)
	data := append(bytes.Repeat([]byte{'1'}, packed), bytes.Repeat([]byte{'0'}, items-packed)...)
	objective, _ := knapsack.Check(data)
	return &wire.Solution{Objective: objective, Data: data}
}
