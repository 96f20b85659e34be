package layered

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/internal/shared/graph"
)

// randomNetwork is complete, with real lengths, some of them zero, and with relays for odd seeds.
func randomNetwork(seed uint64) *Network {
	const nodes = 5
	random, n := rand.New(rand.NewPCG(seed, 0)), &Network{}
	var tail, head []int32
	for u := range int32(nodes) {
		earliest := float64(u) * random.Float64()
		n.Earliest, n.Latest = append(n.Earliest, earliest), append(n.Latest, earliest+1+6*random.Float64())
		for v := range int32(nodes) {
			if u != v {
				tail, head, n.Length, n.Resets = append(tail, u), append(head, v), append(n.Length, max(0, 4*random.Float64()-0.4)), append(n.Resets, false)
			} else if seed%2 == 1 && u%2 == 1 {
				tail, head, n.Length, n.Resets = append(tail, u), append(head, v), append(n.Length, 0), append(n.Resets, true)
			}
		}
	}
	n.Digraph = graph.New(nodes, tail, head)
	return n
}

// walks visits those from node 0 that enter no node twice but by one relay, and says which keep the windows.
func walks(n *Network, visit func(walk []int32, inTime bool)) {
	var extend func(walk []int32, v int32, level float64, inTime bool)
	extend = func(walk []int32, v int32, level float64, inTime bool) {
		for _, a := range n.Out(v) {
			w := n.Head[a]
			if w == 0 || slices.Contains(walk, a) || w != v && slices.ContainsFunc(walk, func(b int32) bool { return n.Head[b] == w }) {
				continue
			}
			next, longer := math.Max(level+n.Length[a], n.Earliest[w]), append(slices.Clip(walk), a)
			kept := inTime && next <= n.Latest[w]
			if n.Resets[a] {
				next = n.Earliest[w]
			}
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
		if at >= 0 {
			z[g.Out(c)[at]], c = 1, g.Head[g.Out(c)[at]]
		} else if !g.Network.Resets[a] || g.Level[c] > g.Network.Earliest[g.Node[c]] {
			return nil
		}
	}
	return z
}

func TestFullGraphHasExactlyTheWalksInTime(t *testing.T) {
	for seed := range uint64(30) {
		n := randomNetwork(seed)
		for a := range n.Length {
			n.Length[a] = math.Round(4*n.Length[a]) / 4
		}
		layers, ok := n.Full(10_000, 0)
		if _, fits := n.Full(layers.Count(), 0); !ok || fits {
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
			for z := trace(g, walk); z != nil && !inTime; z = trace(g, walk) {
				layers, added := g.Layers(), 0
				switch {
				case seed%3 == 0:
					added = g.RefineArcs(layers, z, 0)
				case seed%4 == 0:
					added = g.RefineWalks(layers, z, 0, 1, rand.New(rand.NewPCG(seed, 1)))
				case seed%2 == 0:
					added = g.RefinePaths(layers, z, 0)
				default:
					added = n.Forbid(layers, walk)
				}
				if added == 0 || layers.Count() != g.layers.Count()+added {
					t.Fatalf("seed %d: the late walk %v adds %d layers", seed, walk, added)
				}
				if g, refined = n.Unfold(layers, 0), refined+1; seed%3 > 0 && trace(g, walk) != nil {
					t.Fatalf("seed %d: the late walk %v is still there", seed, walk)
				}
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
		connector, all := NewConnector(g), make([]int32, g.Arcs())
		for e := range all {
			all[e] = int32(e)
		}
		regions := connector.Separate(z, 0, []int32{target}, 0.01)
		if region := connector.Between(z, all, 0, target, 0.01); !slices.Equal(region, slices.Concat(regions...)) {
			t.Errorf("seed %d: the same cut is %v and %v", seed, region, regions)
		}
		for _, region := range regions {
			if found++; entered(g, region, z) >= 0.99 {
				t.Errorf("seed %d: %v is not violated", seed, region)
			}
			walks(n, func(walk []int32, inTime bool) {
				if !inTime || n.Head[walk[len(walk)-1]] != target {
					return
				}
				z := trace(finer, walk)
				if entered(finer, region, z) < 1 || NewConnector(finer).Separate(z, 0, []int32{target}, 0.01) != nil {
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
