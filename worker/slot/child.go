package slot

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"
)

// child is the parent's handle on one operating-system process.
type child struct {
	process   *os.Process
	orderPipe *os.File
	stderr    tail
	// orders are written by a goroutine of their own, so that a child which has stopped reading can still be supervised.
	orders chan *order
	// events closes after the process has been reaped. Whoever kills the child must drain it.
	events chan event
	// death says how the process ended, killed that it was by SIGKILL, and used is its processor time.
	// All are set before exited closes.
	death  string
	killed bool
	used   time.Duration
	exited chan struct{}

	// The rest belongs to the goroutine that calls Process.Ready and Process.Run.
	greeted bool
	solvers solverCache
	// pool has the hashes of the lists that the child has merged into its pool.
	pool []string
}

func environment(config Config) []string {
	// Later entries win. Without tracebacks, the tail of a crash's output is its cause and not a dump of registers.
	env := []string{"GOTRACEBACK=none"}
	if config.Memory > 0 {
		// Garbage alone should not take a slot over its limit.
		env = append(env, "GOMEMLIMIT="+strconv.FormatInt(config.Memory/4*3, 10))
	}
	// A slot is one core. The second Go thread serves the pipes while the first solves.
	oneCore := []string{"OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1", "GOMAXPROCS=2"}
	return slices.Concat(env, os.Environ(), oneCore, config.Env)
}

func spawn(config Config) (*child, error) {
	theirOrders, orders, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirOrders.Close()
	events, theirEvents, err := os.Pipe()
	if err != nil {
		_ = orders.Close()
		return nil, err
	}
	defer theirEvents.Close()

	c := &child{orderPipe: orders, orders: make(chan *order), events: make(chan event, 16), exited: make(chan struct{})}
	// The child stays in our process group, so that Ctrl-Z suspends it with us.
	cmd := exec.Command(config.Command[0], config.Command[1:]...)
	cmd.Env, cmd.Stderr, cmd.SysProcAttr = environment(config), &c.stderr, dieWithParent()
	if config.debugging() {
		cmd.Env = append(cmd.Env, debugVariable+"=1")
		cmd.Stderr = io.MultiWriter(&c.stderr, debugLog{config.Log})
	}
	cmd.ExtraFiles = []*os.File{theirOrders, theirEvents}
	cmd.WaitDelay = time.Second
	launched := make(chan error)
	go func() {
		// The parent-death signal comes when the thread that forked ends, so hold that thread while the child lives.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := cmd.Start()
		launched <- err
		if err == nil {
			_ = cmd.Wait()
			c.death, c.used = cmd.ProcessState.String(), cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime()
			status, _ := cmd.ProcessState.Sys().(syscall.WaitStatus)
			c.killed = status.Signaled() && status.Signal() == syscall.SIGKILL
			close(c.exited)
		}
	}()
	if err := <-launched; err != nil {
		_, _ = orders.Close(), events.Close()
		return nil, err
	}
	c.process = cmd.Process
	go c.write()
	go c.read(events)
	return c, nil
}

func (c *child) write() {
	for {
		select {
		case <-c.exited:
			return
		case o := <-c.orders:
			err := writeMessage(c.orderPipe, o)
			if err == nil && o.Load {
				err = writeFrame(c.orderPipe, o.instance)
			}
			if err == nil && o.Artefact {
				err = writeFrame(c.orderPipe, o.artefact)
			}
			if err != nil {
				c.kill()
			}
		}
	}
}

func (c *child) read(pipe *os.File) {
	defer close(c.events)
	defer pipe.Close()
	for frames := bufio.NewReader(pipe); ; {
		ev, err := readEvent(frames)
		if err != nil {
			c.kill()
			<-c.exited
			if !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
				fmt.Fprintln(&c.stderr, "its messages cannot be read:", err)
			}
			return
		}
		c.events <- ev
	}
}

// kill may be called from any goroutine, and more than once.
func (c *child) kill() {
	_ = c.process.Kill()
	// If the command is a wrapper, the real slot lives on until it finds this pipe closed.
	_ = c.orderPipe.Close()
}

// discard kills the child and waits until it is gone.
func (c *child) discard() {
	c.kill()
	for open := true; open; {
		_, open = <-c.events
	}
}

func (c *child) dead() bool {
	select {
	case <-c.exited:
		return true
	default:
		return false
	}
}

// exitReason says how a dead child ended, and what it last wrote.
func (c *child) exitReason() string {
	if words := c.stderr.String(); words != "" {
		return c.death + "; its last output: " + words
	}
	return c.death
}

// tail keeps the end of what is written to it.
type tail struct {
	mu   sync.Mutex
	text []byte
}

const tailSize = 1 << 10

func (t *tail) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, p...)
	t.text = slices.Delete(t.text, 0, max(0, len(t.text)-tailSize))
	return len(p), nil
}

func (t *tail) reset() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = t.text[:0]
}

// String returns the text as one line.
func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return strings.Join(strings.Fields(strings.ToValidUTF8(string(t.text), "")), " ")
}
