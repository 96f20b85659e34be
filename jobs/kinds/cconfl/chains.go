package cconfl

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/anneal"
)

// chains is the very large neighbourhood: a customer leaves its place and pushes out another, which pushes out a third,
// and so on, at most one from each facility. Finding the best chain is hard, so this keeps one label for each customer
// (Ahuja, Orlin, Pallottino, Scaparra and Scutellà, 2004), and extends only chains that have gained so far.
type chains struct {
	*design
	openings []float64
	// change is that of the best chain which leaves a customer without a place, and before is who pushed it out.
	change []float64
	before []int32
	queue  []int32
	// touched marks the facilities of the chain in hand.
	touched []bool
}

// improve applies chains until none gains, and leaves the design priced.
func (d *design) improve(r *method.Run) {
	d.join(d.network.Length)
	n := int32(len(d.at))
	c := &chains{design: d, openings: d.openings(), change: make([]float64, n), before: make([]int32, n), touched: make([]bool, len(d.Facilities))}
	for first, failed := r.Random.Int32N(max(n, 1)), int32(0); failed < n; first, failed = (first+1)%n, failed+1 {
		if failed%16 == 15 && r.Stopped() {
			break
		}
		last, to, found := c.search(first)
		if !found {
			continue
		}
		old := d.clone()
		for k := last; k != nowhere; k = c.before[k] {
			next := d.at[k]
			d.move(k, to)
			to = next
		}
		if slices.EqualFunc(old.count, d.count, func(a, b int) bool { return (a > 0) == (b > 0) }) {
			for k := last; k != nowhere; k = c.before[k] {
				d.cost += d.pays(k) - old.pays(k)
			}
			failed = -1
		} else if d.join(d.network.Length); d.cost < old.cost-1e-9 {
			c.openings, failed = d.openings(), -1
		} else {
			*d = *old
		}
	}
	d.join(d.network.Length)
}

// search returns the last customer of the best chain that it finds from the first, and where that one goes.
func (c *chains) search(first int32) (last, to int32, found bool) {
	clear(c.change)
	home, cost, best := c.at[first], c.solver.cost, -1e-9*(1+c.pays(first))
	c.change[first], c.before[first], c.queue = -c.pays(first), nowhere, append(c.queue[:0], first)
	// closing is saved as long as nobody takes the place of the first.
	closing := 0.0
	if home != nowhere && c.count[home] == 1 {
		closing = c.Facilities[home].Cost
		c.change[first] -= closing
	}
	for at := 0; at < min(len(c.queue), 2*len(c.at)); at++ { //nolint:intrange // The queue grows as it is read.
		k := c.queue[at]
		change, valid := c.walk(k)
		if !valid {
			continue
		}
		change -= closing
		demand := c.Customers[k].Demand
		end := func(place int32, total float64) {
			if total < best {
				last, to, best, found = k, place, total, true
			}
		}
		end(nowhere, change+c.prize[k])
		for i, serving := range cost[k] {
			if !c.touched[i] && c.room[i] >= demand {
				end(int32(i), change+serving+c.openings[i])
			}
		}
		if k != first && home != nowhere && c.room[home]+c.Customers[first].Demand >= demand {
			end(home, change+closing+cost[k][home])
		}
		// Labels change, so the chain is kept by stopping at once.
		if found {
			return last, to, true
		}
		for l, i := range c.at {
			if i == nowhere || c.touched[i] {
				continue
			}
			if further := change + cost[k][i] - cost[l][i]; further < c.change[l]-1e-9 && c.room[i]+c.Customers[l].Demand >= demand {
				c.change[l], c.before[l], c.queue = further, k, append(c.queue, int32(l))
			}
		}
	}
	return 0, 0, false
}

// walk marks the facilities of the chain to a customer, and sums it afresh. As labels change, it may have come to hold
// a facility twice.
func (c *chains) walk(k int32) (change float64, valid bool) {
	clear(c.touched)
	for ; k != nowhere; k = c.before[k] {
		i := c.at[k]
		change -= c.pays(k)
		if c.before[k] != nowhere {
			change += c.solver.cost[c.before[k]][i]
		}
		if i != nowhere {
			if c.touched[i] {
				return 0, false
			}
			c.touched[i] = true
		}
	}
	return change, true
}

// construct opens facilities greedily. Its first try bars none, and later ones bar some at random.
func (s *solver) construct(r *method.Run) (bool, error) {
	for try := 0; try < 10 && r.Best() == inf && !r.Stopped(); try++ {
		d := s.newDesign()
		d.fill(func(int) bool { return try > 0 && r.Random.IntN(2) == 0 })
		d.fill(func(int) bool { return false })
		d.improve(r)
		if err := d.offer(r); err != nil {
			return false, err
		}
	}
	return true, nil
}

// perturb is iterated local search: it empties a few facilities, perhaps fills one that is closed, and descends by chains.
func (s *solver) perturb(r *method.Run) (bool, error) {
	starts, err := method.Starts[Solution](r)
	if err != nil || len(s.Facilities) == 0 || len(s.Customers) == 0 {
		return true, err
	}
	d := s.load(starts[0])
	temperature := d.cost / float64(len(d.at)) * 0.1 * math.Pow(0.03, r.Random.Float64())
	for range 20 * len(s.Facilities) {
		if r.Stopped() {
			return false, nil
		}
		next, closed := d.clone(), make([]bool, len(s.Facilities))
		for range 1 + r.Random.IntN(3) {
			if i := d.at[r.Random.IntN(len(d.at))]; i != nowhere {
				closed[i] = r.Random.IntN(2) == 0
				for k, at := range d.at {
					if at == i {
						next.move(int32(k), nowhere)
					}
				}
			}
		}
		if i := r.Random.IntN(2 * len(s.Facilities)); i < len(s.Facilities) {
			_, taken := s.pack(i, next.room[i], func(k int) float64 { return (next.pays(int32(k)) - s.cost[k][i]) * (0.5 + r.Random.Float64()) })
			for _, k := range taken {
				next.move(k, int32(i))
			}
		}
		next.join(s.network.Length)
		next.fill(func(i int) bool { return closed[i] })
		next.improve(r)
		if next.cost < d.cost+4*temperature {
			next.polish(r)
		}
		if anneal.Accepts(r.Random, temperature, d.cost, next.cost) {
			d = next
			if err := d.offer(r); err != nil {
				return false, err
			}
		}
	}
	return true, nil
}
