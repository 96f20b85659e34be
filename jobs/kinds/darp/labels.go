package darp

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

// labelBytes bounds the memory of one search. Its slices may take up to twice as much while they grow.
const labelBytes = 256 << 20

// query asks for the routes of one vehicle that collect the most prizes.
type query struct {
	class    *class
	requests []int
	// prize is by request, and at least 0. Without it every request counts 1.
	prize []float64
	// all makes every request a must. The search then goes depth first, and ends with the first route.
	all bool
	// together and apart, if set, list for each request the others that must and that must not be on its route.
	together, apart [][]int
	// subsetRows are the cuts whose penalties are taken off the prizes.
	subsetRows []subsetRow
	// rough from 1 drops labels that need not be worse, and 2 drops most. Such a search proves nothing.
	rough int
	// most, if not zero, is the number of labels at which to give up.
	most int
}

// subsetRow is a subset-row cut with its dual, as the price of serving at least two of three requests.
type subsetRow struct {
	requests [3]int
	price    float64
}

// ride is a request aboard. If the vehicle serves its label's stop at time t, it must drop the request off by
// min(t+left, due). That says all about the delays which earlier stops still allow (Gschwind and Irnich, 2015).
// The route itself is a ride of request 0, to the end depot.
type ride struct{ request, to, left, due int }

// label is a route from the depot up to a stop.
type label struct {
	prize float64
	// best is the highest prize in the chain that goes on at next.
	best float64
	// time is the earliest start of service.
	time, load int
	// aboard and owed are hashes of those requests.
	aboard, owed                    uint64
	stop, parent, next, from, count int32
}

// labeller searches routes by dynamic programming. It is the exact route test, and the pricing of routes.
type labeller struct {
	*network
	query
	labels []label
	rides  []ride
	// marks has stride words for each label. They are three sets: the requests that it may not pick up, those that it
	// still must, and the cuts that one more request would make it pay. A set of requests has so many words.
	marks         []uint64
	words, stride int
	// subsetRowsOf lists the subset-row cuts of each request.
	subsetRowsOf [][]int
	// chains links the labels that were kept, by their stop and hashes.
	chains map[uint64]int32
	queue  graph.Heap
	keys   []uint64
	// repeatable says of a request that its windows alone would let a route serve it twice. Only those need remembering.
	repeatable []bool
	// room is labelBytes, and overflowed says that a search has needed more.
	room       int
	overflowed bool
}

func newLabeller(g *network) *labeller {
	l := &labeller{network: g, words: g.n/64 + 1, repeatable: make([]bool, g.n+1), subsetRowsOf: make([][]int, g.n+1), room: labelBytes}
	random := rand.NewPCG(1, 1)
	for range 4*g.n + 4 {
		l.keys = append(l.keys, random.Uint64())
	}
	for _, r := range g.servable {
		again := g.early[g.n+r] + g.gap[g.n+r][r]
		l.repeatable[r] = again <= g.late[r]
	}
	return l
}

func (l *labeller) aboardKey(r int) uint64 { return l.keys[l.end+1+r] }
func (l *labeller) owedKey(r int) uint64   { return l.keys[l.end+1+l.n+r] }

func (l *labeller) ridesOf(a *label) []ride { return l.rides[a.from : a.from+a.count] }

// set holds requests, or subset-row cuts.
type set []uint64

func (s set) has(r int) bool { return s[r>>6]>>(r&63)&1 != 0 }
func (s set) add(r int)      { s[r>>6] |= 1 << (r & 63) }
func (s set) remove(r int)   { s[r>>6] &^= 1 << (r & 63) }

func (l *labeller) marksOf(at int32) (barred, owed set) {
	both := l.marks[l.stride*int(at):]
	return both[:l.words], both[l.words : 2*l.words]
}

func (l *labeller) begunOf(at int32) set { return l.marks[l.stride*int(at):][2*l.words : l.stride] }

// search returns the labels that end routes, among them one of the best unless it is not done.
func (l *labeller) search(q query, stopped func() bool) (ends []int32, done bool) {
	l.begin(q)
	for step := 1; l.queue.Len() > 0; step++ {
		if step%1024 == 0 {
			full := 72*len(l.labels)+32*len(l.rides)+8*len(l.marks) > l.room
			l.overflowed = l.overflowed || full && q.rough == 0
			if full || stopped() || q.most > 0 && len(l.labels) > q.most {
				return ends, false
			}
		}
		at, _ := l.queue.Pop()
		if l.dominated(at) {
			continue
		}
		a := l.keep(at)
		if _, owed := l.marksOf(at); at > 0 && a.count == 1 && slices.Max(owed) == 0 {
			ends = append(ends, at)
			if q.all {
				break
			}
		}
		// A pick-up cannot come after the first drop-off is due.
		due := never
		for _, r := range l.ridesOf(&a) {
			due = min(due, r.due)
			if r.request > 0 {
				l.extend(at, r.to)
			}
		}
		gap := l.gap[a.stop]
		for _, r := range q.requests {
			if a.time+gap[r] <= l.late[r] && l.early[r] <= due && a.load+l.load[r] <= q.class.capacity {
				l.extend(at, r)
			}
		}
	}
	return ends, true
}

func (l *labeller) begin(q query) {
	l.query = q
	l.labels = append(l.labels[:0], label{time: l.early[0], parent: -1, count: 1})
	route := ride{to: l.end, left: q.class.duration, due: min(l.late[l.end], l.late[0]+q.class.duration)}
	if route.left >= l.late[l.end]-l.early[0] {
		route.left = never
	}
	l.stride = 2*l.words + (len(q.subsetRows)+63)/64
	l.rides = append(l.rides[:0], route)
	l.marks = append(l.marks[:0], make([]uint64, l.stride)...)
	clear(l.subsetRowsOf)
	for k, t := range q.subsetRows {
		for _, r := range t.requests {
			l.subsetRowsOf[r] = append(l.subsetRowsOf[r], k)
		}
	}
	if _, owed := l.marksOf(0); q.all {
		for _, r := range q.requests {
			owed.add(r)
		}
	}
	// Clearing a map takes as long as it has ever been large.
	if l.chains == nil || len(l.chains) > 512 {
		l.chains = map[uint64]int32{}
	}
	clear(l.chains)
	l.queue.Clear()
	l.queue.Push(0, 0)
}

func (l *labeller) key(a *label) uint64 {
	if l.rough > 1 {
		return l.keys[a.stop] ^ a.owed ^ uint64(a.count)
	}
	return l.keys[a.stop] ^ a.owed ^ a.aboard
}

// keep puts a label where later ones are compared with it. The depot's label stays out, so 0 ends a chain.
func (l *labeller) keep(at int32) label {
	a := &l.labels[at]
	if key := l.key(a); at > 0 {
		a.next, l.chains[key] = l.chains[key], at
		a.best = max(a.prize, l.labels[a.next].best)
	}
	return *a
}

// extend queues the label that goes on to a stop, if that leaves a way to finish.
func (l *labeller) extend(parent int32, stop int) {
	a := &l.labels[parent]
	gap, from := l.gap[a.stop][stop], len(l.rides)
	b := label{
		prize: a.prize, time: max(a.time+gap, l.early[stop]), load: a.load + l.load[stop], aboard: a.aboard, owed: a.owed,
		stop: int32(stop), parent: parent, from: int32(from),
	}
	if stop <= l.n {
		if barred, owed := l.marksOf(parent); barred.has(stop) || l.all && !owed.has(stop) {
			return
		}
		b.aboard ^= l.aboardKey(stop)
		if l.prize == nil {
			b.prize++
		} else {
			b.prize += l.prize[stop]
		}
	} else {
		b.aboard ^= l.aboardKey(stop - l.n)
	}
	at := int32(len(l.labels))
	if l.carry(l.ridesOf(a), &b, gap) && l.mark(&b) {
		l.labels = append(l.labels, b)
		if !l.dominated(at) {
			key := float64(b.time)
			if l.all {
				// The children of the latest label come first, and of those the most urgent.
				key = -float64(parent) + float64(b.time+l.late[stop])/float64(2*l.late[l.end]+1)
			}
			l.queue.Push(at, key)
			return
		}
	}
	l.labels, l.rides, l.marks = l.labels[:at], l.rides[:from], l.marks[:l.stride*int(at)]
}

// carry appends the rides of a new label in the order of their requests, and reports whether all can still end in time.
func (l *labeller) carry(before []ride, b *label, gap int) bool {
	stop := int(b.stop)
	latest, onward := l.late[stop], l.gap[stop]
	for _, r := range before {
		if r.request == stop {
			return false
		}
		if r.to == stop {
			latest = min(latest, r.due)
		}
	}
	if b.time > latest {
		return false
	}
	for _, r := range before {
		if r.to == stop {
			continue // The label before has seen to it that the direct way is short enough.
		}
		if r.left < never {
			r.left -= gap
			r.due = min(r.due, latest+r.left)
		}
		if onward[r.to] > r.left || max(b.time+onward[r.to], l.early[r.to]) > r.due {
			return false
		}
		l.rides = append(l.rides, r)
	}
	if stop <= l.n {
		k := len(l.rides)
		for l.rides[k-1].request > stop {
			k--
		}
		r := ride{stop, l.n + stop, l.ride[stop], min(l.late[l.n+stop], latest+l.ride[stop])}
		l.rides = slices.Insert(l.rides, k, r)
	}
	b.count = int32(len(l.rides)) - b.from
	rides := l.ridesOf(b)
	inTurn := func(first, second ride) bool {
		between := l.gap[first.to][second.to]
		return onward[first.to]+between <= second.left && max(b.time+onward[first.to], l.early[first.to])+between <= second.due
	}
	for i, r := range rides[1:] {
		if !inTurn(r, rides[0]) {
			return false
		}
		for _, other := range rides[1 : 1+i] {
			if !inTurn(r, other) && !inTurn(other, r) {
				return false
			}
		}
	}
	return true
}

// mark appends the sets of a new label, and reports whether it can still reach all that it owes.
func (l *labeller) mark(b *label) bool {
	l.marks = append(l.marks, l.marks[l.stride*int(b.parent):][:l.stride]...)
	barred, owed := l.marksOf(int32(len(l.labels)))
	if r := int(b.stop); r <= l.n {
		var together, apart []int
		if l.together != nil {
			together, apart = l.together[r], l.apart[r]
		}
		if owed.has(r) {
			owed.remove(r)
			b.owed ^= l.owedKey(r)
		} else {
			for _, other := range together {
				owed.add(other)
				b.owed ^= l.owedKey(other)
			}
		}
		if !l.all && l.repeatable[r] || len(together) > 0 {
			barred.add(r)
		}
		for _, other := range apart {
			barred.add(other)
		}
		begun := l.begunOf(int32(len(l.labels)))
		for _, k := range l.subsetRowsOf[r] {
			if begun.has(k) {
				begun.remove(k)
				b.prize -= l.subsetRows[k].price
			} else {
				begun.add(k)
			}
		}
	}
	for w, word := range owed {
		if word&barred[w] != 0 || l.unreachable(b, w, word) != 0 {
			return false
		}
		barred[w] &^= l.unreachable(b, w, barred[w])
	}
	return true
}

// unreachable returns those requests in a word of a set that a label is too late for.
func (l *labeller) unreachable(b *label, w int, word uint64) (late uint64) {
	for ; word != 0; word &= word - 1 {
		if r := 64*w + bits.TrailingZeros64(word); b.time+l.gap[b.stop][r] > l.late[r] {
			late |= word & -word
		}
	}
	return late
}

// dominated looks for a better label with the same requests aboard, or with one fewer.
func (l *labeller) dominated(at int32) bool {
	b := &l.labels[at]
	key := l.key(b)
	for _, r := range l.ridesOf(b) {
		chain := key
		if r.request > 0 {
			chain ^= l.aboardKey(r.request)
			if r.request == int(b.stop) || l.rough > 1 {
				continue
			}
		}
		least := b.prize - 1e-10
		for other := l.chains[chain]; other > 0 && l.labels[other].best >= least; other = l.labels[other].next {
			if a := &l.labels[other]; a.prize >= least && a.time <= b.time && (l.rough > 0 || l.covers(other, at)) {
				return true
			}
		}
	}
	return false
}

// covers reports whether a label that is no later can go on in every way that another can, leaving out some drop-offs.
func (l *labeller) covers(better, worse int32) bool {
	a, b := &l.labels[better], &l.labels[worse]
	rest := l.ridesOf(b)
	for _, r := range l.ridesOf(a) {
		for len(rest) > 0 && rest[0].request < r.request {
			rest = rest[1:]
		}
		if len(rest) == 0 || rest[0].request != r.request || r.due < rest[0].due || b.time+r.left < min(b.time+rest[0].left, rest[0].due) {
			return false
		}
	}
	barredA, owedA := l.marksOf(better)
	barredB, owedB := l.marksOf(worse)
	for w, word := range barredA {
		if extra := word &^ barredB[w]; owedA[w] != owedB[w] || l.unreachable(b, w, extra) != extra {
			return false
		}
	}
	lead, begunB := a.prize-b.prize+1e-10, l.begunOf(worse)
	for w, word := range l.begunOf(better) {
		for word &^= begunB[w]; word != 0 && lead >= 0; word &= word - 1 {
			t := &l.subsetRows[64*w+bits.TrailingZeros64(word)]
			if max(l.late[t.requests[0]], l.late[t.requests[1]], l.late[t.requests[2]]) >= b.time {
				lead -= t.price
			}
		}
	}
	return lead >= 0 && a.stop == b.stop
}

// route returns the stops of a label that search has returned, from depot to depot.
func (l *labeller) route(at int32) []int {
	stops := []int{l.end}
	for ; at >= 0; at = l.labels[at].parent {
		stops = append(stops, int(l.labels[at].stop))
	}
	slices.Reverse(stops)
	return stops
}
