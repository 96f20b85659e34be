package netdesign

import (
	"github.com/coppice-solver/coppice/jobs/method"
)

// Temperatures are shares of the cost of a link. A search from a solution starts at its size times the hottest.
const hottest, coldest = 0.5, 0.015

// cool returns a schedule for one of the task's searches, which would be long enough with so many moves.
func (s *solver) cool(run *method.Run, size float64, moves int) *cooling {
	hot := s.step * hottest * max(size, 0.02)
	return newCooling(run, hot, min(hot/4, s.step*coldest), moves+1)
}

func (s *solver) reroutings() int { return 50 * len(s.demands) * s.lanes }

func (s *solver) resizings() int { return 10 * len(s.demands) * s.lanes * s.lanes }

// construct routes the demands one by one, and then moves them about for as long as a link is overloaded.
func (s *solver) construct(run *method.Run) (bool, error) {
	r := s.newRerouter(run.Random, nil)
	r.complete(run)
	r.relieveAll(s.cool(run, 1, s.reroutings()))
	return true, r.offer(run)
}

// polish makes a solution of routes that an LP suggests, with a short descent.
func (s *solver) polish(run *method.Run, routes [][]route) error {
	r := s.newRerouter(run.Random, routes)
	if s.plain() {
		if a := s.newAnnealer(run, s.usage()); a.start(r.levels()) {
			return a.search(s.cool(run, 0, s.lanes)).offer(run)
		}
	}
	return r.search(s.cool(run, 0, 10+len(s.demands))).offer(run)
}

// usage is that of the links in the slot's relaxation, or nil if it has none.
func (s *solver) usage() []float64 {
	if s.lagrangian == nil {
		return nil
	}
	return s.lagrangian.usage
}

// starts returns the routings of the task's solutions.
func (s *solver) starts(run *method.Run) (list []*rerouter, err error) {
	solutions, err := method.Starts[Solution](run)
	for _, solution := range solutions {
		list = append(list, s.newRerouter(run.Random, s.routesOf(solution)))
	}
	return list, err
}

func (s *solver) reroute(run *method.Run) (bool, error) {
	starts, err := s.starts(run)
	if err != nil {
		return false, err
	}
	c := s.cool(run, run.Task.Size, s.reroutings())
	err = starts[0].search(c).offer(run)
	return c.returned(), err
}

// anneal starts from a solution's capacities. Given two, it starts from the greater of each link's.
func (s *solver) anneal(run *method.Run) (bool, error) {
	if !s.plain() {
		return s.reroute(run)
	}
	starts, err := s.starts(run)
	if err != nil {
		return false, err
	}
	s.relaxed(run)
	levels, usage := starts[0].levels(), s.usage()
	if len(starts) > 1 {
		usage = s.merge(levels, starts[1].levels())
	}
	a := s.newAnnealer(run, usage)
	if !a.start(levels) {
		return false, nil
	}
	c := s.cool(run, run.Task.Size, s.resizings())
	c.start = run.Task.Solutions[0].Objective
	err = a.search(c).offer(run)
	return c.returned(), err
}

// merge raises levels to the other ones, and returns a usage that turns the search to the links where they differed.
func (s *solver) merge(levels, others []level) []float64 {
	usage, relaxed := make([]float64, len(levels)), s.usage()
	for e, other := range others {
		switch {
		case other != levels[e]:
			usage[e] = 0.5
		case other.cost > 0:
			usage[e] = 1.15 // Above certain, so that it is seldom lowered.
		case relaxed != nil:
			usage[e] = relaxed[e] / 5
		}
		if other.capacity > levels[e].capacity {
			levels[e] = other
		}
	}
	return usage
}

// scale builds a design from the relaxation, and improves it for the rest of the time.
func (s *solver) scale(run *method.Run) (bool, error) {
	g, _ := s.relaxed(run)
	if g == nil {
		return s.construct(run)
	}
	usage, levels := g.scaled(run), make([]level, len(s.Links))
	for e := range levels {
		levels[e] = s.tariffs[e].levels[0]
		if usage[e] > 0.2 {
			levels[e] = s.tariffs[e].cover(s.total)
		}
	}
	// A long search can afford to leave its start far behind, and one with many demands is never long.
	size := min(0.6, 50/float64(1+len(s.demands))) * (0.5 + run.Random.Float64())
	if s.plain() {
		if a := s.newAnnealer(run, g.usage); a.start(levels) {
			return true, a.search(s.cool(run, size, s.resizings())).offer(run)
		}
	}
	r := s.newRerouter(run.Random, nil)
	// The demands are drawn to the design at first.
	for e := range levels {
		if levels[e].cost > 0 {
			r.weight[e] = 0
		}
	}
	r.complete(run)
	return true, s.newRerouter(run.Random, r.routes).search(s.cool(run, size/4, s.reroutings())).offer(run)
}
