package mip

import (
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/wire"
)

// patientBudgets is how many budgets HiGHS may spend on a node that no idle slot waits for. All but its bound is lost
// when it ends early.
const patientBudgets = 16

// searchLeaf does a task of the tree: by the dense tree if that suits, and otherwise by HiGHS and then a split.
func (r *run) searchLeaf(node form.Node) (wire.Outcome, error) {
	dense, done := r.offerDense(node)
	if done {
		return dense, nil
	}
	result, err := r.solveOrSplit(node)
	outcome := r.outcomeOf(result)
	outcome.Pool = dense.Pool
	return outcome, err
}

func (r *run) solveOrSplit(node form.Node) (*form.Result, error) {
	// The root is split first while slots are idle, as a racer does its whole solve already.
	if len(node.Changes) == 0 && r.task.Idle && r.task.Care() == 0 {
		if result, err := r.blackbox.Split(node, r.task.Parts, splitHost{r}); err != nil || len(result.Open) > 0 {
			return result, err
		}
	}
	whole := &leafHost{run: r}
	result, err := r.blackbox.Solve(r.wholeSolve(node), whole)
	if err == nil && whole.expired {
		return r.blackbox.Split(node, r.task.Parts, splitHost{r})
	}
	return result, err
}

// leafHost lets HiGHS go past the budget until its node is wanted.
type leafHost struct {
	*run
	expired bool
}

func (h *leafHost) Stopped() bool {
	if h.Interrupted() {
		h.expired = false
		return true
	}
	limit := patientBudgets * h.task.Budget
	if h.Wanted() {
		limit = h.task.Budget
	}
	h.expired = h.expired || limit > 0 && h.Elapsed() >= limit
	return h.expired
}

// splitHost lets a split run although the budget is spent.
type splitHost struct{ *run }

func (h splitHost) Stopped() bool { return h.Interrupted() }
