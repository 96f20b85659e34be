package mip

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

// solver is what a slot keeps from one task to the next.
type solver struct {
	*form
	user highs.Options
	// threads is the number that a baseline solves on.
	threads int
	// rows is the form's matrix by rows.
	rows func() *model.Matrix
	// mip runs the MIP solves. side runs the LPs that are needed in passing, also inside a callback of mip.
	mip, side  *highs.Solver
	relaxation relaxation
	slopes     *slopes
	// ray caches whether the objective has a direction in which it falls for ever.
	ray *bool
	// denseAside is for neighbourhoods: what branches gain within a region would mislead the search of the whole tree.
	dense, denseAside denseLP
	// triesDense says that the user and the model's size allow the dense tree.
	triesDense bool
	// refusals counts the nodes since the last that it took.
	refusals int
	// rationed says that neighbourhood tasks may be looking for solutions beside the undivided solve.
	rationed bool
}

// NewSolver implements jobs.Instance.
func (in *Instance) NewSolver(options jobs.Options) (jobs.Solver, error) {
	f := in.form()
	s := &solver{form: f, user: forHighs(options), threads: options.Int("threads", 1)}
	s.rows = sync.OnceValue(func() *model.Matrix { return new(f.Transpose(f.NumRows())) })
	s.triesDense, s.rationed = options.Bool("dense", true) && f.fitsDense(), options.Bool("lns", true)
	for _, engine := range []**highs.Solver{&s.mip, &s.side, &s.relaxation.lp} {
		var err error
		if *engine, err = highs.New(); err != nil {
			s.Close()
			return nil, err
		}
	}
	return s, nil
}

func (s *solver) Close() {
	for _, engine := range []*highs.Solver{s.mip, s.side, s.relaxation.lp} {
		if engine != nil {
			engine.Close()
		}
	}
}

// run is one task in progress.
type run struct {
	*solver
	task   *wire.Task
	env    jobs.Env
	random *rand.Rand
}

func (s *solver) Run(task *wire.Task, env jobs.Env) (wire.Outcome, error) {
	r := &run{solver: s, task: task, env: env, random: rand.New(rand.NewPCG(task.Seed, 0))}
	if task.Ticket.Type == wire.Neighbourhood {
		return r.searchNeighbourhood()
	}
	limits, err := decodeNode(task.Node, s.NumCols())
	if err != nil {
		return wire.Outcome{}, err
	}
	if b := s.box(limits); crossed(b.lower, b.upper) || crossed(s.RowLower, s.RowUpper) {
		return proven(inf, inf), nil
	}
	dense, done := r.offerDense(limits)
	if done {
		return dense, nil
	}
	var outcome wire.Outcome
	switch task.Ticket.Type {
	case wire.Solve:
		outcome, err = r.solve(limits)
	case wire.Split:
		outcome, err = r.split(limits)
	default:
		err = fmt.Errorf("a MIP has no task of type %d", task.Ticket.Type)
	}
	outcome.Pool = dense.Pool
	return outcome, err
}

func proven(bound, cutoff float64) wire.Outcome {
	return wire.Outcome{Proof: &wire.Proof{Bound: bound, Cutoff: cutoff}}
}

// cutoff is the value above which the task may prune now.
func (r *run) cutoff() float64 {
	return r.lattice.Tighten(wire.Cutoff(r.env.Incumbent().Objective, r.task.Gap))
}

// deliver submits a point that HiGHS holds to be a solution, and returns its true objective, or +Inf if it is none.
//
// Integers are made exact first. HiGHS lets them miss by 1e-6, and a big M turns that into flow through a closed gate.
// If rounding breaks a row, the continuous columns are solved again for the rounded integers.
func (r *run) deliver(point []float64) float64 {
	x, b := slices.Clone(point), r.box(nil)
	for j := range x {
		x[j] = min(max(x[j], b.lower[j]), b.upper[j])
		if r.Type[j] == model.Integer {
			x[j] = math.Round(x[j])
			b.fix(int32(j), x[j])
		} else if whole := math.Round(x[j]); math.Abs(x[j]-whole) < 1e-9 {
			x[j] = whole // Left in, such noise would make one solution look like several.
		}
	}
	if objective, err := r.env.Submit(encodeSolution(x[:r.userCols])); err == nil {
		return objective
	}
	part := r.restrict(b)
	if part.NumCols() == 0 || r.side.Reset(strict) != nil || r.side.PassRelaxation(&part.Model) != nil ||
		r.side.Run(0, highs.Callbacks{Pivot: r.env.Stopped}) != highs.Optimal {
		return inf
	}
	if objective, err := r.env.Submit(encodeSolution(part.expand(r.side.Solution())[:r.userCols])); err == nil {
		return objective
	}
	return inf
}
