package netdesign

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/shared/wire"
)

// alternatives is the number of tries at a further path for each free demand.
const alternatives = 8

// fix frees the demands around a node, gives each a few more paths, and has HiGHS choose among them and buy the capacity.
// The other demands keep their paths, but not the shares of them.
func (s *solver) fix(run *method.Run) (bool, error) {
	starts, err := s.starts(run)
	if err != nil || len(s.demands) == 0 {
		return true, err
	}
	r, choices := starts[0], make([][][]int32, len(s.demands))
	allow := func(k int32, lanes []int32) {
		if !slices.ContainsFunc(choices[k], func(other []int32) bool { return slices.Equal(other, lanes) }) {
			choices[k] = append(choices[k], lanes)
		}
	}
	for k, list := range r.routes {
		for _, one := range list {
			allow(int32(k), one.lanes)
		}
	}
	free := r.around(2 + int(run.Task.Size*float64(len(s.demands))))
	for range alternatives {
		r.sample(free, allow)
		if run.Stopped() {
			return false, nil
		}
	}
	c, flows := s.newCompact(false), make([][]int32, len(s.demands))
	for k := range s.demands {
		flows[k] = c.addPaths(&s.demands[k], choices[k])
	}
	centre := run.Task.Solutions[0].Objective
	return run.SearchMIP(c.Finish(), s.lattice.Tighten(wire.Cutoff(centre, 1e-7)), func(x []float64) {
		found := make([][]route, len(s.demands))
		for k, list := range flows {
			for i, flow := range list {
				found[k] = append(found[k], route{choices[k][i], x[flow]})
			}
		}
		// The checker may refuse a point that leans on HiGHS' tolerances, which loses only that point.
		_, _ = run.Offer(s.assemble(x, found))
	})
}

// around returns so many demands, from the links that a random walk comes to first.
func (r *rerouter) around(count int) (free []int32) {
	taken, e := make([]bool, len(r.demands)), r.anyLink()
	for range 20 * len(r.Links) {
		first, end := r.lanesOf(e)
		for _, load := range r.loads[first:end] {
			for _, u := range load.users {
				if !taken[u.demand] {
					taken[u.demand] = true
					free = append(free, u.demand)
				}
			}
		}
		if len(free) >= min(count, len(taken)) {
			break
		}
		if next := r.near(r.random, e); r.peak(next) > 0 || r.random.IntN(20) == 0 {
			e = next
		}
	}
	return free[:min(count, len(free))]
}

// sample finds a path for each of some demands under random lengths, in which links that are in use come cheap.
func (r *rerouter) sample(free []int32, found func(k int32, lanes []int32)) {
	noise := make([]float64, len(r.Links))
	for e := range noise {
		noise[e] = r.random.ExpFloat64()
	}
	for _, k := range free {
		d := &r.demands[k]
		r.router.measure(func(l int32) float64 {
			e := l >> r.toLink
			t, size := &r.tariffs[e], d.amount+d.rise
			if t.most == 0 {
				return inf
			}
			level := t.cover(max(size, r.peak(e)))
			bought := level.cost * min(size/level.capacity, 1)
			if r.peak(e) == 0 {
				bought += level.cost / 2
			}
			return d.amount*t.UnitCost*(0.7+0.3*noise[e]) + bought*noise[e]
		})
		if lanes, length := r.router.shortest(d); length < inf {
			found(k, lanes)
		}
	}
}
