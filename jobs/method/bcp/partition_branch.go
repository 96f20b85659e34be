package bcp

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"math/bits"
	"slices"
	"strconv"

	"github.com/coppice-solver/coppice/shared/highs"
)

// pairs returns how far each two items share a part, where that is not whole.
func (f *partitioner) pairs(p *Point) map[[2]int32]float64 {
	shares := map[[2]int32]float64{}
	for at, c := range p.Used {
		if !Fractional(p.Shares[at]) {
			continue
		}
		items := f.part(c).Items
		for k, i := range items {
			for _, j := range items[k+1:] {
				shares[[2]int32{i, j}] += p.Shares[at]
			}
		}
	}
	maps.DeleteFunc(shares, func(_ [2]int32, share float64) bool { return !Fractional(share) })
	return shares
}

func sortedPairs(shares map[[2]int32]float64) [][2]int32 {
	return slices.SortedFunc(maps.Keys(shares), func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) })
}

// branch puts two items together or apart (Ryan and Foster, 1981). Once every pair is decided, only the blocks of the
// parts are open. That is an assignment problem, so a basic solution is whole.
func (f *partitioner) branch(p *Point) []Rule {
	shares := f.pairs(p)
	if len(shares) == 0 {
		f.failure = errors.Join(f.failure, f.round(p))
		return nil
	}
	pairs := sortedPairs(shares)
	// A pair that has never been probed is expected to gain what the others did.
	mean := [2]float64{1e-9, 1e-9}
	for _, gain := range f.gains {
		mean[0], mean[1] = mean[0]+gain[0]/float64(len(f.gains)), mean[1]+gain[1]/float64(len(f.gains))
	}
	promise := make([]float64, len(pairs))
	for at, pair := range pairs {
		gain, known := f.gains[pair]
		if !known {
			gain = mean
		}
		promise[at] = gain[together] * (1 - shares[pair]) * gain[apart] * shares[pair]
	}
	var shortlist [][2]int32
	for _, at := range falling(promise) {
		// Pairs with the very same value mostly divide the columns in the same way.
		same := func(other [2]int32) bool { return math.Abs(shares[other]-shares[pairs[at]]) < 1e-9 }
		if len(shortlist) < max(3, 8-2*p.Depth) && !slices.ContainsFunc(shortlist, same) {
			shortlist = append(shortlist, pairs[at])
		}
	}
	pair := shortlist[0]
	if len(shortlist) > 1 {
		var err error
		pair, err = f.strongest(p, shortlist, shares)
		f.failure = errors.Join(f.failure, err)
	}
	return []Rule{{apart, pair[0], pair[1]}, {together, pair[0], pair[1]}}
}

// strongest tries both sides of each pair on the columns at hand. That gives estimates, and no bounds.
func (f *partitioner) strongest(p *Point, pairs [][2]int32, shares map[[2]int32]float64) (best [2]int32, err error) {
	m := f.engine.master
	objective := f.Offset
	for at, c := range p.Used {
		objective += p.Shares[at] * c.Cost
	}
	basis, highest, room := m.lp.Basis(), -1.0, max(min(p.Cutoff(), f.Ceiling)-objective, 1e-9)
	err = m.lp.Set("simplex_iteration_limit", strconv.Itoa(probePivots/2))
	for at, pair := range pairs {
		if at > 0 && p.Stopped() {
			break
		}
		score, gains := 1.0, [2]float64{}
		for side, distance := range [2]float64{together: 1 - shares[pair], apart: shares[pair]} {
			var cols []int32
			rule := Rule{int32(side), pair[0], pair[1]}
			for j, c := range m.columns {
				if !c.barred && !m.Admits(&c.Column, rule) {
					cols = append(cols, int32(m.Variables+m.artificials+j))
				}
			}
			zeros := make([]float64, len(cols))
			err = errors.Join(err, m.lp.SetSomeBounds(cols, zeros, zeros))
			m.lp.Run(p.TimeLimit(), highs.Callbacks{})
			gain := min(max(m.lp.Objective()-objective, 1e-3*room), room)
			err = errors.Join(err, m.lp.SetSomeBounds(cols, zeros, slices.Repeat([]float64{inf}, len(cols))), m.lp.SetBasis(basis))
			score, gains[side] = score*gain, gain/max(distance, 0.1)
		}
		if old, known := f.gains[pair]; known {
			gains = [2]float64{(gains[0] + old[0]) / 2, (gains[1] + old[1]) / 2}
		}
		if f.gains[pair] = gains; score > highest {
			best, highest = pair, score
		}
	}
	return best, errors.Join(err, m.lp.Set("simplex_iteration_limit", strconv.Itoa(math.MaxInt32)))
}

// separate finds subset-row cuts (Jepsen, Petersen, Spoorendonk and Pisinger, 2008): of three items, at most one part
// has two or more.
func (f *partitioner) separate(p *Point) (cuts []Row) {
	const leastViolation, perItem = 0.05, 3
	// The cuts are dense. With more of them than items, the LP slows down by more than the tree shrinks.
	if f.Tolled == nil || !f.Tolled() || len(p.Tolls) > f.Items {
		return nil
	}
	// in has a bit for each column that an item is in, and later the larger items that it shares a column with.
	in, later := make([][]uint64, f.Items), make([][]int32, f.Items)
	for i := range in {
		in[i] = make([]uint64, len(p.Used)/64+1)
	}
	for at, c := range p.Used {
		for _, term := range c.Terms[1:] {
			in[term-f.firstItem()][at/64] |= 1 << (at % 64)
		}
	}
	for _, pair := range sortedPairs(f.pairs(p)) {
		later[pair[0]] = append(later[pair[0]], pair[1])
	}
	type triple struct {
		items [3]int32
		sum   float64
	}
	var broken []triple
	for i, others := range later {
		for at, j := range others {
			for _, k := range others[at+1:] {
				sum := 0.0
				for w, word := range in[i] {
					for two := word&(in[j][w]|in[k][w]) | in[j][w]&in[k][w]; two != 0; two &= two - 1 {
						sum += p.Shares[64*w+bits.TrailingZeros64(two)]
					}
				}
				if sum > 1+leastViolation {
					broken = append(broken, triple{[3]int32{int32(i), j, k}, sum})
				}
			}
		}
	}
	slices.SortStableFunc(broken, func(a, b triple) int { return cmp.Compare(b.sum, a.sum) })
	uses := make([]int, f.Items)
	for _, t := range broken {
		if !slices.ContainsFunc(t.items[:], func(i int32) bool { return uses[i] >= perItem }) {
			cut := Row{Lower: -inf, Upper: 1, Divisor: 2}
			for _, i := range t.items {
				cut.Add(f.firstItem()+i, 1)
				uses[i]++
			}
			cuts = append(cuts, cut)
		}
	}
	return cuts
}

// Toll is what subset-row cuts add to the reduced cost of a part. It is at least zero.
func (q *Query) Toll(items []int32) (toll float64) {
	for w, words := range q.cuts {
		var once, twice uint64
		for _, i := range items {
			once, twice = once|words[i], twice|once&words[i]
		}
		for ; twice != 0; twice &= twice - 1 {
			toll += q.tolls[64*w+bits.TrailingZeros64(twice)]
		}
	}
	return toll
}
