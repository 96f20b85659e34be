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
	switch {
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
	return r.solveWhole(changes)
}

// solveWhole gives a node to HiGHS.
func (r *run) solveWhole(changes []form.BoundChange) (wire.Outcome, error) {
	var host blackbox.Host = r
	if r.task.SoftBudget {
		host = &engineHost{run: r}
	}
	result, err := r.blackbox.Solve(r.wholeSolve(changes), host)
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
	request := lns.Request{Bound: task.Bound, Size: task.Size, Budget: task.Budget, Seed: task.Seed}
	for _, solution := range task.Solutions {
		x, err := decodePoint(r.form, solution.Data)
		if err != nil {
			return wire.Outcome{}, err
		}
		request.Points = append(request.Points, x)
	}
	if len(task.Solutions) > 0 {
		request.Objective = task.Solutions[0].Objective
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
	proof.Unbounded = result.Unbounded
	for _, node := range result.Open {
		child := wire.Child{Node: r.form.Codec().Encode(node.Changes), Bound: r.form.Lattice.RoundUp(node.Bound)}
		proof.Children = append(proof.Children, child)
	}
	return outcome
}
