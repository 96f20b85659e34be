package tdo

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-6+1e-9*math.Abs(a) }

func text(p *Problem) string {
	var b strings.Builder
	_ = p.write(&b)
	return b.String()
}

func parse(t *testing.T, file string) *Problem {
	t.Helper()
	p, err := read("file", strings.NewReader(file))
	if err != nil {
		t.Fatalf("%v in\n%s", err, file)
	}
	return p
}

// odd draws a network with ties, zeros, tight limits and yards that no train reaches.
func odd(random *rand.Rand, yards, blocks, trains int) *Problem {
	price := func(usual float64) float64 { return usual * []float64{0, 0.3, 1, 1, 3}[random.IntN(5)] }
	p := &Problem{
		MaxBlocks: 1 + random.IntN(3), MaxSwaps: random.IntN(3), MaxEvents: random.IntN(3), TwoWay: random.IntN(6) == 0,
		TrainStart: price(40), TrainMile: price(10), WorkEvent: price(35), CarMile: price(0.75),
		CrewImbalance: price(60), TrainImbalance: price(100), MissedCar: []float64{20, 100, 5000}[random.IntN(3)],
	}
	for v := range int32(yards) {
		p.Yards = append(p.Yards, Yard{string('A' + v), price(10)})
		for u := range v {
			if ends := [2]int32{u, v}; len(p.Tracks) <= int(v) && random.IntN(int(v)+1) < 2 {
				p.Tracks = append(p.Tracks, Track{ends, 2 * random.Int64N(4) * grain, 8 * grain, (6 + random.Int64N(8)) * grain, trains})
			}
			if random.IntN(yards+2) < 4 {
				p.Segments = append(p.Segments, [2]int32{v, u})
			}
		}
	}
	for b := range blocks {
		from, to := random.Int32N(int32(yards)), random.Int32N(int32(yards))
		if from == to && b > 0 {
			to = (from + 1) % int32(yards)
		}
		p.Blocks = append(p.Blocks, Block{string(rune('a' + b)), from, to, random.IntN(9), random.Int64N(7) * grain, random.Int64N(8) * grain})
	}
	return p
}

func TestAgreesWithEnumeration(t *testing.T) {
	for seed := range kindtest.Seeds(4) {
		p := odd(rand.New(rand.NewPCG(seed, 0)), 4, 3, 1)
		optimum, options := enumerate(t, p), jobs.Options{"track_limit": []string{"each_way", "two_way"}[count(p.TwoWay)]}
		instance := kindtest.Vary(t, Kind, kindtest.Read(t, Kind, text(p)), options)
		s, err := inline.Solve(inline.Job{Instance: instance, Slots: []int{1, 4}[seed%2], Seed: seed, Hurry: true})
		got := s.Status()
		proven := got.Verdict == search.Optimal && near(p.Plan(nil).Bound, optimum)
		if err != nil || !near(got.Objective, optimum) || got.Bound > optimum+1e-6 || got.Failures+got.Alarms > 0 || !proven && got.Verdict != search.Feasible {
			t.Errorf("seed %d %v: got %v, %v, %v, %v, want %v", seed, options, err, got.Verdict, got.Objective, got.Bound, optimum)
		}
	}
}

func TestBoundHolds(t *testing.T) {
	for seed := range kindtest.Seeds(60) {
		p := odd(rand.New(rand.NewPCG(seed, 1)), 3, 3, 1)
		if bound, optimum := newNetwork(p).bound(), enumerate(t, p); bound > optimum+1e-6 {
			t.Errorf("seed %d: the bound %v is above the optimum %v", seed, bound, optimum)
		}
	}
	// Four blocks ride their shortest paths, three at most to a train, and the block to E is missed.
	if got, want := newNetwork(parse(t, sample)).bound(), 0.5*(10*30+20*10+30*20+40*20)+2*(30+10+20+20)/3.0+2*100+5*1000; !near(got, want) {
		t.Errorf("the bound is %v, want %v", got, want)
	}
}

// Every state that a change leads to, kept or undone, is sound and costs what the ledger says.
func TestLedgerAgreesWithChecker(t *testing.T) {
	for seed := range kindtest.Seeds(25) {
		random := rand.New(rand.NewPCG(seed, 2))
		p := odd(random, 7, 12, 1+int(seed%4))
		s := newState(newNetwork(p))
		s.random = random
		s.complete(func() bool { return false })
		for try := 0; try < 60 && len(s.live) > 0; try++ {
			b := pick(s, s.live)
			var r *run
			if rides := s.cargo[b].rides; len(rides) > 0 {
				r = pick(s, rides).run
			}
			s.try(b, r, s.cost()+5*s.unit*random.Float64())
			solution := s.solution(s.design())
			if try%20 == 0 {
				s.adopt(s.designOf(solution))
			}
			if cost, err := p.Check(solution); err != nil || !near(cost, s.cost()+s.floor) {
				t.Fatalf("seed %d, try %d: the checker gives %v, %v, and the ledger %v", seed, try, cost, err, s.cost()+s.floor)
			}
		}
	}
}

// task runs one neighbourhood to its end.
func task(t *testing.T, instance jobs.Instance, name string, starts ...wire.Solution) wire.Solution {
	t.Helper()
	solver, _ := instance.NewSolver(nil)
	defer solver.Close()
	best, _, err := inline.Run(instance, solver, &wire.Task{
		Ticket: wire.Ticket{Type: wire.Neighbourhood, Name: name}, Budget: inline.Ample + time.Hour, Incumbent: inf, Size: 0.7, Solutions: starts,
	}, nil)
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return best
}

func TestEachMethodBeatsGreedy(t *testing.T) {
	instance := kindtest.Read(t, Kind, text(railway{14, 18, 20, 14, 4}.draw(rand.New(rand.NewPCG(2, 0)))))
	greedy := task(t, instance, "greedy")
	for _, name := range []string{"columns", "anneal", "blocks", "trains"} {
		if best := task(t, instance, name, greedy); best.Objective >= greedy.Objective {
			t.Errorf("%s gives %v from %v", name, best.Objective, greedy.Objective)
		}
	}
}

func TestFamiliesAndOutputs(t *testing.T) {
	instance := kindtest.Families(t, Kind)
	kindtest.Outputs(t, instance, task(t, instance, "greedy"))
	if _, err := instance.(jobs.Exporter).Export(); err == nil || !strings.Contains(err.Error(), "no compact model") {
		t.Errorf("export gives %v", err)
	}
}

// Neither block pays for a train alone, so only pricing can find the one that takes both.
func TestPricingFindsASharedTrain(t *testing.T) {
	p := &Problem{
		Yards: []Yard{{"A", 0}, {"B", 0}, {"C", 0}}, Segments: [][2]int32{{0, 1}, {1, 2}},
		Tracks: []Track{{[2]int32{0, 1}, grain, 9, 9, 2}, {[2]int32{1, 2}, grain, 9, 9, 2}}, Blocks: []Block{{"a", 0, 1, 1, 1, 1}, {"b", 1, 2, 1, 1, 1}},
		MaxBlocks: 2, MaxEvents: 1, TrainStart: 100, TrainMile: 1, WorkEvent: 5, MissedCar: 70,
	}
	if got := task(t, kindtest.Read(t, Kind, text(p)), "columns").Objective; got != 107 {
		t.Errorf("got %v, want 107", got)
	}
}

// A start may use any of more tied paths than the solver lists.
func TestStartOnAnUnlistedTie(t *testing.T) {
	p := &Problem{Yards: []Yard{{"0", 0}}, MaxBlocks: 1, MissedCar: 1, Segments: [][2]int32{{0, 15}}, Blocks: []Block{{"a", 0, 15, 1, 1, 1}}}
	path := []string{"0"}
	for v := int32(0); v < 15; v += 3 {
		p.Yards = append(p.Yards, Yard{string('a' + v), 0}, Yard{string('b' + v), 0}, Yard{string('c' + v), 0})
		for _, ends := range [][2]int32{{v, v + 1}, {v, v + 2}, {v + 1, v + 3}, {v + 2, v + 3}} {
			p.Tracks = append(p.Tracks, Track{ends, grain, 1, 1, 1})
		}
		path = append(path, string('b'+v), string('c'+v))
	}
	n := newNetwork(p)
	listed := len(n.byCrew[0])
	if slices.ContainsFunc(n.over, func(over []visit) bool { return len(over) == 0 }) {
		t.Error("an arc of a tie is on no course")
	}
	d := n.designOf(&Solution{Trains: []Train{{[][]string{path}}}})
	if !slices.Equal(n.solution(d).Trains[0].Runs[0], path) || len(n.byCrew[0]) != listed+1 {
		t.Errorf("%v, with %d courses and then %d", n.solution(d), listed, len(n.byCrew[0]))
	}
}

func TestCompetitionFiles(t *testing.T) {
	for name, want := range map[string]struct {
		size   string
		missed float64
	}{
		"Example":  {"4 yards, 5 tracks, 5 crew segments, 5 blocks", 0},
		"DataSet1": {"94 yards, 134 tracks, 154 crew segments, 239 blocks", 0},
		"DataSet2": {"221 yards, 294 tracks, 154 crew segments, 369 blocks", 420000},
	} {
		file, err := os.ReadFile(testkit.Instances(t, "ras2011", "trainDesign"+name+".csv"))
		if err != nil {
			t.Fatal(err)
		}
		p := parse(t, string(file))
		n, missed := newNetwork(p), 0.0
		for _, b := range p.Blocks {
			if n.distances(b, b.To)[b.From] == inf {
				missed += p.MissedCar * float64(b.Cars)
			}
		}
		if !Kind.Recognises(name, file) || p.Describe() != want.size || missed != want.missed || p.CarMile != 0.75 {
			t.Errorf("%s has %s, %v for missed cars and %v a car mile", name, p.Describe(), missed, p.CarMile)
		}
	}
}

func TestSolutionFileHasAReport(t *testing.T) {
	instance := kindtest.Read(t, Kind, sample)
	claim, err := instance.ReadSolution("file", kindtest.SolutionFile(Kind, plan))
	var file bytes.Buffer
	if err == nil {
		err = instance.WriteSolution(&file, claim.Solution)
	}
	if dense := strings.Join(strings.Fields(file.String()), ""); err != nil || !strings.Contains(dense, `"missed":["cb","lost"],"traffic":[3,2,0,0,0]`) {
		t.Errorf("%v: %s", err, &file)
	}
}
