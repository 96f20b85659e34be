package branchcut

import (
	"math"

	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
	"github.com/coppice-solver/coppice/shared/simplex"
)

// verdict is what came of an LP.
type verdict uint8

const (
	// solved is an optimum that does not prove the node useless, and pruned a proof that it is.
	solved verdict = iota
	pruned
	// unfinished is the end of the allowed iterations, and stopped the host's word to stop.
	unfinished
	stopped
	unbounded
	// troubled is an LP that failed, or whose claim could not be proven.
	troubled
)

// solveLP solves the LP of the node in hand, in at most so many iterations unless that is zero. It learns from a pruning.
func (e *Engine) solveLP(iterations int) verdict {
	lp := e.relaxation
	lp.sync()
	limits := simplex.Limits{Cutoff: e.cutoff, Iterations: iterations, Stop: e.host.Stopped}
	for {
		switch status := lp.Solve(limits); status {
		case simplex.Optimal, simplex.Cutoff:
			if (status == simplex.Cutoff || lp.Objective() >= e.cutoff) && e.prover.bound() >= e.cutoff {
				e.learnFromProof(e.cutoff)
				return pruned
			}
			if status == simplex.Optimal {
				return solved
			}
			limits.Cutoff = inf
		case simplex.Infeasible:
			if !e.prover.refutes() {
				return troubled
			}
			e.learnFromProof(0)
			return pruned
		case simplex.Interrupted:
			if iterations == 0 || e.host.Stopped() {
				return stopped
			}
			return unfinished
		case simplex.Unbounded:
			return unbounded
		default:
			return troubled
		}
	}
}

// solveStrictly solves the LP again with strict tolerances: from its basis and, if that fails, from none.
func (e *Engine) solveStrictly() verdict {
	lp := e.relaxation
	lp.SetTolerances(simplex.Strict)
	v := e.solveLP(0)
	if v == troubled || v == unbounded {
		lp.SetBasis(make([]simplex.Place, lp.NumCols()))
		v = e.solveLP(0)
	}
	lp.SetTolerances(lp.usual)
	return v
}

// learnFromProof keeps the last proof as a constraint if it is short (Witzig, Berthold and Heinz, 2017), and analyses its conflict.
func (e *Engine) learnFromProof(limit float64) {
	if e.domain.Depth() == 0 || e.prover.usesLocalCut() || e.tuning.NoConflicts && e.tuning.ProofLength == 0 {
		return
	}
	terms, rhs := e.prover.constraint(limit)
	if len(terms) == 0 || !(math.Abs(rhs) < inf) {
		return
	}
	if !e.tuning.NoConflicts {
		e.domain.LearnFromProof(terms, rhs)
	}
	if len(terms) <= e.tuning.ProofLength {
		e.domain.LearnConstraint(terms, rhs)
	}
}

// fixByReducedCosts appends the bounds that the last proof, with the given bound, leaves the integers below the cutoff.
func (e *Engine) fixByReducedCosts(fixings []domain.Bound, bound float64) []domain.Bound {
	room := e.cutoff - bound
	if room == inf {
		return fixings
	}
	lp, proof := e.relaxation, &e.prover.proof
	for _, j := range e.integers {
		lower, upper := lp.lower[j], lp.upper[j]
		if !(math.Abs(proof.ReducedCost(j).Value)*(upper-lower) > room) {
			continue
		}
		newLower, newUpper := branching.FixByReducedCost(proof.SafeReducedCost(j), lower, upper, bound, e.cutoff)
		if newLower > lower {
			fixings = append(fixings, domain.AtLeast(j, newLower))
		}
		if newUpper < upper {
			fixings = append(fixings, domain.AtMost(j, newUpper))
		}
	}
	e.prover.work += int64(2 * len(e.integers))
	return fixings
}

// rootProof says that every solution's objective is at least bound, plus each term's weight times its side's rise above from.
// Each better incumbent makes it fix more in the whole tree.
type rootProof struct {
	_     struct{} `cbor:",toarray"`
	Bound float64
	Terms []domain.Term
	From  []float64
}

// keepRootProof keeps the last proof, which must be at the root.
func (e *Engine) keepRootProof(bound float64) {
	// The LPs of different rounds fix different columns, so the first is kept beside the last few.
	const mostKept = 4
	p := rootProof{Bound: bound}
	for j := range int32(e.NumCols()) {
		cost, from := e.prover.proof.SafeReducedCost(j), e.relaxation.lower[j]
		if cost < 0 {
			from = -e.relaxation.upper[j]
		}
		if cost != 0 && from > -inf && !e.domain.Fixed(j) {
			p.Terms, p.From = append(p.Terms, domain.Term{Side: domain.SideOf(j, cost), Weight: math.Abs(cost)}), append(p.From, from)
		}
	}
	if len(e.rootProofs) == mostKept {
		e.rootProofs = append(e.rootProofs[:1], e.rootProofs[2:]...)
	}
	e.rootProofs = append(e.rootProofs, p)
	e.fixedFor = inf
}

// returnToRoot undoes every local change, and brings the global bounds up to date. It reports whether a solution may be left.
func (e *Engine) returnToRoot() bool {
	e.domain.Backtrack(0)
	e.poll()
	if e.cutoff < e.fixedFor {
		e.fixedFor = e.cutoff
		for _, p := range e.rootProofs {
			e.fixGlobally(p)
		}
		defer e.prover.assume(e.prover.assumedReach)
	}
	e.domain.Revisit()
	alive := e.domain.Propagate()
	e.auditor.checkRoot()
	return alive
}

func (e *Engine) fixGlobally(p rootProof) {
	room := max(e.cutoff-p.Bound, 0)
	for k, t := range p.Terms {
		most := p.From[k] + room/t.Weight
		most += 2 * domain.Roundoff * (math.Abs(p.From[k]) + math.Abs(most))
		if e.integer[t.Side.Col()] {
			most = math.Floor(most + domain.Tolerance)
		}
		// A bound beyond the assumed reach would make every margin larger.
		if math.Abs(most) < max(e.prover.assumedReach, e.prover.reach[t.Side.Col()]) {
			e.domain.Tighten(domain.Bound{Side: t.Side.Opposite(), Value: -most})
		}
	}
}
