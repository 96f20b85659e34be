package bcp

import (
	"cmp"
	"math/bits"
	"slices"
)

// separate finds subset-row cuts (Jepsen, Petersen, Spoorendonk and Pisinger, 2008): of three items, at most one part
// has two or more.
func (f *partitioner) separate(p *Point) (cuts []Row) {
	const leastViolation, perItem = 0.05, 3
	// The cuts are dense. With more of them than items, the LP slows down by more than the tree shrinks.
	if f.PricesCuts == nil || !f.PricesCuts() || len(p.CutDuals) > f.Items {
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

// CutPenalty is what subset-row cuts add to the reduced cost of a part. It is at least zero.
func (q *Query) CutPenalty(items []int32) (penalty float64) {
	for w, words := range q.cuts {
		var once, twice uint64
		for _, i := range items {
			once, twice = once|words[i], twice|once&words[i]
		}
		for ; twice != 0; twice &= twice - 1 {
			penalty -= q.cutDuals[64*w+bits.TrailingZeros64(twice)]
		}
	}
	return penalty
}
