package search

import (
	"fmt"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/coordinator/search/tree"
)

// maxAlarms is how many proofs may be withdrawn before the job gives up trusting its solver.
const maxAlarms = 4

// decide gives the verdict, if there is one yet.
func (s *Search) decide(now time.Duration, slots int) {
	proven := s.provenVerdict()
	switch {
	case s.Alarms > maxAlarms:
		s.Verdict = Failed
		s.Reason = fmt.Sprintf("checked solutions contradicted the solver's proofs %d times", s.Alarms)
	case proven != Undecided:
		s.decideProven(now, slots, proven)
	case s.outOfTime(now):
		s.Verdict = TimeLimit
	default:
		s.decideIfStuck(len(s.elite) > 0)
	}
	if s.Verdict != Undecided {
		s.history.close(now, s.elite.best(), s.bound())
	}
}

// provenVerdict is what some route has proven, at any level.
func (s *Search) provenVerdict() Verdict {
	solved, closed := len(s.elite) > 0, s.view.Root().Closed() || s.secondProves()
	switch {
	case s.Unbounded && solved:
		return Unbounded
	case closed && solved:
		return Optimal
	case closed:
		return Infeasible
	}
	return Undecided
}

func (s *Search) outOfTime(now time.Duration) bool {
	return s.config.TimeLimit > 0 && now >= s.config.TimeLimit
}

// decideIfStuck ends a search that can no longer reach a proof.
func (s *Search) decideIfStuck(solved bool) {
	parked := s.tree.Parked()
	for _, n := range parked {
		if !n.Final() && !s.beingSolved(n) {
			s.Verdict = Failed
			s.Reason = fmt.Sprintf("a task failed %d times, with different settings; the last time: %s", n.Failures(), n.Reason())
			return
		}
	}
	if s.view.Open() > len(parked) || s.beingSolved(s.view.Root()) {
		return
	}
	// Every open node is final.
	switch {
	case s.policy.Hopeful(len(s.elite)):
	case solved:
		s.Verdict = Feasible
	default:
		s.Verdict, s.Reason = Failed, "the method found no solution, and cannot prove that there is none"
	}
}

// beingSolved reports whether a task that is running on the node or above it could still close it.
func (s *Search) beingSolved(n *tree.Node) bool {
	for ; n != nil; n = n.Parent() {
		if n.Occupied() {
			return true
		}
	}
	return s.racing()
}

func (s *Search) racing() bool {
	return slices.ContainsFunc(s.tasks, func(t *task) bool { return t.Racer && (!t.stopping || t.finishing) })
}
