package search

import (
	"testing"
	"time"

	"github.com/coppice-solver/coppice/internal/jobs"
	"github.com/coppice-solver/coppice/internal/shared/wire"
)

func TestANeighbourhoodThatIsTooLargeShrinksThoseAlikeIt(t *testing.T) {
	s := tell(t, func(c *Config) {
		c.Plan.Leaf, c.Plan.Effort, c.Plan.Neighbourhoods = "", time.Second, []jobs.Neighbourhood{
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
