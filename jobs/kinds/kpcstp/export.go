package kpcstp

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
	"github.com/coppice-solver/coppice/shared/model"
)

// Export implements native.Problem. The flow carries the nodes' weights, which is the tighter model, unless some node has none.
func (p *Problem) Export() (*model.Model, error) {
	s, b := p.newSolver(), &method.Builder{Named: true}
	load, most := func(v int32) float64 { return s.weight[v] }, p.Capacity
	if slices.ContainsFunc(s.weight, func(weight float64) bool { return weight <= 1e-4*p.Capacity }) {
		load, most = func(int32) float64 { return 1 }, float64(len(p.Nodes))
	}
	nodes, knapsack := arbor.Flow(b, s.Network, s.prize, s.rooting(), load, most, 0), b.Row(-inf, p.Capacity, "capacity")
	for v, column := range nodes {
		b.Add(knapsack, column, s.weight[v])
	}
	return b.Finish(), nil
}
