package bcp

import "github.com/coppice-solver/coppice/jobs/method/branching"

// fixByReducedCost keeps each whole variable within the steps that a certificate allows. It returns the bound changes
// that are new, and whether anything is left.
func (s *search) fixByReducedCost(c *certificate) (changes []branching.BoundChange, feasible bool) {
	cutoff := s.Cutoff()
	if c == nil || cutoff > c.below {
		return nil, true
	}
	for j, cost := range c.reduced {
		if s.problem.Terms[j].Priority == 0 || s.Lower[j] == s.Upper[j] || cost == 0 {
			continue
		}
		change := branching.BoundChange{Col: int32(j), Lower: -inf, Upper: inf}
		if cost > 0 {
			_, change.Upper = branching.FixByReducedCost(cost, c.from[j], inf, c.bound, cutoff)
		} else {
			change.Lower, _ = branching.FixByReducedCost(cost, -inf, c.from[j], c.bound, cutoff)
		}
		if change.Lower > s.Lower[j] || change.Upper < s.Upper[j] {
			changes = append(changes, change)
		}
	}
	return changes, s.apply(changes) && c.bound < cutoff
}

// fixLocally fixes by the node's best certificate, and reports whether anything is left of the node.
func (s *search) fixLocally() bool {
	if s.Depth == 0 && s.best != nil {
		s.root = s.best
	}
	changes, feasible := s.fixByReducedCost(s.best)
	s.passDown(changes)
	return feasible
}

// apply makes bound changes, and reports whether they leave anything.
func (s *search) apply(changes []branching.BoundChange) bool {
	feasible := true
	for _, change := range changes {
		t := change.Col
		s.Lower[t] = max(s.Lower[t], change.Lower)
		s.Upper[t] = min(s.Upper[t], change.Upper)
		feasible = feasible && s.Lower[t] <= s.Upper[t]
	}
	return feasible
}

// passDown passes bound changes that hold for the node on to its children.
func (s *search) passDown(changes []branching.BoundChange) {
	if len(changes) > 0 {
		s.node.Node.fixed = &fixings{changes, s.node.Node.fixed}
	}
}
