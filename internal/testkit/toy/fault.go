package toy

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"syscall"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// The values of the option "fault". A fault comes after the task's search, so there are solutions and progress to lose.
const (
	// faultCrash prints FaultMessage and kills the process.
	faultCrash = "crash"
	faultPanic = "panic"
	faultError = "error"
	// faultHang never calls its Env again.
	faultHang = "hang"
	// faultOverrun keeps asking whether to stop, and ignores the answer.
	faultOverrun = "overrun"
	// faultMemory takes up to mostMemory bytes, and lingers.
	faultMemory = "memory"
	// faultLinger is well behaved but returns only when stopped, and under a soft budget only when interrupted.
	// It submits each better incumbent that reaches it,
	// which shows a test what the task saw.
	faultLinger = "linger"
)

// FaultMessage is in the text of every deliberate crash, panic and error.
const FaultMessage = "the toy fails on purpose"

const (
	mostMemory = 512 << 20
	bite       = 4 << 20
	nap        = 2 * time.Millisecond
)

func (s *solver) misbehave(task *wire.Task, env jobs.Env) error {
	sort := "subtree"
	if task.Ticket.Type == wire.Neighbourhood {
		sort = "neighbourhood"
	}
	target := cmp.Or(s.options["fault_in"], "subtree")
	if target != "all" && target != sort || task.Attempt >= number(s.options, "fault_below", math.MaxInt) {
		return nil
	}
	switch fault := s.options["fault"]; fault {
	case faultCrash:
		fmt.Fprintln(os.Stderr, FaultMessage)
		return syscall.Kill(os.Getpid(), syscall.SIGKILL)
	case faultPanic:
		panic(FaultMessage)
	case faultError:
		return errors.New(FaultMessage)
	case faultHang:
		time.Sleep(math.MaxInt64)
	case faultOverrun:
		for ; ; time.Sleep(nap) {
			env.Stopped()
		}
	case faultMemory, faultLinger:
		return linger(task, env, fault == faultMemory)
	}
	return nil
}

func linger(task *wire.Task, env jobs.Env, hungry bool) error {
	ended := env.Stopped
	if task.SoftBudget {
		ended = env.Interrupted
	}
	var eaten [][]byte
	for last := env.Incumbent().Objective; !ended(); time.Sleep(nap) {
		if hungry && len(eaten)*bite < mostMemory {
			eaten = append(eaten, bytes.Repeat([]byte{1}, bite))
		}
		if best := env.Incumbent(); best.Objective < last && best.Data != nil {
			last = best.Objective
			if _, err := env.Submit(best.Data); err != nil {
				return err
			}
		}
	}
	return nil
}
