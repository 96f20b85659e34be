package tsptw

import (
	"fmt"
	"io"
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
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/shared/wire"
)

var exact = []string{"refine"}

// enumerate tries every order, but for those that begin with the same customers as another, and are later and dearer.
func enumerate(p *Problem) float64 {
	best, seen := inf, map[[2]int][][2]float64{}
	var extend func(set, at int, now, cost float64)
	extend = func(set, at int, now, cost float64) {
		key := [2]int{set, at}
		if now > p.Windows[at][1]+1e-9 || slices.ContainsFunc(seen[key], func(l [2]float64) bool { return l[0] <= now && l[1] <= cost }) {
			return
		}
		seen[key] = append(seen[key], [2]float64{now, cost})
		if set == 1<<len(p.Windows)-1 && at == 0 {
			best = min(best, cost)
		}
		for v, window := range p.Windows {
			if set>>v&1 == 0 || v == 0 && at != 0 && set == 1<<len(p.Windows)-1 {
				extend(set|1<<v, v, max(now+p.Times[at][v], window[0]), cost+p.costs()[at][v])
			}
		}
	}
	extend(1, 0, p.Windows[0][0], 0)
	return best
}

// randomCase has windows around the times of some tour, of which a few may be moved. Its matrices break the triangle
// inequality, and may have zeros, decimals, or costs that run against the times.
func randomCase(random *rand.Rand, customers int) kindtest.Case {
	p, unit, zeros := new(Problem), []float64{1, 1, 0.1, math.Pi}[random.IntN(4)], []int{0, 0, 3, 15}[random.IntN(4)]
	apart := random.IntN(2) == 0
	for range customers + 1 {
		var times, costs []float64
		for range customers + 1 {
			time := max(random.IntN(30)+1-zeros, 0)
			times, costs = append(times, unit*float64(time)), append(costs, unit*float64(30-time+random.IntN(12)))
		}
		p.Times = append(p.Times, times)
		if apart {
			p.Costs = append(p.Costs, costs)
		}
	}
	start, width := unit*float64(random.IntN(3)), 1+random.IntN(20*customers+1)
	at, now := 0, start
	p.Windows = make([][2]float64, customers+1)
	for _, v := range random.Perm(customers) {
		at, now = v+1, now+p.Times[at][v+1]
		if random.IntN(2*customers) == 0 {
			now /= 2
		}
		p.Windows[at] = [2]float64{max(now-unit*float64(random.IntN(width)), 0), now + unit*float64(random.IntN(width))}
	}
	p.Windows[0] = [2]float64{start, max(start, now+p.Times[at][0]+unit*float64(random.IntN(width)))}
	var text strings.Builder
	if err := native.WriteJSON(&text, name, p); err != nil {
		panic(err)
	}
	return kindtest.Case{Text: text.String(), Optimum: enumerate(p)}
}

func TestAgreesWithEnumerationAndHiGHS(t *testing.T) {
	infeasible := 0
	kindtest.Agree(t, Kind, 24, exact, func(random *rand.Rand) kindtest.Case {
		c := randomCase(random, random.IntN(8))
		if c.Optimum == inf {
			infeasible++
		}
		return c
	})
	if infeasible == 0 {
		t.Error("no case was infeasible")
	}
}

// With few labels or none, the bounds of labellings that were cut short have to be right, and the tree has to do the rest.
func TestRoundsAndBranchingAgreeWithEnumeration(t *testing.T) {
	var rounds, splits, branching, below int
	observe := func(task *wire.Task, _ *wire.Report) {
		var node struct {
			Node struct {
				State state `cbor:"1,keyasint"`
			} `cbor:"2,keyasint"`
		}
		if wire.DecodeAs(1, task.Node, &node) != nil {
			return
		}
		switch st := node.Node.State; {
		case st.Branched:
			below++
		case st.Branch:
			branching++
		case st.Splits > 0:
			splits++
		case len(slices.Concat(st.Layers...)) > 0:
			rounds++
		}
	}
	// Few cases get as far as rounds below a branching. Some from this seed on do.
	const first = 170
	for seed := uint64(first); seed < first+kindtest.Seeds(12); seed++ {
		c := randomCase(rand.New(rand.NewPCG(seed, 1)), 7)
		for i, labels := range []int{0, 1 + int(seed%5)} {
			options := jobs.Options{"method": "refine", "labels": fmt.Sprint(labels)}
			job := inline.Job{Instance: kindtest.Read(t, Kind, c.Text), Options: options, Slots: 1 + 3*((int(seed)+i)%2), Seed: seed, Hurry: true, Observe: observe}
			if s := kindtest.Expect(t, job, c.Optimum); t.Failed() || s.Status().Failures > 0 {
				t.Fatalf("seed %d: %d tasks failed on\n%s", seed, s.Status().Failures, c.Text)
			}
		}
	}
	if rounds == 0 || splits == 0 || branching == 0 || below == 0 {
		t.Errorf("%d reports on rounds, %d on split windows, %d on branching, and %d on rounds below that", rounds, splits, branching, below)
	}
}

// Labellings of this size are stopped and resumed, and their sets take more than a word.
func TestNarrowAndWideLabellingsAgree(t *testing.T) {
	for seed := range kindtest.Seeds(2) {
		var text strings.Builder
		if err := []func(*rand.Rand, io.Writer) error{plane(70, 60), crane(24, 500)}[seed%2](rand.New(rand.NewPCG(seed, 0)), &text); err != nil {
			t.Fatal(err)
		}
		job := inline.Job{Instance: kindtest.Read(t, Kind, text.String()), Options: jobs.Options{"method": "refine"}, Slots: 1, Hurry: true}
		wide, err := inline.Solve(job)
		if err != nil {
			t.Fatal(err)
		}
		job.Options, job.Slots = jobs.Options{"method": "refine", "labels": "40"}, 4
		kindtest.Expect(t, job, wide.Status().Objective)
	}
}

func TestPublishedOptima(t *testing.T) {
	for file, optimum := range map[string]float64{"Dumas/n20w100.001.txt": 237, "Dumas/n60w60.004.txt": 571, "AFG/rbg010a.tw": 671, "AFG/rbg042a.tw": 2772} {
		text, err := os.ReadFile(testkit.Instances(t, "tsptw", file))
		if err != nil {
			t.Fatal(err)
		}
		kindtest.Expect(t, inline.Job{Instance: kindtest.Read(t, Kind, string(text)), Options: jobs.Options{"method": "refine"}, Slots: 1, Hurry: true}, optimum)
	}
}

func TestTiny(t *testing.T) { kindtest.Tiny(t, Kind, exact) }

const small = `# a comment
4
0 1 5 9
9 0 1 5
5 9 0 1
1 5 9 0
0 30
0 20
0 5   # must come first or second
6 20
`

func TestCheckerNamesTheRule(t *testing.T) {
	kindtest.Refuses(t, Kind, small, map[string]string{
		`"order": [1, 2]`:       "customer 3 is not visited",
		`"order": [1, 2, 2, 3]`: "customer 2 is visited twice",
		`"order": [0, 1, 2, 3]`: "there is no customer 0",
		`"order": [1, 2, 4]`:    "there is no customer 4",
		`"order": [1, 3, 2]`:    "customer 2 is reached at 15, after its window closes at 5",
	})
	kindtest.Refuses(t, Kind, strings.Replace(small, "0 30", "0 6.5", 1), map[string]string{`"order": [1, 2, 3]`: "back at the depot at 7"})
}

func TestDecimalsThatJustFitAreInTime(t *testing.T) {
	const text = "3\n0 0.1 9\n9 0 0.2\n0.3 9 0\n0 0.6\n0 0.1\n0 0.3\n"
	kindtest.Expect(t, inline.Job{Instance: kindtest.Read(t, Kind, text), Slots: 1, Hurry: true}, 0.6)
	kindtest.Expect(t, inline.Job{Instance: kindtest.Read(t, Kind, strings.Replace(text, "0 0.3\n", "0 0.299999\n", 1)), Slots: 1, Hurry: true}, inf)
}

func TestReader(t *testing.T) {
	kindtest.Expect(t, inline.Job{Instance: kindtest.Read(t, Kind, strings.Replace(small, "9 0 1 5", "9 0\n1 5", 1)), Slots: 1, Hurry: true}, 4)
	kindtest.Rejects(t, Kind, small, map[string]string{
		"4\n => 2000000000\n": "the file ends after 24 of the 2000000000 numbers",
		"4\n => 0\n":          "file:2: the number of nodes",
		"9 0 1 5 => 9 0 1":    "file:5: the row of node 1 has 4 numbers",
		"9 0 1 5 => 9 0 x 5":  "file:4: a number of the row of node 1",
		"9 0 1 5 => 9 0 -1 5": "must be at least 0",
		"6 20 => 6 2":         "file:10: the window of node 3 closes at 2",
		"6 20 => 6":           "the file ends after 1 of the 2 numbers of the window of node 3",
		"6 20 => 6 20\n1 2":   "file:11: there is more",
	})
	kindtest.Rejects(t, Kind, `{"kind": "tsptw", "version": 1, "times": [[0, 1], [2, 0]], "costs": [[0, 3], [4, 0]], "windows": [[0, 9], [1, 5]]}`,
		map[string]string{
			"[2, 0] => [2]":          "times[1]: there are 1 numbers for 2 windows",
			", [4, 0] => ":           "costs: there are 1 rows",
			"[4, 0] => [-4, 0]":      "costs[1]: -4 is below zero",
			"[1, 5] => [6, 5]":       "windows[1]",
			"[[0, 9], [1, 5]] => []": "there must be one for the depot",
		})
	for text, want := range map[string]bool{small: true, "3\n0 1": true, "3\n0 1\n": false, "3 4\n1 2 3\n": false, "NAME x\nROWS\n": false} {
		if Kind.Recognises("file", []byte(text)) != want {
			t.Errorf("%q is recognised: %v", text, !want)
		}
	}
}
