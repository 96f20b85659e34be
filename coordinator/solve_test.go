package coordinator

import (
	"bytes"
	"context"
	"strings"
	"sync"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/queue/queuetest"
	realworker "github.com/coppice-solver/coppice/worker"
)

// work runs a real worker until the test ends.
func (r *rig) work(q *queue.Queue, slots int) {
	w, err := realworker.New(realworker.Config{
		Queue: q, Board: r.board, Slots: slots, Command: toy.Command(), Kinds: toy.Catalog.Names(), Logger: r.logger("worker"),
	})
	must(r.T, err)
	var running sync.WaitGroup
	running.Go(func() {
		if err := w.Run(r.ctx); err != nil {
			r.Error(err)
		}
	})
	r.Cleanup(running.Wait)
}

var exact = new(float64)

func (n *node) wantOptimum(id string, k *toy.Knapsack) {
	n.Helper()
	job := n.awaitStatus(id, client.StatusOptimal)
	var file bytes.Buffer
	must(n.T, n.Solution(n.ctx, id, &file))
	objective, err := k.Check(bytes.TrimSpace(file.Bytes()))
	if want := k.Optimum(); err != nil || -objective != want || !is(job.Objective, want) || !is(job.Bound, want) {
		n.Fatalf("the solution is worth %v (%v) in the job %+v, want %v", -objective, err, job, want)
	}
}

func TestJobsEndRightAndLeaveLittle(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c := r.lead(Timings{})
	r.work(r.server.Connect(), 2)
	hard, small := toy.Generate(1, 22), toy.Generate(2, 6)
	many := c.submit(hard, client.Spec{Gap: exact, Options: map[string]string{"nodes": "40"}})
	long := c.submit(small, client.Spec{Gap: exact, Options: map[string]string{"nodes": "10", "pad": "1200000"}})
	infeasible := c.submit(&toy.Knapsack{Capacity: -1}, client.Spec{})
	failing := c.submit(toy.Generate(5, 22), client.Spec{Options: map[string]string{"fault": "error", "nodes": "40"}})

	c.wantOptimum(many, hard)
	c.wantOptimum(long, small)
	c.awaitStatus(infeasible, client.StatusInfeasible)
	c.wantSolution(infeasible, "infeasible")
	if job := c.awaitStatus(failing, client.StatusFailed); !strings.Contains(job.Reason, toy.FaultMessage) || job.Objective == nil {
		t.Fatalf("the job is %+v", job)
	}
	// Each job keeps its record, its instance and its last checkpoint.
	r.awaitTidy(4, 8)
	c.stop()

	c = r.lead(Timings{Janitor: never})
	c.wantOptimum(long, small)
	detail, err := c.Detail(r.ctx, many)
	must(t, err)
	if len(detail.Tree) == 0 || len(detail.Strategies) == 0 || len(detail.Timeline) < 2 {
		t.Fatalf("the detail of a finished job is %+v", detail)
	}
	for _, job := range c.Jobs(r.ctx) {
		must(t, c.Delete(r.ctx, job.ID))
	}
	if left := r.stored(""); len(left) > 0 {
		t.Fatalf("stored: %v", left)
	}
}

func TestSolveInMemory(t *testing.T) {
	t.Parallel()
	server, err := queue.StartServer(queue.ServerConfig{})
	must(t, err)
	t.Cleanup(server.Close)
	q, err := server.Connect(context.Background(), queue.Config{})
	must(t, err)
	t.Cleanup(q.Close)
	r, k := rigAt(t, ""), toy.Generate(3, 15)
	r.work(q, 1)
	c := r.start(Config{Queue: q}).leads()
	c.wantOptimum(c.submit(k, client.Spec{Gap: exact}), k)
}

func TestJobOutlivesItsLeaderAndAServer(t *testing.T) {
	t.Parallel()
	cluster := queuetest.StartCluster(t)
	r, k := rigAt(t, cluster.URL()), toy.Generate(4, 22)
	c := r.lead(Timings{})
	r.work(cluster.Connect(), 2)
	id := c.submit(k, client.Spec{Gap: exact, Options: map[string]string{"nodes": "40", "delay": "3"}})
	before := c.await(id, "it is under way", func(job client.Job) bool { return job.Objective != nil && job.Tasks.Subtree > 2 })
	if before.Status.Ended() {
		t.Fatal("the job is too short for this test")
	}
	c.crash()
	cluster.Stop(cluster.Leader("COPPICE_RECORDS"))

	c = r.lead(Timings{})
	if after := c.job(id); *after.Objective < *before.Objective || *after.Bound > *before.Bound {
		t.Fatalf("the job went from %+v to %+v", before, after)
	}
	c.wantOptimum(id, k)
}
