package presolve

import (
	"cmp"
	"slices"
)

// stuffSingletons treats the continuous columns that have one inequality for their only row as a fractional knapsack.
// In the order of their profit per unit of the row, those that are sure to fit are packed, and those for which no room
// can be left are not. See Gamrath and others (2015).
func (p *problem) stuffSingletons() {
	for i, r := range p.liveRows {
		if side, oneSided := r.onlySide(); oneSided && !p.done() {
			p.stuffRow(i, side)
		}
	}
}

func (p *problem) stuffRow(i int32, side end) {
	r := &p.rows[i]
	p.spend(len(r.entries))
	var items []entry
	worst := r.activity[side] // with the items left out
	for _, a := range r.entries {
		c := &p.cols[a.index]
		packed := side.through(a.value)
		if c.integral() || len(c.entries) != 1 || packed.sign()*c.cost.value >= 0 || !p.canFixAt(a.index, packed.opposite()) {
			continue
		}
		items = append(items, a)
		worst.update(a.number, c.bound[packed], -1)
		worst.update(a.number, c.bound[packed.opposite()], 1)
	}
	profit := func(a entry) float64 { return p.cols[a.index].cost.size() / a.size() }
	slices.SortStableFunc(items, func(a, b entry) int { return cmp.Compare(profit(b), profit(a)) })

	// These are the least and the most room that the other columns and the better items leave.
	leastRoom := r.side[side].minus(worst.total(side)).signed(side.sign())
	mostRoom := r.slack(side)
	for _, a := range items {
		c := &p.cols[a.index]
		packed := side.through(a.value)
		weight := a.abs().times(c.bound[upper].minus(c.bound[lower]))
		switch {
		case weight.atMost(leastRoom) && p.canFixAt(a.index, packed):
			p.fixAt(a.index, packed)
			p.count(stuffedColumn)
		case mostRoom.atMost(zero):
			p.fixAt(a.index, packed.opposite())
			p.count(stuffedColumn)
		case weight.infinite() && mostRoom.infinite():
			return
		}
		leastRoom, mostRoom = leastRoom.minus(weight), mostRoom.minus(weight)
	}
}
