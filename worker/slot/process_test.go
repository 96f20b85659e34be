package slot_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
	"github.com/coppice-solver/coppice/worker/slot"
)

func TestAFaultFailsItsTaskAndReplacesTheProcess(t *testing.T) {
	t.Parallel()
	for fault, c := range map[string]struct {
		budget, silence time.Duration
		memory          int64
		words           []string
		// lastWord says that the process lives long enough to pass on all its progress.
		lastWord bool
	}{
		"overrun": {budget: time.Second, words: []string{"overran", "1s", "2s"}, lastWord: true},
		"hang":    {silence: 500 * time.Millisecond, words: []string{"hung", "500ms"}, lastWord: true},
		"memory":  {memory: 200 << 20, words: []string{"--slot-memory", "200 MiB"}, lastWord: true},
		"error":   {words: []string{toy.FaultMessage}, lastWord: true},
		"panic":   {words: []string{"panicked", toy.FaultMessage, "fault.go:"}, lastWord: true},
		"crash":   {words: []string{"signal: killed", toy.FaultMessage}},
	} {
		t.Run(fault, func(t *testing.T) {
			r := start(t, slot.Config{Memory: c.memory})
			task, pid := toyTask(jobs.Options{"fault": fault, "fault_below": "1", "nodes": "50"}), r.PID()
			task.Budget, task.Silence = c.budget, c.silence
			result := r.run(task, wire.Failed, c.words...)
			if len(r.solutions) == 0 || len(r.progress) == 0 || c.lastWord && r.lastProgress().Nodes != 50 {
				t.Errorf("work was lost: %d solutions, progress %v", len(r.solutions), r.progress)
			}
			if result.Outcome.Proof != nil || result.Elapsed <= 0 {
				t.Errorf("result %+v, want a time and no proof", result)
			}
			r.wantReplaced(pid)
			task.Attempt = 1
			r.run(task, wire.Done)
		})
	}
}

func TestASolverThatCallsItsEnvIsNotHung(t *testing.T) {
	r := start(t, slot.Config{})
	task := toyTask(jobs.Options{"fault": "linger"})
	task.Silence, task.Budget = time.Second, 1500*time.Millisecond
	r.run(task, wire.Done)
}

func TestAStoppedTaskHandsBackItsChildrenAndKeepsItsProcess(t *testing.T) {
	r := start(t, slot.Config{Grace: testkit.Deadline})
	pid := r.PID()
	r.react = func() {
		if len(r.solutions) > 0 {
			r.stop(nil)
		}
	}
	result := r.run(toyTask(jobs.Options{"fault": "linger", "nodes": "50"}), wire.Stopped)
	if len(result.Outcome.Proof.Children) == 0 {
		t.Error("no children were handed back")
	}
	if r.run(toyTask(nil), wire.Done); r.PID() != pid {
		t.Error("the process was replaced")
	}
}

func TestASolverThatIgnoresAStopIsKilledWithoutBlame(t *testing.T) {
	r := start(t, slot.Config{})
	pid := r.PID()
	r.react = func() { r.stop(nil) }
	r.run(toyTask(jobs.Options{"fault": "overrun"}), wire.Stopped, "killed")
	r.wantReplaced(pid)
}

func TestAFrozenChildCannotBlockItsSupervisor(t *testing.T) {
	r := start(t, slot.Config{})
	pid, pushes := r.PID(), make(chan wire.Solution, 1)
	r.link.Incumbents = pushes
	r.react = func() {
		r.react = func() {}
		signal(t, pid, syscall.SIGSTOP)
		pushes <- wire.Solution{Objective: -1e9, Data: make([]byte, 4<<20)}
	}
	r.run(toyTask(jobs.Options{"fault": "linger", "silence": "300"}), wire.Failed, "hung")
	r.wantReplaced(pid)
}

func signal(t *testing.T, pid int, signal syscall.Signal) {
	t.Helper()
	if err := syscall.Kill(pid, signal); err != nil {
		t.Fatal(err)
	}
}

func TestAnIdleDeathFailsNoTask(t *testing.T) {
	r := start(t, slot.Config{})
	// The first kill comes while the child starts, and the task follows each kill before the death can be noticed.
	for range 4 {
		signal(t, r.PID(), syscall.SIGKILL)
		r.run(toyTask(nil), wire.Done)
	}
}

func TestSignalsFromTheTerminalAreIgnored(t *testing.T) {
	r := start(t, slot.Config{})
	task := toyTask(jobs.Options{"fault": "linger"})
	task.Budget = 200 * time.Millisecond
	r.react = func() {
		signal(t, r.PID(), syscall.SIGINT)
		signal(t, r.PID(), syscall.SIGTERM)
	}
	r.run(task, wire.Done)
}

func TestCloseEndsARunningTask(t *testing.T) {
	r := start(t, slot.Config{})
	r.react = r.Close
	r.run(toyTask(jobs.Options{"fault": "hang"}), wire.Stopped, "closed")
	r.run(toyTask(nil), wire.Stopped, "closed")
	if testkit.Alive(r.PID()) {
		t.Error("the process lives on")
	}
}

// The shell stays between us and the slot, so neither our kill nor a parent-death signal reaches the slot itself.
func TestABusyChildExitsWhenItsPipeCloses(t *testing.T) {
	pidFile := filepath.Join(t.TempDir(), "pid")
	wrapper := []string{"/bin/sh", "-c", `"$@" & echo $! >"$0"; wait`, pidFile}
	r := start(t, slot.Config{Command: append(wrapper, toy.Command()...)})
	var pid int
	r.react = func() {
		testkit.Eventually(t, "the shell names its child", func() bool {
			text, _ := os.ReadFile(pidFile)
			pid, _ = strconv.Atoi(strings.TrimSpace(string(text)))
			return pid > 0
		})
		r.Close()
	}
	r.run(toyTask(jobs.Options{"fault": "hang"}), wire.Stopped)
	testkit.Eventually(t, "the slot is gone", func() bool { return !testkit.Alive(pid) })
}

func TestACommandThatIsNoSlotIsNotTheTasksFault(t *testing.T) {
	script := `echo threads $OPENBLAS_NUM_THREADS $OMP_NUM_THREADS and $EXTRA >&2; exit 3`
	r := start(t, slot.Config{Command: []string{"/bin/sh", "-c", script}, Env: []string{"EXTRA=more"}})
	if err := r.Ready(t.Context()); err == nil || !strings.Contains(err.Error(), "exit status 3") {
		t.Errorf("Ready returned %v", err)
	}
	r.run(toyTask(nil), wire.Stopped, "threads 1 1 and more")
	if _, err := slot.Start(slot.Config{Command: []string{t.TempDir()}}); err == nil {
		t.Error("a folder was started")
	}
}

func TestASlotStartedByHandSaysSo(t *testing.T) {
	t.Parallel()
	command := toy.Command()
	if output, err := exec.Command(command[0], command[1:]...).CombinedOutput(); err == nil || !strings.Contains(string(output), "by hand") {
		t.Errorf("output %q, error %v", output, err)
	}
}
