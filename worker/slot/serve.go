package slot

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// largeInstance is the encoded size from which the garbage of loading is worth returning to the system.
const largeInstance = 16 << 20

// From an instance of sizeableInstance bytes on, the heap may grow only sizeableGarbage percent beyond what is live. It is then
// mostly long arrays of numbers, which cost little to collect, and Go's usual doubling would waste much.
const sizeableInstance, sizeableGarbage = 2 << 20, 25

// Serve makes this process a slot. It returns only if it cannot begin; when the parent goes, it ends the process.
// Whatever should be ready before the first task, such as a solver library, is best loaded before the call.
func Serve(kinds jobs.Catalog) error {
	orders, events := inheritedPipe(orderFD), inheritedPipe(eventFD)
	if orders == nil || events == nil {
		return errors.New("a slot is started by a worker, not by hand")
	}
	// Ctrl-C and service managers signal the whole group, but the worker must first collect what its slots have found.
	signal.Ignore(os.Interrupt, syscall.SIGTERM)
	// When Linux runs out of memory it should take a slot, which costs one task, and spare the worker.
	_ = os.WriteFile("/proc/self/oom_score_adj", []byte("1000"), 0)
	if err := writeMessage(events, event{}); err != nil {
		return fmt.Errorf("greet the worker: %w", err)
	}

	// The parent sends a task only after the last one's result, so listen never waits here.
	assignments := make(chan assignment, 1)
	go func() { quit(listen(bufio.NewReader(orders), events, assignments)) }()

	// HiGHS keeps its scheduler per thread.
	runtime.LockOSThread()
	s := server{kinds: kinds, solvers: map[uint64]loaded{}}
	for {
		a := <-assignments
		a.env.end(s.run(a))
	}
}

func inheritedPipe(fd int) *os.File {
	var stat syscall.Stat_t
	if syscall.Fstat(fd, &stat) != nil || stat.Mode&syscall.S_IFMT != syscall.S_IFIFO {
		return nil
	}
	syscall.CloseOnExec(fd)
	return os.NewFile(uintptr(fd), "slot pipe")
}

// quit ends the process without waiting for the solver, which may be deep in C code.
func quit(err error) {
	fmt.Fprintln(os.Stderr, "the slot lost its worker:", err)
	os.Exit(1)
}

type assignment struct {
	*order
	env *env
}

// listen reads orders until the pipe ends, which it does when the parent dies in any way.
func listen(orders io.Reader, events io.Writer, assignments chan<- assignment) error {
	var current *env
	for {
		o := new(order)
		if err := readMessage(orders, o); err != nil {
			return err
		}
		if o.Task != nil {
			current = newEnv(o.Task, events)
			current.metered = o.Metered
			// Nobody else writes between one task's result and the next task's start.
			err := writeMessage(events, event{Stage: taken})
			if err == nil && o.Load {
				o.instance, err = readFrame(orders)
			}
			if err != nil {
				return err
			}
		}
		if o.Incumbent != nil {
			current.learn(o.Incumbent)
		}
		if o.Stop {
			current.stop.Store(true)
		}
		if o.Wanted {
			current.wanted.Store(true)
		}
		if o.Artefact {
			var err error
			if o.artefact, err = readFrame(orders); err != nil {
				return err
			}
		}
		if o.Artefact || o.NoArtefact != "" {
			current.artefacts <- o
		}
		if o.Task != nil {
			assignments <- assignment{o, current}
		}
	}
}

// server is what a child keeps from task to task.
type server struct {
	kinds   jobs.Catalog
	solvers map[uint64]loaded
	pool    []wire.PoolEntry
}

type loaded struct {
	instance jobs.Instance
	solver   jobs.Solver
}

// run may leave the server in any state when it fails, as the parent then replaces the process.
func (s *server) run(a assignment) (result wire.Result) {
	defer func() {
		if cause := recover(); cause != nil {
			result = failed("the solver panicked: %v%s", cause, panicSite())
		}
	}()
	if err := s.prepare(a.order); err != nil {
		return failed("%v", err)
	}
	l := s.solvers[a.Solver]
	a.env.instance, a.env.pool = l.instance, s.pool
	a.env.begin()
	if a.env.stop.Load() {
		return wire.Result{End: wire.Stopped}
	}
	outcome, err := l.solver.Run(a.Task, a.env)
	switch {
	case errors.Is(err, errNoArtefact):
		return wire.Result{End: wire.Stopped, Reason: err.Error()}
	case err != nil:
		return failed("%v", err)
	case a.env.stop.Load():
		return wire.Result{End: wire.Stopped, Outcome: outcome}
	}
	return wire.Result{End: wire.Done, Outcome: outcome}
}

func (s *server) prepare(o *order) error {
	for _, id := range o.Drop {
		s.solvers[id].solver.Close()
		delete(s.solvers, id)
	}
	if !o.KeepPool {
		s.pool = nil
	}
	for _, encoded := range o.Pool {
		// A task can do without its pool, so a list that cannot be read is empty.
		var list []wire.PoolEntry
		if wire.Decode(encoded, &list) == nil {
			s.pool = wire.MergePool(s.pool, list)
		}
	}
	if !o.Load {
		return nil
	}
	kind, err := s.kinds.Find(o.Task.Kind)
	if err != nil {
		return err
	}
	large := len(o.instance) >= largeInstance
	if len(o.instance) >= sizeableInstance && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(sizeableGarbage)
	}
	instance, err := kind.Decode(o.instance)
	if err != nil {
		return fmt.Errorf("load the instance: %w", err)
	}
	o.instance = nil
	if large {
		debug.FreeOSMemory()
	}
	solver, err := instance.NewSolver(o.Task.Options)
	if err != nil {
		return fmt.Errorf("set up the solver: %w", err)
	}
	s.solvers[o.Solver] = loaded{instance, solver}
	return nil
}

func failed(format string, args ...any) wire.Result {
	return wire.Result{End: wire.Failed, Reason: fmt.Sprintf(format, args...)}
}

// panicSite names the line that panicked. Only a deferred function may call it.
func panicSite() string {
	callers := make([]uintptr, 16)
	// The three frames skipped are Callers, this function and the deferred one.
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	for more := true; more; {
		var frame runtime.Frame
		if frame, more = frames.Next(); !strings.HasPrefix(frame.Function, "runtime.") {
			return fmt.Sprintf(" (%s:%d)", filepath.Base(frame.File), frame.Line)
		}
	}
	return ""
}
