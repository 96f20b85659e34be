package branchcut

import (
	"math"

	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/mip/exact"
)

// exactWork is the work that a node's LP may take over the rationals: about half a second.
const exactWork = 10 * exact.Moment

// settleIntegral deals with an LP solution whose integers are whole. It closes the node only if the solution is accepted and the
// proven bound reaches the cutoff that results.
func (v *visit) settleIntegral() outcome {
	x := v.relaxation.point()
	if v.cutter.addFromPool(x) {
		return again
	}
	v.heuristics.submit(x)
	if v.node.Bound >= v.cutoff {
		return closed
	}
	// An integer may miss by less than the tolerance, and yet let much through a big M.
	if col, value := v.worstLeak(v.relaxation.point()); col >= 0 {
		return v.branchAt(col, value)
	}
	if v.strict {
		return v.rescue()
	}
	v.strict = true
	switch v.solveStrictly() {
	case pruned:
		return closed
	case stopped:
		return interrupted
	case solved:
		return v.examine()
	}
	return v.rescue()
}

// worstLeak returns the integer whose miss of a whole number moves a row or the objective most, or -1 if none moves anything much.
func (v *visit) worstLeak(x []float64) (col int32, value float64) {
	const harmless = 1e-9
	col, worst := int32(-1), harmless
	for _, j := range v.integers {
		miss := math.Abs(v.relaxation.Value(j) - math.Round(x[j]))
		if miss == 0 || v.domain.Fixed(j) {
			continue
		}
		weight := max(1, math.Abs(v.Cost[j]))
		_, values := v.Line(int(j))
		for _, a := range values {
			weight = max(weight, math.Abs(a))
		}
		if miss*weight > worst {
			col, value, worst = j, x[j], miss*weight
		}
	}
	return col, value
}

// branchAt divides the range of an integer that is not fixed, next to a value that need not be fractional.
func (v *visit) branchAt(col int32, value float64) outcome {
	floor := min(max(math.Floor(value), v.domain.Lower(col)), v.domain.Upper(col)-1)
	branches := branching.Branches(col, floor)
	// These teach the pseudocosts nothing.
	branches[branching.Down].Distance, branches[branching.Up].Distance = 0, 0
	v.candidates = v.candidates[:0]
	return v.branch(branches, v.node.Bound)
}

// rescue deals with a node that strict tolerances have not settled. It tries the LP over the rationals, then the last resort.
// A node that neither can settle is branched as long as an integer is free.
func (v *visit) rescue() outcome {
	if result, settled := v.solveExactly(); settled {
		return result
	}
	if v.host.Stopped() {
		return interrupted
	}
	if v.options.LastResort != nil && v.askLastResort() {
		return closed
	}
	for _, j := range v.integers {
		if lower, upper := v.domain.Lower(j), v.domain.Upper(j); lower < upper && upper-lower < inf {
			return v.branchAt(j, (lower+upper)/2)
		}
	}
	if v.host.Stopped() {
		return interrupted
	}
	return stuck
}

func (v *visit) solveExactly() (result outcome, settled bool) {
	m := v.relaxation.nodeModel()
	// The cuts are left out, as their digits would make the rationals long.
	basis := make([]exact.BasisStatus, m.NumCols()+m.NumRows())
	for k := range basis {
		basis[k] = exact.Basic
		if k < m.NumCols()+v.relaxation.ownRows {
			basis[k] = exact.BasisStatus(v.relaxation.Place(k))
		}
	}
	lp := exact.NewLP(m).Solve(m.Lower, m.Upper, basis, exact.Limits{Work: exactWork, Stop: v.host.Stopped})
	switch {
	case lp.Status == exact.Infeasible && len(v.root.Postsolves) == 0:
		return closed, true
	case lp.Status == exact.Infeasible:
		// Presolve has rounded the rows, so they may be missed by a hair that the model's own would allow.
		v.unsafe = true
		return closed, true
	case lp.Status != exact.Optimal:
		return stuck, false
	}
	v.node.Bound = max(v.node.Bound, lp.Bound)
	for _, j := range v.integers {
		if value := lp.Point[j]; value != math.Round(value) && v.node.Bound < v.cutoff {
			return v.branchAt(j, value), true
		}
	}
	if v.node.Bound < v.cutoff {
		v.deliver(lp.Point)
	}
	return closed, v.node.Bound >= v.cutoff
}

func (v *visit) askLastResort() (closes bool) {
	m := v.relaxation.nodeModel()
	bound, x := v.options.LastResort(m, v.cutoff)
	if x != nil {
		v.deliver(x)
	}
	closes = bound >= v.cutoff
	v.unsafe = v.unsafe || closes
	return closes
}
