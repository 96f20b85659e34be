package tdo

import (
	"cmp"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/highs"
)

var methods = method.Methods[*solver]{
	Neighbourhoods: []method.Neighbourhood[*solver]{
		{Neighbourhood: jobs.Neighbourhood{Name: "greedy", FirstOnly: true}, Search: func(s *solver, r *method.Run) (bool, error) { return true, s.begin(r) }},
		{Neighbourhood: jobs.Neighbourhood{Name: "columns"}, Search: (*solver).columns},
		{Neighbourhood: jobs.Neighbourhood{Name: "anneal"}, Search: (*solver).anneal},
		{Neighbourhood: jobs.Neighbourhood{Name: "blocks", Needs: 1}, Search: (*solver).blocks},
		{Neighbourhood: jobs.Neighbourhood{Name: "trains", Needs: 1, Size: 0.15}, Search: (*solver).trains},
	},
}

// Plan implements native.Problem.
func (p *Problem) Plan(options jobs.Options) jobs.Plan {
	plan := methods.Plan(options, newNetwork(p).bound(), 100*time.Millisecond+time.Duration(len(p.Blocks))*10*time.Millisecond)
	if len(plan.Neighbourhoods) == len(methods.Neighbourhoods) {
		// With all methods at hand, generation for the whole network gives the first design, and the others improve it.
		// Greedy takes its place where even the first LP would outlast the task.
		const greedy, columns, mostBlocks = 0, 1, 600
		plan.Neighbourhoods[columns].FirstOnly = true
		needless := greedy
		if len(p.Blocks) > mostBlocks {
			needless = columns
		}
		plan.Neighbourhoods = slices.Delete(plan.Neighbourhoods, needless, needless+1)
	}
	return plan
}

type solver struct {
	*state
	lp *highs.Solver
}

// NewSolver implements native.Problem.
func (p *Problem) NewSolver(jobs.Options) (jobs.Solver, error) {
	return methods.Solver(&solver{state: newState(newNetwork(p))}, lattice.Lattice{}), nil
}

// begin makes the state the task's start or the incumbent. Without either, it builds a design and offers it.
func (s *solver) begin(r *method.Run) error {
	s.random = r.Random
	if len(r.Task.Solutions) > 0 {
		return s.load(r.Task.Solutions[0].Data)
	} else if data := r.Incumbent().Data; data != nil {
		return s.load(data)
	}
	s.adopt(&design{})
	s.complete(r.Stopped)
	return s.offer(r, s.design())
}

func (s *solver) load(data []byte) error {
	solution, err := native.Decode[Solution](data)
	if err == nil {
		s.adopt(s.designOf(solution))
	}
	return err
}

func (s *solver) offer(r *method.Run, d *design) error {
	_, err := r.Offer(s.solution(d))
	return err
}

// complete routes the blocks that have no rides, those with most cars first, and tidies the runs that have changed.
func (s *state) complete(stop func() bool) {
	s.outlook = outlook{running: 1, balance: 0.3}
	for _, b := range slices.SortedStableFunc(slices.Values(s.live), func(a, b int32) int { return cmp.Compare(s.Blocks[b].Cars, s.Blocks[a].Cars) }) {
		if len(s.cargo[b].rides) == 0 && !stop() {
			before := s.mark()
			if s.insert(b, s.cargo[b].missed) && s.extra+s.forgone > before.extra+before.forgone {
				s.undo(before)
			}
		}
	}
	before := s.mark()
	s.closeEmptied()
	s.rebalance()
	if s.cost() > before.cost() {
		s.undo(before)
	}
	s.recouple()
	s.commit()
	s.recount()
}
