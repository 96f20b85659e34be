package ptpsp

import "slices"

const (
	// mostHoles is the number of gaps in an activity's starts up to which the search branches on them.
	mostHoles = 32
	// mostSweeps bounds the rounds of edge finding in one propagation, which lags could make creep. No proof needs them.
	mostSweeps = 12
)

// edge says that a view is at least another plus a weight, if its guard holds.
type edge struct {
	to     int32
	weight int
	guard  literal
}

// choice is between two orders of two views of starts. If its variable is 1, the second starts at least ahead after the
// first, and if it is 0, the first starts at least behind after the second.
type choice struct {
	view, first, second int32
	ahead, behind       int
}

// sequencer searches the orders of the activities that share a resource. Its variables are the starts, the makespan, one
// that is always zero, and the choices. To start before or after a gap in the calendar is a choice against that zero.
type sequencer struct {
	trail
	*project
	end, zero int32
	choices   []choice
	// edges and allowed have the constraints on each view up to zero's, and the values that each view of a start can take.
	edges   [][]edge
	allowed []spans
	// machines has two for each resource, one in each direction of time. stale says of a resource that its bounds have moved.
	machines []*machine
	stale    []bool
	// given is the number of events that follow from the problem alone.
	given int
	// refuted says that no schedule is left, and impossible that there never was one.
	refuted, impossible bool

	// guide, if set, has starts whose order is tried first.
	guide []int
	// room is the number of clauses at which some are dropped. learned, if set, sees each new one.
	room    int
	learned func(*clause)
}

func (j *project) newSequencer() *sequencer {
	s := &sequencer{project: j, stale: make([]bool, len(j.Resources)), room: 3000, impossible: j.hopeless, refuted: j.hopeless}
	for range j.Activities {
		s.variable(-never, never)
	}
	s.end, s.zero, s.bump = s.variable(0, never/2), s.variable(0, 0), 1
	s.edges = make([][]edge, len(s.bound))
	if j.hopeless {
		return s
	}
	always := atLeast(s.zero, 0)
	for a, starts := range j.starts {
		view := int32(2 * a)
		s.allowed = append(s.allowed, starts, starts.mirrored(0))
		s.imply(atLeast(view, starts.hull().from))
		s.imply(atLeast(view^1, -starts.hull().to))
		s.constrain(view, s.end, j.Activities[a].Duration, always)
		for _, l := range j.links[a] {
			if l.from > -never/4 {
				s.constrain(view, int32(2*l.other), l.from, always)
			}
		}
		for k := 1; k < len(starts) && len(starts) <= mostHoles; k++ {
			s.choose(view, s.zero, -starts[k-1].to, starts[k].from)
		}
	}
	for _, pair := range j.rivals() {
		s.choose(int32(2*pair[0]), int32(2*pair[1]), j.Activities[pair[0]].Duration, j.Activities[pair[1]].Duration)
	}
	for r := range j.Resources {
		s.machines = append(s.machines, j.newMachine(r, 0), j.newMachine(r, 1))
	}
	s.impossible = !s.propagate()
	s.refuted, s.given = s.impossible, len(s.events)
	return s
}

func (s *sequencer) constrain(from, to int32, weight int, guard literal) {
	s.edges[from], s.edges[to^1] = append(s.edges[from], edge{to, weight, guard}), append(s.edges[to^1], edge{from ^ 1, weight, guard})
}

func (s *sequencer) choose(first, second int32, ahead, behind int) {
	c := choice{s.variable(0, 1), first, second, ahead, behind}
	s.choices = append(s.choices, c)
	s.constrain(first, second, ahead, atLeast(c.view, 1))
	s.constrain(second, first, behind, atLeast(c.view^1, 0))
}

// reset forgets all that does not follow from the problem alone.
func (s *sequencer) reset() {
	s.refuted = s.impossible
	if !s.impossible {
		s.backtrack(0)
		s.rewind(s.given)
		s.reduceClauses(0)
	}
}

func (s *sequencer) endsBy(end int) literal { return atLeast(s.end^1, -end) }

// require makes a literal hold until the next reset.
func (s *sequencer) require(l literal) {
	s.backtrack(0)
	s.refuted = s.refuted || !s.imply(l)
}

// propagate draws all conclusions, and reports whether they leave no conflict.
func (s *sequencer) propagate() bool {
	since := int32(s.head)
	for sweep := 0; ; sweep++ {
		for ; s.head < len(s.events); s.head++ {
			if view := s.events[s.head].View; int(s.latest[view]) == s.head && !s.follow(view, since) {
				return false
			}
		}
		for r := 0; r < len(s.stale) && s.head == len(s.events) && sweep < mostSweeps; r++ {
			if s.stale[r] {
				s.stale[r] = false
				if !s.machines[2*r].sweep(&s.trail) || !s.machines[2*r+1].sweep(&s.trail) {
					return false
				}
			}
		}
		if s.head == len(s.events) {
			return true
		}
	}
}

// follow draws the direct conclusions from a view's bound.
func (s *sequencer) follow(view, since int32) bool {
	bound := s.bound[view]
	if int(view) >= len(s.edges) {
		c, guard := &s.choices[(int(view)-len(s.edges))/2], atLeast(view, bound)
		from, to, weight := c.first, c.second, c.ahead
		if view != c.view {
			from, to, weight = to, from, c.behind
		}
		return s.push(from, &edge{to, weight, guard}, since) && s.push(to^1, &edge{from ^ 1, weight, guard}, since) && s.visit(view)
	}
	if view < s.end {
		allowed := s.allowed[view]
		if k := allowed.find(bound); allowed[k].from > bound {
			return s.imply(atLeast(view, allowed[k].from), atLeast(view, allowed[k-1].to+1))
		}
		for _, r := range s.Activities[view/2].Resources {
			s.stale[r] = true
		}
	}
	for k := range s.edges[view] {
		e := &s.edges[view][k]
		if bound+e.weight <= s.bound[e.to] {
			continue
		}
		if s.holds(e.guard) {
			if !s.push(view, e, since) {
				return false
			}
		} else if excess := bound + e.weight + s.bound[e.to^1] - 1; excess >= 0 && !s.fails(e.guard) {
			from, to := s.spare(view, e.to^1, excess)
			s.imply(e.guard.not(), from, to)
		}
	}
	return s.visit(view)
}

// spare returns the bounds of two views, lowered by an amount in all. Weaker reasons make stronger clauses.
func (s *sequencer) spare(a, b int32, amount int) (literal, literal) {
	if s.latest[a] < s.latest[b] {
		a, b = b, a
	}
	// The later one gives way first, as far as that undoes its last rise.
	share := amount / 2
	if at := s.latest[a]; at >= 0 && s.bound[a]-s.events[at].old <= amount {
		share = max(share, s.bound[a]-s.events[at].old)
	}
	if b>>1 == s.zero>>1 {
		share = amount
	}
	return atLeast(a, s.bound[a]-share), atLeast(b, s.bound[b]-amount+share)
}

// push enforces an edge whose guard holds. It finds a cycle of positive weight among the events since some one at once,
// where bounds alone would go round it until they met.
func (s *sequencer) push(from int32, e *edge, since int32) bool {
	l := atLeast(e.to, s.bound[from]+e.weight)
	if s.holds(l) {
		return true
	}
	if s.latest[e.to] >= since {
		at := s.latest[from]
		for at >= since && s.events[at].View != e.to {
			at = s.events[at].source
		}
		if at >= since {
			s.conflict = append(s.conflict[:0], e.guard)
			for on := s.latest[from]; on != at; on = s.events[on].source {
				s.conflict = append(s.conflict, s.reasons[s.events[on].first+1])
			}
			return false
		}
	}
	if s.fails(l) {
		a, b := s.spare(from, e.to^1, l.Least+s.bound[e.to^1]-1)
		s.conflict = append(s.conflict[:0], a, b, e.guard)
		return false
	}
	s.imply(l, atLeast(from, s.bound[from]), e.guard)
	last := &s.events[len(s.events)-1]
	last.slides, last.source = true, s.latest[from]
	return true
}

// pick returns the open choice with the highest VSIDS score for its room, or nil if the earliest starts are a schedule.
func (s *sequencer) pick() (best *choice) {
	highest, clash := -1.0, false
	for k := range s.choices {
		c := &s.choices[k]
		if s.bound[c.view]+s.bound[c.view^1] == 0 {
			continue
		}
		first, second := s.bound[c.first], s.bound[c.second]
		room := float64(1 - first - s.bound[c.first^1] - second - s.bound[c.second^1])
		score := s.vsids[c.view>>1] + (s.vsids[c.first>>1]+s.vsids[c.second>>1])/2
		if first+c.ahead > second && second+c.behind > first {
			// Of those that no conflict has touched, only such a choice needs making.
			clash, score = true, score+1e-30
		}
		if score > highest*room {
			best, highest = c, score/room
		}
	}
	if !clash {
		return nil
	}
	return best
}

// side returns the order of a choice that the guide has, or else the one that delays least.
func (s *sequencer) side(c *choice) literal {
	first, second := s.bound[c.first], s.bound[c.second]
	if s.guide != nil {
		first = s.guide[c.first/2]
		if c.second != s.zero {
			second = s.guide[c.second/2]
		}
	}
	if first+c.ahead-second <= second+c.behind-first {
		return atLeast(c.view, 1)
	}
	return atLeast(c.view^1, 0)
}

// search looks for a schedule under some assumptions, until it has met so many conflicts or is stopped.
// It reports whether it has found one or shown that there is none.
func (s *sequencer) search(assumed []literal, conflicts int, stopped func() bool) (starts []int, done bool) {
	s.backtrack(0)
	if len(s.clauses) > s.room && !s.refuted {
		s.refuted, s.room = !s.reduceClauses(s.room/2), min(s.room+s.room/50, 30_000)
	}
	for step := 1; !s.refuted; step++ {
		if !s.propagate() {
			c := s.learn()
			conflicts--
			if c == nil {
				s.refuted = true
			} else if s.learned != nil {
				s.learned(c)
			}
			continue
		}
		if level := len(s.levels); level < len(assumed) {
			if s.fails(assumed[level]) {
				break
			}
			s.decide(assumed[level])
			continue
		}
		c := s.pick()
		if c == nil {
			starts = make([]int, len(s.Activities))
			for a := range starts {
				starts[a] = s.bound[2*a]
			}
			s.guide = slices.Clone(starts)
			break
		}
		if conflicts <= 0 || step%64 == 0 && stopped() {
			return nil, false
		}
		s.decide(s.side(c))
	}
	return starts, true
}
