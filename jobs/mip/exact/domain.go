package exact

import (
	"math"
	"slices"
)

const (
	// visitsPerRow limits one propagation, because bounds can creep towards each other in a billion small steps.
	visitsPerRow = 8
	// usefulShrink is the share of a continuous variable's range that a derived bound must remove.
	usefulShrink = 0.25
	// longestDenominator is the most that a derived bound may bring into the LP. Beyond it, it is rounded outwards.
	longestDenominator = 1 << 16
)

// hole is the open interval between zero and the range of a semi-continuous column.
type hole struct{ from, to number }

// change tightens the upper bound of a variable if direction is 1, and the lower bound if it is -1.
type change struct {
	variable, direction int
	bound               number
}

// domain holds the bounds of a node, and tightens them by what the rows imply.
type domain struct {
	*calculator
	p *problem
	bounds
	// integer and holes have an element for each variable. A hole is nil where there is none.
	integer []bool
	holes   []*hole
	// trail lists the changes made, for the caller to take.
	trail []change

	queue  []int
	queued []bool
}

// newDomain starts from the bounds of p. Call start before anything else.
func newDomain(c *calculator, p *problem) *domain {
	n := p.variables()
	d := &domain{
		calculator: c, p: p, bounds: p.clone(),
		integer: make([]bool, n), holes: make([]*hole, n), queued: make([]bool, len(p.rows)),
	}
	for j, t := range p.model.Type {
		d.integer[j] = t.Integral()
		if t.Semi() {
			d.holes[j] = d.holeOf(j)
		}
	}
	d.findImpliedIntegers()
	return d
}

func (d *domain) holeOf(j int) *hole {
	lower, upper := d.decimal(d.p.model.Lower[j]), d.decimal(d.p.model.Upper[j])
	if d.integer[j] {
		lower, upper = d.ceil(lower), d.floor(upper)
	}
	switch {
	case d.less(upper, lower):
		d.lower[j], d.upper[j] = number{}, number{}
	case lower.sign() > 0:
		return &hole{to: lower}
	case upper.sign() < 0:
		return &hole{from: upper}
	}
	return nil
}

// findImpliedIntegers marks the logicals of rows of integers, and each column that an equation makes a sum of integers.
func (d *domain) findImpliedIntegers() {
	continuous := func(a entry) bool { return !d.integer[a.index] }
	for i, row := range d.p.rows {
		d.look(len(row))
		logical, first := d.p.columns+i, slices.IndexFunc(row, continuous)
		alone := first >= 0 && !slices.ContainsFunc(row[first+1:], continuous)
		if alone && row[first].value.isUnit() && d.holes[row[first].index] == nil && d.fixed(logical) && d.lower[logical].isWhole() {
			d.integer[row[first].index] = true
		}
	}
	for i, row := range d.p.rows {
		d.integer[d.p.columns+i] = !slices.ContainsFunc(row, continuous)
	}
}

func (d *domain) fixed(j int) bool { return d.equal(d.lower[j], d.upper[j]) }

// start rounds the bounds of the integers and propagates every row. It returns false if no solution is left.
func (d *domain) start() bool {
	for j, integer := range d.integer {
		if integer {
			d.lower[j], d.upper[j] = d.ceil(d.lower[j]), d.floor(d.upper[j])
		}
	}
	for i := range d.p.rows {
		d.enqueue(i)
	}
	return !d.crossed(d.calculator) && d.propagate()
}

func (d *domain) enqueue(i int) {
	if !d.queued[i] {
		d.queued[i], d.queue = true, append(d.queue, i)
	}
}

func (d *domain) inHole(j int, value number) bool {
	h := d.holes[j]
	return h != nil && d.less(h.from, value) && d.less(value, h.to)
}

// rounded returns the tightest form of a change, given the values that its variable can take.
func (d *domain) rounded(c change) change {
	if d.integer[c.variable] {
		c.bound = d.floor(c.bound.times(c.direction)).times(c.direction)
	}
	switch {
	case !d.inHole(c.variable, c.bound):
	case c.direction > 0:
		c.bound = d.holes[c.variable].from
	default:
		c.bound = d.holes[c.variable].to
	}
	return c
}

func (d *domain) tightens(c change) bool {
	return d.compare(d.side(c.direction)[c.variable], c.bound) == c.direction
}

func (d *domain) empties(c change) bool {
	return d.compare(d.side(-c.direction)[c.variable], c.bound) == c.direction
}

// tighten makes a change, or returns false if that would leave its variable no value.
func (d *domain) tighten(c change) bool {
	c = d.rounded(c)
	if d.empties(c) {
		return false
	}
	if d.tightens(c) {
		d.charge(4 + len(d.p.byVariable[c.variable]))
		d.side(c.direction)[c.variable] = c.bound
		d.trail = append(d.trail, c)
		for _, a := range d.p.byVariable[c.variable] {
			d.enqueue(a.index)
		}
	}
	return true
}

// propagate visits the rows of the variables that have changed. It returns false if no solution is left.
func (d *domain) propagate() bool {
	feasible := true
	for visits := 0; len(d.queue) > 0; visits++ {
		i := d.queue[0]
		d.queue, d.queued[i] = d.queue[1:], false
		if feasible && visits < visitsPerRow*len(d.p.rows) {
			feasible = d.propagateSide(i, 1) && d.propagateSide(i, -1) && d.divisible(i)
		}
	}
	return feasible
}

// extreme returns the greatest activity of a row if direction is 1, and the least if it is -1. Terms that have no
// such extreme are left out and counted.
func (d *domain) extreme(row []entry, direction int) (sum number, unbounded int) {
	d.charge(len(row))
	for _, a := range row {
		if bound := d.side(direction * a.value.sign())[a.index]; bound.finite() {
			sum = d.addProduct(sum, a.value, bound)
		} else {
			unbounded++
		}
	}
	return sum, unbounded
}

// propagateSide derives bounds from the upper side of row i if direction is 1, and from the lower side if it is -1.
func (d *domain) propagateSide(i, direction int) bool {
	row, side := d.p.rows[i], d.side(direction)[d.p.columns+i]
	if !side.finite() {
		return true
	}
	activity, unbounded := d.extreme(row, -direction)
	room := d.sub(side, activity)
	if unbounded > 1 {
		return true
	}
	if unbounded == 0 && room.sign() == -direction {
		return false
	}
	d.charge(len(row))
	roomSize := math.Abs(room.estimate())
	for _, a := range row {
		j, towards := a.index, direction*a.value.sign()
		base := d.side(-towards)[j]
		switch {
		case !base.finite():
			base = number{}
		case unbounded == 1 || d.fixed(j) || roomSize > math.Abs(a.value.estimate())*d.width(j):
			continue
		}
		if !d.derive(change{j, towards, d.add(base, d.div(room, a.value))}) {
			return false
		}
	}
	return true
}

// width estimates the distance between a variable's bounds.
func (d *domain) width(j int) float64 { return d.upper[j].estimate() - d.lower[j].estimate() }

// derive is tighten for a bound that may be dropped, as it is if it would only lengthen the numbers.
func (d *domain) derive(c change) bool {
	c = d.rounded(c)
	if d.integer[c.variable] || d.empties(c) {
		return d.tighten(c)
	}
	if c.bound.den == long || c.bound.den > longestDenominator {
		c.bound = d.ceil(c.bound.times(c.direction)).times(c.direction)
	}
	old := d.side(c.direction)[c.variable]
	gain, size := math.Abs(old.estimate()-c.bound.estimate()), d.width(c.variable)
	if math.IsInf(size, 0) {
		size = math.Abs(c.bound.estimate())
	}
	return gain < usefulShrink*size || d.tighten(c)
}

// divisible reports whether the sides of a row of integers leave room for a multiple of the greatest common divisor
// of its free terms.
func (d *domain) divisible(i int) bool {
	logical := d.p.columns + i
	if !d.integer[logical] || !d.lower[logical].finite() || !d.upper[logical].finite() {
		return true
	}
	var divisor, constant number
	for _, a := range d.p.rows[i] {
		if d.fixed(a.index) {
			constant = d.addProduct(constant, a.value, d.lower[a.index])
			continue
		}
		divisor = d.gcd(divisor, a.value)
		if divisor == one {
			return true
		}
	}
	if divisor.isZero() {
		return true
	}
	least := d.ceil(d.div(d.sub(d.lower[logical], constant), divisor))
	return !d.less(d.upper[logical], d.addProduct(constant, least, divisor))
}
