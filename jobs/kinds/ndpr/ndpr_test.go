package ndpr

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
)

// serves follows the definition: nodes are linked if they are within range, and only relays pass a signal on.
func serves(p *Problem, has func(item int) bool) bool {
	var distance [8][8]float64
	for u := range distance {
		for v := range u {
			distance[u][v], distance[v][u] = inf, inf
		}
	}
	for e, edge := range p.Edges {
		if u, v := edge.From, edge.To; has(e) {
			distance[u][v], distance[v][u] = min(distance[u][v], edge.Length), min(distance[u][v], edge.Length)
		}
	}
	join := func(via func(w int) bool, sum func(a, b float64) float64) {
		for w := range p.Nodes {
			for u := 0; u < len(p.Nodes) && via(w); u++ {
				for v := range p.Nodes {
					distance[u][v] = min(distance[u][v], sum(distance[u][w], distance[w][v]))
				}
			}
		}
	}
	join(func(int) bool { return true }, func(a, b float64) float64 { return a + b })
	join(func(w int) bool { return has(len(p.Edges) + w) }, func(a, b float64) float64 { return max(a, b) })
	return !slices.ContainsFunc(p.Pairs, func(pair Pair) bool { return distance[pair.From][pair.To] > p.Range+1e-9 })
}

// enumerate tries to leave out each item in turn, from a design that has them all.
func enumerate(p *Problem) float64 {
	var costs []float64
	for _, e := range p.Edges {
		costs = append(costs, e.Cost)
	}
	for _, v := range p.Nodes {
		costs = append(costs, v.Cost)
	}
	best := inf
	var try func(item int, out uint, cost float64, changed bool)
	try = func(item int, out uint, cost float64, changed bool) {
		switch {
		case cost >= best || changed && !serves(p, func(i int) bool { return out>>i&1 == 0 }):
		case item == len(costs):
			best = cost
		default:
			try(item+1, out|1<<item, cost, true)
			try(item+1, out, cost+costs[item], false)
		}
	}
	try(0, 0, 0, true)
	return best
}

// randomCase has loops, parallel, free and overlong edges, free relays, several components and repeated pairs.
// Every other one is connected and has nearly equal costs, so that its LP is often fractional.
func randomCase(random *rand.Rand) kindtest.Case {
	unit, nodes, even := []float64{1, 0.1, 1.0 / 3}[random.IntN(3)], 1+random.Int32N(7), random.IntN(2) == 0
	draw := func(least, spread int) float64 { return unit * float64(least+random.IntN(spread)) }
	p := &Problem{Range: draw(0, 7)}
	if even {
		nodes, p.Range = 7, draw(4, 3)
		for _, ends := range native.ConnectedGraph(random, 7, 10) {
			p.Edges = append(p.Edges, Edge{ends[0], ends[1], draw(8, 4) * float64(min(random.IntN(8), 1)), draw(1, 4)})
		}
	} else {
		for range random.IntN(12) {
			p.Edges = append(p.Edges, Edge{random.Int32N(nodes), random.Int32N(nodes), draw(0, 5), draw(0, 5)})
		}
	}
	for range nodes {
		p.Nodes = append(p.Nodes, Node{Cost: draw(0, 4) + draw(len(p.Edges)/10*9, 1)})
	}
	for range random.IntN(len(p.Edges) + 1) {
		p.Pairs = append(p.Pairs, Pair{random.Int32N(nodes), random.Int32N(nodes)})
	}
	return kindtest.Case{Text: text(p), Optimum: enumerate(p)}
}

func text(p *Problem) string {
	var file strings.Builder
	_ = native.WriteJSON(&file, name, p)
	return file.String()
}

// Pairs without a common node each make a group, and the groups may share a tree or not.
func TestSeparatePairsMatchEnumeration(t *testing.T) {
	for seed := range kindtest.Seeds(30) {
		random, p := rand.New(rand.NewPCG(seed, 2)), &Problem{Range: 6, Pairs: []Pair{{0, 1}, {2, 3}, {4, 5}}}
		for _, ends := range native.ConnectedGraph(random, 8, 11) {
			p.Edges = append(p.Edges, Edge{ends[0], ends[1], float64(5 + random.IntN(5)), float64(1 + random.IntN(4))})
		}
		for range 8 {
			p.Nodes = append(p.Nodes, Node{Cost: float64(1 + random.IntN(9))})
		}
		job := inline.Job{Instance: kindtest.Read(t, Kind, text(p)), Options: jobs.Options{"method": exact[seed%2]}, Slots: 4, Seed: seed, Hurry: true}
		kindtest.Expect(t, job, enumerate(p))
	}
}

var exact = []string{"covers", "links"}

func TestRandomNetworksMatchEnumeration(t *testing.T) { kindtest.Agree(t, Kind, 16, exact, randomCase) }

// bare has the communication graph without the covers, which would leave it little to do, and rounds only whole points.
type bare struct {
	jobs.Instance
	problem *Problem
	priced  *int
}

func (b bare) NewSolver(jobs.Options) (jobs.Solver, error) {
	formulate := func(s *solver) *bcp.Problem {
		l := s.newLinks()
		l.Separate = l.separate
		l.Round = func(p *bcp.Point) error {
			*b.priced += len(p.Used)
			if !p.Whole {
				return nil
			}
			return l.round(p)
		}
		return &l.Problem
	}
	only := method.Methods[*solver]{Exact: []method.Exact[*solver]{{Name: "links", Solve: prove(formulate)}}}
	return only.Solver(b.problem.newSolver(), lattice.Lattice{}), nil
}

func TestTheLinksAloneMatchEnumeration(t *testing.T) {
	priced, branched := 0, 0
	for seed := range kindtest.Seeds(40) {
		c := randomCase(rand.New(rand.NewPCG(seed, 1)))
		p, _ := read("file", strings.NewReader(c.Text))
		job := inline.Job{Instance: bare{kindtest.Read(t, Kind, c.Text), p, &priced}, Options: jobs.Options{"method": "links"}, Slots: 4, Seed: seed, Hurry: true}
		status := kindtest.Expect(t, job, c.Optimum).Status()
		if t.Failed() || status.Failures > 0 {
			t.Fatalf("seed %d, %d failures:\n%s", seed, status.Failures, c.Text)
		}
		if status.Nodes > 1 {
			branched++
		}
	}
	if priced == 0 || branched < 3 {
		t.Errorf("%d columns were used, and %d trees searched", priced, branched)
	}
}

// With more groups than get a tree, the rest have undirected cuts. Each pair here is a step of a ladder, and needs only that.
func TestManyGroups(t *testing.T) {
	p := &Problem{Range: 1}
	for v := int32(0); v < 2*(mostTrees+3); v += 2 {
		p.Nodes = append(p.Nodes, Node{Cost: 1}, Node{Cost: 1})
		p.Pairs = append(p.Pairs, Pair{v, v + 1})
		p.Edges = append(p.Edges, Edge{v, v + 1, 3, 1})
		if v > 0 {
			p.Edges = append(p.Edges, Edge{v - 2, v, 2, 1}, Edge{v - 1, v + 1, 2, 1})
		}
	}
	kindtest.Expect(t, inline.Job{Instance: kindtest.Read(t, Kind, text(p)), Options: jobs.Options{"method": "covers"}, Slots: 1}, 3*(mostTrees+3))
}

func TestTiny(t *testing.T) { kindtest.Tiny(t, Kind, exact) }

const detour = `{"kind": "ndpr", "version": 1, "range": 4,
"nodes": [{"cost": 10}, {"cost": 10}, {"cost": 5}, {"cost": 10}],
"edges": [{"from": 0, "to": 1, "cost": 1, "length": 3},
{"from": 1, "to": 3, "cost": 1, "length": 3},
{"from": 1, "to": 2, "cost": 1, "length": 1}],
"pairs": [{"from": 0, "to": 3}]}`

// The walk 0, 1, 2, 1, 3 costs 8, and the best simple path 12.
func TestAWalkMayTurnAsideToARelay(t *testing.T) {
	kindtest.Agree(t, Kind, 1, exact, func(*rand.Rand) kindtest.Case { return kindtest.Case{Text: detour, Optimum: 8} })
}

func TestTheExportMayMergeTheFlowsOfASource(t *testing.T) {
	many := strings.Replace(detour, `"pairs": [`, `"pairs": [`+strings.Repeat(`{"from": 2, "to": 0}, `, mostFlows/3+1), 1)
	kindtest.Expect(t, inline.Job{Instance: kindtest.Export(t, kindtest.Read(t, Kind, many)), Slots: 1}, 8)
}

func TestFaultsAreNamedWithTheirLine(t *testing.T) {
	kindtest.Rejects(t, Kind, detour, map[string]string{
		`"range": 4 => "range": -4`:          "file:1: range: it must be at least 0",
		`"cost": 5 => "cost": -5`:            "file:2: nodes[2]: the cost of a relay",
		`"to": 2 => "to": 4`:                 "file:5: edges[2]: there is no node 4",
		`"length": 1} => "length": -1}`:      "file:5: edges[2]: the cost and the length",
		`"to": 3}]} => "to": -1}]}`:          "file:6: pairs[0]: there is no node -1",
		`"cost": 1, "length": 1 => "cost":1`: `file:5: edges[2]: the field "length" is missing`,
	})
}

func TestTheCheckerNamesTheBrokenRule(t *testing.T) {
	kindtest.Refuses(t, Kind, detour, map[string]string{
		`"edges": [3], "relays": []`:           "there is no edge 3",
		`"edges": [0, 1], "relays": [1, 1]`:    "node 1 is listed twice",
		`"edges": [0, 2], "relays": [1]`:       "pair 0 has no walk from node 0 to node 3",
		`"edges": [0, 1], "relays": [2]`:       "pair 0 goes further than the range of 4",
		`"edges": [0, 1, 2], "relays": [0, 3]`: "pair 0 goes further than the range of 4",
	})
}
