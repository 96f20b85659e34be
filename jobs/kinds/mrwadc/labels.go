package mrwadc

import (
	"math/bits"
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

// label is a tree that hangs from a node, and holds a set of terminals below it.
type label struct {
	// delay is the longest within the tree.
	cost, delay float64
	// visits has a bit for each watched node below the top.
	visits uint64
	// The tree is an arc and the label left, or two labels at the same node if the arc is none. A leaf has none of these.
	arc, left, right int32
	// degree counts the arcs that leave the top, if its limit is at most 2 or it is watched. Otherwise the limit is left out.
	degree int32
}

func (l *label) dominates(other *label) bool {
	return l.cost <= other.cost && l.delay <= other.delay && l.degree <= other.degree && l.visits&^other.visits == 0
}

// labelling finds, for each set of terminals and each node, the trees that no other beats in both cost and delay.
// It is the recursion of Dreyfus and Wagner (1971) with labels. Terminals and watched nodes occur once in such a tree,
// and keep to their split limits. Other nodes need not, so the costs are lower bounds.
type labelling struct {
	*network
	band      int
	terminals []int32
	watched   []int32
	// bit is a terminal's bit in a set, and watch a watched node's in visits. A barred node is in no tree.
	bit    []uint32
	watch  []uint64
	barred []bool

	// labels holds those of each finished set, node by node; starts has the first for each of these, and then the end.
	labels []label
	starts []int32
	// set is the next to finish, fronts has its labels so far, and drafts also those that were beaten.
	set    uint32
	fronts [][]int32
	drafts []draft
	heap   graph.Heap
}

type draft struct {
	label
	node   int32
	beaten bool
}

func (n *network) newLabelling(band int, terminals, barred, watched []int32) *labelling {
	nodes := len(n.Splits)
	l := &labelling{network: n, band: band, terminals: terminals, watched: watched, starts: []int32{0}, fronts: make([][]int32, nodes)}
	l.bit, l.watch, l.barred = make([]uint32, nodes), make([]uint64, nodes), make([]bool, nodes)
	for i, v := range terminals {
		l.bit[v] = 1 << i
	}
	for i, v := range watched {
		l.watch[v] = 1 << i
	}
	for _, v := range barred {
		l.barred[v] = true
	}
	return l
}

func (l *labelling) done() bool { return l.set == 1<<len(l.terminals) }

// at returns the range of the labels of a finished set at a node. They are in order of cost.
func (l *labelling) at(set uint32, v int32) (from, to int32) {
	cell := int(set)*len(l.fronts) + int(v)
	return l.starts[cell], l.starts[cell+1]
}

// step finishes the next set.
func (l *labelling) step() {
	l.drafts = l.drafts[:0]
	for _, v := range l.terminals {
		if l.set == 0 {
			l.offer(v, label{arc: none, left: none, right: none})
		} else if l.set&l.bit[v] != 0 {
			for at, to := l.at(l.set^l.bit[v], v); at < to; at++ {
				l.extend(v, l.labels[at], at)
			}
		}
	}
	for v, splits := range l.Splits {
		if splits > 1 && bits.OnesCount32(l.set) > 1 && l.set&l.bit[v] == 0 {
			l.fork(int32(v))
		}
	}
	// Until its set is finished, a label is named by its place among the drafts, counted down from -2.
	for l.heap.Len() > 0 {
		at, _ := l.heap.Pop()
		if d := l.drafts[at]; !d.beaten && l.bit[d.node] == 0 {
			l.extend(d.node, d.label, -2-at)
		}
	}
	l.store()
}

// store moves the drafts that are left to the labels.
func (l *labelling) store() {
	first, places := len(l.labels), make([]int32, len(l.drafts))
	for v, front := range l.fronts {
		for _, at := range front {
			places[at] = int32(len(l.labels))
			l.labels = append(l.labels, l.drafts[at].label)
		}
		l.fronts[v] = front[:0]
		l.starts = append(l.starts, int32(len(l.labels)))
	}
	for at := first; at < len(l.labels); at++ {
		if left := &l.labels[at].left; *left < none {
			*left = places[-2-*left]
		}
	}
	l.set++
}

// extend hangs a tree from each arc that enters its top.
func (l *labelling) extend(v int32, tree label, name int32) {
	visits := tree.visits | l.watch[v]
	for _, a := range l.entering[v] {
		arc := &l.Arcs[a]
		u, delay := arc.From, tree.delay+arc.Delay
		if l.earliest[u]+delay > l.limit {
			break
		}
		if l.set&l.bit[u] == 0 && visits&l.watch[u] == 0 && !l.barred[u] && l.free(a, l.band) {
			next := label{cost: tree.cost + arc.Cost, delay: delay, visits: visits, arc: a, left: name, right: none}
			if splits := int(l.Splits[u]); splits < len(l.terminals) && (splits <= 2 || l.watch[u] != 0) {
				next.degree = 1
			}
			l.offer(u, next)
		}
	}
}

// fork joins two trees at a node in every way that gives the set.
func (l *labelling) fork(v int32) {
	others := l.set & (l.set - 1)
	for half := others; half > 0; half = (half - 1) & others {
		right, to := l.at(half, v)
		left, end := l.at(l.set^half, v)
		for ; left < end && right < to; left++ {
			a := &l.labels[left]
			for at := right; at < to; at++ {
				b := &l.labels[at]
				if a.degree+b.degree > l.Splits[v] || a.visits&b.visits != 0 {
					continue
				}
				l.offer(v, label{a.cost + b.cost, max(a.delay, b.delay), a.visits | b.visits, none, left, at, a.degree + b.degree})
				if b.suffices(a) {
					break
				}
			}
			for right < to && a.suffices(&l.labels[right]) {
				right++
			}
		}
	}
}

// suffices reports that no dearer tree would make a better partner for another at a fork.
func (l *label) suffices(other *label) bool {
	return l.delay <= other.delay && l.degree <= 1 && l.visits == 0
}

// offer keeps a label unless another beats it. One that has been extended is never dropped, as others rest on it: they
// are extended in order of cost, so that is every one that costs no more than a later offer.
func (l *labelling) offer(v int32, tree label) {
	front, place := l.fronts[v], 0
	for place < len(front) && l.drafts[front[place]].cost <= tree.cost {
		place++
	}
	// The dearest are the fastest, and so the most likely to beat it.
	for _, at := range slices.Backward(front[:place]) {
		if l.drafts[at].dominates(&tree) {
			return
		}
	}
	kept := place
	for _, at := range front[place:] {
		l.drafts[at].beaten = tree.dominates(&l.drafts[at].label)
		if !l.drafts[at].beaten {
			front[kept] = at
			kept++
		}
	}
	l.heap.Push(int32(len(l.drafts)), tree.cost)
	l.fronts[v] = slices.Insert(front[:kept], place, int32(len(l.drafts)))
	l.drafts = append(l.drafts, draft{label: tree, node: v})
}

// appendArcs adds those of a label's tree.
func (l *labelling) appendArcs(arcs []int32, at int32) []int32 {
	for ; at != none; at = l.labels[at].left {
		if tree := &l.labels[at]; tree.arc != none {
			arcs = append(arcs, tree.arc)
		} else {
			arcs = l.appendArcs(arcs, tree.right)
		}
	}
	return arcs
}
