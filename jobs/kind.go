// Package jobs is the contract between the cluster and a kind of optimisation problem.
//
// The cluster knows nodes, bounds, solutions and pools, all as numbers and opaque bytes. A Kind gives them meaning.
// Every objective and bound that crosses this contract is for minimising; see Instance.Maximize.
//
// This package and those below it are not offered as a Go API, and may change in any release. Only package client is.
package jobs

import (
	"fmt"
	"io"
	"time"

	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

// Kind is one sort of problem. Its methods may be called concurrently, and none needs HiGHS.
type Kind interface {
	// Name is what --kind takes.
	Name() string
	// Summary says in a line what the kind solves and which files it reads.
	Summary() string
	// Options lists what --set takes.
	Options() []Option
	// Recognises reports whether a file with this name and these first bytes of decoded text is of this kind.
	Recognises(name string, head []byte) bool
	// Read parses decoded text (see package input). Its errors give the name and the line.
	Read(name string, text io.Reader) (Instance, error)
	// Decode reads what Instance.Encode wrote, in this or any earlier release.
	Decode(data []byte) (Instance, error)
}

// Instance is a problem as the user submitted it. It never changes, so its methods may be called concurrently.
// Only NewSolver may need HiGHS.
type Instance interface {
	// Encode returns the versioned form in which the instance is stored and shipped. Equal instances give equal bytes.
	Encode() ([]byte, error)
	// Describe gives the instance's size in a line.
	Describe() string
	// Maximize reports that the user's objective is the negative of the one used everywhere inside.
	Maximize() bool

	// Check returns a solution's objective, or names the rule that it breaks. It takes any bytes without panicking,
	// and shares no code with the solver.
	Check(solution []byte) (objective float64, err error)
	// ReadSolution parses a solution file's decoded text. It does not check the solution.
	ReadSolution(name string, text io.Reader) (Claim, error)
	// WriteSolution writes the solution file for a checked solution, or for nil the file that says "infeasible".
	WriteSolution(w io.Writer, solution []byte) error

	// Plan tells the coordinator how to search, under options that CheckOptions has accepted.
	Plan(options Options) Plan
	// NewSolver prepares to run tasks. A slot keeps the solver from task to task, so it may cache what it likes,
	// but a task must give a right answer whatever ran before it.
	NewSolver(options Options) (Solver, error)
}

// StrictChecker is an Instance whose Check has tolerances.
type StrictChecker interface {
	// CheckStrictly warns of a checked solution that holds only through them, and refuses one that leans on them grossly.
	CheckStrictly(solution []byte) (warnings []string, err error)
}

// Exporter is an Instance that can be stated as a compact MIP with the same optimum.
type Exporter interface {
	Export() (*model.Model, error)
}

// Export returns an instance's compact model, or says that it has none.
func Export(kind Kind, instance Instance) (*model.Model, error) {
	if exporter, ok := instance.(Exporter); ok {
		return exporter.Export()
	}
	return nil, fmt.Errorf("kind %s has no compact model", kind.Name())
}

// Varier is an Instance of a kind with options that change the problem, such as the size of a fleet.
type Varier interface {
	// Vary returns the problem under options that CheckOptions has accepted: the instance itself if they change nothing.
	Vary(options Options) (Instance, error)
}

// Vary is what turns a file's instance into a job's, before it is stored. No later step looks at such options.
func Vary(instance Instance, options Options) (Instance, error) {
	if varier, ok := instance.(Varier); ok {
		return varier.Vary(options)
	}
	return instance, nil
}

// Plotter is an Instance that can draw a checked solution as an SVG file.
type Plotter interface {
	Plot(w io.Writer, solution []byte) error
}

// Claim is the content of a solution file.
type Claim struct {
	// Infeasible says that the file claims there is no solution. The other fields are then empty.
	Infeasible bool
	Solution   []byte
	// Exact is Solution with the values that should be whole numbers made so. A start is taken in this form, as one that
	// passes only by the checker's tolerance could undercut the true optimum. Nil means the same as Solution.
	Exact []byte
	// Objective is the value that the file states, for minimising, or nil if it states none.
	Objective *float64
	// Warnings are the reader's notes on where the file could be read in another way.
	Warnings []string
}

// Solver runs tasks on one instance, one at a time, in a slot process, on a goroutine locked to its thread.
type Solver interface {
	// Run does a task of any type. When env.Stopped turns true it returns promptly with what it has proven so far.
	// An error fails the task, which is then tried again with a higher Attempt.
	Run(task *wire.Task, env Env) (wire.Outcome, error)
	Close()
}

// Env is a running task's view of the cluster. Its methods are cheap, but for Artefact, and only Run's goroutine may call them.
type Env interface {
	// Stopped reports that the task's budget is spent or that it is Interrupted.
	// Calling it also shows that the solver is alive; see wire.Task.Silence.
	Stopped() bool
	// Interrupted reports that the task must end now: its job is paused, its slot is needed, or others have overtaken it.
	// The open nodes that it hands back still count. Work that goes past a soft budget asks this in place of Stopped.
	Interrupted() bool
	// Wanted reports that slots are idle, so the task should hand back its open nodes as soon as it has some to share.
	// Only tasks with a soft budget are asked. Once true it stays so.
	Wanted() bool
	// Elapsed is the time that the task has worked. Solvers use it in place of the wall clock, which differs in a simulation.
	Elapsed() time.Duration
	// TimeLimit is the limit by the wall clock to give a library that cannot be trusted to ask Stopped in time.
	// It is zero for none, as in a simulation or under a soft budget.
	TimeLimit() time.Duration
	// Incumbent is the best solution known here, the task's own included. With none, its objective is +Inf.
	// Its Data is nil while only the objective has arrived.
	Incumbent() wire.Solution
	// Submit checks a solution and passes it on, whether or not it beats the incumbent. The solver must not change
	// the bytes afterwards. An error is the checker's: the solution was dropped.
	Submit(solution []byte) (objective float64, err error)
	// Progress notes what a subtree task has proven so far. The slot decides how often to pass it on.
	// Users see the bound at once, but it closes no node before the task has ended, and an error or a crash drops it.
	Progress(progress wire.Progress)
	// Pool returns the job's shared entries as they stood shortly before the task was made, oldest first.
	// The solver must not change them.
	Pool() []wire.PoolEntry
	// Artefact returns the bytes that wire.Task.Artefact names, or nil if it names none. They may have to be fetched, and
	// each call copies them to the slot, so a solver keeps what it makes of them by that hash, which is their wire.Hash.
	// The wait does not count as Elapsed. Run should return an error from here as it is: it does not fail the task.
	Artefact() ([]byte, error)
}
