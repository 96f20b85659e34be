package sndp

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

var inf = math.Inf(1)

// network is a problem whose infrastructure is one node. Edge e has the arcs 2e and 2e+1. There are no loops, and any
// two edges between the root and another node make a ring.
type network struct {
	*graph.Digraph
	root      int32
	ringsOnly bool
	edges     []chain
	customers []customer
	// home lists the problem's customers that are in the infrastructure.
	home []int32
}

// chain is an edge of a network, with the problem's edges that it stands for.
type chain struct {
	Edge
	parts []int32
}

type customer struct {
	node int32
	// place is in the problem's list.
	place int32
	// prize is +Inf for one that must be served.
	prize float64
	// limit is bmax with room for rounding, and +Inf for a customer that is not redundant.
	limit float64
}

func (c *customer) redundant() bool { return c.limit < inf }

func (n *network) link(nodes int) {
	n.Digraph = graph.Undirected(nodes, len(n.edges), func(e int) (int32, int32) { return n.edges[e].From, n.edges[e].To })
}

// contract keeps the numbers of the nodes.
func (p *Problem) contract() *network {
	n, inside := &network{root: p.Infrastructure[0], ringsOnly: p.RingsOnly}, make([]bool, p.Nodes)
	for _, v := range p.Infrastructure {
		inside[v] = true
	}
	access := map[int32]int{}
	for i, e := range p.Edges {
		if inside[e.To] {
			e.From, e.To = e.To, e.From
		}
		if inside[e.To] || e.From == e.To {
			continue
		}
		at := len(n.edges)
		if inside[e.From] {
			e.From = n.root
			if rival, found := access[e.To]; found {
				if old := n.edges[rival]; e.Cost < old.Cost || e.Cost == old.Cost && e.Length < old.Length {
					n.edges[rival] = chain{e, []int32{int32(i)}}
				}
				continue
			}
			access[e.To] = at
		}
		n.edges = append(n.edges, chain{e, []int32{int32(i)}})
	}
	for k, given := range p.Customers {
		c := customer{node: given.Node, place: int32(k), prize: inf, limit: inf}
		if given.Prize != nil {
			c.prize = *given.Prize
		}
		if given.Bmax != nil {
			c.limit = *given.Bmax + 5e-10 + 5e-15**given.Bmax
		}
		if inside[c.node] {
			n.home = append(n.home, c.place)
		} else {
			n.customers = append(n.customers, c)
		}
	}
	n.link(int(p.Nodes))
	return n
}

// shorten removes dead ends, makes one edge of each run of nodes with two, and numbers the nodes anew. No branch line
// needs to start inside such a run: a ring through it also holds the end by which the line would leave.
func (n *network) shorten() {
	for before := -1; before != len(n.edges); {
		before = len(n.edges)
		keep, degree, gone := make([]bool, n.Nodes), make([]int, n.Nodes), make([]bool, len(n.edges))
		keep[n.root] = true
		for _, c := range n.customers {
			keep[c.node] = true
		}
		for _, v := range n.Tail {
			degree[v]++
		}
		onward := func(v int32) int32 {
			return n.Out(v)[slices.IndexFunc(n.Out(v), func(a int32) bool { return !gone[a/2] })]
		}
		for v := range int32(n.Nodes) {
			for u := v; !keep[u] && degree[u] == 1; {
				a := onward(u)
				gone[a/2], degree[u], u = true, 0, n.Head[a]
				degree[u]--
			}
		}
		number, nodes := make([]int32, n.Nodes), int32(0)
		for v := range keep {
			keep[v] = keep[v] || degree[v] > 2
			if keep[v] {
				number[v], nodes = nodes, nodes+1
			}
		}
		var edges []chain
		for a, v := range n.Tail {
			if !keep[v] || gone[a/2] {
				continue
			}
			run := chain{Edge: Edge{From: number[v]}}
			for a := int32(a); ; a = onward(v) {
				e := n.edges[a/2]
				run.Cost += e.Cost
				run.Length += e.Length
				run.parts = append(run.parts, e.parts...)
				gone[a/2], v = true, n.Head[a]
				if keep[v] {
					break
				}
			}
			run.To = number[v]
			if run.From != run.To {
				edges = append(edges, run)
			}
		}
		for k, c := range n.customers {
			n.customers[k].node = number[c.node]
		}
		n.root, n.edges = number[n.root], edges
		n.link(int(nodes))
	}
}

// byArc returns a value for each arc.
func (n *network) byArc(value func(e int32) float64) []float64 {
	values := make([]float64, 0, n.Arcs())
	for e := range int32(len(n.edges)) {
		v := value(e)
		values = append(values, v, v)
	}
	return values
}

func (n *network) cost(e int32) float64   { return n.edges[e].Cost }
func (n *network) length(e int32) float64 { return n.edges[e].Length }

// lineLengths has +Inf for the arcs that no branch line has, as it runs from its ring to its customer.
func (n *network) lineLengths() []float64 {
	length := n.byArc(n.length)
	for _, a := range n.In(n.root) {
		length[a] = inf
		if n.ringsOnly {
			length[a^1] = inf
		}
	}
	return length
}

// lineArcs lists, in rising order, the arcs that can be in a redundant customer's branch line.
func (n *network) lineArcs(c *customer) (arcs []int32) {
	length, paths := n.lineLengths(), graph.NewPaths(n.Reversed())
	paths.From(length, -1, c.node)
	for a, v := range n.Head {
		if paths.Distance[v]+length[a] <= c.limit && n.Tail[a] != c.node {
			arcs = append(arcs, int32(a))
		}
	}
	return arcs
}
