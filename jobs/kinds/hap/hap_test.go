package hap

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/wire"
)

var exact = []string{"areas", "compact"}

// randomProblem has loops, parallel edges, components, free subsets, and limits that are tight or too tight.
func randomProblem(random *rand.Rand, n int32) *Problem {
	p, unit := &Problem{Vertices: n, Areas: 1 + n/4 + random.Int32N(3)}, []float64{1, 0.01, 1.0 / 3}[random.IntN(3)]
	for range int(n) + random.IntN(3*int(n)) {
		p.Edges = append(p.Edges, Edge{random.Int32N(n), random.Int32N(n)})
	}
	spread := 0
	for range random.IntN(4 * int(n)) {
		cost, subset := random.IntN(12), Subset{}
		for _, v := range random.Perm(int(n))[:1+random.IntN(min(3, int(n)))] {
			subset.Vertices = append(subset.Vertices, int32(v))
			spread += cost
		}
		subset.Cost = unit * float64(cost)
		p.Subsets = append(p.Subsets, subset)
	}
	p.Limit = unit * float64(spread*(85+random.IntN(40))/100/int(p.Areas))
	return p
}

func (p *Problem) text() string {
	var text strings.Builder
	_ = native.WriteJSON(&text, name, p)
	return text.String()
}

// loadsOfAreas has the load of each set of vertices, or +Inf if it is no area.
func (p *Problem) loadsOfAreas() []float64 {
	loads := make([]float64, 1<<p.Vertices)
	for set := 1; set < len(loads); set++ {
		for _, s := range p.Subsets {
			if slices.ContainsFunc(s.Vertices, func(v int32) bool { return set>>v&1 == 1 }) {
				loads[set] += s.Cost
			}
		}
		reached := set & -set
		for before := 0; before != reached && loads[set] <= p.Limit+1e-7; {
			before = reached
			for _, e := range p.Edges {
				if ends := 1<<e.From | 1<<e.To; ends&set == ends && ends&reached != 0 {
					reached |= ends
				}
			}
		}
		if reached != set || loads[set] > p.Limit+1e-7 {
			loads[set] = inf
		}
	}
	return loads
}

func (p *Problem) enumerate() float64 {
	loads := p.loadsOfAreas()
	best := slices.Clone(loads)
	for range p.Areas - 1 {
		for set := len(best) - 1; set > 0; set-- {
			for area := set; area > 0; area = (area - 1) & set {
				best[set] = min(best[set], loads[area]+best[set^area])
			}
		}
	}
	optimum := best[len(best)-1]
	for _, s := range p.Subsets {
		optimum -= s.Cost
	}
	return optimum
}

func TestRandomInstancesMatchEnumeration(t *testing.T) {
	kindtest.Agree(t, Kind, 25, exact, func(random *rand.Rand) kindtest.Case {
		p := randomProblem(random, 1+random.Int32N(9))
		return kindtest.Case{Text: p.text(), Optimum: p.enumerate()}
	})
}

func TestTiny(t *testing.T) { kindtest.Tiny(t, Kind, exact) }

// scaled makes a small instance behave as a large one: every list is long, and the clock is read at every step.
// If it has to search, it does so without guessing first, and its rounds outlast their budgets.
type scaled struct {
	jobs.Instance
	problem *Problem
}

func (in scaled) NewSolver(options jobs.Options) (jobs.Solver, error) {
	s := in.problem.newSolver(options)
	s.explorer.stride, s.catalogue.short = 1, 40
	if s.catalogue.abandoned {
		s.partition.Guess = func(*bcp.Query) bool { return false }
	}
	return hurried{methods.Solver(s, lattice.Lattice{})}, nil
}

type hurried struct{ jobs.Solver }

func (s hurried) Run(task *wire.Task, env jobs.Env) (wire.Outcome, error) {
	if task.Errand {
		task.Budget /= 8
	}
	return s.Solver.Run(task, env)
}

func TestEveryWayOfPricingGivesTheOptimum(t *testing.T) {
	errands, handedOn, nodes := 0, 0, int64(0)
	observe := func(task *wire.Task, report *wire.Report) {
		if task.Errand && report.Result != nil {
			errands, handedOn = errands+1, handedOn+len(report.Result.Outcome.Proof.Errands)
		}
	}
	for seed := range kindtest.Seeds(5) {
		p := randomProblem(rand.New(rand.NewPCG(seed, 1)), 11)
		instance, optimum := kindtest.Read(t, Kind, p.text()), p.enumerate()
		for _, job := range []inline.Job{
			{Instance: scaled{instance, p}, Options: jobs.Options{"method": "areas"}},
			{Instance: instance, Options: jobs.Options{"pricing": "search"}},
			{Instance: scaled{instance, p}, Options: jobs.Options{"method": "areas", "pricing": "search"}},
		} {
			job.Slots, job.Seed, job.Hurry, job.Observe = 4, seed, true, observe
			status := kindtest.Expect(t, job, optimum).Status()
			nodes = max(nodes, status.Nodes)
			if status.Failures > 0 {
				t.Errorf("seed %d: %d tasks failed", seed, status.Failures)
			}
		}
	}
	if errands == 0 || handedOn == 0 || nodes < 3 {
		t.Errorf("the cases are too easy: %d errands, %d handed on, %d nodes", errands, handedOn, nodes)
	}
}

// These are large enough for cuts, shortened lists and being connected to matter.
func TestGeneratedInstancesMatchEnumeration(t *testing.T) {
	for seed := range kindtest.Seeds(2) {
		var text strings.Builder
		_ = writer(12, 4, []recipe{activities, weighted}[seed%2])(rand.New(rand.NewPCG(seed, 3)), &text)
		p, _ := read("file", strings.NewReader(text.String()))
		instance, optimum := kindtest.Read(t, Kind, text.String()), p.enumerate()
		for _, name := range exact {
			kindtest.Expect(t, inline.Job{Instance: instance, Options: jobs.Options{"method": name}, Slots: 4, Hurry: true}, optimum)
		}
	}
}

func TestAnInterruptedExplorerMeetsEveryArea(t *testing.T) {
	for seed := range kindtest.Seeds(20) {
		random := rand.New(rand.NewPCG(seed, 2))
		p := randomProblem(random, 9)
		e, met := p.newRegion().newExplorer(), map[uint]bool{}
		e.stride = 1
		for pieces := e.roots(); len(pieces) > 0; {
			pieces = append(pieces[1:], e.explore(pieces[0], nil, func() bool { return random.IntN(4) == 0 }, func() {
				set := uint(0)
				for _, v := range e.area {
					set |= 1 << v
				}
				met[set] = bits.OnesCount(set) == len(e.area)
			})...)
		}
		for set, load := range p.loadsOfAreas() {
			if met[uint(set)] != (set > 0 && load < inf) {
				t.Fatalf("seed %d: the set %b has the load %v", seed, set, load)
			}
		}
	}
}

const path = `{"kind": "hap", "version": 1, "vertices": 4, "areas": 2, "limit": 8,
"edges": [{"from": 0, "to": 1}, {"from": 1, "to": 2}, {"from": 2, "to": 3}],
"subsets": [{"cost": 3, "vertices": [0]}, {"cost": 3, "vertices": [1]}, {"cost": 3, "vertices": [2]}, {"cost": 3, "vertices": [3]},
  {"cost": 1, "vertices": [0, 3]}, {"cost": 1, "vertices": [1, 2]}]}`

func TestThePublishedExamples(t *testing.T) {
	p := &Problem{Vertices: 7, Areas: 3, Limit: 130, Subsets: []Subset{{9, []int32{0, 1, 2}}, {10, []int32{0, 2, 3, 4}}, {8, []int32{4, 5, 6}}}}
	for v, cost := range []float64{44, 22, 44, 22, 52, 30, 30} {
		p.Subsets = append(p.Subsets, Subset{cost, []int32{int32(v)}})
		for u := range v {
			p.Edges = append(p.Edges, Edge{int32(u), int32(v)})
		}
	}
	for text, optimum := range map[string]float64{path: 2, p.text(): 18} {
		for _, name := range exact {
			kindtest.Expect(t, inline.Job{Instance: kindtest.Read(t, Kind, text), Options: jobs.Options{"method": name}, Slots: 1}, optimum)
		}
	}
}

func TestFaultsAreNamedWithTheirLine(t *testing.T) {
	kindtest.Rejects(t, Kind, path, map[string]string{
		`"to": 3 => "to": 4`:                             "file:2: edges[2]: there is no vertex 4",
		"[0, 3] => [3, 3]":                               "file:4: subsets[4]: it lists a vertex twice",
		"[0, 3] => []":                                   "file:4: subsets[4]: it has no vertex",
		`"cost": 1 => "cost": -1`:                        "file:4: subsets[4]: the cost is negative",
		`"vertices": 4 => "vertices": 2000000000`:        "file:1: vertices: there must be from 1",
		`"areas": 2 => "areas": 0`:                       "file:1: areas: there must be at least 1",
		`"limit": 8 => "limit": 8, "points": [[0, 0.5]]`: "file:1: points: there are 1 for 4 vertices",
	})
}

func TestTheCheckerNamesTheBrokenRule(t *testing.T) {
	kindtest.Refuses(t, Kind, path, map[string]string{
		`"areas": [[0], [1], [2, 3]]`:  "at most 2 are allowed",
		`"areas": [[0, 3], [1, 2]]`:    "area 0 is not connected",
		`"areas": [[0, 1, 2], [3]]`:    "area 0 has a load of 11",
		`"areas": [[0, 1], [1, 2, 3]]`: "vertex 1 is listed twice",
		`"areas": [[0, 1], [2]]`:       "vertex 3 is in no area",
		`"areas": [[0, 1], [2, 3, 4]]`: "there is no vertex 4",
		`"areas": [[0, 1, 2, 3], []]`:  "area 1 is empty",
	})
}
