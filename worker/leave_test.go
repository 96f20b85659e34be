package worker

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
)

var hang = jobs.Options{"fault": "hang", "nodes": "50"}

// traced returns a slot command that notes each process id, and a function that counts those alive and those gone.
func traced(t *testing.T) (command []string, count func() (alive, gone int)) {
	file := filepath.Join(t.TempDir(), "pids")
	return append([]string{"/bin/sh", "-c", `echo $$ >>"$0"; exec "$@"`, file}, toy.Command()...), func() (alive, gone int) {
		text, _ := os.ReadFile(file)
		for field := range strings.FieldsSeq(string(text)) {
			if pid, _ := strconv.Atoi(field); testkit.Alive(pid) {
				alive++
			} else {
				gone++
			}
		}
		return alive, gone
	}
}

func TestALeavingWorkerHandsBackItsWork(t *testing.T) {
	l := lead(t)
	w := l.hire(Config{Slots: 2})
	willing := l.searched(l.send(l.task(linger)))
	stuck := l.searched(l.send(l.task(hang)))
	w.leave()
	check(t, w.ended())
	if proof := l.result(willing, wire.Stopped).Outcome.Proof; proof == nil || len(proof.Children) == 0 || l.best(willing).Data == nil {
		t.Errorf("proof %+v lacks children, or no solution came", proof)
	}
	l.result(stuck, wire.Stopped)
	l.awaitBeat("the last heartbeat", func(beat wire.Heartbeat) bool { return beat.Leaving && len(beat.Running) == 0 })
}

func TestNoSlotOutlivesRun(t *testing.T) {
	t.Parallel()
	for name, end := range map[string]func(*leader, *hired){
		"killed": func(_ *leader, w *hired) { w.Kill() },
		"leaving while NATS is away": func(l *leader, w *hired) {
			l.server.Stop()
			w.leave()
		},
	} {
		t.Run(name, func(t *testing.T) {
			l := lead(t)
			command, count := traced(t)
			w := l.hire(Config{Slots: 2, Command: command})
			l.searched(l.send(l.task(hang)))
			testkit.Eventually(t, "both slots run", func() bool {
				alive, _ := count()
				return alive == 2
			})
			end(l, w)
			check(t, w.ended())
			if alive, gone := count(); alive != 0 || gone != 2 {
				t.Errorf("%d slots are alive and %d gone", alive, gone)
			}
		})
	}
}

// spawn starts a worker process in a process group of its own.
func (l *leader) spawn(slotCommand []string) *exec.Cmd {
	cmd := exec.Command(os.Args[0], append([]string{"worker", l.server.URL()}, slotCommand...)...)
	cmd.Stderr, cmd.SysProcAttr = os.Stderr, &syscall.SysProcAttr{Setpgid: true}
	check(l.t, cmd.Start())
	l.t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	return cmd
}

func TestNoSlotOutlivesAKilledProcess(t *testing.T) {
	l := lead(t)
	command, count := traced(t)
	worker := l.spawn(command)
	l.searched(l.send(l.task(hang)))
	l.searched(l.send(l.task(hang)))
	if alive, _ := count(); alive != 2 {
		t.Fatalf("%d slots are alive, want 2", alive)
	}
	check(t, worker.Process.Kill())
	testkit.Eventually(t, "the slots are gone", func() bool {
		alive, _ := count()
		return alive == 0
	})
}

func TestAFrozenWorkerBlamesNoTask(t *testing.T) {
	l := lead(t)
	group := -l.spawn(toy.Command()).Process.Pid
	watched, budgeted := l.task(linger), l.task(linger)
	watched.Silence, budgeted.Budget = 2*time.Second, time.Second
	l.searched(l.send(watched))
	l.await(l.send(budgeted), func(*wire.Report) bool { return true })

	check(t, syscall.Kill(group, syscall.SIGSTOP))
	// The length of the freeze is the point: it is beyond both the silence and the overrun.
	time.Sleep(3200 * time.Millisecond)
	// The worker wakes first, and must not take the time that it slept for the slots' silence.
	check(t, syscall.Kill(-group, syscall.SIGCONT))
	l.answer(wire.HeartbeatReply{Term: 1})
	l.awaitBeat("the worker is awake", func(wire.Heartbeat) bool { return true })
	check(t, syscall.Kill(group, syscall.SIGCONT))

	l.result(budgeted, wire.Done)
	l.term.Stop([]wire.TaskRef{watched.Ticket.Ref()})
	l.result(watched, wire.Stopped)
}
