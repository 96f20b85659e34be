package dense

import (
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/mip/dense/tableau"
	"github.com/coppice-solver/coppice/jobs/mip/form"
)

const (
	// pollWork is the work between two looks at the clock and the incumbent: about a tenth of a millisecond.
	pollWork = 300_000
	// pathEntries and pathNodes bound the tableaus along one path, and so the memory.
	pathEntries = 24 << 20
	pathNodes   = 1000
	// maxTroubles is how many nodes may defeat the tableau before a search leaves the rest to HiGHS as well.
	maxTroubles = 3
	// maxPostponed is how many nodes may wait for a first cutoff before further ones count as troubles.
	maxPostponed = 20
	// worthSharing is the share of a search's work that a subtree must have taken for its sibling to be handed back.
	worthSharing = 1.0 / 12
	// leastRounds is how often a node may be narrowed and solved again, beside twice for each integer.
	leastRounds = 100
	// An LP that takes more than leastPivots, and pivotsPerLine for each row and column, is taken to cycle.
	leastPivots, pivotsPerLine = 1000, 5
	// pivotBatch is the number of pivots between two chances to poll.
	pivotBatch = 50
)

// tree is one search in progress.
type tree struct {
	*Solver
	host   Host
	domain *form.Domain
	// path has the bound changes of the node in hand: those of the first node, and a branch for each level.
	path []form.BoundChange
	// known is the bound that the first node came with.
	known float64
	// cutoff never rises, so all that was pruned lies above its last value.
	cutoff float64
	// From the deadline on the tree is winding: it hands back large subtrees instead of searching them. From the limit on,
	// if there is one, it is halted and hands back all.
	deadline, limit             time.Duration
	winding, halted             bool
	began, pollAt               int64
	nodes                       int64
	troubles, postponed, stored int
	open                        []form.Node
	// sample, if set, makes the search take only some branches, at random.
	sample *sample
}

// search works from the first node until the deadline, and returns what is proven and what is left.
func (t *tree) search(deadline time.Duration) *form.Result {
	t.deadline = deadline
	t.poll()
	t.visit(t.problem.Start(t.domain.Lower, t.domain.Upper), 0, t.known, nil)
	result := &form.Result{Cutoff: t.cutoff, Bound: inf, Open: t.open, Nodes: t.nodes}
	for i, node := range t.open {
		t.open[i].Resumable = node.Resumable && t.troubles < maxTroubles
		result.Bound = min(result.Bound, node.Bound)
	}
	return result
}

func (t *tree) poll() {
	t.pollAt = t.problem.Work + pollWork
	t.cutoff = min(t.cutoff, t.host.Cutoff())
	t.problem.Confine(t.cutoff)
	now := t.host.Elapsed()
	t.winding = now >= t.deadline && t.sample == nil
	t.halted = t.host.Stopped() || t.troubles >= maxTroubles || t.limit > 0 && now >= t.limit
}

// leave hands back the node in hand: to this tree in another search, or to HiGHS.
func (t *tree) leave(bound float64, toHighs bool) {
	if toHighs {
		t.troubles++
		t.halted = t.halted || t.troubles >= maxTroubles
	}
	if t.sample == nil {
		t.open = append(t.open, form.Node{Changes: slices.Clone(t.path), Bound: bound, Resumable: !toHighs})
	}
}

// postpone reports whether a node that has no proof may wait for a later search. A cutoff may then bound its columns.
func (t *tree) postpone(depth int) bool {
	if t.cutoff < inf || depth == 0 || t.postponed >= maxPostponed {
		return false
	}
	t.postponed++
	return true
}

// visit searches the node that the domain describes. from is the branch that led here, if any.
func (t *tree) visit(parent *tableau.Tableau, depth int, bound float64, from *branch) {
	if depth >= pathNodes || t.stored > pathEntries {
		t.leave(bound, true)
		return
	}
	if depth == len(t.levels) {
		t.levels = append(t.levels, new(tableau.Tableau))
	}
	t.nodes++
	t.levels[depth].Descend(parent, t.domain.Lower, t.domain.Upper, true)
	fresh := depth == 0
	// Each round narrows an integer, which could go on for ever if it has no bound.
	for range leastRounds + 2*len(t.Integers) {
		lp := t.levels[depth]
		proven, solved := t.relax(lp)
		bound = max(bound, proven)
		if from != nil && (solved || bound >= t.cutoff) {
			t.learn(from, lp.Objective(), bound >= t.cutoff)
			from = nil
		}
		if bound >= t.cutoff {
			return
		}
		if !solved && !fresh && !t.halted {
			// The tableau has lost too many digits on its way here.
			t.levels[depth], fresh = t.problem.Start(t.domain.Lower, t.domain.Upper), true
			continue
		}
		if !solved {
			t.leave(bound, !t.halted && !t.postpone(depth))
			return
		}
		lp.Point(t.x, t.domain.Lower)
		if !slices.ContainsFunc(t.Integers, func(j int32) bool { return form.Fractional(t.x[j]) }) {
			t.host.Deliver(t.x)
			t.poll()
			// The new cutoff may give the proof the bounds that it lacked.
			if bound < t.cutoff && t.prove(lp, tableau.Optimal) < t.cutoff {
				t.leave(bound, true)
			}
			return
		}
		if !t.fixByReducedCost(proven) {
			return
		}
		sides, narrowed := t.choose(lp)
		if !narrowed {
			t.descend(lp, depth, bound, sides)
			return
		}
		t.spare.Descend(lp, t.domain.Lower, t.domain.Upper, false)
		t.levels[depth], t.spare = t.spare, lp
	}
	t.leave(bound, true)
}

// relax solves a node's LP and returns its proven bound. If it is solved, the problem's reduced costs go with that bound.
func (t *tree) relax(lp *tableau.Tableau) (bound float64, solved bool) {
	cutoff := t.cutoff
	for pivots := 0; pivots < leastPivots+pivotsPerLine*(t.NumRows()+t.NumCols()); pivots += pivotBatch {
		if t.problem.Work >= t.pollAt {
			t.poll()
		}
		switch status := lp.Solve(cutoff, pivotBatch); status {
		case tableau.OutOfPivots:
			if t.halted {
				return -inf, false
			}
		case tableau.Exceeded:
			bound = t.prove(lp, status)
			if bound >= t.cutoff || cutoff == inf {
				return bound, false
			}
			cutoff = inf
		default:
			bound = t.prove(lp, status)
			if status == tableau.Infeasible && bound < t.cutoff && lp.Force() {
				continue
			}
			// Until there is a cutoff to confine the columns, branching goes on without a bound.
			return bound, status == tableau.Optimal && (bound > -inf || t.cutoff == inf)
		}
	}
	return -inf, false
}

func (t *tree) prove(lp *tableau.Tableau, status tableau.Status) float64 {
	if status == tableau.Infeasible && lp.Refutes(t.domain.Lower, t.domain.Upper) {
		return inf
	}
	return lp.Bound(t.domain.Lower, t.domain.Upper)
}

// fixByReducedCost keeps each integer within the steps that its reduced cost allows, and reports whether anything is left.
func (t *tree) fixByReducedCost(bound float64) bool {
	d := t.domain
	for _, j := range t.Integers {
		if d.Lower[j] == d.Upper[j] {
			continue
		}
		lower, upper := branching.FixByReducedCost(t.problem.ReducedCost(j), d.Lower[j], d.Upper[j], bound, t.cutoff)
		d.Tighten(j, lower, upper) // The bound is below the cutoff, so a value is left.
	}
	return d.Propagate()
}

// descend searches a node's branches in turn.
func (t *tree) descend(lp *tableau.Tableau, depth int, bound float64, sides []branch) {
	weight := t.sample.book(t)
	t.stored += lp.Size()
	before, mark := t.problem.Work, t.domain.Mark()
	for i := range sides {
		large := float64(t.problem.Work-before) > worthSharing*float64(t.problem.Work-t.began)
		t.path = append(t.path, sides[i].BoundChange)
		switch {
		case bound >= t.cutoff || !t.sample.admits(depth, weight) || !t.domain.Narrow(sides[i].BoundChange):
		case t.halted || t.winding && large:
			t.leave(bound, false)
		default:
			t.visit(lp, depth+1, bound, &sides[i])
		}
		t.sample.book(t)
		t.path = t.path[:len(t.path)-1]
		t.domain.Undo(mark)
	}
	t.stored -= lp.Size()
}
