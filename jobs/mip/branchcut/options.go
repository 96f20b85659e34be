package branchcut

import (
	"math"

	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/simplex"
)

var inf = math.Inf(1)

// Host is the world around a search. Its points are in the columns of the model that Prepare got.
type Host interface {
	// Cutoff is the objective from which solutions are of no interest.
	Cutoff() float64
	// Stopped asks for the open nodes at once.
	Stopped() bool
	// Yield asks for them at the next point at which no work is lost.
	Yield() bool
	// Deliver takes a point that should be a solution, and returns its true objective, or +Inf if it is none.
	Deliver(x []float64) float64
	// BestPoint is the incumbent, or nil.
	BestPoint() []float64
	// ReportBound is told now and then that no solution in the task's nodes lies below both the bound and the cutoff.
	ReportBound(bound, cutoff float64, nodes int64)
}

// Options are what a caller may choose. The zero value is the default.
type Options struct {
	Seed uint64
	// NoHeuristics leaves it to the tree's own LPs to find solutions.
	NoPresolve, NoCuts, NoHeuristics bool
	// Strict solves every LP with strict tolerances, for a second try at a model.
	Strict bool
	// Tuning is DefaultTuning if it is nil.
	Tuning *Tuning

	// SolveLP, if set, is asked for an optimal basis of a root LP that is slow here. It may return nil.
	SolveLP func(m *model.Model) []simplex.Place
	// LastResort, if set, is given a node that nothing else can settle. It returns a bound, and the best point or nil.
	LastResort func(m *model.Model, cutoff float64) (bound float64, x []float64)
	// Log, if set, gets a line for each step of the root.
	Log func(format string, args ...any)
	// Debug, if set, has every cut, fixing and pruning checked against a known solution.
	Debug *DebugSolution
}

func (o *Options) logf(format string, args ...any) {
	if o.Log != nil {
		o.Log(format, args...)
	}
}

// Result is what a search has shown of the solutions in its nodes that lie below Cutoff.
type Result struct {
	// Cutoff is the least value that the engine has pruned with, or +Inf.
	Cutoff float64
	// Open together hold all those solutions, and Bound is the least of their bounds, or +Inf if there are none.
	Open  []*Node
	Bound float64
	// Safe says that every step allowed for rounding.
	Safe bool
	// Unbounded says that the root's LP seems to be. Nothing else is known then.
	Unbounded bool
	// Stuck counts the open nodes that nothing could settle.
	Stuck int
	// Nodes counts those that were searched.
	Nodes int64
}
