package blackbox

import (
	"errors"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
)

var errRefused = errors.New("the checker refuses HiGHS' optimal solution")

// Request is a node to solve, and how.
type Request struct {
	Changes []form.BoundChange
	Gap     float64
	Seed    uint64
	// Setting names a set of HiGHS' options. User has options that win over it.
	Setting string
	User    highs.Options
	// Attempt counts the failures so far. Each brings more careful options, which win over all others.
	Attempt int
	// Threads is 1 unless it is set.
	Threads int
	// TakeIncumbents hands HiGHS the host's solutions, all of which the node must hold.
	TakeIncumbents bool
	// RationSubMIPs says that others are looking for solutions, so that HiGHS need not spend much on that.
	RationSubMIPs bool
	// Settle, if set, is called when HiGHS has ended on an LP, before its point is delivered. If it reports that it has
	// settled the LP by other means, the solve has no result.
	Settle func() bool
}

// solve is one Solve in progress.
type solve struct {
	*Solver
	Request
	host Host
	box  form.Box
	// checked is the objective of the solution that was made of HiGHS' last improving point.
	checked float64
	// supplied is the objective of the last incumbent that was handed to HiGHS.
	supplied float64
}

// Solve hands a whole node to HiGHS. The result is nil if the host stopped it before it had shown anything.
func (s *Solver) Solve(request Request, host Host) (*form.Result, error) {
	if s.NumCols() == 0 {
		return &form.Result{Cutoff: inf, Bound: host.Deliver(nil)}, nil
	}
	v := &solve{Solver: s, Request: request, host: host, box: s.Box(request.Changes), checked: inf, supplied: inf}
	// HiGHS can call an unbounded MIP optimal or infeasible, or never return. So we look first.
	if s.HasRay(false, host.Stopped) {
		return v.withRay()
	}
	method := v.asMIP
	if len(s.Integers) == 0 {
		method = v.asLP
	}
	result, err := method()
	if errors.Is(err, highs.ErrUnbounded) {
		return v.withRay()
	}
	return result, err
}

func (v *solve) options() []highs.Options {
	sets := []highs.Options{Seed(v.Seed), settings[v.Setting], v.User, careFor(v.Attempt)}
	if len(v.Integers) > 0 {
		// With any other value HiGHS would solve the relaxation.
		sets = append(sets, highs.Options{"solver": "choose"})
	}
	return sets
}

func (v *solve) asLP() (*form.Result, error) {
	relaxed := v.Within(v.box)
	relaxed.Type = slices.Repeat([]model.VarType{model.Continuous}, v.NumCols())
	lp, err := v.MIP.SolveMIP(relaxed, inf, highs.MIP{Options: v.options(), TimeLimit: v.host.TimeLimit(), Stop: v.host.Stopped})
	switch {
	case err != nil:
		return nil, err
	case v.Settle != nil && !lp.Status.Limited() && v.Settle():
		return nil, nil
	case lp.Status == highs.Infeasible:
		return form.NoSolution(), nil
	case !lp.Finished():
		return nil, lp.Err()
	}
	checked := v.host.Deliver(lp.X)
	if checked == inf && !v.host.Stopped() {
		return nil, errRefused
	}
	return &form.Result{Cutoff: inf, Bound: v.reconcile(lp.Objective, checked)}, nil
}

// reconcile returns the checker's objective of a solution in place of HiGHS' own, if they differ by no more than a
// proof at a gap of zero may.
func (v *solve) reconcile(claimed, checked float64) float64 {
	if min(checked, claimed) >= v.GapCutoff(max(checked, claimed), 0) {
		return checked
	}
	return claimed
}

func (v *solve) asMIP() (*form.Result, error) {
	cutoff, subMIPs := v.host.Cutoff(), v.newRation()
	how := highs.MIP{
		Options: v.options(), Gap: v.Gap, TimeLimit: v.host.TimeLimit(), Threads: v.Threads, Stop: v.host.Stopped,
		Improved: func(_ float64, x []float64) { v.checked = v.host.Deliver(x) },
		Progress: func(bound float64, nodes int64) {
			v.host.ReportBound(bound, cutoff, nodes)
			subMIPs.review(nodes)
		},
	}
	if v.TakeIncumbents {
		how.Supply = v.supply
	}
	ended, err := v.MIP.SolveMIP(v.Within(v.box), cutoff, how)
	if err := errors.Join(err, ended.Err()); err != nil {
		return nil, err
	}
	result := &form.Result{Cutoff: cutoff, Bound: ended.Bound, Nodes: ended.Nodes}
	if !ended.Finished() {
		return result, nil
	}
	best := v.reconcile(ended.Objective, v.checked)
	result.Bound = min(best, max(result.Bound, v.GapCutoff(best, v.Gap)))
	closed := v.Lattice.RoundUp(min(result.Bound, cutoff)) >= v.GapCutoff(v.host.Best(), v.Gap)
	if closed || v.host.Stopped() {
		return result, nil
	}
	result.Open = v.branchOnLeak(ended.X, result.Bound)
	if result.Open == nil {
		return nil, errRefused
	}
	return result, nil
}

// supply returns the host's incumbent if HiGHS does not know it yet.
func (v *solve) supply() []float64 {
	best := v.host.Best()
	if best >= min(v.supplied, v.checked) {
		return nil
	}
	x := v.host.BestPoint()
	if x != nil {
		v.supplied = best
	}
	return x
}

// branchOnLeak divides a node whose proof rests on a point that is only nearly integer. It picks the column whose miss
// moves the rows most, and gives it a child of its own in which it is fixed, and so cannot leak.
func (v *solve) branchOnLeak(x []float64, bound float64) []form.Node {
	worst, leak := int32(-1), 0.0
	for _, j := range v.Integers {
		if x == nil || v.box.Lower[j] == v.box.Upper[j] {
			continue
		}
		weight := math.Abs(v.Cost[j])
		_, entries := v.Line(int(j))
		for _, entry := range entries {
			weight = max(weight, math.Abs(entry))
		}
		if miss := weight * math.Abs(x[j]-math.Round(x[j])); miss > leak {
			worst, leak = j, miss
		}
	}
	if worst < 0 {
		return nil
	}
	var children []form.Node
	at := math.Round(x[worst])
	for _, part := range [][2]float64{{-inf, at - 1}, {at, at}, {at + 1, inf}} {
		if part[0] <= v.box.Upper[worst] && part[1] >= v.box.Lower[worst] {
			changes := append(slices.Clone(v.Changes), form.BoundChange{Col: worst, Lower: part[0], Upper: part[1]})
			children = append(children, form.Node{Changes: changes, Bound: bound})
		}
	}
	return children
}
