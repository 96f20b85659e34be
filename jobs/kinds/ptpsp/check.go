package ptpsp

import (
	"cmp"
	"fmt"
	"slices"
)

// Check implements native.Problem.
func (p *Problem) Check(s *Solution) (objective float64, err error) {
	if len(s.Starts) != len(p.Activities) {
		return 0, fmt.Errorf("there are %d starts for %d activities", len(s.Starts), len(p.Activities))
	}
	end := func(a int) int { return s.Starts[a] + p.Activities[a].Duration }
	users := make([][]int, len(p.Resources))
	for a, activity := range p.Activities {
		if start := s.Starts[a]; start < activity.Release {
			return 0, fmt.Errorf("activity %d starts at %d, before its release at %d", a, start, activity.Release)
		} else if start > activity.Deadline-activity.Duration {
			return 0, fmt.Errorf("activity %d starts at %d, too late for its deadline at %d", a, start, activity.Deadline)
		}
		for _, r := range activity.Resources {
			users[r] = append(users[r], a)
		}
		objective = max(objective, float64(end(a)))
	}
	for r, list := range users {
		slices.SortFunc(list, func(a, b int) int { return cmp.Compare(s.Starts[a], s.Starts[b]) })
		windows := slices.SortedFunc(slices.Values(p.Resources[r].Windows), func(a, b [2]int) int { return cmp.Compare(a[0], b[0]) })
		for k, a := range list {
			if k > 0 && end(list[k-1]) > s.Starts[a] {
				return 0, fmt.Errorf("activities %d and %d both hold resource %d in slot %d", list[k-1], a, r, s.Starts[a])
			}
			for slot := s.Starts[a]; slot < end(a); slot = windows[0][1] + 1 {
				for len(windows) > 0 && windows[0][1] < slot {
					windows = windows[1:]
				}
				if len(windows) == 0 || windows[0][0] > slot {
					return 0, fmt.Errorf("activity %d needs resource %d in slot %d, when it is not available", a, r, slot)
				}
			}
		}
	}
	for _, arc := range p.Precedences {
		if lag := s.Starts[arc.To] - end(arc.From); lag < arc.MinLag {
			return 0, fmt.Errorf("the lag from activity %d to %d is %d, below the least of %d", arc.From, arc.To, lag, arc.MinLag)
		} else if arc.MaxLag != nil && lag > *arc.MaxLag {
			return 0, fmt.Errorf("the lag from activity %d to %d is %d, above the most of %d", arc.From, arc.To, lag, *arc.MaxLag)
		}
	}
	return objective, nil
}
