package dndpr

import (
	"fmt"

	"github.com/coppice-solver/coppice/jobs/kinds/native/rules"
)

// Check implements native.Problem.
func (p *Problem) Check(s *Solution) (objective float64, err error) {
	bought, err := rules.Chosen("arc", s.Arcs, len(p.Arcs))
	if err != nil {
		return 0, err
	}
	relay, err := rules.Chosen("node", s.Relays, len(p.Nodes))
	if err != nil {
		return 0, err
	}
	if len(s.Routes) != len(p.Pairs) {
		return 0, fmt.Errorf("there are %d routes for %d pairs", len(s.Routes), len(p.Pairs))
	}
	for k, route := range s.Routes {
		if err := p.follow(p.Pairs[k], route, bought, relay); err != nil {
			return 0, fmt.Errorf("the route of pair %d %w", k, err)
		}
	}
	for _, a := range s.Arcs {
		objective += p.Arcs[a].Cost
	}
	for _, v := range s.Relays {
		objective += p.Nodes[v].Cost
	}
	return objective, nil
}

func (p *Problem) follow(pair Pair, route []int32, bought, relay []bool) error {
	at, covered, seen := pair.From, 0.0, map[int32]bool{pair.From: true}
	for _, a := range route {
		if a < 0 || int(a) >= len(bought) || !bought[a] {
			return fmt.Errorf("uses arc %d, which is not bought", a)
		}
		arc := p.Arcs[a]
		if arc.From != at {
			return fmt.Errorf("is at node %d, but arc %d starts at node %d", at, a, arc.From)
		}
		at = arc.To
		if seen[at] {
			return fmt.Errorf("visits node %d twice", at)
		}
		covered += arc.Length
		if !rules.Fits(covered, p.Range) {
			return fmt.Errorf("reaches node %d after %v without a relay, beyond the range %v", at, covered, p.Range)
		}
		seen[at] = true
		if relay[at] {
			covered = 0
		}
	}
	if at != pair.To {
		return fmt.Errorf("ends at node %d, not at node %d", at, pair.To)
	}
	return nil
}
