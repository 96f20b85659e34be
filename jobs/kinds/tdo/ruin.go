package tdo

import (
	"cmp"
	"slices"
)

// candidate is a block that could use a course, with the cost of the least detour that this takes.
type candidate struct {
	block  int32
	detour float64
}

func pick[T any](s *state, from []T) T { return from[s.random.IntN(len(from))] }

func (s *state) chance(p float64) bool { return s.random.Float64() < p }

// try makes one random change around a block and, if it is not nil, one of its runs. It keeps the change if the cost
// stays below a threshold.
func (s *state) try(b int32, r *run, threshold float64) {
	before := s.mark()
	s.lifted = s.lifted[:0]
	var sound bool
	switch x := s.random.Float64(); {
	case r != nil && x < 0.1:
		sound = s.shunt(r)
	case r != nil && x < 0.4:
		s.clearRuns(r)
		sound = s.recreate(before, threshold, nil)
	case x < 0.6:
		sound = s.recreate(before, threshold, s.offerCourse(b, r))
	default:
		s.clearBlocks(b, r)
		sound = s.recreate(before, threshold, nil)
	}
	if !sound || s.cost() >= threshold {
		s.undo(before)
	}
	s.commit()
}

// shunt couples a run with any other that starts where it ends.
func (s *state) shunt(r *run) bool {
	next := s.anyRun(s.leaving[r.to()])
	if next == nil || next == r.next {
		s.uncouple(r)
		return s.overswapped == 0
	}
	if !s.exchange(r, next) {
		return false
	}
	s.recouple()
	return true
}

// anyRun draws one of the runs on some courses, or returns nil.
func (s *state) anyRun(courses []*course) *run {
	s.picked = s.picked[:0]
	for _, c := range courses {
		s.picked = append(s.picked, c.fleet...)
	}
	return s.draw()
}

// runOver is anyRun for an arc.
func (s *state) runOver(a int32) *run {
	s.picked = s.picked[:0]
	for _, v := range s.over[a] {
		s.picked = append(s.picked, v.fleet...)
	}
	return s.draw()
}

func (s *state) draw() *run {
	if len(s.picked) == 0 {
		return nil
	}
	return pick(s, s.picked)
}

// opposite draws a run that goes the other way: for the same crew if there is one.
func (s *state) opposite(r *run) *run {
	if back := s.anyRun(s.byCrew[r.crew^1]); back != nil {
		return back
	}
	return s.runOver(pick(s, r.arcs) ^ 1)
}

// take lifts a block, to be routed again. A missed one that keeps failing is mostly left out, as a search that fails
// goes over the whole network.
func (s *state) take(b int32) {
	if c := &s.cargo[b]; !slices.Contains(s.lifted, b) && (len(c.rides) > 0 || s.random.IntN(1+min(c.failures/4, 16)) == 0) {
		s.unroute(b)
		s.lifted = append(s.lifted, b)
	}
}

func (s *state) empty(r *run) {
	for r != nil && len(r.riders) > 0 {
		s.take(r.riders[0].block)
	}
	s.note(r)
}

// clearRuns empties a run and a few beside it, mostly in both directions, as the imbalances tie these together.
func (s *state) clearRuns(r *run) {
	both := s.chance(0.6)
	for r != nil {
		s.empty(r)
		if both {
			s.empty(s.opposite(r))
		}
		switch x := s.random.Float64(); {
		case x < 0.15:
			r = s.runOver(pick(s, r.arcs))
		case x < 0.3:
			r = s.anyRun(s.leaving[r.to()])
		case x < 0.45:
			r = s.anyRun(s.arriving[r.from()])
		default:
			return
		}
	}
}

// clearBlocks lifts a block and a few that share tracks with it.
func (s *state) clearBlocks(b int32, r *run) {
	s.take(b)
	if r == nil {
		if c := s.towards(b); c != nil {
			r = s.runOver(pick(s, c.arcs))
		}
	}
	for k := s.random.IntN(6); k > 0 && r != nil; k-- {
		a := pick(s, r.arcs)
		if s.chance(0.2) {
			a = pick(s, s.graph.Out(pick(s, r.yards)))
		}
		if q := s.runOver(a); q != nil && len(q.riders) > 0 {
			other := pick(s, q.riders).block
			if s.chance(0.3) {
				r = pick(s, s.cargo[other].rides).run
			}
			s.take(other)
		}
	}
}

// towards draws a course over an arc of a block's shortest path, or returns nil.
func (s *state) towards(b int32) (chosen *course) {
	c, v := &s.cargo[b], s.Blocks[b].From
	for k := 1; v != s.Blocks[b].To && k <= len(s.Yards); k++ {
		next, least := int32(-1), inf
		for _, a := range s.graph.Out(v) {
			if miles := s.grains[a]/grain + c.toGo[s.graph.Head[a]]; miles < least && len(s.over[a]) > 0 {
				next, least = a, miles
			}
		}
		if next < 0 {
			break
		} else if v = s.graph.Head[next]; s.random.IntN(k) == 0 {
			chosen = pick(s, s.over[next]).course
		}
	}
	return chosen
}

// candidates returns the blocks that pass near a course.
func (s *state) candidates(c *course) []candidate {
	if c.near == nil {
		c.near = []candidate{}
		for _, b := range s.live {
			x, miles := &s.cargo[b], inf
			for i := range c.arcs {
				if c.most[i].holds(x.load) {
					miles = min(miles, x.gone[c.yards[i]]+c.miles[i+1]-c.miles[i]+x.toGo[c.yards[i+1]])
				}
			}
			if detour := x.rate*miles - x.ideal; detour < s.unit {
				c.near = append(c.near, candidate{b, detour})
			}
		}
	}
	return c.near
}

// detour is what a block's way costs beyond its ideal, without swaps and work events.
func (c *cargo) detour() float64 {
	if len(c.rides) == 0 {
		return c.missed - c.ideal
	}
	miles := 0.0
	for _, ride := range c.rides {
		miles += ride.run.miles[ride.to] - ride.run.miles[ride.from]
	}
	return c.rate*miles - c.ideal
}

// offerCourse chooses courses to be opened before any block asks, which finds runs that pay only for several blocks
// together. It lifts those that may want them.
func (s *state) offerCourse(b int32, r *run) []*course {
	var c *course
	if r == nil || s.chance(0.4) {
		s.take(b)
		c = s.towards(b)
		if c == nil {
			return nil
		}
	} else {
		c = pick(s, s.visits[pick(s, r.yards)]).course
	}
	offer := []*course{c, pick(s, s.byCrew[c.crew^1])}[:1+count(s.chance(0.7))]
	if rival := s.runOver(pick(s, c.arcs)); rival != nil && s.chance(0.6) {
		s.empty(rival)
		if len(offer) > 1 {
			s.empty(s.opposite(rival))
		}
	}
	for _, c := range offer {
		candidates := s.candidates(c)
		for k, most := 0, len(s.lifted)+3; k < min(len(candidates), 12) && len(s.lifted) < most; k++ {
			if x := pick(s, candidates); s.cargo[x.block].detour() > x.detour+tiny || s.chance(0.1) {
				s.take(x.block)
			}
		}
	}
	return offer
}

// recreate routes the lifted blocks again one by one, after opening the courses on offer, and then sees to empty runs
// and couplings. It gives up once the threshold seems out of reach.
func (s *state) recreate(before mark, threshold float64, offer []*course) bool {
	s.closeEmptied()
	for _, c := range offer {
		s.open(c)
	}
	s.outlook = outlook{running: 1, balance: 1, blink: 65536 / 100}
	if s.chance(0.5) {
		s.running = 1 - 0.7*s.random.Float64()
	}
	if s.chance(0.7) {
		s.balance = s.random.Float64()
	}
	s.random.Shuffle(len(s.lifted), func(i, j int) { s.lifted[i], s.lifted[j] = s.lifted[j], s.lifted[i] })
	if s.chance(0.5) {
		slices.SortFunc(s.lifted, func(a, b int32) int { return cmp.Compare(s.cargo[b].rate, s.cargo[a].rate) })
	}
	waiting := 0.0
	for _, b := range s.lifted {
		waiting += s.cargo[b].missed - s.cargo[b].ideal
	}
	// slack hopes that the waiting blocks ride for free, that new imbalances will be mended, and for some couplings.
	slack := func() float64 {
		return threshold + 0.3*s.unit - s.extra - min(s.imbalance, before.imbalance) - (s.forgone - waiting)
	}
	for _, b := range s.lifted {
		c, room := &s.cargo[b], slack()
		if room < 0 {
			return false
		}
		c.failures++
		if s.insert(b, min(c.missed, c.ideal+room+0.5*s.balance*(2*s.TrainImbalance+s.CrewImbalance))) {
			c.failures = 0
		}
		waiting -= c.missed - c.ideal
	}
	if offer != nil {
		s.closeEmptied()
	}
	if slack() < 0 {
		return false
	}
	s.sweep()
	s.rebalance()
	if s.cost() > threshold+0.4*s.unit {
		return false
	}
	s.recouple()
	return true
}

func (s *state) closeEmptied() {
	for _, r := range s.changed {
		if r.alive && len(r.riders) == 0 {
			s.close(r)
		}
	}
}
