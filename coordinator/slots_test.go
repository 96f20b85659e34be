package coordinator

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/shared/queue/queuetest"
	"github.com/coppice-solver/coppice/shared/wire"
)

// metric sums a metric over its labels.
func (n *node) metric(name string) (sum float64) {
	n.Helper()
	registry := prometheus.NewPedanticRegistry()
	registry.MustRegister(n.Coordinator)
	families, err := registry.Gather()
	must(n.T, err)
	for _, family := range families {
		for _, m := range family.GetMetric() {
			if family.GetName() == name {
				sum += m.GetGauge().GetValue() + m.GetCounter().GetValue()
			}
		}
	}
	return sum
}

func TestJobsWaitCheaplyForWorkers(t *testing.T) {
	t.Parallel()
	const count = 50
	r := newRig(t)
	c := r.lead(Timings{})
	for range count {
		c.submit(pair, client.Spec{TimeLimit: 1e-9})
	}
	for _, job := range c.Jobs(r.ctx) {
		if job.Status != client.StatusQueued || job.Waiting != "no workers" || job.Seconds != 0 {
			t.Fatalf("the job is %+v", job)
		}
	}
	if wanted, resident := c.metric("coppice_slots_wanted"), c.resident(); wanted != count || resident > 0 {
		t.Fatalf("%v slots are wanted, and %d jobs are in memory", wanted, resident)
	}

	r.puppet("w", 2)
	for _, job := range c.Jobs(r.ctx) {
		c.awaitStatus(job.ID, client.StatusTimeLimit)
	}
	testkit.Eventually(t, "no job is in memory", func() bool { return c.resident() == 0 })
	for name, want := range map[string]float64{"coppice_slots_wanted": 0, "coppice_slots": 2, "coppice_workers": 1, "coppice_jobs": count, "coppice_leader": 1} {
		if got := c.metric(name); got != want {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
}

func TestPrioritiesAndCaps(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c, p := r.lead(Timings{}), r.puppet("w", 4)
	grow := func(spec client.Spec) string {
		spec.Options = alone
		id := c.submit(pair, spec)
		p.divide(p.task(id), "0?", "1?", "?0", "?1", "00", "10")
		return id
	}
	first := grow(client.Spec{})
	p.await(first, 4)
	second := grow(client.Spec{})
	p.await(first, 2)
	p.await(second, 2)
	urgent := grow(client.Spec{Priority: 1, MaxSlots: 3})
	p.await(urgent, 3)
	p.await(first, 1)
	c.awaitWaiting(second, "slots are taken by other jobs")
	must(t, c.Cancel(r.ctx, urgent))
	p.await(second, 2)
}

func TestNewJobGetsOneTrial(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c, p := r.lead(Timings{Trial: 2 * time.Second, Lost: 2 * time.Second, Checkpoint: 100 * time.Millisecond}), r.puppet("w", 1)
	old := c.submit(pair, client.Spec{})
	p.task(old)
	late := c.submit(pair, client.Spec{})
	p.find(p.task(late), "10")
	task := p.task(old)
	testkit.Eventually(t, "the job that waits is unloaded", func() bool { return c.resident() == 1 })
	if job := c.awaitWaiting(late, "slots are taken"); job.Seconds < 2 || !is(job.Objective, 10) || p.task(old) != task {
		t.Fatalf("after its trial the job is %+v", job)
	}
	p.solve(task)
	if task := p.task(late); task.Incumbent != -10 {
		t.Fatalf("the job went on from the incumbent %v", task.Incumbent)
	}
}

// A job that can use one slot must not keep claiming the others back.
func TestJobThatCannotFillItsShareDisturbsNoOther(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c, p := r.lead(Timings{}), r.puppet("w", 4)
	narrow := submission(pair, client.Spec{Options: alone})
	narrow.Spent = never
	job, err := c.Submit(r.ctx, narrow)
	must(t, err)
	p.task(job.ID)
	wide := c.submit(pair, client.Spec{Options: alone})
	p.divide(p.task(wide), "0?", "1?", "?0", "?1")
	p.await(wide, 3)
	before := c.metric("coppice_tasks_total")
	p.beats(30)
	if after := c.metric("coppice_tasks_total"); after != before {
		t.Fatalf("%v tasks were started again", after-before)
	}
}

func TestExclusiveJobWaitsUntilItsSlotsAreLeft(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c, p := r.lead(Timings{}), r.puppet("w", 2)
	run := client.Spec{Exclusive: true, MaxSlots: 2, Options: alone}
	first, second := c.submit(pair, run), c.submit(pair, run)
	c.awaitWaiting(c.submit(pair, client.Spec{Exclusive: true, MaxSlots: 3}), "it needs 3 slots to itself, and the cluster has 2")
	task := p.task(first)
	urgent := c.submit(pair, client.Spec{Priority: 9})
	c.awaitWaiting(urgent, "slots are taken")
	must(t, c.Cancel(r.ctx, urgent))

	p.with(func() { p.deaf = true })
	p.beats(2)
	must(t, c.Cancel(r.ctx, first))
	p.beats(10)
	if job := c.job(second); job.Status != client.StatusQueued || job.Seconds > 0 {
		t.Fatalf("while a slot is still in use the next run is %+v", job)
	}
	p.finish(task, wire.Result{End: wire.Stopped})
	p.task(second)
}

func TestSilentWorkerLosesItsTaskAndGetsItBack(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c, p := r.lead(Timings{Lost: time.Second, Checkpoint: 100 * time.Millisecond}), r.puppet("w", 1)
	id := c.submit(pair, client.Spec{})
	task := p.task(id)
	p.beats(2)
	p.with(func() { p.frozen = true })
	c.awaitWaiting(id, "no workers")
	testkit.Eventually(t, "the job is unloaded", func() bool { return c.resident() == 0 })

	p.with(func() { p.frozen = false })
	c.awaitStatus(id, client.StatusRunning)
	p.beats(10)
	if p.task(id) != task {
		t.Fatal("the task was not adopted")
	}
	p.solve(task)
	c.awaitStatus(id, client.StatusOptimal)
	detail, err := c.Detail(r.ctx, id)
	must(t, err)
	if spans := detail.Timeline; spans[0].Outcome != "lost" || spans[len(spans)-1].Outcome != "done" || spans[0].Worker != "w" {
		t.Fatalf("the timeline is %+v", spans)
	}
}

func TestWorkerThatGoesTakesOnlyItsOwnTasks(t *testing.T) {
	t.Parallel()
	for name, leave := range map[string]func(*puppet){
		"leaving": func(p *puppet) { p.beat.Leaving = true },
		"silent":  func(p *puppet) { p.frozen = true },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			c, older := r.lead(Timings{Lost: 2 * time.Second}), r.puppet("older", 1)
			id := c.submit(pair, client.Spec{Options: alone})
			older.divide(older.task(id), "0?", "1?")
			older.task(id)
			younger := r.puppet("younger", 1)
			task := younger.task(id)
			older.with(func() { leave(older) })
			c.await(id, "one slot is gone", func(job client.Job) bool { return job.AllottedSlots == 1 })
			if younger.beats(10); younger.task(id) != task {
				t.Fatal("the sound task was stopped")
			}
		})
	}
}

func TestHeartbeatAnswers(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c, p := r.lead(Timings{}), r.puppet("w", 1)
	id := c.submit(pair, client.Spec{Options: alone})
	done := p.task(id)
	p.divide(done, "0?")
	child := p.task(id)
	q := queuetest.Connect(t, r.url)

	reply, err := q.Heartbeat(r.ctx, &wire.Heartbeat{Contract: wire.Contract, Worker: "odd", Slots: 8, Kinds: []string{"other"}})
	must(t, err)
	if !strings.Contains(reply.Refusal, "kind toy") || len(c.Workers()) != 1 {
		t.Fatalf("a worker without the kind gets %+v, and the workers are %+v", reply, c.Workers())
	}

	// This heartbeat is older than the result of its first task.
	stale := p.beat
	stale.Running = []wire.Running{{Ticket: done.Ticket, Elapsed: never}, {Ticket: wire.Ticket{Job: "unknown", ID: 5}}}
	reply, err = q.Heartbeat(r.ctx, &stale)
	must(t, err)
	if got := fmt.Sprint(reply.Stop); got != "[{unknown 5}]" || reply.Term != done.Term {
		t.Fatalf("the reply is %+v", reply)
	}
	p.beats(5)
	detail, err := c.Detail(r.ctx, id)
	must(t, err)
	if len(detail.Timeline) != 2 || p.task(id) != child {
		t.Fatalf("a task that has ended was adopted: %+v", detail.Timeline)
	}
}
