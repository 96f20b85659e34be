package coordinator

import (
	"testing"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/shared/queue/queuetest"
	"github.com/coppice-solver/coppice/shared/wire"
)

func TestRestartShowsNoLessThanBefore(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c, p := r.lead(Timings{Checkpoint: 50 * time.Millisecond}), r.puppet("w", 1)
	id := c.submit(pair, client.Spec{Options: alone})
	root := p.task(id)
	p.find(root, "10")
	p.divide(root, "0?")
	task := p.task(id)
	testkit.Eventually(t, "a checkpoint has replaced the log", func() bool { return len(r.stored("report."+id)) == 0 })
	c.crash()

	// These reports are in the log alone, through two crashes.
	p.find(task, "01")
	p.prove(task, 25)
	for range 2 {
		c = r.lead(Timings{Checkpoint: never})
		if job := c.job(id); !is(job.Objective, 20) || !is(job.Bound, 25) || job.History[0].Seconds > job.Seconds {
			t.Fatalf("the first look after a restart shows %+v", job)
		}
		c.crash()
	}
}

func TestACrashTakesNoTimeOffTheClock(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c, p := r.lead(Timings{Checkpoint: never}), r.puppet("w", 1)
	id := c.submit(pair, client.Spec{Options: alone})
	task := p.task(id)
	c.crash()
	p.report(task, wire.Report{Progress: &wire.Progress{Bound: -1000}, Elapsed: time.Hour})
	if job := r.lead(Timings{}).job(id); job.Seconds < time.Hour.Seconds() {
		t.Errorf("after an hour's work the job shows %v seconds", job.Seconds)
	}
}

func TestStandbyAdoptsRunningTasks(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		lease time.Duration
		end   func(*node)
	}{
		"crash":      {3 * time.Second, (*node).crash},
		"clean stop": {never, func(n *node) { n.stop() }},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			first := r.start(Config{Advertise: "http://first", Alone: true, Timings: Timings{Lease: c.lease}}).leads()
			standby, p := r.start(Config{Advertise: "http://second", Timings: Timings{Settle: time.Second}}), r.puppet("w", 1)
			id := first.submit(pair, client.Spec{})
			task := p.task(id)
			testkit.Eventually(t, "the standby knows the leader", func() bool { return standby.LeaderURL() == "http://first" })
			_, err := standby.Submit(r.ctx, submission(pair, client.Spec{}))
			fails(t, err, ErrNotLeader)

			c.end(first)
			standby.leads().awaitStatus(id, client.StatusRunning)
			if p.beats(10); p.task(id) != task || standby.metric("coppice_tasks_total") > 0 {
				t.Fatal("the task was started again")
			}
			p.solve(task)
			standby.awaitStatus(id, client.StatusOptimal)
		})
	}
}

// The old leader's lease is too long for its clock or its renewals to tell it anything.
func TestDeposedLeaderWritesNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	old := r.lead(Timings{Lease: never})
	id := old.submit(pair, client.Spec{})
	successor := r.lead(Timings{})
	fails(t, old.Cancel(r.ctx, id), ErrNotLeader)
	_, err := old.Submit(r.ctx, submission(pair, client.Spec{}))
	fails(t, err, ErrNotLeader)
	old.stop()

	successor.crash()
	if all := r.lead(Timings{}).Jobs(r.ctx); len(all) != 1 || all[0].Status != client.StatusQueued {
		t.Fatalf("the jobs are %+v", all)
	}
}

func TestLeaderThatIsCutOffStandsByAndReturns(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	link := queuetest.NewLink(t, r.url)
	c := r.start(Config{Queue: queuetest.Connect(t, link.URL()), Timings: Timings{Lease: 4 * time.Second}}).leads()
	p := r.puppet("w", 1)
	id := c.submit(pair, client.Spec{})
	task := p.task(id)
	states, err := c.Watch(r.ctx, id)
	must(t, err)

	link.Cut()
	p.solve(task)
	for job := range states {
		if job.Status.Ended() {
			t.Fatalf("a leader that is cut off shows %+v", job)
		}
	}
	_, err = c.Job(r.ctx, id)
	fails(t, err, ErrNotLeader)
	link.Mend()
	c.leads().awaitStatus(id, client.StatusOptimal)
}

func TestOutageOfNATSLosesNoTask(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	const lost = 3 * time.Second
	c, p := r.lead(Timings{Lost: lost}), r.puppet("w", 1)
	id := c.submit(pair, client.Spec{Options: alone})
	task := p.task(id)
	p.beats(2)
	r.server.Stop()
	from := c.job(id).Seconds
	c.await(id, "the outage has outlasted a worker's silence", func(job client.Job) bool { return job.Seconds > from+lost.Seconds()+0.5 })
	r.server.Restart()

	p.divide(task, "0?")
	p.solve(p.task(id))
	detail, err := c.Detail(r.ctx, c.awaitStatus(id, client.StatusOptimal).ID)
	must(t, err)
	for _, span := range detail.Timeline {
		if span.Outcome != "done" {
			t.Fatalf("the timeline is %+v", detail.Timeline)
		}
	}
}
