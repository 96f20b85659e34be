package netdesign

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
)

// routing is a set of routes, on links that each have the cheapest capacity for their load. A link may be overloaded,
// at a high price, so that a search can start from anywhere.
type routing struct {
	*solver
	routes [][]route
	loads  []load
	// paid has each link's level, with the price of any overload in its cost.
	paid []level
	cost float64
	// overloads counts the links that cannot hold their load.
	overloads int
}

// load is what a lane carries.
type load struct {
	// users has the greatest rise first.
	users []user
	// peak is the usual load and the worst rise. A further rise adds to it by as much as it exceeds threshold.
	usual, peak, threshold float64
}

type user struct {
	demand      int32
	share, rise float64
}

func (s *solver) newRouting(routes [][]route) *routing {
	r := &routing{solver: s, routes: make([][]route, len(s.demands)), loads: make([]load, s.lanes), paid: make([]level, len(s.Links)), cost: s.offset}
	for e := range r.paid {
		r.paid[e] = s.tariffs[e].levels[0]
	}
	for k, list := range routes {
		for _, one := range s.tidy(slices.Clone(list)) {
			r.add(int32(k), one)
		}
	}
	return r
}

func (r *routing) add(k int32, one route) {
	r.routes[k] = append(r.routes[k], one)
	r.shift(k, one.lanes, one.share)
}

// remove takes a demand out, and returns the routes that it had.
func (r *routing) remove(k int32) []route {
	old := r.routes[k]
	for _, one := range old {
		r.shift(k, one.lanes, -one.share)
	}
	r.routes[k] = nil
	return old
}

func (r *routing) shift(k int32, lanes []int32, share float64) {
	d := &r.demands[k]
	for _, l := range lanes {
		e := l >> r.toLink
		if r.overloaded(e) {
			r.overloads--
		}
		r.loads[l].change(k, d, share, r.Gamma)
		if r.overloaded(e) {
			r.overloads++
		}
		level := r.charge(e, r.peak(e))
		r.cost += level.cost - r.paid[e].cost + share*d.amount*r.Links[e].UnitCost
		r.paid[e] = level
	}
}

func (l *load) change(k int32, d *demand, by float64, gamma int) {
	share := by
	if at := slices.IndexFunc(l.users, func(u user) bool { return u.demand == k }); at >= 0 {
		share += l.users[at].share
		l.users = slices.Delete(l.users, at, at+1)
	}
	if share > 1e-12 {
		at := len(l.users)
		for at > 0 && l.users[at-1].rise < share*d.rise {
			at--
		}
		l.users = slices.Insert(l.users, at, user{k, share, share * d.rise})
	}
	l.usual += by * d.amount
	if len(l.users) == 0 {
		l.usual = 0
	}
	l.peak, l.threshold = l.usual, 0
	for i, u := range l.users[:min(gamma, len(l.users))] {
		l.peak += u.rise
		if i == gamma-1 {
			l.threshold = u.rise
		}
	}
}

// peak is the load that a link's capacity must hold.
func (r *routing) peak(e int32) float64 {
	first, end := r.lanesOf(e)
	return max(r.loads[first].peak, r.loads[end-1].peak)
}

func (r *routing) overloaded(e int32) bool { return r.peak(e)*fit > r.tariffs[e].most }

// charge returns the level of a link for a load.
func (r *routing) charge(e int32, peak float64) level {
	level := r.tariffs[e].cover(peak)
	if over := peak*fit - level.capacity; over > 0 {
		level.cost += r.penalty * (over + r.typical/4)
	}
	return level
}

// levels returns those that the routing pays for, without the price of overloads.
func (r *routing) levels() (levels []level) {
	for e := range r.tariffs {
		levels = append(levels, r.tariffs[e].cover(r.peak(int32(e))))
	}
	return levels
}

// offer submits the routing if it is a solution.
func (r *routing) offer(run *method.Run) error {
	if r.overloads > 0 || slices.ContainsFunc(r.routes, func(list []route) bool { return len(list) == 0 }) {
		return nil
	}
	_, err := run.Offer(r.solution(r.routes, func(e int32) []int64 { return r.tariffs[e].buy(r.peak(e)) }))
	return err
}
