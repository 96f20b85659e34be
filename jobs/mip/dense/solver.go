// Package dense is our own depth-first branch and bound, for models whose LP is small. It has none of HiGHS' presolve,
// conflict analysis or local cuts, but does a node in a small share of the time, and can hand back its open nodes.
package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/mip/dense/tableau"
	"github.com/coppice-solver/coppice/jobs/mip/form"
)

var inf = math.Inf(1)

const (
	// MostEntries is the number of rows times columns at which a dense node costs about what HiGHS spends on one.
	MostEntries = 200_000
	// trialSlice is the time for each half of a trial: the search, and the estimate of what it has left.
	trialSlice = 120 * time.Millisecond
	// trialLimit is when a trial's search hands back even its small subtrees.
	trialLimit = 3 * trialSlice
)

// Host is whoever asks for a search.
type Host interface {
	Stopped() bool
	Elapsed() time.Duration
	// Cutoff is the value from which the search may prune now.
	Cutoff() float64
	// Deliver takes an integer point of the LP.
	Deliver(x []float64) float64
}

// Solver keeps the tableaus and the pseudocosts from one search to the next, for as long as the cuts stay the same.
type Solver struct {
	*form.Standard
	// problem is nil until the first search.
	problem *tableau.Problem
	cuts    *form.Cuts
	// levels has a tableau for each depth, and spare is the one for strong branching.
	levels      []*tableau.Tableau
	spare       *tableau.Tableau
	x           []float64
	pseudocosts branching.Pseudocosts
}

// New returns a solver, which takes no memory before its first search.
func New(f *form.Standard) *Solver { return &Solver{Standard: f} }

// Search works on a node until the deadline, and then hands back its larger subtrees. Those that defeat the tableau are
// not Resumable. The node itself may be all that comes back; see Stuck.
func (s *Solver) Search(node form.Node, cuts *form.Cuts, deadline time.Duration, host Host) *form.Result {
	t := s.newTree(node, cuts, host)
	if t == nil {
		return form.NoSolution()
	}
	return t.search(deadline)
}

// Trial searches for a moment, and estimates the seconds that the whole node would take: zero if it is done, and +Inf if
// this method does not suit.
func (s *Solver) Trial(node form.Node, cuts *form.Cuts, random *rand.Rand, host Host) (*form.Result, float64) {
	t := s.newTree(node, cuts, host)
	if t == nil {
		return form.NoSolution(), 0
	}
	t.limit = host.Elapsed() + trialLimit
	result := t.search(host.Elapsed() + trialSlice)
	switch {
	case t.troubles >= maxTroubles || Stuck(node, result):
		return result, inf
	case len(result.Open) == 0:
		return result, 0
	}
	return result, t.estimate(random)
}

// Stuck reports whether a search has handed back its own node.
func Stuck(node form.Node, result *form.Result) bool {
	return len(result.Open) == 1 && len(result.Open[0].Changes) == len(node.Changes)
}

// newTree returns nil if the node's bound changes leave no solution.
func (s *Solver) newTree(node form.Node, cuts *form.Cuts, host Host) *tree {
	if s.problem == nil || s.cuts != cuts {
		n := s.NumCols()
		*s = Solver{
			Standard: s.Standard, problem: tableau.NewProblem(cuts.AddTo(&s.Model)), cuts: cuts, spare: new(tableau.Tableau),
			x: make([]float64, n),
		}
	}
	t := &tree{
		Solver: s, host: host, domain: s.NewDomain(), path: slices.Clone(node.Changes), known: node.Bound,
		cutoff: cuts.Cutoff(), began: s.problem.Work,
	}
	if !t.domain.Narrow(node.Changes...) {
		return nil
	}
	return t
}
