package slot

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/coppice-solver/coppice/shared/wire"
)

// Config says how to start and supervise a slot.
type Config struct {
	// Command is the program and arguments of a process that calls Serve.
	Command []string
	// Env holds KEY=value entries to add to the child's environment.
	Env []string
	// Memory limits the child's resident set, in bytes. Zero means no limit.
	Memory int64
	// Grace is the least time that a solver gets to obey a stop order before it is killed. Zero means 200 ms.
	Grace time.Duration
	// Metered puts all of a task's clocks on the child's processor time, so that it can be suspended without noticing.
	// It is for simulations, and needs CanMeter.
	Metered bool
	// Log, if it is set and takes debug messages, gets what the child writes to standard error; see Debugging.
	Log hclog.Logger
}

// Link connects one task to the world. Any field but Instance may be nil.
// Process.Run calls the functions on its own goroutine, in the order of events; Solution and Progress must not block.
type Link struct {
	// Instance and Pool fetch content by its hash. They are called only if the child lacks it.
	// Without its instance a task ends as Stopped, unless the error is ErrUnusable. Without its pool it has an older one.
	Instance, Pool func(ctx context.Context, hash string) ([]byte, error)
	// Artefact is called on a goroutine of its own, and only if the solver asks. Without its artefact a task ends as
	// Stopped, and if the error is ErrUnusable also with ArtefactLost.
	Artefact func(ctx context.Context, hash string) ([]byte, error)
	// Asked brings word that the task's open nodes are wanted.
	Asked <-chan struct{}
	// Incumbents brings solutions from elsewhere, with or without their data. Those that tell nothing new are skipped.
	Incumbents <-chan wire.Solution
	// Solution gets every checked solution, and Progress a thinned record, each with the task's Env.Elapsed at the time.
	Solution func(s wire.Solution, elapsed time.Duration)
	Progress func(p wire.Progress, elapsed time.Duration)
	// Resident gets the child's resident set in bytes, as often as it is read and at the task's end, where CanMeter is true.
	Resident func(bytes int64)
}

var (
	// ErrLeaving gives the solver the longest grace, if it is the cause with which Run's context is cancelled.
	// No task is waiting for the slot then, and what the solver hands back is all that survives.
	ErrLeaving = errors.New("the worker is leaving")
	// ErrUnusable marks an instance or an artefact that fetching again will not mend.
	ErrUnusable = errors.New("the stored copy is unusable")

	errClosed = errors.New("the slot is closed")
)

// Process is one slot: a child process, and its successors when it has to be replaced.
// One goroutine calls Ready and Run. Any may call Close and PID.
type Process struct {
	config Config

	mu     sync.Mutex
	child  *child
	closed bool
	// spent is the processor time of the children that have been replaced.
	spent time.Duration
}

// Start launches the child and does not wait for it to be ready.
func Start(config Config) (*Process, error) {
	if len(config.Command) == 0 {
		return nil, errors.New("start a slot: no command is given")
	}
	p := &Process{config: config}
	if _, err := p.living(); err != nil {
		return nil, err
	}
	return p, nil
}

// Ready waits until a child can take a task, and first replaces one that has died.
// An error means that the command does not work on this machine, or that ctx has ended.
func (p *Process) Ready(ctx context.Context) error {
	_, err := p.ready(ctx)
	return err
}

// PID is the process id of the latest child.
func (p *Process) PID() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.child.process.Pid
}

// Close kills the child and waits until it is gone. A task that is running ends as Stopped.
func (p *Process) Close() {
	p.mu.Lock()
	p.closed = true
	c := p.child
	p.mu.Unlock()
	c.kill()
	<-c.exited
}

func (p *Process) isClosed() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.closed
}

func (p *Process) living() (*child, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return nil, errClosed
	}
	// A child that dies before its greeting is kept until ready has told why.
	if p.child == nil || p.child.greeted && p.child.dead() {
		c, err := spawn(p.config)
		if err != nil {
			return nil, fmt.Errorf("start a slot: %w", err)
		}
		if p.child != nil {
			p.spent += p.child.used
		}
		p.child = c
	}
	return p.child, nil
}

func (p *Process) ready(ctx context.Context) (*child, error) {
	c, err := p.living()
	if err != nil || c.greeted {
		return c, err
	}
	clock := time.NewTicker(tick)
	defer clock.Stop()
	for waited := time.Duration(0); ; waited += tick {
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case _, alive := <-c.events:
			c.greeted = true
			if !alive {
				return nil, fmt.Errorf("start a slot: %s ended with %s", p.config.Command[0], c.exitReason())
			}
			return c, nil
		case <-clock.C:
			if waited >= loadLimit {
				c.kill()
			}
		}
	}
}

// Run does a task and returns its result, whatever becomes of the child. Cancelling ctx is the order to stop:
// the solver gets a short grace to hand back its work, and is then killed.
func (p *Process) Run(ctx context.Context, task *wire.Task, link Link) wire.Result {
	var err error
	// A child may die while idle and unnoticed, so one that never took the task earns it a second child.
	for range 2 {
		var c *child
		if c, err = p.ready(ctx); err != nil {
			continue
		}
		r := &run{config: p.config, child: c, task: task, link: link}
		if err = r.prepare(ctx); errors.Is(err, ErrUnusable) {
			return failed("%v", err)
		} else if err != nil {
			break
		}
		result, answered := r.supervise(ctx)
		switch {
		case answered:
			return result
		case p.isClosed():
			return wire.Result{End: wire.Stopped, Reason: errClosed.Error(), Elapsed: result.Elapsed}
		case r.stage != 0:
			return result
		}
		err = errors.New(result.Reason)
	}
	// The task never began, so it is not to blame.
	return wire.Result{End: wire.Stopped, Reason: err.Error()}
}
