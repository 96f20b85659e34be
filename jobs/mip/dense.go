package mip

import (
	"math/rand/v2"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/mip/dense"
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/wire"
)

// This file decides which tasks go to the dense tree in place of HiGHS.

const (
	// The dense tree keeps a node whose estimate is at most so many seconds. HiGHS repeats its root in every leaf, which
	// makes it a poorer choice for the whole tree than for a leaf.
	leafPatience, rootPatience = 20.0, 100.0
	// At tinyEntries a dense node costs a twentieth of HiGHS' or less, so even a very large tree is better done by us.
	tinyEntries, tinyPatienceFactor = 20_000, 1000
	// quickTree is an estimate in seconds that is not worth making cuts for.
	quickTree = 2.0
	// cutsMustGain is the factor by which cuts must lower the estimate: they make every node dearer, and estimates are rough.
	cutsMustGain = 3
	// searchShare is the share of a budget after which a search begins to hand back its subtrees.
	searchShare = 2.0 / 3
	// idleHaste is how many times sooner it does so while slots are idle.
	idleHaste = 10
)

// denseTree is the dense solver with the record of its trials.
type denseTree struct {
	*dense.Solver
	// refusals counts the nodes since the last that it took.
	refusals int
	// suits says that it kept the node of its last trial.
	suits bool
}

func newDenseTree(f *form.Standard, options jobs.Options) *denseTree {
	if !options.Bool("dense", true) || !fitsDense(f) {
		return nil
	}
	return &denseTree{Solver: dense.New(f)}
}

// fitsDense reports whether the dense tree may be tried on the model at all.
func fitsDense(f *form.Standard) bool {
	return len(f.Integers) > 0 && f.NumRows()*f.NumCols() <= dense.MostEntries
}

// offerDense lets the dense tree have a task of the tree if it suits, and reports whether it took it.
func (r *run) offerDense(node form.Node) (wire.Outcome, bool) {
	switch {
	case r.dense == nil || r.task.Care() > 0 || r.task.Parts == 0:
		return wire.Outcome{}, false
	case r.dense.suits && len(node.Changes) > 0:
		return r.continueDense(node)
	}
	// Where trials keep failing, they are made ever more seldom: on the 1st, 2nd, 4th, 8th node and so on.
	r.dense.refusals++
	if r.dense.refusals&(r.dense.refusals-1) != 0 {
		return wire.Outcome{}, false
	}
	outcome, keeps := r.tryDense(node)
	r.dense.suits = keeps
	if keeps {
		r.dense.refusals = 0
	}
	return outcome, keeps
}

// continueDense works on a node that an earlier dense search handed back, and reports whether it could.
func (r *run) continueDense(node form.Node) (wire.Outcome, bool) {
	deadline := time.Duration(searchShare * float64(r.task.Budget))
	if r.task.Idle {
		deadline /= idleHaste
	}
	result := r.dense.Search(node, r.Cuts(), deadline, r)
	could := true
	if dense.Stuck(node, result) {
		could = result.Open[0].Resumable
		result.Open = nil
	}
	return r.outcomeOf(result), could
}

// tryDense gives the dense tree a short trial on a node, and reports whether it should keep the node. The trial of the
// root also makes the cuts, which its outcome carries either way.
func (r *run) tryDense(node form.Node) (outcome wire.Outcome, keeps bool) {
	isRoot, patience := len(node.Changes) == 0, leafPatience
	if isRoot {
		patience = rootPatience
	}
	if r.form.NumRows()*r.form.NumCols() <= tinyEntries {
		patience *= tinyPatienceFactor
	}
	random, cuts := rand.New(rand.NewPCG(r.task.Seed, 0)), r.Cuts()
	result, seconds := r.dense.Trial(node, cuts, random, r)
	var pool []wire.PoolEntry
	if cuts == nil && isRoot && seconds > quickTree && seconds < inf && !r.Stopped() {
		if made := r.blackbox.RootCuts(r.task.Seed, r); made != nil {
			withCuts, fewer := r.dense.Trial(node, made, random, r)
			if fewer < seconds/cutsMustGain {
				result, seconds = withCuts, fewer
				pool = []wire.PoolEntry{r.cuts.entry(made)}
			}
		}
	}
	keeps = seconds <= patience
	if keeps {
		outcome = r.outcomeOf(result)
	}
	outcome.Pool = pool
	return outcome, keeps
}
