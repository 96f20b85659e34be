package program

import (
	"cmp"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit"
)

// Command is how to run the program. The zero value will do.
type Command struct {
	// Program replaces the built program, for example with a script that calls it.
	Program string
	// Env holds KEY=value entries. Of the test's own COPPICE_ variables only COPPICE_HIGHS is passed on.
	Env   []string
	Dir   string
	Stdin io.Reader
}

// Result is how a process ended.
type Result struct {
	Stdout, Stderr string
	// Code is -1 if a signal ended the process.
	Code int
}

// Process is a running program, in a process group of its own.
type Process struct {
	tb             testing.TB
	cmd            *exec.Cmd
	stdout, stderr transcript
	exited         chan struct{}
}

// Run runs the program to its end.
func Run(tb testing.TB, args ...string) Result {
	tb.Helper()
	return Command{}.Run(tb, args...)
}

// Start starts the program.
func Start(tb testing.TB, args ...string) *Process {
	tb.Helper()
	return Command{}.Start(tb, args...)
}

// Run runs the program to its end.
func (c Command) Run(tb testing.TB, args ...string) Result {
	tb.Helper()
	return c.Start(tb, args...).Wait()
}

// Start starts the program. If the test fails, the process's output goes into its log.
func (c Command) Start(tb testing.TB, args ...string) *Process {
	tb.Helper()
	p := &Process{tb: tb, cmd: exec.Command(cmp.Or(c.Program, Path(tb)), args...), exited: make(chan struct{})}
	inherited := slices.DeleteFunc(os.Environ(), func(entry string) bool {
		return strings.HasPrefix(entry, "COPPICE_") && !strings.HasPrefix(entry, "COPPICE_HIGHS=")
	})
	p.cmd.Env, p.cmd.Dir, p.cmd.SysProcAttr = slices.Concat(inherited, c.Env), c.Dir, &syscall.SysProcAttr{Setpgid: true}
	p.cmd.Stdin, p.cmd.Stdout, p.cmd.Stderr = c.Stdin, &p.stdout, &p.stderr
	// A child that outlives the process must not keep Wait from returning.
	p.cmd.WaitDelay = 5 * time.Second
	if err := p.cmd.Start(); err != nil {
		tb.Fatal(err)
	}
	go func() {
		defer close(p.exited)
		_ = p.cmd.Wait()
	}()
	tb.Cleanup(func() {
		p.Kill()
		if tb.Failed() {
			output := p.Output()
			tb.Logf("coppice %s ended with %v after:\n%s", strings.Join(args, " "), p.cmd.ProcessState, output[max(0, len(output)-4000):])
		}
	})
	return p
}

// PID is the process's id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Exited reports whether the process has ended.
func (p *Process) Exited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// Signal sends a signal to the process alone, if it still runs.
func (p *Process) Signal(signal syscall.Signal) { _ = p.cmd.Process.Signal(signal) }

// CtrlC interrupts the whole process group, as a terminal does.
func (p *Process) CtrlC() { _ = syscall.Kill(-p.PID(), syscall.SIGINT) }

// Kill is kill -9 of the process alone, and waits for its end.
func (p *Process) Kill() {
	p.Signal(syscall.SIGKILL)
	<-p.exited
}

// Stop sends SIGTERM and waits for the end.
func (p *Process) Stop() Result {
	p.tb.Helper()
	p.Signal(syscall.SIGTERM)
	return p.Wait()
}

// Wait fails the test if the process does not end within testkit.Deadline.
func (p *Process) Wait() Result {
	p.tb.Helper()
	testkit.Eventually(p.tb, "coppice "+strings.Join(p.cmd.Args[1:], " ")+" ends", p.Exited)
	return Result{Stdout: p.stdout.String(), Stderr: p.stderr.String(), Code: p.cmd.ProcessState.ExitCode()}
}

// Output is standard output and then standard error, so far.
func (p *Process) Output() string { return p.stdout.String() + p.stderr.String() }

// Await waits until Output matches a regular expression, and returns the match and its groups.
func (p *Process) Await(pattern string) (match []string) {
	p.tb.Helper()
	expression := regexp.MustCompile(pattern)
	testkit.Eventually(p.tb, "the process prints "+pattern, func() bool {
		exited := p.Exited()
		if match = expression.FindStringSubmatch(p.Output()); match == nil && exited {
			p.tb.Fatalf("the process ended without printing %s", pattern)
		}
		return match != nil
	})
	return match
}

// Slots returns the ids of the process's slots. It skips the test on a system without /proc.
func (p *Process) Slots() (pids []int) {
	p.tb.Helper()
	entries, err := os.ReadDir("/proc")
	if err != nil {
		p.tb.Skip("finding a process's children needs /proc")
	}
	for _, entry := range entries {
		status, _ := os.ReadFile("/proc/" + entry.Name() + "/status")
		line, _ := os.ReadFile("/proc/" + entry.Name() + "/cmdline")
		pid, err := strconv.Atoi(entry.Name())
		if err == nil && strings.Contains(string(status), "\nPPid:\t"+strconv.Itoa(p.PID())+"\n") && strings.HasSuffix(string(line), "\x00slot\x00") {
			pids = append(pids, pid)
		}
	}
	return pids
}

// Expect fails the test unless the process ended with the given code, and its output holds each of the texts.
func (r Result) Expect(tb testing.TB, code int, texts ...string) Result {
	tb.Helper()
	if r.Code != code {
		tb.Fatalf("exit code %d, want %d\n%s%s", r.Code, code, r.Stdout, r.Stderr)
	}
	for _, text := range texts {
		if !strings.Contains(r.Stdout+r.Stderr, text) {
			tb.Fatalf("the output lacks %q:\n%s%s", text, r.Stdout, r.Stderr)
		}
	}
	return r
}

// JSON decodes standard output, which must be one JSON object and nothing else.
func JSON[T any](tb testing.TB, r Result) (value T) {
	tb.Helper()
	if err := json.Unmarshal([]byte(r.Stdout), &value); err != nil || !strings.HasPrefix(r.Stdout, "{") {
		tb.Fatalf("standard output is not one JSON object (%v):\n%s\nstandard error:\n%s", err, r.Stdout, r.Stderr)
	}
	return value
}

// transcript is a buffer that may be read while it is written.
type transcript struct {
	mu   sync.Mutex
	text strings.Builder
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.Write(p)
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.String()
}
