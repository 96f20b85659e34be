package search

import (
	"slices"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

func (s *story) racers() (names []string) {
	for _, t := range s.active(isRacer) {
		names = append(names, t.ticket.Name)
	}
	return names
}

func TestAFastTreeTakesTheRacersSlotUntilItsEstimateProvesWrong(t *testing.T) {
	s := tell(t, func(c *Config) { c.Plan.Racers = []string{"first"} })
	s.finds(1, 50)
	s.after(0, 2)
	s.proves(s.next(2, wire.Split), wire.Proof{Cutoff: inf, Bound: 10, Work: 2 * time.Second, Children: []wire.Child{
		{Node: []byte{0, 50}, Bound: 10, Yields: true}, {Node: []byte{50, 100}, Bound: 10, Yields: true},
	}})
	s.history = nil // The bound shows no pace.
	started := s.after(time.Second, 2).Start
	if len(started) != 2 || s.racers() != nil || !started[0].Yields || started[0].Budget == 0 || started[1].Ticket.Type != wire.Solve {
		t.Fatalf("started %+v beside the racers %v", started, s.racers())
	}
	if more := s.after(time.Second, 3).Start; len(more) > 0 {
		t.Errorf("a node that hands back its own children needs no %+v", more[0])
	}
	s.end(started[0], wire.Result{End: wire.Done, Elapsed: time.Minute})
	if s.after(time.Minute, 2); len(s.racers()) != 1 {
		t.Errorf("the racers are %v", s.racers())
	}
}

func TestASecondRacerHasTheSecondSlotOnlyWhileTheProofIsInReach(t *testing.T) {
	s := tell(t, func(c *Config) {
		c.Plan.Racers, c.Plan.Neighbourhoods = []string{"first", "second"}, []jobs.Neighbourhood{{Name: "guess"}}
	})
	s.finds(1, 50)
	racers, nodes := map[string]wire.Ticket{}, int64(0)
	pass := func(seconds int, bound func() float64) {
		for range seconds {
			for _, task := range s.after(time.Second, 2).Start {
				if task.Ticket.Type == wire.Neighbourhood {
					s.end(task, wire.Result{End: wire.Done, Elapsed: time.Second})
				}
				racers[task.Ticket.Name] = task.Ticket
			}
			for name, lag := range map[string]float64{"first": 1, "second": 0} {
				if ticket, running := racers[name]; running {
					s.Apply(s.now, &wire.Report{Ticket: ticket, Progress: &wire.Progress{Bound: bound() - lag, Nodes: nodes}})
				}
			}
		}
	}
	rising := func() float64 { return 20 + s.now.Seconds() }
	if pass(5, rising); len(s.racers()) != 1 || len(racers) != 2 {
		t.Fatalf("beside a root with a wide gap the tasks were %v", racers)
	}
	nodes = 100
	if pass(5, rising); len(s.racers()) != 2 {
		t.Fatalf("with a rising bound the racers are %v", s.racers())
	}
	if pass(20, func() float64 { return 30 }); !slices.Equal(s.racers(), []string{"second"}) {
		t.Errorf("with a bound that stands still the racers are %v", s.racers())
	}
}

func TestOnlyTheFirstUndividedSolveHasTheJobsSeed(t *testing.T) {
	s := tell(t, func(c *Config) { c.Seed, c.Plan.Racers = 7, []string{"first", "second"} })
	if started := s.after(0, 4).Start; len(started) < 2 || started[0].Seed != 7 || started[1].Seed == 7 {
		t.Errorf("started %+v", started)
	}
}

func TestSpareSlotsRaceRulesAndTheFirstResultCounts(t *testing.T) {
	s := tell(t, func(c *Config) { c.Plan.Opaque, c.Plan.Rules = false, 3 })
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
