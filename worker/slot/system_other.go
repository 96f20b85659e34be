//go:build !linux

package slot

import (
	"fmt"
	"os/exec"
	"strconv"
	"syscall"
	"time"
)

// memoryInterval is long here, as each reading starts a process.
const memoryInterval = 20 * tick

// dieWithParent has nothing to add to the child's watch on its pipe.
func dieWithParent() *syscall.SysProcAttr { return nil }

// resident returns a process's resident set in bytes, or 0 if it is unknown.
func resident(pid int) int64 {
	text, _ := exec.Command("ps", "-o", "rss=", "-p", strconv.Itoa(pid)).Output()
	var kilobytes int64
	_, _ = fmt.Sscan(string(text), &kilobytes)
	return kilobytes << 10
}

// CanMeter says that this system can run a slot with Config.Metered.
const CanMeter = false

func processorTime(int) time.Duration { return 0 }
