package cconfl

import (
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
)

var exact = []string{"patterns", "assignments"}

// randomCase has facilities out of reach, at the root and sharing a node, and customers that must but cannot be served.
func randomCase(random *rand.Rand) kindtest.Case {
	p, unit := &Problem{Nodes: 1 + random.Int32N(7)}, []float64{1, 0.01, 1.0 / 3}[random.IntN(3)]
	cost := func(most int) float64 { return unit * float64(random.IntN(most)) }
	for range random.IntN(3 * int(p.Nodes)) {
		p.Edges = append(p.Edges, arbor.Edge{From: random.Int32N(p.Nodes), To: random.Int32N(p.Nodes), Cost: cost(9)})
	}
	for range random.IntN(5) {
		p.Facilities = append(p.Facilities, Facility{Node: random.Int32N(p.Nodes), Cost: cost(15), Capacity: 2 + random.Int64N(9)})
	}
	for range random.IntN(7) {
		c := Customer{Demand: random.Int64N(6), Costs: make([]*float64, len(p.Facilities))}
		if random.IntN(4) > 0 {
			c.Prize = new(cost(40))
		}
		for i := range c.Costs {
			if random.IntN(6) > 0 {
				c.Costs[i] = new(cost(12))
			}
		}
		p.Customers = append(p.Customers, c)
	}
	var text strings.Builder
	_ = native.WriteJSON(&text, name, p)
	return kindtest.Case{Text: text.String(), Optimum: p.enumerate()}
}

func (p *Problem) enumerate() float64 {
	// joining has, for each set of nodes, the cheapest tree that holds them.
	joining := make([]float64, 1<<p.Nodes)
	for set := len(joining) - 1; set >= 0; set-- {
		joining[set] = kindtest.Spanning(set, p.Edges)
		for v := range p.Nodes {
			if set>>v&1 == 0 {
				joining[set] = min(joining[set], joining[set|1<<v])
			}
		}
	}
	load := make([]int64, len(p.Facilities))
	var assign func(k, open, nodes int) float64
	assign = func(k, open, nodes int) float64 {
		if k == len(p.Customers) {
			return joining[nodes]
		}
		c, best := p.Customers[k], inf
		if c.Prize != nil {
			best = *c.Prize + assign(k+1, open, nodes)
		}
		for i, f := range p.Facilities {
			load[i] += c.Demand
			if c.Costs[i] != nil && load[i] <= f.Capacity {
				best = min(best, *c.Costs[i]+f.Cost*float64(1-open>>i&1)+assign(k+1, open|1<<i, nodes|1<<f.Node))
			}
			load[i] -= c.Demand
		}
		return best
	}
	return assign(0, 0, 1<<p.Root)
}

func TestRandomInstancesMatchEnumeration(t *testing.T) {
	kindtest.Agree(t, Kind, 80, exact, randomCase)
}

func TestTiny(t *testing.T) { kindtest.Tiny(t, Kind, exact) }

func TestTheLagrangianValueIsABound(t *testing.T) {
	for seed := range kindtest.Seeds(40) {
		c := randomCase(rand.New(rand.NewPCG(seed, 1)))
		p, _ := read("file", strings.NewReader(c.Text))
		l := p.newSolver().newLagrangian()
		for range 200 {
			l.search.Step(l.solve, c.Optimum)
		}
		if l.search.Bound > c.Optimum+1e-9 {
			t.Errorf("seed %d: the bound is %v, above the optimum %v", seed, l.search.Bound, c.Optimum)
		}
	}
}

func TestAPublicLocationInstanceGivesItsValue(t *testing.T) {
	text, err := os.ReadFile(testkit.Instances(t, "sscflp", "holmberg-p1.txt"))
	if err != nil || !Kind.Recognises("p1", text) {
		t.Fatal("the file is not recognised", err)
	}
	kindtest.Expect(t, inline.Job{Instance: kindtest.Read(t, Kind, string(text)), Slots: 1, Hurry: true}, 8848)
}

const small = `{"kind": "cconfl", "version": 1, "nodes": 3, "root": 0,
"edges": [{"from": 0, "to": 1, "cost": 1}, {"from": 1, "to": 2, "cost": 1}],
"facilities": [{"node": 1, "cost": 2, "capacity": 3}, {"node": 2, "cost": 2, "capacity": 3}],
"customers": [
  {"demand": 2, "costs": [1, null]},
  {"demand": 2, "prize": 9, "costs": [1, 1]}]}`

func TestFaultsAreNamedWithTheirLine(t *testing.T) {
	kindtest.Rejects(t, Kind, small, map[string]string{
		"[1, 1] => [1]":                     "file:6: customers[1]: there are 1 costs for 2 facilities",
		`"node": 2 => "node": 3`:            "file:3: facilities[1]: there is no node 3",
		`"nodes": 3 => "nodes": 2000000000`: "file:1: nodes: 2 edges cannot reach",
	})
	kindtest.Rejects(t, Kind, "2 1\n5 7\n5 8\n3.\n1.5\n2\n", map[string]string{
		"\n2\n => \n":         "file:5: a serving cost is missing",
		"\n2\n => \n2 4\n":    "file:6: there are more numbers",
		"3. => 3.5":           "file:4: a demand is 3.5",
		"2 1 => 2000000000 1": "file:6: an opening cost is missing",
	})
}

func TestTheCheckerNamesTheBrokenRule(t *testing.T) {
	kindtest.Refuses(t, Kind, small, map[string]string{
		`"edges": [0], "open": [0], "facilities": [0, 0]`:       "more demand than its capacity",
		`"edges": [0], "open": [0], "facilities": [null, 0]`:    "customer 0 must be served",
		`"edges": [0], "open": [0], "facilities": [0, 1]`:       "facility 1, which is not open",
		`"edges": [0], "open": [0, 1], "facilities": [0, 1]`:    "does not reach its node 2",
		`"edges": [1], "open": [0, 1], "facilities": [0, 1]`:    "not connected",
		`"edges": [0, 1], "open": [0, 1], "facilities": [1, 0]`: "may not be served by facility 1",
		`"edges": [0], "open": [0], "facilities": [0]`:          "for 1 customers, not for 2",
		`"edges": [0], "open": [0, 0], "facilities": [0, null]`: "opened twice",
	})
}
