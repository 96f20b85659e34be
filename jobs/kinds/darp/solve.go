package darp

import (
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/wire"
)

var methods = method.Methods[*solver]{
	Exact: []method.Exact[*solver]{
		{Name: "routes", Solve: (*solver).branchAndPrice},
		{Name: "check", Solve: (*solver).branchAndCheck},
		{Name: "benders", Solve: (*solver).benders},
	},
	Neighbourhoods: []method.Neighbourhood[*solver]{
		{Neighbourhood: jobs.Neighbourhood{Name: "greedy", FirstOnly: true}, Search: (*solver).construct},
		{Neighbourhood: jobs.Neighbourhood{Name: "reinsert", Needs: 1}, Search: (*solver).reinsert},
	},
}

// Plan implements native.Problem.
func (p *Problem) Plan(options jobs.Options) jobs.Plan {
	bound := float64(-p.newNetwork().mostServed())
	return methods.Plan(options, bound, 20*time.Millisecond+time.Duration(p.requests())*8*time.Millisecond)
}

type solver struct {
	*network
	problem  *Problem
	labeller *labeller
	// unit is the mean time from one stop to another.
	unit float64
	// polish is the number of steps that the exact methods walk on from a solution of theirs.
	polish int
	// mostSubsetRows is the number of subset-row cuts with a price from which no more are added.
	mostSubsetRows int

	cuts        *cuts
	routes      *routes
	assignments *assignments
}

func (p *Problem) newSolver() *solver {
	g := p.newNetwork()
	s := &solver{network: g, problem: p, labeller: newLabeller(g), unit: 1, polish: min(g.n*g.n/32, 500), mostSubsetRows: 40}
	for _, a := range g.servable {
		for _, b := range g.servable {
			s.unit += float64(g.gap[a][g.n+b]) / float64(len(g.servable)*len(g.servable))
		}
	}
	s.cuts = newCuts(s.labeller)
	return s
}

// NewSolver implements native.Problem.
func (p *Problem) NewSolver(jobs.Options) (jobs.Solver, error) { return p.newSolver().frame(), nil }

// frame does what every task needs before and after its method.
type frame struct {
	jobs.Solver
	state *solver
}

func (s *solver) frame() frame { return frame{methods.Solver(s, lattice.Lattice{Step: 1}), s} }

// Run passes Benders cuts through the job's pool, which is in every checkpoint. It also gives up a node whose labels do
// not fit in memory: its bound stays, and the job goes on with the heuristics.
func (f frame) Run(task *wire.Task, env jobs.Env) (wire.Outcome, error) {
	labeller := f.state.labeller
	labeller.overflowed = false
	f.state.cuts.learn(env.Pool())
	outcome, err := f.Solver.Run(task, overflowEnv{env, labeller})
	outcome.Pool = append(outcome.Pool, f.state.cuts.share()...)
	if labeller.overflowed && outcome.Proof != nil {
		outcome.Proof.Final = true
	}
	return outcome, err
}

// overflowEnv stops a task whose labels have overflowed.
type overflowEnv struct {
	jobs.Env
	labeller *labeller
}

func (c overflowEnv) Stopped() bool { return c.Env.Stopped() || c.labeller.overflowed }

// load returns the plan of a checked solution.
func (s *solver) load(solution *Solution) *plan {
	p := s.newPlan()
	for _, route := range solution.Routes {
		rest, fleet := route.Vehicle, s.problem.Fleet
		for ; rest >= fleet[0].Count; fleet = fleet[1:] {
			rest -= fleet[0].Count
		}
		at := slices.IndexFunc(s.classes, func(c *class) bool { return c.capacity == fleet[0].Capacity && c.duration == fleet[0].Duration })
		if at >= 0 && s.feasible(s.classes[at], route.Stops) {
			p.adopt(s.classes[at], route.Stops)
		}
	}
	return p
}

func (s *solver) construct(r *method.Run) (bool, error) {
	return true, s.improve(r, s.newPlan(), 10*s.n)
}

// ensureSolution gives an exact method a cutoff to start with.
func (s *solver) ensureSolution(r *method.Run) (err error) {
	if r.Best() > 0 {
		err = s.improve(r, s.newPlan(), 4*s.polish)
	}
	return err
}

func (s *solver) reinsert(r *method.Run) (bool, error) {
	starts, err := method.Starts[Solution](r)
	if err != nil {
		return false, err
	}
	// A small instance has been searched through long before the budget ends.
	steps := 2 * s.n * s.n * s.n
	return false, s.improve(r, s.load(starts[0]), steps)
}
