package search

import (
	"slices"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// likeAMIP has a tree search with soft budgets, racers beside it, and a neighbourhood.
func likeAMIP(c *Config) {
	c.Plan.Leaf.SoftBudget, c.Plan.Racers = true, opaque("first", "second", "third")
	c.Plan.Neighbourhoods = []jobs.Neighbourhood{{Name: "guess", Needs: 2}}
}

func names(tasks []*wire.Task) (list []string) {
	for _, task := range tasks {
		list = append(list, task.Ticket.Name)
	}
	return list
}

func TestTheTreeHasTheFirstSlotAndRacersFewOfTheOthers(t *testing.T) {
	for slots, want := range map[int][]string{1: {"leaf"}, 2: {"leaf", "first"}, 7: {"leaf", "first"}, 8: {"leaf", "first", "second"}} {
		s := tell(t, func(c *Config) { likeAMIP(c); c.Seed = 7 })
		started := s.after(0, slots).Start
		if !slices.Equal(names(started), want) {
			t.Fatalf("%d slots: started %v", slots, names(started))
		}
		for _, task := range started {
			if name := task.Ticket.Name; task.Seed == 7 != (name == "first") || task.SoftBudget != (name == "leaf") || task.Budget > 0 != task.SoftBudget {
				t.Errorf("%d slots: started %+v", slots, task)
			}
		}
	}
}

func TestARacerKeepsItsSlotFromWaitingNodesOnlyWhileItsBoundLeads(t *testing.T) {
	for bound, leads := range map[float64]bool{15: false, 40: true} {
		s := tell(t, likeAMIP)
		s.finds(1, 50)
		started := s.after(0, 2).Start
		root, racer := started[0], started[1]
		s.reports(racer, bound)
		if stopped := s.after(time.Minute, 2).Stop; len(stopped) > 0 {
			t.Fatalf("stopped %v while the tree had no nodes", stopped)
		}
		s.halves(root)
		commands := s.after(0, 2)
		if stopped := slices.Contains(commands.Stop, racer.Ticket.ID); stopped == leads || len(commands.Start) != 1+len(commands.Stop) {
			t.Errorf("with the bound %v: %+v", bound, commands)
		}
		if later := names(s.after(time.Minute, 4).Start); slices.ContainsFunc(later, func(name string) bool { return name != "leaf" }) {
			t.Errorf("beside a divided root started %v", later)
		}
	}
}

func TestARacerBesideTheTreeCanFinishTheProofAndCannotHarmIt(t *testing.T) {
	s := tell(t, likeAMIP)
	started := s.after(0, 2).Start
	s.end(started[1], wire.Result{End: wire.Failed})
	s.halves(s.next(2, wire.Solve))
	third := s.next(2, wire.Solve)
	if third.Ticket.Name != "third" || third.Attempt != 0 || s.Status().Open != 1 {
		t.Fatalf("after a racer's failure and another's children: %+v and %+v", third, s.Status())
	}
	s.finds(1, 30)
	s.proves(third, wire.Proof{Cutoff: inf, Bound: 30})
	s.expect(Optimal, 30, 30)
	if status := s.Status(); status.ProvedBy != "third" {
		t.Errorf("got %+v", status)
	}
}

func TestAFreeSlotAsksARunningTaskForItsNodesAndWaitsAMoment(t *testing.T) {
	s := tell(t, func(c *Config) {
		c.Plan.Leaf.SoftBudget, c.Plan.Neighbourhoods = true, []jobs.Neighbourhood{{Name: "guess", Needs: 1}}
	})
	s.halves(s.next(1, wire.Solve))
	started := s.after(0, 2).Start
	if len(started) != 2 || started[0].Budget < time.Second || started[1].Budget < time.Second {
		t.Fatalf("started %+v, want two long slices", started)
	}
	if commands := s.after(time.Second, 2); len(commands.AskBack) > 0 {
		t.Fatalf("asked %v with no slot free", commands.AskBack)
	}
	s.proves(started[1], wire.Proof{Cutoff: inf, Bound: inf})
	if commands := s.after(0, 2); !slices.Equal(commands.AskBack, []uint64{started[0].Ticket.ID}) || len(commands.Stop) > 0 || s.Wanted() < 2 {
		t.Fatalf("got %+v, and %d slots are wanted", commands, s.Wanted())
	}
	if commands := s.after(time.Second, 2); len(commands.AskBack) > 0 || s.Wanted() != 1 {
		t.Errorf("a second later: %+v, and %d slots are wanted", commands, s.Wanted())
	}
}

func TestADurableJobsSlicesStayShort(t *testing.T) {
	for durable, want := range map[bool]time.Duration{true: 4 * time.Second, false: 20 * time.Second} {
		s := tell(t, func(c *Config) { c.Durable, c.Plan.Leaf.SoftBudget = durable, true })
		s.now = time.Hour
		if task := s.next(1, wire.Solve); task.Budget != want || task.Idle {
			t.Errorf("durable %v: %+v", durable, task)
		}
	}
}

func TestNodesGoOutByEstimateAndBoundInTurnsAndAChildFollowsItsParent(t *testing.T) {
	s := tell(t, nil)
	s.finds(99, 100)
	child := func(from byte, bound, estimate float64) wire.Child {
		return wire.Child{Node: []byte{from, from + 1}, Bound: bound, Estimate: &estimate}
	}
	s.proves(s.next(1, wire.Solve), wire.Proof{Cutoff: inf, ArtefactHash: "a", Children: []wire.Child{
		child(0, 10, 90), child(1, 11, 80), child(2, 12, 70), child(3, 20, 30), child(4, 21, 31),
	}})
	var order []byte
	for _, children := range [][]wire.Child{nil, nil, {child(5, 15, 95)}, nil, {child(6, 90, 95)}, nil} {
		task := s.next(1, wire.Solve)
		order = append(order, task.Node[0])
		proof := wire.Proof{Cutoff: inf, Bound: inf}
		if children != nil {
			proof.Bound, proof.Children = task.Bound, children
		}
		s.proves(task, proof)
	}
	// 5 follows its parent in spite of its estimate. 6 does not, as its bound is far above the lowest.
	if want := []byte{0, 3, 1, 5, 2, 4}; !slices.Equal(order, want) {
		t.Errorf("the nodes went out in the order %v, want %v", order, want)
	}
}

func TestSpareSlotsRaceRulesAndTheFirstResultCounts(t *testing.T) {
	s := tell(t, func(c *Config) { c.Plan.Rules = 3 })
	first := s.next(3, wire.Solve)
	rivals := s.after(0, 8).Start
	if len(rivals) != 2 || first.Rule != 0 || rivals[0].Rule != 1 || rivals[1].Rule != 2 {
		t.Fatalf("started %+v and then %+v", first, rivals)
	}
	s.proves(rivals[0], wire.Proof{Bound: 1, Cutoff: inf})
	again := s.next(8, wire.Solve)
	if again.Rule != 1 || again.Budget != first.Budget {
		t.Errorf("a rival that ran out of time was followed by %+v", again)
	}
	s.proves(rivals[1], wire.Proof{Bound: 5, Cutoff: inf, Children: []wire.Child{{Node: []byte("tighter"), Bound: 5}}})
	if next := s.after(0, 8); len(next.Stop) != 2 || len(next.Start) != 3 || string(next.Start[2].Node) != "tighter" {
		t.Errorf("the winner was followed by %+v", next)
	}
	s.expect(Undecided, inf, 5)
}
