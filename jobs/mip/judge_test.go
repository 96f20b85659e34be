package mip

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/internal/testkit/judge"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/mip/blackbox"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

// route is a way to run a job that the judge tries.
type route struct {
	name    string
	slots   int
	options jobs.Options
}

var routes = []route{
	{"one-slot", 1, nil},
	{"three-slots", 3, nil},
	{"divided", 2, jobs.Options{"undivided": "false"}},
	{"floats", 2, jobs.Options{"exact": "false"}},
	{"engine", 1, jobs.Options{"exact": "false", "undivided": "false"}},
}

// overtakeRacers ends a solve by HiGHS that takes long. Tasks run one by one here, so the tree could not overtake it.
func overtakeRacers(task *wire.Task) (interruptAt int, wanted bool) {
	if slices.Contains(blackbox.MIPRacers, task.Ticket.Name) {
		interruptAt = 500
	}
	return interruptAt, false
}

// expect runs a job, and holds its verdict, objective and bound against the right answer.
func (r route) expect(t *testing.T, m *model.Model, seed uint64, want judge.Status, optimum float64) {
	t.Helper()
	instance := NewInstance(m)
	solved, err := inline.Solve(inline.Job{Instance: instance, Options: r.options, Slots: r.slots, Seed: seed, Cut: overtakeRacers})
	if err != nil {
		t.Errorf("%s, %s: %v", m.Name, r.name, err)
		return
	}
	got, optimum := solved.Status(), instance.inward(optimum)
	// A solution may use the checker's tolerances, but a bound has only rounding.
	gain, rounding := 1e-5*max(1, math.Abs(optimum)), 2e-6+1e-8*math.Abs(optimum)
	right := string(got.Verdict) == string(want)
	if right && want == judge.Optimal {
		right = got.Objective >= optimum-gain && got.Objective <= optimum+rounding && got.Bound <= optimum+rounding
	}
	if !right {
		t.Errorf("%s, %s: %s at %v (%s by %s) %s; want %s at %v",
			m.Name, r.name, got.Verdict, got.Objective, got.Level, got.ProvedBy, got.Reason, want, optimum)
	}
}

// COPPICE_JUDGE_MODELS sets the number of models, over all families.
func TestJobsAgreeWithTheJudge(t *testing.T) {
	models := 100
	if text := os.Getenv("COPPICE_JUDGE_MODELS"); text != "" {
		var err error
		if models, err = strconv.Atoi(text); err != nil {
			t.Fatal(err)
		}
	}
	for _, r := range routes {
		for _, family := range judge.Families {
			t.Run(r.name+"/"+string(family), func(t *testing.T) {
				t.Parallel()
				for seed := range models / len(judge.Families) {
					c := judge.Draw(family, seed)
					r.expect(t, c.Model, uint64(seed), c.Status, c.Optimum)
				}
			})
		}
	}
}

func TestEveryTrapIsAnsweredRightly(t *testing.T) {
	for _, trap := range judge.Traps(t) {
		for _, r := range append(routes, route{"two-slots", 2, nil}, route{"divided-alone", 1, jobs.Options{"undivided": "false"}}) {
			// The market split takes a second or more.
			if strings.HasSuffix(trap.Model.Name, "market-split") && r.name != "divided" {
				continue
			}
			t.Run(trap.Model.Name+"/"+r.name, func(t *testing.T) { r.expect(t, trap.Model, 0, trap.Status, trap.Optimum) })
		}
	}
}

// padded adds a block of so many nonzeros that has no part in the objective.
func padded(t *testing.T, path string, nonzeros int) *model.Model {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var rows strings.Builder
	for i := range nonzeros / 2 {
		fmt.Fprintf(&rows, " pad%d: p%d + p%d <= 3\n", i, i, i+1)
	}
	head, tail, found := strings.Cut(string(text), "Subject To\n")
	if !found {
		t.Fatalf("%s has no rows", path)
	}
	m := judge.Parse(t, head+"Subject To\n"+rows.String()+strings.TrimSuffix(strings.TrimSpace(tail), "End"))
	m.Name = path
	return m
}

func TestRaysAreDecidedInLargeModels(t *testing.T) {
	for _, trap := range judge.Traps(t) {
		if strings.HasSuffix(trap.Model.Name, "-ray") {
			m := padded(t, trap.Path, 22_000)
			for _, r := range routes[:3] {
				r.expect(t, m, 0, trap.Status, trap.Optimum)
			}
		}
	}
}

func TestEachRouteEarnsItsLevel(t *testing.T) {
	const knapsack = "max; obj: 5 a + 4 b + 3.5 c + x; st; 2 a + 3 b + c + x <= 4.5; x - a <= 0.25; binary; a b c"
	const lp = "max; obj: 3 x + 2 y; st; x + y <= 4; x + 3 y <= 6; x - y <= 0.1"
	floats := jobs.Options{"exact": "false", "tree": "false"}
	for _, c := range []struct {
		name, text string
		options    jobs.Options
		least      wire.Level
	}{
		{"a small model", knapsack, nil, wire.Exact},
		{"the engine", knapsack, jobs.Options{"exact": "false"}, wire.Confirmed},
		{"HiGHS and then the engine", knapsack, floats, wire.Confirmed},
		{"an LP in floats", lp, floats, wire.Confirmed},
		{"an LP too large to open exactly", lp + strings.Repeat("; x + 2 y <= 9", smallModel), nil, wire.Exact},
	} {
		solved, err := inline.Solve(inline.Job{Instance: readLP(t, c.text), Options: c.options, Slots: 1, Confirm: true})
		if err != nil {
			t.Fatal(err)
		}
		if got := solved.Status(); got.Verdict != search.Optimal || got.Level < c.least {
			t.Errorf("%s: got %+v, want at least %s", c.name, got, c.least)
		}
	}
}

func TestAStartThatNeedsATinyRowsToleranceIsNoIncumbent(t *testing.T) {
	job := inline.Job{Instance: readCase(t, "tiny-row.lp"), Slots: 2, Start: encodeSolution([]float64{0})}
	solved, err := inline.Solve(job)
	if err != nil || solved.Status().Objective != 5 {
		t.Errorf("got %+v, error %v", solved.Status(), err)
	}
}
