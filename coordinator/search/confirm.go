package search

import (
	"fmt"
	"time"

	"github.com/coppice-solver/coppice/coordinator/search/tree"
	"github.com/coppice-solver/coppice/shared/wire"
)

// A plan with a Confirmation has two routes to a proof. The first is the tree. The second is every task that solves the
// whole root beside it: the opaque racers of a plan with a Leaf, and the Confirmation's own setting. Their bounds never
// enter the tree, so neither route leans on the other, and a proof is confirmed when both reach the cutoff.

// confirmation is the durable state of the second route. A withdrawal resets it.
type confirmation struct {
	// Bounds is what the route has proven of the root, or nil.
	Bounds *tree.Bounds `cbor:"1,keyasint,omitempty"`
	// Waiting says that one route has an unconfirmed proof, which by default waits for the other until Deadline.
	Waiting  bool          `cbor:"2,keyasint,omitempty"`
	Deadline time.Duration `cbor:"3,keyasint,omitempty"`
	// Failures counts the tasks under the Confirmation's setting that came to their end and did not agree.
	Failures int `cbor:"4,keyasint,omitempty"`
}

func (c *confirmation) bounds() tree.Bounds {
	if c.Bounds == nil {
		return tree.Nothing()
	}
	return *c.Bounds
}

// onSecondRoute reports whether a ticket is that of a task on the second route.
func (s *Search) onSecondRoute(ticket wire.Ticket) bool {
	name := s.config.Plan.Confirmation.Name
	return name != "" && ticket.Type == wire.Solve && ticket.Node == s.view.Root().ID() && (ticket.Name == name || s.besideTree(ticket.Name))
}

// secondProves reports whether the second route leaves no solution below the cutoff.
func (s *Search) secondProves() bool { return s.Second.bounds().Value() >= s.cutoff() }

// noteSecondRoute takes in the proof of such a task, which may be nil. It counts also when the tree is closed.
func (s *Search) noteSecondRoute(ticket wire.Ticket, proof *wire.Proof) effect {
	if proof == nil || !s.trusts(ticket) {
		return effect{}
	}
	if proof.Unbounded {
		if s.view.Root().Closed() && len(s.elite) > 0 && !s.Unbounded {
			s.withdraw(s.view.Root(), -inf, "a second solver has found a ray where a bound was proven")
		}
		return s.noteRay(ticket, proof)
	}
	claim := min(proof.Bound, proof.Cutoff)
	if claim > max(s.Second.bounds().Value(), s.tree.Committed()) && !s.view.Root().Closed() && !s.Unbounded {
		s.Prover = ticket.Name
	}
	s.Second.Bounds = new(s.Second.bounds().With(tree.Claim(claim, proof.Level)))
	s.examineClaim(highestClaim(proof))
	return effect{useful: s.secondProves()}
}

// level is what the job's proof rests on, if it has one.
func (s *Search) level() wire.Level {
	if s.Unbounded && len(s.elite) > 0 {
		return s.RayLevel
	}
	first, second := s.tree.Level(), s.Second.bounds().LevelOf(s.cutoff())
	if s.view.Root().Closed() && s.secondProves() {
		return max(first, second, wire.Confirmed)
	}
	return max(first, second)
}

// decideProven ends a search that has a proof, unless that is to wait for the other route.
func (s *Search) decideProven(now time.Duration, slots int, verdict Verdict) {
	if s.level() > wire.Unconfirmed {
		s.Verdict = verdict
		return
	}
	plan := s.config.Plan.Confirmation
	if !s.Second.Waiting {
		s.Second.Waiting, s.Second.Deadline = true, now+max(plan.Least, time.Duration(plan.Share*float64(now)))
	}
	obstacle := s.obstacle(verdict)
	switch {
	case !s.config.Confirm:
		// Without slots the job's clock stands still, and the deadline would never come.
		if obstacle != "" || now >= s.Second.Deadline || s.outOfTime(now) || slots == 0 {
			s.Verdict = verdict
		}
	case obstacle != "" && len(s.elite) > 0:
		s.Verdict = Feasible
	case obstacle != "":
		s.Verdict, s.Reason = Failed, "one solver finds no solution, and that cannot be confirmed: "+obstacle
	case s.outOfTime(now):
		s.Verdict = TimeLimit
	}
}

// obstacle says why an unconfirmed proof cannot be confirmed in any time. It is empty if it still may be.
func (s *Search) obstacle(verdict Verdict) string {
	closed, parked := s.view.Root().Closed(), s.tree.Parked()
	switch {
	case s.config.Plan.Confirmation.Name == "" || verdict == Unbounded:
		return "the problem has no second route to such a proof"
	case closed && s.Second.Failures >= tree.MaxAttempts:
		return fmt.Sprintf("the second solver failed %d times", s.Second.Failures)
	case !closed && len(parked) > 0 && !s.beingSolved(parked[0]):
		return "the tree has a node that no task can settle"
	}
	return ""
}

// doubt is the warning of a search that has ended with an unconfirmed proof, or empty if it needs none.
func (s *Search) doubt() string {
	verdict, risk := s.provenVerdict(), s.config.Plan.Confirmation.Risk
	switch {
	case verdict == Undecided || s.level() > wire.Unconfirmed:
		return ""
	case s.Verdict == TimeLimit:
		return fmt.Sprintf("one solver calls the problem %s, and no second one had confirmed that by the time limit", described(verdict))
	case s.Verdict == Feasible:
		return fmt.Sprintf("one solver calls the problem %s, and that cannot be confirmed: %s", described(verdict), s.obstacle(verdict))
	case s.Verdict == verdict && risk != "":
		return "the proof is unconfirmed, and the numbers are risky: " + risk + "; --confirm waits for a second solver"
	}
	return ""
}

func described(verdict Verdict) string {
	if verdict == Optimal {
		return "solved"
	}
	return string(verdict)
}

// confirm uses a slot for the second route, once the tree is closed. A racer that is still running has a head start.
func (s *Search) confirm(d *dispatcher) {
	for _, t := range s.tasks {
		if s.onSecondRoute(t.ticket) && s.trusts(t.ticket) && (!t.stopping || t.finishing) {
			return
		}
	}
	message := s.rootTask()
	message.Attempt = s.Second.Failures
	if !s.config.Confirm {
		// The task's end brings the next Step on time.
		message.Budget, message.SoftBudget = s.Second.Deadline-d.now, true
	}
	d.issue(message, s.config.Plan.Confirmation.Name, s.view.Root())
}
