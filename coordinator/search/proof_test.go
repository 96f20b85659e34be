package search

import (
	"slices"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

func TestAProofIsHeldAgainstTheSolutionsBeforeIt(t *testing.T) {
	wrong := map[string]wire.Proof{
		"infeasible": {Cutoff: inf, Bound: inf},
		"a child":    {Cutoff: inf, Bound: 10, Children: []wire.Child{{Node: []byte{0, 50}, Bound: 60}, {Node: []byte{50, 100}, Bound: 10}}},
	}
	for name, proof := range wrong {
		s := tell(t, nil)
		s.finds(1, 50)
		s.proves(s.next(1, wire.Solve), proof)
		if s.after(0, 0); s.Status().Alarms != 1 || s.Verdict != Undecided {
			t.Errorf("%s: %+v", name, s.Status())
		}
	}

	s := tell(t, nil)
	s.finds(1, 50)
	s.reports(s.next(1, wire.Solve), 60)
	s.expect(Undecided, 50, -inf)
}

func TestAFailedTasksProgressClosesNothingAndIsTakenBack(t *testing.T) {
	for _, restarts := range []bool{false, true} {
		s := tell(t, racersOnly("first"))
		s.finds(1, 50)
		task := s.next(1, wire.Solve)
		s.reports(task, 50)
		commands := s.after(time.Second, 1)
		if !slices.Equal(commands.Stop, []uint64{task.Ticket.ID}) || len(commands.Start) > 0 {
			t.Fatalf("got %+v, want the task told to end", commands)
		}
		if restarts {
			s.restart()
		}
		s.expect(Undecided, 50, 50)
		s.end(task, wire.Result{End: wire.Failed})
		s.expect(Undecided, 50, -inf)
		if points := s.History(); points[len(points)-1].Bound > -inf {
			t.Errorf("the history is %v", points)
		}

		again := s.next(1, wire.Solve)
		s.reports(again, 50)
		s.end(again, wire.Result{End: wire.Stopped})
		s.expect(Optimal, 50, 50)
	}
}

func TestAKilledTasksProgressIsShownButClosesNothing(t *testing.T) {
	s := tell(t, racersOnly("first"))
	task := s.next(1, wire.Solve)
	s.reports(task, 50)
	s.end(task, wire.Result{End: wire.Failed, Killed: true})
	s.finds(1, 50)
	s.expect(Undecided, 50, 50)
	s.proves(s.next(1, wire.Solve), wire.Proof{Cutoff: inf, Bound: 50})
	s.expect(Optimal, 50, 50)
}

func TestTheAlarmsSlackFollowsTheGap(t *testing.T) {
	for gap, alarms := range map[float64]int{0: 1, 1e-4: 0} {
		s := tell(t, func(c *Config) { c.Gap = gap })
		s.proves(s.next(1, wire.Solve), wire.Proof{Cutoff: inf, Bound: 1e9})
		s.finds(1, 1e9-900)
		if got := s.Status().Alarms; got != alarms {
			t.Errorf("at the gap %v: %d alarms", gap, got)
		}
	}
}

func TestAWithdrawalTakesBackThePoolAndTheArtefact(t *testing.T) {
	s := tell(t, nil)
	cut := []wire.PoolEntry{{Pool: "cut", Data: []byte{1}}}
	s.end(s.next(1, wire.Solve), wire.Result{End: wire.Done, Outcome: wire.Outcome{Pool: cut, Proof: &wire.Proof{
		Cutoff: inf, Bound: 10, ArtefactHash: "a", Children: []wire.Child{{Node: []byte{0, 50}, Bound: 20}, {Node: []byte{50, 100}, Bound: 10}},
	}}})
	_, chain := s.NextPool(PoolChain{})
	chain.Hashes = []string{"whole"}
	late := s.next(1, wire.Solve)
	if chain.Attach(late); late.Artefact != "a" || late.Pool != "whole" {
		t.Fatalf("a child went out as %+v", late)
	}
	// Contains would put this solution into the child with the bound 20, but it cannot read that child.
	s.finds(1, 15)
	s.expect(Undecided, 15, 10)

	s.finds(2, 5)
	s.end(late, wire.Result{End: wire.Done, Outcome: wire.Outcome{Pool: cut}})
	again := s.next(1, wire.Solve)
	if chain.Attach(again); len(s.Pool()) > 0 || len(s.Artefacts()) > 0 || again.Artefact != "" || again.Pool != "" || again.Alarms != 1 {
		t.Errorf("the pool is %v, the artefacts are %v, and the root went out as %+v", s.Pool(), s.Artefacts(), again)
	}
	s.end(again, wire.Result{End: wire.Done, Outcome: wire.Outcome{Pool: cut, Proof: &wire.Proof{Cutoff: inf, Bound: inf}}})
	if len(s.Pool()) > 0 {
		t.Errorf("the pool took %v from a proof that was withdrawn as it came", s.Pool())
	}
}

func TestTheJobsProofIsTheWeakestThatItNeeds(t *testing.T) {
	for _, c := range []struct{ root, first, second, want wire.Level }{
		{wire.Exact, wire.Exact, wire.Exact, wire.Exact},
		{wire.Exact, wire.Safe, wire.Exact, wire.Safe},
		{wire.Confirmed, wire.Exact, wire.Exact, wire.Confirmed},
		{wire.Exact, wire.Exact, wire.Exact + 1, wire.Unconfirmed},
	} {
		s := tell(t, likeAMIP)
		s.finds(1, 50)
		started := s.after(0, 2).Start
		// The racer's bound is the best for a while, but the proof ends without it.
		s.proves(started[1], wire.Proof{Cutoff: inf, Bound: 40})
		s.proves(started[0], wire.Proof{Cutoff: inf, Level: c.root, Children: []wire.Child{{Node: []byte{0, 50}}, {Node: []byte{50, 100}}}})
		for _, level := range []wire.Level{c.first, c.second} {
			s.proves(s.next(1, wire.Solve), wire.Proof{Cutoff: s.cutoff(), Bound: inf, Level: level})
			s.restart()
		}
		s.expect(Optimal, 50, 50)
		if status := s.Status(); status.Level != c.want || status.ProvedBy != "leaf" {
			t.Errorf("%+v: got %+v", c, status)
		}
	}
}

func TestAChainOfSlicesLeavesNothingBehind(t *testing.T) {
	s := tell(t, nil)
	var bytes int
	for slice := range 1000 {
		task := s.next(1, wire.Solve)
		proof := wire.Proof{Cutoff: inf, Children: []wire.Child{{Node: make([]byte, 1000), Bound: float64(slice)}, {Node: []byte{1}, Bound: inf}}}
		if slice%100 == 0 {
			proof.ArtefactHash = string(rune('a' + slice/100))
		}
		s.proves(task, proof)
		s.proves(task, proof)
		if slice == 10 {
			bytes = s.view.Bytes()
			s.restart()
		}
	}
	s.expect(Undecided, inf, 999)
	if s.view.Size() > 3 || s.view.Bytes() != bytes || !slices.Equal(s.Artefacts(), []string{"j"}) {
		t.Errorf("%d nodes, of %d bytes in place of %d, and the artefacts %v", s.view.Size(), s.view.Bytes(), bytes, s.Artefacts())
	}
}

func TestAHugeTreeIsSearchedInSlicesWithinTheLimits(t *testing.T) {
	const depth = 15
	for _, limit := range []Config{{MaxFrontier: 400}, {MaxBytes: 1 << 20}} {
		s := tell(t, func(c *Config) { c.MaxFrontier, c.MaxBytes, c.Plan.Contains = limit.MaxFrontier, limit.MaxBytes, nil })
		slicesDone, deep := 0, 0
		for s.Verdict == Undecided {
			for _, task := range s.after(time.Second, 4).Start {
				if task.Budget == 0 || s.fill() >= 1 {
					t.Fatalf("with %d nodes of %d bytes, a task has the budget %v", s.view.Open(), s.view.Bytes(), task.Budget)
				}
				if slicesDone++; task.DepthFirst {
					deep++
				}
				// The bound rises with the depth, so the lowest bound first would be breadth first.
				proof, level := wire.Proof{Cutoff: inf, Bound: inf}, task.Node[0]
				if level < depth-1 {
					proof.Bound = float64(level)
					for side := range byte(2) {
						node := append([]byte{level + 1, side}, make([]byte, 500)...)
						proof.Children = append(proof.Children, wire.Child{Node: node, Bound: float64(level + 1)})
					}
				}
				s.proves(task, proof)
			}
		}
		if s.Verdict != Infeasible || slicesDone != 1<<depth-1 || deep == 0 {
			t.Errorf("%s after %d slices, %d of them depth first", s.Verdict, slicesDone, deep)
		}
	}
}

func TestALostArtefactIsMadeAgainButNotForEver(t *testing.T) {
	s := tell(t, nil)
	for range 20 {
		for _, task := range s.after(time.Second, 1).Start {
			if task.Artefact != "" {
				s.end(task, wire.Result{End: wire.Stopped, ArtefactLost: true})
			} else {
				s.proves(task, wire.Proof{Cutoff: inf, Bound: 10, ArtefactHash: "a", Children: []wire.Child{{Node: []byte{1}, Bound: 12}}})
			}
		}
	}
	s.expect(Failed, inf, 12)
}
