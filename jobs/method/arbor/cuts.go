package arbor

import (
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/shared/graph"
)

// Rooting says where a tree hangs, and where it may end.
type Rooting struct {
	// Root is in every tree. If it is -1, a tree is empty or hangs on the first of Tops that it holds.
	Root int32
	Tops []int32
	// Leaf marks the nodes that are worth being a leaf. Some optimal tree has no other.
	Leaf []bool
}

// directed returns the network's arcs, with a node after all others and an arc from it to each top if there is no root.
func (r Rooting) directed(n *Network) (g *graph.Digraph, root int32) {
	if r.Root >= 0 {
		return n.Digraph, r.Root
	}
	root = int32(n.Nodes)
	return graph.New(n.Nodes+1, slices.Concat(n.Tail, slices.Repeat([]int32{root}, len(r.Tops))), slices.Concat(n.Head, r.Tops)), root
}

// Cuts is the directed-cut formulation. Its terms are the arcs of Graph, and then the nodes. The caller adds the rest
// of the problem: further terms and rows, its offset, and Round.
type Cuts struct {
	bcp.Problem
	Graph *graph.Digraph

	rooting Rooting
	network *Network
	root    int32
	flow    *graph.Flow
	inside  []bool
}

// NewCuts makes the objective the cost of the edges less the prizes of the nodes, which may have either sign.
func NewCuts(n *Network, prize []float64, rooting Rooting) *Cuts {
	c := &Cuts{rooting: rooting, network: n}
	c.Graph, c.root = rooting.directed(n)
	c.flow, c.inside = graph.NewFlow(c.Graph), make([]bool, c.Graph.Nodes)
	for a, head := range c.Graph.Head {
		t := bcp.Term{Upper: 1, Priority: 1}
		if a < n.Arcs() {
			t.Cost = n.Length[a]
		}
		if head == c.root || head == c.Graph.Tail[a] {
			t.Upper = 0
		}
		c.Terms = append(c.Terms, t)
	}
	for v, p := range prize {
		t := bcp.Term{Cost: -p, Upper: 1, Priority: 2}
		if Required(p) {
			t.Cost = 0
		}
		if Required(p) || int32(v) == c.root {
			t.Lower = 1
		}
		c.Terms = append(c.Terms, t)
	}
	for v := range int32(n.Nodes) {
		if v == c.root {
			continue
		}
		c.Rows = append(c.Rows, c.row(bcp.Row{}, c.Graph.In(v), v))
		if !rooting.Leaf[v] {
			c.Cuts = append(c.Cuts, c.row(bcp.AtLeast(0), c.Graph.Out(v), v))
		}
	}
	if rooting.Root < 0 {
		c.Rows = append(c.Rows, bcp.Row{Sum: bcp.Sum{Terms: c.Graph.Out(c.root)}, Lower: -inf, Upper: 1})
	}
	c.Variables, c.Separate = len(c.Terms), c.Connect
	return c
}

// Node returns a node's term.
func (c *Cuts) Node(v int32) int32 { return int32(c.Graph.Arcs()) + v }

// row fills in the arcs less a node.
func (c *Cuts) row(r bcp.Row, arcs []int32, v int32) bcp.Row {
	r.Terms = slices.Clone(arcs)
	r.Add(c.Node(v), -1)
	return r
}

// Enter returns the cut that a tree with node v enters a set which holds v and not the root. By the nodes' in-degrees
// that equals a limit on the arcs inside the set, and it takes whichever form is shorter.
func (c *Cuts) Enter(nodes []int32, v int32) bcp.Row {
	set(c.inside, nodes, true)
	defer set(c.inside, nodes, false)
	var entering, inner []int32
	for _, w := range nodes {
		for _, a := range c.Graph.In(w) {
			if c.inside[c.Graph.Tail[a]] {
				inner = append(inner, a)
			} else {
				entering = append(entering, a)
			}
		}
	}
	if len(entering) <= len(inner)+len(nodes) {
		return c.row(bcp.AtLeast(0), entering, v)
	}
	r := bcp.AtMost(0)
	r.Terms = inner
	for _, w := range nodes {
		if w != v {
			r.Add(c.Node(w), -1)
		}
	}
	return r
}

// Connect is the separation.
func (c *Cuts) Connect(p *bcp.Point) (cuts []bcp.Row) {
	// Only the first cuts of a round get nested ones behind them, or a back cut: more cost the LP more than they save.
	const violation, nested, back, enough = 1e-4, 4, 20, 300
	cuts = c.local(p.X, violation)
	var targets []int32
	for v := range int32(c.network.Nodes) {
		if v != c.root && p.X[c.Node(v)] > violation {
			targets = append(targets, v)
		}
	}
	p.Random.Shuffle(len(targets), func(i, j int) { targets[i], targets[j] = targets[j], targets[i] })
	slices.SortStableFunc(targets, func(u, v int32) int { return cmp.Compare(p.X[c.Node(v)], p.X[c.Node(u)]) })
	c.flow.Load(p.X)
	// A node behind a cut of this round would mostly give the same one again.
	behind := make([]bool, c.Graph.Nodes)
	for _, leaves := range []bool{true, false} {
		before := len(cuts)
		for _, v := range targets {
			if c.rooting.Leaf[v] != leaves || behind[v] || len(cuts) >= before+enough || p.Stopped() {
				continue
			}
			c.flow.Clear()
			missing := p.X[c.Node(v)]
			for depth := 0; depth == 0 || len(cuts) < before+nested; depth++ {
				missing -= c.flow.Push(c.root, v, missing)
				if missing <= violation {
					break
				}
				side := c.flow.SinkSide(v)
				cuts = append(cuts, c.Enter(side, v))
				if depth == 0 {
					set(behind, side, true)
					// The cut nearest to the root is another, and stops a large part from merely changing its shape.
					if len(cuts) < before+back {
						cuts = append(cuts, c.row(bcp.AtLeast(0), c.flow.SourceCut(nil, c.root), v))
					}
				}
				for _, a := range c.flow.SinkCut(nil, v) {
					c.flow.Widen(a, 1)
				}
			}
		}
		if len(cuts) > before {
			break
		}
	}
	return cuts
}

// local returns the broken cuts that need no flow: an edge is used at most as much as either end, and no later top
// is the top while an earlier one is in the tree.
func (c *Cuts) local(x []float64, violation float64) (cuts []bcp.Row) {
	for e, edge := range c.network.Edges {
		v := edge.From
		if x[c.Node(edge.To)] < x[c.Node(v)] {
			v = edge.To
		}
		if x[2*e]+x[2*e+1] > x[c.Node(v)]+violation {
			cuts = append(cuts, c.row(bcp.AtMost(0), []int32{int32(2 * e), int32(2*e + 1)}, v))
		}
	}
	later, arcs := 0.0, c.Graph.Out(c.root)
	for k, v := range slices.Backward(c.rooting.Tops) {
		if later+x[c.Node(v)] > 1+violation {
			r := bcp.AtMost(1)
			r.Terms = append(slices.Clone(arcs[k+1:]), c.Node(v))
			cuts = append(cuts, r)
		}
		later += x[arcs[k]]
	}
	return cuts
}

// Guide returns lengths for the arcs under which those that a point uses are short.
func (n *Network) Guide(x []float64) []float64 {
	length := make([]float64, n.Arcs())
	for a := range length {
		length[a] = n.Length[a] * max(1.001-x[a]-x[a^1], 0)
	}
	return length
}

// Chosen lists the nodes that a point uses by more than half.
func (c *Cuts) Chosen(x []float64) (nodes []int32) {
	for v := range int32(c.network.Nodes) {
		if x[c.Node(v)] > 0.5 {
			nodes = append(nodes, v)
		}
	}
	return nodes
}
