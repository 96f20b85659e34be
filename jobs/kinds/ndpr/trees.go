package ndpr

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/shared/graph"
)

// mostTrees bounds the groups that have arc variables of their own.
const mostTrees = 12

// trees states what holds whatever the range is: nodes that a chain of pairs joins must be connected. Walks have no
// common direction, but a tree within their edges has, and directed cuts are much the stronger. Each tree hangs on
// the first group of such nodes that it holds, as in the Steiner forest model of Schmidt, Zey and Margot (2021).
//
// Its graph has a node for each island of free edges, and the edges between islands.
type trees struct {
	*graph.Digraph
	network *network
	// island is by node of the network, and item by edge of the graph.
	island, item []int32
	groups       []group
	// relays lists those on islands that no pair ends on. Each is in one of the trees, if every group has one.
	relays   []int32
	flow     *graph.Flow
	capacity []float64
	// behind marks the islands behind a cut of this round, which would mostly give the same one again.
	behind []bool
}

// group has islands that must be connected, its root first.
type group struct {
	islands []int32
	// terms has what each arc counts as: a variable of the group's tree, or if it has none, the arc's edge.
	terms []int32
	// holds has, for this group and each later one that has a tree, the variable that says that it is in this tree.
	holds []int32
}

// newTrees adds its terms and rows to a problem whose first terms are the items.
func newTrees(n *network, p *bcp.Problem) *trees {
	t, sets := &trees{network: n}, graph.NewSets(n.Nodes)
	for e := range n.edges {
		if n.cost[e] == 0 {
			sets.Join(n.Tail[2*e], n.Head[2*e])
		}
	}
	for v := range int32(n.Nodes) {
		t.island = append(t.island, sets.Find(v))
	}
	for e := range n.edges {
		if t.island[n.Tail[2*e]] != t.island[n.Head[2*e]] {
			t.item = append(t.item, e)
		}
	}
	t.Digraph = graph.Undirected(n.Nodes, len(t.item), func(e int) (int32, int32) { return t.island[n.Tail[2*t.item[e]]], t.island[n.Head[2*t.item[e]]] })
	t.flow, t.capacity, t.behind = graph.NewFlow(t.Digraph), make([]float64, t.Arcs()), make([]bool, t.Nodes)

	var ends []int32
	for _, d := range n.demands {
		for _, v := range append([]int32{d.source}, d.targets...) {
			sets.Join(d.source, v)
			if !slices.Contains(ends, t.island[v]) {
				ends = append(ends, t.island[v])
			}
		}
	}
	for _, v := range ends {
		at := slices.IndexFunc(t.groups, func(g group) bool { return sets.Find(g.islands[0]) == sets.Find(v) })
		if at < 0 {
			at = len(t.groups)
			t.groups = append(t.groups, group{})
		}
		t.groups[at].islands = append(t.groups[at].islands, v)
	}
	slices.SortStableFunc(t.groups, func(a, b group) int { return len(b.islands) - len(a.islands) })
	for v, island := range t.island {
		if relay := n.relay(int32(v)); n.cost[relay] > 0 && !slices.Contains(ends, island) && len(ends) > 0 && len(t.groups) <= mostTrees {
			t.relays = append(t.relays, relay)
		}
	}
	oriented := t.groups[:min(len(t.groups), mostTrees)]
	for k := range oriented {
		t.orient(oriented[k:], p)
	}
	for k := len(oriented); k < len(t.groups); k++ {
		for a := range t.Arcs() {
			t.groups[k].terms = append(t.groups[k].terms, t.item[a/2])
		}
	}
	if len(oriented) > 0 {
		t.share(oriented, p)
	}
	return t
}

// count adds some arcs of a group to a row.
func (g *group) count(row *bcp.Row, arcs []int32, value float64) {
	for _, a := range arcs {
		row.Add(g.terms[a], value)
	}
}

// orient gives the first group a tree, whose leaves are islands with relays or those of the groups that it holds.
func (t *trees) orient(groups []group, p *bcp.Problem) {
	g, holder := &groups[0], make([]int32, t.Nodes)
	for _, later := range groups {
		holds := int32(len(p.Terms))
		g.holds = append(g.holds, holds)
		p.Terms = append(p.Terms, bcp.Term{Upper: 1, Priority: 4})
		if holds != g.holds[0] {
			p.Rows = append(p.Rows, bcp.Tie(g.holds[0], holds))
		}
		for _, v := range later.islands {
			holder[v] = holds
		}
	}
	for _, v := range t.Head {
		g.terms = append(g.terms, int32(len(p.Terms)))
		p.Terms = append(p.Terms, bcp.Term{})
		if v != g.islands[0] {
			p.Terms[len(p.Terms)-1].Upper = 1
		}
	}
	for v := range int32(t.Nodes) {
		if v == g.islands[0] || len(t.In(v)) == 0 {
			continue
		}
		var row bcp.Row
		g.count(&row, t.In(v), -1)
		if holder[v] > 0 {
			row.Add(holder[v], 1)
			p.Rows = append(p.Rows, row)
			continue
		}
		g.count(&row, t.Out(v), 1)
		for _, relay := range t.relays {
			if t.island[relay-t.network.edges] == v {
				row.Add(relay, 1)
			}
		}
		row.Upper = inf
		p.Cuts = append(p.Cuts, row)
	}
}

// share puts each group in one tree, and each edge and island in at most one.
func (t *trees) share(groups []group, p *bcp.Problem) {
	all := func(row bcp.Row, arcs ...int32) bcp.Row {
		for _, g := range groups {
			g.count(&row, arcs, 1)
		}
		return row
	}
	for l := range groups {
		row := bcp.Row{Lower: 1, Upper: 1}
		for k, g := range groups[:l+1] {
			row.Add(g.holds[l-k], 1)
		}
		p.Rows = append(p.Rows, row)
	}
	for e, item := range t.item {
		row := all(bcp.AtMost(0), int32(2*e), int32(2*e+1))
		row.Add(item, -1)
		p.Rows = append(p.Rows, row)
	}
	for v := range int32(t.Nodes) {
		row := all(bcp.AtMost(1), t.In(v)...)
		for _, g := range groups {
			if g.islands[0] == v {
				row.Add(g.holds[0], 1)
			}
		}
		if len(row.Terms) > 0 {
			p.Rows = append(p.Rows, row)
		}
	}
	for _, relay := range t.relays {
		row := all(bcp.AtLeast(0), t.In(t.island[relay-t.network.edges])...)
		row.Add(relay, -1)
		p.Cuts = append(p.Cuts, row)
	}
}

func (t *trees) separate(p *bcp.Point) (cuts []bcp.Row) {
	for k, g := range t.groups {
		for a, term := range g.terms {
			t.capacity[a] = p.X[term]
		}
		t.flow.Load(t.capacity)
		clear(t.behind)
		for l, holds := range g.holds {
			for _, v := range t.groups[k+l].islands {
				cuts = t.connect(cuts, p.X, &g, v, holds)
			}
		}
		if g.holds == nil {
			for _, v := range g.islands {
				cuts = t.connect(cuts, p.X, &g, v, -1)
			}
		}
		if len(t.groups) == 1 {
			for _, relay := range t.relays {
				cuts = t.connect(cuts, p.X, &g, t.island[relay-t.network.edges], relay)
			}
		}
	}
	return cuts
}

// connect adds the broken cuts between a group's root and an island, which is needed as much as a term, or wholly for -1.
func (t *trees) connect(cuts []bcp.Row, x []float64, g *group, v, need int32) []bcp.Row {
	const violation, nested = 0.01, 2
	missing, root := 1.0, g.islands[0]
	if need >= 0 {
		missing = x[need]
	}
	if v == root || t.behind[v] {
		return cuts
	}
	add := func(arcs []int32) {
		cut := bcp.AtLeast(1)
		g.count(&cut, arcs, 1)
		if need >= 0 {
			cut.Add(need, -1)
			cut.Lower = 0
		}
		cuts = append(cuts, cut)
	}
	t.flow.Clear()
	for depth := range nested {
		missing -= t.flow.Push(root, v, missing)
		if missing <= violation {
			break
		}
		add(t.flow.SourceCut(nil, root))
		arcs := t.flow.SinkCut(nil, v)
		add(arcs)
		for u := range t.behind {
			t.behind[u] = t.behind[u] || depth == 0 && t.flow.Inside(int32(u))
		}
		for _, a := range arcs {
			t.flow.Widen(a, 1)
		}
	}
	return cuts
}
