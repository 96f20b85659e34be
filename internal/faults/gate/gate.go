// Package gate keeps a job in mid-solve for as long as a test wants, on a machine of any speed and at almost no CPU.
//
// A gate is a file that holds the job's optimum, a whole number, for minimising. While it exists, tasks run the kind's
// real solver, but keep back optimal solutions, and weaken every bound on a node that may hold one. The job therefore
// cannot end, though its tree grows, its other leaves close and its bound creeps up. A gate never adds to a claim.
package gate

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// The options that Wrap adds.
const (
	// File is a number, which is the name of the gate.
	File = "gate"
	// Journal adds a line, a hash of the node, to the file of this name for each proof that a task hands back.
	Journal = "journal"
	// Parting makes a task that is stopped hand over all that it has kept back.
	Parting = "parting"
	// Slow is a number too. While the file of that name exists, a tree search crawls, and is otherwise left as it is.
	Slow = "slow"
	// Trace writes every subtree task to the file of this name; see ReadTrace.
	Trace = "trace"
)

// Everything in a gate, in place of an optimum, suits any kind. Tasks then pass on their solutions, and hand back nothing.
const Everything = "-Inf"

// FolderVariable tells a worker which folder holds the gates and the journal.
const FolderVariable = "COPPICE_GATES"

const nap = 25 * time.Millisecond

// Wrap adds the options to every kind. A job that sets none of them runs as it would without.
func Wrap(kinds jobs.Catalog) (wrapped jobs.Catalog) {
	for _, k := range kinds {
		wrapped = append(wrapped, kind{k})
	}
	return wrapped
}

type kind struct{ jobs.Kind }

func (k kind) Options() []jobs.Option {
	return append(slices.Clone(k.Kind.Options()),
		jobs.Option{Key: File, Type: jobs.Int, Max: math.MaxInt32}, jobs.Option{Key: Journal, Type: jobs.Bool},
		jobs.Option{Key: Parting, Type: jobs.Bool}, jobs.Option{Key: Slow, Type: jobs.Int, Max: math.MaxInt32},
		jobs.Option{Key: Trace, Type: jobs.Bool})
}

func (k kind) Read(name string, text io.Reader) (jobs.Instance, error) {
	inner, err := k.Kind.Read(name, text)
	return instance{inner}, err
}

func (k kind) Decode(data []byte) (jobs.Instance, error) {
	inner, err := k.Kind.Decode(data)
	return instance{inner}, err
}

type instance struct{ jobs.Instance }

func (in instance) NewSolver(options jobs.Options) (jobs.Solver, error) {
	inner, err := in.Instance.NewSolver(options)
	return solver{Solver: inner, instance: in, options: options}, err
}

type solver struct {
	jobs.Solver
	instance jobs.Instance
	options  jobs.Options
}

func (s solver) Run(task *wire.Task, env jobs.Env) (wire.Outcome, error) {
	if name := s.options[Slow]; name != "" {
		env = slowed{Env: env, path: inFolder(name)}
	}
	if s.options.Bool(Trace, false) && task.Ticket.Type == wire.Solve {
		return s.traced(task, env)
	}
	outcome, err := s.run(task, env)
	if s.options.Bool(Journal, false) && err == nil && outcome.Proof != nil {
		return outcome, appendLine(Journal, fmt.Appendf(nil, "%x", sha256.Sum256(task.Node)))
	}
	return outcome, err
}

func appendLine(name string, line []byte) error {
	file, err := os.OpenFile(inFolder(name), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(append(line, '\n'))
	return errors.Join(err, file.Close())
}

func (s solver) run(task *wire.Task, env jobs.Env) (wire.Outcome, error) {
	h, shut := s.hold(env)
	if !shut {
		return s.Solver.Run(task, env)
	}
	outcome, err := s.Solver.Run(task, h)
	if err != nil {
		return outcome, err
	}
	for math.IsInf(h.optimum, -1) {
		if time.Sleep(nap); !h.shut() {
			return outcome, nil
		} else if env.Stopped() {
			return wire.Outcome{}, nil
		}
	}
	bound := math.Inf(-1)
	if proof := outcome.Proof; proof != nil {
		bound = min(proof.Bound, proof.Cutoff)
		if h.kept.Data == nil && (h.beyond(bound) || len(proof.Children) > 0) {
			proof.Bound = h.weaken(bound)
			for i, child := range proof.Children {
				proof.Children[i].Bound = h.weaken(child.Bound)
			}
			return outcome, nil
		}
	}
	for h.shut() && !env.Stopped() {
		if outcome.Proof != nil {
			env.Progress(wire.Progress{Bound: h.weaken(bound), Nodes: outcome.Nodes})
		}
		time.Sleep(nap)
	}
	if h.shut() && !s.options.Bool(Parting, false) {
		return wire.Outcome{}, nil
	}
	if h.kept.Data != nil {
		_, err = env.Submit(h.kept.Data)
	}
	return outcome, err
}

func inFolder(name string) string { return filepath.Join(os.Getenv(FolderVariable), name) }

// held is the Env of a solver behind a gate.
type held struct {
	jobs.Env
	instance jobs.Instance
	path     string
	optimum  float64
	since    time.Time
	// kept is an optimal solution that the cluster has not been given.
	kept wire.Solution
}

func (s solver) hold(env jobs.Env) (h *held, shut bool) {
	h = &held{Env: env, instance: s.instance, path: inFolder(s.options[File])}
	info, err := os.Stat(h.path)
	if err != nil || info.IsDir() {
		return nil, false
	}
	text, _ := os.ReadFile(h.path)
	h.since = info.ModTime()
	h.optimum, err = strconv.ParseFloat(string(text), 64)
	return h, err == nil
}

func (h *held) shut() bool {
	_, err := os.Stat(h.path)
	return err == nil
}

// beyond reports whether a value is worse than the optimum by more than rounding.
func (h *held) beyond(value float64) bool { return value > h.optimum+0.5 }

// weaken caps a bound at a level that rises all the time, so that there is always fresh progress for a fault to lose.
func (h *held) weaken(bound float64) float64 {
	if h.beyond(bound) {
		return bound
	}
	return min(bound, h.optimum-1-10_000/(1+time.Since(h.since).Seconds()))
}

// Progress waits for the solver's end. So a job that shows a bound has a task with something to lose.
func (h *held) Progress(wire.Progress) {}

func (h *held) Submit(solution []byte) (float64, error) {
	objective, err := h.instance.Check(solution)
	if err != nil || h.beyond(objective) {
		return h.Env.Submit(solution)
	}
	h.kept = wire.Solution{Objective: objective, Data: solution}
	return objective, nil
}

func (h *held) Incumbent() wire.Solution {
	if h.kept.Data != nil {
		return h.kept
	}
	return h.Env.Incumbent()
}
