//go:build linux

// Package faults runs clusters of real processes on loopback, breaks them, and checks what they answer.
// Its tests are one fault each. The programs below it are a soak of random faults, and measurements of load and size.
package faults

import (
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit"
)

// T is the part of testing.T that this package needs, so that programs can use it too.
type T interface {
	Helper()
	Logf(format string, args ...any)
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
	Failed() bool
	Cleanup(func())
	TempDir() string
}

// Await polls until a condition holds, and returns how long that took.
func Await(t T, what string, holds func() bool) time.Duration {
	t.Helper()
	began := time.Now()
	for !holds() {
		if time.Since(began) > 2*testkit.Deadline {
			t.Fatalf("gave up waiting until %s", what)
		}
		time.Sleep(50 * time.Millisecond)
	}
	return time.Since(began).Round(10 * time.Millisecond)
}

// Must ends the run on an error.
func Must(t T, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

// Program returns the path of "coppice", built with package gate and the toy kind, or of "nats-server".
func Program(t T, name string) string {
	t.Helper()
	folder, err := build()
	Must(t, err)
	return filepath.Join(folder, name)
}

var build = sync.OnceValues(func() (string, error) {
	folder := filepath.Join(testkit.Root(), "bin", "faults")
	command := exec.Command("go", "build", "-tags", "faults", "-o", folder+"/", "./cmd/coppice", "./internal/faults/nats-server")
	command.Dir, command.Env = testkit.Root(), append(os.Environ(), "CGO_ENABLED=0")
	if output, err := command.CombinedOutput(); err != nil {
		return "", fmt.Errorf("build the programs: %w\n%s", err, output)
	}
	return folder, nil
})

// Main is the main function of a program. It cleans up when the body ends or fails, at the time limit, and on a signal.
// After a failure it keeps the logs and the data, and exits with 1.
func Main(limit time.Duration, body func(T)) {
	r := new(run)
	var err error
	r.folder, err = os.MkdirTemp("", "coppice-faults-")
	Must(r, err)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	go func() {
		select {
		case <-signals:
			r.Fatalf("interrupted")
		case <-time.After(limit):
			r.Fatalf("not finished after %v", limit)
		}
	}()
	body(r)
	r.exit()
}

// run is the T of a program. Any goroutine may call Fatalf.
type run struct {
	folder         string
	failed, ending atomic.Bool

	mu       sync.Mutex
	cleanups []func()
}

func (r *run) Helper()      {}
func (r *run) Failed() bool { return r.failed.Load() }

func (r *run) Logf(format string, args ...any) {
	fmt.Fprintf(os.Stderr, "%s %s\n", time.Now().Format("15:04:05.0"), fmt.Sprintf(format, args...))
}

func (r *run) Errorf(format string, args ...any) {
	if !r.ending.Load() {
		r.failed.Store(true)
		r.Logf("FAILED: "+format, args...)
	}
}

func (r *run) Fatalf(format string, args ...any) {
	r.Errorf(format, args...)
	r.exit()
}

func (r *run) Cleanup(clean func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.cleanups = append(r.cleanups, clean)
}

func (r *run) TempDir() string {
	folder, err := os.MkdirTemp(r.folder, "")
	Must(r, err)
	return folder
}

// exit keeps the lock, so that any other goroutine that fails meanwhile just waits for the end.
func (r *run) exit() {
	r.ending.Store(true)
	r.mu.Lock()
	for _, clean := range slices.Backward(r.cleanups) {
		clean()
	}
	if r.Failed() {
		r.Logf("logs and data are in %s", r.folder)
		os.Exit(1)
	}
	_ = os.RemoveAll(r.folder)
	os.Exit(0)
}
