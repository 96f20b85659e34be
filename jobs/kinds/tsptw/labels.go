package tsptw

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
)

const (
	// sight is the number of unvisited nodes, by deadline, that a label is tested against.
	sight = 40
	// mostCuts is the number of cuts whose crossings a label counts.
	mostCuts = 256
)

// labelling is dynamic programming over the visited set, the last node and the time (Dumas, Desrosiers, Gélinas and Solomon,
// 1995), with bounds from the prices of an LP. It keeps at most width labels of each length, those with the best bounds.
// So it is a beam search, and the least bound that it drops is a bound on all tours that it does not find.
type labelling struct {
	*relaxation
	*prices
	width int
	// cutoff is the least that has been pruned with, and bound holds for the tours below it. best is the path that it has found.
	cutoff, bound float64
	best          []int32

	// split would halve the labels of the length at which the bound last fell, and settled is the bound after that length.
	split   split
	settled float64

	// order lists the nodes by deadline. A set has a bit for each place in that list.
	order, place []int32
	// onward lists each copy's layered arcs, and into and outOf each node's arcs, by rising reduced cost.
	onward      [][]int32
	into, outOf [][]link
	// longest has each node's longest arc out. A deadline further off than that seldom limits it.
	longest []float64
	// crosses has for each layered arc a bit for each cut that it is in.
	crosses bitsets

	// now is being extended, up to the set at cursor, and next has the result. Those that rank above limit are dropped.
	now, spare stage
	cursor     int
	next       []label
	limit      float64
	// trail has the last step of every label of each length, and kept their number after the last sweep.
	trail        [][]step
	stored, kept int
	// work counts the labels.
	work float64

	// These are for the set in hand: its unvisited nodes in sight, and for each node what going there next means.
	waiting, reached []int32
	heads            []head
	// earlier and later have the latest start that the deadlines before a turn allow, and those from it on.
	earlier, later [sight + 1]float64
}

type link struct {
	place   int32
	reduced float64
}

type label struct {
	// paid is what the path adds to the base of the prices, and least that with a bound on the rest.
	time, cost, paid, least float64
	// arc is the last layered arc. parent and set are those of the stage before.
	arc, parent, set int32
}

type step struct{ node, parent int32 }

type head struct {
	known bool
	turn  int
	// completion is a bound on the reduced cost that a path still has to pay from here.
	latest, completion float64
	labels             []label
}

// stage has the labels of one length. Those of a set lie between its start and the next.
type stage struct {
	labels        []label
	start         []int32
	sets, crossed bitsets
}

// bitsets is a list of sets of one size.
type bitsets struct {
	words int
	all   []uint64
}

func (b bitsets) at(k int32) []uint64 { return b.all[int(k)*b.words:][:b.words] }

func has(set []uint64, bit int32) bool { return set[bit>>6]>>(bit&63)&1 == 1 }

func put(set []uint64, bit int32) { set[bit>>6] |= 1 << (bit & 63) }

func (x *relaxation) newLabelling(pr *prices, width int) *labelling {
	g, cuts := x.graph, pr.cuts[:min(len(pr.cuts), mostCuts)]
	l := &labelling{
		relaxation: x, prices: pr, width: width, cutoff: inf, bound: inf, settled: inf, limit: inf, order: by(x.Latest), place: make([]int32, x.nodes),
		into: make([][]link, x.nodes), outOf: make([][]link, x.nodes), heads: make([]head, x.nodes), crosses: bitsets{words: (len(cuts) + 63) / 64},
	}
	for at, v := range l.order {
		l.place[v] = int32(at)
	}
	l.crosses.all = make([]uint64, g.Arcs()*l.crosses.words)
	for k, cut := range cuts {
		for _, e := range cut.Terms {
			put(l.crosses.at(e), int32(k))
		}
	}
	l.longest = make([]float64, x.nodes)
	for a, v := range x.Tail {
		l.longest[v] = max(l.longest[v], x.Length[a])
	}
	l.onward = make([][]int32, g.Nodes)
	listed := make([]bool, x.Arcs())
	for _, e := range by(pr.reduced) {
		a := g.Arc[e]
		l.onward[g.Tail[e]] = append(l.onward[g.Tail[e]], e)
		if !listed[a] {
			i, j := x.Tail[a], x.Head[a]
			listed[a] = true
			l.into[j] = append(l.into[j], link{l.place[i], pr.reduced[e]})
			l.outOf[i] = append(l.outOf[i], link{l.place[j], pr.reduced[e]})
		}
	}
	words := (x.nodes + 63) / 64
	l.now = stage{
		labels: []label{{time: x.Earliest[0], arc: -1}}, start: []int32{0, 1},
		sets: bitsets{words, make([]uint64, words)}, crossed: bitsets{l.crosses.words, make([]uint64, l.crosses.words)},
	}
	put(l.now.sets.all, l.place[0])
	return l
}

// run goes on from where it was stopped, and reports whether it has come to its end.
func (l *labelling) run(r *method.Run) bool {
	for sets := 0; len(l.trail) < l.nodes-1 && len(l.now.labels) > 0; l.advance() {
		for l.cutoff = r.Cutoff(); l.cursor+1 < len(l.now.start); l.cursor++ {
			sets++
			if sets%512 == 0 && r.Stopped() {
				return false
			}
			l.extend(int32(l.cursor))
			if len(l.next) > 2*l.width {
				l.trim()
			}
		}
	}
	if len(l.now.labels) > 0 {
		at := 0
		for k, last := range l.now.labels {
			if last.cost < l.now.labels[at].cost {
				at = k
			}
		}
		l.best, l.bound = make([]int32, l.nodes), min(l.bound, l.now.labels[at].cost)
		for length, steps := range slices.Backward(l.trail) {
			l.best[length+1], at = steps[at].node, int(steps[at].parent)
		}
	}
	return true
}

// cheapest is the least reduced cost of the links to nodes outside a set.
func cheapest(links []link, set []uint64) float64 {
	for _, link := range links {
		if !has(set, link.place) {
			return link.reduced
		}
	}
	return inf
}

// survey lists the nodes in sight. After the next step each unvisited node is left for another, which costs at least
// leaving, and all but one are entered from another. Of that, dearest is the greatest part, and entering the rest.
func (l *labelling) survey(set []uint64) (leaving, entering, dearest float64) {
	l.waiting = l.waiting[:0]
	for word, visited := range set {
		for rest := ^visited; rest != 0 && len(l.waiting) < sight; rest &= rest - 1 {
			at := 64*word + bits.TrailingZeros64(rest)
			if at >= l.nodes {
				break
			}
			v := l.order[at]
			l.waiting = append(l.waiting, v)
			if v != l.end() {
				leaving += cheapest(l.outOf[v], set)
			}
			entry := cheapest(l.into[v], set)
			entering, dearest = entering+min(entry, dearest), max(entry, dearest)
		}
	}
	return leaving, entering, dearest
}

// queue works out how late the nodes in sight may begin, if they are done in a row by their shortest arcs in.
func (l *labelling) queue() {
	load, early := 0.0, inf
	for k, w := range l.waiting {
		load += l.arrive[w]
		l.heads[w].turn, l.earlier[k], l.later[k] = k, early, l.Latest[w]-load
		if l.later[k] < early {
			early = l.later[k]
		}
	}
	count := len(l.waiting)
	l.earlier[count], l.later[count] = early, inf
	for k := count - 1; k >= 0; k-- {
		if l.later[k+1] < l.later[k] {
			l.later[k] = l.later[k+1]
		}
	}
}

// deadline is the latest time at a node from which the others in sight can be reached, alone and in a row.
func (l *labelling) deadline(v int32) float64 {
	latest, least := l.earlier[len(l.waiting)], l.least[l.pair(v, 0):]
	if k := l.heads[v].turn; k < len(l.waiting) && l.waiting[k] == v {
		latest = min(l.earlier[k], l.later[k+1]+l.arrive[v])
	}
	latest = min(latest, l.Latest[v])
	for _, w := range l.waiting {
		if l.Latest[w]-l.longest[v] > latest {
			break
		} else if limit := l.Latest[w] - least[w]; limit < latest && w != v {
			latest = limit
		}
	}
	return latest
}

// extend takes the labels of a set one step further. All that can dominate each other come from the same set.
func (l *labelling) extend(s int32) {
	g, set, room := l.graph, l.now.sets.at(s), l.cutoff-l.base
	leaving, entering, dearest := l.survey(set)
	floor := max(leaving, entering)
	l.queue()
	for parent := l.now.start[s]; parent < l.now.start[s+1]; parent++ {
		from, crossed, at := &l.now.labels[parent], l.now.crossed.at(parent), int32(0)
		if from.arc >= 0 {
			at = g.Head[from.arc]
		}
		for _, e := range l.onward[at] {
			paid, v := from.paid+l.reduced[e], g.Node[g.Head[e]]
			if paid+floor >= room {
				break
			} else if has(set, l.place[v]) {
				continue
			}
			h := &l.heads[v]
			if !h.known {
				h.known, h.latest, h.completion, l.reached = true, l.deadline(v), floor, append(l.reached, v)
				if own := cheapest(l.into[v], set); own < dearest {
					h.completion = max(floor, entering+dearest-own)
				}
			}
			time := max(from.time+l.Length[g.Arc[e]], l.Earliest[v])
			if time > h.latest {
				continue
			}
			for word, cuts := range l.crosses.at(e) {
				for again := cuts & crossed[word]; again != 0; again &= again - 1 {
					paid += l.prices.cuts[64*word+bits.TrailingZeros64(again)].Price
				}
			}
			if least := paid + max(h.completion, l.ahead[g.Head[e]]); least < room {
				h.add(label{time, from.cost + l.Terms[e].Cost, paid, max(least, from.least), e, parent, s})
			}
		}
	}
	for _, v := range l.reached {
		h := &l.heads[v]
		for _, made := range h.labels {
			if !l.drops(made) {
				l.next = append(l.next, made)
			}
		}
		h.known, h.labels = false, h.labels[:0]
	}
	l.reached = l.reached[:0]
}

// add keeps the labels that no other beats in both time and cost.
func (h *head) add(made label) {
	kept := 0
	for k := range h.labels {
		other := &h.labels[k]
		if other.time <= made.time && other.cost <= made.cost {
			return // It has beaten none, as they do not beat each other.
		}
		if other.time < made.time || other.cost < made.cost {
			h.labels[kept] = *other
			kept++
		}
	}
	h.labels = append(h.labels[:kept], made)
}

// rank orders labels by their bounds, and those with equal ones by time.
func (l *labelling) rank(made label) float64 {
	return made.least + l.solver.timeWeight*(made.time-l.Earliest[0])
}

func (l *labelling) drops(made label) bool {
	if l.rank(made) <= l.limit {
		return false
	}
	l.bound = min(l.bound, l.base+made.least)
	return true
}

// quantile is about the rank that so many of the new labels reach. It is taken from a sample.
func (l *labelling) quantile(count int) float64 {
	var sample []float64
	stride := len(l.next)/2048 + 1
	for k := 0; k < len(l.next); k += stride {
		sample = append(sample, l.rank(l.next[k]))
	}
	slices.Sort(sample)
	return sample[(count-1)/stride]
}

// trim brings the new labels down to about the width.
func (l *labelling) trim() {
	l.limit = l.quantile(l.width)
	l.next = slices.DeleteFunc(l.next, l.drops)
	if len(l.next) > l.width*3/2 {
		// Many are tied at the limit.
		slices.SortFunc(l.next, func(a, b label) int { return cmp.Compare(l.rank(a), l.rank(b)) })
		l.limit = math.Nextafter(l.limit, -inf)
		for _, made := range l.next[l.width:] {
			l.bound = min(l.bound, l.base+made.least)
		}
		l.next = l.next[:l.width]
	}
}

// split divides the tours into those that are at a node by some time, and the others. Node 0 stands for no split.
type split struct {
	node int32
	time float64
}

// halve takes the median time of the new labels, and the node of which that leaves the shares of those with it and those
// without it most even.
func (l *labelling) halve() (best split) {
	var sample []label
	for k := 0; k < len(l.next); k += len(l.next)/512 + 1 {
		sample = append(sample, l.next[k])
	}
	if len(sample) == 0 {
		return best
	}
	slices.SortFunc(sample, func(a, b label) int { return cmp.Compare(a.time, b.time) })
	time, most := sample[len(sample)/2].time, len(sample)/10
	for v := int32(1); v < l.end(); v++ {
		with := 0
		for _, made := range sample {
			if has(l.now.sets.at(made.set), l.place[v]) || l.graph.Node[l.graph.Head[made.arc]] == v {
				with++
			}
		}
		if fewer := min(with, len(sample)-with); fewer > most && l.Earliest[v] < time && time < l.Latest[v] {
			best, most = split{v, time}, fewer
		}
	}
	return best
}

// advance makes a stage of the new labels.
func (l *labelling) advance() {
	if len(l.next) > l.width {
		l.trim()
	}
	if l.bound < l.settled {
		l.settled, l.split = l.bound, l.halve()
	}
	// Once a label has been dropped, those with no better bound can only serve to find a tour, and fewer do for that.
	if beam := max(l.width/32, 1000); l.bound < inf && len(l.next) > beam {
		limit := l.quantile(beam)
		l.next = slices.DeleteFunc(l.next, func(made label) bool { return l.base+made.least >= l.bound && l.rank(made) > limit })
	}
	g, old, made := l.graph, &l.now, &l.spare
	made.sets, made.crossed = bitsets{old.sets.words, made.sets.all[:0]}, bitsets{old.crossed.words, made.crossed.all[:0]}
	// table finds a set by open addressing, and has its number plus one.
	shift := bits.LeadingZeros64(uint64(2*len(l.next) + 1))
	table, group, set := make([]int32, 1<<(64-shift)), make([]int32, len(l.next)), make([]uint64, old.sets.words)
	made.start = append(made.start[:0], 0, 0)
	for k, label := range l.next {
		copy(set, old.sets.at(label.set))
		put(set, l.place[g.Node[g.Head[label.arc]]])
		var hash uint64
		for _, word := range set {
			hash = (hash>>29 ^ hash ^ word) * 0x9e3779b97f4a7c15
		}
		at := int((hash ^ hash>>32) * 0x9e3779b97f4a7c15 >> shift)
		for table[at] != 0 && !slices.Equal(made.sets.at(table[at]-1), set) {
			at = (at + 1) & (len(table) - 1)
		}
		if table[at] == 0 {
			table[at] = int32(len(made.start) - 1)
			made.sets.all = append(made.sets.all, set...)
			made.start = append(made.start, 0)
		}
		group[k] = table[at]
		made.start[table[at]+1]++
	}
	for s := 2; s < len(made.start); s++ {
		made.start[s] += made.start[s-1]
	}
	count := len(l.next)
	made.labels, made.crossed.all = slices.Grow(made.labels[:0], count)[:count], slices.Grow(made.crossed.all, count*old.crossed.words)[:count*old.crossed.words]
	steps := make([]step, count)
	for k, label := range l.next {
		at := made.start[group[k]]
		made.start[group[k]]++
		made.labels[at], steps[at] = label, step{g.Node[g.Head[label.arc]], label.parent}
		crossed, before := made.crossed.at(at), old.crossed.at(label.parent)
		for word, cuts := range l.crosses.at(label.arc) {
			crossed[word] = before[word] | cuts
		}
	}
	made.start = made.start[:len(made.start)-1]
	l.now, l.spare, l.next, l.cursor, l.limit, l.trail = l.spare, l.now, l.next[:0], 0, inf, append(l.trail, steps)
	l.work += float64(count)
	l.stored += count
	if l.stored > 2*l.kept+4*l.width {
		l.sweep()
	}
}

// sweep forgets the steps that lead to none of the present labels.
func (l *labelling) sweep() {
	l.kept = len(l.now.labels)
	for length := len(l.trail) - 1; length > 0; length-- {
		var kept []step
		number := make([]int32, len(l.trail[length-1]))
		for k, step := range l.trail[length] {
			if number[step.parent] == 0 {
				kept = append(kept, l.trail[length-1][step.parent])
				number[step.parent] = int32(len(kept))
			}
			l.trail[length][k].parent = number[step.parent] - 1
		}
		l.trail[length-1], l.kept = kept, l.kept+len(kept)
	}
	l.stored = l.kept
}
