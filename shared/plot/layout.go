package plot

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

// places returns where each node stands on the page.
func (n Network) places() []Point {
	at := make([]Point, len(n.Nodes))
	for i, node := range n.Nodes {
		at[i] = node.At
	}
	if !slices.ContainsFunc(at, func(p Point) bool { return p != at[0] }) {
		n.arrange(at)
	}
	low, high := Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}
	for _, p := range at {
		low, high = Point{min(low.X, p.X), min(low.Y, p.Y)}, Point{max(high.X, p.X), max(high.Y, p.Y)}
	}
	scale := (side - 2*margin) / max(high.X-low.X, high.Y-low.Y, 1e-9)
	for i, p := range at {
		at[i] = Point{side/2 + scale*(p.X-(low.X+high.X)/2), header + side/2 - scale*(p.Y-(low.Y+high.Y)/2)}
	}
	return at
}

// arrange draws a breadth-first tree of the coloured links in rings, with a sector for each subtree. Nodes without such
// a link go on an outer ring.
func (n Network) arrange(at []Point) {
	links := slices.DeleteFunc(slices.Clone(n.Links), func(l Link) bool { return l.Colour == Faint })
	g := graph.Undirected(len(at), len(links), func(e int) (int32, int32) { return int32(links[e].From), int32(links[e].To) })
	paths, unit := graph.NewPaths(g), slices.Repeat([]float64{1}, g.Arcs())
	var order, roots, loose []int32
	middles := graph.NewPaths(g)
	for v := range int32(len(at)) {
		if len(g.Out(v)) == 0 {
			loose = append(loose, v)
		} else if math.IsInf(paths.Distance[v], 1) {
			root := middle(middles, unit, g, v)
			roots = append(roots, root)
			paths.Add(root, 0)
			for u := paths.Next(unit); u >= 0; u = paths.Next(unit) {
				order = append(order, u)
			}
		}
	}
	// leaves is the width of each node's sector, and next where the sector of its next child begins.
	leaves, next, total := make([]float64, len(at)), make([]float64, len(at)), 0.0
	for _, v := range slices.Backward(order) {
		if leaves[v] = max(leaves[v], 1); paths.Via[v] >= 0 {
			leaves[g.Tail[paths.Via[v]]] += leaves[v]
		} else {
			total += leaves[v]
		}
	}
	polar := func(radius, turn float64) Point {
		return Point{radius * math.Cos(2*math.Pi*turn), radius * math.Sin(2*math.Pi*turn)}
	}
	used, outermost := 0.0, 0.0
	for _, v := range order {
		from := &used
		if paths.Via[v] >= 0 {
			from = &next[g.Tail[paths.Via[v]]]
		}
		next[v], *from = *from, *from+leaves[v]
		radius := paths.Distance[v] + float64(min(len(roots)-1, 1))
		at[v], outermost = polar(radius, (next[v]+leaves[v]/2)/total), max(outermost, radius)
	}
	for k, v := range loose {
		at[v] = polar(1.1*outermost+0.5, float64(k)/float64(len(loose)))
	}
}

// middle returns the node halfway along a long path through the component of v.
func middle(paths *graph.Paths, unit []float64, g *graph.Digraph, v int32) int32 {
	for range 2 {
		paths.Reset()
		paths.Add(v, 0)
		for u := paths.Next(unit); u >= 0; u = paths.Next(unit) {
			v = u
		}
	}
	if path := paths.Append(nil, v); len(path) > 0 {
		return g.Tail[path[len(path)/2]]
	}
	return v
}
