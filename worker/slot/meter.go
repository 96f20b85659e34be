package slot

import (
	"syscall"
	"time"
)

// Suspend freezes the child of a metered slot. Any goroutine may call it.
func (p *Process) Suspend() { p.signal(syscall.SIGSTOP) }

// Resume undoes Suspend.
func (p *Process) Resume() { p.signal(syscall.SIGCONT) }

func (p *Process) signal(signal syscall.Signal) {
	p.mu.Lock()
	defer p.mu.Unlock()
	// It fails only for a child that has ended, which Run finds out by itself.
	_ = p.child.process.Signal(signal)
}

// Used returns the processor time of all the slot's children so far. Just as one ends, it may leave that one out.
func (p *Process) Used() time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.child.dead() {
		return p.spent + p.child.used
	}
	return p.spent + processorTime(p.child.process.Pid)
}
