package bcp

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/shared/highs"
)

// Reliability branching (Achterberg, Koch and Martin, 2005), with little strong branching, as each try costs HiGHS a factorisation.
const (
	// reliability is how often each side of a term is observed before its pseudocosts are believed.
	reliability = 2
	// strongCandidates bounds the terms that a node tries, and lookahead those in a row that fail to beat the best.
	strongCandidates = 10
	lookahead        = 4
	// strongPivots is the work on each side.
	strongPivots = 60
	// downFirst is the fraction below which the down branch is searched first. The bias towards buying finds solutions sooner.
	downFirst = 0.3
)

// branch is one side of a branching on a term, with the objective of the LP before it.
type branch struct {
	branching.Branch
	objective float64
}

type candidate struct {
	sides [2]branch
	score float64
}

func (s *search) estimate(b *branch) float64 {
	return s.pseudocosts.Estimate(b.Col, b.Direction, b.Distance)
}

// observe updates the pseudocosts with what a branch gained, and returns that. One that closed its node counts as having
// reached the cutoff.
func (s *search) observe(b *branch, closed bool, objective float64) float64 {
	if closed || objective > s.Cutoff() {
		objective = s.Cutoff()
	}
	if objective == inf {
		return s.estimate(b)
	}
	gain := max(objective-b.objective, 0)
	s.pseudocosts.Observe(b.Col, b.Direction, gain, b.Distance)
	return gain
}

// candidates lists the fractional terms of the highest priority, the most promising first.
func (s *search) candidates() (list []candidate) {
	highest := 1
	for t, value := range s.X {
		priority := s.problem.Terms[t].Priority
		if priority < highest || !Fractional(value) {
			continue
		}
		if priority > highest {
			highest, list = priority, list[:0]
		}
		var c candidate
		for i, side := range branching.Branches(int32(t), value) {
			c.sides[i] = branch{side, s.objective}
		}
		c.score = s.pseudocosts.Score(s.estimate(&c.sides[branching.Down]), s.estimate(&c.sides[branching.Up]))
		list = append(list, c)
	}
	slices.SortStableFunc(list, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	return list
}

// branch returns the node's children, none if it is closed, or again if it has instead tightened the node's bounds.
func (s *search) branch() (children []node, again bool, err error) {
	for t := range s.problem.Variables {
		if s.X[t] < s.Lower[t]-Tolerance || s.X[t] > s.Upper[t]+Tolerance {
			return nil, true, nil // Fixing by the duals of another round has cut the point off.
		}
	}
	list := s.candidates()
	if len(list) == 0 {
		children, err = s.branchByRules()
		return children, false, err
	}
	best, forced, err := s.choose(list)
	if err != nil {
		return nil, false, err
	}
	if forced != nil {
		s.passDown(forced)
		return nil, s.apply(forced), nil
	}
	if best.sides[branching.Down].Distance < downFirst {
		slices.Reverse(best.sides[:])
	}
	for i := range best.sides {
		child := s.node.Node
		child.Changes = append(slices.Clip(child.Changes), best.sides[i].BoundChange)
		child.from = &best.sides[i]
		children = append(children, child)
	}
	return children, false, nil
}

// branchByRules is for a node without a fractional term. If the kind has no rules for it, its point is a solution.
func (s *search) branchByRules() (children []node, err error) {
	var rules []Rule
	if s.problem.Branch != nil {
		rules = s.problem.Branch(&s.Point)
	}
	if len(rules) == 0 {
		return nil, s.settle()
	}
	for _, rule := range rules {
		child := s.node.Node
		child.Rules = append(slices.Clip(child.Rules), rule)
		children = append(children, child)
	}
	return children, nil
}

// choose uses strong branching on the variables whose pseudocosts are not reliable. If one side of one proves empty, it
// returns the other as forced.
func (s *search) choose(list []candidate) (best candidate, forced []branching.BoundChange, err error) {
	var basis highs.Basis
	tried, misses := 0, 0
	for at, c := range list {
		t := c.sides[0].Col
		worthTrying := len(list) > 1 && int(t) < s.problem.Variables && !s.pseudocosts.Reliable(t, reliability)
		if worthTrying && tried < strongCandidates && misses < lookahead && !s.Stopped() {
			if tried == 0 {
				basis = s.master.lp.Basis()
			}
			tried++
			var gains [2]float64
			for i := range c.sides {
				gain, empty, err := s.strongBranch(&c.sides[i], basis)
				if empty || err != nil {
					return c, []branching.BoundChange{c.sides[1-i].BoundChange}, err
				}
				gains[i] = gain
			}
			c.score = s.pseudocosts.Score(gains[branching.Down], gains[branching.Up])
			misses++
		}
		if at == 0 || c.score > best.score {
			best, misses = c, 0
		}
	}
	return best, nil, nil
}

// strongBranch solves a branch for a few pivots, without cuts or pricing. It is empty if a ray or the duals prove that,
// and the duals can do so only in a problem without pricing.
func (s *search) strongBranch(b *branch, basis highs.Basis) (gain float64, empty bool, err error) {
	m, t := s.master, int(b.Col)
	lower, upper := s.Lower[t], s.Upper[t]
	s.Lower[t], s.Upper[t] = max(lower, b.Lower), min(upper, b.Upper)
	err = errors.Join(m.lp.SetBounds(t, s.Lower[t], s.Upper[t]), m.lp.limitPivots(strongPivots))
	status := m.lp.Run(s.TimeLimit(), highs.Callbacks{})
	objective := m.lp.Objective()
	switch {
	case s.Lower[t] > s.Upper[t]:
		empty = true
	case status == highs.Infeasible:
		empty = m.refutes(m.lp.DualRay(), s.Lower, s.Upper)
	case status == highs.Optimal && m.Price == nil && objective >= s.Cutoff():
		_, duals := m.lp.Duals()
		_, c := s.certify(duals)
		empty = c.bound >= s.Cutoff()
	}
	s.Lower[t], s.Upper[t] = lower, upper
	err = errors.Join(err, m.lp.SetBounds(t, m.lower[t], m.upper[t]), m.lp.SetBasis(basis), m.lp.limitPivots(math.MaxInt32))
	return s.observe(b, empty, objective), empty, err
}
