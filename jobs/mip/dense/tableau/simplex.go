package tableau

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// slack is how far a basic variable may lie outside its bounds, in tableau units.
	slack = 1e-8
	// leastPivot is the smallest entry to pivot on, and noise the size below which an entry counts as zero.
	leastPivot = 1e-7
	noise      = 1e-13
	// fairPivot is the size below which a pivot is avoided if a shorter step offers a larger one.
	fairPivot = 1e-5
	// patience is the number of pivots without progress after which rows are chosen partly by chance, to end a cycle.
	patience = 20
	// dualSlack is the share of a typical cost by which a reduced cost may take the wrong sign for a larger pivot.
	dualSlack = 1e-10
	// lastDigit covers the rounding of a ratio that is multiplied back.
	lastDigit = 1e-15
)

// Status is how a Solve ended, in the tableau's own opinion.
type Status uint8

// The ends of a Solve.
const (
	Optimal Status = iota
	Infeasible
	// Exceeded means that the objective has reached the cutoff.
	Exceeded
	OutOfPivots
)

// candidate is a column that can move the leaving variable towards its bound.
type candidate struct {
	column int
	// cost and slope are for a step towards the bound to.
	cost, slope, to float64
}

// Solve pivots until one of the statuses holds.
func (t *Tableau) Solve(cutoff float64, pivots int) Status {
	for ; ; pivots-- {
		if t.objective >= cutoff {
			return Exceeded
		}
		r := t.leaving()
		switch {
		case r < 0:
			return Optimal
		case pivots <= 0:
			return OutOfPivots
		}
		v := t.basic[r]
		target := min(max(v.value, v.lower), v.upper)
		q := t.entering(r, target, leastPivot)
		if q < 0 {
			t.blocked = r
			return Infeasible
		}
		before := t.objective
		t.pivot(r, q, target)
		t.stalled++
		if t.objective > before+dualSlack*t.problem.costScale {
			t.stalled = 0
		}
	}
}

// Force pivots in the row that made Solve say Infeasible, on an entry that Solve finds too small, and reports whether
// there was one. It is for a row that Refutes nothing, where a column without a bound may have to move very far.
func (t *Tableau) Force() bool {
	v := t.basic[t.blocked]
	target := min(max(v.value, v.lower), v.upper)
	q := t.entering(t.blocked, target, noise)
	if q >= 0 {
		t.pivot(t.blocked, q, target)
	}
	return q >= 0
}

// leaving returns the row that lies furthest outside its bounds for its length, or -1.
func (t *Tableau) leaving() int {
	best, highest := -1, 0.0
	for i := range t.basic {
		v := &t.basic[i]
		miss := v.lower - v.value
		if v.value > v.upper {
			miss = v.value - v.upper
		}
		if miss > slack && miss*miss > highest {
			row := t.row(i)
			t.problem.Work += int64(len(row) / 2)
			score := miss * miss / (1 + floats.Dot(row, row))
			if t.stalled > patience {
				score *= t.problem.random.Float64()
			}
			if score > highest {
				best, highest = i, score
			}
		}
	}
	return best
}

// entering is the ratio test: in long steps, which send columns to their other bound while that is not enough, and with
// Harris' tolerance. It returns -1 if row r cannot reach its target by entries above least.
func (t *Tableau) entering(r int, target, least float64) int {
	p := t.problem
	need, sign := math.Abs(target-t.basic[r].value), math.Copysign(1, target-t.basic[r].value)
	list := p.candidates[:0]
	for k, entry := range t.row(r) {
		v := &t.nonbasic[k]
		c := candidate{k, t.reduced[k], sign * entry, v.upper}
		if c.slope < 0 {
			c = candidate{k, -c.cost, -c.slope, v.lower}
		}
		if c.slope > least && v.value != c.to {
			if c.cost < 0 {
				c.cost = 0
			}
			list = append(list, c)
		}
	}
	p.candidates = list
	tolerance := dualSlack * p.costScale
	// fair is the last step so far with a fair pivot, and fairAfter the number of columns that it passes.
	fair, fairAfter := -1, 0
	for passed := 0; passed < len(list); {
		rest, ratio := list[passed:], inf
		p.Work += int64(4 * len(rest))
		for _, c := range rest {
			if c.cost+tolerance < ratio*c.slope {
				ratio = (c.cost + tolerance) / c.slope
			}
		}
		group, reach, steepest := 0, 0.0, candidate{}
		for at, c := range rest {
			if c.cost <= ratio*c.slope*(1+lastDigit) {
				reach += c.slope * math.Abs(c.to-t.nonbasic[c.column].value)
				if c.slope > steepest.slope {
					steepest = c
				}
				rest[group], rest[at] = c, rest[group]
				group++
			}
		}
		if group == 0 {
			break // Only a NaN leads here.
		}
		if steepest.slope >= fairPivot || reach >= need-slack && fair < 0 {
			fair, fairAfter = steepest.column, passed
		}
		if reach >= need-slack {
			for _, c := range list[:fairAfter] {
				t.move(c.column, c.to)
			}
			return fair
		}
		need, passed = need-reach, passed+group
	}
	return -1
}

// move gives a nonbasic variable another value.
func (t *Tableau) move(k int, value float64) {
	step, width := value-t.nonbasic[k].value, len(t.nonbasic)
	t.nonbasic[k].value = value
	t.objective += step * t.reduced[k]
	for i := range t.basic {
		t.basic[i].value += step * t.entries[i*width+k]
	}
}

// pivot exchanges the variables of row r, which comes to rest at target, and column q.
func (t *Tableau) pivot(r, q int, target float64) {
	p, row := t.problem, t.row(r)
	inverse := 1 / row[q]
	if t.reduced[q]*(target-t.basic[r].value)*inverse < 0 {
		t.reduced[q] = 0 // It was within the tolerance, but a small pivot would magnify it.
	}
	t.move(q, t.nonbasic[q].value+(target-t.basic[r].value)*inverse)
	t.basic[r].value = target
	t.basic[r], t.nonbasic[q] = t.nonbasic[q], t.basic[r]

	row[q] = -1
	nonzero := p.nonzero[:0]
	for k, entry := range row {
		row[k] = 0
		if math.Abs(entry) > noise {
			row[k], nonzero = -entry*inverse, append(nonzero, int32(k))
		}
	}
	p.nonzero = nonzero
	sparse := 4*len(nonzero) < len(row)
	eliminate := func(other []float64, factor float64) {
		other[q] = 0
		if sparse {
			for _, k := range nonzero {
				other[k] += factor * row[k]
			}
			p.Work += int64(4 * len(nonzero))
		} else {
			floats.AddScaled(other, factor, row)
			p.Work += int64(len(row))
		}
	}
	eliminate(t.reduced, t.reduced[q])
	for i := range t.basic {
		if factor := t.entries[i*len(row)+q]; i != r && math.Abs(factor) > noise {
			eliminate(t.row(i), factor)
		}
	}
	p.Work += int64(8 * (len(row) + len(t.basic)))
}
