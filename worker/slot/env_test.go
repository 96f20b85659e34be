package slot_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
	"github.com/coppice-solver/coppice/worker/slot"
)

func TestANoisySolverWithLargeSolutionsReachesTheOptimum(t *testing.T) {
	r := start(t, slot.Config{})
	const padding = 1<<20 + 1
	result := r.run(toyTask(jobs.Options{"nodes": "1000000", "print": "true", "pad": strconv.Itoa(padding)}), wire.Done)
	best := r.solutions[len(r.solutions)-1]
	objective, err := knapsack.Check(best.Data)
	if err != nil || objective != best.Objective || -objective != knapsack.Optimum() || len(best.Data) <= padding {
		t.Errorf("the last solution has %d bytes and objective %v (%v); the optimum is %v", len(best.Data), objective, err, knapsack.Optimum())
	}
	if proof := result.Outcome.Proof; !math.IsInf(proof.Bound, 1) || proof.Cutoff != wire.Cutoff(objective, 0) {
		t.Errorf("proof %+v does not close the root", proof)
	}
}

func TestTheBudgetEndsATaskAsDone(t *testing.T) {
	r := start(t, slot.Config{})
	task := toyTask(jobs.Options{"fault": "linger"})
	task.Budget = 30 * time.Millisecond
	for range 2 {
		if result := r.run(task, wire.Done); result.Elapsed < task.Budget {
			t.Errorf("the task was stopped after %v", result.Elapsed)
		}
	}
}

func TestTheIncumbentIsTheBestOfAllSources(t *testing.T) {
	r := start(t, slot.Config{})
	inf := math.Inf(1)
	solution := func(objective float64, data string) []wire.Solution {
		return []wire.Solution{{Objective: objective, Data: []byte(data)}}
	}
	for _, c := range []struct {
		incumbent     float64
		given, pushed []wire.Solution
		want          string
	}{
		{inf, nil, nil, "+Inf "},
		{inf, solution(inf, "unchecked start"), nil, "+Inf "},
		{5, solution(6, "worse"), solution(7, "worst"), "5 "},
		{5, append(solution(6, "worse"), solution(5, "given")...), nil, "5 given"},
		{5, nil, solution(5, "pushed"), "5 pushed"},
		{5, solution(5, "given"), []wire.Solution{{Objective: 4}}, "4 "},
	} {
		task, pushes := scriptTask("tell incumbent"), make(chan wire.Solution, 1)
		task.Incumbent, task.Solutions, r.link.Incumbents = c.incumbent, c.given, pushes
		for _, s := range c.pushed {
			pushes <- s
		}
		outcome := r.run(task, wire.Done).Outcome
		if got := fmt.Sprintf("%v %s", outcome.Proof.Cutoff, outcome.Pool[0].Data); got != c.want {
			t.Errorf("the incumbent is %q, want %q", got, c.want)
		}
		if len(r.solutions) > 0 {
			t.Error("an overweight solution was passed on")
		}
	}
}

func TestProgressIsThinnedButTheLastGetsOut(t *testing.T) {
	r := start(t, slot.Config{})
	task := scriptTask("chatter")
	task.Budget = 500 * time.Millisecond
	began := time.Now()
	result := r.run(task, wire.Done)
	if most := 3 + int(time.Since(began)/(100*time.Millisecond)); len(r.progress) > most {
		t.Errorf("%d reports of progress, want at most %d", len(r.progress), most)
	}
	if result.Outcome.Nodes > 0 && (r.progress[0].Nodes != 1 || r.lastProgress().Nodes != result.Outcome.Nodes) {
		t.Errorf("progress %v lacks the first or the last of %d", r.progress, result.Outcome.Nodes)
	}

	task.Ticket.Name = "repeat"
	if r.run(task, wire.Done); len(r.progress) > 1 {
		t.Errorf("unchanged progress was passed on: %v", r.progress)
	}

	r.react = func() {
		if r.lastProgress().Bound == 999 {
			r.stop(nil)
		}
	}
	r.run(scriptTask("go quiet"), wire.Stopped)
}

func TestSolversAreKeptWithinBounds(t *testing.T) {
	r := start(t, slot.Config{})
	run := func(instance, option string, wantFetches int, wantOpen int64) {
		t.Helper()
		task := scriptTask("count solvers")
		task.Instance, task.Options, r.fetches = instance, jobs.Options{"key": option}, 0
		if open := r.run(task, wire.Done).Outcome.Nodes; open != wantOpen || r.fetches != wantFetches {
			t.Fatalf("%s with %q: %d fetches and %d solvers, want %d and %d", instance, option, r.fetches, open, wantFetches, wantOpen)
		}
	}
	run("a", "", 1, 1)
	run("a", "other", 1, 2)
	run("b", "", 1, 3)
	run("c", "", 1, 4)
	run("a", "", 0, 4)
	run("d", "", 1, 4)
	run("a", "", 0, 4)
	run("a", "other", 1, 4)

	// An unknown field makes the instance large without making it slow to read.
	r.link.Instance = func(context.Context, string) ([]byte, error) {
		return wire.EncodeAs(1, map[string][]byte{"Ballast": make([]byte, 65<<20)})
	}
	run("large", "", 0, 1)
}

func TestPoolsArriveOrAreEmpty(t *testing.T) {
	r := start(t, slot.Config{})
	var asked []string
	r.link.Pool = func(_ context.Context, hash string) ([]byte, error) {
		asked = append(asked, hash)
		if hash == "garbled" {
			return []byte(hash), nil
		}
		size, err := strconv.Atoi(hash)
		if err != nil {
			return nil, errors.New("no such pool")
		}
		return wire.Encode(make([]wire.PoolEntry, size))
	}
	var seen []string
	for _, pool := range []string{"", "2", "2", "missing", "missing", "3", "", "1", "garbled"} {
		task := toyTask(nil)
		task.Pool = pool
		seen = append(seen, string(r.run(task, wire.Done).Outcome.Pool[0].Data))
	}
	if got := strings.Join(seen, "") + " " + strings.Join(asked, ","); got != "022003010 2,missing,missing,3,1,garbled" {
		t.Errorf("the sizes seen and the pools fetched are %s", got)
	}
}

func TestOnlyAnUnusableInstanceFailsItsTask(t *testing.T) {
	r := start(t, slot.Config{Grace: testkit.Deadline})
	working := r.link.Instance
	fetching := func(data []byte, err error) {
		r.link.Instance = func(context.Context, string) ([]byte, error) { return data, err }
	}
	fetching(nil, errors.New("away"))
	r.run(toyTask(nil), wire.Stopped, "away")
	fetching(nil, slot.ErrUnusable)
	r.run(toyTask(nil), wire.Failed, "unusable")
	fetching([]byte{99}, nil)
	r.run(toyTask(nil), wire.Failed, "load the instance", "version 99")

	r.link.Instance = func(ctx context.Context, hash string) ([]byte, error) {
		r.stop(nil)
		return working(ctx, hash)
	}
	r.run(toyTask(nil), wire.Stopped)
	r.link.Instance = working
	r.run(toyTask(nil), wire.Done)
}
