package search

import (
	"strings"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// twoRoutes tells of a job with the solution 50, whose proofs wait 10 s for the second route unless they must wait for ever.
func twoRoutes(t *testing.T, must bool) *story {
	s := tell(t, func(c *Config) {
		c.Confirm, c.TimeLimit, c.Plan.Racers = must, time.Hour, opaque("racer")
		c.Plan.Leaf.SoftBudget = true
		c.Plan.Confirmation = jobs.Confirmation{Name: "second", Least: 10 * time.Second, Risk: `big M in row "gate"`}
	})
	s.finds(1, 50)
	return s
}

var closes = wire.Proof{Cutoff: inf, Bound: 50}

// closeTree has the tree prove the solution, and returns the task that is to confirm that.
func (s *story) closeTree() *wire.Task {
	s.t.Helper()
	s.proves(s.next(1, wire.Solve), closes)
	second := s.next(1, wire.Solve)
	if second.Ticket.Name != "second" || second.Bound != -inf {
		s.t.Fatalf("started %+v, want the second route with no bound to lean on", second)
	}
	return second
}

// race starts the tree and the racer.
func (s *story) race() (slice, racer *wire.Task) {
	s.t.Helper()
	started := s.after(0, 2).Start
	if len(started) != 2 || started[1].Ticket.Name != "racer" {
		s.t.Fatalf("started %+v, want the tree and the racer", started)
	}
	return started[0], started[1]
}

// ends expects a verdict, also after a restart, with a warning that holds the text, or none if that is empty.
func (s *story) ends(verdict Verdict, level wire.Level, doubt string) {
	s.t.Helper()
	s.restart()
	s.after(0, 1)
	got := s.Status()
	if got.Verdict != verdict || got.Level != level || !strings.Contains(got.Doubt, doubt) || (got.Doubt == "") != (doubt == "") {
		s.t.Fatalf("got %+v, want %q, %s and the warning %q", got, verdict, level, doubt)
	}
}

func TestASecondRouteConfirmsTheTree(t *testing.T) {
	for _, level := range []wire.Level{wire.Unconfirmed, wire.Safe} {
		s := twoRoutes(t, false)
		second := s.closeTree()
		s.restart()
		s.proves(second, wire.Proof{Cutoff: inf, Bound: 50, Level: level})
		s.ends(Optimal, max(level, wire.Confirmed), "")
	}
}

func TestASafeProofWaitsForNothing(t *testing.T) {
	s := twoRoutes(t, true)
	s.proves(s.next(1, wire.Solve), wire.Proof{Cutoff: inf, Bound: 50, Level: wire.Safe})
	s.ends(Optimal, wire.Safe, "")
}

func TestTheWaitIsBoundedUnlessTheJobMustConfirm(t *testing.T) {
	s := twoRoutes(t, false)
	if budget := s.closeTree().Budget; budget != 10*time.Second {
		t.Errorf("the second route has the budget %v", budget)
	}
	s.now += 9 * time.Second
	s.ends(Undecided, wire.Unconfirmed, "")
	s.now += time.Second
	s.ends(Optimal, wire.Unconfirmed, `row "gate"`)

	s = twoRoutes(t, true)
	s.closeTree()
	s.now += time.Minute
	s.ends(Undecided, wire.Unconfirmed, "")
	s.now += time.Hour
	s.ends(TimeLimit, wire.Unconfirmed, "by the time limit")
}

func TestTheTreeConfirmsARacer(t *testing.T) {
	s := twoRoutes(t, true)
	slice, racer := s.race()
	s.proves(racer, closes)
	s.proves(racer, closes) // A report that comes twice is still one route.
	if commands := s.after(time.Minute, 2); s.Verdict != Undecided || len(commands.Stop) > 0 {
		t.Fatalf("got %+v and %+v, want the tree to go on", s.Status(), commands)
	}
	s.proves(slice, closes)
	s.ends(Optimal, wire.Confirmed, "")
	if got := s.Status().ProvedBy; got != "racer" {
		t.Errorf("proved by %q", got)
	}
}

func TestARacerRunsOnToConfirmTheTree(t *testing.T) {
	s := twoRoutes(t, false)
	slice, racer := s.race()
	s.proves(slice, closes)
	if commands := s.after(time.Second, 2); len(commands.Start)+len(commands.Stop) > 0 {
		t.Fatalf("got %+v, want only the racer to go on", commands)
	}
	s.proves(racer, closes)
	s.ends(Optimal, wire.Confirmed, "")
}

func TestARacersBoundNeverClosesTheTree(t *testing.T) {
	s := twoRoutes(t, true)
	_, racer := s.race()
	s.reports(racer, 40)
	s.proves(racer, wire.Proof{Cutoff: inf, Bound: 40})
	s.finds(2, 40)
	s.ends(Undecided, wire.Unconfirmed, "")
}

func TestASolutionWinsOverEitherRoute(t *testing.T) {
	for _, racerIsWrong := range []bool{false, true} {
		s := twoRoutes(t, false)
		if racerIsWrong {
			_, racer := s.race()
			s.proves(racer, closes)
		} else {
			s.closeTree()
		}
		s.finds(2, 30)
		s.now += time.Minute
		s.expect(Undecided, 30, -inf)
		if s.Alarms != 1 {
			t.Errorf("%d alarms", s.Alarms)
		}
	}
}

func TestARayWithdrawsTheTreesProof(t *testing.T) {
	s := twoRoutes(t, true)
	s.proves(s.closeTree(), wire.Proof{Cutoff: inf, Bound: -inf, Unbounded: true, Level: wire.Safe})
	s.ends(Unbounded, wire.Safe, "")
	if s.Alarms != 1 {
		t.Errorf("%d alarms", s.Alarms)
	}
}

func TestAJobThatCannotConfirmEnds(t *testing.T) {
	s := tell(t, func(c *Config) { c.Confirm = true })
	s.finds(1, 50)
	s.proves(s.next(1, wire.Solve), closes)
	s.ends(Feasible, wire.Unconfirmed, "no second route")

	s = tell(t, func(c *Config) { c.Confirm = true })
	s.proves(s.next(1, wire.Solve), wire.Proof{Cutoff: inf, Bound: inf})
	s.ends(Failed, wire.Unconfirmed, "")

	s = twoRoutes(t, true)
	s.end(s.closeTree(), wire.Result{End: wire.Failed})
	for attempt := 1; attempt < 5; attempt++ {
		second := s.next(1, wire.Solve)
		if second.Attempt != attempt {
			t.Errorf("attempt %d counts as %d", attempt, second.Attempt)
		}
		s.end(second, wire.Result{End: wire.Failed})
	}
	s.ends(Feasible, wire.Unconfirmed, "failed 5 times")
}

func TestTheOpeningRunsAloneAndOnce(t *testing.T) {
	s := tell(t, func(c *Config) { c.Plan.Opening, c.Plan.Racers = "opening", opaque("racer") })
	opening := s.next(8, wire.Solve)
	if started := s.after(time.Second, 8).Start; opening.Ticket.Name != "opening" || len(started) > 0 {
		t.Fatalf("started %+v and %+v", opening, started)
	}
	s.end(opening, wire.Result{End: wire.Failed})
	s.restart()
	if next := s.next(1, wire.Solve); next.Ticket.Name == "opening" || next.Attempt > 0 {
		t.Errorf("started %+v", next)
	}
}
