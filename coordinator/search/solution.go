package search

import (
	"fmt"
	"math"
	"time"

	"github.com/coppice-solver/coppice/coordinator/search/policy"
	"github.com/coppice-solver/coppice/coordinator/search/tree"
	"github.com/coppice-solver/coppice/shared/wire"
)

// A solution that uses up the checker's tolerances can beat a true bound a little. It raises an alarm only beyond
// absoluteSlack and a share of its objective. That share is the job's gap, but within these two.
const (
	absoluteSlack      = 1e-5
	leastRelativeSlack = 1e-9
	mostRelativeSlack  = 1e-6
)

// Offer takes in a checked solution that comes from no task.
func (s *Search) Offer(now time.Duration, source string, solution wire.Solution) {
	s.offer(now, source, solution)
}

func (s *Search) offer(now time.Duration, source string, solution wire.Solution) (improved bool) {
	if math.IsNaN(solution.Objective) || math.IsInf(solution.Objective, 0) {
		return false
	}
	before := s.elite.best()
	if !s.elite.add(solution) {
		return false
	}
	s.crossExamine(solution)
	if solution.Objective >= before {
		return false
	}
	s.tree.Prune(s.cutoff())
	s.tree.Tidy()
	if !wire.Better(solution.Objective, before) {
		s.history.amend(solution.Objective)
		return false
	}
	s.Source = source
	s.history.noteSolution(now, solution.Objective, s.bound(), source)
	s.policy.Learn(policy.Improved{Now: now, Before: before, After: solution.Objective, Bound: s.view.Root().Bound()})
	return true
}

// highestBound is the most that a true proof may claim for a node that holds the solution.
func (s *Search) highestBound(solution wire.Solution) float64 {
	share := min(max(s.config.Gap, leastRelativeSlack), mostRelativeSlack)
	return solution.Objective + absoluteSlack + share*math.Abs(solution.Objective)
}

// examineClaim holds the known solutions against a report whose highest bound is claim, once the tree has taken it in.
// Few reports claim more than the incumbent, so this seldom walks the tree.
func (s *Search) examineClaim(claim float64) {
	for _, solution := range s.elite {
		if claim <= s.highestBound(solution) || s.crossExamine(solution) {
			return
		}
	}
}

// crossExamine withdraws a proof that a checked solution contradicts, and reports whether there was one.
func (s *Search) crossExamine(solution wire.Solution) bool {
	highest := s.highestBound(solution)
	n := s.tree.Refuted(highest, solution.Data)
	var claimed float64
	switch second := s.Second.bounds().Value(); {
	case second > highest:
		n, claimed = s.view.Root(), second
	case n == nil:
		return false
	default:
		claimed = n.Bound()
	}
	s.withdraw(n, highest, fmt.Sprintf(
		"a checked solution is %g better than the bound proven for a node at depth %d; solving that node again with other settings",
		claimed-solution.Objective, n.Depth()))
	return true
}

// withdraw takes back the proof of a node, after which the job's bound is at most highest.
//
// The proof may have rested on any entry of the pool, or have added some, so the pool goes too. So does all that the
// running tasks still have to say about nodes, and all that the second route has said.
func (s *Search) withdraw(n *tree.Node, highest float64, alarm string) {
	s.pending.Alarms = append(s.pending.Alarms, alarm)
	s.Alarms++
	s.Second = confirmation{}
	s.Verdict = Undecided
	s.tree.Withdraw(n)
	s.pool.clear()
	s.history.withdraw(highest)
	s.policy.Learn(policy.Withdrawn{})
	for _, t := range s.tasks {
		if t.Node != nil {
			s.stop(t)
			s.vacate(t)
		}
	}
}
