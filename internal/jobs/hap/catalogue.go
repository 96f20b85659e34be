package hap

import (
	"slices"

	"github.com/coppice-solver/coppice/internal/jobs/method"
	"github.com/coppice-solver/coppice/internal/jobs/method/bcp"
)

const (
	// maxEntries bounds the vertices in the list of all areas, at four bytes each. The shorter lists may have half as many.
	maxEntries = 24 << 20
	maxLists   = 48
	// short is the number of areas that are priced sooner than an LP is solved.
	short = 30_000
)

// catalogue lists all areas once, so that pricing is a pass over a list. Down the tree the lists get shorter: an area
// whose reduced cost exceeds the gap of a node is in no better solution below it.
type catalogue struct {
	explorer *explorer
	// all is complete once no piece is left. Abandoned says that there are too many areas.
	all       *list
	pieces    []bcp.Piece
	abandoned bool
	// lists has the shorter ones, the last used last. Likely has the best areas of the last pass over a long list.
	lists   []*list
	likely  *list
	reduced []float64
}

// list has every area of every solution that keeps to its rules, has from fewest to most areas, and is below its cutoff.
type list struct {
	rules                []bcp.Rule
	fewest, most, cutoff float64

	loads    []float64
	ends     []int32
	vertices []int32
}

func (l *list) append(area []int32, load float64) {
	l.vertices = append(l.vertices, area...)
	l.loads, l.ends = append(l.loads, load), append(l.ends, int32(len(l.vertices)))
}

func (l *list) area(at int) []int32 {
	if at == 0 {
		return l.vertices[:l.ends[0]]
	}
	return l.vertices[l.ends[at-1]:l.ends[at]]
}

func (l *list) serves(q *bcp.Query) bool {
	return l.fewest <= q.Fewest && q.Most <= l.most && q.Cutoff() <= l.cutoff &&
		len(l.rules) <= len(q.Rules) && slices.EqualFunc(l.rules, q.Rules[:len(l.rules)], slices.Equal)
}

func (c *catalogue) ready() bool { return c.all != nil && len(c.pieces) == 0 }

// build goes on with the list of all areas until the task is stopped.
func (c *catalogue) build(r *method.Run) {
	e := c.explorer
	if c.all == nil && !c.abandoned {
		// Where the list is long, its areas have ten vertices or more.
		if c.abandoned = e.estimate() > maxEntries/4; !c.abandoned {
			c.all, c.pieces = &list{most: inf, cutoff: inf}, e.roots()
		}
	}
	if len(c.pieces) == 0 {
		return
	}
	stopped := func() bool { return len(c.all.vertices) > maxEntries || r.Stopped() }
	for len(c.pieces) > 0 && !stopped() {
		c.pieces = append(e.explore(c.pieces[0], nil, stopped, func() { c.all.append(e.area, e.load) }), c.pieces[1:]...)
	}
	if len(c.all.vertices) > maxEntries {
		c.all, c.pieces, c.abandoned = nil, nil, true
	}
}

// price reports whether it was exact. It is unless the likely areas are enough to go on with.
func (c *catalogue) price(q *bcp.Query) (exact bool) {
	l := c.all
	// All lists that serve count as used, as the longer ones will serve again after a jump in the tree.
	var serving []*list
	c.lists = slices.DeleteFunc(c.lists, func(other *list) bool {
		if !other.serves(q) {
			return false
		}
		if serving = append(serving, other); len(other.loads) < len(l.loads) {
			l = other
		}
		return true
	})
	c.lists = append(c.lists, serving...)
	if len(l.loads) > short && c.likely != nil {
		if c.scan(q, c.likely); q.Improves() {
			return false
		}
	}
	c.scan(q, l)
	if len(l.loads) > short {
		c.likely = c.sift(q, l, c.quantile(short/4), len(l.loads))
	}
	if q.Improves() {
		return true
	}
	// The other areas of a solution can make up for this one by no more than the least reduced cost each.
	gap := q.Cutoff() - q.Base - max(q.Most-1, 0)*q.Least[0] + 1e-9*c.explorer.total
	if shorter := c.sift(q, l, gap, len(l.loads)*3/4); shorter != nil {
		shorter.rules, shorter.fewest, shorter.most, shorter.cutoff = q.Rules, q.Fewest, q.Most, q.Cutoff()
		c.keep(shorter)
	}
	return true
}

// scan notes the areas that price out, and leaves the reduced cost of each but for its toll.
func (c *catalogue) scan(q *bcp.Query, l *list) {
	c.reduced = slices.Grow(c.reduced[:0], len(l.loads))[:len(l.loads)]
	prices, bonus, from := q.Prices, q.Bonus[0], int32(0)
	for at, end := range l.ends {
		area, reduced := l.vertices[from:end], l.loads[at]-bonus
		for _, v := range area {
			reduced -= prices[v]
		}
		if reduced < 0 {
			q.Note(bcp.Part{Items: area, Cost: l.loads[at]})
		}
		c.reduced[at], from = reduced, end
	}
}

// quantile estimates the reduced cost below which so many areas of the last scan lie.
func (c *catalogue) quantile(count int) float64 {
	const stride = 61
	var sample []float64
	for at := 0; at < len(c.reduced); at += stride {
		sample = append(sample, c.reduced[at])
	}
	slices.Sort(sample)
	return sample[min(count/stride, len(sample)-1)]
}

// sift returns the admitted areas of the last scan up to a reduced cost, or nil if there are more than so many.
func (c *catalogue) sift(q *bcp.Query, l *list, threshold float64, most int) *list {
	var kept []int32
	for at, reduced := range c.reduced {
		if reduced <= threshold {
			if area := l.area(at); q.Admits(area, len(l.rules)) && reduced+q.Toll(area) <= threshold {
				kept = append(kept, int32(at))
			}
		}
	}
	if len(kept) > most {
		return nil
	}
	sifted := &list{}
	for _, at := range kept {
		sifted.append(l.area(int(at)), l.loads[at])
	}
	return sifted
}

func (c *catalogue) keep(l *list) {
	c.lists = append(c.lists, l)
	for at, entries := len(c.lists)-1, 0; at >= 0; at-- {
		if entries += len(c.lists[at].vertices); entries > maxEntries/2 || len(c.lists)-at > maxLists {
			c.lists = slices.Delete(c.lists, 0, at+1)
			return
		}
	}
}
