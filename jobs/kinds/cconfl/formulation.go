package cconfl

import (
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/shared/graph"
	"github.com/coppice-solver/coppice/shared/highs"
)

// formulation is the directed cuts with the facilities.
// Its terms are the arcs; then: each facility is open, each customer is served, and how many facilities are open;
// and then those that patterns generate: each facility has a pattern, and each customer is served by each facility.
type formulation struct {
	*solver
	stated                          *bcp.Problem
	engine                          *bcp.Engine
	open, served, used, assignments int32
	// flow runs in the network with one more node, the customer, and an arc to it from each facility's node.
	flow *graph.Flow
	// hosts marks the nodes of facilities.
	hosts []bool
	// supplied is the objective of the last incumbent whose patterns were put into the LP.
	supplied float64
	lifter   method.KnapsackCuts
}

func (f *formulation) assignment(i int, k int32) int32 {
	return f.assignments + int32(i*len(f.Customers)) + k
}

func (s *solver) formulate(state func(*formulation)) *formulation {
	c := new(bcp.Problem)
	for a, head := range s.network.Head {
		c.Terms = append(c.Terms, bcp.Term{Cost: s.network.Length[a], Upper: 1, Priority: 2})
		if head == s.Root {
			c.Terms[a].Upper = 0
		}
	}
	f, m, n := &formulation{solver: s, stated: c, open: int32(len(c.Terms)), supplied: inf}, int32(len(s.Facilities)), int32(len(s.Customers))
	f.served, f.used, f.assignments = f.open+m, f.open+m+n+1, f.open+2*m+n+1
	f.hosts = make([]bool, s.Nodes)
	tails, count := slices.Clone(s.network.Tail), bcp.Row{}
	for i, facility := range s.Facilities {
		open := f.open + int32(i)
		c.Terms = append(c.Terms, bcp.Term{Cost: facility.Cost, Upper: 1, Priority: 4})
		tails = append(tails, facility.Node)
		f.hosts[facility.Node] = true
		if facility.Node != s.Root {
			c.Rows = append(c.Rows, atLeast(s.network.In(facility.Node), open))
		}
		count.Add(open, 1)
	}
	// The open facilities must hold the demand that is served. The LP implies it, but only once it has its columns.
	capacity := bcp.AtLeast(0)
	for i, facility := range s.Facilities {
		capacity.Add(f.open+int32(i), float64(facility.Capacity))
	}
	for k, customer := range s.Customers {
		term, cover := bcp.Term{Lower: 1, Upper: 1, Priority: 3}, bcp.AtLeast(0)
		if customer.Prize != nil {
			term.Lower, term.Cost, c.Offset = 0, -*customer.Prize, c.Offset+*customer.Prize
		}
		cover.Add(f.served+int32(k), -1)
		capacity.Add(f.served+int32(k), -float64(customer.Demand))
		for i := range s.Facilities {
			cover.Add(f.assignment(i, int32(k)), 1)
		}
		c.Terms = append(c.Terms, term)
		c.Rows = append(c.Rows, cover)
	}
	count.Add(f.used-1, -1)
	c.Terms = append(c.Terms, bcp.Term{Upper: float64(m), Priority: 5})
	c.Rows = append(c.Rows, count, capacity)
	c.Terms = slices.Concat(c.Terms, slices.Repeat([]bcp.Term{{Upper: 1}}, int(m)), slices.Repeat([]bcp.Term{{Upper: 1, Priority: 1}}, int(m*n)))
	f.flow = graph.NewFlow(graph.New(int(s.Nodes)+1, tails, slices.Concat(s.network.Head, slices.Repeat([]int32{s.Nodes}, int(m)))))
	c.Round = f.round
	// Devex, as exact weights would be worked out anew after every round of cuts.
	c.Simplex = highs.Options{"simplex_dual_edge_weight_strategy": "1"}
	state(f)
	f.engine = bcp.New(c)
	return f
}

// round takes the assignments in order of their values, from facilities that are open enough.
func (f *formulation) round(p *bcp.Point) error {
	d, threshold := f.newDesign(), 0.15+0.5*p.Random.Float64()
	var terms []int32
	for t := f.assignments; int(t) < len(p.X); t++ {
		if p.X[t] > 0.01 {
			terms = append(terms, t)
		}
	}
	slices.SortStableFunc(terms, func(a, b int32) int { return cmp.Compare(p.X[b], p.X[a]) })
	for _, t := range terms {
		i, k := (t-f.assignments)/int32(len(d.at)), (t-f.assignments)%int32(len(d.at))
		if d.at[k] == nowhere && p.X[f.open+i] > threshold && d.room[i] >= f.Customers[k].Demand {
			d.move(k, i)
		}
	}
	d.tree.Nodes = []int32{f.Root}
	for v := range f.Nodes {
		if entering := (bcp.Sum{Terms: f.network.In(v)}); entering.At(p.X) > 0.5 {
			d.tree.Nodes = append(d.tree.Nodes, v)
		}
	}
	d.join(f.network.Guide(p.X))
	if !p.Whole {
		d.improve(p.Run)
		d.fill(func(int) bool { return false })
		d.polish(p.Run)
	}
	if err := d.offer(p.Run); err != nil || f.stated.Price == nil {
		return err
	}
	return f.supply(p.Run)
}
