package sndp

import (
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

// design is a set of edges: the first rings of them are on rings through the root, and the rest a forest that hangs on
// those. Its cost includes the lost prizes.
type design struct {
	edges  []int32
	rings  int
	served []bool
	cost   float64
}

// builder makes designs from the edges that are laid, of which there are none between calls.
type builder struct {
	*router
	laid []int32
	// span is the length of an arc that is laid, and otherwise +Inf.
	span []float64
	// far is beyond every limit.
	far float64

	// survey leaves the forest in lines, the connected nodes in order, parents first, and those on rings in onRing.
	lines      *graph.Paths
	order      []int32
	onRing     []bool
	depth, low []int32
	worth      []float64
	kept       []bool
}

func newBuilder(n *network) *builder {
	b := &builder{
		router: newRouter(n), span: slices.Repeat([]float64{inf}, n.Arcs()), lines: graph.NewPaths(n.Digraph), far: 1,
		onRing: make([]bool, n.Nodes), depth: make([]int32, n.Nodes), low: make([]int32, n.Nodes),
		worth: make([]float64, n.Nodes), kept: make([]bool, n.Nodes),
	}
	for _, c := range n.customers {
		if c.redundant() {
			b.far = max(b.far, 2*c.limit)
		}
	}
	return b
}

func (b *builder) lay(edges ...int32) {
	for _, e := range edges {
		if b.span[2*e] == inf {
			b.span[2*e], b.span[2*e+1], b.laid = b.length(e), b.length(e), append(b.laid, e)
		}
	}
}

func (b *builder) lift() {
	for _, e := range b.laid {
		b.span[2*e], b.span[2*e+1] = inf, inf
	}
	b.laid = b.laid[:0]
}

// survey finds the rings of the laid edges, and the shortest lines from them.
func (b *builder) survey() {
	for _, v := range b.order {
		b.onRing[v], b.depth[v], b.worth[v], b.kept[v] = false, 0, 0, false
	}
	b.order = b.order[:0]
	b.descend(b.root, -1, 1)
	b.lines.Reset()
	// In the order of the descent, a node's parent is the last before it that is one level up.
	parents := []int32{b.root}
	for _, v := range b.order[1:] {
		parents = append(parents[:b.depth[v]-1], v)
		parent := parents[len(parents)-2]
		b.onRing[v] = b.low[v] == 1 || b.onRing[parent] && b.low[v] < b.depth[parent]
		if b.onRing[v] {
			b.lines.Add(v, 0)
		}
	}
	b.onRing[b.root], b.order = true, b.order[:0]
	if !b.ringsOnly {
		b.lines.Add(b.root, 0)
	} else if b.lines.Add(b.root, b.far); len(b.laid) > 0 {
		for _, a := range b.In(b.root) {
			b.span[a] = inf
			defer func() { b.span[a] = b.span[a^1] }()
		}
	}
	for v := b.lines.Next(b.span); v >= 0; v = b.lines.Next(b.span) {
		b.order = append(b.order, v)
	}
}

// descend searches depth first, and notes the least depth that each subtree reaches by another edge than its own.
func (b *builder) descend(v, by, depth int32) {
	b.depth[v], b.low[v], b.order = depth, depth, append(b.order, v)
	for _, a := range b.Out(v) {
		switch w := b.Head[a]; {
		case b.span[a] == inf || a/2 == by:
		case b.depth[w] > 0:
			b.low[v] = min(b.low[v], b.depth[w])
		default:
			b.descend(w, a/2, depth+1)
			b.low[v] = min(b.low[v], b.low[w])
		}
	}
}

// serves reports whether the last survey has found what a customer needs.
func (b *builder) serves(c *customer) bool {
	distance := b.lines.Distance[c.node]
	return distance < inf && distance <= c.limit
}

// prune returns the rings of the laid edges with the parts of the forest that pay for themselves, and lifts all.
func (b *builder) prune(prizes []float64) design {
	defer b.lift()
	b.survey()
	d := design{edges: make([]int32, 0, len(b.laid)), served: make([]bool, len(b.customers))}
	for _, e := range b.laid {
		if b.onRing[b.edges[e].From] && b.onRing[b.edges[e].To] {
			d.edges, d.rings, d.cost = append(d.edges, e), d.rings+1, d.cost+b.cost(e)
		}
	}
	for k := range b.customers {
		if c := &b.customers[k]; b.serves(c) {
			b.worth[c.node] += prizes[k]
		}
	}
	for _, v := range slices.Backward(b.order) {
		if a := b.lines.Via[v]; a >= 0 {
			b.worth[b.Tail[a]] += max(b.worth[v]-b.cost(a/2), 0)
		}
	}
	for _, v := range b.order {
		if a := b.lines.Via[v]; a < 0 {
			b.kept[v] = true
		} else if b.kept[b.Tail[a]] && b.worth[v] > b.cost(a/2) {
			b.kept[v], d.edges, d.cost = true, append(d.edges, a/2), d.cost+b.cost(a/2)
		}
	}
	for k := range b.customers {
		d.served[k] = b.kept[b.customers[k].node] && b.serves(&b.customers[k])
		if !d.served[k] {
			d.cost += prizes[k]
		}
	}
	return d
}

// trim is prune that also opens the rings which do not pay, at their dearest key paths first.
func (b *builder) trim(prizes []float64) design {
	d := b.prune(prizes)
	for _, path := range b.keyPaths(d, d.edges[:d.rings]) {
		if at := slices.Index(d.edges[:d.rings], path.edges[0]); at >= 0 {
			b.lay(d.edges[:at]...)
			b.lay(d.edges[at+1:]...)
			if opened := b.prune(prizes); opened.cost <= d.cost {
				d = opened
			}
		}
	}
	return d
}

// keyPath runs between nodes that are the root, are served, or do not have two edges.
type keyPath struct {
	edges []int32
	ends  [2]int32
	cost  float64
}

// keyPaths returns those through some edges of a design, the dearest first.
func (b *builder) keyPaths(d design, through []int32) (paths []keyPath) {
	if len(through) == 0 {
		return nil
	}
	degree, left := make([]int8, b.Nodes), make([]bool, len(b.edges))
	for _, e := range d.edges {
		from, to := b.edges[e].From, b.edges[e].To
		degree[from], degree[to], left[e] = min(degree[from]+1, 3), min(degree[to]+1, 3), true
	}
	degree[b.root] = 0
	for k, c := range b.customers {
		if d.served[k] {
			degree[c.node] = 0
		}
	}
	for _, e := range through {
		if !left[e] {
			continue
		}
		path := keyPath{[]int32{e}, [2]int32{b.edges[e].From, b.edges[e].To}, b.cost(e)}
		left[e] = false
		for side, v := range path.ends {
			for degree[v] == 2 {
				a := b.Out(v)[slices.IndexFunc(b.Out(v), func(a int32) bool { return left[a/2] })]
				path.edges, path.cost, left[a/2], v = append(path.edges, a/2), path.cost+b.cost(a/2), false, b.Head[a]
			}
			path.ends[side] = v
		}
		paths = append(paths, path)
	}
	slices.SortStableFunc(paths, func(p, q keyPath) int { return cmp.Compare(q.cost, p.cost) })
	return paths
}

// complete lays, for each listed customer that lacks one, the lightest connection with the laid edges free.
// It spoils the weights, which are by arc and the same both ways.
func (b *builder) complete(customers []int32, weight []float64) {
	free := 0
	b.survey()
	for _, k := range customers {
		c := &b.customers[k]
		if b.serves(c) {
			continue
		}
		for _, e := range b.laid[free:] {
			weight[2*e], weight[2*e+1] = 0, 0
		}
		free = len(b.laid)
		for _, a := range b.route(c, weight, func(v int32) bool { return b.lines.Distance[v] < inf }) {
			b.lay(a / 2)
		}
		b.survey()
	}
}

// route returns the arcs of a customer's lightest connection. A plain path ends at the first node that is connected.
func (r *router) route(c *customer, weight []float64, connected func(v int32) bool) []int32 {
	if c.redundant() {
		for _, best := range r.connect(c, weight, weight, inf, 1) {
			return append(best.ring, best.line...)
		}
		return nil
	}
	r.paths.Reset()
	r.paths.Add(c.node, 0)
	for v := r.paths.Next(weight); v >= 0; v = r.paths.Next(weight) {
		if connected(v) {
			return r.paths.Append(nil, v)
		}
	}
	return nil
}
