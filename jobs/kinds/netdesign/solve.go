package netdesign

import (
	"cmp"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/jobs/method/subtree"
	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	// maxTerms bounds the demands times the lanes for which the tree is searched. Each takes about 150 bytes.
	maxTerms = 6_000_000
	// maxAnnealed bounds the nodes of a network whose capacities are annealed, as that keeps all their distances.
	maxAnnealed = 300
)

var methods = method.Methods[*solver]{
	Exact: []method.Exact[*solver]{{Name: "paths", Solve: (*solver).prove}},
	Neighbourhoods: []method.Neighbourhood[*solver]{
		{Neighbourhood: jobs.Neighbourhood{Name: "greedy", FirstOnly: true}, Search: (*solver).construct},
		{Neighbourhood: jobs.Neighbourhood{Name: "scale"}, Search: (*solver).scale},
		{Neighbourhood: jobs.Neighbourhood{Name: "anneal", Needs: 1, Size: 0.3}, Search: (*solver).anneal},
		{Neighbourhood: jobs.Neighbourhood{Name: "reroute", Needs: 1, Size: 0.3}, Search: (*solver).reroute},
		{Neighbourhood: jobs.Neighbourhood{Name: "merge", Needs: 2, Size: 0.3}, Search: (*solver).anneal},
		{Neighbourhood: jobs.Neighbourhood{Name: "fix", Needs: 1, Size: 0.2}, Search: (*solver).fix},
	},
}

// Plan implements native.Problem.
func (p *Problem) Plan(options jobs.Options) jobs.Plan {
	n := p.newNetwork()
	effort := 200*time.Millisecond + time.Duration(len(n.demands)*n.lanes)*20*time.Microsecond
	plan := methods.Plan(options, n.offset, min(effort, 4*time.Second))
	// One that is asked for by name always runs, if need be as the nearest method that suits the problem.
	unsuited := map[string]bool{"scale": !n.relaxable(), "anneal": !n.plain(), "merge": !n.plain(), "reroute": n.plain() && n.relaxable()}
	plan.Neighbourhoods = slices.DeleteFunc(plan.Neighbourhoods, func(n jobs.Neighbourhood) bool { return unsuited[n.Name] && n.Name != options["method"] })
	return plan
}

// relaxable reports whether the Lagrangian relaxation suits the problem.
func (n *network) relaxable() bool {
	return n.Capacity == fixed && len(n.demands)*max(n.lanes, len(n.Nodes)) <= maxTerms &&
		!slices.ContainsFunc(n.demands, func(d demand) bool { return d.amount == 0 })
}

// plain reports whether routing within given capacities is a multi-commodity flow problem that flows can take.
func (n *network) plain() bool {
	return n.Routing == split && len(n.Nodes) <= maxAnnealed && n.lanes > 0 &&
		!slices.ContainsFunc(n.demands, func(d demand) bool { return d.rise > 0 || d.hops > 0 || d.listed != nil })
}

type solver struct {
	*design
	tariffs  []tariff
	router   *router
	lattice  lattice.Lattice
	bySource [][]demand
	// typical is the mean size of a demand, step the mean cost of a link's first purchase, and penalty that of a unit of overload.
	typical, step, penalty float64
	// unitCosts says that routing costs something somewhere.
	unitCosts bool

	paths      *paths
	flows      *flows
	lagrangian *lagrangian
}

func (p *Problem) newSolver() *solver {
	n := p.newNetwork()
	s := &solver{design: n.newDesign(), router: n.newRouter(), bySource: make([][]demand, len(p.Nodes))}
	for _, d := range n.demands {
		s.typical += (d.amount + d.rise) / float64(len(n.demands))
		s.bySource[d.from] = append(s.bySource[d.from], d)
	}
	var costs []float64
	for _, v := range s.variables {
		costs = append(costs, v.cost)
	}
	s.typical = cmp.Or(s.typical, 1)
	dearest := 0.0
	for e, l := range p.Links {
		t := n.newTariff(&p.Links[e])
		s.tariffs, s.step = append(s.tariffs, t), s.step+t.above(t.levels[0]).cost/float64(len(p.Links))
		dearest, s.unitCosts = max(dearest, t.cover(s.typical+l.Existing).cost/s.typical+l.UnitCost), s.unitCosts || l.UnitCost > 0
	}
	s.step, s.penalty = cmp.Or(s.step, dearest*s.typical, 1), 4*cmp.Or(dearest, 1)
	s.lattice.Origin = n.offset
	if !s.unitCosts {
		s.lattice.Step = lattice.StepOf(costs)
	} else if p.Routing == single {
		s.lattice.Step = n.singleStep(costs)
	}
	return s
}

// singleStep returns a number of which the given costs and all costs of whole demands on links are multiples, or zero.
func (n *network) singleStep(costs []float64) float64 {
	var amounts, unitCosts []float64
	for _, d := range n.demands {
		amounts = append(amounts, d.amount)
	}
	for _, l := range n.Links {
		unitCosts = append(unitCosts, l.UnitCost)
	}
	if step := lattice.StepOf(amounts) * lattice.StepOf(unitCosts); step > 0 {
		return lattice.StepOf(costs, []float64{step})
	}
	return 0
}

// NewSolver implements native.Problem.
func (p *Problem) NewSolver(jobs.Options) (jobs.Solver, error) {
	s := p.newSolver()
	return methods.Solver(s, s.lattice), nil
}

func (s *solver) prove(r *method.Run) (wire.Outcome, error) {
	if len(s.demands)*s.lanes > maxTerms {
		return subtree.Unprovable(r.Task.Bound), nil
	}
	// The root first gets the Lagrangian bound, as its LP can take minutes.
	if len(r.Task.Node) == 0 {
		if g, solved := s.relaxed(r); g != nil {
			task := *r.Task
			task.Bound, r.Task = max(task.Bound, g.bound()), &task
			if !solved {
				return r.Proven(task.Bound), nil
			}
			r.ReportBound(task.Bound, 0)
		}
	}
	if s.paths == nil {
		s.paths = s.newPaths()
	}
	return s.paths.engine.Solve(r)
}
