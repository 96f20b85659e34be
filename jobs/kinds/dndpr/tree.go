package dndpr

import (
	"math/bits"
	"slices"
)

// mostEnds bounds the ends of a tree, whose work goes with three to that power.
const mostEnds = 8

// regrow clears a part of one source's routes, and joins what hangs on it to the source by a cheap tree in the layered
// graph. An optimal design need not be such a tree, so this proves nothing.
func (d *design) regrow() bool {
	k, item := d.anyItem()
	if item < 0 {
		return false
	}
	source := d.Pairs[k].From
	var pairs []int
	for k, pair := range d.Pairs {
		if pair.From == source {
			pairs = append(pairs, k)
		}
	}
	cleared, ends := d.clearing(pairs, d.items[item].To, 3+d.run.Random.IntN(mostEnds-2))
	// What stays is all but free. A small price keeps routes from what they do not need.
	const token = 0.01
	for _, k := range pairs {
		for _, i := range d.routes[k] {
			if !cleared[d.items[i].To] {
				d.ask(i, token)
			}
		}
	}
	pairs = slices.DeleteFunc(pairs, func(k int) bool { return d.exit(k, cleared).node < 0 })
	for _, k := range pairs {
		d.set(k, nil)
	}
	for _, i := range (&grower{design: d, source: source, ends: ends}).grow() {
		d.ask(i, token)
	}
	return d.insert(pairs, d.run.Stopped)
}

// exit returns the last cleared node of a route, or the node -1, with the length from there to a relay or the target.
func (d *design) exit(k int, cleared map[int32]bool) (end label) {
	for _, i := range slices.Backward(d.routes[k]) {
		end.node = d.items[i].To
		if cleared[end.node] {
			return end
		}
		end.layer = max(end.layer+d.items[i].Length, 0)
	}
	return label{node: -1}
}

// clearing spreads from a node along the routes for as long as they leave it at no more than so many ends.
func (d *design) clearing(pairs []int, centre int32, most int) (cleared map[int32]bool, ends []label) {
	neighbours := map[int32][]int32{}
	for _, k := range pairs {
		for _, i := range d.routes[k] {
			u, v := d.items[i].From, d.items[i].To
			if !slices.Contains(neighbours[u], v) {
				neighbours[u], neighbours[v] = append(neighbours[u], v), append(neighbours[v], u)
			}
		}
	}
	cleared = map[int32]bool{}
	for border := []int32{centre}; len(border) > 0; {
		at := d.run.Random.IntN(len(border))
		v := border[at]
		border = slices.Delete(border, at, at+1)
		if cleared[v] {
			continue
		}
		cleared[v] = true
		var exits []label
		for _, k := range pairs {
			end := d.exit(k, cleared)
			if same := slices.IndexFunc(exits, func(e label) bool { return e.node == end.node }); same >= 0 {
				exits[same].layer = max(exits[same].layer, end.layer)
			} else if end.node >= 0 {
				exits = append(exits, end)
			}
		}
		cleared[v] = len(exits) <= most
		if cleared[v] {
			ends = exits
			border = append(border, neighbours[v]...)
		}
	}
	return cleared, ends
}

// grower is the method of Dreyfus and Wagner (1971) on the layered graph. It works against the arcs, so a label is a
// tree below its node, and its layer is the longest stretch from there.
type grower struct {
	*design
	source int32
	ends   []label
	// A label without a predecessor is an end if its slot is -1, and otherwise joins the two that stand here at its slot.
	joints [][2]int32
}

// grow returns the items of a tree, or none if it is stopped.
func (g *grower) grow() (items []int32) {
	s, all := &g.behind, 1<<len(g.ends)-1
	s.labels = s.labels[:0]
	dearest := 0.0
	for _, node := range g.Nodes {
		dearest = max(dearest, node.Cost)
	}
	// trees has, for each set of ends and each node, the head of its list of labels.
	trees := make([][]int32, all+1)
	for set := 1; set <= all && !g.run.Stopped(); set++ {
		s.begin(inf)
		if set&(set-1) == 0 {
			end := g.ends[bits.TrailingZeros(uint(set))]
			s.add(label{node: end.node, layer: end.layer, slot: -1, from: -1})
		}
		for part := (set - 1) & set; part > set^part; part = (part - 1) & set {
			for v, first := range trees[part] {
				g.join(first, trees[set^part][v])
			}
		}
		for i := s.pop(); i >= 0; i = s.pop() {
			l := s.labels[i]
			if l.from >= 0 && !g.isRelay(l.slot) && g.returns(l.from, l.node, 5) {
				s.sites[l.node].cost = inf // The label must not keep others out.
				continue
			}
			if l.node == g.source && set == all {
				g.visit(i, func(item int32) { items = append(items, item) })
				return items
			}
			// A tree that costs much more than hanging its ends on another end will hardly be of use.
			if l.node == g.source || g.isEnd(all^set, l.node) {
				s.ceiling = min(s.ceiling, l.cost+dearest)
			}
			s.settle(i, g.backward, g.price, nil)
		}
		trees[set] = make([]int32, len(s.sites))
		for v := range s.sites {
			trees[set][v] = s.sites[v].last
		}
	}
	return nil
}

func (g *grower) isEnd(set int, v int32) bool {
	for ; set != 0; set &= set - 1 {
		if g.ends[bits.TrailingZeros(uint(set))].node == v {
			return true
		}
	}
	return false
}

// join queues the useful sums of two lists of labels at one node. Both go from low and dear to high and cheap.
func (g *grower) join(i, j int32) {
	s := &g.behind
	for i >= 0 && j >= 0 {
		a, b := s.labels[i], s.labels[j]
		before := len(s.labels)
		s.add(label{cost: a.cost + b.cost, layer: max(a.layer, b.layer), node: a.node, slot: int32(len(g.joints)), from: -1})
		if len(s.labels) > before {
			g.joints = append(g.joints, [2]int32{i, j})
		}
		if b.next < 0 || a.next >= 0 && s.labels[a.next].layer <= s.labels[b.next].layer {
			i = a.next
		} else {
			j = b.next
		}
	}
}

// returns reports whether a label's tree meets a node within so many links.
func (g *grower) returns(i, v int32, links int) bool {
	l := &g.behind.labels[i]
	switch {
	case l.node == v:
		return true
	case l.from >= 0:
		return links > 0 && g.returns(l.from, v, links-1)
	}
	return l.slot >= 0 && (g.returns(g.joints[l.slot][0], v, links) || g.returns(g.joints[l.slot][1], v, links))
}

func (g *grower) visit(i int32, found func(item int32)) {
	if l := &g.behind.labels[i]; l.from >= 0 {
		found(l.slot)
		g.visit(l.from, found)
	} else if l.slot >= 0 {
		g.visit(g.joints[l.slot][0], found)
		g.visit(g.joints[l.slot][1], found)
	}
}
