package slot

import (
	"fmt"
	"io"
	"math"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// env is one task's jobs.Env in the child.
type env struct {
	task *wire.Task
	// These three are set before Solver.Run begins.
	instance jobs.Instance
	pool     []wire.PoolEntry
	start    time.Time
	// metered is Config.Metered, and used the processor time of the slot when the task began.
	metered bool
	used    time.Duration

	stop      atomic.Bool
	wanted    atomic.Bool
	alive     atomic.Bool
	incumbent atomic.Pointer[wire.Solution]

	// artefacts brings the answer to a request for the artefact, and waited is the time that such answers took.
	artefacts chan *order
	waited    atomic.Int64

	// mu guards the rest, and keeps frames whole.
	mu     sync.Mutex
	events io.Writer
	// progress is the latest, or nil. unsent says that the parent has yet to hear of it.
	progress *wire.Progress
	unsent   bool
	pulse    *time.Timer
	ended    bool
}

func newEnv(task *wire.Task, events io.Writer) *env {
	e := &env{task: task, events: events, artefacts: make(chan *order, 1)}
	first := firstIncumbent(task)
	e.incumbent.Store(&first)
	return e
}

func (e *env) elapsed() time.Duration {
	if e.metered {
		return processorTime(os.Getpid()) - e.used
	}
	return time.Since(e.start) - time.Duration(e.waited.Load())
}

func (e *env) TimeLimit() time.Duration {
	if e.metered || e.task.Budget == 0 || e.task.SoftBudget {
		return 0
	}
	return max(e.task.Budget-e.Elapsed(), time.Millisecond)
}

func (e *env) Stopped() bool {
	e.alive.Store(true)
	return e.stop.Load() || e.task.Budget > 0 && e.elapsed() >= e.task.Budget
}

func (e *env) Interrupted() bool {
	e.alive.Store(true)
	return e.stop.Load()
}

func (e *env) Wanted() bool {
	e.alive.Store(true)
	return e.wanted.Load()
}

func (e *env) Elapsed() time.Duration {
	e.alive.Store(true)
	return e.elapsed()
}

func (e *env) Incumbent() wire.Solution {
	e.alive.Store(true)
	return *e.incumbent.Load()
}

func (e *env) Pool() []wire.PoolEntry {
	e.alive.Store(true)
	return e.pool
}

func (e *env) Submit(solution []byte) (float64, error) {
	e.alive.Store(true)
	objective, err := e.instance.Check(solution)
	if err != nil {
		return objective, err
	}
	if math.IsNaN(objective) || math.IsInf(objective, 0) {
		return objective, fmt.Errorf("the solution's objective is %v", objective)
	}
	if solution == nil {
		// Nil data would mean that only the objective is known.
		solution = []byte{}
	}
	s := &wire.Solution{Objective: objective, Data: solution}
	e.learn(s)
	e.mu.Lock()
	defer e.mu.Unlock()
	e.send(event{Solution: s})
	return objective, nil
}

func (e *env) Progress(progress wire.Progress) {
	e.alive.Store(true)
	e.mu.Lock()
	defer e.mu.Unlock()
	switch {
	case math.IsNaN(progress.Bound):
	case e.progress == nil:
		e.progress, e.unsent = new(progress), true
		e.send(event{})
	case *e.progress != progress:
		*e.progress, e.unsent = progress, true
	}
}

// learn may be called from any goroutine.
func (e *env) learn(s *wire.Solution) {
	for {
		known := e.incumbent.Load()
		if !Improves(*s, *known) || e.incumbent.CompareAndSwap(known, s) {
			return
		}
	}
}

// begin starts the task's clock, and the pulse that speaks for a solver which has gone quiet.
// Thanks to the pulse, the parent holds progress no older than a tick if the child has to be killed.
func (e *env) begin() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.start = time.Now()
	if e.metered {
		e.used = processorTime(os.Getpid())
	}
	e.send(event{Stage: started})
	e.pulse = time.AfterFunc(tick, func() {
		e.mu.Lock()
		defer e.mu.Unlock()
		if !e.ended {
			e.send(event{})
			e.pulse.Reset(tick)
		}
	})
}

func (e *env) end(result wire.Result) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.pulse != nil {
		e.pulse.Stop()
		result.Elapsed = e.elapsed()
	}
	e.ended = true
	proof := result.Outcome.Proof
	if proof == nil || len(proof.Artefact) == 0 {
		e.send(event{Result: &result})
		return
	}
	bare := *proof
	bare.Artefact = nil
	result.Outcome.Proof = &bare
	e.send(event{Stage: returned})
	e.send(event{Result: &result, Artefact: true})
	if err := writeFrame(e.events, proof.Artefact); err != nil {
		quit(err)
	}
}

// send adds what the parent has not yet heard to an event. The caller holds mu.
func (e *env) send(ev event) {
	ev.Alive = e.alive.Swap(false)
	if !e.start.IsZero() {
		ev.Elapsed = e.elapsed()
	}
	if e.unsent {
		ev.Progress, e.unsent = e.progress, false
	}
	if err := writeMessage(e.events, ev); err != nil {
		quit(err)
	}
}
