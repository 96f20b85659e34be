package domain

// The limits on what is kept of learned clauses and constraints stay within these.
const (
	fewestClauses, mostClauses         = 50, 10_000
	fewestConstraints, mostConstraints = 6, 300
	// budgetWindow is the work over which their cost is judged.
	budgetWindow = 20_000_000
)

// budget sets how much of what is learned is kept, by what that costs and what it prunes.
type budget struct {
	clauseLimit, constraintLimit int
	// windowStart is the search's work when the counts below began.
	windowStart int64
	// clauseWork and constraintWork are what propagating them has taken, and the failures what they have pruned.
	clauseWork, constraintWork         int64
	clauseFailures, constraintFailures int
	// learned counts the conflicts and proofs, one for about every node that an LP or a row has pruned.
	learned int
}

// Budget takes the search's work so far, and the share of it that each sort may take beside what it earns by pruning.
func (d *Domain) Budget(share float64, work int64) {
	b := &d.budget
	window := float64(work - b.windowStart)
	if window < budgetWindow {
		return
	}
	adapt := func(limit int, work int64, failures, fewest, most int) int {
		earned := float64(failures) / float64(b.learned+1)
		if float64(work) > share*(0.25+2*min(earned, 1))*window {
			return max(limit*2/3, fewest)
		}
		return min(limit+limit/4, most)
	}
	*b = budget{
		clauseLimit:     adapt(b.clauseLimit, b.clauseWork, b.clauseFailures, fewestClauses, mostClauses),
		constraintLimit: adapt(b.constraintLimit, b.constraintWork, b.constraintFailures, fewestConstraints, mostConstraints),
		windowStart:     work,
	}
}
