package netdesign

import (
	"fmt"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/shared/model"
)

// maxFlows bounds the flow variables of an exported model, which take some hundred bytes each.
const maxFlows = 20_000_000

// compact builds a MIP demand by demand, each with flows on arcs or on given paths. Every flow is a share of its demand.
// It has a linking row for each demand and link, and the dual form of the worst rise of Bertsimas and Sim (2004).
type compact struct {
	*design
	method.Builder
	flowType model.VarType
	// capacity has each lane's row, and threshold its column for the Gamma-th greatest rise.
	capacity, threshold []int32
	// linking and excess have the rows of the demand in hand, by link and by lane.
	linking, excess map[int32]int32
}

// Export implements native.Problem.
func (p *Problem) Export() (*model.Model, error) {
	n, flows := p.newNetwork(), 0
	for _, d := range n.demands {
		if d.listed == nil {
			flows += n.graph.Arcs() * max(d.hops, 1)
		}
	}
	if flows > maxFlows {
		return nil, fmt.Errorf("the compact model would have up to %d flow variables; the limit is %d", flows, maxFlows)
	}
	c := n.newDesign().newCompact(true)
	for k := range n.demands {
		d := &n.demands[k]
		if d.listed == nil {
			c.addArcs(d)
			continue
		}
		var paths [][]int32
		for _, arcs := range d.listed {
			paths = append(paths, shifted(arcs, n.toLane))
		}
		c.addPaths(d, paths)
	}
	return c.Finish(), nil
}

func (d *design) newCompact(named bool) *compact {
	c := &compact{design: d, flowType: model.Continuous, linking: map[int32]int32{}, excess: map[int32]int32{}}
	c.Named, c.Offset = named, d.offset
	if d.Routing == single {
		c.flowType = model.Integer
	}
	for _, v := range d.variables {
		if v.module < 0 {
			c.Column(model.Integer, v.cost, v.upper, "setup", v.link)
		} else {
			c.Column(model.Integer, v.cost, v.upper, "modules", v.link, v.module)
		}
	}
	for i, row := range d.rows {
		c.addSum(c.Row(row.Lower, row.Upper, "count", i), &row.Sum, 1)
	}
	for l := range d.lanes {
		s := &d.supplies[l>>d.toLink]
		c.capacity = append(c.capacity, c.Row(-inf, s.constant, "capacity", l))
		c.addSum(c.capacity[l], &s.Sum, -1)
		if d.Gamma > 0 {
			c.threshold = append(c.threshold, c.Column(model.Continuous, 0, inf, "threshold", l))
			c.Add(c.capacity[l], c.threshold[l], float64(min(d.Gamma, len(d.demands))))
		}
	}
	return c
}

func (c *compact) addSum(row int32, sum *bcp.Sum, factor float64) {
	for i, term := range sum.Terms {
		c.Add(row, term, factor*sum.Value(i))
	}
}

// carry puts a flow of the demand in hand on a lane.
func (c *compact) carry(d *demand, flow, lane int32) {
	e := lane >> c.toLink
	c.Cost[flow] += d.amount * c.Links[e].UnitCost
	c.Add(c.capacity[lane], flow, d.amount)
	if gate := &c.supplies[e].gate; len(gate.Terms) > 0 {
		if _, known := c.linking[e]; !known {
			c.linking[e] = c.Row(-inf, 0, "link", int(d.place), int(e))
			c.addSum(c.linking[e], gate, -1)
		}
		c.Add(c.linking[e], flow, 1)
	}
	if d.rise > 0 {
		if _, known := c.excess[lane]; !known {
			c.excess[lane] = c.Row(-inf, 0, "rise", int(d.place), int(lane))
			excess := c.Column(model.Continuous, 0, inf, "excess", int(d.place), int(lane))
			c.Add(c.excess[lane], excess, -1)
			c.Add(c.excess[lane], c.threshold[lane], -1)
			c.Add(c.capacity[lane], excess, 1)
		}
		c.Add(c.excess[lane], flow, d.rise)
	}
}

// addPaths lets a demand choose among paths, and returns their columns.
func (c *compact) addPaths(d *demand, paths [][]int32) (flows []int32) {
	clear(c.linking)
	clear(c.excess)
	row := c.Row(1, 1, "route", int(d.place))
	for i, lanes := range paths {
		flows = append(flows, c.Column(c.flowType, 0, 1, "path", int(d.place), i))
		c.Add(row, flows[i], 1)
		for _, l := range lanes {
			c.carry(d, flows[i], l)
		}
	}
	return flows
}

// addArcs lets a demand flow freely. Under a hop limit it flows through one copy of the network for each hop.
func (c *compact) addArcs(d *demand) {
	clear(c.linking)
	clear(c.excess)
	rows := map[[2]int]int32{{int(d.from), 0}: c.Row(1, 1, "route", int(d.place))}
	for hop := range max(d.hops, 1) {
		balance := func(v int32, hop int) int32 {
			at := [2]int{int(v), min(hop, d.hops)}
			if _, known := rows[at]; !known {
				rows[at] = c.Row(0, 0, "balance", int(d.place), at[0], at[1])
			}
			return rows[at]
		}
		for a, tail := range c.graph.Tail {
			head := c.graph.Head[a]
			if tail == head || tail == d.to || head == d.from || d.hops > 0 && ((hop == 0) != (tail == d.from) || hop == d.hops-1 && head != d.to) {
				continue
			}
			flow := c.Column(c.flowType, 0, 1, "flow", int(d.place), a, hop)
			c.Add(balance(tail, hop), flow, 1)
			if head != d.to {
				c.Add(balance(head, hop+1), flow, -1)
			}
			c.carry(d, flow, int32(a)>>c.toLane)
		}
	}
}
