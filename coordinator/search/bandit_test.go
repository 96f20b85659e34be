package search

import (
	"testing"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

func TestANeighbourhoodThatIsTooLargeShrinksThoseAlikeIt(t *testing.T) {
	s := tell(t, func(c *Config) {
		c.Plan.Leaf.Name, c.Plan.Effort, c.Plan.Neighbourhoods = "", time.Second, []jobs.Neighbourhood{
			{Name: "first", Size: 0.5, Alike: true}, {Name: "other", Size: 0.5, Extra: 2}, {Name: "alike", Size: 0.5, Alike: true},
		}
	})
	s.end(s.next(1, wire.Neighbourhood), wire.Result{End: wire.Done, Elapsed: time.Second})
	started := s.after(0, 2).Start
	if len(started) != 2 {
		t.Fatalf("started %+v", started)
	}
	if other, alike := started[0], started[1]; other.Size != 0.5 || other.Budget != 3*time.Second || alike.Size >= 0.5 || alike.Budget != time.Second {
		t.Errorf("started %+v and %+v", other, alike)
	}
}

func TestLongFirstTriesTakeTurnsWithTheNeighbourhoodThatPays(t *testing.T) {
	for _, c := range []struct {
		effort time.Duration
		gain   float64
		want   string
	}{{10 * time.Second, 50, "aabaca"}, {time.Second, 50, "abcd"}, {10 * time.Second, 1, "abcd"}} {
		s := tell(t, func(config *Config) {
			config.Plan.Leaf.Name, config.Plan.Effort = "", c.effort
			for _, name := range []string{"a", "b", "c", "d"} {
				config.Plan.Neighbourhoods = append(config.Plan.Neighbourhoods, jobs.Neighbourhood{Name: name, Needs: 1, Size: 0.5})
			}
		})
		got, best := "", 1000.0
		s.finds(0, best)
		for k := range len(c.want) {
			task := s.next(1, wire.Neighbourhood)
			if got += task.Ticket.Name; task.Ticket.Name == "a" {
				best -= c.gain
				s.Apply(s.now, &wire.Report{Ticket: task.Ticket, Solution: &wire.Solution{Objective: best, Data: []byte{byte(1 + k)}}})
			}
			s.end(task, wire.Result{End: wire.Done, Elapsed: c.effort})
		}
		if got != c.want {
			t.Errorf("%+v: the tasks were %s", c, got)
		}
	}
}
