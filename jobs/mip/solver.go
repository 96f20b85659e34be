package mip

import (
	"fmt"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method/subtree"
	"github.com/coppice-solver/coppice/jobs/mip/blackbox"
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/jobs/mip/lns"
	"github.com/coppice-solver/coppice/shared/wire"
)

// solver hands each task to a method, and holds what the methods keep from one task to the next.
type solver struct {
	instance *Instance
	form     *form.Standard
	options  jobs.Options
	blackbox *blackbox.Solver
	lns      *lns.Searcher
	// warm is nil until the slot has worked on the tree.
	warm *warmEngine
	// running is the task in progress.
	running *run
}

// NewSolver implements jobs.Instance.
func (in *Instance) NewSolver(options jobs.Options) (jobs.Solver, error) {
	f := in.form()
	whole, err := blackbox.New(f)
	if err != nil {
		return nil, err
	}
	return &solver{instance: in, form: f, options: options, blackbox: whole, lns: lns.NewSearcher(whole)}, nil
}

func (s *solver) Close() { s.blackbox.Close() }

func (s *solver) Run(task *wire.Task, env jobs.Env) (wire.Outcome, error) {
	r := &run{Env: env, solver: s, task: task}
	s.running = r
	outcome, err := r.do()
	return r.unscale(outcome), err
}

func (r *run) do() (wire.Outcome, error) {
	s, task := r.solver, r.task
	switch {
	case task.Ticket.Name == exactSetting:
		outcome, _ := r.solveExactly(r.instance.openingWork())
		return outcome, nil
	case task.Ticket.Type == wire.Neighbourhood:
		return r.searchNeighbourhood()
	case task.Ticket.Name == engineSetting, task.Ticket.Name == firstLeafSetting:
		return r.searchTree()
	}
	changes, err := s.form.Codec().Decode(task.Node)
	if err != nil {
		return wire.Outcome{}, err
	}
	if s.form.Crossed(s.form.Box(changes)) {
		return r.outcomeOf(form.NoSolution()), nil
	}
	switch {
	case task.Ticket.Name == confirmSetting:
		return r.confirm()
	case len(s.form.Integers) == 0 && task.Ticket.Name != baseline:
		return r.solveLP()
	}
	result, err := r.blackbox.Solve(r.wholeSolve(changes), r)
	return r.outcomeOf(result), err
}

// wholeSolve says how HiGHS is to do a Solve task.
func (r *run) wholeSolve(changes []form.BoundChange) blackbox.Request {
	task := r.task
	request := blackbox.Request{
		Changes: changes, Gap: task.Gap, Seed: task.Seed, Setting: task.Ticket.Name, User: forHighs(r.options), Attempt: task.Care(),
		// Only the root holds every incumbent. Another node keeps its first cutoff.
		TakeIncumbents: len(changes) == 0,
	}
	switch task.Ticket.Name {
	case baseline:
		request.Threads = r.options.Int("threads", 1)
		request.TakeIncumbents = false
	case blackbox.Defaults:
		request.RationSubMIPs = r.options.Bool("lns", true) && task.Slots > 1
	}
	return request
}

func (r *run) searchNeighbourhood() (wire.Outcome, error) {
	task := r.task
	n, known := lns.Named(task.Ticket.Name)
	if !known {
		return wire.Outcome{}, fmt.Errorf("a MIP has no neighbourhood %q", task.Ticket.Name)
	}
	request := lns.Request{Bound: r.form.ScaleObjective(task.Bound), Size: task.Size, Budget: task.Budget, Seed: task.Seed}
	for _, solution := range task.Solutions {
		x, err := decodePoint(r.form, solution.Data)
		if err != nil {
			return wire.Outcome{}, err
		}
		request.Points = append(request.Points, x)
	}
	if len(task.Solutions) > 0 {
		request.Objective = r.form.ScaleObjective(task.Solutions[0].Objective)
	}
	exhausted, err := r.lns.Search(n, request, r)
	return wire.Outcome{Exhausted: exhausted}, err
}

// outcomeOf states a search's result for the coordinator. A nil result claims nothing.
func (r *run) outcomeOf(result *form.Result) wire.Outcome {
	if result == nil {
		return wire.Outcome{}
	}
	outcome := subtree.Proven(r.form.Lattice, result.Bound, result.Cutoff)
	outcome.Nodes = result.Nodes
	proof := outcome.Proof
	if result.Unbounded {
		// The ray is exact, but the solution that it starts from has only passed the checker.
		proof.Unbounded, proof.Level = true, wire.Safe
	}
	for _, node := range result.Open {
		child := wire.Child{Node: r.form.Codec().Encode(node.Changes), Bound: r.form.Lattice.RoundUp(node.Bound)}
		proof.Children = append(proof.Children, child)
	}
	return outcome
}
