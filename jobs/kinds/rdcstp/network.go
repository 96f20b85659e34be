package rdcstp

import (
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/layered"
	"github.com/coppice-solver/coppice/shared/graph"
)

// network has the arcs 2e and 2e+1 for edge e. It never changes.
type network struct {
	*graph.Digraph
	root int32
	// limit has the checker's allowance.
	limit          float64
	cost, distance []float64
}

func (p *Problem) newNetwork() *network {
	n := &network{root: p.Root, limit: p.Limit + 1e-9 + 1e-14*p.Limit}
	n.Digraph = graph.Undirected(int(p.Nodes), len(p.Edges), func(e int) (int32, int32) { return p.Edges[e].From, p.Edges[e].To })
	for _, edge := range p.Edges {
		n.cost = append(n.cost, edge.Cost, edge.Cost)
		n.distance = append(n.distance, edge.Distance, edge.Distance)
	}
	return n
}

// nearest returns the shortest paths from the root over the arcs that are open.
func (n *network) nearest(open func(a int32) bool) (paths *graph.Paths, length []float64) {
	paths, length = graph.NewPaths(n.Digraph), slices.Repeat([]float64{inf}, n.Arcs())
	for a := range int32(n.Arcs()) {
		if open(a) {
			length[a] = n.distance[a]
		}
	}
	paths.From(length, -1, n.root)
	return paths, length
}

// within is nearest for a list of edges.
func (n *network) within(edges []int32) *graph.Paths {
	listed := make([]bool, n.Arcs()/2)
	for _, e := range edges {
		listed[e] = true
	}
	paths, _ := n.nearest(func(a int32) bool { return listed[a/2] })
	return paths
}

// windowed returns the open arcs that can be in a tree, with each node's range of distances, or nil if a node is out of reach.
func (n *network) windowed(open func(a int32) bool) *layered.Network {
	paths, length := n.nearest(open)
	if slices.Max(paths.Distance) > n.limit {
		return nil
	}
	for a, head := range n.Head {
		if head == n.root || head == n.Tail[a] || paths.Distance[n.Tail[a]]+length[a] > n.limit {
			length[a] = inf
		}
	}
	return &layered.Network{Digraph: n.Digraph, Length: length, Earliest: paths.Distance, Latest: slices.Repeat([]float64{n.limit}, n.Nodes)}
}

// reduced is windowed without the arcs whose head could hang on the root itself at no more cost or distance.
func (n *network) reduced() *layered.Network {
	w := n.windowed(func(int32) bool { return true })
	if w == nil {
		return nil
	}
	for _, direct := range n.Out(n.root) {
		for _, a := range n.In(n.Head[direct]) {
			if from := n.Tail[a]; from != n.root && n.cost[direct] <= n.cost[a] && n.distance[direct] <= w.Earliest[from]+n.distance[a] {
				w.Length[a] = inf
			}
		}
	}
	return w
}

// spanning is the cost of the cheapest tree without a limit, which is a bound.
func (p *Problem) spanning() (cost float64) {
	parts := graph.NewSets(int(p.Nodes))
	for _, edge := range slices.SortedFunc(slices.Values(p.Edges), func(a, b Edge) int { return cmp.Compare(a.Cost, b.Cost) }) {
		if parts.Join(edge.From, edge.To) {
			cost += edge.Cost
		}
	}
	return cost
}
