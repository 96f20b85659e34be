package netdesign

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/shared/wire"
)

var exact = []string{"paths"}

func TestRandomInstancesMatchEnumeration(t *testing.T) {
	kindtest.Agree(t, Kind, 20, exact, func(random *rand.Rand) kindtest.Case {
		p := randomProblem(random, 3+random.IntN(3), min(random.IntN(30), 5+random.IntN(3)), min(random.IntN(30), 3+random.IntN(3)))
		return written(*p, p.enumerate(t))
	})
}

func TestTightSinglePathsMatchEnumeration(t *testing.T) {
	kindtest.Agree(t, Kind, 6, exact, func(random *rand.Rand) kindtest.Case { return tightCase(t, random) })
}

// tightCase has capacities that are given and scarce, so there is nothing to branch on but the paths.
func tightCase(t *testing.T, random *rand.Rand) kindtest.Case {
	p := randomProblem(random, 4, 0, 0)
	p.Routing, p.Gamma = single, random.IntN(4)/3
	for _, ends := range [][2]int32{{0, 1}, {0, 1}, {0, 2}, {1, 2}, {1, 3}, {2, 3}, {2, 3}, {0, 3}} {
		p.Links = append(p.Links, Link{From: ends[0], To: ends[1], Existing: float64(40 + random.IntN(60)), UnitCost: float64(random.IntN(9))})
	}
	for range 6 {
		p.Demands = append(p.Demands, Demand{From: random.Int32N(4) / 3, To: 3 - random.Int32N(4)/3, Amount: float64(15 + random.IntN(30))})
	}
	return written(*p, p.enumerate(t))
}

// highsOptimum is what HiGHS makes of the exported model.
func TestScalingAloneComesNearTheOptimum(t *testing.T) {
	var text strings.Builder
	_ = freight(5, 15, 7)(rand.New(rand.NewPCG(1, 4)), &text)
	for _, routing := range routings {
		instance := kindtest.Vary(t, Kind, kindtest.Read(t, Kind, text.String()), jobs.Options{"routing": routing})
		solver, _ := instance.NewSolver(nil)
		got, _, err := inline.Run(instance, solver, &wire.Task{Ticket: wire.Ticket{Type: wire.Neighbourhood, Name: "scale"}, Incumbent: inf}, nil)
		if want := kindtest.Optimum(t, instance); err != nil || got.Objective > 1.02*want {
			t.Errorf("%s: got %v, %v, with the optimum %v", routing, got.Objective, err, want)
		}
	}
}

func TestAnAnnealerBuysWhatItsStartLacks(t *testing.T) {
	p, _ := read("file", strings.NewReader(kindtest.Generate(t, Kind, "tiny", 1)))
	s := p.newSolver()
	a := s.newAnnealer(&method.Run{Env: patient{}}, nil)
	if !a.start(make([]level, len(p.Links))) {
		t.Fatal("no design was found")
	}
	cost, err := p.Check(s.solution(a.lp.routes(), func(e int32) []int64 { return s.tariffs[e].buy(a.levels[e].capacity) }))
	if err != nil || math.Abs(cost-a.cost) > 1e-6 {
		t.Errorf("a design for %v is checked as %v, %v", a.cost, cost, err)
	}
}

// patient is a task that is never stopped.
type patient struct{ jobs.Env }

func (patient) Stopped() bool { return false }

// These are too large to enumerate, but large enough for deep trees and for the shrinking that finds cutsets.
func TestLargerInstancesMatchHiGHS(t *testing.T) {
	for seed := range kindtest.Seeds(3) {
		p := randomProblem(rand.New(rand.NewPCG(seed, 1)), 8, 18, 7)
		c := written(*p, 0)
		instance := kindtest.Vary(t, Kind, kindtest.Read(t, Kind, c.Text), c.Options)
		job := inline.Job{Instance: instance, Options: jobs.Options{"method": "paths"}, Slots: 1 + 3*int(seed%2), Seed: seed, Hurry: true}
		if s := kindtest.Expect(t, job, kindtest.Optimum(t, instance)); t.Failed() || s.Status().Failures > 0 {
			t.Fatalf("seed %d %v: %+v\n%s", seed, c.Options, s.Status(), c.Text)
		}
	}
}

func TestTiny(t *testing.T) { kindtest.Tiny(t, Kind, exact) }

func TestTheSimplexFollowsChangesOfCapacity(t *testing.T) {
	routed := 0
	for seed := range kindtest.Seeds(8) {
		random := rand.New(rand.NewPCG(seed, 2))
		p := randomProblem(random, 6, 16, 0)
		p.Routing, p.Gamma = split, 0
		for range 12 {
			p.Demands = append(p.Demands, Demand{From: random.Int32N(6), To: random.Int32N(6), Amount: float64(1 + random.IntN(6))})
		}
		for e := range p.Links {
			p.Links[e].UnitCost = float64(random.IntN(6))
		}
		f, judge, levels := p.newNetwork().newFlows(1e4), p.judge(t), slices.Repeat([]level{{capacity: 20}}, len(p.Links))
		for i, started := 0, f.start(levels); i < 60 && started; i++ {
			e := random.IntN(len(levels))
			levels[e].capacity = float64(min(random.IntN(6), 1) * random.IntN(25))
			f.resize(int32(e), levels[e].capacity)
			got, feasible := f.solve(inf, func() bool { return false })
			if want := judge(levels, true); feasible != (want < inf) || feasible && math.Abs(got-want) > 1e-6 {
				t.Fatalf("seed %d, change %d: got %v, %v, want %v", seed, i, got, feasible, want)
			}
			if feasible && len(f.full) > 1 {
				routed++
			}
		}
	}
	if routed < 20 {
		t.Errorf("only %d routings had full lanes", routed)
	}
}

func TestTheLagrangianValueIsABound(t *testing.T) {
	tight := 0
	for seed := range kindtest.Seeds(25) {
		p := randomProblem(rand.New(rand.NewPCG(seed, 3)), 4, 7, 3)
		p.Capacity = fixed
		if !p.newNetwork().relaxable() {
			continue
		}
		g, optimum := p.newSolver().newLagrangian(), p.enumerate(t)
		for range 200 {
			g.advance(optimum)
		}
		if !(g.bound() <= optimum+1e-9) {
			t.Errorf("seed %d: the bound is %v, above the optimum %v", seed, g.bound(), optimum)
		} else if g.bound() > 0.95*optimum {
			tight++
		}
	}
	if tight < 3 {
		t.Errorf("only %d bounds came near the optimum", tight)
	}
}

func TestATariffBuysWhatItCharges(t *testing.T) {
	p := &Problem{Capacity: modular, Links: []Link{{Existing: 2, SetupCost: 5, Modules: []Module{{3, 4}, {0, 1}, {10, 11}}}}, Nodes: make([]Node, 2)}
	p.Demands = []Demand{{To: 1, Amount: 5000}}
	tariff, offers := p.newNetwork().newTariff(&p.Links[0]), p.offers(p.Links[0], 200)
	for load := 1.0; load <= 5000; load += 7 {
		got, counts := tariff.cover(load), tariff.buy(load)
		if bought := (level{float64(2 + 3*counts[0] + 10*counts[2]), float64(5 + 4*counts[0] + counts[1] + 11*counts[2])}); got != bought || got.capacity < load {
			t.Fatalf("a load of %v gets %v, and the modules %v", load, got, counts)
		}
		if slices.ContainsFunc(offers, func(l level) bool { return l.capacity >= load && l.cost < got.cost }) {
			t.Fatalf("a load of %v gets %v, which is not the cheapest", load, got)
		}
		if tariff.below(got).capacity >= got.capacity || tariff.above(got).capacity <= got.capacity {
			t.Fatalf("%v lies between %v and %v", got, tariff.below(got), tariff.above(got))
		}
	}
}

func solves(t *testing.T, text string, options jobs.Options, optimum float64) {
	t.Helper()
	instance := kindtest.Vary(t, Kind, kindtest.Read(t, Kind, text), options)
	kindtest.Expect(t, inline.Job{Instance: instance, Options: options, Slots: 1, Hurry: true}, optimum)
}

// The triangle's capacities meet every robust cutset, and yet no one routing serves both rises.
func TestCutsetsAloneDoNotMakeADesign(t *testing.T) {
	const triangle = "3 3 2\n1 2 0 2 1\n1 3 0 1 1\n2 3 0 1 1\n1 2 1\n1 3 1\n"
	options := jobs.Options{"direction": undirected, "gamma": "1", "deviation": "1"}
	solves(t, triangle, options, inf)
	options["capacity"] = modular
	solves(t, triangle, options, 3)
}

func TestAPublicInstanceMatchesHiGHS(t *testing.T) {
	text, err := os.ReadFile(testkit.Instances(t, "canad", "R", "r01.3.dow"))
	if err != nil || !Kind.Recognises("file", text) {
		t.Fatal("the file is not recognised", err)
	}
	solves(t, string(text), nil, kindtest.Optimum(t, kindtest.Read(t, Kind, string(text))))
}

const sndlibFile = `?SNDlib native format; type: network; version: 1.0
META (
  origin = made up (for a test)
)
NODES (
  A ( -1.5 2 ) () ()
  B ( 0 0 ) # a comment
  C
)
LINKS (
  AB ( A B ) 4 100 0 0 ( )
  BC ( B C ) 0 0 0.5 7 ( 10 3 40 9 )
  AC (A C) 0 0 0 0 (10 50)
)
DEMANDS (
  far ( A C ) 2 1.5 1
  back ( C B ) 1 12 UNLIMITED
)
ADMISSIBLE_PATHS (
  back (
    P0 ( AB AC ) P1 ( BC )
  )
  far ( P0 ( AC ) )
)
`

func TestEveryFieldOfAnSNDlibFileCounts(t *testing.T) {
	// The rent is 100. Far takes AC for 50, and back BC for 7 and two modules at 3, with 4 units round by A to save one.
	solves(t, sndlibFile, nil, 100+50+7+3+8*0.5)
	solves(t, sndlibFile, jobs.Options{"routing": single}, 100+50+7+6+12*0.5)
	solves(t, sndlibFile, jobs.Options{"routing": single, "capacity": fixed, "setup_costs": "false"}, 100+50+9+12*0.5)
	solves(t, sndlibFile, jobs.Options{"hop_limits": "false"}, 100+50+7+3+8*0.5)
	solves(t, sndlibFile, jobs.Options{"admissible_paths": "false"}, 100+50+7+3+8*0.5)
	solves(t, sndlibFile, jobs.Options{"hop_limits": "false", "admissible_paths": "false"}, 100+7+6+15*0.5)
	solves(t, sndlibFile, jobs.Options{"direction": directed}, inf)
	if _, err := jobs.Vary(kindtest.Read(t, Kind, sndlibFile), jobs.Options{"deviation": "0.1"}); err == nil {
		t.Error("a deviation without a gamma is taken")
	}
}

func TestFaultsAreNamedWithTheirLine(t *testing.T) {
	kindtest.Rejects(t, Kind, sndlibFile, map[string]string{
		"type: network => type: model": "file:1: this SNDlib file is not of type network",
		"version: 1.0 => version: 2.0": "file:1: only version 1",
		"() () => ( router )":          "file:6: a node's hardware and options must be empty",
		"  C\n =>   B\n":               `file:8: node "B" is listed twice`,
		"( B C ) => ( B D )":           `file:12: there is no node "D"`,
		"40 9 => 40":                   `file:12: a module's cost is ")"`,
		"0.5 7 => -0.5 7":              "file:12: the routing cost is -0.5",
		"DEMANDS => WISHES":            `file:15: there is no section "WISHES"`,
		"1.5 1 => 1e9 1":               "file:16: a demand of 2e+09 is more than 1e+07 times a capacity of 4",
		"1.5 1 => 1.5 0":               "file:16: the hop limit is 0",
		"P1 ( BC ) => P1 ( AB )":       `file:21: path "P1" does not join the ends of demand "back"`,
		"far ( P0 => near ( P0":        `file:23: there is no demand "near"`,
		"( AC ) )\n) => ( AC ) )":      "file:23: section ADMISSIBLE_PATHS is not closed",
		"?SNDlib => <network xmlns=\"http://sndlib.zib.de/network\">": "file:1: this is SNDlib's XML format",
	})
	kindtest.Rejects(t, Kind, "MULTIGEN.DAT:\n2 1 1\n1 2 3 10 5 1 1\n1 2 4\n", map[string]string{
		"2 1 1 => 2 1 2":                   "file:4: the file ends after 1 of 2 commodities",
		"2 1 1 => 2 0 1":                   "file:3: a commodity has 3 numbers, not 7",
		"2 1 1 => 2 1 0":                   "file:4: there are more lines",
		"2 1 1 => 2000000000 1 1":          "file:2: 1 arcs cannot reach",
		"2 1 1 => 2000000000 2000000000 1": "file:4: an arc's capacity is missing",
		"3 10 5 => 3 1e-300 5":             "file:4: a demand of 4 is more than",
		"1 2 4 => 1 3 4":                   "file:4: a destination is 3",
	})
	kindtest.Rejects(t, Kind, jsonFile, map[string]string{
		`"bidirected" => "both"`:   "file:1: direction: it must be one of",
		`"from": 1 => "from": 3`:   "file:4: links[1]: an end is no node",
		`"cost": 1 => "cost": -1`:  "file:3: links[0]: capacities and costs",
		`[[0]] => [[1]]`:           "file:7: demands[1]: path 0 does not lead",
		`"rise": 2 => "rise": 2e9`: "file:6: demands[0]: a demand of 2e+09",
		`"rise": 2 => "rise": -2`:  "file:6: demands[0]: the amount, the rise",
	})
}

const jsonFile = `{"kind": "netdesign", "version": 1, "direction": "bidirected", "capacity": "fixed", "routing": "split", "gamma": 1,
"nodes": [{"name": "A"}, {}, {}],
"links": [{"from": 0, "to": 1, "modules": [{"capacity": 4, "cost": 1}, {"capacity": 5, "cost": 2}]},
  {"from": 1, "to": 2, "existing": 9}, {"from": 0, "to": 2, "existing": 9},
  {"from": 0, "to": 2, "existing": 9}],
"demands": [{"from": 0, "to": 1, "amount": 3, "rise": 2, "hops": 1},
  {"from": 1, "to": 0, "amount": 3, "paths": [[0]]}]}`

func TestTheCheckerNamesTheBrokenRule(t *testing.T) {
	const good = `"modules": [{"link": 0, "module": 1, "count": 1}], "routes": [{"demand": 0, "share": 1, "links": [0]}, {"links": [0], "share": 1, "demand": 1}]`
	broken := map[string]string{}
	for change, want := range map[string]string{
		`"module": 1 => "module": 0`: "link 0 carries 5 when demands rise, more than its capacity of 4",
		`"module": 1 => "module": 2`: "there is no module 2 of link 0",
		`"count": 1 => "count": 2`:   "link 0 has 2 modules, and may have one",
		`"count": 1 => "count": -1`:  "cannot have -1 modules",
		`"share": 1 => "share": 0.5`: "the shares of demand 0 sum to 0.5",
		`"share": 1 => "share": -1`:  "must be above 0",
		`"demand": 1 => "demand": 2`: "there is no demand 2",
		`[0]} => [2, 1]}`:            "above the hop limit of 1",
		`[0]} => [1]}`:               `link 1, which does not leave node 0 ("A")`,
		`[0]} => [2]}`:               "does not end at its target",
		`[0]} => [2, 3, 0]}`:         `comes to node 0 ("A") twice`,
		`[0]} => [4]}`:               "link 4, which does not exist",
		`[0], => [1, 2],`:            "route 1, of demand 1, is not an admissible path",
	} {
		from, to, _ := strings.Cut(change, " => ")
		broken[strings.Replace(good, from, to, 1)] = want
	}
	kindtest.Refuses(t, Kind, jsonFile, broken)
	solves(t, jsonFile, nil, 2)
	kindtest.Refuses(t, Kind, strings.Replace(jsonFile, bidirected, undirected, 1), map[string]string{good: "link 0 carries 8 when"})
	kindtest.Refuses(t, Kind, strings.Replace(jsonFile, bidirected, directed, 1), map[string]string{good: "does not leave node 1"})
	kindtest.Refuses(t, Kind, strings.Replace(jsonFile, split, single, 1), map[string]string{strings.Replace(good, `"demand": 1`, `"demand": 0`, 1): "has several routes"})
}
