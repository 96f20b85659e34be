package darp

import (
	"fmt"
	"maps"
	"math/bits"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/shared/wire"
)

var exact = []string{"routes", "check", "benders"}

func running() bool { return false }

// randomText has mixed fleets, wide windows, stops at one place without service, and requests that nobody can serve.
func randomText(random *rand.Rand, n int) string {
	vehicles, span, service := []int{0, 1, 1, 2, 2, 2, 3, 3}[random.IntN(8)], 1+random.IntN(6), random.IntN(3)
	horizon := 10 + 6*span + 8*service
	text := fmt.Sprintf("|N|: %d\n|K|: %d\nL: %d\nDepot: 0 0 0 %d\nVehicles\n", n, vehicles, span+random.IntN(2*span+4), horizon)
	for range vehicles {
		text += fmt.Sprintln(2+random.IntN(2), horizon/(1+random.IntN(2)))
	}
	text += "Requests\n"
	for range n {
		narrow := random.IntN(2)
		for end := range 2 {
			earliest, latest := 0, horizon
			if end == narrow && random.IntN(8) > 0 {
				earliest = horizon/4 + random.IntN(horizon/3)
				latest = earliest + random.IntN(6)
			}
			text += fmt.Sprint(random.IntN(span), " ", random.IntN(span), " ", earliest, " ", latest, " ")
		}
		text += fmt.Sprintln(random.IntN(7)/2, service)
	}
	return text
}

func parse(t *testing.T, text string) *Problem {
	t.Helper()
	p, err := read("file", strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// timely decides the difference constraints of a route, or of its beginning, by Bellman and Ford's method.
func (p *Problem) timely(gap [][]int, stops []int, duration int) bool {
	times := make([]int, len(stops))
	for range len(stops) + 2 {
		moved := false
		raise := func(k, least int) {
			if times[k] < least {
				times[k], moved = least, true
			}
		}
		for k, i := range stops {
			raise(k, p.Stops[i].Earliest)
			if k > 0 {
				raise(k, times[k-1]+gap[stops[k-1]][i])
				raise(0, times[k]-duration)
			}
			if from := slices.Index(stops, i-p.requests()); from > 0 && i <= 2*p.requests() {
				raise(from, times[k]-p.RideLimit-p.Stops[stops[from]].Service)
			}
			if times[k] > p.Stops[i].Latest {
				return false
			}
		}
		if !moved {
			return true
		}
	}
	return false
}

// routable tries every order of stops, and says of each set of requests whether a vehicle can serve just those.
func (p *Problem) routable(capacity, duration int) []bool {
	n, gap := p.requests(), p.gaps()
	sets := make([]bool, 1<<n)
	var visit func(stops []int, picked, dropped, load int)
	visit = func(stops []int, picked, dropped, load int) {
		if load > capacity || !p.timely(gap, stops, duration) {
			return
		}
		sets[picked] = sets[picked] || picked == dropped && p.timely(gap, append(stops, 2*n+1), duration)
		for r := 1; r <= n; r++ {
			if bit := 1 << (r - 1); picked&bit == 0 {
				visit(append(stops, r), picked|bit, dropped, load+p.Stops[r].Load)
			} else if dropped&bit == 0 {
				visit(append(stops, n+r), picked, dropped|bit, load-p.Stops[r].Load)
			}
		}
	}
	visit(make([]int, 1, 2*n+2), 0, 0, 0)
	sets[0] = true
	return sets
}

func (p *Problem) enumerate() float64 {
	var fleet [][]uint
	for _, vehicle := range p.Fleet[:p.vehicles()] {
		var sets []uint
		for set, ok := range p.routable(vehicle.Capacity, vehicle.Duration) {
			if ok {
				sets = append(sets, uint(set))
			}
		}
		fleet = append(fleet, sets)
	}
	return largestUnion(fleet)
}

// largestUnion takes one set of requests for each vehicle, and returns the best objective.
func largestUnion(fleet [][]uint) float64 {
	unions, most := map[uint]bool{0: true}, 0
	for _, sets := range fleet {
		for _, before := range slices.Collect(maps.Keys(unions)) {
			for _, set := range sets {
				unions[before|set], most = true, max(most, bits.OnesCount(before|set))
			}
		}
	}
	return float64(-most)
}

func TestRandomInstancesMatchEnumeration(t *testing.T) {
	kindtest.Agree(t, Kind, 20, exact, func(random *rand.Rand) kindtest.Case {
		c := kindtest.Case{Text: randomText(random, random.IntN(6))}
		if random.IntN(4) == 0 {
			c.Options = jobs.Options{"fleet_percent": "75", "ride_limit": "4.5"}
		}
		p, _ := parse(t, c.Text).Vary(c.Options)
		c.Optimum = p.enumerate()
		return c
	})
}

func TestTiny(t *testing.T) { kindtest.Tiny(t, Kind, exact) }

func members(set int) (requests []int) {
	for ; set != 0; set &= set - 1 {
		requests = append(requests, 1+bits.TrailingZeros(uint(set)))
	}
	return requests
}

func TestLabelsAndCutsMatchEnumeration(t *testing.T) {
	for seed := range kindtest.Seeds(24) {
		random := rand.New(rand.NewPCG(seed, 1))
		p := parse(t, randomText(random, 5))
		s := p.newSolver()
		for _, c := range s.classes {
			sets := p.routable(c.capacity, c.duration)
			q := query{class: c, prize: make([]float64, 6), together: make([][]int, 6), apart: make([][]int, 6)}
			for _, r := range s.servable {
				q.prize[r] = float64(random.IntN(9))
				if c.serves[r] {
					q.requests = append(q.requests, r)
				}
			}
			if seed%2 == 0 {
				q.together[1], q.together[2], q.apart[3], q.apart[4] = []int{2}, []int{1}, []int{4}, []int{3}
			}
			q.subsetRows = []subsetRow{{[3]int{1, 3, 5}, float64(random.IntN(5))}}
			want, got := 0.0, 0.0
			for set, ok := range sets {
				requests, prize := members(set), 0.0
				if stops, _ := s.cuts.test(c, requests, running); (stops != nil) != ok || set > 0 && ok && !p.timely(s.gap, stops, c.duration) {
					t.Fatalf("seed %d: the set %v gives the route %v", seed, requests, stops)
				}
				if !ok && set%5 == 0 {
					s.cuts.refute(c, requests, 20, running)
				}
				for _, r := range requests {
					prize += q.prize[r]
				}
				if bits.OnesCount(uint(set&0b10101)) >= 2 {
					prize -= q.subsetRows[0].price
				}
				if ok && (seed%2 == 1 || set&1 == set>>1&1 && set&12 != 12) {
					want = max(want, prize)
				}
			}
			ends, _ := s.labeller.search(q, running)
			for _, at := range ends {
				got = max(got, s.labeller.labels[at].prize)
			}
			if got != want {
				t.Fatalf("seed %d: the best route collects %v, not %v", seed, want, got)
			}
			s.cuts.survey(running)
			for _, cut := range s.cuts.all {
				for set, ok := range sets {
					if in := slices.DeleteFunc(members(set), func(r int) bool { return !slices.Contains(cut.Requests, r) }); ok && cut.binds(c) && len(in) > cut.Most {
						t.Fatalf("seed %d: %+v cuts off a route for %v", seed, cut, members(set))
					}
				}
			}
		}
	}
}

// joinRoutes joins the sets that the route test passes, which takes instances too large for all orders of stops.
func (p *Problem) joinRoutes() float64 {
	s := p.newSolver()
	var fleet [][]uint
	for _, t := range s.newPlan().tours {
		var sets []uint
		var grow func(chosen, rest []int, set uint)
		grow = func(chosen, rest []int, set uint) {
			last := true
			for k, r := range rest {
				if more := slices.Concat(chosen, []int{r}); !s.cuts.fails(t.class, more, running) {
					last = false
					grow(more, rest[k+1:], set|1<<r)
				}
			}
			if last {
				sets = append(sets, set)
			}
		}
		grow(nil, s.servable, 0)
		fleet = append(fleet, sets)
	}
	return largestUnion(fleet)
}

// Without help from the walk, the trees have to find the optimum themselves, and so to branch.
func TestTheExactMethodsAreRightWhereTheyBranch(t *testing.T) {
	branched := map[string]bool{}
	// The LP of routes is seldom fractional enough at this size, but it is for these.
	seeds := []uint64{30, 105, 117, 165}
	for seed := range kindtest.Seeds(1) {
		seeds = append(seeds, seed)
	}
	for _, seed := range seeds {
		var text strings.Builder
		_ = writer(15, 3, 100)(rand.New(rand.NewPCG(seed, 2)), &text)
		mixed := strings.Replace(text.String(), "3 100", []string{"3 100", "2 70"}[seed%2], 1)
		p := parse(t, mixed)
		optimum := p.joinRoutes()
		for _, name := range exact {
			if name != "routes" && seed%25 != 0 {
				continue
			}
			job := inline.Job{Instance: unaided{kindtest.Read(t, Kind, mixed), p, int(seed % 3)}, Options: jobs.Options{"method": name}, Slots: 4, Seed: seed, Hurry: true}
			job.Observe = func(task *wire.Task, report *wire.Report) {
				branched[name] = branched[name] || len(task.Node) > 0 || report.Result != nil && report.Result.Outcome.Nodes > 1
			}
			if s := kindtest.Expect(t, job, optimum); s.Status().Failures > 0 {
				t.Errorf("seed %d: tasks of %s failed", seed, name)
			}
		}
	}
	if !branched["routes"] || !branched["check"] || !branched["benders"] {
		t.Errorf("branched: %v", branched)
	}
}

func TestARouteSharedByTwoClassesIsBranchedOn(t *testing.T) {
	s := parse(t, strings.Replace(kindtest.Generate(t, Kind, "30n-4k", 1), "3 240", "2 240", 1)).newSolver()
	f, r := s.newRoutes(), s.servable[0]
	stops := []int{0, r, s.n + r, s.end}
	p := &bcp.Point{Used: []*bcp.Column{new(f.column(0, stops)), new(f.column(1, stops))}, Shares: []float64{0.5, 0.5}, Lower: make([]float64, s.n)}
	rules := f.branch(p)
	if len(rules) != 2 || f.admits(p.Used[0], rules[0]) == f.admits(p.Used[0], rules[1]) {
		t.Fatalf("the rules are %v", rules)
	}
	for _, rule := range rules {
		p.Rules = []bcp.Rule{rule}
		for c, column := range p.Used {
			priced := slices.Contains(f.query(p, c, slices.Repeat([]float64{1}, 4*s.n)).requests, r)
			if admitted := f.admits(column, rule); priced != admitted || admitted == f.admits(p.Used[1-c], rule) {
				t.Errorf("under %v class %d is admitted: %v, and priced: %v", rule, c, admitted, priced)
			}
		}
	}
}

type unaided struct {
	jobs.Instance
	problem    *Problem
	subsetRows int
}

func (u unaided) NewSolver(jobs.Options) (jobs.Solver, error) {
	s := u.problem.newSolver()
	s.polish, s.mostSubsetRows = 0, u.subsetRows
	return s.frame(), nil
}

func TestCutsReachOtherSlotsThroughThePool(t *testing.T) {
	p := parse(t, kindtest.Generate(t, Kind, "30n-4k", 1))
	first, second := p.newSolver(), p.newSolver()
	first.cuts.refute(first.classes[0], first.servable, 0, running)
	pool := first.cuts.share()
	second.cuts.learn(slices.Concat(pool, pool, []wire.PoolEntry{{Pool: cutPool, Data: []byte{9}}}))
	if len(pool) == 0 || fmt.Sprint(second.cuts.all) != fmt.Sprint(first.cuts.all) || len(first.cuts.share())+len(second.cuts.share()) > 0 {
		t.Errorf("%d entries turn %v into %v", len(pool), first.cuts.all, second.cuts.all)
	}
}

func TestLabelsThatOverflowProveNothing(t *testing.T) {
	text := kindtest.Generate(t, Kind, "40n-4k", 1)
	s := parse(t, text).newSolver()
	s.labeller.room, s.polish = 1000, 0
	solver := s.frame()
	defer solver.Close()
	task := &wire.Task{Ticket: wire.Ticket{Type: wire.Solve, Name: "routes"}, Bound: -40, Incumbent: inf, Budget: inline.Ample}
	_, outcome, err := inline.Run(kindtest.Read(t, Kind, text), solver, task, nil)
	if err != nil || !outcome.Proof.Final || outcome.Proof.Bound != -40 {
		t.Errorf("got %+v, %v", outcome.Proof, err)
	}
}

func TestPublicInstancesGiveTheirValues(t *testing.T) {
	for _, c := range []struct {
		file    string
		options jobs.Options
		served  float64
	}{
		{"a2-16.txt", nil, 16}, {"a2-16.txt", jobs.Options{"fleet_percent": "75"}, 12},
		{"b2-20.txt", jobs.Options{"ride_limit": "30"}, 19}, {"b4-24.txt", jobs.Options{"fleet_percent": "75"}, 22},
	} {
		text, err := os.ReadFile(testkit.Instances(t, "darp", c.file))
		if err != nil || !Kind.Recognises(c.file, text) {
			t.Fatal("the file is not recognised", err)
		}
		instance := kindtest.Vary(t, Kind, kindtest.Vary(t, Kind, kindtest.Read(t, Kind, string(text)), c.options), c.options)
		for _, name := range exact {
			kindtest.Expect(t, inline.Job{Instance: instance, Options: jobs.Options{"method": name}, Slots: 1}, -c.served)
		}
	}
}

// In small, request 1 must be fetched late, or its ride to a late window is too long.
const small = `2 2 60 2 10
0 0 0 0 0 0 100
1 3 4 1 1 0 100
2 3 0 1 2 0 100
3 6 8 1 -1 50 55
4 6 0 1 -2 0 100
5 0 0 0 0 0 100
`

func TestBothFormsOfCordeausFileGiveOneProblem(t *testing.T) {
	other := strings.Replace(strings.TrimSuffix(small, "5 0 0 0 0 0 100\n"), "2 2 60", "2 4 60", 1)
	if a, b := fmt.Sprint(parse(t, small)), fmt.Sprint(parse(t, other)); a != b {
		t.Errorf("%s is not %s", a, b)
	}
	kindtest.Expect(t, inline.Job{Instance: kindtest.Read(t, Kind, strings.Replace(small, "2 2 60", "2000000000 2 60", 1)), Slots: 1}, -2)
}

func TestDistancesAreRoundedUpWhereADetourWouldBeShorter(t *testing.T) {
	const line = "1 1 9 1 9\n0 0 0 0 0 0 9\n1 0.004 0 %d 1 0 9\n2 0.008 0 0 -1 0 9\n"
	if !parse(t, fmt.Sprintf(line, 0)).RoundUp || parse(t, fmt.Sprintf(line, 1)).RoundUp {
		t.Error("the stop in the middle should decide")
	}
}

func TestFaultsAreNamedWithTheirLine(t *testing.T) {
	kindtest.Rejects(t, Kind, small, map[string]string{
		"2 2 60 => 2 3 60":                      "file:5: stop 3 is a drop-off",
		"1 -2 => 1 -1":                          "file:6: stop 4 has the load -1, but its pick-up 2 has 2",
		"50 55 => 50 45":                        "file:5: the window closes before it opens",
		"50 55 => 50.001 55":                    "file:5: the earliest time is 50.001",
		"\n4 6 => \n5 6":                        "file:6: this is stop 5",
		"4 6 0 1 -2 0 100\n5 0 0 0 0 0 100 => ": "the file has 4 stops",
		"5 0 0 0 0 => 5 0 0 0 1":                "file:7: only the end depot",
	})
	kindtest.Rejects(t, Kind, "1 0 9 1 9\n0 0 0 0 0 0 9\n1 0 0 0 0 0 8\n", map[string]string{"0 0 8 => 1 0 8": "file:3: the end depot has a load"})
	kindtest.Rejects(t, Kind, kindtest.Generate(t, Kind, "tiny", 1), map[string]string{
		"|N|: 7 => |N|: 8":          "the file ends after 7 of 8 requests",
		"|N|: 7 => |N|: 6":          "file:14: there are more than 6 requests",
		"|K|: 1 => |K|: 2000000000": "file:7: a vehicle's capacity",
		"L: => M:":                  `file:3: expected a line that starts with "L"`,
	})
}

func TestTheCheckerNamesTheBrokenRule(t *testing.T) {
	route := func(vehicle int, stops, times string) string {
		return fmt.Sprintf(`{"vehicle": %d, "stops": [%s], "times": [%s]}`, vehicle, stops, times)
	}
	good, cases := route(0, "0, 2, 4, 5", "0, 3, 7, 14"), map[string]string{}
	for routes, want := range map[string]string{
		route(2, "0, 5", "0, 0"):                             "there is no vehicle 2",
		good + "," + good:                                    "vehicle 0 has two routes",
		good + "," + strings.Replace(good, "0", "1", 1):      "visited twice",
		route(0, "0, 2, 4", "0, 3, 7"):                       "end at stop 5",
		route(0, "0, 2, 4, 5", "0, 3"):                       "2 times for 4 stops",
		route(0, "0, 2, 4, 5", "0, 3, 6.99, 14"):             "before the vehicle arrives at 7.00",
		route(0, "0, 1, 3, 5", "30, 40, 49, 70"):             "outside its window",
		route(0, "0, 1, 3, 5", "30, 38.99, 50, 70"):          "request 1 rides for 10.01",
		route(0, "0, 1, 3, 5", "0, 39, 50, 61"):              "the route takes 61.00",
		route(0, "0, 1, 2, 4, 3, 5", "0, 5, 10, 14, 50, 70"): "above the capacity",
		route(0, "0, 4, 2, 5", "0, 6, 10, 14"):               "has not been picked up",
		route(0, "0, 2, 5", "0, 3, 7"):                       "not dropped off",
	} {
		cases[`"routes": [`+routes+"]"] = want
	}
	kindtest.Refuses(t, Kind, small, cases)
}
