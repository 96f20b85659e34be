package branchcut

import (
	"cmp"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/cuts"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
	"github.com/coppice-solver/coppice/shared/simplex"
)

// rootSolve is the work at an engine's root: its LP, probing, rounds of cuts, and heuristics.
type rootSolve struct {
	*Engine
	bound float64
	// first says that there has been no restart.
	first, mayRestart bool
	candidates        []fractionalValue
}

// run ends as pruned, stopped or unbounded, or otherwise leaves the rest to the tree.
func (r *rootSolve) run() verdict {
	if !r.returnToRoot() {
		return pruned
	}
	r.solveFirstLP()
	lpWork := r.work()
	steps := []func() verdict{
		r.keepProof,
		r.probe,
		func() verdict { return r.dive(r.first) },
		func() verdict { return r.cutRounds(lpWork) },
		r.keepProof,
		func() verdict { return r.dive(true) },
		r.searchSubMIPs,
	}
	v := r.resolve()
	r.options.logf("root LP: %.9g after %d iterations", r.relaxation.Objective(), r.relaxation.Iterations())
	for _, step := range steps {
		if v != solved || len(r.candidates) == 0 {
			break
		}
		v = step()
	}
	return v
}

func (r *rootSolve) restartDue() bool { return r.mayRestart && r.fixedShare() >= r.tuning.RestartShare }

// solveFirstLP gives the LP a basis that is optimal, if it can, with help if the dual simplex is slow.
func (r *rootSolve) solveFirstLP() {
	lp := r.relaxation
	lp.sync()
	// The barrier method wins where the basis' inverse is dense, so that an iteration costs about a pass over the model.
	const denseShare, patience = 0.8, 30
	slow := func() bool {
		work := float64(lp.Work())
		dense := work > denseShare*r.size()*float64(lp.Iterations())
		return r.options.SolveLP != nil && work > r.tuning.SlowRootWork && (dense || work > patience*r.tuning.SlowRootWork)
	}
	status := lp.Solve(simplex.Limits{Cutoff: r.cutoff, Stop: func() bool { return slow() || r.host.Stopped() }})
	if status == simplex.Interrupted && slow() {
		if basis := r.options.SolveLP(lp.asModel()); basis != nil {
			lp.SetBasis(basis)
		}
	}
	if status == simplex.Optimal {
		// A solution may well lie this much farther out than the LP's.
		const beyond = 1e3
		reach := r.prover.assumedReach
		for _, value := range lp.point() {
			reach = max(reach, beyond*math.Abs(value))
		}
		r.prover.assume(reach)
	}
}

// resolve solves the LP and fixes by its reduced costs until that changes the LP's solution no more.
func (r *rootSolve) resolve() verdict {
	const mostRounds = 10
	for round := 0; ; round++ {
		if !r.returnToRoot() {
			return pruned
		}
		iterations := r.relaxation.Iterations()
		v := r.solveLP(0)
		if v == troubled || v == unbounded {
			v = r.solveStrictly()
		}
		if v != solved {
			return v
		}
		proven := r.prover.bound()
		r.bound = max(r.bound, proven)
		if r.bound >= r.cutoff {
			return pruned
		}
		r.host.ReportBound(r.lattice.RoundUp(r.bound), r.hostCutoff, 0)
		r.candidates = r.relaxation.fractionals(r.candidates[:0])
		fixings := r.fixByReducedCosts(nil, proven)
		if len(fixings) == 0 || round == mostRounds || round > 0 && r.relaxation.Iterations() == iterations {
			return solved
		}
		for _, b := range fixings {
			r.domain.Tighten(b)
		}
	}
}

func (r *rootSolve) keepProof() verdict {
	if bound := r.prover.bound(); bound > -inf {
		r.keepRootProof(bound)
	}
	r.brancher.rootPoint = slices.Clone(r.relaxation.point())
	return r.resolve()
}

// probe finds the implications that cuts need, for the fractional binaries first.
func (r *rootSolve) probe() verdict {
	if r.options.NoCuts {
		return solved
	}
	x, order := r.relaxation.point(), slices.Clone(r.integers)
	// A column with a large reduced cost is unlikely to matter.
	rank := make([]float64, len(x))
	for _, j := range order {
		rank[j] = -math.Abs(x[j] - math.Round(x[j]))
		if !r.domain.Fixed(j) {
			rank[j] += math.Abs(r.relaxation.ReducedCost(j))
		}
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(rank[a], rank[b]) })
	// Even a small model is worth this much.
	const leastSize, mostSize = 2e4, 1e6
	work := r.tuning.ProbingWork * min(r.size()+leastSize, mostSize)
	r.root.Probing = r.domain.Probe(order, int64(work), r.host.Stopped)
	r.root.Probing.Implications = append(r.root.Probing.Implications, r.rowImplications()...)
	r.options.logf("probing: %d exclusions, %d implications", len(r.root.Probing.Exclusions), len(r.root.Probing.Implications))
	return r.resolve()
}

// rowImplications reads the rows of a binary and one other column, which probing may not have reached, or may have found too small
// a step to take.
func (r *rootSolve) rowImplications() (list []domain.Implication) {
	for _, row := range r.relaxation.rows[:r.root.OwnRows] {
		if len(row.Index) == 2 && r.domain.Binary(row.Index[0]) != r.domain.Binary(row.Index[1]) {
			list = cuts.AppendImplications(list, row, r.domain)
		}
	}
	return list
}

func (r *rootSolve) dive(wanted bool) verdict {
	if !wanted || r.options.NoHeuristics {
		return solved
	}
	h := r.heuristics
	h.roundByLocks(r.candidates)
	// The dives go on while they are cheap beside the rest of the root.
	const leastWork = 1e7
	allowed := r.stats.DiveWork + leastWork + (r.work()-r.stats.DiveWork)/10
	for turn := 0; turn < len(diveRules) && r.stats.DiveWork < allowed && !r.host.Stopped(); turn++ {
		h.dive(h.dives.calls)
	}
	r.options.logf("dives: cutoff %.9g", r.hostCutoff)
	return r.resolve()
}

// searchSubMIPs runs them until two in a row have found nothing.
func (r *rootSolve) searchSubMIPs() verdict {
	const mostCalls = 8
	v := solved
	if r.options.NoHeuristics || r.tuning.SubMIPShare == 0 {
		return v
	}
	end := r.work() + int64(r.tuning.RootSubMIPShare*float64(r.work()))
	for calls, failures := 0, 0; calls < mostCalls && failures < 2 && v == solved && !r.restartDue() && r.work() < end; calls++ {
		cutoff := r.cutoff
		r.heuristics.aim()
		r.heuristics.searchSubMIP()
		failures++
		if r.cutoff < cutoff {
			failures = 0
		}
		v = r.resolve()
	}
	return v
}

// cutRounds adds cuts until they stall. lpWork is the work of the first LP.
func (r *rootSolve) cutRounds(lpWork int64) verdict {
	if r.options.NoCuts {
		return solved
	}
	// A cut leaves the root's LP after being slack in so many rounds.
	const rootAge = 2
	lp, t := r.relaxation, r.tuning
	first, end := lp.Objective(), r.work()+int64(t.RootCutWork+t.RootCutFactor*float64(lpWork))
	last, lastWork, fewest := first, r.work(), len(r.candidates)
	rounds := 0
	for stalled := 0; rounds < t.CutRounds && stalled < t.StallRounds && r.work() < end; rounds++ {
		if !r.cutter.separate(1, false) {
			break
		}
		lp.dropCuts(func(c *activeCut) bool { return c.slackFor >= rootAge })
		if v := r.resolve(); v != solved || len(r.candidates) == 0 {
			r.options.logf("cuts: settled after %d rounds; added %v", rounds+1, r.cutter.added)
			return v
		}
		lp.ageCuts()
		if !r.options.NoHeuristics {
			r.heuristics.roundByLocks(r.candidates)
		}
		objective := lp.Objective()
		// Until there is a good incumbent, this share of the objective stands in for the gap.
		const likelyGap = 0.05
		gap := min(r.cutoff-objective, likelyGap*max(math.Abs(objective), objective-first))
		cost := float64(r.work()-lastWork) / (t.GapWork + t.RootCutFactor*float64(lpWork))
		enough := max(t.StallShare*gap, cost*gap, domain.Tolerance*(1+math.Abs(objective)))
		stalled++
		if objective-last > enough || len(r.candidates) < fewest*9/10 {
			stalled, last, lastWork = 0, objective, r.work()
		}
		fewest = min(fewest, len(r.candidates))
	}
	lp.dropCuts(func(c *activeCut) bool { return c.slackFor > 0 })
	v := r.resolve()
	entries := 0
	for _, c := range lp.cuts {
		entries += len(c.Index)
	}
	r.options.logf("cuts: %.9g after %d rounds, with %d cuts of %d nonzeros in the LP; added %v", lp.Objective(), rounds, len(lp.cuts), entries, r.cutter.added)
	return v
}
