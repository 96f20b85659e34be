//go:build linux

package faults

import (
	"context"
	"path/filepath"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/faults/gate"
)

// Blow is a fault that strikes a job in mid-tree, and is healed at once. It needs a cluster from ServeTwoSlots.
type Blow struct {
	Name string
	// Kills says that a process dies with its tasks. After any other blow they can hand back their nodes.
	Kills bool
	// victim is the process whose tasks it ends. Without one it ends all.
	victim func(*Cluster) *Process
}

// Blows are the ways in which a cluster is commonly disturbed.
var Blows = []Blow{
	{Name: "pause"},
	{Name: "SIGTERM of a worker", victim: firstWorker},
	{Name: "kill -9 of a worker", victim: firstWorker, Kills: true},
	{Name: "kill -9 of serve", victim: func(c *Cluster) *Process { return c.Coordinators[0] }, Kills: true},
}

func firstWorker(c *Cluster) *Process { return c.Workers[0] }

// ServeTwoSlots starts `serve` and a worker with a slot each, so that either has work to lose.
func ServeTwoSlots(t T) *Cluster {
	t.Helper()
	c := Serve(t, t.TempDir(), "--slots", "1")
	c.AddWorker(1)
	Await(t, "the worker has joined", func() bool { return len(c.Known()) == 2 })
	return c
}

// Trace lists the subtree tasks of a job that has the option gate.Trace.
func (c *Cluster) Trace(job string) []gate.Task {
	c.t.Helper()
	tasks, err := gate.ReadTrace(filepath.Join(c.folder, gate.Trace), job)
	Must(c.t, err)
	return tasks
}

// Struck is a blow that has fallen.
type Struck struct {
	Blow
	At     time.Time
	worker int
}

// Aimed reports whether a blow would now strike a task below the job's root.
func (c *Cluster) Aimed(b Blow, job string) bool {
	c.t.Helper()
	now := c.aim(b)
	return slices.ContainsFunc(c.Trace(job), func(task gate.Task) bool { return task.Prepared && now.ends(task) })
}

func (c *Cluster) aim(b Blow) Struck {
	s := Struck{Blow: b, At: time.Now()}
	if b.victim != nil {
		s.worker = b.victim(c).PID()
	}
	return s
}

// Strike returns when the job has been resumed, or the victim has been started again.
func (c *Cluster) Strike(b Blow, job string) Struck {
	c.t.Helper()
	s := c.aim(b)
	if b.victim == nil {
		Ask(c.t, "pause job "+job, func(ctx context.Context) (client.Job, error) { return c.Client.Pause(ctx, job) })
		Await(c.t, "the slots are idle", func() bool {
			return !slices.ContainsFunc(c.Known(), func(w client.Worker) bool { return w.Busy > 0 })
		})
		Ask(c.t, "resume job "+job, func(ctx context.Context) (client.Job, error) { return c.Client.Resume(ctx, job) })
		return s
	}
	victim := b.victim(c)
	if b.Kills {
		victim.Kill()
	} else {
		victim.Stop()
	}
	victim.Start()
	return s
}

// ends reports whether a task was running where the blow fell.
func (s Struck) ends(task gate.Task) bool {
	running := task.Began.Before(s.At) && (task.Ended.IsZero() || task.Ended.After(s.At))
	return running && (s.victim == nil || task.Worker == s.worker)
}

// Loss is the work that a blow has undone, on all slots together.
type Loss struct {
	// Slices counts the tree's tasks that were in vain, and Tree is their time.
	Slices int
	Tree   time.Duration
	// Racers is the time of the whole solves by HiGHS that it ended.
	Racers time.Duration
}

// Loss goes through a job's trace. A slice from before the blow was in vain if it was killed, if it handed back nothing, or if its
// node has been given out again since.
func (s Struck) Loss(trace []gate.Task) (loss Loss) {
	for k, task := range trace {
		worked := s.At.Sub(task.Began)
		if !task.Ended.IsZero() {
			worked = min(worked, task.Ended.Sub(task.Began))
		}
		repeated := slices.ContainsFunc(trace[k+1:], func(later gate.Task) bool {
			return later.Slice && later.Ticket.Node == task.Ticket.Node && later.Began.After(s.At)
		})
		switch {
		case !task.Slice && s.ends(task):
			loss.Racers += worked
		case task.Slice && worked > 0 && (repeated || s.ends(task) && (s.Kills || !task.Proved)):
			loss.Slices++
			loss.Tree += worked
		}
	}
	return loss
}
