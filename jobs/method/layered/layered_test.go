package layered

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/shared/graph"
)

// randomNetwork is complete, with real lengths, some of them zero.
func randomNetwork(seed uint64) *Network {
	const nodes = 5
	random, n := rand.New(rand.NewPCG(seed, 0)), &Network{}
	var tail, head []int32
	for u := range int32(nodes) {
		earliest := float64(u) * random.Float64()
		n.Earliest, n.Latest = append(n.Earliest, earliest), append(n.Latest, earliest+1+6*random.Float64())
		for v := range int32(nodes) {
			if u != v {
				tail, head, n.Length = append(tail, u), append(head, v), append(n.Length, max(0, 4*random.Float64()-0.4))
			}
		}
	}
	n.Digraph = graph.New(nodes, tail, head)
	return n
}

// walks visits those from node 0 that enter no node twice, and says which keep the windows.
func walks(n *Network, visit func(walk []int32, inTime bool)) {
	var extend func(walk []int32, v int32, level float64, inTime bool)
	extend = func(walk []int32, v int32, level float64, inTime bool) {
		for _, a := range n.Out(v) {
			w := n.Head[a]
			if w == 0 || slices.ContainsFunc(walk, func(b int32) bool { return n.Head[b] == w }) {
				continue
			}
			next, longer := math.Max(level+n.Length[a], n.Earliest[w]), append(slices.Clip(walk), a)
			kept := inTime && next <= n.Latest[w]
			visit(longer, kept)
			extend(longer, w, next, kept)
		}
	}
	extend(nil, 0, n.Earliest[0], true)
}

// trace returns a walk's values on the layered arcs, or nil if the graph does not have it.
func trace(g *Graph, walk []int32) []float64 {
	z := make([]float64, g.Arcs())
	c, _ := g.Copies(0)
	for _, a := range walk {
		at := slices.IndexFunc(g.Out(c), func(e int32) bool { return g.Arc[e] == a })
		if at < 0 {
			return nil
		}
		z[g.Out(c)[at]], c = 1, g.Head[g.Out(c)[at]]
	}
	return z
}

func count(l Layers) int { return len(slices.Concat(l...)) }

func TestFullGraphHasExactlyTheWalksInTime(t *testing.T) {
	for seed := range uint64(30) {
		n := randomNetwork(seed)
		for a := range n.Length {
			n.Length[a] = math.Round(4*n.Length[a]) / 4
		}
		layers, ok := n.Full(10_000, 0)
		if _, fits := n.Full(count(layers), 0); !ok || fits {
			t.Fatalf("seed %d: the limit gives %v and %v", seed, ok, fits)
		}
		g := n.Unfold(layers, 0)
		walks(n, func(walk []int32, inTime bool) {
			if has := trace(g, walk) != nil; has != inTime {
				t.Fatalf("seed %d: walk %v is in time: %v, and in the graph: %v", seed, walk, inTime, has)
			}
		})
	}
}

func TestRefiningRemovesLateWalksAndNoOthers(t *testing.T) {
	refined := 0
	for seed := range uint64(60) {
		n := randomNetwork(seed)
		g := n.Unfold(nil, 0)
		walks(n, func(walk []int32, inTime bool) {
			z := trace(g, walk)
			if z == nil || inTime {
				return
			}
			layers, added := g.Layers(), 0
			if seed%2 == 0 {
				added = g.RefineWalks(layers, z, 0, 1, rand.New(rand.NewPCG(seed, 1)))
			} else {
				added = g.RefinePaths(layers, z, 0)
			}
			if added == 0 || count(layers) != count(g.layers)+added {
				t.Fatalf("seed %d: the late walk %v adds %d layers", seed, walk, added)
			}
			g, refined = n.Unfold(layers, 0), refined+1
			if trace(g, walk) != nil {
				t.Fatalf("seed %d: the late walk %v is still there", seed, walk)
			}
		})
		walks(n, func(walk []int32, inTime bool) {
			z := trace(g, walk)
			if (z != nil) != inTime || inTime && (g.RefinePaths(g.Layers(), z, 0) > 0 || g.Project(z)[walk[0]] != 1) {
				t.Fatalf("seed %d: walk %v is in time: %v, and has the values %v", seed, walk, inTime, z)
			}
		})
	}
	if refined < 100 {
		t.Errorf("only %d walks were late", refined)
	}
}

func TestRegionsCutOffThePointAndHoldInFinerGraphs(t *testing.T) {
	const target = 4
	found := 0
	for seed := range uint64(40) {
		n, random := randomNetwork(seed), rand.New(rand.NewPCG(seed, 1))
		g := n.Unfold(Layers{{}, {3}, {3, 5}, {4}, {5}}, 0)
		finer := n.Unfold(Layers{{}, {2, 3}, {3, 4, 5}, {4, 6}, {4.5, 5}}, 0)
		z := make([]float64, g.Arcs())
		for e := range z {
			z[e] = max(0, random.Float64()-0.5)
		}
		entered := func(g *Graph, region Region, z []float64) (sum float64) {
			for _, e := range g.Entering(region) {
				sum += z[e]
			}
			return sum
		}
		separate := func(g *Graph, z []float64) Region {
			all := make([]int32, g.Arcs())
			for e := range all {
				all[e] = int32(e)
			}
			return NewConnector(g).Between(z, all, 0, target, 0.01)
		}
		if region := separate(g, z); region != nil {
			found++
			if entered(g, region, z) >= 0.99 {
				t.Errorf("seed %d: %v is not violated", seed, region)
			}
			walks(n, func(walk []int32, inTime bool) {
				if !inTime || n.Head[walk[len(walk)-1]] != target {
					return
				}
				z := trace(finer, walk)
				if entered(finer, region, z) < 1 || separate(finer, z) != nil {
					t.Fatalf("seed %d: walk %v is cut off, perhaps by %v", seed, walk, region)
				}
			})
		}
	}
	if found < 10 {
		t.Errorf("only %d regions were found", found)
	}
}

func TestOneCallRefinesEveryLatePartOfAPath(t *testing.T) {
	n := &Network{
		Digraph: graph.New(5, []int32{0, 1, 2, 3}, []int32{1, 2, 3, 4}), Length: []float64{2, 2, 2, 2},
		Earliest: make([]float64, 5), Latest: []float64{0, 3, 3, 3, 3},
	}
	g := n.Unfold(nil, 0)
	layers := g.Layers()
	if added := g.RefinePaths(layers, []float64{1, 1, 1, 1}, 0); added != 2 || len(layers[1]) != 1 || len(layers[3]) != 1 {
		t.Errorf("got %d layers: %v", added, layers)
	}
}
