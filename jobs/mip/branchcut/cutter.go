package branchcut

import (
	"github.com/coppice-solver/coppice/jobs/mip/branchcut/cuts"
)

// inherited is the origin of the cuts that another engine has found.
const inherited = "inherited"

// cutter runs the separators, keeps the pool, and moves cuts from it into the LP.
type cutter struct {
	*Engine
	pool       cuts.Pool
	context    cuts.Context
	separators []separator
	// required are the model's rows after its own.
	required []*cuts.Cut
	// globalLower and globalUpper are the bounds that global cuts rest on.
	globalLower, globalUpper []float64
	// added counts the cuts that have entered the LP, by their origin.
	added map[string]int
	// meanGain is the share of a node's gap that cuts in the tree have closed of late.
	meanGain float64
}

// separator has a record. One whose cuts are not chosen sits out ever more rounds.
type separator struct {
	cuts.Separator
	failures, wait int
}

func newCutter(e *Engine) *cutter {
	c := &cutter{Engine: e, added: map[string]int{}, meanGain: e.tuning.UsualCutGain}
	for _, s := range cuts.Separators() {
		c.separators = append(c.separators, separator{Separator: s})
	}
	c.context = cuts.Context{LP: e.relaxation.LP, ModelRows: e.root.OwnRows, Integer: e.integer, Reach: e.prover.reach, Domain: e.domain}
	// The rows after the model's own are cuts from before a restart. Presolve may have leaned on them, so they stay in the pool.
	for i := e.root.OwnRows; i < e.NumRows(); i++ {
		cut := cuts.NewCut(e.row(i), inherited)
		cut.Required = true
		c.pool.Add(cut)
		c.required = append(c.required, cut)
		e.relaxation.addCut(cut, false)
	}
	for _, row := range e.root.Cuts {
		cut := cuts.NewCut(row, inherited)
		c.pool.Add(cut)
		e.relaxation.addCut(cut, false)
	}
	if e.root.Basis != nil {
		e.relaxation.SetBasis(e.root.Basis)
	}
	return c
}

func (c *cutter) work() int64 { return c.context.Work + c.pool.Work }

func (c *cutter) selection() cuts.Selection {
	// A round may make the LP about this much larger.
	const growth, spareEntries = 0.5, 5000
	return cuts.Selection{
		Most: c.tuning.CutsPerRound, MostEntries: int(growth*float64(len(c.Value))) + spareEntries, Parallelism: c.tuning.Parallelism,
		Lower: c.relaxation.lower, Upper: c.relaxation.upper,
	}
}

// addFromPool moves the best cuts that a point violates into the LP, and reports whether there were any.
func (c *cutter) addFromPool(x []float64) bool { return c.addFrom(&c.pool, x, false) }

func (c *cutter) addFrom(pool *cuts.Pool, x []float64, local bool) bool {
	chosen := pool.Select(x, c.selection())
	for _, cut := range chosen {
		c.relaxation.addCut(cut, local)
		c.added[cut.Origin]++
		if cut.Finder > 0 {
			s := &c.separators[cut.Finder-1]
			s.failures, s.wait, cut.Finder = 0, 0, 0
		}
	}
	return len(chosen) > 0
}

// separate runs the separators on the LP's solution with a share of their usual work, and adds the best cuts. Local ones use the
// bounds of the node in hand. It reports whether it added any.
func (c *cutter) separate(effort float64, local bool) bool {
	lp, context, pool := c.relaxation, &c.context, &c.pool
	if context.VariableBounds == nil {
		context.VariableBounds = cuts.NewVariableBounds(c.domain, c.NumCols(), c.root.Probing.Implications)
	}
	context.X, context.Rows = lp.point(), lp.rows
	finder := 0
	context.Found = func(cut *cuts.Cut) {
		cut.Finder = finder
		c.auditor.checkCut(cut, local)
		pool.Add(cut)
	}
	if local {
		context.Lower, context.Upper, pool = lp.lower, lp.upper, new(cuts.Pool)
	} else {
		context.Lower, context.Upper = c.globalBounds()
	}
	c.prover.assumed = c.prover.assumed || len(c.prover.open) > 0
	context.Begin()
	// Even on a tiny model a separator is worth this much.
	const leastSize = 5000
	const longestWait = 8
	for k := range c.separators {
		s := &c.separators[k]
		if s.wait > 0 || c.host.Stopped() {
			s.wait--
			continue
		}
		finder, s.wait = k+1, min(s.failures, longestWait)
		s.failures++
		context.Separate(s, int64(effort*c.tuning.SeparatorWork*(c.size()+leastSize)))
	}
	return c.addFrom(pool, context.X, local)
}

func (c *cutter) globalBounds() (lower, upper []float64) {
	lower, upper = c.globalLower[:0], c.globalUpper[:0]
	for j := range int32(c.NumCols()) {
		lower, upper = append(lower, c.domain.GlobalLower(j)), append(upper, c.domain.GlobalUpper(j))
	}
	c.globalLower, c.globalUpper = lower, upper
	return lower, upper
}

// cutInTree adds cuts to the LP of a node, where that is due, and reports whether it did. The pool is searched every few levels,
// and new cuts are sought where a plunge starts, within their share of the work. Both are done less while cuts gain little.
func (v *visit) cutInTree() bool {
	const treeEffort, mostRounds, leastGain = 0.2, 5, 0.05
	c, objective := v.cutter, v.relaxation.Objective()
	gain := (objective - v.lastObjective) / (v.cutoff - v.lastObjective)
	if v.justCut {
		c.noteGain(gain)
	}
	v.justCut = false
	poolDue := v.cutRounds == 0 && (v.first || int(v.node.depth)%int(float64(v.tuning.PoolEvery)/min(c.payoff(), 1)) == 0)
	stalled := v.cutRounds >= mostRounds || v.cutRounds > 1 && !(gain >= leastGain)
	if v.options.NoCuts || stalled || !poolDue && !v.first {
		return false
	}
	v.lastObjective = objective
	if poolDue && c.addFromPool(v.relaxation.point()) {
		v.cutRounds, v.justCut = 1, true
		return true
	}
	v.cutRounds = max(v.cutRounds+1, 2)
	allowed := c.payoff() * v.tuning.TreeCutShare * float64(v.stats.NodeWork+v.stats.StrongWork)
	if v.first && float64(v.stats.CutWork) < allowed {
		defer v.account(&v.stats.CutWork)()
		v.justCut = c.separate(treeEffort, v.tuning.LocalCuts)
	}
	if !v.justCut {
		v.cutRounds = mostRounds
	}
	return v.justCut
}

// noteGain takes the share of a node's gap that its last cuts have closed. Without an incumbent there is none.
func (c *cutter) noteGain(share float64) {
	const weight = 0.02
	if c.cutoff < inf && share >= 0 {
		c.meanGain += weight * (min(share, 1) - c.meanGain)
	}
}

// payoff is the factor on the effort for cuts in the tree.
func (c *cutter) payoff() float64 {
	const least, most = 0.1, 2
	return min(max(c.meanGain/c.tuning.UsualCutGain, least), most)
}
