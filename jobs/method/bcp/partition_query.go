package bcp

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
)

// A part clearly improves the LP, whatever HiGHS' tolerances, if it gains clearGain and clearShare of its cost.
const (
	clearGain  = 1e-6
	clearShare = 1e-8
)

// terms are what a pricing problem consists of.
type terms struct {
	// Bonus has a price for each block, and Prices one for each item. A part's reduced cost is its cost less these.
	Bonus  []float64 `cbor:"1,keyasint"`
	Prices []float64 `cbor:"2,keyasint"`
	// Rules are the node's. Those of a node begin with those of its parent.
	Rules []Rule `cbor:"3,keyasint,omitempty"`
}

// Query is a call for parts with a negative reduced cost, and collects the answer.
type Query struct {
	*method.Run
	terms
	// Least has the least reduced cost that is known in each block, or zero.
	Least []float64
	// Apart lists for each item those that it must not meet, and Closed says that its part is settled.
	// They only guide a search; Admits has the last word.
	Apart  [][]int32
	Closed []bool

	// For Guess alone: Used has the parts of the LP solution. A solution of the node has from Fewest to Most parts, and
	// costs at least Base plus their reduced costs.
	Used               []Part
	Base, Fewest, Most float64

	// best has, for each item, the best part with it so far. Such parts differ more than the best few would.
	best []rated
	// cutDuals has the dual of each cut, and cuts a bit for each cut that an item is in, a row of words for each 64 cuts.
	cutDuals []float64
	cuts     [][]uint64
}

type rated struct {
	part    *Part
	reduced float64
}

func (p *Partition) newQuery(r *method.Run, t terms, cutDuals []Dual) *Query {
	q := &Query{Run: r, terms: t, Least: make([]float64, len(p.Blocks))}
	q.Apart, q.Closed, q.best = make([][]int32, p.Items), make([]bool, p.Items), make([]rated, p.Items)
	for _, rule := range t.Rules {
		for k, i := range rule[1:] {
			q.Closed[i] = q.Closed[i] || rule[0] == settled
			if rule[0] == apart {
				q.Apart[i] = append(q.Apart[i], rule[2-k])
			}
		}
	}
	for at, cut := range cutDuals {
		q.cutDuals = append(q.cutDuals, cut.Price)
		if at%64 == 0 {
			q.cuts = append(q.cuts, make([]uint64, p.Items))
		}
		for _, term := range cut.Terms {
			q.cuts[at/64][term-p.firstItem()] |= 1 << (at % 64)
		}
	}
	return q
}

// Admits reports whether a set of items keeps to the rules, but for the first few.
func (q *Query) Admits(items []int32, skip int) bool {
	for _, rule := range q.Rules[skip:] {
		if !admits(items, 0, rule) {
			return false
		}
	}
	return true
}

// Together lists the pairs of items that the rules keep in one part.
func (q *Query) Together() (pairs [][2]int32) {
	for _, rule := range q.Rules {
		if rule[0] == together {
			pairs = append(pairs, [2]int32(rule[1:]))
		}
	}
	return pairs
}

// Note takes in a part, whose slices it copies, unless the rules forbid it.
func (q *Query) Note(part Part) {
	reduced := part.Cost - q.Bonus[part.Block] + q.CutPenalty(part.Items)
	for _, i := range part.Items {
		reduced -= q.Prices[i]
	}
	wanted := reduced < q.Least[part.Block] || slices.ContainsFunc(part.Items, func(i int32) bool { return reduced < q.best[i].reduced })
	if !wanted || !q.Admits(part.Items, 0) {
		return
	}
	kept := &Part{Block: part.Block, Items: slices.Clone(part.Items), Detail: slices.Clone(part.Detail), Cost: part.Cost}
	slices.Sort(kept.Items)
	q.Least[part.Block] = min(q.Least[part.Block], reduced)
	for _, i := range part.Items {
		if reduced < q.best[i].reduced {
			q.best[i] = rated{kept, reduced}
		}
	}
}

// Improves reports whether a part has been noted that the LP will take.
func (q *Query) Improves() bool {
	return slices.ContainsFunc(q.best, func(r rated) bool { return r.part != nil && r.reduced < -clearGain-clearShare*math.Abs(r.part.Cost) })
}

func (q *Query) found() (parts []Part) {
	seen := map[*Part]bool{nil: true}
	for _, r := range q.best {
		if !seen[r.part] {
			seen[r.part], parts = true, append(parts, *r.part)
		}
	}
	return parts
}
