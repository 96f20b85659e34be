package inline

import (
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// Ample is a budget that a small task never spends, however busy the machine.
const Ample = 10 * time.Minute

// Run does a single task, and returns the best solution known at its end. If answer is set, it sees each solution that
// the task submits, and returns one that the rest of the cluster has found meanwhile.
func Run(instance jobs.Instance, solver jobs.Solver, task *wire.Task, answer func(wire.Solution) wire.Solution) (wire.Solution, wire.Outcome, error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	e := &env{instance: instance, task: task, began: time.Now(), best: wire.Solution{Objective: task.Incumbent}}
	e.report = func(report wire.Report) {
		if report.Solution != nil && answer != nil {
			e.learn(answer(*report.Solution))
		}
	}
	outcome, err := solver.Run(task, e)
	return e.best, outcome, err
}

// env is the jobs.Env of one task.
type env struct {
	instance jobs.Instance
	task     *wire.Task
	began    time.Time
	// jump, if set, is how far the clock moves with each reading, and it then moves in no other way.
	jump, jumped time.Duration
	best         wire.Solution
	pool         []wire.PoolEntry
	// artefacts has the job's by hash, and wanted says that the search has asked for the task's nodes.
	artefacts map[string][]byte
	wanted    bool
	report    func(wire.Report)
	// interruptAt, if it is positive, is the number of the look at the task's state from which it is interrupted.
	interruptAt, looks int
}

func (e *env) learn(solution wire.Solution) {
	if solution.Objective < e.best.Objective {
		e.best = solution
	}
}

func (e *env) Stopped() bool {
	return e.Interrupted() || e.task.Budget > 0 && e.Elapsed() >= e.task.Budget
}

func (e *env) Interrupted() bool {
	e.looks++
	return e.interrupted()
}

func (e *env) interrupted() bool { return e.interruptAt > 0 && e.looks >= e.interruptAt }

func (e *env) Wanted() bool { return e.wanted }

func (e *env) Artefact() ([]byte, error) {
	content, found := e.artefacts[e.task.Artefact]
	if !found && e.task.Artefact != "" {
		return nil, fmt.Errorf("no task has made the artefact %.12s", e.task.Artefact)
	}
	return content, nil
}

func (e *env) Elapsed() time.Duration {
	if e.jumped += e.jump; e.jump > 0 {
		return e.jumped
	}
	return time.Since(e.began)
}

func (e *env) TimeLimit() time.Duration { return 0 }

func (e *env) Incumbent() wire.Solution { return e.best }

func (e *env) Submit(data []byte) (float64, error) {
	objective, err := e.instance.Check(data)
	if err != nil {
		return math.Inf(1), err
	}
	solution := wire.Solution{Objective: objective, Data: data}
	e.learn(solution)
	e.report(wire.Report{Solution: &solution})
	return objective, nil
}

func (e *env) Progress(progress wire.Progress) { e.report(wire.Report{Progress: &progress}) }

func (e *env) Pool() []wire.PoolEntry { return e.pool }
