package cconfl

import (
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
)

// stateAssignments makes every assignment a variable. Knapsack cuts then come close to the bound of the patterns.
func (f *formulation) stateAssignments() {
	c := f.stated
	for i, facility := range f.Facilities {
		c.Terms[f.used+int32(i)].Upper = 0
		load := bcp.AtMost(0)
		for k, customer := range f.Customers {
			t := f.assignment(i, int32(k))
			c.Terms[t].Cost = f.cost[k][i]
			if f.cost[k][i] == inf {
				c.Terms[t] = bcp.Term{}
			} else if customer.Demand > 0 {
				load.Add(t, float64(customer.Demand))
			}
		}
		load.Add(f.open+int32(i), -float64(facility.Capacity))
		c.Rows = append(c.Rows, load)
	}
	c.Variables = len(c.Terms)
	c.Separate = func(p *bcp.Point) []bcp.Row {
		cuts := f.links(p)
		if len(cuts) < len(f.Facilities) {
			cuts = append(cuts, f.packings(p)...)
		}
		return append(cuts, f.connect(p)...)
	}
}

// links returns the broken rows that keep customers from closed facilities.
func (f *formulation) links(p *bcp.Point) (cuts []bcp.Row) {
	for i := range f.Facilities {
		for k := range int32(len(f.Customers)) {
			if t, open := f.assignment(i, k), f.open+int32(i); p.X[t] > p.X[open]+1e-4 {
				cuts = append(cuts, bcp.Tie(open, t))
			}
		}
	}
	return cuts
}

// packings returns a cut for each facility whose customers are no mix of sets that fit. That includes a whole point
// which the LP's tolerance lets be too heavy by a hair.
func (f *formulation) packings(p *bcp.Point) (cuts []bcp.Row) {
	for i, facility := range f.Facilities {
		open := f.open + int32(i)
		if p.X[open] < 1e-3 {
			continue
		}
		f.items = f.items[:0]
		for k, customer := range f.Customers {
			if t := f.assignment(i, int32(k)); f.cost[k][i] < inf && p.Upper[t] > 0 {
				f.items = append(f.items, method.Item{ID: t, Weight: customer.Demand, Profit: min(p.X[t]/p.X[open], 1)})
			}
		}
		if limit, found := f.lifter.Separate(p.Run, f.items, facility.Capacity); found {
			cut := bcp.AtMost(0)
			for _, item := range f.items {
				if item.Profit > 0 {
					cut.Add(item.ID, item.Profit)
				}
			}
			cut.Add(open, -limit)
			cuts = append(cuts, cut)
		}
	}
	return cuts
}
