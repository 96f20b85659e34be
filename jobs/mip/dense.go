package mip

import (
	"math"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs/mip/tableau"
	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	// pollWork is the work between two looks at the clock and the incumbent: about a tenth of a millisecond.
	pollWork = 300_000
	// pathEntries and pathNodes bound the tableaus along one path, and so the memory.
	pathEntries = 24 << 20
	pathNodes   = 1000
	// maxTroubles is how many nodes may defeat the tableau before a task leaves the rest to HiGHS as well.
	maxTroubles = 3
	// worthSharing is the share of a task's work that a subtree must have taken for its sibling to be handed back.
	worthSharing = 1.0 / 12
)

// denseTree is our own depth-first branch and bound, for models whose LP is small. It has none of HiGHS' presolve,
// conflict analysis or local cuts, but does a node in a small share of the time, and can hand back its open nodes.
type denseTree struct {
	*run
	*denseLP
	domain *domain
	// path has the limits of the node in hand: those of the task, and a branch for each level.
	path []limit
	// cutoff never rises, so all that was pruned lies above its last value.
	cutoff float64
	// From the deadline on the tree is winding: it hands back large subtrees instead of searching them. From the limit on,
	// if there is one, it is halted and hands back all.
	deadline, limit  time.Duration
	winding, halted  bool
	began, pollAt    int64
	nodes            int64
	troubles, stored int
	open             []wire.Child
	// sample, if set, makes the search take only some branches, at random.
	sample *sample
}

// denseLP is what a slot keeps of its dense trees from task to task. It is empty until the first.
type denseLP struct {
	problem *tableau.Problem
	cuts    *cuts
	// levels has a tableau for each depth, and spare is the one that probes use.
	levels              []*tableau.Tableau
	spare               *tableau.Tableau
	x, reduced, scratch []float64
	gains               [][2]mean
}

// newDenseTree returns nil if the limits leave no solution.
func (r *run) newDenseTree(kept *denseLP, limits []limit, c *cuts) *denseTree {
	if kept.problem == nil || kept.cuts != c {
		n := r.NumCols()
		*kept = denseLP{
			problem: tableau.NewProblem(c.addTo(&r.Model)), cuts: c, spare: new(tableau.Tableau), gains: make([][2]mean, n+1),
			x: make([]float64, n), reduced: make([]float64, n), scratch: make([]float64, n),
		}
	}
	t := &denseTree{run: r, denseLP: kept, domain: r.newDomain(r.box(nil)), path: slices.Clone(limits), cutoff: c.below()}
	t.began = t.problem.Work
	for _, l := range limits {
		if !t.domain.narrow(l) {
			return nil
		}
	}
	return t
}

// search works from the task's node until the deadline, and returns what is proven and what is left.
func (t *denseTree) search(deadline time.Duration) wire.Outcome {
	t.deadline = deadline
	t.poll()
	t.visit(t.problem.Start(t.domain.lower, t.domain.upper), 0, t.task.Bound, nil)
	outcome := proven(inf, t.lattice.RoundUp(t.cutoff))
	outcome.Nodes = t.nodes
	for _, child := range t.open {
		child.Yields = child.Yields && t.troubles < maxTroubles
		outcome.Proof.Bound, outcome.Proof.Children = min(outcome.Proof.Bound, child.Bound), append(outcome.Proof.Children, child)
	}
	return outcome
}

func (t *denseTree) poll() {
	t.pollAt = t.problem.Work + pollWork
	t.cutoff = min(t.cutoff, t.run.cutoff())
	now := t.env.Elapsed()
	t.winding = now >= t.deadline && t.sample == nil
	t.halted = t.env.Stopped() || t.troubles >= maxTroubles || t.limit > 0 && now >= t.limit
}

// leave hands back the node in hand: to this tree in another task, or to HiGHS.
func (t *denseTree) leave(bound float64, toHighs bool) {
	if toHighs {
		t.troubles++
		t.halted = t.halted || t.troubles >= maxTroubles
	}
	if t.sample == nil {
		t.open = append(t.open, wire.Child{Node: encodeNode(t.path), Bound: t.lattice.RoundUp(bound), Yields: !toHighs})
	}
}

// visit searches the node that the domain describes. from is the branch that led here, if any.
func (t *denseTree) visit(parent *tableau.Tableau, depth int, bound float64, from *branch) {
	if depth >= pathNodes || t.stored > pathEntries {
		t.leave(bound, true)
		return
	}
	if depth == len(t.levels) {
		t.levels = append(t.levels, new(tableau.Tableau))
	}
	t.nodes++
	t.levels[depth].Descend(parent, t.domain.lower, t.domain.upper, true)
	fresh := depth == 0
	// Each round narrows an integer, which could go on for ever if it has no bound.
	for range 100 + 2*len(t.integers) {
		lp := t.levels[depth]
		proven, solved := t.relax(lp)
		if bound = max(bound, proven); from != nil && (solved || bound >= t.cutoff) {
			t.learn(from, lp.Objective(), bound >= t.cutoff)
			from = nil
		}
		if bound >= t.cutoff {
			return
		}
		if !solved && !fresh && !t.halted {
			// The tableau has lost too many digits on its way here.
			t.levels[depth], fresh = t.problem.Start(t.domain.lower, t.domain.upper), true
			continue
		}
		if !solved {
			t.leave(bound, !t.halted)
			return
		}
		lp.Point(t.x, t.domain.lower)
		if !slices.ContainsFunc(t.integers, func(j int32) bool { return fractional(t.x[j]) }) {
			t.deliver(t.x)
			if t.poll(); bound < t.cutoff {
				t.leave(bound, true)
			}
			return
		}
		if !t.fixByCost(proven) {
			return
		}
		sides, narrowed := t.choose(lp)
		if !narrowed {
			t.descend(lp, depth, bound, sides)
			return
		}
		t.spare.Descend(lp, t.domain.lower, t.domain.upper, false)
		t.levels[depth], t.spare = t.spare, lp
	}
	t.leave(bound, true)
}

// relax solves a node's LP and returns its proven bound. If it is solved, t.reduced goes with that bound.
func (t *denseTree) relax(lp *tableau.Tableau) (bound float64, solved bool) {
	const batch = 50
	cutoff := t.cutoff
	for pivots := 0; pivots < 1000+5*(t.NumRows()+t.NumCols()); pivots += batch {
		if t.problem.Work >= t.pollAt {
			t.poll()
		}
		switch status := lp.Solve(cutoff, batch); status {
		case tableau.OutOfPivots:
			if t.halted {
				return -inf, false
			}
		case tableau.Exceeded:
			if bound = t.prove(lp, status, t.reduced); bound >= t.cutoff || cutoff == inf {
				return bound, false
			}
			cutoff = inf
		default:
			bound = t.prove(lp, status, t.reduced)
			return bound, status == tableau.Optimal && bound > -inf
		}
	}
	return -inf, false
}

func (t *denseTree) prove(lp *tableau.Tableau, status tableau.Status, reduced []float64) float64 {
	if status == tableau.Infeasible && lp.Refutes(t.domain.lower, t.domain.upper, reduced) {
		return inf
	}
	return lp.Bound(t.domain.lower, t.domain.upper, reduced)
}

// fixByCost keeps each integer within the steps that its reduced cost allows, and reports whether anything is left.
func (t *denseTree) fixByCost(bound float64) bool {
	d, room := t.domain, t.cutoff-bound
	for _, j := range t.integers {
		if cost := t.reduced[j]; math.Abs(cost)*(d.upper[j]-d.lower[j]) > room {
			if steps := math.Floor(room/math.Abs(cost) + 1e-9); cost > 0 {
				d.tighten(j, -inf, d.lower[j]+steps)
			} else {
				d.tighten(j, d.upper[j]-steps, inf)
			}
		}
	}
	return d.propagate(true)
}

// descend searches a node's branches in turn.
func (t *denseTree) descend(lp *tableau.Tableau, depth int, bound float64, sides []branch) {
	weight := t.sample.book(t)
	t.stored += lp.Size()
	before, mark := t.problem.Work, len(t.domain.trail)
	for i := range sides {
		large := float64(t.problem.Work-before) > worthSharing*float64(t.problem.Work-t.began)
		t.path = append(t.path, sides[i].limit)
		switch {
		case bound >= t.cutoff || !t.sample.admits(t, depth, weight) || !t.domain.narrow(sides[i].limit):
		case t.halted || t.winding && large:
			t.leave(bound, false)
		default:
			t.visit(lp, depth+1, bound, &sides[i])
		}
		t.sample.book(t)
		t.path = t.path[:len(t.path)-1]
		t.domain.undo(mark)
	}
	t.stored -= lp.Size()
}
