package steiner

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
)

// randomCase has loops, parallel and free edges, several components, and any mix of terminals and prizes. Every other
// one joins terminals only to other nodes, at nearly equal costs, which the reductions can seldom solve.
func randomCase(random *rand.Rand) kindtest.Case {
	nodes, covering, sort := 1+random.IntN(11), random.IntN(2) == 0, random.IntN(3)
	count := random.IntN(3 * nodes)
	if covering {
		nodes, count = 13, 26
	}
	unit := []float64{1, 0.25, 1.0 / 3}[random.IntN(3)]
	f, prizes := file{nodes: nodes}, make([]float64, nodes)
	var edges []arbor.Edge
	for range count {
		e := arbor.Edge{From: random.Int32N(int32(nodes)), To: random.Int32N(int32(nodes)), Cost: unit * float64(random.IntN(8))}
		if covering {
			e = arbor.Edge{From: int32(len(edges) % 7), To: 7 + random.Int32N(6), Cost: unit * float64(20+random.IntN(3))}
		}
		edges, f.edges = append(edges, e), append(f.edges, fmt.Sprint("E ", e.From+1, e.To+1, e.Cost))
	}
	for v := range prizes {
		switch {
		case covering && v >= 7, !covering && random.IntN(2) == 0:
		case sort == 0 || sort == 1 && random.IntN(3) == 0:
			prizes[v], f.terminals = inf, append(f.terminals, fmt.Sprint("T ", v+1))
		default:
			prizes[v] = unit * float64(random.IntN(12))
			if covering {
				prizes[v] += 26 * unit
			}
			f.terminals = append(f.terminals, fmt.Sprint("TP ", v+1, prizes[v]))
		}
	}
	optimum := inf
	for set := range 1 << nodes {
		cost := kindtest.Spanning(set, edges)
		for v, prize := range prizes {
			if set>>v&1 == 0 {
				cost += prize
			}
		}
		optimum = min(optimum, cost)
	}
	var text strings.Builder
	_ = f.write(&text)
	return kindtest.Case{Text: text.String(), Optimum: optimum}
}

func TestRandomGraphsMatchEnumeration(t *testing.T) {
	kindtest.Agree(t, Kind, 16, []string{"cuts"}, randomCase)
}

func TestAFixedCostIsPartOfEveryObjective(t *testing.T) {
	kindtest.Agree(t, Kind, 8, []string{"cuts"}, func(random *rand.Rand) kindtest.Case {
		c := randomCase(random)
		c.Text = "SECTION Presolve\nFixed 100.125\nLower 3\nEC 1 2 3\nEND\n" + c.Text
		c.Optimum += 100.125
		return c
	})
}

func TestTheReductionsKeepAnOptimalTree(t *testing.T) {
	open := 0
	for seed := range kindtest.Seeds(200) {
		c := randomCase(rand.New(rand.NewPCG(seed, 1)))
		p, err := read("file", strings.NewReader(c.Text))
		if err != nil {
			t.Fatal(err)
		}
		s := presolve(p)
		best := s.best.Cost
		for set := 0; set < 1<<s.Nodes && !s.solved; set++ {
			cost := s.offset + kindtest.Spanning(set, s.Edges)
			for v, prize := range s.Prize {
				if set>>v&1 == 0 {
					cost += prize
				}
			}
			best = min(best, cost)
		}
		if !s.solved {
			open++
		}
		if best != c.Optimum && !(best-c.Optimum < 1e-9 && c.Optimum-best < 1e-9) {
			t.Fatalf("seed %d: got %v, want %v\n%s", seed, best, c.Optimum, c.Text)
		}
	}
	if open < 4 {
		t.Errorf("only %d graphs were left to the LP", open)
	}
}

// unreduced leaves the whole graph to the formulation.
type unreduced struct {
	jobs.Instance
	problem *Problem
}

func (u unreduced) NewSolver(jobs.Options) (jobs.Solver, error) {
	s := &solver{presolver: newPresolver(u.problem), problem: u.problem}
	return methods.Solver(s, lattice.Lattice{}), nil
}

func TestTheCutsAloneMatchEnumeration(t *testing.T) {
	for seed := range kindtest.Seeds(80) {
		c := randomCase(rand.New(rand.NewPCG(seed, 2)))
		p, _ := read("file", strings.NewReader(c.Text))
		job := inline.Job{Instance: unreduced{kindtest.Read(t, Kind, c.Text), p}, Options: jobs.Options{"method": "cuts"}, Slots: 4, Seed: seed, Hurry: true}
		kindtest.Expect(t, job, c.Optimum)
		if t.Failed() {
			t.Fatalf("seed %d:\n%s", seed, c.Text)
		}
	}
}

func TestTiny(t *testing.T) { kindtest.Tiny(t, Kind, []string{"cuts"}) }

func TestPublicInstancesGiveTheirValues(t *testing.T) {
	for name, optimum := range map[string]float64{"stp/B/b18.stp": 218, "stp/C/c10.stp": 1093, "pcstp/JMP/K100.stp": 135511} {
		text, err := os.ReadFile(testkit.Instances(t, filepath.FromSlash(name)))
		if err != nil {
			t.Fatal(err)
		}
		kindtest.Expect(t, inline.Job{Instance: kindtest.Read(t, Kind, string(text)), Slots: 1}, optimum)
	}
}

const square = `SECTION Graph
Nodes 2000000000
Edges 4
E 1 2 1
E 2 3 1
E 3 9 1
E 9 1 5
END
SECTION Terminals
Terminals 2
T 1
TP 9 2.5
END
`

func TestFaultsAreNamedWithTheirLine(t *testing.T) {
	kindtest.Rejects(t, Kind, square, map[string]string{
		"E 2 3 1 => E 2 3 -1":                    "file:5: the cost is -1",
		"E 2 3 1 => E 0 3 1":                     "file:5: the node is 0",
		"E 2 3 1 => E 2 3":                       "file:5: the cost is missing",
		"E 2 3 1 => A 2 3 1":                     "file:5: the graph is directed",
		"E 2 3 1\n => ":                          "file:7: section graph announces 4 entries, but has 3",
		"2.5\nEND => 2":                          "file:12: the file ends inside section terminals",
		"T 1 => TP 9 1":                          "file:12: node 9 has a second prize",
		"T 1 => NW 1 1":                          `file:11: unexpected "NW"`,
		"SECTION Terminals => SECTION MaxDegree": "file:9: section \"maxdegree\" states a variant",
	})
}

func TestTheCheckerNamesTheBrokenRule(t *testing.T) {
	kindtest.Refuses(t, Kind, square, map[string]string{
		`"nodes": [9], "edges": []`:                                     "terminal 1 is not in the tree",
		`"nodes": [1, 9], "edges": []`:                                  "node 9 is not connected",
		`"nodes": [1, 3], "edges": [[1, 3]]`:                            "no edge from 1 to 3",
		`"nodes": [1], "edges": [[1, 2]]`:                               "node 2, which is not in the tree",
		`"nodes": [1, 1], "edges": []`:                                  "listed twice",
		`"nodes": [1, 4], "edges": []`:                                  "no node 4",
		`"nodes": [1, 2, 3, 9], "edges": [[1,2], [2,3], [3,9], [9, 1]]`: "cycle",
	})
}
