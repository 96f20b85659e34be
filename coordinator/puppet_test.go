package coordinator

import (
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/queue/queuetest"
	"github.com/coppice-solver/coppice/shared/wire"
)

// puppet is a worker whose tasks do only what the test reports for them. It obeys the stop orders in its heartbeats.
type puppet struct {
	*rig
	q    *queue.Queue
	beat wire.Heartbeat

	mu sync.Mutex
	// frozen keeps it silent, and deaf keeps it from obeying.
	frozen, deaf bool
	running      []*wire.Task
	taken        map[wire.TaskRef]time.Time
	// answered counts the heartbeats that have had an answer.
	answered int
}

func (r *rig) puppet(name string, slots int) *puppet {
	p := &puppet{
		rig: r, q: queuetest.Connect(r, r.url), taken: map[wire.TaskRef]time.Time{},
		beat: wire.Heartbeat{Contract: wire.Contract, Worker: name, Slots: slots, Kinds: []string{toy.Name}},
	}
	var loops sync.WaitGroup
	loops.Go(func() {
		for r.ctx.Err() == nil {
			p.heartbeat()
			time.Sleep(20 * time.Millisecond)
		}
	})
	loops.Go(func() {
		for r.ctx.Err() == nil {
			p.take()
		}
	})
	r.Cleanup(loops.Wait)
	return p
}

func (p *puppet) with(do func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	do()
}

func (p *puppet) take() {
	var free bool
	if p.with(func() { free = len(p.running) < p.beat.Slots && !p.frozen && !p.beat.Leaving }); !free {
		time.Sleep(5 * time.Millisecond)
		return
	}
	ctx, cancel := context.WithTimeout(p.ctx, time.Second)
	defer cancel()
	if task, err := p.q.NextTask(ctx); err == nil {
		p.with(func() { p.running, p.taken[task.Ticket.Ref()] = append(p.running, task), time.Now() })
	}
}

func (p *puppet) heartbeat() {
	p.mu.Lock()
	beat, frozen, deaf, running := p.beat, p.frozen, p.deaf, slices.Clone(p.running)
	for slot, task := range running {
		beat.Running = append(beat.Running, wire.Running{Ticket: task.Ticket, Slot: slot, Elapsed: time.Since(p.taken[task.Ticket.Ref()])})
	}
	p.mu.Unlock()
	if frozen {
		return
	}
	reply, err := p.q.Heartbeat(p.ctx, &beat)
	if err != nil {
		return
	}
	for _, task := range running {
		if slices.Contains(reply.Stop, task.Ticket.Ref()) && !deaf {
			p.finish(task, wire.Result{End: wire.Stopped})
		}
	}
	p.with(func() { p.answered++ })
}

// beats waits until some more heartbeats have been answered.
func (p *puppet) beats(more int) {
	p.Helper()
	p.with(func() { more += p.answered })
	testkit.Eventually(p, "heartbeats are answered", func() (done bool) {
		p.with(func() { done = p.answered >= more })
		return done
	})
}

func (p *puppet) tasks(job string) (tasks []*wire.Task) {
	p.with(func() {
		tasks = slices.DeleteFunc(slices.Clone(p.running), func(task *wire.Task) bool { return task.Ticket.Job != job })
	})
	return tasks
}

// await waits until the puppet runs just so many of a job's tasks.
func (p *puppet) await(job string, count int) (tasks []*wire.Task) {
	p.Helper()
	testkit.Eventually(p, "the worker has the job's tasks", func() bool {
		tasks = p.tasks(job)
		return len(tasks) == count
	})
	return tasks
}

func (p *puppet) task(job string) *wire.Task {
	p.Helper()
	return p.await(job, 1)[0]
}

func (p *puppet) report(task *wire.Task, report wire.Report) {
	report.Ticket, report.Worker = task.Ticket, p.beat.Worker
	if err := p.q.Report(p.ctx, &report); err != nil && p.ctx.Err() == nil {
		p.Error(err)
	}
}

// find reports a solution with a false objective, which the coordinator must not believe.
func (p *puppet) find(task *wire.Task, solution string) {
	p.report(task, wire.Report{Solution: &wire.Solution{Objective: -1000, Data: []byte(solution)}})
}

// prove reports that the task's node holds nothing worth more than a value.
func (p *puppet) prove(task *wire.Task, value float64) {
	p.report(task, wire.Report{Progress: &wire.Progress{Bound: -value}})
}

func (p *puppet) finish(task *wire.Task, result wire.Result) {
	p.report(task, wire.Report{Result: &result})
	p.with(func() { p.running = slices.DeleteFunc(p.running, func(other *wire.Task) bool { return other == task }) })
}

// solve ends a task on the root of pair with the optimum and its proof.
func (p *puppet) solve(task *wire.Task) {
	p.find(task, "01")
	p.finish(task, wire.Result{End: wire.Done, Outcome: wire.Outcome{Proof: &wire.Proof{Cutoff: -20, Bound: math.Inf(1)}}})
}

// divide ends a task with children that stand for a large subtree each.
func (p *puppet) divide(task *wire.Task, children ...string) {
	proof := &wire.Proof{Cutoff: math.Inf(1), Bound: -50}
	for _, child := range children {
		proof.Children = append(proof.Children, wire.Child{Node: []byte(child), Bound: -50})
	}
	p.finish(task, wire.Result{End: wire.Done, Outcome: wire.Outcome{Proof: proof}})
}
