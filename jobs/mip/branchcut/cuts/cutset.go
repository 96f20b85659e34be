package cuts

import (
	"math"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
)

const (
	// leastShortfall is the share of its demand that a set's open arcs must lack for a cut.
	leastShortfall = 1e-3
	// creep is added to every capacity, so that of two cuts that are about as violated the one with fewer arcs is found.
	creep = 1e-5
	// maxNested is how many cuts, one inside the next, a demand may give in one round.
	maxNested = 3
)

// cutSets serves fixed-charge networks. Each demand must be reached from some supply through arcs that are open, so a minimum
// cut in the values of the arcs' binaries gives a set of nodes into which too little is open (Ortega and Wolsey, 2003).
// The sum of their rows gives the cut. The graph only chooses the rows, so a wrong guess at it costs nothing but time.
type cutSets struct {
	*network
	next           int32
	capacity, flow []float64
	// via is the arc by which the search has reached each node, or -1, and inside lists the nodes that it has reached.
	via, inside []int32
}

func (*cutSets) Name() string { return "cut set" }

func (s *cutSets) Separate(c *Context, limit int64) {
	if s.network == nil {
		s.network = c.findNetwork()
		s.capacity, s.flow, s.via = make([]float64, len(s.arcs)), make([]float64, len(s.arcs)), make([]int32, len(s.row))
		for node := range s.via {
			s.via[node] = -1
		}
	}
	gated := false
	for a, arc := range s.arcs {
		s.capacity[a] = 1
		if gate := c.gate(arc.col); c.Upper[arc.col] == 0 {
			s.capacity[a] = 0
		} else if gate != nil {
			s.capacity[a], gated = c.X[gate.Binary]+creep, true
		}
	}
	nodes := int32(len(s.row))
	for range nodes {
		if !gated || c.Work > limit {
			return
		}
		s.next = (s.next + 1) % nodes
		if s.demand[s.next] > 0 {
			s.separateDemand(c, s.next)
		}
	}
}

// gate returns the variable bound x <= u·z of a column whose z is least, or nil.
func (c *Context) gate(j int32) (best *VariableBound) {
	list := c.VariableBounds.bySide[domain.UpperSide(j)]
	for k := range list {
		if bound := &list[k]; bound.Base == 0 && bound.Slope < 0 && (best == nil || c.X[bound.Binary] < c.X[best.Binary]) {
			best = bound
		}
	}
	c.Work += int64(len(list))
	return best
}

func (s *cutSets) separateDemand(c *Context, sink int32) {
	clear(s.flow)
	c.Work += int64(len(s.flow) / 4)
	for reached, cuts := 0.0, 0; reached < 1-leastShortfall && cuts < maxNested; {
		if source := s.search(c, sink); source >= 0 {
			reached += s.augment(source, sink)
			continue
		}
		c.clearSum()
		for _, node := range s.inside {
			c.addToSum(s.row[node], s.sign[node])
		}
		if !c.cutSet() && !c.generate(-1) {
			return
		}
		cuts++
		// With the arcs of this cut open, the next lies farther out. Later demands see them open too, and so give other cuts.
		for _, node := range s.inside {
			for _, a := range s.incident[node] {
				if s.arcs[a].head == node && s.via[s.arcs[a].tail] < 0 && s.capacity[a] > 0 {
					s.capacity[a] = 1
				}
			}
		}
	}
}

// search goes backwards from the sink through arcs with room, and returns the first supply that it meets, or -1.
func (s *cutSets) search(c *Context, sink int32) int32 {
	for _, node := range s.inside {
		s.via[node] = -1
	}
	s.inside, s.via[sink] = append(s.inside[:0], sink), int32(len(s.arcs))
	for next := 0; next < len(s.inside); next++ {
		node := s.inside[next]
		c.Work += int64(len(s.incident[node]))
		for _, a := range s.incident[node] {
			other, room := s.towards(a, node)
			if room <= tolerance || s.via[other] >= 0 {
				continue
			}
			s.inside, s.via[other] = append(s.inside, other), a
			if other == 0 || s.demand[other] < 0 {
				return other
			}
		}
	}
	return -1
}

// towards returns an arc's other end, and how much more could flow from there to the node.
func (s *cutSets) towards(a, node int32) (other int32, room float64) {
	if s.arcs[a].head == node {
		return s.arcs[a].tail, s.capacity[a] - s.flow[a]
	}
	return s.arcs[a].head, s.flow[a]
}

// augment sends what fits along the path that the search has found.
func (s *cutSets) augment(source, sink int32) float64 {
	amount := inf
	for node := source; node != sink; {
		next, _ := s.towards(s.via[node], node)
		_, room := s.towards(s.via[node], next)
		amount, node = min(amount, room), next
	}
	for node := source; node != sink; {
		a := s.via[node]
		if s.arcs[a].tail == node {
			s.flow[a] += amount
		} else {
			s.flow[a] -= amount
		}
		node, _ = s.towards(a, node)
	}
	return amount
}

// demandOfSum is a value that the sum of rows cannot fall below, once the terms that are rounding noise are left out.
func (c *Context) demandOfSum() float64 {
	var shortfall tracked
	for _, m := range c.multipliers {
		shortfall.add(-leastSide(c.Rows[m.row], m.value))
	}
	for _, j := range c.sum.support {
		e := c.sum.entries[j]
		shortfall.magnitude += e.magnitude * c.Reach[j]
		if e.noise() {
			shortfall.add(math.Abs(e.value) * c.Reach[j])
		}
	}
	return -shortfall.atMost()
}

// cutSet reads the sum of rows, all in columns of at least zero, as inflow - outflow >= demand. It drops the outflow, and
// replaces an inflow by its binary times the demand where it has one.
func (c *Context) cutSet() bool {
	demand := c.demandOfSum()
	if !(demand > tolerance) {
		return false
	}
	for _, j := range c.sum.support {
		e := c.sum.entries[j]
		if e.value <= 0 || e.noise() || c.Upper[j] == 0 {
			continue
		}
		share := e.value / demand
		if gate := c.gate(j); gate != nil {
			c.cut.add(gate.Binary, -min(1, -share*gate.Slope))
		} else {
			c.cut.add(j, -share)
		}
	}
	return c.finish(tracked{value: -1}, c.origin)
}
