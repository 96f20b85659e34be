package mrwadc

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

var exact = []string{"trees"}

// randomCase has loops, parallel and free arcs, nodes that cannot forward, and wavelengths that are alike or nearly full.
func randomCase(random *rand.Rand) kindtest.Case {
	n := 2 + random.Int32N(7)
	p := &Problem{Wavelengths: 1 + random.Int32N(4), Limit: float64(3+random.IntN(6)) / 10, Alpha: []float64{0, 0.3, 1.0 / 3, 0.9, 1}[random.IntN(5)]}
	for _, v := range random.Perm(int(n) - 1)[:random.Int32N(n)] {
		p.Destinations = append(p.Destinations, int32(v+1))
	}
	for range n {
		p.Splits = append(p.Splits, []int32{0, 1, 1, 1, 1, 1, 1, 2, 2, 3}[random.IntN(10)])
	}
	congestion := random.IntN(4)
	for range 3*n + random.Int32N(3*n) {
		arc := Arc{From: random.Int32N(n), To: random.Int32N(n), Cost: float64(random.IntN(10)), Delay: float64(random.IntN(4)) / 10}
		for l := range p.Wavelengths {
			if random.IntN(8) < congestion {
				arc.Busy = append(arc.Busy, l)
			}
		}
		p.Arcs = append(p.Arcs, arc)
	}
	return kindtest.Case{Text: p.text(), Optimum: p.enumerate()}
}

func (p *Problem) text() string {
	var text strings.Builder
	_ = native.WriteJSON(&text, name, p)
	return text.String()
}

// enumerate grows every tree on every wavelength, taking or leaving one arc after another.
func (p *Problem) enumerate() float64 {
	best := slices.Repeat([]float64{inf}, 1<<len(p.Splits))
	best[0] = 0
	for l := range p.Wavelengths {
		trees, degree, delay := map[int]float64{}, make([]int32, len(p.Splits)), make([]float64, len(p.Splits))
		leaving := func(v int32) []Arc {
			return slices.DeleteFunc(slices.Clone(p.Arcs), func(arc Arc) bool { return arc.From != v || slices.Contains(arc.Busy, l) })
		}
		var grow func(nodes int, cost float64, arcs []Arc)
		grow = func(nodes int, cost float64, arcs []Arc) {
			if known, has := trees[nodes]; !has || cost < known {
				trees[nodes] = cost
			}
			for at, arc := range arcs {
				if nodes>>arc.To&1 == 0 && degree[arc.From] < p.Splits[arc.From] && delay[arc.From]+arc.Delay <= p.Limit+1e-9 {
					delay[arc.To] = delay[arc.From] + arc.Delay
					degree[arc.From]++
					grow(nodes|1<<arc.To, cost+p.Alpha*arc.Cost, append(leaving(arc.To), arcs[at+1:]...))
					degree[arc.From]--
				}
			}
		}
		grow(1<<p.Source, 1-p.Alpha, leaving(p.Source))
		for reached, before := range slices.Clone(best) {
			for nodes, cost := range trees {
				best[reached|nodes] = min(best[reached|nodes], before+cost)
			}
		}
	}
	optimum := inf
	for reached, cost := range best {
		if !slices.ContainsFunc(p.Destinations, func(d int32) bool { return reached>>d&1 == 0 }) {
			optimum = min(optimum, cost)
		}
	}
	return optimum
}

func TestRandomInstancesMatchEnumeration(t *testing.T) {
	kindtest.Agree(t, Kind, 25, exact, randomCase)
}

func TestTiny(t *testing.T) { kindtest.Tiny(t, Kind, exact) }

func expectBothPricings(t *testing.T, c kindtest.Case, seed uint64) (nodes int64) {
	t.Helper()
	for _, pricing := range pricingOption.Choices {
		options := jobs.Options{"method": "trees", "pricing": pricing}
		job := inline.Job{Instance: kindtest.Read(t, Kind, c.Text), Options: options, Slots: 4, Seed: seed, Hurry: true}
		status := kindtest.Expect(t, job, c.Optimum).Status()
		nodes = status.Nodes
		if status.Failures > 0 || t.Failed() {
			t.Fatalf("seed %d: %d tasks failed on\n%s", seed, status.Failures, c.Text)
		}
	}
	return nodes
}

func TestTheMIPPricesAsTheLabelsDo(t *testing.T) {
	for seed := range kindtest.Seeds(20) {
		expectBothPricings(t, randomCase(rand.New(rand.NewPCG(seed, 1))), seed)
	}
}

func TestHubsThatServePairsNeedBranching(t *testing.T) {
	most := int64(0)
	for seed := range kindtest.Seeds(4) {
		p := coverProblem(rand.New(rand.NewPCG(seed, 2)))
		most = max(most, expectBothPricings(t, kindtest.Case{Text: p.text(), Optimum: p.enumerate()}, seed))
	}
	if most < 3 {
		t.Errorf("no case took more than %d nodes", most)
	}
}

// The cheap way would go through node 1 to the splitter, and then through node 1 again.
const small = `{"kind": "mrwadc", "version": 1, "wavelengths": 2, "source": 0, "destinations": [3, 4], "limit": 5, "alpha": 0.9,
"splits": [1, 1, 2, 0, 0],
"arcs": [{"from": 0, "to": 1, "cost": 8, "delay": 1}, {"from": 1, "to": 2, "cost": 0, "delay": 1}, {"from": 2, "to": 1, "cost": 0, "delay": 1},
  {"from": 2, "to": 3, "cost": 1, "delay": 1, "busy": [1]}, {"from": 1, "to": 4, "cost": 1, "delay": 1},
  {"from": 0, "to": 4, "cost": 4, "delay": 5}, {"from": 0, "to": 2, "cost": 1, "delay": 6}, {"from": 2, "to": 0, "cost": 1, "delay": 1}]}`

func TestNoTreeEntersANodeTwice(t *testing.T) {
	expectBothPricings(t, kindtest.Case{Text: small, Optimum: 11.9}, 0)
}

func TestALargeSplitLimitBindsToo(t *testing.T) {
	p := &Problem{Wavelengths: 2, Limit: 2, Alpha: 0.5, Splits: []int32{1, 3}, Arcs: []Arc{{To: 1, Cost: 10}}}
	for d := int32(2); d < 7; d++ {
		p.Destinations = append(p.Destinations, d)
		p.Splits = append(p.Splits, 0)
		p.Arcs = append(p.Arcs, Arc{From: 1, To: d, Cost: 1})
	}
	expectBothPricings(t, kindtest.Case{Text: p.text(), Optimum: 13.5}, 0)
}

func TestTheObjectiveWeighsCostsAndTrees(t *testing.T) {
	p, _ := read("file", strings.NewReader(small))
	if got, err := p.Check(&Solution{[]Tree{{0, []int32{0, 1, 3}}, {1, []int32{5}}}}); err != nil || math.Abs(got-11.9) > 1e-12 {
		t.Errorf("trees of 9 and 4 give %v, %v", got, err)
	}
}

func TestFaultsAreNamedWithTheirLine(t *testing.T) {
	kindtest.Rejects(t, Kind, small, map[string]string{
		`"to": 3 => "to": 5`:                            "file:4: arcs[3]: there is no node 5",
		`"busy": [1] => "busy": [2]`:                    "file:4: arcs[3]: there is no wavelength 2",
		`"delay": 6 => "delay": -6`:                     "file:5: arcs[6]: its cost or delay is negative",
		"[3, 4] => [3, 0]":                              "file:1: destinations[1]: node 0 is the source",
		"0.9 => 9":                                      "file:1: alpha: it must be from 0 to 1",
		"[1, 1, 2 => [1, -1, 2":                         "file:2: splits[1]: it is negative",
		`"wavelengths": 2 => "wavelengths": 2000000000`: "file:1: wavelengths: there must be from 1",
	})
}

func TestTheCheckerNamesTheBrokenRule(t *testing.T) {
	one := func(arcs string) string { return `"trees": [{"wavelength": 0, "arcs": [` + arcs + `]}]` }
	kindtest.Refuses(t, Kind, small, map[string]string{
		one("0, 1, 3"):    "no tree reaches destination 4",
		one("0, 1, 2"):    "node 1 is entered twice",
		one("0, 1, 3, 4"): "more arcs leave node 1 than its split limit of 1",
		one("1, 2"):       "arc 1 is not connected to the source",
		one("6"):          "node 2 has a delay of 6",
		one("0, 1, 7"):    "arc 7 enters the source",
		one("8"):          "there is no arc 8",
		`"trees": [{"wavelength": 1, "arcs": [0, 1, 3]}]`:                          "arc 3 is busy on wavelength 1",
		`"trees": [{"wavelength": 0, "arcs": []}, {"wavelength": 0, "arcs": [5]}]`: "tree 1: wavelength 0 does not exist, or has another",
	})
}
