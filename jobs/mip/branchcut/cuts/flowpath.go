package cuts

import (
	"math"
	"slices"
)

const (
	// longestPath is the most rows on a path, and longestPathRow the most entries of one of them.
	longestPath, longestPathRow = 30, 40
	// leastPathViolation is the share of a path's demand by which its cut must be violated.
	leastPathViolation = 1e-3
)

// flowPaths finds path inequalities (Van Roy and Wolsey, 1987), which in lot sizing are the (l,S) inequalities.
//
// It follows the largest outflow from row to row. Each partial sum of the rows says that the inflows so far meet the demand so far.
// So until the first open gate the inflows without a gate must do that, and a gate need only stand for the demand from its row on.
type flowPaths struct {
	// uses lists the short rows of each column that is not binary.
	uses [][]multiplier
	// starts are the rows that suit, and next the one to start from.
	starts []int32
	next   int
	// inflows are the columns that have had a positive coefficient, and place has each one's index there plus one.
	inflows []inflow
	place   []int32
	demand  float64
}

type inflow struct {
	col int32
	// coefficient is its largest in a partial sum, and before the demand up to the row where it began.
	coefficient, before float64
	gate                *VariableBound
}

func (*flowPaths) Name() string { return "flow path" }

func (f *flowPaths) Separate(c *Context, limit int64) {
	if len(c.VariableBounds.sides) == 0 {
		return
	}
	if f.uses == nil {
		f.findUses(c)
	}
	for range f.starts {
		if c.Work > limit {
			return
		}
		f.next = (f.next + 1) % len(f.starts)
		for _, sign := range [...]float64{1, -1} {
			if i := f.starts[f.next]; leastSide(c.Rows[i], sign) >= 0 {
				f.follow(c, multiplier{i, sign})
			}
		}
	}
}

// onPath reports whether a row suits a path. One with many gates is a node of a wider network, which cut sets serve better.
func onPath(c *Context, row *Row) bool {
	const mostGates = 3
	if len(row.Index) > longestPathRow || len(row.Index) <= 2 && row.Lower != row.Upper {
		return false
	}
	flows, gates := 0, 0
	for _, j := range row.Index {
		if c.Lower[j] < 0 {
			return false
		}
		if !c.Domain.Binary(j) {
			flows++
		}
		if c.gate(j) != nil {
			gates++
		}
	}
	return flows > 0 && gates <= mostGates
}

func (f *flowPaths) findUses(c *Context) {
	f.uses, f.place = make([][]multiplier, len(c.X)), make([]int32, len(c.X))
	for i, row := range c.Rows[:c.ModelRows] {
		if !onPath(c, row) {
			continue
		}
		f.starts = append(f.starts, int32(i))
		for p, j := range row.Index {
			if !c.Domain.Binary(j) {
				f.uses[j] = append(f.uses[j], multiplier{int32(i), row.Value[p]})
			}
		}
	}
}

// follow walks a path, and then again as far as the row at which its cut was most violated.
func (f *flowPaths) follow(c *Context, start multiplier) {
	f.begin(c)
	best, length := leastPathViolation, 0
	for next := start; next.value != 0 && len(c.multipliers) < longestPath; next = f.successor(c) {
		f.add(c, next)
		if violation := f.violation(c); violation > best {
			best, length = violation, len(c.multipliers)
		}
	}
	if length == 0 {
		return
	}
	rows := slices.Clone(c.multipliers[:length])
	f.begin(c)
	for _, m := range rows {
		f.add(c, m)
	}
	for _, in := range f.inflows {
		if gated, value := f.term(c, in); gated {
			c.cut.add(in.gate.Binary, -value)
		} else {
			c.cut.add(in.col, -value)
		}
	}
	c.finish(tracked{value: -f.demand, magnitude: f.demand}, c.origin)
}

func (f *flowPaths) begin(c *Context) {
	for _, in := range f.inflows {
		f.place[in.col] = 0
	}
	f.inflows, f.demand = f.inflows[:0], 0
	c.clearSum()
}

// add takes the next row into the sum.
func (f *flowPaths) add(c *Context, m multiplier) {
	c.addToSum(m.row, m.value)
	for _, j := range c.Rows[m.row].Index {
		e := c.sum.entries[j]
		if e.value <= 0 || e.noise() || c.Upper[j] == 0 {
			continue
		}
		if f.place[j] == 0 {
			f.inflows = append(f.inflows, inflow{col: j, before: f.demand, gate: c.gate(j)})
			f.place[j] = int32(len(f.inflows))
		}
		in := &f.inflows[f.place[j]-1]
		in.coefficient = max(in.coefficient, e.value)
	}
	f.demand = max(f.demand, c.demandOfSum())
}

// term says whether an inflow's gate stands for it in the cut, and with which coefficient it or its gate does.
func (f *flowPaths) term(c *Context, in inflow) (gated bool, coefficient float64) {
	if rest := f.demand - in.before; in.gate != nil && rest*c.X[in.gate.Binary] < in.coefficient*c.X[in.col] {
		return true, rest
	}
	return false, in.coefficient
}

func (f *flowPaths) violation(c *Context) float64 {
	supply := 0.0
	for _, in := range f.inflows {
		if gated, value := f.term(c, in); gated {
			supply += value * c.X[in.gate.Binary]
		} else {
			supply += value * c.X[in.col]
		}
	}
	c.Work += int64(4*len(f.inflows) + 6*len(c.sum.support))
	return (f.demand - supply) / (f.demand + tolerance)
}

// successor returns the tight row that takes in the largest outflow of the sum, or a zero multiplier.
func (f *flowPaths) successor(c *Context) (next multiplier) {
	largest := tolerance
	for _, j := range c.sum.support {
		e := c.sum.entries[j]
		if -e.value*c.X[j] <= largest {
			continue
		}
		for _, use := range f.uses[j] {
			factor := -e.value / use.value
			slack := factor*c.activity[use.row] - leastSide(c.Rows[use.row], factor)
			used := slices.ContainsFunc(c.multipliers, func(m multiplier) bool { return m.row == use.row })
			if !used && slack <= tolerance && math.Abs(factor) < widestFactor && leastSide(c.Rows[use.row], factor) >= 0 {
				next, largest = multiplier{use.row, factor}, -e.value*c.X[j]
				break
			}
		}
	}
	return next
}
