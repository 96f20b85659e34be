package darp

import (
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/shared/wire"
)

// assignments is the master problem of the Benders methods, which knows of routes only by cuts.
// Its terms say that a request is served, and then for each vehicle that it serves a request.
type assignments struct {
	*solver
	master bcp.Problem
	// fleet has the class of each vehicle, in the order of a plan's tours.
	fleet  []*class
	engine *bcp.Engine
}

func (f *assignments) term(k, r int) int32 { return int32((k+1)*f.n + r - 1) }

// prepare returns the master, or nil if the task has ended before it was ready.
func (s *solver) prepare(r *method.Run) (*assignments, error) {
	if err := s.ensureSolution(r); err != nil || r.Task.Bound >= r.Cutoff() || !s.cuts.survey(r.Stopped) {
		return nil, err
	}
	if s.assignments == nil {
		s.assignments = s.newAssignments()
	}
	return s.assignments, nil
}

func (s *solver) newAssignments() *assignments {
	f := &assignments{solver: s}
	for _, c := range s.classes {
		f.fleet = append(f.fleet, slices.Repeat([]*class{c}, len(c.vehicles))...)
	}
	p := &f.master
	p.Variables, p.Separate, p.Round = (len(f.fleet)+1)*s.n, f.separate, f.round
	p.Terms = make([]bcp.Term, p.Variables)
	for r := 1; r <= s.n; r++ {
		var once bcp.Row
		once.Add(f.term(-1, r), -1)
		for k := range f.fleet {
			once.Add(f.term(k, r), 1)
		}
		p.Terms[f.term(-1, r)] = bcp.Term{Cost: -1, Upper: 1, Priority: 1}
		p.Rows = append(p.Rows, once)
	}
	for _, c := range s.classes {
		first := slices.Index(f.fleet, c)
		// Equal vehicles can swap routes. So requests that all conflict get a vehicle each, and of the other vehicles
		// each further request needs at most one more.
		var clique []int
		for k := range s.servable {
			if members := s.cuts.clique(c, nil, s.servable[k:min(k+50, len(s.servable))]); len(members) > len(clique) {
				clique = members
			}
		}
		clique = clique[:min(len(clique), len(c.vehicles))]
		others := slices.DeleteFunc(slices.Clone(s.servable), func(r int) bool { return slices.Contains(clique, r) })
		for place, r := range slices.Concat(clique, others) {
			for k := range c.vehicles {
				if c.serves[r] && (k == place || k < place && place >= len(clique)) {
					p.Terms[f.term(first+k, r)] = bcp.Term{Upper: 1, Priority: 1}
				}
			}
		}
	}
	f.limitWork()
	return f
}

// limitWork adds for each vehicle that the quickest ways on from its stops fit into its time.
func (f *assignments) limitWork() {
	work := f.work()
	for k, c := range f.fleet {
		// Shares of the time keep the row's numbers near 1. They are exact enough, as half a tick is added.
		row, time := bcp.AtMost(1), float64(f.shift(c))+0.5
		for _, r := range f.servable {
			if share := float64(work[r]) / time; c.serves[r] && share > 1e-6 {
				row.Add(f.term(k, r), share)
			}
		}
		f.master.Rows = append(f.master.Rows, row)
	}
}

func (f *assignments) row(k int, c *cut) bcp.Row {
	row := bcp.AtMost(float64(c.Most))
	for _, r := range c.Requests {
		row.Add(f.term(k, r), 1)
	}
	return row
}

// broken returns the rows that a point breaks, of the cuts from some place on.
func (f *assignments) broken(x []float64, from int) (rows []bcp.Row) {
	const enough = 300
	for at := len(f.cuts.all) - 1; at >= from && len(rows) < enough; at-- {
		c := &f.cuts.all[at]
		for k, class := range f.fleet {
			sum := 0.0
			for _, r := range c.Requests {
				sum += x[f.term(k, r)]
			}
			if sum > float64(c.Most)+0.02 && c.binds(class) {
				rows = append(rows, f.row(k, c))
			}
		}
	}
	return rows
}

// chosen returns the requests of which a point gives a vehicle more than some share.
func (f *assignments) chosen(x []float64, k int, share float64) []int {
	return slices.DeleteFunc(slices.Clone(f.servable), func(r int) bool { return x[f.term(k, r)] <= share })
}

// examine tests what a point gives each vehicle, and adds cuts against the sets that fail.
func (f *assignments) examine(x []float64, subsets int, stopped func() bool) {
	f.cuts.forget()
	for k, c := range f.fleet {
		if requests := f.chosen(x, k, 0.6); f.cuts.fails(c, requests, stopped) {
			f.cuts.refute(c, requests, subsets, stopped)
		}
	}
}

// repair keeps the sets that are known to have a route, rebuilds the others request by request, and fills up the plan.
func (f *assignments) repair(r *method.Run, x []float64) error {
	plan := f.newPlan()
	for k, t := range plan.tours {
		requests := f.chosen(x, k, 0.6)
		if stops := f.cuts.verdicts[keyOf(t.class, requests)]; stops != nil {
			plan.set(t, stops)
			continue
		}
		shuffle(r.Random, requests)
		for _, request := range requests {
			plan.insert(request, []*tour{t}, nil)
		}
	}
	return f.improve(r, plan, f.polish)
}

// branchAndCheck searches one tree, and tests the routes of its points as it goes.
func (s *solver) branchAndCheck(r *method.Run) (wire.Outcome, error) {
	f, err := s.prepare(r)
	if f == nil {
		return r.Proven(r.Task.Bound), err
	}
	if f.engine == nil {
		f.engine = bcp.New(&f.master)
	}
	return f.engine.Solve(r)
}

func (f *assignments) separate(p *bcp.Point) []bcp.Row {
	if rows := f.broken(p.X, 0); len(rows) > 0 {
		return rows
	}
	known := len(f.cuts.all)
	for k, c := range f.fleet {
		support := f.chosen(p.X, k, 0.01)
		slices.SortStableFunc(support, func(a, b int) int { return cmp.Compare(p.X[f.term(k, b)], p.X[f.term(k, a)]) })
		for _, r := range support {
			members, sum := f.cuts.clique(c, []int{r}, support), 0.0
			for _, m := range members {
				sum += p.X[f.term(k, m)]
			}
			if sum > 1.05 {
				f.cuts.add(c, f.cuts.clique(c, members, f.servable), 1)
			}
		}
	}
	f.examine(p.X, 0, p.Stopped)
	return f.broken(p.X, known)
}

func (f *assignments) round(p *bcp.Point) error { return f.repair(p.Run, p.X) }
