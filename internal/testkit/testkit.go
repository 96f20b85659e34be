// Package testkit holds what the tests of several packages share. Only tests import it.
package testkit

import (
	"os"
	"path/filepath"
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

// Deadline is how long a test waits for something that should happen at once. It is long because machines are noisy.
const Deadline = 90 * time.Second

// Root returns the top folder of the repository.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Instances returns a path below the folder of public instances, and skips the test where that folder is absent.
// COPPICE_INSTANCES names the folder; the default is shared/instances beside the repository.
func Instances(tb testing.TB, below ...string) string {
	tb.Helper()
	folder := os.Getenv("COPPICE_INSTANCES")
	if folder == "" {
		folder = filepath.Join(Root(), "..", "shared", "instances")
	}
	if _, err := os.Stat(folder); err != nil {
		tb.Skipf("no public instances in %s; set COPPICE_INSTANCES to run this test", folder)
	}
	return filepath.Join(append([]string{folder}, below...)...)
}

// Eventually polls until the condition holds, and fails the test if it does not within Deadline.
func Eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	tick := time.NewTicker(5 * time.Millisecond)
	defer tick.Stop()
	for end := time.Now().Add(Deadline); !holds(); <-tick.C {
		if time.Now().After(end) {
			tb.Fatalf("gave up waiting until %s", what)
		}
	}
}

// Frugal fails the test if work allocates far more than an input of the given size explains. Nothing else may run meanwhile.
func Frugal(tb testing.TB, size int, work func()) {
	tb.Helper()
	allocated := func() uint64 {
		sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	before := allocated()
	work()
	if used := allocated() - before; used > 32<<20+4096*uint64(size) {
		tb.Fatalf("an input of %d bytes took %d MiB", size, used>>20)
	}
}
