package tdo

// tiny is a gain that is only rounding.
const tiny = 1e-6

// worth is what it saves that one run goes on as another. Either may be nil.
func (s *state) worth(r, next *run) float64 {
	if r == nil || next == nil {
		return 0
	}
	through := r.through
	if r.next != next {
		through = 0
		for _, x := range r.riders {
			through += count(s.passes(x, next))
		}
	}
	event := r.touches[len(r.arcs)]+next.touches[0] > 2*through
	return s.TrainStart + s.Yards[r.to()].Swap*float64(through) - s.WorkEvent*float64(count(event))
}

// relieve cuts a run's train until its parts keep to their limits, and reports whether that could be done.
func (s *state) relieve(r *run) bool {
	if s.fits(r) {
		return true
	}
	var chosen *run
	least := inf
	events, legs := r.tally()
	frontEvents, frontLegs := 0, 0
	for r = r.head(); r.next != nil; r = r.next {
		frontEvents, frontLegs = frontEvents+r.stops, frontLegs+len(r.riders)
		loss := s.worth(r, r.next)
		backEvents, backLegs := events-frontEvents-count(r.joint), legs-frontLegs+r.through
		if max(frontEvents, backEvents) > s.MaxEvents || max(frontLegs, backLegs) > s.MaxBlocks {
			loss += s.unit // It will take another cut.
		}
		for _, x := range r.riders {
			if s.cargo[x.block].swaps >= s.MaxSwaps && s.passes(x, r.next) {
				loss = inf
			}
		}
		if loss < least {
			chosen, least = r, loss
		}
		frontEvents, frontLegs = frontEvents+count(r.joint), frontLegs-r.through
	}
	if chosen == nil {
		return false
	}
	next := chosen.next
	s.uncouple(chosen)
	return s.relieve(chosen) && s.relieve(next)
}

// exchange couples two runs that meet at a yard, and their former partners too if that pays. It reports whether all
// limits are kept, if need be by other cuts.
func (s *state) exchange(r, next *run) bool {
	before, after := next.prev, r.next
	s.uncouple(r)
	s.uncouple(before)
	if r.head() == next {
		// The train would be a ring, so it needs another start.
		weakest := next
		for q := next; q != r; q = q.next {
			if s.worth(q, q.next) < s.worth(weakest, weakest.next) {
				weakest = q
			}
		}
		s.uncouple(weakest)
	}
	s.couple(r, next)
	if s.worth(before, after) > 0 && before.head() != after {
		s.couple(before, after)
	}
	return s.relieve(r) && s.relieve(next) && (before == nil || s.relieve(before)) && s.overswapped == 0
}

// tryExchange keeps an exchange only if it saves something.
func (s *state) tryExchange(r, next *run) {
	if r.next == next || s.worth(r, next)+max(s.worth(next.prev, r.next), 0) < s.worth(r, r.next)+s.worth(next.prev, next)+tiny {
		return
	}
	if before := s.mark(); !s.exchange(r, next) || s.extra > before.extra-tiny {
		s.undo(before)
	}
}

// recouple looks for better couplings at both ends of each run that has changed.
func (s *state) recouple() {
	for _, r := range s.changed {
		if !r.alive {
			continue
		}
		for _, q := range [2]*run{r.prev, r} {
			if before := s.mark(); q != nil && s.worth(q, q.next) < 0 {
				s.uncouple(q)
				if s.overswapped > 0 {
					s.undo(before)
				}
			}
		}
		for _, c := range s.leaving[r.to()] {
			for _, next := range c.fleet {
				s.tryExchange(r, next)
			}
		}
		for _, c := range s.arriving[r.from()] {
			for _, prev := range c.fleet {
				s.tryExchange(prev, r)
			}
		}
	}
}

// sweep closes the empty runs that have changed, and those that share an end with any run that has.
func (s *state) sweep() {
	for _, r := range s.changed {
		for _, v := range [2]int32{r.from(), r.to()} {
			for _, courses := range [2][]*course{s.leaving[v], s.arriving[v]} {
				for _, c := range courses {
					for i := len(c.fleet) - 1; i >= 0; i-- {
						if len(c.fleet[i].riders) == 0 {
							s.close(c.fleet[i])
						}
					}
				}
			}
		}
	}
}

// deadhead is a chain of empty runs, and what it would add to the cost.
type deadhead struct {
	courses [4]*course
	length  int
	cost    float64
	// tried counts the steps of a search, which cheap miles would let run on.
	tried int
}

// rebalance adds empty runs where they cost less than the imbalances that they mend, around the runs that have changed.
func (s *state) rebalance() {
	// A chain is a train, or takes a work event to join one, or now and then joins one for nothing.
	start := min(s.TrainStart, s.WorkEvent) * float64(count(s.chance(0.8)))
	for _, r := range s.changed {
		for _, v := range [2]int32{r.from(), r.to()} {
			if s.surplus[v] == 0 && s.crews[r.crew/2] == 0 {
				continue
			}
			best, sign := deadhead{cost: -tiny}, 1-2*count(s.surplus[v] > 0)
			s.extend(&deadhead{cost: start + s.TrainImbalance*imbalanceChange(s.surplus[v], sign)}, &best, v, sign)
			for _, c := range best.courses[:best.length] {
				s.open(c)
			}
		}
	}
}

// extend tries the chains that go on from a yard: forwards for a sign of 1, and backwards for -1.
func (s *state) extend(chain, best *deadhead, v int32, sign int) {
	courses, cost := s.leaving[v], chain.cost
	if sign < 0 {
		courses = s.arriving[v]
	}
	s.surplus[v] += sign
	for _, c := range courses {
		chain.cost = cost + s.TrainMile*c.length() + s.CrewImbalance*imbalanceChange(s.crews[c.crew/2], c.direction())
		if chain.cost-s.TrainImbalance >= best.cost || !s.free(c) {
			continue
		}
		w := c.from() + c.to() - v
		chain.courses[chain.length] = c
		chain.length, chain.tried = chain.length+1, chain.tried+1
		if total := chain.cost + s.TrainImbalance*imbalanceChange(s.surplus[w], -sign); total < best.cost {
			*best = *chain
			best.cost = total
		}
		if chain.length < len(chain.courses) && chain.tried < 50 {
			s.crews[c.crew/2] += c.direction()
			s.surplus[w] -= sign
			s.extend(chain, best, w, sign)
			s.surplus[w] += sign
			s.crews[c.crew/2] -= c.direction()
		}
		chain.length--
	}
	s.surplus[v] -= sign
}
