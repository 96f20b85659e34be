package ptpsp

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/shared/wire"
)

var exact = []string{"orders", "buckets"}

func running() bool { return false }

// randomProblem has windows that touch and overlap, activities without resources, and precedences that form diamonds.
func randomProblem(random *rand.Rand, n int) *Problem {
	p, horizon := new(Problem), 6+4*n
	for range 1 + random.IntN(3) {
		var r Resource
		for from := random.IntN(2); from < horizon; {
			to := from + 2 + random.IntN(12)
			r.Windows, from = append(r.Windows, [2]int{from, to}), to+random.IntN(4)
		}
		slices.Reverse(r.Windows)
		p.Resources = append(p.Resources, r)
	}
	name := random.Perm(n)
	for a := range n {
		activity := Activity{Duration: 1 + random.IntN(4), Release: random.IntN(n), Deadline: horizon - random.IntN(2*n)}
		for r := range p.Resources {
			if random.IntN(3) > 0 {
				activity.Resources = append(activity.Resources, r)
			}
		}
		p.Activities = append(p.Activities, activity)
		for a > 0 && random.IntN(3) == 0 {
			arc := Precedence{From: name[random.IntN(a)], To: name[a], MinLag: random.IntN(3)}
			if random.IntN(4) > 0 {
				arc.MaxLag = new(arc.MinLag + random.IntN(6))
			}
			p.Precedences = append(p.Precedences, arc)
		}
	}
	return p
}

func (p *Problem) text() string {
	var text strings.Builder
	_ = native.WriteJSON(&text, name, p)
	return text.String()
}

// each tries every start of every activity, and calls found with the schedules that end by *end.
func (p *Problem) each(end *int, found func(starts []int, makespan int)) {
	starts, free := make([]int, len(p.Activities)), make([]uint64, len(p.Resources))
	for r, resource := range p.Resources {
		for _, w := range resource.Windows {
			free[r] |= (1<<(w[1]-w[0]+1) - 1) << w[0]
		}
	}
	var place func(a, makespan int)
	place = func(a, makespan int) {
		if a == len(starts) {
			found(starts, makespan)
			return
		}
		activity := p.Activities[a]
		for starts[a] = activity.Release; starts[a]+activity.Duration <= min(activity.Deadline, *end) && makespan <= *end; starts[a]++ {
			slots := uint64(1<<activity.Duration-1) << starts[a]
			if slices.ContainsFunc(activity.Resources, func(r int) bool { return free[r]&slots != slots }) ||
				slices.ContainsFunc(p.Precedences, func(arc Precedence) bool {
					lag := starts[arc.To] - starts[arc.From] - p.Activities[arc.From].Duration
					return max(arc.From, arc.To) == a && (lag < arc.MinLag || arc.MaxLag != nil && lag > *arc.MaxLag)
				}) {
				continue
			}
			for _, r := range activity.Resources {
				free[r] ^= slots
			}
			place(a+1, max(makespan, starts[a]+activity.Duration))
			for _, r := range activity.Resources {
				free[r] ^= slots
			}
		}
	}
	place(0, 0)
}

func (p *Problem) enumerate() float64 {
	best, end := inf, never
	p.each(&end, func(_ []int, makespan int) { best, end = float64(makespan), makespan-1 })
	return best
}

func TestRandomInstancesMatchEnumeration(t *testing.T) {
	kindtest.Agree(t, Kind, 50, exact, func(random *rand.Rand) kindtest.Case {
		p := randomProblem(random, random.IntN(7))
		return kindtest.Case{Text: p.text(), Optimum: p.enumerate()}
	})
}

func TestTiny(t *testing.T) { kindtest.Tiny(t, Kind, exact) }

// A wrong reason seldom changes an optimum, so this holds each one, and each clause, against the schedules themselves.
func TestEveryReasonAndClauseHoldsInEverySchedule(t *testing.T) {
	clauses, long := 0, 0
	for seed := range kindtest.Seeds(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		p := randomProblem(random, 5+random.IntN(2))
		optimum := p.enumerate()
		if optimum == inf {
			continue
		}
		s, end := p.newProject().newSequencer(), int(optimum)+1
		var claims [][]literal
		collect := func() bool {
			for _, e := range s.events {
				claim := []literal{e.literal}
				for _, l := range s.reasons[e.first:e.last] {
					claim = append(claim, l.not())
				}
				if len(claim) > 1 {
					claims = append(claims, claim)
					long = max(long, len(claim))
				}
			}
			return false
		}
		s.learned = func(c *clause) {
			claims = append(claims, slices.Clone(c.literals))
			clauses++
			collect()
		}
		for target := end - 3; target <= end; target++ {
			if starts, _ := s.search([]literal{s.endsBy(target)}, never, running); collect() || (starts != nil) != (target >= int(optimum)) {
				t.Fatalf("seed %d: to end by %d gives %v, with the optimum %v", seed, target, starts, optimum)
			}
		}
		checked := 0
		p.each(&end, func(starts []int, makespan int) {
			checked++
			if checked > 50 && checked%97 != 0 {
				return
			}
			values := slices.Concat(starts, []int{makespan, 0})
			for _, c := range s.choices {
				values = append(values, min(max(values[c.second/2]-values[c.first/2]-c.ahead+1, 0), 1))
			}
			for _, claim := range claims {
				if !slices.ContainsFunc(claim, func(l literal) bool { return values[l.View/2]*int(1-l.View%2*2) >= l.Least }) {
					t.Fatalf("seed %d: the schedule %v breaks %v", seed, starts, claim)
				}
			}
		})
	}
	if clauses < 50 || long < 6 {
		t.Errorf("there were only %d clauses, and reasons of up to %d", clauses, long)
	}
}

func TestDividedTreesAndSharedClausesChangeNoOptimum(t *testing.T) {
	divided := map[string]bool{}
	for seed := range kindtest.Seeds(3) {
		texts := []string{kindtest.Generate(t, Kind, "hard-30", 3+seed), randomProblem(rand.New(rand.NewPCG(seed, 2)), 11).text()}
		for k, name := range exact {
			instance := kindtest.Read(t, Kind, texts[k])
			whole, err := inline.Solve(inline.Job{Instance: instance, Slots: 1})
			if err != nil {
				t.Fatal(err)
			}
			job := inline.Job{Instance: hasty{instance}, Options: jobs.Options{"method": name}, Slots: 4, Seed: seed, Hurry: true}
			job.Observe = func(_ *wire.Task, report *wire.Report) {
				if result := report.Result; result != nil && result.Outcome.Proof != nil && len(result.Outcome.Proof.Children) > 1 {
					divided[name] = true
				}
			}
			if s := kindtest.Expect(t, job, whole.Status().Objective); s.Status().Failures > 0 {
				t.Errorf("seed %d: tasks of %s failed", seed, name)
			}
		}
	}
	if len(divided) < len(exact) {
		t.Errorf("divided: %v", divided)
	}
}

// hasty gives each task a solver of its own, as if it ran on another slot, and a clock that runs faster still.
type hasty struct{ jobs.Instance }

func (h hasty) NewSolver(jobs.Options) (jobs.Solver, error) { return h, nil }
func (h hasty) Close()                                      {}

func (h hasty) Run(task *wire.Task, env jobs.Env) (wire.Outcome, error) {
	solver, err := h.Instance.NewSolver(nil)
	if err != nil {
		return wire.Outcome{}, err
	}
	defer solver.Close()
	return solver.Run(task, hastyEnv{env, task.Budget})
}

type hastyEnv struct {
	jobs.Env
	budget time.Duration
}

func (e hastyEnv) Elapsed() time.Duration { return 25 * e.Env.Elapsed() }
func (e hastyEnv) Stopped() bool          { return e.budget > 0 && e.Elapsed() >= e.budget }

func TestTheNumberOfSlotsCostsNothing(t *testing.T) {
	// The two ways from 0 to 2 differ by one slot, which bounds alone would take a million million steps to find.
	const far = 1_000_000_000_000
	p := &Problem{
		Activities:  slices.Repeat([]Activity{{Duration: 5, Deadline: far}}, 3),
		Precedences: []Precedence{{From: 0, To: 1}, {From: 1, To: 2}, {From: 0, To: 2, MaxLag: new(4)}},
	}
	kindtest.Expect(t, inline.Job{Instance: kindtest.Read(t, Kind, p.text()), Slots: 1}, inf)
	p.Resources, p.Precedences = []Resource{{Windows: [][2]int{{0, 8}, {far / 2, far}}}}, nil
	for a := range p.Activities {
		p.Activities[a].Resources = []int{0}
	}
	kindtest.Expect(t, inline.Job{Instance: kindtest.Read(t, Kind, p.text()), Slots: 1}, far/2+10)
	s, err := inline.Solve(inline.Job{Instance: kindtest.Read(t, Kind, p.text()), Options: jobs.Options{"method": "buckets"}, Slots: 1})
	if err != nil || !strings.Contains(s.Status().Reason, "use method orders") {
		t.Errorf("buckets give %+v, %v", s.Status(), err)
	}
}

func TestTheHeuristicsScheduleAHundredActivities(t *testing.T) {
	instance := kindtest.Read(t, Kind, kindtest.Generate(t, Kind, "easy-100", 1))
	solver, _ := instance.NewSolver(nil)
	task := &wire.Task{Ticket: wire.Ticket{Type: wire.Neighbourhood, Name: "greedy"}, Incumbent: inf, Budget: inline.Ample}
	if best, _, err := inline.Run(instance, solver, task, nil); err != nil || best.Objective == inf {
		t.Errorf("got %v, %v", best.Objective, err)
	}
}

const small = `{"kind": "ptpsp", "version": 1,
"resources": [{"windows": [[0, 4], [5, 9], [12, 30]]}],
"activities": [
  {"duration": 6, "release": 1, "deadline": 25, "resources": [0]},
  {"duration": 2, "deadline": 25, "resources": [0]},
  {"duration": 3, "deadline": 25, "resources": [0]}],
"precedences": [
  {"from": 0, "to": 1, "min_lag": 1, "max_lag": 4}]}`

func TestTouchingWindowsAreOne(t *testing.T) {
	kindtest.Expect(t, inline.Job{Instance: kindtest.Read(t, Kind, small), Slots: 1}, 14)
}

func TestFaultsAreNamedWithTheirLine(t *testing.T) {
	kindtest.Rejects(t, Kind, small, map[string]string{
		"[5, 9] => [9, 5]":               "file:2: resources[0]: the window [9 5] ends before it begins",
		`"duration": 2 => "duration": 0`: "file:5: activities[1]: the duration must be at least 1",
		"[0]}] => [1]}]":                 "file:6: activities[2]: there is no resource 1",
		"[0]}] => [0, 0]}]":              "file:6: activities[2]: resource 0 is listed twice",
		`"to": 1 => "to": 3`:             "file:8: precedences[0]: there is no such activity",
		`"to": 1 => "to": 0`:             "file:8: precedences[0]: this precedence is part of a cycle",
		`"max_lag": 4 => "max_lag": 0`:   "file:8: precedences[0]: min_lag must be",
	})
}

func TestTheCheckerNamesTheBrokenRule(t *testing.T) {
	kindtest.Refuses(t, Kind, small, map[string]string{
		`"starts": [1, 8]`:      "2 starts for 3 activities",
		`"starts": [0, 8, 12]`:  "before its release",
		`"starts": [1, 8, 23]`:  "too late for its deadline",
		`"starts": [1, 9, 12]`:  "needs resource 0 in slot 10",
		`"starts": [1, 8, 6]`:   "activities 0 and 2 both hold resource 0",
		`"starts": [1, 7, 12]`:  "is 0, below the least of 1",
		`"starts": [1, 12, 14]`: "is 5, above the most of 4",
	})
}

func TestASlotForgetsACutoffWhoseSolutionWasLost(t *testing.T) {
	instance := kindtest.Read(t, Kind, small)
	solver, _ := instance.NewSolver(nil)
	for _, known := range []float64{14, inf} {
		// A node of another release stands for the root, and gets no help from the heuristics.
		task := &wire.Task{Ticket: wire.Ticket{Type: wire.Solve, Name: "orders"}, Incumbent: known, Node: []byte{version, 0xa0}}
		if best, outcome, err := inline.Run(instance, solver, task, nil); err != nil || best.Objective != 14 || outcome.Proof.Cutoff != 14 {
			t.Errorf("after %v: %v, %+v, %v", known, best.Objective, outcome.Proof, err)
		}
	}
}
