package toy

import (
	"math"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// RootTask returns a Solve task on the root, for tests that play coordinator. They fill in its Instance and Term.
func (k *Knapsack) RootTask(job string, id uint64, options jobs.Options) *wire.Task {
	plan := k.Plan(options)
	return &wire.Task{
		Ticket: wire.Ticket{Job: job, ID: id, Type: wire.Solve, Name: plan.Leaf.Name},
		Kind:   Name, Options: options, Node: plan.Root, Silence: plan.Silence,
		Incumbent: math.Inf(1), Bound: plan.Bound, SoftBudget: plan.Leaf.SoftBudget,
	}
}
