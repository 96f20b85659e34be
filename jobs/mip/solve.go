package mip

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

// errUndecided is HiGHS' word that the model is unbounded, or either that or infeasible.
var errUndecided = errors.New("HiGHS calls the model unbounded, but it has no ray")

// solve hands a whole node to HiGHS.
func (r *run) solve(limits []limit) (wire.Outcome, error) {
	if r.NumCols() == 0 {
		return proven(r.deliver(nil), inf), nil
	}
	// HiGHS can call an unbounded MIP optimal or infeasible, or never return. Where it is cheap, we look first.
	const cheap = 20_000
	if len(r.Value) <= cheap && r.hasRay() {
		return r.solveWithRay(limits)
	}
	method := r.solveMIP
	if len(r.integers) == 0 {
		method = r.solveLP
	}
	outcome, err := method(limits)
	if errors.Is(err, errUndecided) {
		return r.solveWithRay(limits)
	}
	return outcome, err
}

// configure sets the options of a subtree task. The user's win over ours, but not over those of a retry.
func (r *run) configure() error {
	setting := settings[r.task.Ticket.Name]
	if r.task.Ticket.Name == leaf && r.task.Settled {
		setting = lean
	}
	if err := r.mip.Reset(seedOf(r.task), setting, r.user, careFor(r.task.Attempt)); err != nil {
		return err
	}
	if len(r.integers) > 0 {
		// With any other value HiGHS would solve the relaxation.
		if err := r.mip.Set("solver", "choose"); err != nil {
			return err
		}
	}
	return r.mip.SetFloat("mip_rel_gap", 0) // see allowGap
}

func (r *run) solveLP(limits []limit) (wire.Outcome, error) {
	if err := errors.Join(r.configure(), r.mip.PassRelaxation(r.within(r.box(limits)))); err != nil {
		return wire.Outcome{}, err
	}
	switch status := r.mip.Run(r.env.TimeLimit(), highs.Callbacks{Pivot: r.env.Stopped}); status {
	case highs.Optimal:
		objective := r.deliver(r.mip.Solution())
		if math.IsInf(objective, 1) && !r.env.Stopped() {
			return wire.Outcome{}, errors.New("the checker refuses HiGHS' optimal solution")
		}
		return proven(forgive(r.mip.Objective(), objective), inf), nil
	case highs.Infeasible:
		return proven(inf, inf), nil
	default:
		return wire.Outcome{}, trouble(status)
	}
}

// trouble is the error for a status that is neither a proof nor a limit, and nil for a limit.
func trouble(status highs.Status) error {
	switch {
	case status.Limited():
		return nil
	case status == highs.Unbounded || status == highs.UnboundedOrInfeasible:
		return errUndecided
	}
	return fmt.Errorf("HiGHS ended with model status %d", status)
}

// forgive returns the checker's objective of a solution in place of HiGHS' own, if they differ by rounding alone.
func forgive(claimed, checked float64) float64 {
	if math.Abs(checked-claimed) <= 1e-5+1e-9*math.Abs(claimed) {
		return checked
	}
	return claimed
}

// attempt is one MIP run of HiGHS on a node.
type attempt struct {
	*run
	cutoff float64
	// best is HiGHS' last improving point, claimed its objective there, and checked that of the solution made from it.
	best             []float64
	claimed, checked float64
	// supplied is the objective of the last incumbent that was handed to HiGHS.
	supplied float64
	// shift is what must be added to HiGHS' objectives to give ours; see headroom.
	shift float64
	// subMIPs is nil if HiGHS runs its heuristics as it likes.
	subMIPs *ration
}

func (r *run) solveMIP(limits []limit) (wire.Outcome, error) {
	a := &attempt{run: r, cutoff: r.cutoff(), claimed: inf, checked: inf, supplied: inf}
	b := r.box(limits)
	m := r.within(b)
	// Only the root holds every incumbent. A leaf keeps its first cutoff, and the coordinator prunes it by its bound.
	takesIncumbents := len(limits) == 0 && r.task.Ticket.Name != baseline
	if r.rationed && r.task.Ticket.Name == mipRacers[0] && r.task.Slots > 1 {
		a.subMIPs = &ration{heard: r.env.Elapsed(), incumbent: inf}
	}
	if takesIncumbents {
		a.shift = r.Offset + r.headroom()
		m.Offset -= a.shift
	}
	if err := errors.Join(r.configure(), r.mip.SetFloat("objective_bound", a.cutoff-a.shift), r.mip.Pass(m)); err != nil {
		return wire.Outcome{}, err
	}
	callbacks := highs.Callbacks{Poll: a.poll, Improved: a.improved}
	if takesIncumbents {
		callbacks.Supply = a.supply
		if x := a.supply(); x != nil {
			if err := r.mip.SetStart(x); err != nil {
				return wire.Outcome{}, err
			}
		}
	}
	threads := 1
	if r.task.Ticket.Name == baseline {
		threads = r.threads
	}
	status := r.mip.RunOn(threads, r.env.TimeLimit(), callbacks)
	if r.mip.Feasible() {
		// A model that presolve solves gets no callback.
		a.improved(r.mip.Objective(), r.mip.Solution())
	}

	outcome := proven(r.lattice.RoundUp(r.mip.DualBound()+a.shift), r.lattice.RoundUp(a.cutoff))
	outcome.Nodes = max(r.mip.Nodes(), 0)
	proof := outcome.Proof
	switch status {
	case highs.Optimal, highs.Infeasible:
		// Both mean that nothing lies below the cutoff and HiGHS' own best point, up to the gap.
		best := forgive(a.claimed, a.checked)
		proof.Bound = min(best, max(proof.Bound, wire.Cutoff(best, r.task.Gap)))
		if min(proof.Bound, proof.Cutoff) < wire.Cutoff(r.env.Incumbent().Objective, r.task.Gap) && !r.env.Stopped() {
			if proof.Children = a.branchOnLeak(limits, b, proof.Bound); proof.Children == nil {
				return wire.Outcome{}, errors.New("the checker refuses HiGHS' optimal solution")
			}
		}
	default:
		if err := trouble(status); err != nil {
			return wire.Outcome{}, err
		}
		proof.Bound = min(proof.Bound, a.claimed, a.supplied)
	}
	return outcome, nil
}

func (a *attempt) poll(state highs.MIPState) bool {
	bound := a.lattice.RoundUp(min(state.DualBound+a.shift, state.PrimalBound+a.shift, a.cutoff))
	// HiGHS shows an infinite bound for a moment before it ends. Its status then says what that means.
	if !math.IsInf(state.DualBound, 1) {
		a.env.Progress(wire.Progress{Bound: bound, Nodes: state.Nodes})
	}
	a.ration(state.Nodes)
	return a.env.Stopped()
}

func (a *attempt) improved(objective float64, x []float64) {
	if objective += a.shift; objective < a.claimed {
		a.best, a.claimed, a.checked = x, objective, a.deliver(x)
		a.allowGap(objective)
	}
}

// allowGap tells HiGHS the job's gap as an absolute one, since it would measure a relative one on shifted objectives.
// It reads the option anew with each incumbent. It stops a little inside the gap, so that rounding a solution's
// integers does not push it out again.
func (a *attempt) allowGap(incumbent float64) {
	// Refusal is impossible for a value of at least zero, and would only leave HiGHS with more to prove.
	_ = a.mip.SetFloat("mip_abs_gap", max(0.99*a.task.Gap*math.Abs(incumbent), 1e-6))
}

// headroom is how far to lower the objective of a solve that takes in solutions.
//
// HiGHS 1.15 compares a supplied solution's whole objective with its own incumbent's objective less the constant of the
// presolved model. So it ignores better solutions whenever that constant is positive, as it is once presolve has fixed
// a costly column. The headroom keeps the constant negative in most models, and costs at most 1e-8 in precision.
func (r *run) headroom() float64 {
	room := 0.0
	for j, cost := range r.Cost {
		if cost != 0 {
			room += math.Abs(cost) * max(math.Abs(r.Lower[j]), math.Abs(r.Upper[j]))
		}
	}
	room = min(room, 1<<26)
	if incumbent := r.env.Incumbent().Objective; incumbent < inf {
		room = max(room, 2*math.Abs(incumbent-r.Offset))
	}
	return math.Ceil(room)
}

// supply returns the cluster's incumbent if HiGHS does not know it yet.
func (a *attempt) supply() []float64 {
	incumbent := a.env.Incumbent()
	if incumbent.Data == nil || incumbent.Objective >= min(a.supplied, a.checked) {
		return nil
	}
	a.supplied = incumbent.Objective
	a.allowGap(a.supplied)
	x, err := a.point(incumbent.Data)
	if err != nil {
		return nil
	}
	return x
}

// branchOnLeak divides a node whose proof rests on a point that is only nearly integer. It picks the column whose miss
// moves the rows most, and gives it a child of its own in which it is fixed, and so cannot leak.
func (a *attempt) branchOnLeak(limits []limit, b box, bound float64) []wire.Child {
	worst, leak := int32(-1), 0.0
	for _, j := range a.integers {
		if a.best == nil || b.lower[j] == b.upper[j] {
			continue
		}
		weight := math.Abs(a.Cost[j])
		_, entries := a.Line(int(j))
		for _, entry := range entries {
			weight = max(weight, math.Abs(entry))
		}
		if miss := weight * math.Abs(a.best[j]-math.Round(a.best[j])); miss > leak {
			worst, leak = j, miss
		}
	}
	if worst < 0 {
		return nil
	}
	var children []wire.Child
	at := math.Round(a.best[worst])
	for _, part := range [][2]float64{{-inf, at - 1}, {at, at}, {at + 1, inf}} {
		if part[0] <= b.upper[worst] && part[1] >= b.lower[worst] {
			node := encodeNode(append(slices.Clone(limits), limit{Col: worst, Lower: part[0], Upper: part[1]}))
			children = append(children, wire.Child{Node: node, Bound: bound})
		}
	}
	return children
}

// withoutObjective returns a model in which every solution is optimal.
func withoutObjective(m *model.Model) *model.Model {
	plain := *m
	plain.Cost, plain.Offset = make([]float64, m.NumCols()), 0
	return &plain
}
