package tdo

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

// outlook is how a block judges new runs. Weights below one stand for the hope that other blocks will share the cost
// or restore the balance.
type outlook struct {
	running, balance float64
	// blink is the chance of overlooking a run, in 65536ths.
	blink uint32
}

// The ways to be at a yard.
const (
	onGround = iota
	// atEnd is aboard a train that ends there, and atNewEnd the same for a run that is yet to be opened.
	atEnd
	atNewEnd
)

// label is a way to a yard. Its last hop is on a new run of a course, or on a train from the run first to the run last.
type label struct {
	cost        float64
	course      *course
	first, last *run
	from, to    int
	parent      int32
	yard        int32
	swaps       int32
	// events counts those of a new train.
	events int8
	how    uint8
	// coupled says that the hop's train is to continue that of the parent.
	coupled bool
}

// seen is what a search knows of a yard.
type seen struct {
	search uint64
	least  float64
	cost   [3]float64
	// swaps is that of the cheapest label, and settled the fewest of any that has been expanded.
	swaps, settled [3]int32
}

// router finds a block's cheapest way by A*, over the trains that there are and new ones. Its prices are estimates, cut
// off so that no hop is negative; the ledger has the true ones.
type router struct {
	outlook
	block *cargo
	goal  int32
	// limit is the cost to beat, and best the label at the goal that set it, or -1.
	limit float64
	best  int32
	// strict forbids all that may need another coupling to be undone. thorough keeps dearer labels that have fewer swaps,
	// and pinched says that one might have helped.
	strict, thorough, pinched bool

	labels []label
	heap   graph.Heap
	seen   []seen
	search uint64
	dice   uint64
	hops   []int32
	rides  []ride
}

// insert serves a block if there is a way that seems to cost less than limit.
func (s *state) insert(b int32, limit float64) bool {
	before := s.mark()
	for _, s.strict = range [2]bool{false, true} {
		s.thorough, s.pinched = false, false
		s.find(b, limit)
		if s.pinched {
			s.thorough = true
			s.find(b, limit)
		}
		if s.best < 0 {
			return false
		}
		if s.board(b) {
			return true
		}
		s.undo(before)
	}
	return false
}

func (s *state) find(b int32, limit float64) {
	s.block, s.goal, s.limit, s.best, s.labels, s.dice = &s.cargo[b], s.Blocks[b].To, limit, -1, s.labels[:0], s.random.Uint64()
	s.search++
	s.heap.Clear()
	s.reach(&label{yard: s.Blocks[b].From, parent: -1}, 0)
	for s.heap.Len() > 0 && s.heap.Least() < s.limit {
		at, _ := s.heap.Pop()
		l := &s.labels[at]
		known := &s.seen[l.yard]
		if l.swaps < known.settled[l.how] && (s.thorough || l.cost <= known.cost[l.how] && !s.dominated(l.yard, l.how, l.cost)) {
			known.settled[l.how] = l.swaps
			s.expand(at)
		}
	}
}

// dominated reports whether another way to be at a yard is cheaper by more than this one could ever save.
func (s *state) dominated(yard int32, how uint8, cost float64) bool {
	edge := 0.0
	if how != onGround {
		edge = s.TrainStart + s.Yards[yard].Swap
	}
	if how == atNewEnd {
		edge += s.balance * s.TrainImbalance
	}
	return cost > s.seen[yard].least+edge
}

// reach keeps a copy of a label unless it is of no use. owed is the cost of going no further on its train.
func (s *state) reach(l *label, owed float64) {
	if l.yard == s.goal {
		if l.cost+owed < s.limit {
			s.limit, s.best, s.labels = l.cost+owed, int32(len(s.labels)), append(s.labels, *l)
		}
		return
	}
	key, known := l.cost+s.block.rate*s.block.toGo[l.yard], &s.seen[l.yard]
	if !(key < s.limit) {
		return
	}
	if known.search != s.search {
		const many = math.MaxInt32
		*known = seen{search: s.search, least: inf, cost: [3]float64{inf, inf, inf}, settled: [3]int32{many, many, many}}
	}
	if l.cost < known.cost[l.how] && (s.thorough || !s.dominated(l.yard, l.how, l.cost)) {
		known.cost[l.how], known.swaps[l.how], known.least = l.cost, l.swaps, min(known.least, l.cost+owed)
	} else if !s.thorough || l.swaps >= known.swaps[l.how] {
		return
	}
	s.heap.Push(int32(len(s.labels)), key)
	s.labels = append(s.labels, *l)
}

func (s *state) expand(at int32) {
	l, b := s.labels[at], s.block
	// leave is the cost of going on without a new run from here, and start that of the imbalance from one.
	leave, start := 0.0, s.balance*s.TrainImbalance*imbalanceChange(s.surplus[l.yard], 1)
	if l.how == atNewEnd {
		end := s.balance * s.TrainImbalance * imbalanceChange(s.surplus[l.yard], -1)
		leave, start = max(end, 0), max(-end, 0)
	} else if l.how == atEnd && l.last.touches[len(l.last.arcs)] > 0 {
		start += s.WorkEvent
	}
	swap, swaps := leave, l.swaps
	if l.parent >= 0 {
		swap, swaps = swap+s.Yards[l.yard].Swap, swaps+1
	}
	maySwap := int(swaps) <= s.MaxSwaps
	s.pinched = s.pinched || !maySwap && s.MaxSwaps > 0
	for _, v := range s.visits[l.yard] {
		c := v.course
		if !(l.cost+b.rate*(c.miles[v.at+1]-c.miles[v.at]+b.toGo[c.yards[v.at+1]]) < s.limit) {
			continue
		}
		for _, r := range c.fleet {
			s.dice = s.dice*6364136223846793005 + 1442695040888963407
			if !r.room[v.at].holds(b.load) || uint32(s.dice>>48) < s.blink {
				continue
			}
			hop := label{cost: l.cost + swap, first: r, from: v.at, parent: at, swaps: swaps}
			if v.at == 0 && r.prev == nil && l.how != onGround && !s.strict {
				hop.cost, hop.swaps, hop.coupled = l.cost+leave, l.swaps, true
			} else if !maySwap {
				continue
			}
			s.ride(&hop)
		}
		hop := label{course: c, from: v.at, parent: at}
		fixed := s.running*s.TrainMile*c.length() + s.balance*s.CrewImbalance*imbalanceChange(s.crews[c.crew/2], c.direction())
		switch {
		case v.at == 0 && (l.how == atNewEnd || l.how == atEnd && !s.strict):
			fixed, hop.swaps, hop.events, hop.coupled = fixed+start, l.swaps, l.events, true
		case maySwap && count(v.at > 0) <= s.MaxEvents:
			hop.swaps, hop.events = swaps, int8(count(v.at > 0))
			fixed += swap + s.running*(s.TrainStart+s.WorkEvent*float64(hop.events)) + s.balance*s.TrainImbalance*imbalanceChange(s.surplus[c.from()], 1)
		default:
			continue
		}
		s.launch(&hop, l.cost, fixed)
	}
}

// launch follows a new run, for a fixed cost beyond that of the label before.
func (s *state) launch(hop *label, before, fixed float64) {
	c, b := hop.course, s.block
	end := s.balance * s.TrainImbalance * imbalanceChange(s.surplus[c.to()], -1)
	least := before + max(fixed+min(end, 0), 0)
	for i := hop.from; i < len(c.arcs) && c.most[i].holds(b.load); i++ {
		travel := b.rate * (c.miles[i+1] - c.miles[hop.from])
		hop.yard, hop.to = c.yards[i+1], i+1
		if !(least+travel+b.rate*b.toGo[hop.yard] < s.limit) || i == hop.from && !s.free(c) {
			return
		}
		if hop.to == len(c.arcs) {
			hop.cost, hop.how = least+travel, atNewEnd
			s.reach(hop, max(end, 0))
		} else if int(hop.events) < s.MaxEvents {
			hop.cost = before + max(fixed+end+s.running*s.WorkEvent, 0) + travel
			s.reach(hop, 0)
		}
	}
}

// ride follows a train from the place where a hop boards it.
func (s *state) ride(hop *label) {
	r, b, cost := hop.first, s.block, hop.cost
	if r.tallied != s.search {
		events, legs := r.tally()
		for q := r.head(); q != nil; q = q.next {
			q.tallied, q.events, q.legs = s.search, events, legs
		}
	}
	events, legs := r.events, r.legs
	// A train that outgrows its limits can be cut in two, mostly at a work event.
	crowding := inf
	if !s.strict && (r.prev != nil || r.next != nil) {
		crowding = max(s.TrainStart-s.WorkEvent, 0) + 2*s.Yards[r.from()].Swap
	}
	if hop.from > 0 && r.touches[hop.from] == 0 || hop.from == 0 && r.prev != nil && !r.prev.joint {
		events, cost = events+1, cost+s.WorkEvent
	}
	if events > s.MaxEvents || legs >= s.MaxBlocks {
		cost, crowding = cost+crowding, 0
	}
	for at := hop.from; r != nil; r, at = r.next, 0 {
		for i := at; i < len(r.arcs); i++ {
			cost += b.rate * (r.miles[i+1] - r.miles[i])
			hop.yard = r.yards[i+1]
			if !r.room[i].holds(b.load) || !(cost+b.rate*b.toGo[hop.yard] < s.limit) {
				return
			}
			hop.cost, hop.last, hop.to = cost, r, i+1
			if inside := hop.to < len(r.arcs); !inside && r.next == nil {
				hop.how = atEnd
			} else if inside && r.touches[hop.to] == 0 || !inside && !r.joint {
				hop.cost += s.WorkEvent
				if events >= s.MaxEvents {
					hop.cost += crowding
				}
			}
			s.reach(hop, 0)
		}
	}
}

// board puts a block on the way that was found, and reports whether all limits could be kept.
func (s *state) board(b int32) bool {
	s.hops, s.rides = s.hops[:0], s.rides[:0]
	for at := s.best; s.labels[at].parent >= 0; at = s.labels[at].parent {
		s.hops = append(s.hops, at)
	}
	for _, at := range slices.Backward(s.hops) {
		hop := &s.labels[at]
		if hop.course != nil {
			hop.first = s.open(hop.course)
			if hop.first == nil {
				return false
			}
			hop.last = hop.first
		}
		r, from := hop.first, hop.from
		for ; r != hop.last; r, from = r.next, 0 {
			s.rides = append(s.rides, ride{r, from, len(r.arcs)})
		}
		s.rides = append(s.rides, ride{r, from, hop.to})
	}
	s.place(b, s.rides)
	for _, at := range s.hops {
		if hop := &s.labels[at]; hop.coupled {
			if r := s.labels[hop.parent].last; r.next == nil && hop.first.prev == nil && r.head() != hop.first {
				s.couple(r, hop.first)
			}
		}
	}
	for _, ride := range s.rides {
		// A thorough search may come over an arc twice.
		if ride.overloaded() || !s.relieve(ride.run) {
			return false
		}
	}
	return s.overswapped == 0
}
