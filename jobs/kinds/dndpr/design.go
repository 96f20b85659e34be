package dndpr

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/anneal"
)

// design is a solution in the making.
type design struct {
	*solver
	run *method.Run
	// routes has each pair's items in order, relays included. A route is replaced, never changed.
	routes [][]int32
	// uses counts the routes on each item, and cost is that of the items with any.
	uses []int32
	cost float64
	// asking is the price of an item while no route uses it, and price what the next route would pay.
	asking, price []float64
}

func (s *solver) newDesign(r *method.Run) *design {
	return &design{solver: s, run: r, routes: make([][]int32, len(s.Pairs)), uses: make([]int32, len(s.items)), asking: s.costs(), price: s.costs()}
}

// ask sets an item's price to a share of its cost.
func (d *design) ask(item int32, share float64) {
	d.asking[item] = share * d.items[item].Cost
	if d.uses[item] == 0 {
		d.price[item] = d.asking[item]
	}
}

func (d *design) askAll(share func(item int32) float64) {
	for item := range int32(len(d.items)) {
		d.ask(item, share(item))
	}
}

func full(int32) float64 { return 1 }

// set replaces a pair's route.
func (d *design) set(k int, route []int32) {
	for _, item := range d.routes[k] {
		d.uses[item]--
		if d.uses[item] == 0 {
			d.cost, d.price[item] = d.cost-d.items[item].Cost, d.asking[item]
		}
	}
	for _, item := range route {
		d.uses[item]++
		if d.uses[item] == 1 {
			d.cost, d.price[item] = d.cost+d.items[item].Cost, 0
		}
	}
	d.routes[k] = route
}

func (d *design) setAll(routes [][]int32) {
	for k, route := range routes {
		d.set(k, route)
	}
}

// relayed returns a route on the given arcs, with the relays that a signal cannot do without of those that are allowed.
func (d *design) relayed(arcs []int32, allowed func(v int32) bool) (route []int32) {
	covered := 0.0
	for i, a := range arcs {
		if from := d.Arcs[a].From; allowed(from) {
			further := covered + d.Arcs[a].Length
			for j := i + 1; j < len(arcs) && !allowed(d.Arcs[arcs[j]].From); j++ {
				further += d.Arcs[arcs[j]].Length
			}
			if further > d.limit {
				route = append(route, d.relayAt(from))
				covered = 0
			}
		}
		route = append(route, a)
		covered += d.Arcs[a].Length
	}
	return route
}

// find returns a cheap route for a pair at the present prices, unless they all cost more than the ceiling.
func (d *design) find(k int, ceiling float64) (route []int32, found bool) {
	d.avoided.clear()
	route, cost, simple := d.cheapest(d.forward, d.price, d.avoided, d.Pairs[k], ceiling, nil)
	if !simple {
		route = d.relayed(d.straighten(d.forward, route, func([]int32) {}), func(int32) bool { return true })
	}
	return route, cost < inf
}

// insert routes pairs anew in random order, each with what is bought so far for free. Then it restores the true prices.
// It fails if it is stopped, or if a pair has no route at any price.
func (d *design) insert(pairs []int, stopped func() bool) (routed bool) {
	defer d.askAll(full)
	for _, k := range pairs {
		d.set(k, nil)
	}
	for _, at := range d.run.Random.Perm(len(pairs)) {
		route, found := d.find(pairs[at], inf)
		if !found || stopped() {
			return false
		}
		d.set(pairs[at], route)
	}
	return true
}

func never() bool { return false }

// descend gives one pair after another a cheaper route, until none has one.
func (d *design) descend() {
	for k, calm := 0, 0; calm < len(d.Pairs) && !d.run.Stopped(); k, calm = (k+1)%len(d.Pairs), calm+1 {
		old, before := d.routes[k], d.cost
		d.set(k, nil)
		if d.cost < before {
			if route, found := d.find(k, (before-d.cost)*(1-1e-9)); found {
				d.set(k, route)
				if d.cost < before*(1-1e-12) {
					calm = 0
					continue
				}
			}
		}
		d.set(k, old)
	}
}

// offer submits the design if it is the best so far.
func (d *design) offer() error {
	// The running sum drifts, by much where costs differ by many powers of ten.
	solution := &Solution{Routes: make([][]int32, len(d.Pairs))}
	d.cost = 0
	for item, uses := range d.uses {
		if uses == 0 {
			continue
		}
		d.cost += d.items[item].Cost
		if d.isRelay(int32(item)) {
			solution.Relays = append(solution.Relays, d.items[item].From)
		} else {
			solution.Arcs = append(solution.Arcs, int32(item))
		}
	}
	if d.cost >= d.run.Best() {
		return nil
	}
	for k, route := range d.routes {
		solution.Routes[k] = slices.DeleteFunc(slices.Clone(route), d.isRelay)
	}
	_, err := d.run.Offer(solution)
	return err
}

// build makes a solution from nothing at the asking prices, improves it and offers it.
func (d *design) build(stopped func() bool) (built bool, err error) {
	if !d.insert(d.run.Random.Perm(len(d.Pairs)), stopped) {
		return false, nil
	}
	d.descend()
	return true, d.offer()
}

// construct tries ten orders of the pairs.
func (s *solver) construct(r *method.Run) (bool, error) {
	d, stopped := s.newDesign(r), never
	for range 10 {
		if built, err := d.build(stopped); !built || err != nil {
			return !r.Stopped(), err
		}
		stopped = r.Stopped
	}
	return true, nil
}

// improving repeats a move, which reports whether it has left every pair with a route. It goes on from a result that is
// a little worse too, the more readily the earlier in the task.
func improving(move func(*design) bool) func(*solver, *method.Run) (bool, error) {
	return func(s *solver, r *method.Run) (bool, error) {
		starts, err := method.Starts[Solution](r)
		if err != nil || len(s.Pairs) == 0 {
			return true, err
		}
		d := s.newDesign(r)
		for k, arcs := range starts[0].Routes {
			d.set(k, d.relayed(arcs, func(v int32) bool { return slices.Contains(starts[0].Relays, v) }))
		}
		hot := 0.1 * r.Random.Float64() * d.cost / float64(len(s.Pairs)+len(starts[0].Relays))
		for !r.Stopped() {
			routes, before := slices.Clone(d.routes), d.cost
			if move(d) {
				d.descend()
				if err := d.offer(); err != nil {
					return false, err
				}
				done := r.Elapsed().Seconds() / r.Task.Budget.Seconds()
				if anneal.Accepts(r.Random, hot*(1-done), before, d.cost) {
					continue
				}
			}
			d.setAll(routes)
		}
		return false, nil
	}
}

// anyItem returns one that is in use, or -1 if it draws a pair that needs none.
func (d *design) anyItem() (k int, item int32) {
	k = d.run.Random.IntN(len(d.Pairs))
	if len(d.routes[k]) == 0 {
		return k, -1
	}
	return k, d.routes[k][d.run.Random.IntN(len(d.routes[k]))]
}

// reroute takes out the routes through an item and a few others, and puts them back at blurred prices.
func (d *design) reroute() bool {
	random := d.run.Random
	_, item := d.anyItem()
	others, blur := min(4*random.Float64()/float64(len(d.Pairs)), 0.5), random.Float64()
	var pairs []int
	for k, route := range d.routes {
		if slices.Contains(route, item) || random.Float64() < others {
			pairs = append(pairs, k)
		}
	}
	// What is in use now is made cheap in some moves, which keeps the shape of a long trunk.
	keep := min(2*random.Float64(), 1)
	d.askAll(func(i int32) float64 {
		share := 1 - blur*random.Float64()
		if i == item {
			return 3
		} else if d.uses[i] > 0 {
			share *= keep
		}
		return share
	})
	return d.insert(pairs, d.run.Stopped)
}
