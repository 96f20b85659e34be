package mip

import (
	"slices"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	// denseEntries is the size of a model at which a dense node costs about what HiGHS spends on one.
	denseEntries = 200_000
	// tinyEntries is a size at which it costs a twentieth or less. There even a very large tree is better done by us.
	tinyEntries = 20_000
	// trialSlice is the time for each half of a trial: the search, and the estimate of what it has left.
	trialSlice = 120 * time.Millisecond
	// sampleEffort is the most time for an estimate, whose first nodes are slow as they learn how to branch.
	sampleEffort = 2 * time.Second
	// quickTree is an estimate that is not worth making cuts for.
	quickTree = 2 * time.Second
)

// fitsDense reports whether the dense tree may be tried on the model at all.
func (f *form) fitsDense() bool {
	return len(f.integers) > 0 && f.NumRows()*f.NumCols() <= denseEntries
}

// offerDense lets the dense tree have a task of the tree if it suits, and reports whether it took it.
func (r *run) offerDense(limits []limit) (wire.Outcome, bool) {
	switch {
	case !r.triesDense || r.task.Ticket.Name != leaf || r.task.Attempt > 0 || r.task.Parts == 0:
		return wire.Outcome{}, false
	case r.task.Yields:
		return r.continueDense(limits)
	}
	// Where trials keep failing, they are made ever more seldom.
	if r.refusals++; r.refusals&(r.refusals-1) != 0 {
		return wire.Outcome{}, false
	}
	outcome, keeps := r.tryDense(limits)
	if keeps {
		r.refusals = 0
	}
	return outcome, keeps
}

// continueDense works on a node that an earlier dense search handed back, and reports whether it could.
func (r *run) continueDense(limits []limit) (wire.Outcome, bool) {
	t := r.newDenseTree(&r.dense, limits, r.sharedCuts(&r.dense))
	if t == nil {
		return proven(inf, inf), true
	}
	outcome := t.search(r.task.Budget * 2 / 3)
	if t.stuck(outcome) {
		outcome.Proof.Children = nil
		return outcome, t.troubles == 0
	}
	return outcome, true
}

// stuck reports whether a search has handed back its own node.
func (t *denseTree) stuck(outcome wire.Outcome) bool {
	return slices.ContainsFunc(outcome.Proof.Children, func(child wire.Child) bool { return slices.Equal(child.Node, t.task.Node) })
}

// tryDense gives the dense tree a short trial on a node, and reports whether it should keep the node. The split of the
// root also makes the cuts, which its outcome carries either way.
func (r *run) tryDense(limits []limit) (outcome wire.Outcome, keeps bool) {
	patience := 20.0
	if len(limits) == 0 {
		patience *= 5
	}
	if r.NumRows()*r.NumCols() <= tinyEntries {
		patience *= 1000
	}
	c := r.sharedCuts(&r.dense)
	outcome, seconds := r.trial(limits, c)
	if c == nil && len(limits) == 0 && seconds > quickTree.Seconds() && seconds < inf && !r.env.Stopped() {
		if c = r.makeCuts(); c != nil {
			// Cuts make every node dearer, and estimates are rough, so cuts must win clearly.
			if cut, fewer := r.trial(limits, c); fewer < seconds/3 {
				outcome, seconds = cut, fewer
				outcome.Pool = []wire.PoolEntry{c.entry()}
			}
		}
	}
	if seconds > patience {
		return wire.Outcome{Pool: outcome.Pool}, false
	}
	outcome.Proof.Work = time.Duration(seconds * float64(time.Second))
	return outcome, true
}

// trial searches for a moment, and estimates the seconds that are left.
func (r *run) trial(limits []limit, c *cuts) (wire.Outcome, float64) {
	t := r.newDenseTree(&r.dense, limits, c)
	if t == nil {
		return proven(inf, inf), 0
	}
	t.limit = r.env.Elapsed() + 3*trialSlice
	outcome := t.search(r.env.Elapsed() + trialSlice)
	switch {
	case t.troubles >= maxTroubles || t.stuck(outcome):
		return outcome, inf
	case len(outcome.Proof.Children) == 0:
		return outcome, 0
	}
	return outcome, t.estimate()
}
