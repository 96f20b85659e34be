package highs

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/shared/model"
)

var inf = math.Inf(1)

// gapUsed is the share of a relative gap that HiGHS may use, so that rounding a solution's integers does not push it out again.
const gapUsed = 0.99

// MIP says how SolveMIP is to work. Any field may be left out.
type MIP struct {
	// Options are applied in order, over those of a new solver.
	Options []Options
	// Gap is the share of its objective by which the best solution may miss the optimum.
	Gap float64
	// Start is a first solution.
	Start []float64
	// TimeLimit is by the wall clock, and Threads is 1 unless it is set.
	TimeLimit time.Duration
	Threads   int

	// Stop is asked at every node and cut round, or at every iteration if the model has no integers.
	Stop func() bool
	// Progress is told, before each Stop of a MIP, the Bound and the Nodes that a result would have now.
	Progress func(bound float64, nodes int64)
	// Improved receives ever better points, the result's among them, and may keep them. They may lie above the cutoff.
	Improved func(objective float64, x []float64)
	// Supply is asked at the start and before each dive for a solution from elsewhere. It returns nil if it has no new one.
	Supply func() []float64
	// Cuts is Callbacks.Cuts.
	Cuts func(rows model.Matrix, lower, upper []float64)
}

// MIPResult is what a SolveMIP has shown, in HiGHS' own opinion.
type MIPResult struct {
	Status Status
	// Bound is a lower bound on the optimum, and at most the cutoff. It is -Inf if nothing is known.
	Bound float64
	// X is the best point, and Objective its value. Without one they are nil and +Inf.
	X         []float64
	Objective float64
	Nodes     int64
}

// Finished reports whether the search came to its end: no solution beats both the cutoff and X, up to the gap.
func (r MIPResult) Finished() bool {
	return r.Status == Infeasible || r.Status == ObjectiveBound || r.Status == Optimal && r.Objective < inf
}

// ErrUnbounded is HiGHS' word that a model is unbounded, or either that or infeasible.
var ErrUnbounded = errors.New("HiGHS calls the model unbounded")

// Err says why a run neither finished nor ended at a limit of the caller's. A caller that needs no proof can ignore it.
func (r MIPResult) Err() error {
	switch {
	case r.Finished() || r.Status.Limited():
		return nil
	case r.Status == Unbounded || r.Status == UnboundedOrInfeasible:
		return ErrUnbounded
	case r.Status == Optimal:
		return errors.New("HiGHS calls the model solved, but has no solution")
	}
	return fmt.Errorf("HiGHS ended with model status %d", r.Status)
}

// SolveMIP searches a model that minimises for solutions below a cutoff, which may be +Inf. It replaces the solver's
// model and options. The model may be an LP, or empty. An error means that HiGHS refused its input; see MIPResult.Err.
func (s *Solver) SolveMIP(m *model.Model, cutoff float64, how MIP) (MIPResult, error) {
	r := &mipRun{MIP: how, solver: s, model: m, cutoff: cutoff, supplied: inf, result: MIPResult{Bound: -inf, Objective: inf}}
	r.isLP = !slices.ContainsFunc(m.Type, func(t model.VarType) bool { return t != model.Continuous })
	if m.NumCols() == 0 {
		r.solveEmpty()
		return r.result, nil
	}
	if err := r.load(); err != nil {
		return r.result, fmt.Errorf("load a MIP: %w", err)
	}
	r.conclude(s.runOn(how.Threads, how.TimeLimit, r.callbacks()))
	return r.result, nil
}

// mipRun is a SolveMIP in progress.
type mipRun struct {
	MIP
	solver *Solver
	model  *model.Model
	isLP   bool
	cutoff float64
	// leastGap is the absolute gap of the options.
	leastGap float64
	// shift is what must be added to HiGHS' objectives to give the model's; see headroom.
	shift float64
	// supplied is the objective of the best solution that was handed to HiGHS, which may prune with it and never report it.
	supplied float64
	result   MIPResult
}

func (r *mipRun) solveEmpty() {
	r.result.Status = Infeasible
	positive, negative := func(side float64) bool { return side > 0 }, func(side float64) bool { return side < 0 }
	if !slices.ContainsFunc(r.model.RowLower, positive) && !slices.ContainsFunc(r.model.RowUpper, negative) {
		r.result.Status = Optimal
		r.improved(r.model.Offset, []float64{})
	}
	r.result.Bound = min(r.cutoff, r.result.Objective)
}

func (r *mipRun) load() error {
	s, shifted := r.solver, *r.model
	if r.Supply != nil && before116() {
		r.shift = shifted.Offset + r.headroom()
		shifted.Offset -= r.shift
	}
	// The relative gap is ours to apply, as HiGHS would measure it on shifted objectives.
	err := errors.Join(s.Reset(r.Options...), s.SetFloat("mip_rel_gap", 0), s.Pass(&shifted))
	if err == nil && r.takesCutoff() {
		err = s.SetFloat("objective_bound", r.cutoff-r.shift)
	}
	if err != nil {
		return err
	}
	c.getDoubleOptionValue(s.h, "mip_abs_gap", &r.leastGap)
	start := r.Start
	if start == nil && r.Supply != nil {
		start = r.supply()
	}
	if start == nil {
		return nil
	}
	return s.setStart(start)
}

func (r *mipRun) callbacks() Callbacks {
	if r.isLP {
		return Callbacks{Pivot: r.Stop}
	}
	callbacks := Callbacks{Poll: r.poll, Improved: r.improved, Cuts: r.Cuts}
	if r.Supply != nil {
		callbacks.Supply = r.supply
	}
	return callbacks
}

func (r *mipRun) poll(state MIPState) (stop bool) {
	r.raiseBound(state.DualBound, state.PrimalBound)
	if r.Progress != nil {
		r.Progress(r.result.Bound, state.Nodes)
	}
	return r.reachedCutoff() || r.Stop != nil && r.Stop()
}

// raiseBound takes in a dual bound of HiGHS, which holds for the solutions better than its primal bound.
func (r *mipRun) raiseBound(dual, primal float64) {
	// HiGHS shows an infinite bound for a moment before it ends. Its status then says what that means.
	if dual < inf {
		r.result.Bound = max(r.result.Bound, min(dual, primal)+r.shift)
	}
	r.result.Bound = min(r.result.Bound, r.cutoff, r.result.Objective, r.supplied)
}

func (r *mipRun) improved(objective float64, x []float64) {
	objective += r.shift
	if objective >= r.result.Objective {
		return
	}
	r.result.Objective, r.result.X = objective, x
	r.allowGap()
	if r.Improved != nil {
		r.Improved(objective, x)
	}
}

func (r *mipRun) supply() []float64 {
	x := r.Supply()
	if len(x) != r.model.NumCols() {
		return nil
	}
	objective := r.model.Offset
	for j, value := range x {
		objective += r.model.Cost[j] * value
	}
	r.supplied = min(r.supplied, objective)
	r.allowGap()
	return x
}

// allowGap states the gap as an absolute one. HiGHS reads the option anew with each incumbent.
func (r *mipRun) allowGap() {
	incumbent := min(r.result.Objective, r.supplied)
	gap := max(gapUsed*r.Gap*math.Abs(incumbent), r.gapToCutoff(incumbent), r.leastGap)
	// Refusal is impossible for a value of at least zero.
	_ = r.solver.SetFloat("mip_abs_gap", gap)
}

func (r *mipRun) conclude(status Status) {
	s, result := r.solver, &r.result
	if s.Feasible() {
		// An LP, and a model that presolve solves, get no callback.
		r.improved(s.Objective(), s.Solution())
	}
	if status == Interrupted && r.reachedCutoff() {
		status = ObjectiveBound
	}
	result.Status, result.Nodes = status, max(s.nodes(), 0)
	if result.Err() != nil {
		result.Bound = -inf
		return
	}
	r.raiseBound(s.dualBound(), inf)
	if result.Finished() {
		reached := min(result.Objective, r.supplied)
		if reached < inf {
			reached -= r.Gap * math.Abs(reached)
		}
		result.Bound = max(result.Bound, min(reached, r.cutoff))
	}
}
