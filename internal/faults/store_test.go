//go:build linux

package faults

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
)

func onBoard(c *Cluster, j *Job, field string) bool {
	return c.OnRedis("HEXISTS", "coppice:v1:{"+j.ID+"}:board", field) == int64(1)
}

func awaitBoard(c *Cluster, j *Job) {
	c.t.Helper()
	Await(c.t, "the board has the incumbent and the bound", func() bool { return onBoard(c, j, "data") && onBoard(c, j, "bound") })
}

func TestRedisFlushedAndAway(t *testing.T) {
	begin(t)
	c := Start(t, Shape{NATS: 1, Coordinators: 1, Workers: []int{1, 1}})
	j := midSolve(c, nil)
	awaitBoard(c, j)
	c.OnRedis("FLUSHALL")
	awaitBoard(c, j)

	c.Redis.Kill()
	Await(t, "the leader misses Redis", func() bool { return strings.Contains(c.Coordinators[0].Output(), "cannot reach the board") })
	advances(j)
	c.Redis.Start()
	c.Redis.AwaitPort()
	awaitBoard(c, j)

	c.Redis.Freeze()
	j.Finish()
}

func TestNATSRestarted(t *testing.T) {
	begin(t)
	c := Start(t, Shape{NATS: 1, Coordinators: 1, Workers: []int{2}})
	j, server := midSolve(c, nil), c.NATS[0]
	server.Kill()
	server.Start()
	advances(j)

	// This outage outlasts the lease, and the tasks end during it.
	server.Kill()
	j.Release()
	Await(t, "the leader steps down", func() bool { return c.Coordinators[0].Role() == "standby" })
	server.Start()
	j.Finish()
}

func TestOneOfThreeNATSServersLost(t *testing.T) {
	begin(t)
	c := Start(t, Shape{NATS: 3, Coordinators: 2, Workers: []int{1, 1}})
	j := midSolve(c, nil)
	lost := c.StreamLeader("COPPICE_REPORTS")
	lost.Kill()
	t.Logf("the reports had a new server after %v", Await(t, "another server leads", func() bool { return c.StreamLeader("COPPICE_REPORTS") != lost }))
	advances(j)
	j.Finish()
	c.Submit(MIP(2), nil).Finish()
}

// ballast submits a job of about 130 kB that does not compress. It takes no slot, as it asks for more than there are.
func ballast(c *Cluster, seed uint64) (client.Job, error) {
	random, k := rand.New(rand.NewPCG(seed, 0)), new(toy.Knapsack)
	for range 15_000 {
		k.Items = append(k.Items, toy.Item{Weight: 1 + random.IntN(1<<30), Value: random.IntN(1 << 30)})
	}
	return c.Client.Submit(context.Background(), client.Spec{Exclusive: true, MaxSlots: 1000}, bytes.NewReader(k.Text()), nil)
}

// fillWithJobs submits until the cluster refuses, and returns the jobs that it has acknowledged.
func fillWithJobs(t *testing.T, c *Cluster, before func()) (ids []string) {
	t.Helper()
	for seed := range uint64(200) {
		before()
		job, err := ballast(c, seed)
		if err != nil {
			if client.CodeOf(err) != client.CodeStorageFull || !strings.Contains(err.Error(), "storage is full") {
				t.Fatalf("the refusal is %s: %v", client.CodeOf(err), err)
			}
			return ids
		}
		ids = append(ids, job.ID)
	}
	t.Fatal("the storage never filled up")
	return nil
}

func expectJobs(c *Cluster, ids []string) {
	c.t.Helper()
	for _, id := range ids {
		Ask(c.t, "find job "+id, func(ctx context.Context) (client.Job, error) { return c.Client.Job(ctx, id) })
	}
}

func smallDisk(t *testing.T) *Disk {
	t.Helper()
	disk, err := Mount(t, 96)
	if err != nil {
		t.Skipf("this test needs a file system of its own: %v", err)
	}
	return disk
}

// awaitRefusal goes round the client, which would retry for half a minute first.
func awaitRefusal(c *Cluster, words string, before func()) {
	c.t.Helper()
	Await(c.t, "the coordinator says "+words, func() bool {
		before()
		reply, err := http.Get(c.Coordinators[0].URL + "/v1/jobs")
		Must(c.t, err)
		defer reply.Body.Close()
		text, _ := io.ReadAll(reply.Body)
		return bytes.Contains(text, []byte(words))
	})
}

func TestFullDiskOfASeparateNATS(t *testing.T) {
	begin(t)
	disk := smallDisk(t)
	c := Start(t, Shape{NATS: 1, Coordinators: 1, Workers: []int{1}, Disk: disk})
	j := midSolve(c, nil)
	awaitRefusal(c, "if its disk is full, make room and restart it", disk.Fill)
	disk.Free()
	c.NATS[0].Kill()
	c.NATS[0].Start()
	began := time.Now()
	j.Finish()
	t.Logf("the job ended %.1f s after NATS was restarted", time.Since(began).Seconds())
}

func TestFullDiskOfServe(t *testing.T) {
	begin(t)
	disk := smallDisk(t)
	c := Serve(t, filepath.Join(disk.Path, "data"), "--slots", "2")
	done := c.Submit(MIP(2), nil)
	done.Finish()
	j, serve := midSolve(c, nil), c.Coordinators[0]
	ids := fillWithJobs(t, c, disk.Fill)
	j.Await("says that storage is full", func(job client.Job) bool {
		disk.Fill()
		return strings.Contains(job.Waiting, "storage is full")
	})
	disk.Free()
	j.Await("no longer waits", func(job client.Job) bool { return job.Waiting == "" })
	advances(j)

	// The second time, the process dies and starts again before there is room. Its limit, a share of the disk, then
	// lies below what it has stored.
	for seed := range uint64(30) {
		job, err := ballast(c, 1000+seed)
		Must(t, err)
		ids = append(ids, job.ID)
	}
	ids = append(ids, fillWithJobs(t, c, disk.Fill)...)
	j.Now()
	serve.Kill()
	disk.Fill()
	serve.Start()
	serve.AwaitPort()
	awaitRefusal(c, "storage is full", disk.Fill)
	disk.Free()
	j.Finish()
	done.Finish()
	expectJobs(c, ids)
}

func TestStorageLimitReached(t *testing.T) {
	begin(t)
	c := Serve(t, t.TempDir(), "--slots", "2", "--max-storage", "2MiB")
	j, serve := midSolve(c, nil), c.Coordinators[0]
	ids := fillWithJobs(t, c, func() {})
	if len(ids) < 4 {
		t.Fatalf("only %d jobs fitted", len(ids))
	}
	serve.Kill()
	serve.Start()
	expectJobs(c, ids)
	for _, id := range ids[1:] {
		Must(t, c.Client.Delete(t.Context(), id))
	}
	j.Finish()
	expectJobs(c, ids[:1])
}

func TestFinishedJobsLeaveOnlyTheirResults(t *testing.T) {
	begin(t)
	c := Start(t, Shape{NATS: 1, Coordinators: 1, Workers: []int{2}})
	j := midSolve(c, nil)
	awaitBoard(c, j)
	Await(t, "the running job has a log and a checkpoint", func() bool {
		stored := fmt.Sprint(c.Stored())
		return strings.Contains(stored, "coppice.report."+j.ID) && strings.Contains(stored, "."+j.ID+".0:")
	})
	j.Finish()
	Await(t, "NATS holds no garbage", func() bool { return len(c.Garbage()) == 0 })
	// What a worker offers at the last moment may come after the clearing, and is left to expire.
	Await(t, "the job is off the board", func() bool { return !onBoard(c, j, "bound") })
	Must(t, c.Client.Delete(t.Context(), j.ID))
	Await(t, "nothing is left", func() bool { return len(c.Stored()) == 0 && c.OnRedis("DBSIZE") == int64(0) })
}

// The model fixes each of its variables by a row, at a value with many digits, so its one solution does not compress.
func TestSolutionOfSeveralMegabytes(t *testing.T) {
	begin(t)
	const columns = 160_000
	c := Start(t, Shape{NATS: 1, Coordinators: 1, Workers: []int{1}})
	random, planted := rand.New(rand.NewPCG(1, 0)), map[string]string{}
	model := bytes.NewBufferString("Minimize\n cost: x0\nSubject To\n")
	for i := range columns {
		name, value := fmt.Sprint("x", i), fmt.Sprint(1+random.Float64())
		planted[name] = value
		fmt.Fprintf(model, " %s = %s\n", name, value)
	}
	model.WriteString("End\n")
	job, err := c.Client.Submit(t.Context(), client.Spec{Name: "planted.lp"}, bytes.NewReader(model.Bytes()), nil)
	Must(t, err)
	Await(t, "the job ends", func() bool {
		job = Ask(t, "show the job", func(ctx context.Context) (client.Job, error) { return c.Client.Job(ctx, job.ID) })
		return job.Status.Ended()
	})
	c.Coordinators[0].Stop()
	c.Coordinators[0].Start()
	file := Ask(t, "give the solution", func(ctx context.Context) ([]byte, error) { return c.Client.Solution(ctx, job.ID) })
	for line := range strings.Lines(string(file)) {
		if name, value, _ := strings.Cut(strings.TrimSpace(line), " "); planted[name] == value {
			delete(planted, name)
		}
	}
	if job.Status != client.StatusOptimal || len(planted) > 0 {
		t.Errorf("the job is %s (%s), and its file of %d bytes misses %d values", job.Status, job.Reason, len(file), len(planted))
	}
}
