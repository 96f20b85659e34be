package darp

import (
	"math/rand/v2"
	"slices"
)

// tour is one vehicle's route, with what makes insertions quick to judge.
type tour struct {
	class   *class
	vehicle int
	stops   []int
	// first and last bound the time at each stop, and aboard is the load on leaving it.
	first, last, aboard []int
	// length is the time spent driving and serving.
	length int
}

// plan is a solution that is being worked on. It has a tour for every vehicle, class by class.
type plan struct {
	*network
	tours []*tour
	// trial is scratch space.
	trial []int
}

func (g *network) newPlan() *plan {
	p := &plan{network: g}
	for _, c := range g.classes {
		for _, vehicle := range c.vehicles {
			t := &tour{class: c, vehicle: vehicle}
			p.tours = append(p.tours, t)
			p.set(t, []int{0, g.end})
		}
	}
	return p
}

// set gives a tour a copy of a feasible or empty route.
func (p *plan) set(t *tour, stops []int) {
	t.stops = append(t.stops[:0], stops...)
	t.length = 0
	t.first = append(t.first[:0], p.early[0], p.early[p.end])
	t.last = t.last[:0]
	t.aboard = t.aboard[:0]
	if end := len(stops) - 1; end > 1 && p.feasible(t.class, t.stops) {
		t.first = append(t.first[:0], p.times[:end+1]...)
		t.length = p.drive[end]
	}
	load := 0
	for _, i := range t.stops {
		load += p.load[i]
		t.last = append(t.last, p.late[i])
		t.aboard = append(t.aboard, load)
	}
	for k := len(stops) - 2; k >= 0; k-- {
		t.last[k] = min(t.last[k], t.last[k+1]-p.gap[t.stops[k]][t.stops[k+1]])
	}
}

// adopt gives a route to an idle vehicle of a class, if there is one.
func (p *plan) adopt(c *class, stops []int) bool {
	at := slices.IndexFunc(p.tours, func(t *tour) bool { return t.class == c && len(t.stops) == 2 })
	if at >= 0 {
		p.set(p.tours[at], stops)
	}
	return at >= 0
}

// insertion puts a pick-up and a drop-off after the stops at two places of a tour, and makes it longer by cost.
type insertion struct {
	tour                  *tour
	pickUp, dropOff, cost int
}

func (p *plan) spliced(in insertion, r int) []int {
	stops := in.tour.stops
	p.trial = append(append(p.trial[:0], stops[:in.pickUp+1]...), r)
	p.trial = append(append(p.trial, stops[in.pickUp+1:in.dropOff+1]...), p.n+r)
	p.trial = append(p.trial, stops[in.dropOff+1:]...)
	return p.trial
}

// cheapest improves on an insertion of a request. With random set, it overlooks a place now and then.
func (p *plan) cheapest(t *tour, r int, best *insertion, random *rand.Rand) {
	if !t.class.serves[r] {
		return
	}
	stops, drop, room := t.stops, p.n+r, t.class.capacity-p.load[r]
	for a := 0; a < len(stops)-1 && t.first[a] <= p.late[r]; a++ {
		if t.last[a+1] < p.early[r] || t.aboard[a] > room {
			continue
		}
		gap := p.gap[stops[a]]
		time, at, ridden := max(t.first[a]+gap[r], p.early[r]), r, 0
		if time > p.late[r] {
			continue
		}
		// detour is the cost so far, with the way on from the last stop left out.
		detour := gap[r]
		for b := a; ; b++ {
			next, toDrop := stops[b+1], p.gap[at][drop]
			arrival := max(time+toDrop, p.early[drop])
			if arrival > p.late[drop] || ridden+toDrop > p.ride[r] {
				break
			}
			detour -= p.gap[stops[b]][next]
			in := insertion{t, a, b, detour + toDrop + p.gap[drop][next]}
			if in.cost < best.cost && arrival+p.gap[drop][next] <= t.last[b+1] && (random == nil || random.Uint64()%32 != 0) &&
				p.feasible(t.class, p.spliced(in, r)) {
				*best = in
			}
			step := p.gap[at][next]
			time, at, ridden, detour = max(time+step, t.first[b+1]), next, ridden+step, detour+step
			if next == p.end || time > t.last[b+1] || t.aboard[b+1] > room {
				break
			}
		}
	}
}

// insert puts a request in its cheapest place among some tours, and returns that tour or nil.
func (p *plan) insert(r int, tours []*tour, random *rand.Rand) *tour {
	best := insertion{cost: never}
	for _, t := range tours {
		p.cheapest(t, r, &best, random)
	}
	if best.tour != nil {
		p.set(best.tour, p.spliced(best, r))
	}
	return best.tour
}

// fill inserts what it can of the requests that have no tour, in a random order, and returns the others.
func (p *plan) fill(random *rand.Rand) []int {
	served := make([]bool, p.end+1)
	for _, t := range p.tours {
		for _, i := range t.stops {
			served[i] = true
		}
	}
	waiting := slices.DeleteFunc(slices.Clone(p.servable), func(r int) bool { return served[r] })
	shuffle(random, waiting)
	return slices.DeleteFunc(waiting, func(r int) bool { return p.insert(r, p.tours, nil) != nil })
}

func shuffle(random *rand.Rand, list []int) {
	random.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
}

func (p *plan) solution() *Solution {
	s := new(Solution)
	for _, t := range p.tours {
		if len(t.stops) > 2 {
			route := Route{Vehicle: t.vehicle, Stops: slices.Clone(t.stops)}
			for _, time := range t.first {
				route.Times = append(route.Times, float64(time)/ticks)
			}
			// The vehicle need not leave before it must.
			route.Times[0] = float64(min(t.first[1]-p.gap[0][t.stops[1]], p.late[0])) / ticks
			s.Routes = append(s.Routes, route)
		}
	}
	return s
}
