package slot

import (
	"fmt"
	"os"
	"syscall"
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
