// Package subtree puts what a tree search has found into the messages of a subtree task: its progress, its proof, and
// the stored form of its nodes.
//
// A search proves nothing about solutions at or above the cutoff that it pruned with. So every function here takes that
// cutoff, which must be the least that the task has used, and no report claims more than it.
package subtree

import (
	"math"

	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/wire"
)

// Progress reports a bound on the solutions below the cutoff, while the task goes on.
func Progress(l lattice.Lattice, bound, cutoff float64, nodes int64) wire.Progress {
	return wire.Progress{Bound: roundUp(l, min(bound, cutoff)), Nodes: nodes}
}

// Proven is the outcome of a task that has shown a bound on the solutions below the cutoff: +Inf if there are none.
func Proven(l lattice.Lattice, bound, cutoff float64) wire.Outcome {
	return wire.Outcome{Proof: &wire.Proof{Bound: roundUp(l, bound), Cutoff: roundUp(l, cutoff)}}
}

// HandBack is the outcome of a task whose open nodes hold all its solutions below the cutoff. They become the proof's
// children, in the same order.
func HandBack[N any](l lattice.Lattice, open []branching.Open[N], cutoff float64, encode func(N) []byte) wire.Outcome {
	outcome := Proven(l, branching.Least(open), cutoff)
	for _, child := range open {
		outcome.Proof.Children = append(outcome.Proof.Children, wire.Child{Node: encode(child.Node), Bound: roundUp(l, child.Bound)})
	}
	return outcome
}

// Unprovable is the outcome of a task whose method cannot raise the bound that its node has.
func Unprovable(bound float64) wire.Outcome {
	return wire.Outcome{Proof: &wire.Proof{Bound: bound, Cutoff: math.Inf(1), Final: true}}
}

// roundUp takes a NaN for no bound at all.
func roundUp(l lattice.Lattice, bound float64) float64 {
	if math.IsNaN(bound) {
		return math.Inf(-1)
	}
	return l.RoundUp(bound)
}
