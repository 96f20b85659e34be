package kpcstp

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
)

var exact = []string{"cuts", "relax-and-cut"}

// randomCase may have no root, one that is too heavy, nodes without weight, loops, and several components.
func randomCase(random *rand.Rand) kindtest.Case {
	n, unit := 1+random.IntN(11), []float64{1, 0.1, 1.0 / 3}[random.IntN(3)]
	p := &Problem{Capacity: float64(random.IntN(3*n)) / 10}
	if random.IntN(4) > 0 {
		p.Root = new(random.Int32N(int32(n)))
	}
	for range n {
		p.Nodes = append(p.Nodes, Node{Prize: unit * float64(random.IntN(20)-5), Weight: float64(random.IntN(6)) / 10})
	}
	for range random.IntN(4 * n) {
		p.Edges = append(p.Edges, arbor.Edge{From: random.Int32N(int32(n)), To: random.Int32N(int32(n)), Cost: unit * float64(random.IntN(10))})
	}
	optimum := inf
	for set := range 1 << n {
		cost, weight := kindtest.Spanning(set, p.Edges), 0.0
		for v, node := range p.Nodes {
			if set>>v&1 == 1 {
				cost, weight = cost-node.Prize, weight+node.Weight
			}
		}
		if weight <= p.Capacity+1e-9 && (p.Root == nil || set>>*p.Root&1 == 1) {
			optimum = min(optimum, cost)
		}
	}
	var text strings.Builder
	_ = native.WriteJSON(&text, name, p)
	return kindtest.Case{Text: text.String(), Optimum: optimum}
}

func TestRandomGraphsMatchEnumeration(t *testing.T) { kindtest.Agree(t, Kind, 80, exact, randomCase) }

func TestTiny(t *testing.T) { kindtest.Tiny(t, Kind, exact) }

const path = `{"kind": "kpcstp", "version": 1, "root": 0, "capacity": 2,
"nodes": [
  {"prize": 0, "weight": 1},
  {"prize": 5, "weight": 1},
  {"prize": 9.0, "weight": 1}],
"edges": [
  {"from": 0, "to": 1, "cost": 1},
  {"from": 1.0, "to": 2, "cost": 1}]}
`

func TestFaultsAreNamedWithTheirLine(t *testing.T) {
	kindtest.Rejects(t, Kind, path, map[string]string{
		`"to": 2 => "to": 3`:                "file:8: edges[1]: there is no node 3",
		`"to": 2 => "to": 1.5`:              "file:8: edges[1].to: expected a whole number",
		`5, "weight": 1 => 5`:               `file:4: nodes[1]: the field "weight" is missing`,
		`5, "weight": 1 => 5, "weight": -1`: "file:4: nodes[1]: the weight must be at least 0",
		`"prize": 5 => "price": 5`:          `file:4: nodes[1]: unknown field "price"`,
		`"prize": 5 => "prize": null`:       `file:4: nodes[1].prize: expected a number, but found "null"`,
		`"prize": 5 => "prize": 1e13`:       "file:4: nodes[1].prize: 1e+13 is too large",
		`"prize": 5 => "weight": 5`:         `file:4: nodes[1]: the field "weight" is given twice`,
		`"prize": 5 => prize: 5`:            "file:4: invalid character",
		`"root": 0 => "root": 7`:            "file:1: root: there is no node 7",
		`"version": 1 => "version": 2`:      "file:1: the file has version 2",
		`"kpcstp" => "hap"`:                 `file:1: this file is of kind "hap"`,
		`1}]} => 1}`:                        "file:8: the file ends in the middle",
		`1}]} => 1}]}}`:                     "file:8: there is more after the end",
	})
}

func TestTheCheckerNamesTheBrokenRule(t *testing.T) {
	kindtest.Refuses(t, Kind, path, map[string]string{
		`"nodes": [0, 1, 2], "edges": [0, 1]`: "weigh 3, above the capacity 2",
		`"nodes": [1, 2], "edges": [1]`:       "the root, node 0, is not in the tree",
		`"nodes": [0, 2], "edges": []`:        "not connected",
		`"nodes": [0, 1], "edges": [0, 0]`:    "cycle",
		`"nodes": [0], "edges": [2]`:          "no edge 2",
		`"nodes": [-1], "edges": []`:          "no node -1",
	})
}
