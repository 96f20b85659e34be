package form

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/method/subtree"
	"github.com/coppice-solver/coppice/shared/wire"
)

// nodeVersion is the format version of nodes, which checkpoints store.
const nodeVersion = 1

// BoundChange confines one integer column of the standard form.
type BoundChange = branching.BoundChange

// Satisfies reports whether a solution lies within all the bound changes.
func Satisfies(x []float64, changes []BoundChange) bool {
	return !slices.ContainsFunc(changes, func(c BoundChange) bool {
		value := math.Round(x[c.Col])
		return value < c.Lower || value > c.Upper
	})
}

// Node is an open node.
type Node struct {
	// Changes set it apart from the root. They all hold at once, so a column may have several.
	Changes []BoundChange
	Bound   float64
}

// Result is what a search has shown of the solutions in its node that lie below Cutoff. The kind rounds its values up
// to the lattice when it reports them.
type Result struct {
	// Cutoff is the least value that it pruned with, or +Inf.
	Cutoff float64
	// Bound is a lower bound on those solutions: +Inf if there are none, -Inf if nothing is known.
	Bound float64
	// Open, if there are any, together hold all those solutions.
	Open []Node
	// Unbounded says that the objective falls without limit from any solution, along a ray that holds in exact arithmetic.
	Unbounded bool
	// Nodes counts the nodes that were searched.
	Nodes int64
}

// NoSolution is the result for a node that holds no solution at all.
func NoSolution() *Result { return &Result{Cutoff: inf, Bound: inf} }

// GapCutoff is the bound that closes a node, given the incumbent and the job's relative gap.
func (f *Standard) GapCutoff(incumbent, gap float64) float64 {
	return f.ScaleObjective(wire.Cutoff(f.UnscaleObjective(incumbent), gap))
}

// Cutoff is the value from which a search may prune: GapCutoff, or less where no solution can lie just below that.
func (f *Standard) Cutoff(incumbent, gap float64) float64 {
	return f.Lattice.Tighten(f.GapCutoff(incumbent, gap))
}

// Codec stores the bound changes of the model's nodes.
func (f *Standard) Codec() subtree.Codec[[]BoundChange] {
	check := func(changes []BoundChange) error { return branching.CheckColumns(changes, f.NumCols()) }
	return subtree.Codec[[]BoundChange]{Version: nodeVersion, Check: check}
}
