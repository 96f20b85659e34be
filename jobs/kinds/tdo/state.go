package tdo

import (
	"math/rand/v2"
	"slices"
)

// run is one crew's passage of a course. Runs, not trains, are the units of the local search: mileage and both
// imbalances depend only on which runs there are, and coupling them into trains is a smaller matter that is cheap to change.
type run struct {
	*course
	prev, next *run
	// room is what each arc still takes, and touches the number of rides that begin or end at each position.
	room    []load
	touches []int
	riders  []rider
	// stops counts the work events inside the run, and through the blocks that stay aboard into the next one.
	stops, through int
	// joint says that there is a work event between this run and the next.
	joint bool
	// alive says that the run is in the state, and noted that it is in state.changed.
	alive, noted bool
	// events and legs are the train's tally as of the router's search number tallied.
	tallied      uint64
	events, legs int
}

// rider is a block, and which of its rides is meant.
type rider struct{ block, ride int32 }

// ride is a block's stay on one run, between two positions of its course.
type ride struct {
	run      *run
	from, to int
}

// meets reports whether a block would stay aboard between two rides, were their runs coupled.
func (r ride) meets(next ride) bool { return r.to == len(r.run.arcs) && next.from == 0 }

func (r ride) overloaded() bool {
	return slices.ContainsFunc(r.run.room[r.from:r.to], func(room load) bool { return !room.holds(load{}) })
}

func (r *run) head() *run {
	for r.prev != nil {
		r = r.prev
	}
	return r
}

// tally returns the work events and the legs of the run's train.
func (r *run) tally() (events, legs int) {
	for r = r.head(); r != nil; r = r.next {
		events, legs = events+r.stops+count(r.joint), legs+len(r.riders)-r.through
	}
	return events, legs
}

// cargo is a block in the state.
type cargo struct {
	load
	// rate is the cost of a mile, and missed that of staying behind.
	rate, missed float64
	// toGo and gone are the miles from each yard to the destination and the origin. ideal is the least that the block can cost.
	toGo, gone []float64
	ideal      float64

	rides []ride
	swaps int
	// failures counts the searches in a row that found it no way.
	failures int
}

// ledger is the cost of a state.
type ledger struct {
	// extra is all but the imbalances and the blocks' ideal costs, and leaves out the blocks without rides.
	extra, imbalance float64
	// forgone is what the blocks without rides cost beyond their ideal.
	forgone float64
}

func (l ledger) cost() float64 { return l.extra + l.imbalance + l.forgone }

// state is a design that is changed in small steps, each of which keeps the ledger and can be undone.
// The steps keep within no limit; their callers ask open, fits and overswapped.
type state struct {
	*network
	ledger
	random *rand.Rand
	cargo  []cargo
	// live lists the blocks that may be worth serving, and floor is the sum of all ideal costs.
	live  []int32
	floor float64
	// unit is about the cost of a run, and the scale of temperatures.
	unit float64

	// spare is the number of passages that each gate has left. crews and surplus are the imbalances, with their signs.
	spare, crews, surplus []int
	// overswapped counts the blocks with too many swaps.
	overswapped int

	journal []step
	saved   []ride
	changed []*run

	router
	// Scratch space.
	lifted, aboard []int32
	picked         []*run
}

type action uint8

const (
	opened action = iota
	closed
	coupled
	uncoupled
	placed
	lifted
)

// step is an entry of the journal. A lifted block's rides are in state.saved from rides on.
type step struct {
	action       action
	block, rides int32
	run, next    *run
}

// mark is a moment to go back to.
type mark struct {
	ledger
	steps int
}

func newState(n *network) *state {
	s := &state{network: n, spare: make([]int, n.graph.Arcs()), crews: make([]int, len(n.Segments)), surplus: make([]int, len(n.Yards))}
	for a := range s.spare {
		s.spare[a] = n.Tracks[a/2].Trains
	}
	var miles, rate float64
	for i, b := range n.Blocks {
		c := cargo{load: load{b.Feet, b.Tons}, rate: n.CarMile * float64(b.Cars), toGo: n.distances(b, b.To), gone: n.distances(b, b.From)}
		if b.From != b.To {
			c.missed = n.MissedCar * float64(b.Cars)
		}
		c.ideal = c.missed
		if c.toGo[b.From] < inf && c.rate*c.toGo[b.From] < c.missed && n.MaxBlocks > 0 {
			c.ideal = c.rate * c.toGo[b.From]
			s.live = append(s.live, int32(i))
			rate += c.rate
		}
		s.cargo = append(s.cargo, c)
		s.floor += c.ideal
		s.forgone = s.forgone + c.missed - c.ideal
	}
	for _, courses := range n.byCrew {
		if len(courses) > 0 {
			miles += courses[0].length() / float64(len(n.byCrew))
		}
	}
	rate /= float64(max(len(s.live), 1))
	s.unit = max(n.TrainMile*miles+n.TrainStart, n.WorkEvent, n.CrewImbalance, n.TrainImbalance, rate*miles/10, 1e-6)
	s.seen = make([]seen, len(n.Yards))
	return s
}

func (s *state) mark() mark { return mark{s.ledger, len(s.journal)} }

// commit makes all steps final.
func (s *state) commit() {
	for _, r := range s.changed {
		r.noted = false
	}
	s.journal, s.saved, s.changed = s.journal[:0], s.saved[:0], s.changed[:0]
}

func (s *state) undo(to mark) {
	for _, step := range slices.Backward(s.journal[to.steps:]) {
		switch b := step.block; step.action {
		case opened:
			s.enter(step.run, -1)
		case closed:
			s.enter(step.run, 1)
		case coupled:
			s.join(step.run, step.next, -1)
		case uncoupled:
			s.join(step.run, step.next, 1)
		case placed:
			s.carry(b, -1)
		case lifted:
			s.cargo[b].rides, s.saved = append(s.cargo[b].rides, s.saved[step.rides:]...), s.saved[:step.rides]
			s.carry(b, 1)
		}
	}
	s.journal, s.ledger = s.journal[:to.steps], to.ledger
}

func (s *state) note(r *run) {
	if r != nil && !r.noted {
		r.noted = true
		s.changed = append(s.changed, r)
	}
}

// free reports whether the tracks take another run on a course.
func (s *state) free(c *course) bool {
	for _, a := range c.arcs {
		if s.spare[s.gate(a)] <= 0 {
			return false
		}
	}
	return true
}

// open adds an empty run as a train of its own. It returns nil, and changes nothing, if the tracks are too busy.
func (s *state) open(c *course) *run {
	var r *run
	if len(c.fleet) < cap(c.fleet) {
		r = c.fleet[:len(c.fleet)+1][len(c.fleet)]
	}
	if r == nil {
		r = &run{course: c, room: slices.Clone(c.most), touches: make([]int, len(c.yards))}
		c.fleet = append(c.fleet, r)[:len(c.fleet)]
	}
	before := s.mark()
	s.enter(r, 1)
	s.journal = append(s.journal, step{action: opened, run: r})
	for _, a := range c.arcs {
		if s.spare[s.gate(a)] < 0 {
			s.undo(before)
			return nil
		}
	}
	s.note(r)
	return r
}

// close removes an empty run. The blocks of its train lose nothing, as none passes through it.
func (s *state) close(r *run) {
	s.uncouple(r.prev)
	s.uncouple(r)
	s.enter(r, -1)
	s.note(r)
	s.journal = append(s.journal, step{action: closed, run: r})
}

// imbalanceChange is the change in the size of an imbalance from a step of 1 or -1.
func imbalanceChange(imbalance, step int) float64 {
	if imbalance*step < 0 {
		return -1
	}
	return 1
}

func (c *course) direction() int { return 1 - 2*int(c.crew&1) }

// enter adds a run for a sign of 1, and removes it for -1. So do join and carry with a coupling and a block's rides.
func (s *state) enter(r *run, sign int) {
	c := r.course
	all, edge := c.fleet[:cap(c.fleet)], len(c.fleet)-count(sign < 0)
	at := slices.Index(all, r)
	all[at], all[edge] = all[edge], r
	c.fleet, r.alive = all[:len(c.fleet)+sign], sign > 0
	for _, a := range c.arcs {
		s.spare[s.gate(a)] -= sign
	}
	s.extra += float64(sign) * (s.TrainStart + s.TrainMile*c.length())
	s.imbalance += s.CrewImbalance*imbalanceChange(s.crews[c.crew/2], sign*c.direction()) +
		s.TrainImbalance*(imbalanceChange(s.surplus[c.from()], sign)+imbalanceChange(s.surplus[c.to()], -sign))
	s.crews[c.crew/2] += sign * c.direction()
	s.surplus[c.from()] += sign
	s.surplus[c.to()] -= sign
}

// couple makes one train of two, the first of which ends where the second starts.
func (s *state) couple(r, next *run) {
	s.join(r, next, 1)
	s.journal = append(s.journal, step{action: coupled, run: r, next: next})
}

// uncouple ends a train after the given run, if there is one.
func (s *state) uncouple(r *run) {
	if r != nil && r.next != nil {
		s.note(r)
		s.note(r.next)
		s.journal = append(s.journal, step{action: uncoupled, run: r, next: r.next})
		s.join(r, r.next, -1)
	}
}

// passes reports whether a rider goes from the end of its run to the start of another.
func (s *state) passes(x rider, next *run) bool {
	rides := s.cargo[x.block].rides[x.ride:]
	return len(rides) > 1 && rides[1].run == next && rides[0].meets(rides[1])
}

func (s *state) join(r, next *run, sign int) {
	for _, x := range r.riders {
		if s.passes(x, next) {
			r.through += sign
			s.swap(x.block, r.to(), -sign)
		}
	}
	r.next, next.prev = next, r
	if sign < 0 {
		r.next, next.prev = nil, nil
	}
	s.extra -= float64(sign) * s.TrainStart
	s.refresh(r)
}

func (s *state) swap(b, yard int32, sign int) {
	c := &s.cargo[b]
	s.overswapped += count(c.swaps+sign > s.MaxSwaps) - count(c.swaps > s.MaxSwaps)
	c.swaps += sign
	s.extra += float64(sign) * s.Yards[yard].Swap
}

func (s *state) refresh(r *run) {
	if r != nil {
		joint := r.next != nil && r.touches[len(r.arcs)]+r.next.touches[0] > 2*r.through
		s.extra += s.WorkEvent * float64(count(joint)-count(r.joint))
		r.joint = joint
	}
}

// place gives rides to a block that has none.
func (s *state) place(b int32, rides []ride) {
	s.cargo[b].rides = append(s.cargo[b].rides, rides...)
	s.carry(b, 1)
	s.journal = append(s.journal, step{action: placed, block: b})
}

// unroute takes a block off its trains.
func (s *state) unroute(b int32) {
	if rides := s.cargo[b].rides; len(rides) > 0 {
		s.journal = append(s.journal, step{action: lifted, block: b, rides: int32(len(s.saved))})
		s.saved = append(s.saved, rides...)
		s.carry(b, -1)
	}
}

func (s *state) carry(b int32, sign int) {
	c, miles := &s.cargo[b], 0.0
	for k, ride := range c.rides {
		r := ride.run
		for i := ride.from; i < ride.to; i++ {
			r.room[i] = r.room[i].plus(c.load, -sign)
		}
		for _, at := range [2]int{ride.from, ride.to} {
			r.touches[at] += sign
			if at > 0 && at < len(r.arcs) && r.touches[at] == count(sign > 0) {
				r.stops += sign
				s.extra += float64(sign) * s.WorkEvent
			}
		}
		if x := (rider{b, int32(k)}); sign > 0 {
			r.riders = append(r.riders, x)
		} else {
			last := len(r.riders) - 1
			r.riders[slices.Index(r.riders, x)], r.riders = r.riders[last], r.riders[:last]
		}
		miles += r.miles[ride.to] - r.miles[ride.from]
		if k == 0 {
			continue
		}
		if before := c.rides[k-1]; before.run.next == r && before.meets(ride) {
			before.run.through += sign
		} else {
			s.swap(b, r.yards[ride.from], sign)
		}
	}
	for _, ride := range c.rides {
		s.refresh(ride.run.prev)
		s.refresh(ride.run)
		s.note(ride.run)
	}
	s.extra += float64(sign) * (c.rate*miles - c.ideal)
	s.forgone -= float64(sign) * (c.missed - c.ideal)
	if sign < 0 {
		c.rides = c.rides[:0]
	}
}

// fits reports whether a run's train keeps to the limits on work events and blocks.
func (s *state) fits(r *run) bool {
	events, legs := r.tally()
	if events > s.MaxEvents || legs <= s.MaxBlocks {
		return events <= s.MaxEvents
	}
	// A block that boards twice counts once.
	s.aboard = s.aboard[:0]
	for r = r.head(); r != nil; r = r.next {
		for _, x := range r.riders {
			if !slices.Contains(s.aboard, x.block) {
				s.aboard = append(s.aboard, x.block)
			}
		}
	}
	return len(s.aboard) <= s.MaxBlocks
}
