package hap

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
)

const (
	// maxCells bounds the list of all areas, at 12 bytes each. The shorter lists together may have a quarter as many.
	maxCells = 16 << 20
	maxLists = 48
)

// catalogue lists all areas once, so that pricing is a pass over a list. Down the tree the lists get shorter: an area
// whose reduced cost exceeds the gap of a node is in no better solution below it.
type catalogue struct {
	explorer *explorer
	// all is complete once no piece is left. Abandoned says that there are too many areas.
	all       *list
	pieces    []bcp.Piece
	abandoned bool
	estimate  float64
	// lists has the shorter ones, the last used last.
	lists []*list
	// likely has the best areas of the last pass over a list with more than short cells, which outlasts an LP solution.
	likely *list
	short  int
}

// list has every area of every solution that keeps to its rules, has from fewest to most areas, and is below its cutoff.
//
// Areas are stored as a trie in preorder: a cell keeps the first vertices of the one before, and adds one.
type list struct {
	rules                []bcp.Rule
	fewest, most, cutoff float64

	cells []cell
	// loads has +Inf for a cell that only leads to areas.
	loads []float64
	last  []int32
}

type cell struct{ kept, vertex uint16 }

func (l *list) append(area []int32, load float64) {
	kept := 0
	for kept < min(len(l.last), len(area)-1) && l.last[kept] == area[kept] {
		kept++
	}
	for l.last = append(l.last[:kept], area[kept:]...); kept < len(area); kept++ {
		l.cells = append(l.cells, cell{uint16(kept), uint16(area[kept])})
		l.loads = append(l.loads, inf)
	}
	l.loads[len(l.loads)-1] = load
}

// each passes on the areas whose reduced cost, but for their cut penalty, is below a threshold, until it is told to stop.
func (l *list) each(q *bcp.Query, threshold float64, visit func(area []int32, load, reduced float64) (more bool)) {
	prices, area, sums := q.Prices, make([]int32, len(q.Prices)), make([]float64, len(q.Prices)+1)
	sums[0] = q.Bonus[0]
	for at, c := range l.cells {
		sum := sums[c.kept] + prices[c.vertex]
		area[c.kept], sums[c.kept+1] = int32(c.vertex), sum
		if load := l.loads[at]; load-sum < threshold && !visit(area[:c.kept+1], load, load-sum) {
			return
		}
	}
}

// filter returns the admitted areas below a reduced cost, or nil if they need more than so many cells.
func (l *list) filter(q *bcp.Query, threshold float64, most int) *list {
	sifted := &list{}
	l.each(q, threshold, func(area []int32, load, reduced float64) bool {
		if reduced+q.CutPenalty(area) < threshold && q.Admits(area, len(l.rules)) {
			sifted.append(area, load)
		}
		return len(sifted.cells) <= most
	})
	if len(sifted.cells) > most {
		return nil
	}
	return sifted
}

func (l *list) price(q *bcp.Query) {
	l.each(q, 0, func(area []int32, load, _ float64) bool {
		q.Note(bcp.Part{Items: area, Cost: load})
		return true
	})
}

// priceAndChoose also returns about so many of the best areas, or up to twice as many.
func (l *list) priceAndChoose(q *bcp.Query, count int) *list {
	best, threshold := &list{}, inf
	var costs []float64
	l.each(q, inf, func(area []int32, load, reduced float64) bool {
		if reduced < 0 {
			q.Note(bcp.Part{Items: area, Cost: load})
		}
		if reduced >= threshold {
			return true
		}
		reduced += q.CutPenalty(area)
		if reduced < threshold && q.Admits(area, len(l.rules)) {
			best.append(area, load)
			costs = append(costs, reduced)
			if len(costs) > 2*count {
				slices.Sort(costs)
				costs, threshold = costs[:count], costs[count]
				best = best.filter(q, threshold, len(best.cells))
			}
		}
		return true
	})
	return best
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
		c.estimate = e.estimate()
		c.abandoned = c.estimate > 2*maxCells
		if !c.abandoned {
			room := min(int(1.5*c.estimate), maxCells+2*int(e.stride))
			c.all, c.pieces = &list{most: inf, cutoff: inf, cells: make([]cell, 0, room), loads: make([]float64, 0, room)}, e.roots()
		}
	}
	if len(c.pieces) == 0 {
		return
	}
	stopped := func() bool { return len(c.all.cells) > maxCells || r.Stopped() }
	for len(c.pieces) > 0 && !stopped() {
		c.pieces = append(e.explore(c.pieces[0], nil, stopped, func() { c.all.append(e.area, e.load) }), c.pieces[1:]...)
	}
	if len(c.all.cells) > maxCells {
		c.all, c.pieces, c.abandoned, c.estimate = nil, nil, true, 2*maxCells
	}
}

// shortest counts all lists that serve as used, since the longer ones will serve again after a jump in the tree.
func (c *catalogue) shortest(q *bcp.Query) *list {
	shortest, serving := c.all, []*list(nil)
	c.lists = slices.DeleteFunc(c.lists, func(l *list) bool {
		if !l.serves(q) {
			return false
		}
		serving = append(serving, l)
		if len(l.cells) < len(shortest.cells) {
			shortest = l
		}
		return true
	})
	c.lists = append(c.lists, serving...)
	return shortest
}

// price reports whether it was exact. It is unless the likely areas are enough to go on with.
func (c *catalogue) price(q *bcp.Query) (exact bool) {
	l := c.shortest(q)
	if len(l.cells) <= c.short {
		l.price(q)
	} else {
		if c.likely != nil {
			c.likely.price(q)
			if q.Improves() {
				return false
			}
		}
		c.likely = l.priceAndChoose(q, 1+c.short/20)
	}
	if q.Improves() {
		return true
	}
	// The other areas of a solution can make up for this one by no more than the least reduced cost each.
	gap := q.Cutoff() - q.Base - max(q.Most-1, 0)*q.Least[0] + 1e-9*(1+c.explorer.total)
	if shorter := l.filter(q, gap, min(len(l.cells)*3/4, maxCells/8)); shorter != nil {
		shorter.rules, shorter.fewest, shorter.most, shorter.cutoff = q.Rules, q.Fewest, q.Most, q.Cutoff()
		c.keep(shorter)
	}
	return true
}

func (c *catalogue) keep(l *list) {
	c.lists = append(c.lists, l)
	for at, cells := len(c.lists)-1, 0; at >= 0; at-- {
		cells += len(c.lists[at].cells)
		if cells > maxCells/4 || len(c.lists)-at > maxLists {
			c.lists = slices.Delete(c.lists, 0, at+1)
			return
		}
	}
}
