//go:build linux

package faults

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/coppice-solver/coppice/internal/faults/gate"
)

// Process stands for a machine: a command that can be killed, frozen, cut off and started again.
type Process struct {
	Name string
	// URL is where it serves, if it does.
	URL string
	// Network carries its connections to NATS and Redis. It is nil for a process that has direct ones.
	Network *Network

	t       T
	command []string
	log     string

	mu      sync.Mutex
	current *life
	retired bool
}

// life is one start of a Process.
type life struct {
	cmd    *exec.Cmd
	exited chan struct{}
}

// start runs a command in a process group of its own, with a log that a failed test shows the end of.
func start(t T, folder, name string, command ...string) *Process {
	t.Helper()
	p := &Process{Name: name, t: t, command: command, log: filepath.Join(folder, name+".log")}
	t.Cleanup(func() {
		p.mu.Lock()
		p.retired = true
		p.mu.Unlock()
		if p.life() != nil {
			p.Kill()
		}
		if output := p.Output(); t.Failed() {
			t.Logf("the log of %s ends with:\n%s", name, output[max(0, len(output)-2500):])
		}
	})
	p.Start()
	return p
}

// Start starts the command again, after it has ended.
func (p *Process) Start() {
	p.t.Helper()
	Must(p.t, p.begin())
}

func (p *Process) begin() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	log, err := os.OpenFile(p.log, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil || p.retired {
		return err
	}
	defer log.Close()
	l := &life{cmd: exec.Command(p.command[0], p.command[1:]...), exited: make(chan struct{})}
	// The user's own cluster may be named in the environment.
	l.cmd.Env = slices.DeleteFunc(os.Environ(), func(entry string) bool {
		return strings.HasPrefix(entry, "COPPICE_") && !strings.HasPrefix(entry, "COPPICE_HIGHS=")
	})
	l.cmd.Env = append(l.cmd.Env, gate.FolderVariable+"="+filepath.Dir(p.log))
	l.cmd.Stdout, l.cmd.Stderr, l.cmd.SysProcAttr = log, log, &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	if err := l.cmd.Start(); err != nil {
		return err
	}
	p.current = l
	go func() {
		defer close(l.exited)
		_ = l.cmd.Wait()
	}()
	return nil
}

func (p *Process) life() *life {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.current
}

// PID is the id of the latest start.
func (p *Process) PID() int { return p.life().cmd.Process.Pid }

// Exited reports whether the latest start has ended.
func (p *Process) Exited() bool {
	select {
	case <-p.life().exited:
		return true
	default:
		return false
	}
}

// Kill is kill -9 of the process alone, and waits for its end.
func (p *Process) Kill() {
	l := p.life()
	_ = l.cmd.Process.Kill()
	<-l.exited
}

// Stop sends SIGTERM, expects a clean exit, and returns how long that took.
func (p *Process) Stop() time.Duration {
	p.t.Helper()
	began := time.Now()
	_ = p.life().cmd.Process.Signal(syscall.SIGTERM)
	if code := p.Wait(); code != 0 {
		p.t.Errorf("%s exited with %d after SIGTERM", p.Name, code)
	}
	return time.Since(began).Round(10 * time.Millisecond)
}

// Wait returns the exit code.
func (p *Process) Wait() int {
	p.t.Helper()
	Await(p.t, p.Name+" exits", p.Exited)
	return p.life().cmd.ProcessState.ExitCode()
}

// Freeze suspends the process and its children.
func (p *Process) Freeze() { p.signalGroup(syscall.SIGSTOP) }

// Thaw undoes Freeze.
func (p *Process) Thaw() { p.signalGroup(syscall.SIGCONT) }

func (p *Process) signalGroup(signal syscall.Signal) {
	if !p.Exited() {
		_ = syscall.Kill(-p.PID(), signal)
	}
}

// Output is what all starts have printed.
func (p *Process) Output() string {
	text, _ := os.ReadFile(p.log)
	return string(text)
}

// Children lists a worker's slots.
func (p *Process) Children() (pids []int) {
	entries, _ := os.ReadDir("/proc")
	parent := strconv.Itoa(p.PID())
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil && stat(pid, 4) == parent {
			pids = append(pids, pid)
		}
	}
	return pids
}

// KillSlots is kill -9 of a worker's slots.
func (p *Process) KillSlots() {
	p.t.Helper()
	var slots []int
	Await(p.t, p.Name+" has a slot", func() bool {
		slots = p.Children()
		return len(slots) > 0
	})
	for _, pid := range slots {
		_ = syscall.Kill(pid, syscall.SIGKILL)
	}
}

// stat returns a field from the third on of /proc/PID/stat, numbered as in proc(5), or "" if the process is gone.
func stat(pid, field int) string {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	_, rest, _ := strings.Cut(string(text), ") ")
	if fields := strings.Fields(rest); field-3 < len(fields) {
		return fields[field-3]
	}
	return ""
}

// CPU is the processor time that a running process has used, without its children's.
func CPU(pid int) time.Duration {
	const tick = 10 * time.Millisecond
	user, _ := strconv.Atoi(stat(pid, 14))
	system, _ := strconv.Atoi(stat(pid, 15))
	return time.Duration(user+system) * tick
}

// PeakMemory is the largest resident set that a running process has had, in MiB.
func PeakMemory(pid int) int {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, rest, _ := strings.Cut(string(text), "VmHWM:")
	var kib int
	_, _ = fmt.Sscan(rest, &kib)
	return kib >> 10
}
