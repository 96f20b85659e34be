//go:build linux

package faults

import (
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/testkit"
)

func TestMain(m *testing.M) {
	// These tests mostly wait for leases and heartbeats to run out, so many share a core. The command line still wins.
	_ = flag.Set("test.parallel", "8")
	os.Exit(m.Run())
}

// begin is the first line of every test.
func begin(t *testing.T) {
	t.Parallel()
	// `go test` reuses a result until a file that the test has looked at changes.
	for _, sources := range []string{"cmd", "coordinator", "internal", "jobs", "shared", "worker"} {
		_ = filepath.WalkDir(filepath.Join(testkit.Root(), sources), func(string, fs.DirEntry, error) error { return nil })
	}
}

// midSolve returns a MIP job that has a solution, a bound and a task on every slot, and cannot end until it is released.
func midSolve(c *Cluster, options Options) *Job {
	c.t.Helper()
	j := c.Hold(MIP(1), options)
	j.Await("has a solution and a bound", func(job client.Job) bool { return job.Objective != nil && job.Bound != nil })
	j.Await("has work on every worker", func(client.Job) bool {
		return !slices.ContainsFunc(c.Known(), func(w client.Worker) bool { return w.Busy < w.Slots })
	})
	return j
}

// advances waits until the job's bound has moved, which shows that reports flow again.
func advances(j *Job) {
	j.c.t.Helper()
	from := figuresOf(j.Now()).bound
	j.Await("has a better bound", func(job client.Job) bool { return job.Status == client.StatusRunning && figuresOf(job).bound < from })
}

func awaitWorkers(c *Cluster, count int) {
	c.t.Helper()
	Await(c.t, "the leader knows which workers there are", func() bool { return len(c.Known()) == count })
}

func waitsForWorkers(job client.Job) bool {
	return job.Status == client.StatusQueued && job.Waiting == "no workers"
}
