package netdesign

import (
	"math/bits"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
)

// maxBundled is the number of a node's lanes whose subsets are tried.
const maxBundled = 6

// bundler rounds the summed capacity rows of lanes of which a path takes at most one, with the demands that are mostly on
// them counted whole. For one lane that gives the residual capacity cuts of Magnanti, Mirchandani and Vachani (1993), and
// for the lanes that leave or enter a node it gives flow covers.
type bundler struct {
	*paths
	x []float64
	// users lists the demands on each lane, and rising those that rise in its worst case.
	users  [][]int32
	rising []map[int32]bool

	base   knapsack
	shares []item
}

func (b *bundler) singles() (cuts []bcp.Row) {
	for l, users := range b.users {
		// With one module and nothing else, the linking rows of splittable demands imply these cuts.
		s := &b.supplies[l>>b.toLink]
		if len(users) > 0 && (b.Routing == single || b.Capacity == modular || len(s.Terms) > 1 || s.constant > 0) {
			best := b.round([]int32{int32(l)}, func(*demand) bool { return true }, rounding{})
			cuts = append(cuts, best.cuts()...)
		}
	}
	return cuts
}

func (b *bundler) bundles() (cuts []bcp.Row) {
	for v := range int32(len(b.Nodes)) {
		// A path through a node takes two of its undirected links, so there only those count that end at it.
		counts := func(d *demand) bool { return b.Direction != undirected || d.from == v || d.to == v }
		cuts = append(cuts, b.best(b.graph.Out(v), counts)...)
		if b.Direction != undirected {
			cuts = append(cuts, b.best(b.graph.In(v), counts)...)
		}
	}
	return cuts
}

// best returns the best cut, if any, of the bundles that can be made of some arcs.
func (b *bundler) best(arcs []int32, counts func(*demand) bool) []bcp.Row {
	var lanes []int32
	fractional := 0
	for _, a := range arcs {
		if l := a >> b.toLane; len(b.users[l]) == 0 {
			continue
		} else if slices.ContainsFunc(b.supplies[l>>b.toLink].Terms, func(y int32) bool { return bcp.Fractional(b.x[y]) }) {
			lanes, fractional = slices.Insert(lanes, 0, l), fractional+1
		} else {
			lanes = append(lanes, l)
		}
	}
	var best rounding
	for mask := uint(1); mask < 1<<min(len(lanes), maxBundled); mask++ {
		if size := bits.OnesCount(mask); size < 2 || size > 3 && size < len(lanes)-1 || bits.TrailingZeros(mask) >= fractional {
			continue
		}
		bundle := make([]int32, 0, maxBundled)
		for rest := mask; rest > 0; rest &= rest - 1 {
			bundle = append(bundle, lanes[bits.TrailingZeros(rest)])
		}
		best = b.round(bundle, counts, best)
	}
	return best.cuts()
}

// round returns the best rounding for a bundle, or the given one if that is better.
func (b *bundler) round(lanes []int32, counts func(*demand) bool, best rounding) rounding {
	b.shares = b.shares[:0]
	for at, l := range lanes {
		for _, k := range b.users[l] {
			onLane := func(l int32) bool { return b.x[b.share(k, l)] > 0 }
			if !counts(&b.demands[k]) || slices.ContainsFunc(lanes[:at], onLane) {
				continue
			}
			share := item{term: b.share(k, 0), weight: -b.weight(k, b.rising[lanes[0]]), whole: b.Routing == single, share: true}
			for _, l := range lanes[at:] {
				share.value += b.x[share.term+l]
			}
			b.shares = append(b.shares, share)
		}
	}
	thresholds, last := []float64{0.99, 0.6, 0.01}, 0.0
	if s := &b.supplies[lanes[0]>>b.toLink]; len(lanes) == 1 {
		bought := (s.constant + s.At(b.x)) / s.unit
		thresholds = append(thresholds, bought-float64(int(bought)))
	}
	for _, threshold := range thresholds {
		b.base = knapsack{items: b.base.items[:0], lanes: lanes}
		for _, share := range b.shares {
			if share.value > threshold || share.whole {
				b.base.add(share, share.value > threshold)
			}
		}
		if b.base.need == last {
			continue
		}
		last = b.base.need
		for _, l := range lanes {
			b.base.supply(&b.supplies[l>>b.toLink], b.x)
		}
		for at := range b.base.items {
			// Splittable demands that are left out cannot use the capacity that exceeds the others.
			if i := &b.base.items[at]; b.Routing == split && !i.share {
				i.weight = min(i.weight, last)
			}
		}
		r := b.base.round()
		if b.Capacity == fixed {
			if other := b.base.flipped().round(); other.violation > r.violation {
				r = other
			}
		}
		if r.violation > best.violation {
			best = r
			best.items = slices.Clone(r.items)
		}
	}
	return best
}
