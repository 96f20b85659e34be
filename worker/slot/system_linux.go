package slot

import (
	"fmt"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// memoryInterval is how often a slot's memory is read.
const memoryInterval = tick

// dieWithParent covers the child that cannot see its pipe close, because it is suspended or still starting.
func dieWithParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }

// resident returns a process's resident set in bytes, or 0 if it is unknown.
func resident(pid int) int64 {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", pid))
	var size, pages int64
	_, _ = fmt.Sscan(string(text), &size, &pages)
	return pages * int64(os.Getpagesize())
}

// CanMeter says that this system can run a slot with Config.Metered.
const CanMeter = true

// processorTime returns what all threads of a process have used, or 0 if it is gone.
func processorTime(pid int) time.Duration {
	// This is the clock id that clock_getcpuclockid(3) computes.
	var used unix.Timespec
	_ = unix.ClockGettime(int32(^pid<<3|2), &used)
	return time.Duration(used.Nano())
}
