package dndpr

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method/branching"
)

var exact = []string{"flow"}

// enumerate tries every simple route of every pair with every choice of relays on it, but for what a node bars.
func enumerate(p *Problem, n node) float64 {
	best, uses := inf, make([]int, len(p.Arcs)+len(p.Nodes))
	with := func(k, item int, price, cost float64, then func(cost float64)) {
		if n.shares != nil && n.shares[item*len(p.Pairs)+k] == barred {
			return
		}
		uses[item]++
		if uses[item] == 1 {
			cost += price
		}
		if cost < best {
			then(cost)
		}
		uses[item]--
	}
	var route func(k int, cost float64)
	var walk func(k int, at int32, seen int, covered, cost float64)
	route = func(k int, cost float64) {
		if k == len(p.Pairs) {
			best = cost
		} else {
			walk(k, p.Pairs[k].From, 1<<p.Pairs[k].From, 0, cost)
		}
	}
	walk = func(k int, at int32, seen int, covered, cost float64) {
		if at == p.Pairs[k].To {
			route(k+1, cost)
			return
		}
		if covered > 0 {
			with(k, len(p.Arcs)+int(at), p.Nodes[at].Cost, cost, func(cost float64) { walk(k, at, seen, 0, cost) })
		}
		for a, arc := range p.Arcs {
			if arc.From == at && seen>>arc.To&1 == 0 && covered+arc.Length <= p.Range+1e-9 {
				with(k, a, arc.Cost, cost, func(cost float64) { walk(k, arc.To, seen|1<<arc.To, covered+arc.Length, cost) })
			}
		}
	}
	route(0, 0)
	return best
}

func caseOf(p *Problem) kindtest.Case {
	var text strings.Builder
	_ = native.WriteJSON(&text, name, p)
	return kindtest.Case{Text: text.String(), Optimum: enumerate(p, node{})}
}

// randomProblem has a few cheap relays, which invite detours. It may have loops, parallel arcs, zeros, and pairs that
// are equal, need no route or have none.
func randomProblem(random *rand.Rand) *Problem {
	units := []float64{1, 0.1, 1.0 / 3}
	n, money, metre := 1+random.Int32N(8), units[random.IntN(3)], units[random.IntN(3)]
	p := &Problem{Range: metre * float64(4+random.IntN(4))}
	for range n {
		p.Nodes = append(p.Nodes, Node{Cost: money * float64(random.IntN(4)+30*min(random.IntN(3), 1))})
	}
	join := func(u, v int32) {
		p.Arcs = append(p.Arcs, Arc{u, v, money * float64(random.IntN(8)), metre * float64(random.IntN(6))})
	}
	for v := range n {
		u := max(v-1-random.Int32N(2), 0)
		join(u, v)
		join(v, u)
	}
	for range random.Int32N(n) {
		join(random.Int32N(n), random.Int32N(n))
	}
	for range random.IntN(6) {
		p.Pairs = append(p.Pairs, Pair{random.Int32N(n), random.Int32N(n)})
	}
	return p
}

// coverProblem is a set cover, whose relaxation has a gap: the source reaches each target through one of two or three hubs.
func coverProblem(random *rand.Rand) *Problem {
	const hubs = 5
	p := &Problem{Range: 3, Nodes: make([]Node, 1, 16)}
	for v := range int32(hubs) {
		p.Nodes, p.Arcs = append(p.Nodes, Node{Cost: float64(8 + random.IntN(3))}), append(p.Arcs, Arc{0, 1 + v, random.Float64(), 2})
	}
	for range 7 {
		target := int32(len(p.Nodes))
		p.Nodes = append(p.Nodes, Node{})
		p.Pairs = append(p.Pairs, Pair{0, target})
		for _, hub := range random.Perm(hubs)[:2+random.IntN(6)/5] {
			p.Arcs = append(p.Arcs, Arc{1 + int32(hub), target, random.Float64(), 2})
		}
	}
	return p
}

func TestRandomNetworksMatchEnumeration(t *testing.T) {
	kindtest.Agree(t, Kind, 60, exact, func(random *rand.Rand) kindtest.Case { return caseOf(randomProblem(random)) })
}

func TestCoversMatchEnumeration(t *testing.T) {
	kindtest.Agree(t, Kind, 12, exact, func(random *rand.Rand) kindtest.Case { return caseOf(coverProblem(random)) })
}

// forgetful cannot forbid a loop, and so has to branch on every one.
type forgetful struct {
	jobs.Instance
	problem *Problem
}

func (f forgetful) NewSolver(jobs.Options) (jobs.Solver, error) {
	s := f.problem.newSolver()
	s.bits = 0
	return s.ready(), nil
}

func TestLoopsAreBranchedAway(t *testing.T) {
	branched := 0
	for seed := range kindtest.Seeds(200) {
		p := randomProblem(rand.New(rand.NewPCG(seed, 1)))
		c := caseOf(p)
		job := inline.Job{Instance: forgetful{kindtest.Read(t, Kind, c.Text), p}, Options: jobs.Options{"method": "flow"}, Slots: 2, Seed: seed}
		if kindtest.Expect(t, job, c.Optimum).Status().Nodes > 4 {
			branched++
		}
	}
	if branched == 0 {
		t.Error("no case had a loop to branch on")
	}
}

// Heuristics solve small cases at once, which would hide a wrong proof. So here the bound and what it bars are held against
// enumeration directly.
func TestNarrowingKeepsTheOptimum(t *testing.T) {
	fixedByReducedCost := 0
	for seed := range kindtest.Seeds(100) {
		p := []func(*rand.Rand) *Problem{randomProblem, coverProblem}[seed%4/3](rand.New(rand.NewPCG(seed, 2)))
		s, optimum := p.newSolver(), enumerate(p, node{})
		n, _ := s.decode(nil)
		for round := 0; round < 4 && optimum < inf; round++ {
			x := s.newRelaxation(&branching.Open[node]{Node: n})
			for range 1 + 15*round {
				x.ascent.Step(x.relax, optimum)
			}
			bound := x.solve(x.ascent.Best)
			n, _ = s.decode(x.fixedByReducedCost(optimum - bound + 1e-9).encode())
			if left := enumerate(p, n); !(bound <= optimum+1e-9) || left > optimum+1e-9 {
				t.Fatalf("seed %d: the bound is %v and the best that is left %v, but the optimum %v", seed, bound, left, optimum)
			}
			if len(s.newRelaxation(&branching.Open[node]{Node: n}).price) < len(x.price) {
				fixedByReducedCost++
			}
		}
	}
	if fixedByReducedCost == 0 {
		t.Error("nothing was barred")
	}
}

func TestTiny(t *testing.T) { kindtest.Tiny(t, Kind, exact) }

// crossing has one source, and yet its optimum is no tree: the routes 0 1 2 4 and 0 2 3 1 5 pass nodes 1 and 2 in
// opposite orders. The best tree costs 104. So a model of one tree for each source proves nothing.
const crossing = `{"kind": "dndpr", "version": 1, "range": 10,
"nodes": [{"cost": 100}, {"cost": 100}, {"cost": 100}, {"cost": 1}, {"cost": 100}, {"cost": 100}],
"arcs": [
  {"from": 0, "to": 1, "cost": 1, "length": 3},
  {"from": 1, "to": 2, "cost": 1, "length": 1},
  {"from": 2, "to": 4, "cost": 1, "length": 6},
  {"from": 0, "to": 2, "cost": 1, "length": 8},
  {"from": 2, "to": 3, "cost": 1, "length": 2},
  {"from": 3, "to": 1, "cost": 1, "length": 1},
  {"from": 1, "to": 5, "cost": 1, "length": 9}],
"pairs": [{"from": 0, "to": 4}, {"from": 0, "to": 5}]}
`

func TestAnOptimumNeedNotBeATree(t *testing.T) {
	kindtest.Agree(t, Kind, 2, exact, func(*rand.Rand) kindtest.Case { return kindtest.Case{Text: crossing, Optimum: 8} })
}

func TestFaultsAreNamedWithTheirLine(t *testing.T) {
	kindtest.Rejects(t, Kind, crossing, map[string]string{
		`"range": 10 => "range": -1`:  "file:1: range: it must be at least 0",
		`{"cost": 1} => {"cost": -1}`: "file:2: nodes[3]: the cost must be at least 0",
		`"to": 3 => "to": 6`:          "file:8: arcs[4]: there is no node 6",
		`"length": 6 => "length": -6`: "file:6: arcs[2]: the cost and the length must be at least 0",
		`"to": 5}] => "to": -1}]`:     "file:11: pairs[1]: there is no node -1",
	})
}

func TestTheCheckerNamesTheBrokenRule(t *testing.T) {
	const all = `"arcs": [0, 1, 2, 3, 4, 5, 6], "relays": [3], "routes": `
	kindtest.Refuses(t, Kind, crossing, map[string]string{
		all + `[[0, 1, 2], [0, 1, 4, 5, 6]]`:                   "pair 1 visits node 1 twice",
		all + `[[0, 1, 2], [0, 6]]`:                            "reaches node 5 after 12 without a relay",
		all + `[[0, 2], []]`:                                   "is at node 1, but arc 2 starts at node 2",
		all + `[[0, 1], []]`:                                   "ends at node 2, not at node 4",
		all + `[[0, 1, 2]]`:                                    "1 routes for 2 pairs",
		`"arcs": [0], "relays": [], "routes": [[0, 1, 2], []]`: "arc 1, which is not bought",
		`"arcs": [0, 0], "relays": [], "routes": []`:           "arc 0 is listed twice",
		`"arcs": [], "relays": [6], "routes": []`:              "no node 6",
	})
}
