package cconfl

import (
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
	"github.com/coppice-solver/coppice/shared/model"
)

// Export implements native.Problem.
func (p *Problem) Export() (*model.Model, error) {
	b := &method.Builder{Named: true}
	rooting := arbor.Rooting{Root: p.Root}
	nodes := arbor.Flow(b, arbor.NewNetwork(int(p.Nodes), p.Edges), make([]float64, p.Nodes), rooting, func(int32) float64 { return 1 }, float64(p.Nodes), 0)
	var served []int32
	for k, c := range p.Customers {
		served = append(served, b.Row(1, 1, "serve", k))
		if c.Prize != nil {
			b.Add(served[k], b.Column(model.Integer, *c.Prize, 1, "unserved", k), 1)
		}
	}
	for i, f := range p.Facilities {
		open, joined, capacity := b.Column(model.Integer, f.Cost, 1, "open", i), b.Row(-inf, 0, "join", i), b.Row(-inf, 0, "capacity", i)
		b.Add(joined, open, 1)
		b.Add(joined, nodes[f.Node], -1)
		b.Add(capacity, open, -float64(f.Capacity))
		for k, c := range p.Customers {
			if c.Costs[i] != nil {
				assign, link := b.Column(model.Integer, *c.Costs[i], 1, "assign", i, k), b.Row(-inf, 0, "link", i, k)
				b.Add(served[k], assign, 1)
				b.Add(capacity, assign, float64(c.Demand))
				b.Add(link, assign, 1)
				b.Add(link, open, -1)
			}
		}
	}
	return b.Finish(), nil
}
