package search

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/coordinator/search/tree"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// story drives a search by hand.
type story struct {
	*Search
	t   *testing.T
	now time.Duration
}

func tell(t *testing.T, change func(*Config)) *story {
	config := Config{Plan: listPlan(100)}
	config.Plan.Racers, config.Plan.Neighbourhoods = nil, nil
	if change != nil {
		change(&config)
	}
	return &story{Search: New(config), t: t}
}

func racersOnly(names ...string) func(*Config) {
	return func(c *Config) { c.Plan.Leaf, c.Plan.Racers = jobs.Setting{}, opaque(names...) }
}

// restart goes on from a snapshot.
func (s *story) restart() {
	s.t.Helper()
	data, err := s.Snapshot()
	if err == nil {
		s.Search, err = Restore(s.config, data)
	}
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *story) reports(task *wire.Task, bound float64) {
	s.Apply(s.now, &wire.Report{Ticket: task.Ticket, Progress: &wire.Progress{Bound: bound, Nodes: 1}})
}

func (s *story) after(wait time.Duration, slots int) Commands {
	s.now += wait
	return s.Step(s.now, slots)
}

// next expects a step to start exactly one task, of the given type.
func (s *story) next(slots int, want wire.TaskType) *wire.Task {
	s.t.Helper()
	started := s.after(time.Second, slots).Start
	if len(started) != 1 || started[0].Ticket.Type != want {
		s.t.Fatalf("started %+v, want one %s task", started, want)
	}
	return started[0]
}

func (s *story) end(task *wire.Task, result wire.Result) {
	s.Apply(s.now, &wire.Report{Ticket: task.Ticket, Result: &result})
}

func (s *story) proves(task *wire.Task, proof wire.Proof) {
	s.end(task, wire.Result{End: wire.Done, Elapsed: time.Second, Outcome: wire.Outcome{Proof: &proof}})
}

// halves splits the root into the indices below 50, with the bound 20, and the rest, with the bound 10.
func (s *story) halves(task *wire.Task) {
	s.proves(task, wire.Proof{Cutoff: inf, Bound: 10, Children: []wire.Child{{Node: []byte{0, 50}, Bound: 20}, {Node: []byte{50, 100}, Bound: 10}}})
}

func (s *story) finds(at byte, objective float64) {
	s.Offer(s.now, "test", wire.Solution{Objective: objective, Data: []byte{at}})
}

func (s *story) expect(verdict Verdict, objective, bound float64) {
	s.t.Helper()
	s.Step(s.now, s.busy)
	if got := s.Status(); got.Verdict != verdict || got.Objective != objective || got.Bound != bound {
		s.t.Fatalf("got %+v, want %q with %v and the bound %v", got, verdict, objective, bound)
	}
}

func TestLeavesGoOutBestBoundFirstAndAnIncumbentCancelsThem(t *testing.T) {
	s := tell(t, nil)
	s.halves(s.next(1, wire.Solve))
	s.finds(1, 21)
	first, second := s.next(1, wire.Solve), s.next(2, wire.Solve)
	if first.Bound != 10 || second.Bound != 20 {
		t.Fatalf("leaves went out with the bounds %v and %v", first.Bound, second.Bound)
	}
	s.finds(60, 18)
	if stopped := s.after(0, 2).Stop; !slices.Equal(stopped, []uint64{second.Ticket.ID}) {
		t.Errorf("stopped %v, want only the leaf with the bound 20", stopped)
	}
	s.expect(Undecided, 18, 10)
}

func TestAProofThatLeansOnALostSolutionClosesNothing(t *testing.T) {
	s := tell(t, racersOnly("first"))
	s.finds(1, 50)
	s.proves(s.next(1, wire.Solve), wire.Proof{Cutoff: 40, Bound: inf})
	s.expect(Undecided, 50, 40)
	if again := s.next(1, wire.Solve); again.Incumbent != 50 {
		t.Errorf("the node is solved again with the incumbent %v", again.Incumbent)
	}
	s.finds(2, 40)
	s.expect(Optimal, 40, 40)
}

func TestASolutionBelowAProvenBoundWithdrawsThatProofAlone(t *testing.T) {
	s := tell(t, nil)
	s.halves(s.next(1, wire.Solve))
	wrong := s.next(1, wire.Solve)
	s.finds(1, 50)
	s.proves(wrong, wire.Proof{Cutoff: inf, Bound: inf})
	s.expect(Undecided, 50, 20)

	s.finds(70, 30)
	if commands := s.after(0, 0); len(commands.Alarms) != 1 {
		t.Fatalf("got %+v, want an alarm", commands)
	}
	s.proves(wrong, wire.Proof{Cutoff: inf, Bound: inf}) // The same proof, delivered again.
	again := s.next(1, wire.Solve)
	if again.Ticket.Node != wrong.Ticket.Node || again.Attempt != 0 || again.Alarms != 1 {
		t.Fatalf("got %+v, want the refuted node with other settings", again)
	}
	s.proves(again, wire.Proof{Cutoff: inf, Bound: 30})
	s.expect(Undecided, 30, 20)
}

func TestAKindThatCannotPlaceSolutionsLosesItsWholeTree(t *testing.T) {
	s := tell(t, func(c *Config) { c.Plan.Contains = nil })
	s.halves(s.next(1, wire.Solve))
	s.expect(Undecided, inf, 10)
	s.finds(70, 5)
	s.expect(Undecided, 5, -inf)
	for _, point := range s.History() {
		if point.Bound > 5 {
			t.Errorf("the history keeps the withdrawn bound %v", point.Bound)
		}
	}
}

func TestATaskThatAlwaysFailsEndsTheJobWithItsReason(t *testing.T) {
	for _, slots := range []int{1, 8} {
		s := tell(t, func(c *Config) { c.Plan.Racers = opaque("first", "second") })
		s.finds(1, 50)
		attempts := map[int]bool{}
		for range 50 {
			for _, task := range s.after(time.Second, slots).Start {
				attempts[task.Attempt] = true
				s.end(task, wire.Result{End: wire.Failed, Reason: "segmentation fault"})
			}
		}
		s.expect(Failed, 50, -inf)
		if len(attempts) != tree.MaxAttempts || !strings.Contains(s.Status().Reason, "segmentation fault") {
			t.Errorf("attempts %v and the reason %q", attempts, s.Status().Reason)
		}
	}
}

func TestCrashesDoNotAddUpAlongAPath(t *testing.T) {
	s := tell(t, nil)
	for from := range byte(3 * tree.MaxAttempts) {
		s.end(s.next(1, wire.Solve), wire.Result{End: wire.Failed})
		s.proves(s.next(1, wire.Solve), wire.Proof{Cutoff: inf, Children: []wire.Child{{Node: []byte{from + 1, 100}}}})
	}
	s.expect(Undecided, inf, 0)
}

func TestLostTasksAreNeverHeldAgainstTheirNode(t *testing.T) {
	s := tell(t, nil)
	for range 3 * tree.MaxAttempts {
		task := s.next(1, wire.Solve)
		if task.Attempt != 0 {
			t.Fatalf("attempt %d", task.Attempt)
		}
		s.Lose(task.Ticket.ID)
	}
}

func TestAHeuristicEndsFeasibleOrUsesItsWholeTimeLimit(t *testing.T) {
	for limit, want := range map[time.Duration]Verdict{0: Feasible, time.Minute: TimeLimit} {
		s := tell(t, func(c *Config) {
			c.TimeLimit, c.Plan.Patience = limit, 5
			c.Plan.Neighbourhoods = []jobs.Neighbourhood{{Name: "guess"}}
		})
		s.finds(1, 50)
		for range 100 {
			for _, task := range s.after(time.Second, 2).Start {
				s.proves(task, wire.Proof{Cutoff: inf, Bound: 7, Final: true})
			}
		}
		s.expect(want, 50, 7)
	}
}

func TestARayCountsOnlyWithASolution(t *testing.T) {
	s := tell(t, racersOnly("first"))
	s.proves(s.next(1, wire.Solve), wire.Proof{Cutoff: inf, Bound: -inf, Unbounded: true})
	s.expect(Undecided, inf, -inf)
	s.finds(1, 3)
	s.expect(Unbounded, 3, -inf)
}

func TestARestoredSearchAdoptsARunningSolve(t *testing.T) {
	s := tell(t, racersOnly("first"))
	whole := s.next(1, wire.Solve)
	data, err := s.Snapshot()
	if err != nil {
		t.Fatal(err)
	}
	if s.Search, err = Restore(s.config, data); err != nil {
		t.Fatal(err)
	}
	twin := s.next(1, wire.Solve)
	if !s.Adopt(s.now, wire.Running{Ticket: whole.Ticket, Elapsed: time.Hour}) {
		t.Fatal("an hour's work is refused")
	}
	if commands := s.after(0, 1); !slices.Equal(commands.Stop, []uint64{twin.Ticket.ID}) || len(commands.Start) != 0 {
		t.Errorf("got %+v, want only the younger twin stopped", commands)
	}

	data[0]++
	var newer *wire.VersionError
	if _, err := Restore(s.config, data); !errors.As(err, &newer) {
		t.Errorf("a snapshot of another version gives %v", err)
	}
}

func TestTheBanditFavoursWhatPaysAndSizesBySuccess(t *testing.T) {
	s := tell(t, func(c *Config) {
		c.Plan.Leaf.Name, c.Plan.Racers = "", opaque("first")
		c.Plan.Neighbourhoods = []jobs.Neighbourhood{{Name: "easy", Needs: 1, Size: 0.5}, {Name: "hard", Needs: 1, Size: 0.5}, {Name: "good", Needs: 1, Size: 0.5}}
	})
	s.finds(0, 1000)
	s.next(1, wire.Solve)
	counts, sizes := map[string]int{}, map[string]float64{}
	for round := range 200 {
		task := s.next(2, wire.Neighbourhood)
		name := task.Ticket.Name
		counts[name]++
		sizes[name] = task.Size
		if name == "good" {
			s.Apply(s.now, &wire.Report{Ticket: task.Ticket, Solution: &wire.Solution{Objective: task.Incumbent - 1, Data: []byte{byte(round + 1)}}})
		}
		s.end(task, wire.Result{End: wire.Done, Elapsed: time.Second, Outcome: wire.Outcome{Exhausted: name == "easy"}})
	}
	if counts["good"] < 140 || counts["easy"] < 2 || counts["hard"] < 2 {
		t.Errorf("tasks by neighbourhood: %v", counts)
	}
	if sizes["easy"] <= 0.5 || sizes["hard"] >= 0.5 || sizes["good"] >= 0.5 {
		t.Errorf("sizes: %v", sizes)
	}
}
