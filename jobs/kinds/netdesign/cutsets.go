package netdesign

import (
	"cmp"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/shared/graph"
)

const (
	// clusters is the number of nodes that the network is shrunk to before all its cuts are tried.
	clusters = 7
	// maxCutsets is the number of cuts that one round returns.
	maxCutsets = 30
)

// cutter looks for sets of nodes that the point gives less capacity than whole modules would.
type cutter struct {
	*paths
	x []float64
	// part has the part of each node in the partition in hand. The set of a cut is part 1.
	part  []int
	base  knapsack
	found []rounding
}

// cutsets tries single nodes, the clusters that form as the links with most room are shrunk, and all cuts and some
// partitions in three between the last few clusters (after Bienstock, Chopra, Günlük and Tsai, 1998).
func (f *paths) cutsets(p *bcp.Point) (cuts []bcp.Row) {
	nodes := int32(len(f.Nodes))
	c, sets := &cutter{paths: f, x: p.X, part: make([]int, nodes)}, graph.NewSets(int(nodes))
	try := func(inside func(root int32) bool) {
		for v := range nodes {
			c.part[v] = 0
			if inside(sets.Find(v)) {
				c.part[v] = 1
			}
		}
		c.cut(1)
		if f.Direction == directed {
			c.cut(0)
		}
	}
	for v := int32(0); v < nodes && (v%64 < 63 || !p.Stopped()); v++ {
		try(func(root int32) bool { return root == v })
	}
	left := nodes
	for _, e := range c.roomiest(p) {
		if l := &f.Links[e]; left > clusters && sets.Join(l.From, l.To) {
			left--
			if left%64 == 63 && p.Stopped() {
				return nil
			}
			try(func(root int32) bool { return root == sets.Find(l.From) })
		}
	}
	number, count := make([]int, nodes), 0
	for v := range nodes {
		if sets.Find(v) == v {
			number[v], count = count%clusters, count+1
		}
	}
	for mask := 1; mask < 1<<min(count, clusters)/2; mask++ {
		try(func(root int32) bool { return mask>>number[root]&1 == 1 })
	}
	for i := 0; i < 30 && f.Direction != directed; i++ {
		var parts [clusters]int
		for j := range parts {
			parts[j] = p.Random.IntN(3)
		}
		for v := range nodes {
			c.part[v] = parts[number[sets.Find(v)]]
		}
		c.partition()
	}
	slices.SortStableFunc(c.found, func(a, b rounding) int { return cmp.Compare(b.violation, a.violation) })
	for _, r := range c.found[:min(len(c.found), maxCutsets)] {
		cuts = append(cuts, r.cuts()...)
	}
	return cuts
}

// roomiest orders the links by how unlikely a tight cut is to cross them, with noise so that rounds differ.
func (c *cutter) roomiest(p *bcp.Point) []int32 {
	order, room := make([]int32, len(c.Links)), make([]float64, len(c.Links))
	for e := range c.supplies {
		s := &c.supplies[e]
		order[e], room[e] = int32(e), (s.constant+s.At(c.x))/s.unit+0.01
	}
	spare := slices.Clone(room)
	for i, column := range p.Used {
		for _, l := range c.lanesIn(column) {
			spare[l>>c.toLink] -= p.Shares[i] * c.demands[column.Block].amount / c.supplies[l>>c.toLink].unit / float64(1+c.toLink)
		}
	}
	for e := range room {
		room[e] = (min(room[e], 1) + 5*spare[e]) * p.Random.ExpFloat64()
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(room[b], room[a]) })
	return order
}

// crosses reports whether a link or a demand counts for the boundary of a part.
func (c *cutter) crosses(from, to int32, part int, bothWays bool) bool {
	leaves, enters := c.part[from] == part, c.part[to] == part
	return leaves != enters && (leaves || bothWays)
}

// traffic is what the links on the boundary of a part must be able to carry.
func (c *cutter) traffic(part int) float64 {
	out := c.worst(func(d *demand) bool { return c.crosses(d.from, d.to, part, c.Direction == undirected) })
	if c.Direction == bidirected {
		return max(out, c.worst(func(d *demand) bool { return c.crosses(d.to, d.from, part, false) }))
	}
	return out
}

// gather makes the base row of the links for which a test holds.
func (c *cutter) gather(need float64, chosen func(*Link) bool) {
	c.base = knapsack{items: c.base.items[:0], need: need}
	for e := range c.Links {
		if chosen(&c.Links[e]) {
			c.base.supply(&c.supplies[e], c.x)
		}
	}
}

func (c *cutter) keep(r rounding) {
	if r.violation >= worthwhile {
		r.items = slices.Clone(r.items)
		c.found = append(c.found, r)
	}
}

// cut rounds the row of one part's boundary, as it is and with the yes-or-no purchases that are nearly made flipped.
func (c *cutter) cut(part int) {
	c.gather(c.traffic(part), func(l *Link) bool { return c.crosses(l.From, l.To, part, c.Direction != directed) })
	slack, greatest := -c.base.need, 0.0
	for at := range c.base.items {
		i := &c.base.items[at]
		i.weight = min(i.weight, c.base.need)
		if i.value > 0 {
			slack, greatest = slack+i.weight*i.value, max(greatest, i.weight)
		}
	}
	if c.base.need <= 1e-9*c.total || slack >= greatest {
		return
	}
	c.keep(c.base.round())
	if c.Capacity == fixed {
		c.keep(c.base.flipped().round())
	}
}

// partition counts the boundaries of three parts in whole modules of one size. Their sum has each link twice, so it can be
// halved and rounded again.
func (c *cutter) partition() {
	needs, size := [3]float64{c.traffic(0), c.traffic(1), c.traffic(2)}, 0.0
	for e, l := range c.Links {
		if s := &c.supplies[e]; c.part[l.From] != c.part[l.To] {
			needs[c.part[l.From]] -= s.constant
			needs[c.part[l.To]] -= s.constant
			for i, y := range s.Terms {
				if bcp.Fractional(c.x[y]) {
					size = max(size, s.Value(i))
				}
			}
		}
	}
	if size == 0 {
		return
	}
	c.gather(0, func(l *Link) bool { return c.part[l.From] != c.part[l.To] })
	c.base.need = 0
	for _, need := range needs {
		c.base.need += max(math.Ceil(need*fit/size-1e-6), 0)
	}
	for at := range c.base.items {
		c.base.items[at].weight = 2 * math.Ceil(c.base.items[at].weight/size)
	}
	c.keep(c.base.roundBy(2))
}
