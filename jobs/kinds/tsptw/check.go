package tsptw

import (
	"fmt"
	"slices"
)

// Check implements native.Problem.
func (p *Problem) Check(s *Solution) (objective float64, err error) {
	visited := make([]bool, len(p.Windows))
	for _, v := range s.Order {
		if v < 1 || int(v) >= len(visited) {
			return 0, fmt.Errorf("there is no customer %d; they are numbered from 1 to %d, and the depot is not listed", v, len(visited)-1)
		} else if visited[v] {
			return 0, fmt.Errorf("customer %d is visited twice", v)
		}
		visited[v] = true
	}
	if missing := slices.Index(visited[1:], false); missing >= 0 {
		return 0, fmt.Errorf("customer %d is not visited", missing+1)
	}
	if len(s.Order) == 0 {
		return 0, nil
	}
	at, now := int32(0), p.Windows[0][0]
	for _, v := range append(slices.Clip(s.Order), 0) {
		now, objective = max(now+p.Times[at][v], p.Windows[v][0]), objective+p.costs()[at][v]
		at = v
		if now <= p.Windows[v][1]+lateTolerance(p.Windows[v][1]) {
			continue
		} else if v == 0 {
			return 0, fmt.Errorf("the tour is back at the depot at %v, after it closes at %v", now, p.Windows[v][1])
		}
		return 0, fmt.Errorf("customer %d is reached at %v, after its window closes at %v", v, now, p.Windows[v][1])
	}
	return objective, nil
}
