package ndpr

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/anneal"
)

// construct routes the pairs one by one, in ten orders.
func (s *solver) construct(r *method.Run) (bool, error) {
	for order := 0; order < 10 && !s.impossible && (order == 0 || !r.Stopped()); order++ {
		s.reset()
		if err := s.offer(r, s.complete(r, s.cost)); err != nil {
			return false, err
		}
	}
	return true, nil
}

// around returns the nodes that are nearest to one, itself first.
func (s *solver) around(v int32, count int) (nodes []int32) {
	s.paths.Reset()
	for s.paths.Add(v, 0); len(nodes) < count; nodes = append(nodes, v) {
		v = s.paths.Next(s.length)
		if v < 0 {
			break
		}
	}
	return nodes
}

// ruin takes a design in hand without its items in a region, or without some at random. A relay that goes may be put
// down again nearby. It returns noisy weights to rebuild under, in which relays are often cheap, as many pairs share one.
func (s *solver) ruin(r *method.Run, d design, bias float64) (weight []float64) {
	noise, discount := 0.4*r.Random.Float64(), min(0.1+1.5*r.Random.Float64(), 1)
	weight = slices.Clone(s.cost)
	for item := range weight {
		weight[item] *= 1 + noise*(2*r.Random.Float64()-1)
		if int32(item) >= s.edges {
			weight[item] *= discount * bias
		}
	}
	ends := func(item int32) [2]int32 {
		if item >= s.edges {
			return [2]int32{item - s.edges, item - s.edges}
		}
		return [2]int32{s.Tail[2*item], s.Head[2*item]}
	}
	first, share := d.items[r.Random.IntN(len(d.items))], r.Random.Float64()
	if relays := slices.DeleteFunc(slices.Clone(d.items), func(item int32) bool { return item < s.edges }); len(relays) > 0 && r.Random.IntN(2) == 0 {
		first = relays[r.Random.IntN(len(relays))]
	}
	size := 1 + int(share*share*float64(min(s.Nodes, 80)))
	region, scattered := s.around(ends(first)[0], size), r.Random.IntN(4) == 0
	keepRelays := r.Random.IntN(2) == 0
	s.take(d.items)
	for _, item := range d.items {
		at := ends(item)
		goes := slices.Contains(region, at[0]) || slices.Contains(region, at[1])
		if scattered {
			goes = r.Random.Float64()*float64(len(d.items)) < 8*share
		}
		if item != first && (!goes || item >= s.edges && keepRelays) {
			continue
		}
		s.on[item] = false
		if item == first && r.Random.IntN(2) == 0 {
			weight[item] *= 10
		}
		if item >= s.edges && r.Random.IntN(3) > 0 {
			near := s.around(at[0], 12)
			s.on[s.relay(near[r.Random.IntN(len(near))])] = true
		}
	}
	return weight
}

// anneal ruins and rebuilds a design, and goes on from a worse one with a chance that falls with the loss and with time.
// A design with another number of relays is many moves away, so a run may take relays for dearer or cheaper at first.
func (s *solver) anneal(r *method.Run) (bool, error) {
	starts, err := method.Starts[Solution](r)
	if err != nil {
		return false, err
	}
	d, rounds := s.load(r, starts[0]), 20*len(s.cost)
	hot, bias := 0.5*r.Random.Float64()*d.cost/float64(len(d.items)), []float64{1, 1, 5, 0.3}[r.Random.IntN(4)]
	biased := func(d design) float64 {
		for _, item := range d.items {
			if item >= s.edges {
				d.cost += (bias - 1) * s.cost[item]
			}
		}
		return d.cost
	}
	if err := s.offer(r, d); err != nil {
		return false, err
	}
	for round := 0; round < rounds && len(d.items) > 0; round++ {
		done := float64(round) / float64(rounds)
		if r.Task.Budget > 0 {
			done = max(done, float64(r.Elapsed())/float64(r.Task.Budget))
		}
		if done > 0.5 {
			bias = 1
		}
		other := s.complete(r, s.ruin(r, d, bias))
		if err := s.offer(r, other); err != nil || r.Stopped() {
			return false, err
		}
		if anneal.Accepts(r.Random, hot*(1-done), biased(d), biased(other)) {
			d = other
		}
	}
	return true, nil
}
