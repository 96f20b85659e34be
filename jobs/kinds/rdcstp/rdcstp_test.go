package rdcstp

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

var exact = []string{"refine", "full"}

// enumerate grows every tree from the root: the first edge that leaves the tree is either taken or never taken.
func enumerate(p *Problem) float64 {
	best, level, barred := inf, slices.Repeat([]float64{inf}, int(p.Nodes)), make([]bool, len(p.Edges))
	var grow func(nodes int, cost float64)
	grow = func(nodes int, cost float64) {
		if cost >= best {
			return
		}
		if nodes == len(level) {
			best = cost
			return
		}
		for e, edge := range p.Edges {
			u, v := edge.From, edge.To
			if level[u] > level[v] {
				u, v = v, u
			}
			if !barred[e] && level[v] == inf && level[u]+edge.Distance <= p.Limit+1e-9 {
				level[v] = level[u] + edge.Distance
				grow(nodes+1, cost+edge.Cost)
				level[v], barred[e] = inf, true
				grow(nodes, cost)
				barred[e] = false
				return
			}
		}
	}
	level[p.Root] = 0
	grow(1, 0)
	return best
}

func caseOf(p *Problem) kindtest.Case {
	var text strings.Builder
	_ = native.WriteJSON(&text, name, p)
	return kindtest.Case{Text: text.String(), Optimum: enumerate(p)}
}

// randomCase may have loops, parallel edges, zeros, decimals, and nodes that are out of reach.
func randomCase(random *rand.Rand) kindtest.Case {
	units := []float64{1, 0.1, 1.0 / 3}
	n, money, metre, longest := 1+random.Int32N(9), units[random.IntN(3)], units[random.IntN(3)], []int{3, 8, 1000}[random.IntN(3)]
	p := &Problem{Nodes: native.Nodes(n), Root: random.Int32N(n), Limit: metre * float64(longest/2+random.IntN(2*longest))}
	for range 2*n + random.Int32N(2*n) {
		edge := Edge{random.Int32N(n), random.Int32N(n), money * float64(random.IntN(10)), metre * float64(random.IntN(longest))}
		if edge.From == p.Root || edge.To == p.Root {
			edge.Cost *= 4
		}
		p.Edges = append(p.Edges, edge)
	}
	return caseOf(p)
}

// coverCase is a set cover, whose full layered graph still has a gap: a leaf is in reach only through a hub that hangs
// on the root by its dear, short edge. A chain of such hubs needs refining too.
func coverCase(random *rand.Rand) kindtest.Case {
	const hubs, leaves = 5, 7
	p := &Problem{Nodes: 1 + hubs + leaves, Limit: 100}
	for hub := range int32(hubs) {
		p.Edges = append(p.Edges, Edge{0, 1 + hub, 8 + 3*random.Float64(), float64(random.IntN(40))},
			Edge{random.Int32N(hub + 1), 1 + hub, random.Float64(), float64(40 + random.IntN(30))})
	}
	for leaf := range int32(leaves) {
		for _, hub := range random.Perm(hubs)[:2] {
			p.Edges = append(p.Edges, Edge{1 + int32(hub), 1 + hubs + leaf, random.Float64(), float64(55 + random.IntN(7))})
		}
	}
	return caseOf(p)
}

func TestRandomGraphsMatchEnumeration(t *testing.T) { kindtest.Agree(t, Kind, 40, exact, randomCase) }

func TestCoversMatchEnumeration(t *testing.T) { kindtest.Agree(t, Kind, 15, exact, coverCase) }

// Heuristics solve small cases at once, which would hide a wrong proof. So here the bounds and the closing of arcs are
// held against enumeration directly, at every iterate and on graphs of every fineness.
func TestNoIterateLosesTheOptimum(t *testing.T) {
	closed, refined := 0, 0
	for seed := range kindtest.Seeds(6) {
		random := rand.New(rand.NewPCG(seed, 2))
		var text strings.Builder
		_ = writer(7, 0, 100, 150)(random, &text)
		p, _ := read("file", strings.NewReader([]string{text.String(), coverCase(random).Text}[seed%2]))
		s, optimum := p.newSolver(), enumerate(p)
		if s.usable == nil {
			continue
		}
		f := s.newFlows(s.usable.Unfold(nil, s.root), point{}, []float64{0.3, 3, 30}[seed%3])
		for range 12 {
			for range 10 {
				f.choose()
				for range 5 {
					f.iterate()
				}
				if bound := f.price(); !(bound <= optimum+1e-9) {
					t.Fatalf("seed %d: the bound %v is above the optimum %v", seed, bound, optimum)
				}
			}
			bound, rest, kept := f.price(), *p, map[int32]bool{}
			f.keepByReducedCost(optimum-bound+1e-9, func(a int32) { kept[a/2] = true })
			rest.Edges = nil
			for _, e := range slices.Sorted(maps.Keys(kept)) {
				rest.Edges = append(rest.Edges, p.Edges[e])
			}
			closed += len(p.Edges) - len(kept)
			if enumerate(&rest) > optimum+1e-9 {
				t.Fatalf("seed %d: the optimum is not among the edges %v", seed, rest.Edges)
			}
			layers := f.graph.Layers()
			added := f.graph.RefinePaths(layers, f.z(supported), s.root)
			f, refined = s.newFlows(s.usable.Unfold(layers, s.root), f.save(), f.scale), refined+added
			if after := f.price(); added == 0 && math.Abs(after-bound) > 1e-2 {
				t.Fatalf("seed %d: the stored point has the bound %v, not %v", seed, after, bound)
			}
		}
	}
	if closed == 0 || refined == 0 {
		t.Errorf("%d edges were closed and %d layers added", closed, refined)
	}
}

func TestTiny(t *testing.T) { kindtest.Tiny(t, Kind, exact) }

const square = `{"kind": "rdcstp", "version": 1, "nodes": 4, "root": 0, "limit": 5,
"edges": [
  {"from": 0, "to": 1, "cost": 1, "distance": 2},
  {"from": 1, "to": 2, "cost": 1, "distance": 2},
  {"from": 2, "to": 3, "cost": 1, "distance": 2},
  {"from": 0, "to": 2, "cost": 4, "distance": 1},
  {"from": 0, "to": 3, "cost": 7, "distance": 2},
  {"from": 1, "to": 3, "cost": 5, "distance": 1}]}
`

func TestTheCostFallsAsTheLimitRises(t *testing.T) {
	for limit, optimum := range []float64{inf, inf, 12, 6, 6, 6, 3} {
		text := strings.Replace(square, `"limit": 5`, fmt.Sprint(`"limit": `, limit), 1)
		kindtest.Agree(t, Kind, 1, exact, func(*rand.Rand) kindtest.Case { return kindtest.Case{Text: text, Optimum: optimum} })
	}
}

func TestFaultsAreNamedWithTheirLine(t *testing.T) {
	kindtest.Rejects(t, Kind, square, map[string]string{
		`"limit": 5 => "limit": -1`:       "file:1: limit: it must be at least 0",
		`"root": 0 => "root": 4`:          "file:1: root: there is no node 4",
		`"nodes": 4 => "nodes": 40000000`: "file:1: nodes: the file uses few",
		`"to": 3 => "to": 4`:              "file:5: edges[2]: there is no node 4",
		`"cost": 7 => "cost": -7`:         "file:7: edges[4]: the cost and the distance must be at least 0",
	})
}

func TestTheCheckerNamesTheBrokenRule(t *testing.T) {
	kindtest.Refuses(t, Kind, square, map[string]string{
		`"edges": [0, 1, 2]`:    "node 3 is 6 from the root, beyond the limit 5",
		`"edges": [0, 1, 3]`:    "node 3 is not connected",
		`"edges": [0, 1, 3, 4]`: "cycle",
		`"edges": [0, 0, 1]`:    "edge 0 is listed twice",
		`"edges": [6]`:          "no edge 6",
	})
}
