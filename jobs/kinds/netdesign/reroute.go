package netdesign

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/anneal"
)

const (
	// maxPieces is the number of routes into which one insertion may split a demand.
	maxPieces = 6
	// maxRemoved bounds the demands that one move takes out.
	maxRemoved = 40
)

// rerouter takes demands out and puts them back along the paths that add least cost.
type rerouter struct {
	*routing
	random *rand.Rand
	// weight scales what each link's purchases seem to cost. A move makes one link dear to empty it, or cheap to fill it.
	weight []float64
	// old has the routes of the demands that are removed.
	removed []int32
	old     [][]route
}

func (s *solver) newRerouter(random *rand.Rand, routes [][]route) *rerouter {
	return &rerouter{routing: s.newRouting(routes), random: random, weight: slices.Repeat([]float64{1}, len(s.Links))}
}

// cheapest returns the path that adds least cost for a share of a demand.
func (r *rerouter) cheapest(d *demand, share float64) ([]int32, float64) {
	amount, rise := share*d.amount, share*d.rise
	r.router.measure(func(l int32) float64 {
		e, load := l>>r.toLink, &r.loads[l]
		length, peak := amount*r.Links[e].UnitCost, load.peak+amount
		if rise > load.threshold {
			peak += rise - load.threshold
		}
		if peak*fit > r.paid[e].capacity {
			length += r.weight[e] * max(r.charge(e, peak).cost-r.paid[e].cost, 0)
		}
		return length
	})
	return r.router.shortest(d)
}

// room is the share of a demand that surely fits a lane, as it is paid for or else at its greatest.
func (r *rerouter) room(d *demand, l int32, buying bool) float64 {
	capacity := r.paid[l>>r.toLink].capacity
	if buying {
		capacity = r.tariffs[l>>r.toLink].most
	}
	return (capacity - r.loads[l].peak) / (d.amount + d.rise)
}

// piece returns a route for part of a demand, with a share of zero if there is none. It overloads nothing.
func (r *rerouter) piece(d *demand, left float64, buying bool) route {
	r.router.measure(func(l int32) float64 {
		e, room := l>>r.toLink, r.room(d, l, buying)
		if room < 0.02*left {
			return inf
		}
		length := (d.amount*r.Links[e].UnitCost + 1e-6*r.step) * left
		if buying {
			length += r.weight[e] * max(r.tariffs[e].cover(r.loads[l].peak+min(room, left)*(d.amount+d.rise)).cost-r.paid[e].cost, 0)
		}
		return length
	})
	lanes, length := r.router.shortest(d)
	if length == inf {
		return route{}
	}
	for _, l := range lanes {
		left = min(left, r.room(d, l, buying))
	}
	return route{lanes, left}
}

// insert routes a demand, if it has any path. Where it may split, it often fills paid capacity before it buys more.
func (r *rerouter) insert(k int32) {
	d, thrifty := &r.demands[k], r.random.IntN(3) > 0
	for left, pieces := 1.0, 1; left > 1e-10; pieces++ {
		lanes, length := r.cheapest(d, left)
		if length == inf {
			return
		}
		next := route{lanes, left}
		short := func(buying bool) bool {
			return slices.ContainsFunc(lanes, func(l int32) bool { return r.room(d, l, buying) < left*fit })
		}
		if r.Routing == split && pieces < maxPieces && short(false) {
			overloads, part := short(true), route{}
			if thrifty || overloads {
				part = r.piece(d, left, false)
			}
			if part.share == 0 && overloads {
				part = r.piece(d, left, true)
			}
			if part.share > 0 && left*d.amount*r.unitCost(part.lanes) < length {
				next = part
			}
		}
		r.add(k, next)
		left -= next.share
	}
}

// complete routes the demands that have no route, the greatest first but for noise.
func (r *rerouter) complete(run *method.Run) {
	var missing []int32
	for k, list := range r.routes {
		if len(list) == 0 {
			missing = append(missing, int32(k))
		}
	}
	for i, k := range r.bySize(missing) {
		r.insert(k)
		if i%1024 == 1023 {
			run.Stopped() // Half a routing is of no use, so this only shows that the task is alive.
		}
	}
}

func (r *rerouter) bySize(list []int32) []int32 {
	slices.SortStableFunc(list, func(a, b int32) int { return cmp.Compare(r.demands[b].amount, r.demands[a].amount) })
	for i := 1; i < len(list); i++ {
		if r.random.IntN(3) == 0 {
			list[i-1], list[i] = list[i], list[i-1]
		}
	}
	return list
}

func (r *rerouter) take(k int32) {
	if len(r.routes[k]) > 0 && len(r.removed) < maxRemoved {
		r.removed, r.old = append(r.removed, k), append(r.old, r.remove(k))
	}
}

// relieve takes random demands off a link until its load is at most the given one.
func (r *rerouter) relieve(e int32, peak float64) {
	first, end := r.lanesOf(e)
	for l := first; l < end; l++ {
		for load := &r.loads[l]; load.peak*fit > peak && len(load.users) > 0 && len(r.removed) < maxRemoved; {
			r.take(load.users[r.random.IntN(len(load.users))].demand)
		}
	}
}

// anyLink returns a link on the route of a random demand.
func (r *rerouter) anyLink() int32 {
	list := r.routes[r.random.IntN(len(r.routes))]
	if len(list) == 0 {
		return r.random.Int32N(int32(len(r.Links)))
	}
	return list[0].lanes[r.random.IntN(len(list[0].lanes))] >> r.toLink
}

// ruin removes enough demands to make a link cheaper, and some from around it. It returns the links that it has weighted.
func (r *rerouter) ruin() [2]int32 {
	e := r.anyLink()
	for range 3 {
		// Paid capacity that lies idle is the most promising, after an overload.
		if other := r.anyLink(); r.overloaded(other) || !r.overloaded(e) && r.excess(other) < r.excess(e) && r.random.IntN(2) == 0 {
			e = other
		}
	}
	cheap := r.near(r.random, e)
	if r.overloaded(e) {
		r.relieve(e, r.tariffs[e].most)
	} else if r.random.IntN(4) > 0 {
		r.relieve(e, r.tariffs[e].below(r.paid[e]).capacity)
		r.weight[e] = 1 + 3*r.random.Float64()
	}
	if r.random.IntN(2) == 0 {
		r.weight[cheap] = r.random.Float64() / 2
	}
	for range 1 + r.random.IntN(4) {
		other := r.near(r.random, cheap)
		for try := 0; try < 6 && r.peak(other) == 0; try++ {
			other = r.near(r.random, e)
		}
		r.relieve(other, r.peak(other)-2*r.typical*r.random.Float64())
	}
	for range r.random.IntN(3) {
		r.take(r.random.Int32N(int32(len(r.demands))))
	}
	return [2]int32{e, cheap}
}

// excess is the load that keeps a link from its next lower level.
func (r *rerouter) excess(e int32) float64 { return r.peak(e) - r.tariffs[e].below(r.paid[e]).capacity }

// move removes and reinserts some demands, and undoes that if the cost rises by more than the temperature allows.
func (r *rerouter) move(temperature float64) {
	before, allowed := r.cost, anneal.Threshold(r.random, temperature)
	r.removed, r.old = r.removed[:0], r.old[:0]
	weighted, order := r.ruin(), slices.Clone(r.removed)
	r.random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	if r.random.IntN(2) == 0 {
		r.bySize(order)
	}
	for _, k := range order {
		r.insert(k)
		if r.cost > before+allowed {
			break
		}
	}
	r.weight[weighted[0]], r.weight[weighted[1]] = 1, 1
	if r.cost <= before+allowed {
		return
	}
	for _, k := range r.removed {
		r.remove(k)
	}
	for i, k := range r.removed {
		for _, one := range r.old[i] {
			r.add(k, one)
		}
	}
	r.cost = before
}

// relieveAll moves demands about until no link is overloaded, or the cooling ends.
func (r *rerouter) relieveAll(c *cooling) {
	for r.overloads > 0 && c.next() {
		r.move(c.temperature)
	}
}

// search anneals, and returns the routing that the cooling chooses among those without an overload, if there are any.
func (r *rerouter) search(c *cooling) *routing {
	r.complete(c.run)
	r.relieveAll(c)
	best := slices.Clone(r.routes)
	for c.keeps(r.cost); len(r.demands) > 0 && len(r.Links) > 0 && c.next(); {
		r.move(c.temperature)
		if r.overloads == 0 && c.keeps(r.cost) {
			// A demand's list is replaced when it is rerouted, and never changed.
			copy(best, r.routes)
		}
	}
	return r.newRouting(best)
}
