package bcp

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/coppice-solver/coppice/shared/highs"
)

// Reliability branching (Achterberg, Koch and Martin, 2005), with few probes, as each costs HiGHS a factorisation.
const (
	reliable    = 2
	maxProbed   = 10
	lookahead   = 4
	probePivots = 60
)

// branch is one side of a branching on a term.
type branch struct {
	limit
	up int
	// distance is how far it moves the term, and objective the value of the LP before.
	distance, objective float64
}

// gains has, for each term and then for all together, the gains of a step down and of a step up.
type gains [][2]struct{ sum, count float64 }

func (g gains) expect(b *branch) float64 {
	m := g[b.Term][b.up]
	if m.count == 0 {
		m = g[len(g)-1][b.up]
	}
	return b.distance * (m.sum + 1e-9) / max(m.count, 1)
}

func (s *search) learnGain(b *branch, closed bool, objective float64) float64 {
	if closed || objective > s.Cutoff() {
		if objective = s.Cutoff(); objective == inf {
			return s.gains.expect(b)
		}
	}
	gain := max(objective-b.objective, 0)
	for _, t := range []int{int(b.Term), len(s.gains) - 1} {
		s.gains[t][b.up].sum += gain / max(b.distance, 0.05)
		s.gains[t][b.up].count++
	}
	return gain
}

type candidate struct {
	sides [2]branch
	score float64
}

func (s *search) score(down, up float64) float64 {
	all := s.gains[len(s.gains)-1]
	least := 1e-12 + 1e-3*(all[0].sum+all[1].sum)/max(all[0].count+all[1].count, 1)
	return (down + least) * (up + least)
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
		floor := math.Floor(value)
		c := candidate{sides: [2]branch{
			{limit{Term: int32(t), Lower: -inf, Upper: floor}, 0, value - floor, s.objective},
			{limit{Term: int32(t), Lower: floor + 1, Upper: inf}, 1, floor + 1 - value, s.objective},
		}}
		c.score = s.score(s.gains.expect(&c.sides[0]), s.gains.expect(&c.sides[1]))
		list = append(list, c)
	}
	slices.SortStableFunc(list, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	return list
}

// branch returns the node's children, none if it is closed, or again if it has instead narrowed the node.
func (s *search) branch() (children []node, again bool, err error) {
	parent := s.node.Node
	for t := range s.problem.Variables {
		if s.X[t] < s.Lower[t]-Tolerance || s.X[t] > s.Upper[t]+Tolerance {
			return nil, true, nil // Fixing by the duals of another round has cut the point off.
		}
	}
	list := s.candidates()
	if len(list) == 0 {
		var rules []Rule
		if s.problem.Branch != nil {
			rules = s.problem.Branch(&s.Point)
		}
		for _, rule := range rules {
			child := parent
			child.Rules = append(slices.Clip(parent.Rules), rule)
			children = append(children, child)
		}
		if len(rules) == 0 {
			err = s.settle()
		}
		return children, false, err
	}
	best, forced, err := s.choose(list)
	if forced != nil || err != nil {
		s.keep(forced)
		return nil, err == nil && s.narrow(forced), err
	}
	// The side that the point leans to is searched first, with a bias towards buying, which finds solutions sooner.
	if best.sides[0].distance < 0.3 {
		best.sides[0], best.sides[1] = best.sides[1], best.sides[0]
	}
	for i := range best.sides {
		child := parent
		child.Limits, child.from = append(slices.Clip(parent.Limits), best.sides[i].limit), &best.sides[i]
		children = append(children, child)
	}
	return children, false, nil
}

// choose probes the candidates that it knows little of. If one side of one proves empty, it returns the other as forced.
func (s *search) choose(list []candidate) (best candidate, forced []limit, err error) {
	var basis *highs.Basis
	probed, misses := 0, 0
	for at, c := range list {
		t := c.sides[0].Term
		unsure := min(s.gains[t][0].count, s.gains[t][1].count) < reliable
		if unsure && len(list) > 1 && int(t) < s.problem.Variables && probed < maxProbed && misses < lookahead && !s.Stopped() {
			if probed++; basis == nil {
				basis = new(s.master.lp.Basis())
			}
			var gain [2]float64
			for i := range c.sides {
				var empty bool
				if gain[i], empty, err = s.probe(&c.sides[i], *basis); empty || err != nil {
					return c, []limit{c.sides[1-i].limit}, err
				}
			}
			c.score = s.score(gain[0], gain[1])
			misses++
		}
		if at == 0 || c.score > best.score {
			best, misses = c, 0
		}
	}
	return best, nil, nil
}

// probe solves a branch for a few pivots, without cuts or pricing. So only without pricing can it prove it empty.
func (s *search) probe(b *branch, basis highs.Basis) (gain float64, empty bool, err error) {
	m, t := s.master, int(b.Term)
	lower, upper := s.Lower[t], s.Upper[t]
	s.Lower[t], s.Upper[t] = max(lower, b.Lower), min(upper, b.Upper)
	err = errors.Join(m.lp.SetBounds(t, s.Lower[t], s.Upper[t]), m.lp.Set("simplex_iteration_limit", strconv.Itoa(probePivots)))
	status := m.lp.Run(s.TimeLimit(), highs.Callbacks{})
	objective := m.lp.Objective()
	if empty = status == highs.Infeasible && len(m.lp.missing(status)) == 0; status == highs.Optimal && m.Price == nil && objective >= s.Cutoff() {
		_, duals := m.lp.Duals()
		_, c := s.dualise(duals)
		empty = c.bound >= s.Cutoff()
	}
	s.Lower[t], s.Upper[t] = lower, upper
	err = errors.Join(err, m.lp.SetBounds(t, m.lower[t], m.upper[t]), m.lp.SetBasis(basis), m.lp.Set("simplex_iteration_limit", strconv.Itoa(math.MaxInt32)))
	return s.learnGain(b, empty, objective), empty, err
}
