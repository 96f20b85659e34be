package exact

import (
	"math"
	"slices"
)

// BasisStatus is the place of a column, or of a row's activity, in a basis.
type BasisStatus uint8

// The places. A variable that lacks the bound named goes to its other bound, or to zero.
const (
	AtLower BasisStatus = iota
	Basic
	AtUpper
	// atZero is where a nonbasic variable without bounds goes.
	atZero
)

// stallPivots is the number of degenerate pivots in a row, beyond one for each row, after which Bland's rule takes
// over until the objective moves. That rule is slow, but cannot cycle.
const stallPivots = 50

// iterate is a basis with its primal and dual solution.
type iterate struct {
	status []BasisStatus
	basic  []int // by row
	factors
	x []number
	// reduced holds the reduced costs. They are not kept up for fixed variables, so a bound may be loosened only
	// before load, or together with a return to an iterate saved under the looser bound.
	reduced []number
	value   number
}

func (it *iterate) copyFrom(c *calculator, other *iterate) {
	c.look(2 * len(other.x))
	it.status, it.basic = append(it.status[:0], other.status...), append(it.basic[:0], other.basic...)
	it.x, it.reduced = append(it.x[:0], other.x...), append(it.reduced[:0], other.reduced...)
	it.factors, it.value = other.factors, other.value
}

// simplex is a bounded revised simplex method, primal and dual.
type simplex struct {
	*calculator
	p *problem
	// bounds are read anew by every solve. They must not cross.
	bounds
	iterate
	// weight holds the Devex weights of the basic variables (Harris, 1973), as lengths and not squares.
	weight []float64
	// ray is set when a solve ends Unbounded.
	ray []number

	// column has an element for each row, and row one for each variable. See computeColumn and computeRow.
	column, row []number
	// pending is the change of Ax - s through the moves of nonbasic variables that the basic ones have yet to follow.
	pending     []number
	multipliers []number
	breakpoints []breakpoint
}

func newSimplex(c *calculator, p *problem, b bounds) *simplex {
	m, n := len(p.rows), p.variables()
	return &simplex{
		calculator: c, p: p, bounds: b, weight: make([]float64, n),
		iterate: iterate{x: make([]number, n), reduced: make([]number, n)},
		column:  make([]number, m), row: make([]number, n), pending: make([]number, m), multipliers: make([]number, m),
	}
}

// slackBasis puts each column on the side that its cost prefers.
func (p *problem) slackBasis() []BasisStatus {
	status := slices.Repeat([]BasisStatus{Basic}, p.variables())
	for j, cost := range p.cost {
		status[j] = AtLower
		if cost.sign() < 0 {
			status[j] = AtUpper
		}
	}
	return status
}

// load starts from a basis, which may be singular or have the wrong number of basic variables.
func (s *simplex) load(status []BasisStatus) {
	s.status = append(s.status[:0], status...)
	s.refactor()
	clear(s.x)
	copy(s.weight, s.p.scale)
	s.price()
}

func (s *simplex) refactor() {
	candidates := make([]int, 0, len(s.p.rows))
	for j, status := range s.status {
		if status == Basic {
			candidates = append(candidates, j)
			s.status[j] = AtLower
		}
	}
	s.factors, s.basic = factorise(s.calculator, s.p, candidates)
	for _, j := range s.basic {
		s.status[j] = Basic
	}
}

func (s *simplex) fixed(j int) bool { return s.equal(s.lower[j], s.upper[j]) }

// price computes the reduced costs from the costs.
func (s *simplex) price() {
	clear(s.multipliers)
	for i, j := range s.basic {
		if j < s.p.columns {
			s.multipliers[i] = s.p.cost[j]
		}
	}
	denominator := s.combineRows()
	for j, product := range s.row {
		s.reduced[j] = s.div(product, denominator).neg()
		if j < s.p.columns && s.status[j] != Basic {
			s.reduced[j] = s.add(s.reduced[j], s.p.cost[j])
		}
	}
}

// combineRows sets s.row to s.multipliers times the tableau, for the nonbasic variables that are not fixed. To spare
// the common divisors, it multiplies the row by a positive factor that makes it whole, which it returns.
func (s *simplex) combineRows() number {
	s.solveTransposed(s.calculator, s.multipliers)
	factor := one
	for _, y := range s.multipliers {
		if !y.isWhole() {
			factor = s.mul(factor, s.mul(factor, y).denominator())
		}
	}
	s.look(len(s.row))
	clear(s.row)
	for i, y := range s.multipliers {
		if y.isZero() {
			continue
		}
		y = s.mul(y, factor)
		s.look(2 * len(s.p.rows[i]))
		for _, a := range s.p.rows[i] {
			if s.movable(a.index) {
				s.row[a.index] = s.addProduct(s.row[a.index], y, a.value)
			}
		}
		if s.movable(s.p.columns + i) {
			s.row[s.p.columns+i] = y.neg()
		}
	}
	return factor
}

func (s *simplex) movable(j int) bool { return s.status[j] != Basic && !s.fixed(j) }

// computeRow sets s.row to a positive multiple of row r of the tableau, and returns the factor.
func (s *simplex) computeRow(r int) number {
	clear(s.multipliers)
	s.multipliers[r] = one
	return s.combineRows()
}

// computeColumn sets s.column to the tableau's column of a variable: how fast each basic variable falls as it rises.
func (s *simplex) computeColumn(j int) {
	clear(s.column)
	for _, a := range s.p.byVariable[j] {
		s.column[a.index] = a.value
	}
	s.factors.solve(s.calculator, s.column)
}

// place moves a nonbasic variable to a bound that it has. Call follow afterwards.
func (s *simplex) place(j int, status BasisStatus) {
	var target number
	switch {
	case s.upper[j].finite() && (status == AtUpper || !s.lower[j].finite()):
		s.status[j], target = AtUpper, s.upper[j]
	case s.lower[j].finite():
		s.status[j], target = AtLower, s.lower[j]
	default:
		s.status[j] = atZero
	}
	if s.equal(target, s.x[j]) {
		return
	}
	step := s.sub(target, s.x[j])
	s.x[j], s.value = target, s.addProduct(s.value, s.reduced[j], step)
	for _, a := range s.p.byVariable[j] {
		s.pending[a.index] = s.addProduct(s.pending[a.index], a.value, step)
	}
}

// follow lets the basic variables make up for the moves of place.
func (s *simplex) follow() {
	s.factors.solve(s.calculator, s.pending)
	for i, j := range s.basic {
		s.x[j] = s.sub(s.x[j], s.pending[i])
	}
	clear(s.pending)
}

// canMove reports whether a movable variable can leave its place in a direction, 1 or -1.
func (s *simplex) canMove(j, direction int) bool {
	return s.status[j] == atZero || (s.status[j] == AtLower) == (direction > 0)
}

// improves reports whether moving a variable would lower the objective.
func (s *simplex) improves(j int) bool {
	return !s.reduced[j].isZero() && s.movable(j) && s.canMove(j, -s.reduced[j].sign())
}

// unlimited is a number of pivots that no solve reaches.
const unlimited = math.MaxInt

// solve optimises under the present bounds. It may end with CutOff once s.value exceeds cutoff, and with GaveUp after
// so many dual pivots. In both cases s.value is a lower bound.
func (s *simplex) solve(cutoff number, pivots int) Status {
	s.charge(len(s.status))
	shifted := false
	for j, status := range s.status {
		if status != Basic {
			s.place(j, status)
		}
		// Shifting a cost makes the basis dual feasible, and leaves the primal simplex to finish.
		if s.improves(j) {
			s.reduced[j], shifted = number{}, true
		}
	}
	s.follow()
	if !shifted {
		s.value = s.dot(s.p.cost, s.x)
		return s.dual(cutoff, pivots)
	}
	if s.dual(infinity, unlimited) == Infeasible {
		return Infeasible
	}
	s.price()
	s.value = s.dot(s.p.cost, s.x)
	return s.primal()
}

// pivot makes q basic in row r, whose variable leaves for its bound in a direction. It needs the column of q, and the
// row with its factor.
func (s *simplex) pivot(r, q, direction int, rowFactor number) {
	s.pivots++
	leaving := s.basic[r]
	step := s.div(s.sub(s.x[leaving], s.side(direction)[leaving]), s.column[r])
	s.x[q], s.value = s.add(s.x[q], step), s.addProduct(s.value, s.reduced[q], step)

	s.charge(10 + len(s.column))
	update := eta{row: r, pivot: s.column[r]}
	s.weight[q] = max(s.weight[leaving]/math.Abs(s.column[r].estimate()), s.p.scale[q])
	for i, a := range s.column {
		if a.isZero() {
			continue
		}
		j := s.basic[i]
		s.x[j] = s.addProduct(s.x[j], a, step.neg())
		if i != r {
			update.entries = append(update.entries, entry{i, a})
			s.weight[j] = max(s.weight[j], math.Abs(a.estimate()/s.column[r].estimate())*s.weight[leaving])
		}
	}

	dualStep := s.div(s.reduced[q], s.row[q]).neg()
	s.look(len(s.row))
	for j, a := range s.row {
		if !a.isZero() {
			s.reduced[j] = s.addProduct(s.reduced[j], dualStep, a)
		}
	}
	s.reduced[leaving] = s.mul(dualStep, rowFactor)

	s.status[q], s.basic[r] = Basic, q
	s.status[leaving] = statusAt(direction)
	s.push(update)
	if s.stale() {
		s.refactor()
	}
}

func statusAt(direction int) BasisStatus {
	if direction > 0 {
		return AtUpper
	}
	return AtLower
}

// stall counts degenerate pivots in a row.
type stall int

func (n *stall) record(degenerate bool) {
	*n++
	if !degenerate {
		*n = 0
	}
}

func (s *simplex) needsBland(n stall) bool { return int(n) > stallPivots+len(s.basic) }
