//go:build linux

package faults

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/faults/gate"
)

func TestKilledCoordinator(t *testing.T) {
	begin(t)
	for name, coordinators := range map[string]int{"restarted": 1, "replaced by a standby": 2} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := Start(t, Shape{NATS: 1, Coordinators: coordinators, Workers: []int{1}})
			j := midSolve(c, undivided())
			leader, began := leading(c), time.Now()
			if leader.Kill(); coordinators == 1 {
				leader.Start()
			}
			leading(c)
			answered := time.Since(began)
			advances(j)
			t.Logf("a leader answered after %.1f s, and the job ran after %.1f s", answered.Seconds(), time.Since(began).Seconds())
			j.Finish()
		})
	}
}

func leading(c *Cluster) (leader *Process) {
	c.t.Helper()
	Await(c.t, "a coordinator leads", func() bool {
		leader = c.Leader()
		return leader != nil
	})
	return leader
}

func TestDeposedLeaderWritesNothing(t *testing.T) {
	begin(t)
	for name, fault := range map[string]struct{ strike, heal func(*Process) }{
		"frozen":  {(*Process).Freeze, (*Process).Thaw},
		"cut off": {func(p *Process) { p.Network.Cut() }, func(p *Process) { p.Network.Mend() }},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := Start(t, Shape{NATS: 1, Coordinators: 2, Workers: []int{2}})
			j := midSolve(c, nil)
			old := leading(c)
			fault.strike(old)
			successor := c.Coordinators[1-slices.Index(c.Coordinators, old)]
			Await(t, "the standby leads", func() bool { return successor.Role() == "leader" })

			// The old leader would save one job as running, and sweep away the other, of which it has never heard.
			j.Release()
			j.Await("ends", func(job client.Job) bool { return job.Status.Ended() })
			later := c.Submit(MIP(2), nil)
			later.Await("ends", func(job client.Job) bool { return job.Status.Ended() })
			c.Workers[0].Stop()
			Await(t, "both jobs are cleared away", func() bool { return len(c.Garbage()) == 0 })
			before := c.Stored()

			fault.heal(old)
			Await(t, "the old leader stands by", func() bool {
				output := old.Output()
				return strings.LastIndex(output, "standing by") > strings.LastIndex(output, "leading")
			})
			// A piece of a checkpoint that was under way may still arrive. No record names it, and the janitor removes it.
			after := c.Stored()
			maps.DeleteFunc(after, func(subject string, _ uint64) bool {
				return before[subject] == 0 && !strings.Contains(subject, ".record.")
			})
			if !maps.Equal(before, after) {
				t.Errorf("the store went from %v to %v", before, after)
			}
			successor.Stop()
			j.Finish()
			later.Finish()
		})
	}
}

func TestRestartRepeatsOnlyRunningTasks(t *testing.T) {
	begin(t)
	const slots, head = 2, 40
	c := Start(t, Shape{NATS: 1, Coordinators: 1, Workers: []int{slots}})
	journal := filepath.Join(c.folder, gate.Journal)
	solved := func() []string {
		text, _ := os.ReadFile(journal)
		return strings.Fields(string(text))
	}
	j := c.Hold(Toy(1, 30), Options{gate.Journal: "true", "nodes": "10", "delay": "3", "lns": "false"})
	Await(t, "many tasks are done", func() bool { return len(solved()) >= head })
	j.Now()
	everything := slices.Concat(c.Workers, c.Coordinators, c.NATS, []*Process{c.Redis})
	for _, p := range everything {
		p.Kill()
	}
	before := solved()
	for _, p := range slices.Backward(everything) {
		p.Start()
		p.AwaitPort()
	}
	j.Finish()

	after := solved()[len(before):]
	repeated := slices.DeleteFunc(slices.Clone(before), func(node string) bool { return !slices.Contains(after, node) })
	t.Logf("%d tasks were done before the restart and %d after it; %d were repeated", len(before), len(after), len(repeated))
	// A slot may have one result on its way to the log while it finishes the next.
	if len(repeated) > 2*slots || len(after) == 0 {
		t.Error("the restart must repeat no task whose result was stored, and must have left some to do")
	}
}

func TestServeGoesOnAfterARestart(t *testing.T) {
	begin(t)
	c := Serve(t, t.TempDir(), "--slots", "1")
	c.AddWorker(1)
	awaitWorkers(c, 2)
	j, serve := midSolve(c, nil), c.Coordinators[0]
	for _, stop := range []func(){serve.Kill, func() { t.Logf("serve exited after %v", serve.Stop()) }} {
		stop()
		serve.Start()
		advances(j)
		awaitWorkers(c, 2)
	}
	j.Finish()
	serve.Kill()
	serve.Start()
	j.Finish()
}

func TestPauseRestartResume(t *testing.T) {
	begin(t)
	c := Serve(t, t.TempDir(), "--slots", "2")
	j, serve := midSolve(c, nil), c.Coordinators[0]
	paused := j.Do(c.Client.Pause)
	serve.Kill()
	serve.Start()
	// Another job runs from start to end meanwhile, so the first has had every chance to move.
	c.Submit(MIP(2), nil).Finish()
	if job := j.Now(); job.Status != client.StatusPaused || job.Seconds > paused.Seconds {
		t.Errorf("paused at %g s, the job is %s at %g s after the restart", paused.Seconds, job.Status, job.Seconds)
	}
	j.Do(c.Client.Resume)
	advances(j)
	j.Finish()
}

func TestArtefactsSurviveEveryFault(t *testing.T) {
	begin(t)
	c := Serve(t, t.TempDir(), "--slots", "1")
	c.AddWorker(1)
	awaitWorkers(c, 2)
	options := Options{"artefact": "1500000", "restart": "40", "soft": "true", "nodes": "10", "delay": "3", "lns": "false"}
	j, serve, worker := c.Hold(Toy(1, 30), options), c.Coordinators[0], c.Workers[0]
	for _, fault := range []func(){
		func() { worker.Kill(); serve.Kill(); serve.Start(); worker.Start() },
		func() { worker.Stop(); worker.Start() },
		func() { j.Do(c.Client.Pause); serve.Stop(); serve.Start(); j.Do(c.Client.Resume) },
	} {
		before := j.Now().Tasks.Subtree
		j.Await("goes on", func(job client.Job) bool { return job.Tasks.Subtree >= before+5 })
		fault()
	}
	if job := j.Finish(); job.Proof != client.ProofExact || job.ProvedBy != "dive" || job.Failures > 0 {
		t.Errorf("the job ended as %+v", job)
	}
}
