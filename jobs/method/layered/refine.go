package layered

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

// used is the value from which an arc counts as part of an LP solution.
const used = 1e-6

// Layers returns a copy of the graph's layers, for the rules below to add to.
func (g *Graph) Layers() Layers { return g.Network.within(g.layers) }

// RefinePaths is repeated path refinement. z has a value for each layered arc. To every copy in use it follows the path from
// the root that z supports best. If that breaks a window at its true levels, it adds layers until the path is gone.
// It returns how many it added. So if z is a path or a tree, it returns zero only if that keeps all windows.
func (g *Graph) RefinePaths(layers Layers, z []float64, root int32) (added int) {
	n, weight := g.Network, make([]float64, g.Arcs())
	for e, a := range g.Arc {
		weight[e] = math.Inf(1)
		if z[e] > used {
			weight[e] = n.Length[a] * max(1-z[e], 0)
		}
	}
	// level has each copy's true level. Past a late copy it counts afresh from that copy's own, so that one call finds all
	// the late parts of a long path. fresh marks those copies, and the root's.
	paths, level, fresh := graph.NewPaths(g.Digraph), make([]float64, g.Nodes), make([]bool, g.Nodes)
	paths.Add(g.first[root], 0)
	var walk []int32
	for c := paths.Next(weight); c >= 0; c = paths.Next(weight) {
		if e := paths.Via[c]; e >= 0 {
			inTime := false
			level[c], inTime = n.Arrival(g.Arc[e], level[g.Tail[e]])
			if inTime {
				continue
			}
			from := c
			for walk = walk[:0]; !fresh[from]; from = g.Tail[paths.Via[from]] {
				walk = append(walk, g.Arc[paths.Via[from]])
			}
			slices.Reverse(walk)
			added += n.forbid(layers, g.Level[from], walk)
		}
		level[c], fresh[c] = g.Level[c], true
	}
	return added
}

// RefineWalks is RefinePaths for a z that is a flow from the root. It draws so many walks, each arc by its share of the flow.
// So it also finds the late ones that are no shortest paths, and those that go round a cycle.
func (g *Graph) RefineWalks(layers Layers, z []float64, root int32, count int, random *rand.Rand) (added int) {
	n := g.Network
	for range count {
		c := g.first[root]
		start, level, walk := g.Level[c], g.Level[c], []int32(nil)
		for range 2 * n.Nodes {
			e, flow := int32(-1), 0.0
			for _, out := range g.Out(c) {
				if z[out] > used {
					flow += z[out]
					if random.Float64()*flow < z[out] {
						e = out
					}
				}
			}
			if e < 0 {
				break
			}
			c = g.Head[e]
			walk = append(walk, g.Arc[e])
			inTime := false
			level, inTime = n.Arrival(g.Arc[e], level)
			if !inTime {
				added += n.forbid(layers, start, walk)
				start, level, walk = g.Level[c], g.Level[c], walk[:0]
			}
		}
	}
	return added
}

// forbid adds layers so that a walk from the copy at some level, which is given by the network's arcs, is no longer in the
// layered graph. It corrects only the shortest end of the walk that suffices, and returns the number of new layers. That is
// zero if the walk keeps all windows, or is gone already.
func (n *Network) forbid(layers Layers, start float64, walk []int32) (added int) {
	// rounded has the level at the tail of each arc in the layered graph as it stands.
	rounded := make([]float64, len(walk))
	rounded[0] = start
	for k, a := range walk {
		arrival, inTime := n.Arrival(a, rounded[k])
		if !inTime {
			return 0
		}
		if k+1 < len(walk) {
			rounded[k+1] = n.level(layers, n.Head[a], layers.floor(n.Head[a], arrival))
		}
	}
	for from := len(walk) - 2; from >= 0; from-- {
		var exact []float64
		for level, inTime := rounded[from], true; inTime && from+len(exact) < len(walk); {
			level, inTime = n.Arrival(walk[from+len(exact)], level)
			if inTime {
				exact = append(exact, level)
			}
		}
		if from+len(exact) < len(walk) {
			for k, level := range exact {
				if v := n.Head[walk[from+k]]; level > n.Earliest[v] && layers.add(v, level) {
					added++
				}
			}
			break
		}
	}
	return added
}
