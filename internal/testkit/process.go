package testkit

import (
	"bytes"
	"fmt"
	"os"
	"syscall"
)

// Alive reports whether a process runs. A zombie does not count, since a container may have nobody to reap orphans.
func Alive(pid int) bool {
	if pid <= 0 || syscall.Kill(pid, 0) != nil {
		return false
	}
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	return !bytes.Contains(status, []byte("(zombie)"))
}
