// Package method holds what the native kinds share in solving: the frame of a solver, a depth-first tree that hands back
// its open nodes, small MIPs and knapsacks. Its packages hold the parts of a tree search, and the larger methods.
package method

import (
	"math"
	"math/rand/v2"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/jobs/method/subtree"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/wire"
)

var inf = math.Inf(1)

// Run is one task in progress.
type Run struct {
	jobs.Env
	Task    *wire.Task
	Random  *rand.Rand
	Lattice lattice.Lattice

	// cutoff is the least value that Cutoff has returned.
	cutoff float64
	slot   *slot
}

// slot is what the runs of one solver share.
type slot struct {
	engines []*highs.Solver
	mip     *highs.Solver
}

// Highs returns a new HiGHS instance, which lives as long as the solver.
func (r *Run) Highs() (*highs.Solver, error) {
	engine, err := highs.New()
	if err == nil {
		r.slot.engines = append(r.slot.engines, engine)
	}
	return engine, err
}

// Best is the objective of the incumbent, or +Inf.
func (r *Run) Best() float64 { return r.Incumbent().Objective }

// Cutoff is the value from which the task may prune. It never rises.
func (r *Run) Cutoff() float64 {
	r.cutoff = min(r.cutoff, r.Lattice.Tighten(wire.Cutoff(r.Best(), r.Task.Gap)))
	return r.cutoff
}

// Offer submits a solution of the kind's own type. An error is the checker's.
func (r *Run) Offer(solution any) (float64, error) { return r.Submit(native.Encode(solution)) }

// Proven is the outcome of a subtree task that has shown a bound for all solutions below its Cutoff.
func (r *Run) Proven(bound float64) wire.Outcome {
	return subtree.Proven(r.Lattice, bound, r.Cutoff())
}

// ReportBound passes on a bound for all the task's solutions below its Cutoff, and the number of nodes so far.
func (r *Run) ReportBound(bound float64, nodes int64) {
	r.Progress(subtree.Progress(r.Lattice, bound, r.Cutoff(), nodes))
}

// Starts returns the solutions that a neighbourhood starts from, its centre first.
func Starts[S any](r *Run) ([]*S, error) {
	solutions := make([]*S, len(r.Task.Solutions))
	for i, start := range r.Task.Solutions {
		var err error
		solutions[i], err = native.Decode[S](start.Data)
		if err != nil {
			return nil, err
		}
	}
	return solutions, nil
}
