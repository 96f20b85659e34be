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
	form     *form.Standard
	options  jobs.Options
	blackbox *blackbox.Solver
	lns      *lns.Searcher
	// dense is nil unless the user and the model's size allow the dense tree.
	dense *denseTree
	cuts  cutPool
}

// NewSolver implements jobs.Instance.
func (in *Instance) NewSolver(options jobs.Options) (jobs.Solver, error) {
	f := in.form()
	whole, err := blackbox.New(f)
	if err != nil {
		return nil, err
	}
	return &solver{form: f, options: options, blackbox: whole, lns: lns.NewSearcher(whole), dense: newDenseTree(f, options)}, nil
}

func (s *solver) Close() { s.blackbox.Close() }

func (s *solver) Run(task *wire.Task, env jobs.Env) (wire.Outcome, error) {
	r := &run{Env: env, solver: s, task: task}
	if task.Ticket.Type == wire.Neighbourhood {
		return r.searchNeighbourhood()
	}
	changes, err := s.form.Codec().Decode(task.Node)
	if err != nil {
		return wire.Outcome{}, err
	}
	if s.form.Crossed(s.form.Box(changes)) {
		return r.outcomeOf(form.NoSolution()), nil
	}
	node := form.Node{Changes: changes, Bound: task.Bound}
	if task.Ticket.Name == blackbox.Leaf {
		return r.searchLeaf(node)
	}
	result, err := s.blackbox.Solve(r.wholeSolve(node), r)
	return r.outcomeOf(result), err
}

// wholeSolve says how HiGHS is to do a Solve task.
func (r *run) wholeSolve(node form.Node) blackbox.Request {
	task := r.task
	request := blackbox.Request{
		Changes: node.Changes, Gap: task.Gap, Seed: task.Seed, Setting: task.Ticket.Name, User: forHighs(r.options), Attempt: task.Care(),
		// Only the root holds every incumbent. A leaf keeps its first cutoff, and the coordinator prunes it by its bound.
		TakeIncumbents: len(node.Changes) == 0,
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
