package coordinator

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/board"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/queue/queuetest"
)

func TestMain(m *testing.M) { toy.Main(m) }

// never is a period that no test outlasts.
const never = time.Hour

// pair is worth 10 with its first item and 20 with its second, and holds only one.
var pair = &toy.Knapsack{Capacity: 1, Items: []toy.Item{{Weight: 1, Value: 10}, {Weight: 1, Value: 20}}}

// alone gives a job one task at a time until its root is divided.
var alone = map[string]string{"lns": "false"}

var must, fails, noise = queuetest.Must, queuetest.Fails, queuetest.Noise

func is(value *float64, want float64) bool { return value != nil && *value == want }

// rig is the stores of a cluster, on which a test starts coordinators and workers.
type rig struct {
	*testing.T
	ctx    context.Context
	server *queuetest.Server
	url    string
	board  board.Board
}

func newRig(t *testing.T) *rig { return newRigWith(t, queue.ServerConfig{}) }

func newRigWith(t *testing.T, cfg queue.ServerConfig) *rig {
	server := queuetest.StartWith(t, cfg)
	r := rigAt(t, server.URL())
	r.server = server
	return r
}

func rigAt(t *testing.T, url string) *rig {
	ctx, cancel := context.WithTimeout(t.Context(), 2*testkit.Deadline)
	t.Cleanup(cancel)
	return &rig{T: t, ctx: ctx, url: url, board: board.NewMemory()}
}

func (r *rig) logger(name string) hclog.Logger {
	return hclog.New(&hclog.LoggerOptions{Name: name, Output: r.Output(), Level: hclog.Debug})
}

// stored lists the stored subjects that contain a text.
func (r *rig) stored(text string) []string {
	return slices.DeleteFunc(queuetest.Stored(r, r.url), func(subject string) bool { return !strings.Contains(subject, text) })
}

// node is a running coordinator.
type node struct {
	*Coordinator
	*rig
	// stop is a clean stop.
	stop func()
}

// lead starts a coordinator that takes over at once.
func (r *rig) lead(timings Timings) *node {
	r.Helper()
	return r.start(Config{Alone: true, Timings: timings}).leads()
}

func (r *rig) start(cfg Config) *node {
	r.Helper()
	if cfg.Queue == nil {
		cfg.Queue = queuetest.Connect(r, r.url)
	}
	if cfg.Kinds == nil {
		cfg.Kinds = toy.Catalog
	}
	cfg.Board, cfg.Logger = r.board, r.logger("coordinator")
	cfg.Timings.Settle = cmp.Or(cfg.Timings.Settle, 200*time.Millisecond)
	c, err := New(cfg)
	must(r.T, err)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { _ = c.Run(ctx) })
	n := &node{Coordinator: c, rig: r, stop: func() { cancel(); running.Wait() }}
	r.Cleanup(n.stop)
	return n
}

func (n *node) leads() *node {
	n.Helper()
	must(n.T, n.WaitLeading(n.ctx))
	return n
}

// crash stops the coordinator without letting it write anything more.
func (n *node) crash() {
	n.cfg.Queue.Close()
	n.stop()
}

func submission(instance jobs.Instance, spec client.Spec) Submission {
	return Submission{Spec: spec, Kind: toy.Kind{}, Instance: instance}
}

func (n *node) submit(instance jobs.Instance, spec client.Spec) string {
	n.Helper()
	job, err := n.Submit(n.ctx, submission(instance, spec))
	must(n.T, err)
	return job.ID
}

func (n *node) job(id string) client.Job {
	n.Helper()
	job, err := n.Job(n.ctx, id)
	must(n.T, err)
	return job
}

// await watches a job until a condition holds.
func (n *node) await(id, what string, holds func(client.Job) bool) (job client.Job) {
	n.Helper()
	ctx, cancel := context.WithTimeout(n.ctx, testkit.Deadline)
	defer cancel()
	states, err := n.Watch(ctx, id)
	must(n.T, err)
	for job = range states {
		if holds(job) {
			return job
		}
	}
	n.Fatalf("gave up waiting until %s; the job is %+v", what, job)
	return job
}

func (n *node) awaitStatus(id string, status client.Status) client.Job {
	n.Helper()
	return n.await(id, "the job is "+string(status), func(job client.Job) bool { return job.Status == status })
}

func (n *node) awaitWaiting(id, reason string) client.Job {
	n.Helper()
	return n.await(id, "the job waits: "+reason, func(job client.Job) bool {
		return job.Status == client.StatusQueued && strings.Contains(job.Waiting, reason)
	})
}

func (n *node) wantSolution(id, want string) {
	n.Helper()
	var file bytes.Buffer
	if must(n.T, n.Solution(n.ctx, id, &file)); strings.TrimSpace(file.String()) != want {
		n.Fatalf("the solution is %q, want %q", &file, want)
	}
}

// resident counts the jobs that hold an instance, a session or a runner.
func (n *node) resident() (count int) {
	l, err := n.leading()
	must(n.T, err)
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, j := range l.jobs {
		if j.loaded || j.instance != nil || j.wake != nil {
			count++
		}
	}
	return count
}
