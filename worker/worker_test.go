package worker

import (
	"context"
	"errors"
	"math"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/board"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/wire"
)

// measure adds up each of the worker's metrics over its labels.
func measure(t *testing.T, w *Worker) map[string]float64 {
	registry := prometheus.NewPedanticRegistry()
	check(t, registry.Register(w))
	families, err := registry.Gather()
	check(t, err)
	sums := map[string]float64{}
	for _, family := range families {
		for _, m := range family.GetMetric() {
			sums[strings.TrimPrefix(family.GetName(), "coppice_worker_")] += m.GetCounter().GetValue() + m.GetGauge().GetValue()
		}
	}
	return sums
}

func TestATreeIsSolvedWithOneDownload(t *testing.T) {
	l := lead(t)
	w := l.hire(Config{Slots: 3})
	options := jobs.Options{"nodes": "100"}
	pool := l.put(wire.Encode(make([]wire.PoolEntry, 2)))
	best := math.Inf(1)
	for open := []*wire.Task{l.send(l.task(options))}; len(open) > 0; open = open[1:] {
		outcome := l.result(open[0], wire.Done).Outcome
		best = min(best, l.best(open[0]).Objective)
		if seen := string(outcome.Pool[0].Data); open[0].Pool != "" && seen != "2" {
			t.Errorf("a task saw %s pool entries, want 2", seen)
		}
		for _, child := range outcome.Proof.Children {
			task := l.task(options)
			task.Node, task.Pool = child.Node, pool
			open = append(open, l.send(task))
		}
	}
	if -best != knapsack.Optimum() || l.lastID < 10 {
		t.Errorf("value %v after %d tasks, want %v after many", -best, l.lastID, knapsack.Optimum())
	}
	m := measure(t, w.Worker)
	if m["instance_downloads_total"] != 1 || m["tasks_total"] != float64(l.lastID) || m["slots"] != 3 || m["slots_busy"] != 0 {
		t.Errorf("metrics %v after %d tasks", m, l.lastID)
	}
	testkit.Eventually(t, "the board has the optimum", func() bool {
		state, _ := w.config.Board.State(t.Context(), job)
		return state.Objective == best
	})
	testkit.Eventually(t, "the job's watch is closed", func() bool {
		w.feeds.mu.Lock()
		defer w.feeds.mu.Unlock()
		return len(w.feeds.byJob) == 0
	})
}

func TestATaskHandsBackItsNodesWhenAskedAndItsArtefactIsStoredFirst(t *testing.T) {
	l := lead(t)
	l.hire(Config{})
	task := l.send(l.task(jobs.Options{"soft": "true", "artefact": "1000000", "nodes": "1000000", "delay": "50"}))
	l.await(task, func(r *wire.Report) bool { return r.Progress != nil })
	l.term.AskBack([]wire.TaskRef{task.Ticket.Ref()})
	proof := l.result(task, wire.Done).Outcome.Proof
	stored, err := l.term.Blob(t.Context(), proof.ArtefactHash)
	if check(t, err); len(proof.Children) < 2 || len(stored) < 1000000 || proof.Artefact != nil {
		t.Errorf("%d children, with %d bytes in the store and %d in the report", len(proof.Children), len(stored), len(proof.Artefact))
	}
}

func TestLargeSolutionsPassBetweenWorkersThroughRedis(t *testing.T) {
	l := lead(t)
	server, err := board.StartServer(t.Context(), board.ServerConfig{})
	check(t, err)
	t.Cleanup(func() { check(t, server.Close()) })
	shared, err := board.Dial(t.Context(), board.Config{URL: server.URL()})
	check(t, err)
	t.Cleanup(func() { check(t, shared.Close()) })

	l.hire(Config{Board: shared})
	listener := l.searched(l.send(l.task(linger)))
	l.hire(Config{Board: shared})
	l.send(l.task(jobs.Options{"nodes": "1000000", "pad": "1100000"}))
	echo := l.await(listener, func(r *wire.Report) bool { return r.Solution != nil && -r.Solution.Objective == knapsack.Optimum() })
	if len(echo.Solution.Data) < 1100000 {
		t.Errorf("the solution came with %d bytes", len(echo.Solution.Data))
	}
}

// stuckBoard answers nothing until its context ends.
type stuckBoard struct {
	board.Board
	offers atomic.Int32
}

func (b *stuckBoard) Offer(ctx context.Context, _ string, _ wire.Solution) (bool, error) {
	b.offers.Add(1)
	<-ctx.Done()
	return false, ctx.Err()
}

func (b *stuckBoard) Watch(ctx context.Context, _ string, _ func(board.State)) { <-ctx.Done() }

func TestAStuckBoardHoldsUpNothing(t *testing.T) {
	l := lead(t)
	stuck := new(stuckBoard)
	l.hire(Config{Board: stuck})
	first := l.send(l.task(jobs.Options{"nodes": "1000000"}))
	l.result(first, wire.Done)
	if cutoff := l.result(l.send(l.task(nil)), wire.Done).Outcome.Proof.Cutoff; cutoff != wire.Cutoff(-knapsack.Optimum(), 0) {
		t.Errorf("the second task pruned with %v, and not with what the first had found", cutoff)
	}
	testkit.Eventually(t, "an offer is stuck", func() bool { return stuck.offers.Load() == 1 })
}

// gate holds back the worker's downloads of instances until it is closed.
func gate(open <-chan struct{}) func(*Worker) {
	return func(w *Worker) {
		w.instances.download = func(ctx context.Context, _ string) ([]byte, error) {
			select {
			case <-open:
				return knapsack.Encode()
			case <-ctx.Done():
				return nil, ctx.Err()
			}
		}
	}
}

func naming(task *wire.Task) func(wire.Heartbeat) bool {
	return func(beat wire.Heartbeat) bool { return len(beat.Running) == 1 && beat.Running[0].Ticket == task.Ticket }
}

func TestATaskRunsWhileNATSIsAwayAndOffersNothingUnstored(t *testing.T) {
	l := lead(t)
	open := make(chan struct{})
	w := l.hire(Config{}, gate(open))
	task := l.send(l.task(jobs.Options{"nodes": "1000000"}))
	l.awaitBeat("a heartbeat names the task while it downloads", naming(task))
	l.server.Stop()
	close(open)
	testkit.Eventually(t, "the task ends", func() bool { return measure(t, w.Worker)["tasks_total"] == 1 && !w.Ready() })
	if state, _ := w.config.Board.State(t.Context(), job); !math.IsInf(state.Objective, 1) {
		t.Errorf("%v is on the board, though it was never stored", state.Objective)
	}
	if len(w.roster.running()) != 1 {
		t.Error("heartbeats no longer name the task, though its result is not stored")
	}
	l.server.Restart()
	l.result(task, wire.Done)
	if got := -l.best(task).Objective; got != knapsack.Optimum() {
		t.Errorf("the best solution before the result is %v, want %v", got, knapsack.Optimum())
	}
	testkit.Eventually(t, "the worker is ready and idle", func() bool { return w.Ready() && len(w.roster.running()) == 0 })
}

func TestStopOrdersComeByBroadcastOrByReply(t *testing.T) {
	l := lead(t)
	l.hire(Config{})
	task := l.searched(l.send(l.task(linger)))
	l.term.Stop([]wire.TaskRef{task.Ticket.Ref()})
	l.result(task, wire.Stopped)

	task = l.searched(l.send(l.task(linger)))
	l.answer(wire.HeartbeatReply{Term: 1, Stop: []wire.TaskRef{task.Ticket.Ref()}})
	l.result(task, wire.Stopped)

	overtaken := l.task(linger)
	l.term.Stop([]wire.TaskRef{overtaken.Ticket.Ref()})
	l.result(l.send(overtaken), wire.Stopped)
}

func TestTasksOfADeposedLeaderAreDropped(t *testing.T) {
	l := lead(t)
	l.answer(wire.HeartbeatReply{Term: 2})
	stale, fresh := l.send(l.task(nil)), l.task(nil)
	fresh.Term = 2
	l.send(fresh)
	l.hire(Config{})
	if l.result(fresh, wire.Done); len(l.reports[stale.Ticket.ID]) > 0 {
		t.Error("the stale task was run")
	}
}

func TestMissingBlobsFailNoTask(t *testing.T) {
	l := lead(t)
	l.hire(Config{})
	task := l.task(nil)
	task.Instance = queue.Hash([]byte("deleted"))
	if reason := l.result(l.send(task), wire.Stopped).Reason; !strings.Contains(reason, "fetch the instance") {
		t.Errorf("the reason is %q", reason)
	}
	task = l.task(nil)
	task.Pool = queue.Hash([]byte("deleted"))
	l.result(l.send(task), wire.Done)
}

func TestADamagedInstanceFailsItsTask(t *testing.T) {
	l := lead(t)
	l.hire(Config{})
	task := l.task(nil)
	task.Instance = queue.Hash([]byte("promised"))
	check(t, l.term.PutBlob(t.Context(), queue.BlobKey{Owner: queue.Shared, Hash: task.Instance}, []byte("stored")))
	l.result(l.send(task), wire.Failed)
}

func TestAFailedTaskKeepsItsSolutionsAndTheWorkerGoesOn(t *testing.T) {
	l := lead(t)
	l.hire(Config{SlotMemory: 200 << 20})
	for fault, word := range map[string]string{"crash": toy.FaultMessage, "memory": "--slot-memory"} {
		task := l.send(l.task(jobs.Options{"fault": fault}))
		if reason := l.result(task, wire.Failed).Reason; !strings.Contains(reason, word) {
			t.Errorf("the reason %q lacks %q", reason, word)
		}
		if task.Ticket.ID == 1 && l.best(task).Data == nil {
			t.Error("no solution was reported")
		}
	}
	l.result(l.send(l.task(nil)), wire.Done)
}

func TestAnIdleWorkerExitsButNotDuringATask(t *testing.T) {
	l := lead(t)
	placeholder, task := l.task(nil), l.task(linger)
	task.Budget = 500 * time.Millisecond
	// The placeholder keeps the worker from idling until the real task has arrived.
	w := l.hire(Config{IdleExit: 50 * time.Millisecond}, func(w *Worker) { w.roster.take(placeholder, 0) })
	l.await(l.send(task), func(*wire.Report) bool { return true })
	w.roster.release(placeholder.Ticket.Ref())
	l.result(task, wire.Done)
	check(t, w.ended())
}

func TestAResultThatCannotBeStoredKeepsNoMachineRunning(t *testing.T) {
	l := lead(t)
	stuck := l.task(nil)
	w := l.hire(Config{IdleExit: 50 * time.Millisecond}, func(w *Worker) {
		w.roster.take(stuck, 0)
		w.roster.vacate(stuck.Ticket.Ref())
	})
	check(t, w.ended())
}

func TestARefusedWorkerTakesNoTask(t *testing.T) {
	l := lead(t)
	l.answer(wire.HeartbeatReply{Refusal: "too old"})
	task := l.send(l.task(nil))
	w := l.hire(Config{})
	if err := w.ended(); !errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), "too old") || w.Ready() {
		t.Errorf("Run returned %v", err)
	}
	l.answer(wire.HeartbeatReply{Term: 1})
	other := l.hire(Config{})
	if l.result(task, wire.Done); l.reports[task.Ticket.ID][0].Worker != other.ID() {
		t.Error("the refused worker reported")
	}
}

func TestAWorkerWhoseSlotsCannotStartSaysWhy(t *testing.T) {
	w := lead(t).hire(Config{Command: []string{"/bin/sh", "-c", "echo no library >&2; exit 1"}})
	if err := w.ended(); err == nil || !strings.Contains(err.Error(), "no library") {
		t.Errorf("Run returned %v", err)
	}
}
