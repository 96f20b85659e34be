package sndp

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
)

// randomProblem has loops, parallel and free edges, several components and customers that share a node. Every other one
// is a dense graph with nearly equal costs, whose LP is often fractional.
func randomProblem(random *rand.Rand) *Problem {
	p := &Problem{Nodes: 1 + random.Int32N(8), RingsOnly: random.IntN(3) == 0}
	unit, dense := []float64{1, 0.25, 1.0 / 3}[random.IntN(3)], random.IntN(2) == 0
	node := func() int32 { return random.Int32N(p.Nodes) }
	if dense {
		p.Nodes, p.Infrastructure = 9, []int32{0}
		for _, ends := range native.ConnectedGraph(random, 9, 17) {
			p.Edges = append(p.Edges, Edge{ends[0], ends[1], unit * float64(20+random.IntN(3)), float64(1 + random.IntN(3))})
		}
	} else {
		p.Infrastructure = []int32{node(), node()}[:1+random.IntN(2)]
		for range random.IntN(15) {
			p.Edges = append(p.Edges, Edge{node(), node(), unit * float64(random.IntN(8)), unit * float64(random.IntN(4))})
		}
	}
	for range random.IntN(4) + len(p.Edges)/4 {
		c := Customer{Node: node()}
		if random.IntN(4) > 0 {
			c.Prize = new(unit * float64(random.IntN(12)+len(p.Edges)/17*30))
		}
		if random.IntN(2) == 0 {
			c.Bmax = new(unit * float64(random.IntN(6)))
		}
		p.Customers = append(p.Customers, c)
	}
	return p
}

// walks calls visit with every simple path from a node, as its end, its edges and its length. It passes no barred node.
func walks(n *network, v int32, barred, edges uint, length float64, visit func(end int32, nodes, edges uint, length float64)) {
	barred |= 1 << v
	visit(v, barred, edges, length)
	for _, a := range n.Out(v) {
		if w := n.Head[a]; barred>>w&1 == 0 {
			walks(n, w, barred, edges|1<<(a/2), length+n.length(a/2), visit)
		}
	}
}

// connections lists the edges of every way to serve a customer, straight from the definition.
func connections(n *network, c customer) (all [][2]uint) {
	rings := make([][]uint, n.Nodes)
	walks(n, n.root, 0, 0, 0, func(end int32, nodes, edges uint, _ float64) {
		for _, a := range n.Out(end) {
			for v := range rings {
				if n.Head[a] == n.root && edges>>(a/2)&1 == 0 && nodes>>v&1 == 1 && int32(v) != n.root && c.redundant() {
					rings[v] = append(rings[v], edges|1<<(a/2))
				}
			}
		}
	})
	barred := uint(0)
	rings[n.root] = []uint{0}
	if n.ringsOnly && c.redundant() {
		barred = 1 << n.root
	}
	walks(n, c.node, barred, 0, 0, func(end int32, _, line uint, length float64) {
		for _, ring := range rings[end] {
			if length <= c.limit {
				all = append(all, [2]uint{ring, line})
			}
		}
	})
	return all
}

func weigh(edges uint, weight func(e int32) float64) (total float64) {
	for ; edges != 0; edges &= edges - 1 {
		total += weight(int32(bits.TrailingZeros(edges)))
	}
	return total
}

// enumerate tries every union of a connection, or none, for each customer.
func enumerate(p *Problem) float64 {
	n := p.contract()
	var ways [][]uint
	for _, c := range n.customers {
		var list []uint
		for _, way := range connections(n, c) {
			list = append(list, way[0]|way[1])
		}
		slices.Sort(list)
		ways = append(ways, slices.Compact(list))
	}
	best := inf
	var try func(k int, built uint, cost float64)
	try = func(k int, built uint, cost float64) {
		switch {
		case cost >= best:
		case k == len(ways):
			best = cost
		case slices.ContainsFunc(ways[k], func(way uint) bool { return way&^built == 0 }):
			try(k+1, built, cost)
		default:
			try(k+1, built, cost+n.customers[k].prize)
			for _, way := range ways[k] {
				try(k+1, built|way, cost+weigh(way&^built, n.cost))
			}
		}
	}
	try(0, 0, 0)
	return best
}

func text(p *Problem) string {
	var b strings.Builder
	_ = native.WriteJSON(&b, name, p)
	return b.String()
}

func TestRandomNetworksMatchEnumeration(t *testing.T) {
	kindtest.Agree(t, Kind, 40, []string{"columns"}, func(random *rand.Rand) kindtest.Case {
		p, options := randomProblem(random), []jobs.Options{nil, {"variant": "opt"}, {"variant": "sst", "bmax": "1"}}[random.IntN(3)]
		varied, _ := p.Vary(options)
		return kindtest.Case{Text: text(p), Optimum: enumerate(varied), Options: options}
	})
}

// In these graphs each customer has two edges to a few junctions, as in a covering problem, so that the LP must branch.
func TestBranchingMatchesEnumeration(t *testing.T) {
	branched := 0
	for seed := range kindtest.Seeds(25) {
		random, p := rand.New(rand.NewPCG(seed, 1)), &Problem{Nodes: 13, Infrastructure: []int32{0}}
		for v := range int32(12) {
			e := Edge{To: v + 1, Cost: float64(20 + random.IntN(3)), Length: 1}
			if v < 5 {
				p.Edges = append(p.Edges, e)
				continue
			}
			for _, junction := range random.Perm(5)[:2] {
				e.From, e.Cost = int32(junction+1), float64(20+random.IntN(3))
				p.Edges = append(p.Edges, e)
			}
			c := Customer{Node: e.To, Prize: new(float64(30 + random.IntN(30)))}
			if random.IntN(3) == 0 {
				c.Bmax = new(float64(random.IntN(3)))
			}
			p.Customers = append(p.Customers, c)
		}
		job := inline.Job{Instance: kindtest.Read(t, Kind, text(p)), Options: jobs.Options{"method": "columns"}, Slots: 4, Seed: seed, Hurry: true}
		if kindtest.Expect(t, job, enumerate(p)).Status().Nodes > 1 {
			branched++
		}
	}
	t.Logf("%d branched", branched)
	if branched < 2 {
		t.Error("too few trees were searched")
	}
}

func TestTheRouterFindsTheLightestConnection(t *testing.T) {
	for seed := range kindtest.Seeds(300) {
		random := rand.New(rand.NewPCG(seed, 2))
		n := randomProblem(random).contract()
		r, draw := newRouter(n), func(int32) float64 { return []float64{0, 0, 1, 2, 3, 7, inf}[random.IntN(7)] }
		for _, c := range slices.DeleteFunc(n.customers, func(c customer) bool { return !c.redundant() }) {
			ring, line, want, got := n.byArc(draw), n.byArc(draw), inf, inf
			all := connections(n, c)
			weight := func(way [2]uint) float64 {
				return weigh(way[0], func(e int32) float64 { return ring[2*e] }) + weigh(way[1], func(e int32) float64 { return line[2*e] })
			}
			for _, way := range all {
				want = min(want, weight(way))
			}
			for _, found := range r.connect(&c, ring, line, inf, 1+random.IntN(3)) {
				var way [2]uint
				for part, arcs := range [][]int32{found.ring, found.line} {
					for _, a := range arcs {
						way[part] |= 1 << (a / 2)
					}
				}
				got = min(got, found.weight)
				if !slices.Contains(all, way) || weight(way) != found.weight {
					t.Fatalf("seed %d: %+v is no connection of that weight", seed, found)
				}
			}
			if got != want {
				t.Fatalf("seed %d: got %v, want %v", seed, got, want)
			}
		}
	}
}

// A pricing model that asks only for a circulation lets the line ride the second triangle, which misses the root,
// without counting its length. It would then take 0-1-2, 2-3, 3-4, 4-6 for free, with a line of 12.
func TestPricingRidesNoCycleWithoutTheRoot(t *testing.T) {
	const direct = 8
	p := &Problem{Nodes: 7, Infrastructure: []int32{0}, Edges: []Edge{
		{0, 1, 0, 50}, {1, 2, 0, 50}, {2, 0, 0, 50}, {3, 4, 0, 10}, {4, 5, 0, 10}, {5, 3, 0, 10}, {2, 3, 0, 1}, {4, 6, 0, 1}, direct: {3, 6, 7, 1},
	}}
	for bmax, want := range map[float64]float64{5: 7, 11.5: 7, 12: 0} {
		p.Customers = []Customer{{Node: 6, Bmax: &bmax}}
		// Nothing is shortened, so that both triangles are there.
		n := p.contract()
		m := (&solver{builder: newBuilder(n), costs: n.byArc(n.cost), prizes: []float64{inf}}).newMaster()
		point := &bcp.Point{Run: new(method.Run), Lower: make([]float64, len(m.Terms)), Upper: slices.Repeat([]float64{1}, len(m.Terms))}
		prices := make([]float64, len(m.Terms))
		prices[m.blocks[0].first] = 100
		columns, least := m.price(point, prices, true)
		if uses := slices.ContainsFunc(columns[0].Terms, func(term int32) bool { return m.needs[int(term)-m.Variables] == m.arc(2*direct) }); least[0] != want-100 || uses != (want > 0) {
			t.Errorf("bmax %v gives %v with %v, want the weight %v", bmax, columns, least, want)
		}
		kindtest.Expect(t, inline.Job{Instance: kindtest.Read(t, Kind, text(p)), Slots: 1}, want)
	}
}

func TestTiny(t *testing.T) { kindtest.Tiny(t, Kind, []string{"columns"}) }

func TestSteinerFilesGiveTheirOptima(t *testing.T) {
	for name, optimum := range map[string]float64{"b01": 82, "b07": 111, "b13": 165, "b18": 218} {
		text, err := os.ReadFile(testkit.Instances(t, "stp/B/"+name+".stp"))
		if err != nil {
			t.Fatal(err)
		}
		kindtest.Expect(t, inline.Job{Instance: kindtest.Read(t, Kind, string(text)), Slots: 1}, optimum)
	}
}

func TestASteinerFileNeedsARoot(t *testing.T) {
	const path = "SECTION Graph\nNodes 9\nE 2 5 3\nE 5 9 4\nEND\nSECTION Terminals\nTP 2 2\nT 5\nTP 9 6\nEND\n"
	kindtest.Expect(t, inline.Job{Instance: kindtest.Read(t, Kind, path), Slots: 1}, 2+4)
	kindtest.Rejects(t, Kind, path, map[string]string{"T 5 => TP 5 1": "no terminal or root"})
}

const kite = `{"kind": "sndp", "version": 1, "nodes": 6, "infrastructure": [0, 5],
"edges": [{"from": 0, "to": 1, "cost": 1, "length": 9}, {"from": 1, "to": 2, "cost": 1, "length": 9},
{"from": 2, "to": 5, "cost": 1, "length": 9}, {"from": 2, "to": 3, "cost": 1, "length": 2},
{"from": 5, "to": 1, "cost": 2, "length": 1}, {"from": 3, "to": 4, "cost": 5, "length": 2},
{"from": 0, "to": 2, "cost": 1, "length": 9}],
"customers": [{"node": 3, "bmax": 2},
{"node": 4, "prize": 4}]}`

func TestTheVariants(t *testing.T) {
	for optimum, options := range map[float64]jobs.Options{8: nil, 9: {"variant": "opt"}, 6: {"bmax": "11"}, math.Inf(1): {"bmax": "0"}} {
		kindtest.Expect(t, inline.Job{Instance: kindtest.Vary(t, Kind, kindtest.Read(t, Kind, kite), options), Slots: 1}, optimum)
	}
}

func TestFaultsAreNamedWithTheirLine(t *testing.T) {
	kindtest.Rejects(t, Kind, kite, map[string]string{
		`"nodes": 6 => "nodes": 2000000000`:          "file:1: nodes: the file uses few",
		`"nodes": 6 => "nodes": 0`:                   "at least one node",
		`[0, 5] => []`:                               "file:1: infrastructure: at least one node",
		`[0, 5] => [0, 6]`:                           "there is no node 6",
		`[0, 5] => [0, 5], "places": [[1, 2]]`:       "1 places for 6 nodes",
		`"to": 3 => "to": -1`:                        "file:3: edges[3]: there is no node -1",
		`"length": 1} => "length": -1}`:              "file:4: edges[4]: the cost and the length",
		`"node": 4 => "node": 7`:                     "file:7: customers[1]: there is no node 7",
		`"node": 3, "bmax": 2 => "node":3,"bmax":-2`: "file:6: customers[0]: the prize and bmax",
	})
}

func TestTheCheckerNamesTheBrokenRule(t *testing.T) {
	kindtest.Refuses(t, Kind, kite, map[string]string{
		`"edges": [7], "served": [0]`:             "there is no edge 7",
		`"edges": [1, 1], "served": [0]`:          "edge 1 is listed twice",
		`"edges": [], "served": [2]`:              "there is no customer 2",
		`"edges": [0, 1, 2, 3], "served": []`:     "customer 0 must be served",
		`"edges": [0, 1, 2, 3], "served": [0, 1]`: "customer 1 has no path",
		`"edges": [4, 1, 2, 3], "served": [0]`:    "edge 4 may not be built",
		`"edges": [2, 6, 3], "served": [0]`:       "customer 0 has a branch line of length 11",
	})
	kindtest.Refuses(t, Kind, strings.Replace(kite, `"nodes"`, `"rings_only": true, "nodes"`, 1), map[string]string{
		`"edges": [2, 3], "served": [0]`: "customer 0 has no branch line to a ring",
	})
}
