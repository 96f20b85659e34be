package darp

import (
	"slices"

	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	cutPool = "benders"
	// cutVersion is the format version of a cut in the pool.
	cutVersion = 1
	// mostVerdicts bounds the cache of route tests.
	mostVerdicts = 1 << 17
)

// cut says that a vehicle serves at most so many of some requests, if it is no larger and has no more time than given.
type cut struct {
	Capacity int   `cbor:"1,keyasint"`
	Duration int   `cbor:"2,keyasint"`
	Requests []int `cbor:"3,keyasint"`
	Most     int   `cbor:"4,keyasint"`
}

func (c *cut) binds(class *class) bool {
	return class.capacity <= c.Capacity && class.duration <= c.Duration
}

// cuts is the subproblem of the Benders methods: it tests sets of requests, and keeps what that has taught any slot.
// Sets are in time order throughout.
type cuts struct {
	*labeller
	all []cut
	// known has the stored forms of all, and fresh those that no other slot has yet.
	known map[string]bool
	fresh []wire.PoolEntry
	// verdicts has the route of each set that was tested, or nil if there is none.
	verdicts map[verdictKey][]int
	// conflicts has for each class and request the requests that no route serves with it, and surveyed counts the steps
	// of survey that are done.
	conflicts map[*class][]set
	surveyed  int
}

type verdictKey struct {
	class    *class
	requests string
}

func keyOf(c *class, requests []int) verdictKey {
	text := make([]byte, 0, 2*len(requests))
	for _, r := range requests {
		text = append(text, byte(r), byte(r>>8))
	}
	return verdictKey{c, string(text)}
}

func newCuts(l *labeller) *cuts {
	return &cuts{labeller: l, known: map[string]bool{}, verdicts: map[verdictKey][]int{}, conflicts: map[*class][]set{}}
}

// add keeps a cut, and returns its stored form if it is new.
func (s *cuts) add(c *class, requests []int, most int) []byte {
	added := cut{c.capacity, c.duration, slices.SortedFunc(slices.Values(requests), s.byTime), most}
	data := wire.MustEncodeAs(cutVersion, added)
	if s.known[string(data)] {
		return nil
	}
	s.known[string(data)] = true
	s.all = append(s.all, added)
	return data
}

func (s *cuts) learn(pool []wire.PoolEntry) {
	for _, entry := range pool {
		if entry.Pool != cutPool || s.known[string(entry.Data)] {
			continue
		}
		var c cut
		if wire.DecodeAs(cutVersion, entry.Data, &c) == nil && !slices.ContainsFunc(c.Requests, func(r int) bool { return r < 1 || r > s.n }) {
			s.known[string(entry.Data)] = true
			s.all = append(s.all, c)
		}
	}
}

func (s *cuts) share() (entries []wire.PoolEntry) {
	entries, s.fresh = s.fresh, nil
	return entries
}

// test returns a route that serves a whole set, or nil. Nil is a verdict only if the test is done.
func (s *cuts) test(c *class, requests []int, stopped func() bool) (stops []int, done bool) {
	if len(requests) == 0 {
		return []int{0, s.end}, true
	}
	key := keyOf(c, requests)
	if stops, known := s.verdicts[key]; known {
		return stops, true
	}
	if !slices.ContainsFunc(requests, func(r int) bool { return !c.serves[r] }) {
		ends, done := s.search(query{class: c, requests: requests, all: true}, stopped)
		if !done {
			return nil, false
		}
		if len(ends) > 0 {
			stops = s.route(ends[0])
		}
	}
	s.verdicts[key] = stops
	return stops, true
}

// forget makes room among the verdicts. It is for the start of a round, so that those of the round stay.
func (s *cuts) forget() {
	if len(s.verdicts) > mostVerdicts {
		clear(s.verdicts)
	}
}

func (s *cuts) fails(c *class, requests []int, stopped func() bool) bool {
	stops, done := s.test(c, requests, stopped)
	return done && stops == nil
}

// refute adds cuts against a set that has no route. Dropping requests from its start, and again from its end, gives two
// minimal infeasible sets. It then tries up to so many subsets for all the infeasible ones of the least size.
func (s *cuts) refute(c *class, requests []int, subsets int, stopped func() bool) {
	var cores [][]int
	for _, forwards := range []bool{true, false} {
		core := requests
		for k := range requests {
			if !forwards {
				k = len(requests) - 1 - k
			}
			if rest := slices.DeleteFunc(slices.Clone(core), func(r int) bool { return r == requests[k] }); s.fails(c, rest, stopped) {
				core = rest
			}
		}
		cores = append(cores, core)
	}
	var grow func(chosen, rest []int, size int)
	grow = func(chosen, rest []int, size int) {
		if len(chosen) == size {
			subsets--
			if s.fails(c, chosen, stopped) {
				cores = append(cores, slices.Clone(chosen))
			}
			return
		}
		for k := 0; k <= len(rest)-size+len(chosen) && subsets > 0; k++ {
			grow(append(chosen, rest[k]), rest[k+1:], size)
		}
	}
	for size := 2; len(cores) == 2 && size <= min(len(cores[0]), len(cores[1])); size++ {
		grow(nil, requests, size)
	}
	slices.SortFunc(cores, slices.Compare)
	for _, core := range slices.CompactFunc(cores, slices.Equal) {
		if data := s.add(c, s.lift(c, core, stopped), len(core)-1); data != nil {
			s.fresh = append(s.fresh, wire.PoolEntry{Pool: cutPool, Data: data})
		}
	}
}

// lift widens an infeasible set by requests of about the same time that do not let a vehicle serve any more of it.
func (s *cuts) lift(c *class, core []int, stopped func() bool) []int {
	const tries = 24
	wide := slices.Clone(core)
	middle, _ := slices.BinarySearchFunc(s.servable, core[len(core)/2], s.byTime)
	for _, r := range s.servable[max(middle-tries/2, 0):min(middle+tries/2, len(s.servable))] {
		if c.serves[r] && !slices.Contains(core, r) && s.rank(c, append(wide, r), stopped) < len(core) {
			wide = append(wide, r)
		}
	}
	return wide
}

// rank returns how many of some requests one vehicle can serve, or their number if that is hard to tell.
func (s *cuts) rank(c *class, requests []int, stopped func() bool) (most int) {
	usable := slices.DeleteFunc(slices.Clone(requests), func(r int) bool { return !c.serves[r] })
	ends, done := s.search(query{class: c, requests: usable, most: 4000}, stopped)
	if !done {
		return len(requests)
	}
	for _, at := range ends {
		most = max(most, int(s.labels[at].prize))
	}
	return most
}

func (s *cuts) conflictsOf(c *class) []set {
	if s.conflicts[c] == nil {
		with := make([]set, s.n+1)
		for k, a := range s.servable {
			with[a] = make(set, s.words)
			for _, b := range s.servable[:k] {
				if c.serves[a] && c.serves[b] && len(s.orders(c, a, b)) == 0 {
					with[a].add(b)
					with[b].add(a)
				}
			}
		}
		s.conflicts[c] = with
	}
	return s.conflicts[c]
}

// clique extends requests that all conflict with each other by as many of some others as it can, in their order.
func (s *cuts) clique(c *class, members, others []int) []int {
	with := s.conflictsOf(c)
	for _, r := range others {
		if !slices.ContainsFunc(members, func(m int) bool { return !with[m].has(r) }) {
			members = append(members, r)
		}
	}
	return members
}

// survey adds the cuts that need no master solution, and reports whether it has got through. For each request they are
// cliques that cover its conflicts, and the most that a vehicle serves of it and the next few in time.
func (s *cuts) survey(stopped func() bool) bool {
	const crowd = 12
	for ; s.surveyed < len(s.classes)*len(s.servable); s.surveyed++ {
		if s.surveyed%8 == 7 && stopped() {
			return false
		}
		c, later := s.classes[s.surveyed/len(s.servable)], s.servable[s.surveyed%len(s.servable):]
		r, covered := later[0], make(set, s.words)
		for _, other := range later {
			if s.conflictsOf(c)[r].has(other) && !covered.has(other) {
				members := s.clique(c, []int{r, other}, s.servable)
				for _, m := range members {
					covered.add(m)
				}
				s.add(c, members, 1)
			}
		}
		// A set adds nothing to the one before it if it lets the vehicle serve one more.
		for size, before := 3, 2; size <= min(crowd, len(later)); size++ {
			most := s.rank(c, later[:size], stopped)
			if most <= before {
				s.add(c, later[:size], most)
			}
			before = most
		}
	}
	return true
}
