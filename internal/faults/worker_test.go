//go:build linux

package faults

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/faults/gate"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
)

// undivided makes a MIP job one long task, so that a fault on its worker is sure to strike the only proof.
func undivided() Options { return Options{"tree": "false", "lns": "false"} }

func TestKilledSlot(t *testing.T) {
	begin(t)
	c := Start(t, Shape{NATS: 1, Coordinators: 1, Workers: []int{2}})
	j := midSolve(c, nil)
	c.Workers[0].KillSlots()
	j.Await("counts a failure", func(job client.Job) bool { return job.Failures > 0 })
	advances(j)
	j.Finish()
}

// Each of these faults takes away the worker that holds the proof. Another must take its place.
func TestLostWorker(t *testing.T) {
	begin(t)
	for name, fault := range map[string]struct{ strike, heal func(*Process) }{
		"killed":  {(*Process).Kill, (*Process).Start},
		"frozen":  {(*Process).Freeze, (*Process).Thaw},
		"cut off": {func(p *Process) { p.Network.Cut() }, func(p *Process) { p.Network.Mend() }},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := Start(t, Shape{NATS: 1, Coordinators: 1, Workers: []int{1}})
			j := midSolve(c, undivided())
			fault.strike(c.Workers[0])
			c.AddWorker(1)
			t.Logf("its task was given up after %v", Await(t, "a task is lost", func() bool { return len(j.Spans("lost")) > 0 }))
			advances(j)

			// It comes back with a task that has been given to another, and later with the result of a job that is over.
			fault.heal(c.Workers[0])
			awaitWorkers(c, 2)
			advances(j)
			fault.strike(c.Workers[0])
			j.Finish()
			fault.heal(c.Workers[0])
			c.Workers[1].Kill()
			c.Submit(MIP(2), nil).Finish()
			j.Finish()
		})
	}
}

func TestAllWorkersKilled(t *testing.T) {
	begin(t)
	c := Start(t, Shape{NATS: 1, Coordinators: 1, Workers: []int{1, 2}})
	j := midSolve(c, nil)
	for _, w := range c.Workers {
		slots := w.Children()
		w.Kill()
		Await(t, "its slots are gone", func() bool { return !slices.ContainsFunc(slots, testkit.Alive) })
	}
	waited := j.Await("waits for workers", waitsForWorkers)
	if status := c.Command("status", j.ID); status.Wait() != 0 || !strings.Contains(status.Output(), "no workers") {
		t.Errorf("the status does not say why the job waits:\n%s", status.Output())
	}
	if later := j.Now(); later.Seconds != waited.Seconds {
		t.Errorf("the job's clock went from %g to %g s while it waited", waited.Seconds, later.Seconds)
	}
	c.AddWorker(2)
	j.Finish()
}

func TestTerminatedWorkerHandsBackItsWork(t *testing.T) {
	begin(t)
	c := Start(t, Shape{NATS: 1, Coordinators: 1, Workers: []int{1}})
	options := undivided()
	options[gate.Parting] = "true"
	j := midSolve(c, options)
	t.Logf("the worker exited after %v", c.Workers[0].Stop())
	// With the gate shut and no worker left, the solution and the proof can only have come with the farewell.
	j.End(client.StatusOptimal)
}

func TestTerminatedWorkerLeavesWithoutANetwork(t *testing.T) {
	begin(t)
	c := Start(t, Shape{NATS: 1, Coordinators: 1, Workers: []int{2}})
	j := midSolve(c, nil)
	c.Workers[0].Network.Cut()
	t.Logf("the worker exited after %v", c.Workers[0].Stop())
	c.AddWorker(1)
	j.Finish()
}

func TestTaskThatAlwaysCrashesFailsItsJob(t *testing.T) {
	begin(t)
	c := Start(t, Shape{NATS: 1, Coordinators: 1, Workers: []int{2}})
	job := c.Poison().End(client.StatusFailed)
	if !strings.Contains(job.Reason, toy.FaultMessage) {
		t.Errorf("the reason is %q", job.Reason)
	}
	c.Submit(MIP(1), nil).Finish()
}

func TestWorkerThatJoinsGetsWork(t *testing.T) {
	begin(t)
	c := Start(t, Shape{NATS: 1, Coordinators: 1, Workers: []int{1}})
	j := midSolve(c, nil)
	first, began := c.Known()[0].ID, time.Now()
	c.AddWorker(1)
	Await(t, "the new worker has had a task", func() bool {
		return slices.ContainsFunc(append(j.Spans("running"), j.Spans("done")...), func(s client.Span) bool { return s.Worker != first })
	})
	t.Logf("it had work %v after its process was started", time.Since(began).Round(10*time.Millisecond))
	j.Finish()
}

func TestSmallJobRunsOnAFullCluster(t *testing.T) {
	begin(t)
	c := Start(t, Shape{NATS: 1, Coordinators: 1, Workers: []int{2}})
	large := midSolve(c, nil)
	began := time.Now()
	c.Submit(MIP(2), nil).Finish()
	t.Logf("the small job was solved %v after it was submitted", time.Since(began).Round(10*time.Millisecond))
	advances(large)
	large.Finish()
}

func TestWorkerOfAnotherVersionIsTurnedAway(t *testing.T) {
	begin(t)
	c := Start(t, Shape{NATS: 1, Coordinators: 1, Workers: []int{1}})
	j := midSolve(c, nil)
	// A message's first byte is its version.
	heartbeat := regexp.MustCompile(`PUB coppice\.heartbeat .*\r\n`)
	stranger := c.Workers[0]
	stranger.Network.Rewrite(func(traffic []byte) {
		if at := heartbeat.FindIndex(traffic); at != nil && at[1] < len(traffic) {
			traffic[at[1]] = 99
		}
	})
	if code := stranger.Wait(); code != 1 || !strings.Contains(stranger.Output(), "speaks version 99") {
		t.Errorf("the worker exited with %d", code)
	}
	c.AddWorker(1)
	j.Finish()
}

func TestIdleWorkerExitsButABusyOneStays(t *testing.T) {
	begin(t)
	c := Start(t, Shape{NATS: 1, Coordinators: 1})
	j := c.Hold(MIP(1), undivided())
	j.Await("waits for workers", waitsForWorkers)
	const idle = 8
	w := c.AddWorker(1, "--idle-exit", "8s")
	j.Await("has outlasted the idle time", func(job client.Job) bool { return job.Seconds > idle+1 || w.Exited() })
	if w.Exited() {
		t.Fatal("the worker left in mid-solve")
	}
	j.Finish()
	if code := w.Wait(); code != 0 {
		t.Errorf("the worker exited with %d", code)
	}
	awaitWorkers(c, 0)
}
