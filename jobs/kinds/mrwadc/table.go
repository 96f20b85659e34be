package mrwadc

import (
	"math/bits"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
)

const (
	// maxTabled is the most destinations to label for. Each further one takes up to three times as long.
	maxTabled = 14
	// maxLabels bounds the memory of a labelling, at 40 bytes each.
	maxLabels = 6 << 20
)

// table prices exactly from the cheapest tree for each set of destinations, which no price changes. It starts with lower
// bounds for all bands at once. Only where such a bound would price out is it made exact, by labelling again on its band
// or watching the nodes that it overused (Righini and Salani, 2008).
type table struct {
	*network
	// entries has a row for each band, once the first labelling is done.
	entries [][]*entry
	// work is a labelling in progress, and target its terminals as a set of destinations.
	work   *labelling
	target int
	// doubted is the entry that it is to replace, even by an equal one.
	doubted *entry
	// abandoned says that the labels are too many.
	abandoned bool
}

// entry is for the trees that reach a set of destinations and no other. None of them is shorter.
type entry struct {
	length float64
	arcs   []int32
	// band and watched are those of its labelling.
	band    int
	watched []int32
}

func (n *network) newTable(abandoned bool) *table {
	q := len(n.Destinations)
	return &table{network: n, abandoned: abandoned || q > maxTabled || (len(n.Splits)+len(n.bands))<<q > 4*maxLabels}
}

func members(set int) (items []int32) {
	for ; set != 0; set &= set - 1 {
		items = append(items, int32(bits.TrailingZeros(uint(set))))
	}
	return items
}

func (t *table) begin(band, set int, watched []int32) {
	var terminals, barred []int32
	for i, d := range t.Destinations {
		if set>>i&1 == 1 {
			terminals = append(terminals, d)
		} else {
			barred = append(barred, d)
		}
	}
	t.abandoned = len(watched) > 64
	if !t.abandoned {
		t.work, t.target = t.newLabelling(band, terminals, barred, watched), set
	}
}

// finish goes on with the labelling, and reports whether it has put its results into the table.
func (t *table) finish(q *bcp.Query) bool {
	const stride = 16
	l := t.work
	for !l.done() {
		l.step()
		if len(l.labels) > maxLabels {
			t.work, t.abandoned = nil, true
			return false
		}
		if l.set%stride == 0 && q.Stopped() {
			return false
		}
	}
	for len(t.entries) < len(t.bands) {
		t.entries = append(t.entries, make([]*entry, t.target+1))
	}
	rows := t.entries
	if l.band != none {
		rows = rows[l.band:][:1]
	}
	// The subsets of the target, in rising order, are the labelling's sets.
	for own, set := uint32(0), 0; own < l.set; own, set = own+1, (set-t.target)&t.target {
		e := &entry{length: inf, band: l.band, watched: l.watched}
		if from, to := l.at(own, t.Source); from < to {
			e.length, e.arcs = l.labels[from].cost, l.appendArcs(nil, from)
		}
		for _, row := range rows {
			if old := row[set]; old == nil || e.length > old.length {
				row[set] = e
			} else if old == t.doubted {
				e.length, row[set] = old.length, e
			}
		}
	}
	t.work = nil
	return true
}

// overused lists the nodes that some arcs enter twice, or leave too often.
func (t *table) overused(arcs []int32) (nodes []int32) {
	entered, left := map[int32]int32{}, map[int32]int32{}
	for _, a := range arcs {
		u, v := t.Arcs[a].From, t.Arcs[a].To
		entered[v]++
		if entered[v] > 1 {
			nodes = append(nodes, v)
		}
		left[u]++
		if left[u] > t.Splits[u] {
			nodes = append(nodes, u)
		}
	}
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

// profits has, for each set of destinations, its admitted subset with the highest price, and that price.
func (t *table) profits(q *bcp.Query) (profits []float64, served []int) {
	profits, served = slices.Repeat([]float64{-inf}, 1<<len(t.Destinations)), make([]int, 1<<len(t.Destinations))
	var items []int32
	for set := 1; set < len(profits); set++ {
		sum := 0.0
		items = items[:0]
		for rest := set; rest != 0; rest &= rest - 1 {
			i := bits.TrailingZeros(uint(rest))
			items = append(items, int32(i))
			sum += q.Prices[i]
			if less := set ^ 1<<i; profits[less] > profits[set] {
				profits[set], served[set] = profits[less], served[less]
			}
		}
		if sum >= profits[set] && q.Admits(items, 0) {
			profits[set], served[set] = sum, set
		}
	}
	return profits, served
}

// price reports whether it has priced some bands exactly. If not, it was stopped or has given up.
func (t *table) price(q *bcp.Query, bands ...int) bool {
	if t.entries == nil && t.work == nil && !t.abandoned {
		t.begin(none, 1<<len(t.Destinations)-1, nil)
	}
	if t.abandoned {
		return false
	}
	profits, served := t.profits(q)
	for len(bands) > 0 {
		if t.abandoned || t.work != nil && !t.finish(q) {
			return false
		}
		band, best, least := bands[0], 0, 0.0
		for set, e := range t.entries[band] {
			if reduced := t.treeCost(e.length) - profits[set] - q.Bonus[band]; reduced < least && e.length < inf {
				best, least = set, reduced
			}
		}
		if e := t.entries[band][best]; best != 0 {
			if nodes := t.overused(e.arcs); len(nodes) > 0 || !t.allFree(e.arcs, band) {
				t.doubted = e
				if len(nodes) > 0 {
					band = e.band // That is a fault on all bands that share the entry.
				}
				t.begin(band, best, slices.Concat(e.watched, nodes))
				continue
			}
			q.Note(t.part(band, e.arcs, members(served[best])))
		}
		bands = bands[1:]
	}
	return true
}
