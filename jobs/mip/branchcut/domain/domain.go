// Package domain keeps the bounds of a MIP's columns during a tree search, and draws conclusions from them: by the activities of
// rows, from cliques and implications, and from the conflicts that it has learned.
//
// All its conclusions allow for rounding, so it never removes a point that meets the rows exactly.
package domain

import (
	"math"

	"github.com/coppice-solver/coppice/shared/model"
)

var inf = math.Inf(1)

// Side names one bound of a column. It stands for the column itself if it is the lower side, and for its negative if it is the
// upper, so that every bound is a lower bound and every coefficient can be positive.
type Side int32

// LowerSide returns the side that stands for a column.
func LowerSide(col int32) Side { return Side(2 * col) }

// UpperSide returns the side that stands for a column's negative.
func UpperSide(col int32) Side { return Side(2*col + 1) }

// SideOf returns the side on which a term with this coefficient has a positive one.
func SideOf(col int32, coefficient float64) Side {
	if coefficient < 0 {
		return UpperSide(col)
	}
	return LowerSide(col)
}

// Col returns the side's column.
func (s Side) Col() int32 { return int32(s >> 1) }

// Opposite returns the column's other side.
func (s Side) Opposite() Side { return s ^ 1 }

// Sign is 1 for a lower side and -1 for an upper one.
func (s Side) Sign() float64 { return float64(1 - 2*(s&1)) }

// Literal returns the bound that fixes a binary column: to 1 on its lower side, and to 0 on its upper.
func (s Side) Literal() Bound { return Bound{Side: s, Value: float64(1 - s&1)} }

// Bound says that a side is at least Value.
type Bound struct {
	_     struct{} `cbor:",toarray"`
	Side  Side
	Value float64
}

// AtLeast returns a lower bound on a column.
func AtLeast(col int32, value float64) Bound { return Bound{Side: LowerSide(col), Value: value} }

// AtMost returns an upper bound on a column.
func AtMost(col int32, value float64) Bound { return Bound{Side: UpperSide(col), Value: -value} }

// Negated returns the bound that an integer column meets exactly if it breaks this one.
func (b Bound) Negated() Bound { return Bound{Side: b.Side.Opposite(), Value: 1 - b.Value} }

// Holds reports whether a point meets the bound, to a tolerance.
func (b Bound) Holds(x []float64, tolerance float64) bool {
	return b.Side.Sign()*x[b.Side.Col()] >= b.Value-tolerance
}

// reason says why a bound holds.
type reason struct {
	kind reasonKind
	// index is that of the constraint or the clause, or the side whose literal implies the bound.
	index int32
}

type reasonKind uint8

const (
	decided reasonKind = iota
	// given is a bound that the caller has derived from what came before it.
	given
	byConstraint
	byClause
	byLiteral
)

// change is an entry of the trail.
type change struct {
	Bound
	old float64
	// previous is the place of the side's last change before this one, or -1.
	previous int32
	reason   reason
}

// Domain is the bounds of all columns, with the trail of changes that led to them. Changes made at depth zero are global.
type Domain struct {
	// bounds and global are by Side.
	bounds, global []float64
	integer        []bool
	trail          []change
	// latest is the place in the trail of each side's last change, or -1.
	latest []int32
	// levels has the length that the trail had at each open level.
	levels []int32
	// propagated is the length of the trail that cliques and clauses have seen.
	propagated int
	// failure is what cannot hold, while failed is set.
	failed  bool
	failure failure

	constraints
	clauses
	analysis
	budget
	cliques *Cliques

	// touched lists the columns whose bounds have changed since the last call of Touched.
	touched   []int32
	isTouched []bool
	// deferred has the global bounds that were learned below the root.
	deferred []Bound
	work     int64
	// Audit, if set, is called for every clause and constraint that the domain learns.
	Audit Auditor
}

// failure is a constraint or a clause that is violated, or a bound that crosses its opposite.
type failure struct {
	reason  reason
	crosses bool
	bound   Bound
}

// Auditor checks what is claimed of all solutions that matter.
type Auditor interface {
	// Clause is told that one of the bounds holds.
	Clause(bounds []Bound)
	// Constraint is told that the terms add up to at most rhs.
	Constraint(terms []Term, rhs float64)
}

// New returns the domain of a model. rows is its matrix by rows, and integer marks the columns that count as integers.
// Call Propagate before anything else.
func New(m *model.Model, rows *model.Matrix, integer []bool) *Domain {
	n := m.NumCols()
	d := &Domain{bounds: make([]float64, 2*n), integer: integer, latest: make([]int32, 2*n), isTouched: make([]bool, n)}
	for j := range int32(n) {
		d.bounds[LowerSide(j)], d.bounds[UpperSide(j)] = m.Lower[j], -m.Upper[j]
		d.latest[LowerSide(j)], d.latest[UpperSide(j)] = -1, -1
		if integer[j] {
			d.bounds[LowerSide(j)], d.bounds[UpperSide(j)] = math.Ceil(m.Lower[j]-Tolerance), math.Ceil(-m.Upper[j]-Tolerance)
		}
		d.failed = d.failed || d.Lower(j) > d.Upper(j)
	}
	d.global = append(d.global, d.bounds...)
	d.watchers, d.conflictScore, d.bump = make([][]watcher, 2*n), make([]float64, 2*n), 1
	d.clauseLimit, d.constraintLimit = mostClauses/10, mostConstraints/10
	d.addRows(m, rows)
	return d
}

// Lower returns a column's lower bound at the node in hand.
func (d *Domain) Lower(col int32) float64 { return d.bounds[2*col] }

// Upper returns a column's upper bound at the node in hand.
func (d *Domain) Upper(col int32) float64 { return 0 - d.bounds[2*col+1] }

// GlobalLower returns a column's lower bound at the root.
func (d *Domain) GlobalLower(col int32) float64 { return d.global[2*col] }

// GlobalUpper returns a column's upper bound at the root.
func (d *Domain) GlobalUpper(col int32) float64 { return 0 - d.global[2*col+1] }

// Fixed reports whether a column has one value left at the node in hand.
func (d *Domain) Fixed(col int32) bool { return d.bounds[2*col] == -d.bounds[2*col+1] }

// Binary reports whether a column is an integer with the global bounds 0 and 1.
func (d *Domain) Binary(col int32) bool {
	return d.integer[col] && d.global[2*col] == 0 && d.global[2*col+1] == -1
}

// Implies reports whether a bound holds at the node in hand.
func (d *Domain) Implies(b Bound) bool { return d.bounds[b.Side] >= b.Value }

// excludes reports whether a bound cannot hold at the node in hand.
func (d *Domain) excludes(b Bound) bool { return -d.bounds[b.Side.Opposite()] < b.Value }

// Failed reports whether the node in hand is known to be empty. At depth zero that is final.
func (d *Domain) Failed() bool { return d.failed }

// Depth is the number of open levels.
func (d *Domain) Depth() int { return len(d.levels) }

// Changes is the number of changes on the way from the root.
func (d *Domain) Changes() int { return len(d.trail) }

// Change returns one of them.
func (d *Domain) Change(place int) Bound { return d.trail[place].Bound }

// Work counts the terms that propagation and conflict analysis have touched.
func (d *Domain) Work() int64 { return d.work }

// Push opens a level, which Backtrack undoes. The domain must be propagated and not have failed.
func (d *Domain) Push() {
	if len(d.levels) == 0 {
		d.settle()
	}
	d.levels = append(d.levels, int32(len(d.trail)))
}

// settle drops the trail of the global changes.
func (d *Domain) settle() {
	for _, c := range d.trail {
		d.latest[c.Side] = -1
	}
	d.trail, d.propagated, d.oldThresholds = d.trail[:0], 0, d.oldThresholds[:0]
}

// Decide makes a branching decision.
func (d *Domain) Decide(b Bound) { d.tighten(b, reason{kind: decided}) }

// Tighten sets a bound that follows from the node in hand. An integer's bound must be whole.
func (d *Domain) Tighten(b Bound) { d.tighten(b, reason{kind: given}) }

// TightenGlobally sets a bound that holds in the whole tree. Below the root it waits for the next return there.
func (d *Domain) TightenGlobally(b Bound) {
	if len(d.levels) == 0 {
		d.Tighten(b)
	} else if b.Value > d.global[b.Side] {
		d.deferred = append(d.deferred, b)
	}
}

func (d *Domain) tighten(b Bound, why reason) {
	old := d.bounds[b.Side]
	if b.Value <= old || d.failed {
		return
	}
	if d.excludes(b) {
		d.failed, d.failure = true, failure{reason: why, crosses: true, bound: b}
		return
	}
	d.trail = append(d.trail, change{Bound: b, old: old, previous: d.latest[b.Side], reason: why})
	d.bounds[b.Side], d.latest[b.Side] = b.Value, int32(len(d.trail)-1)
	if len(d.levels) == 0 {
		d.global[b.Side] = b.Value
	}
	d.touch(b.Side.Col())
	d.raiseActivities(b.Side, old, b.Value)
}

func (d *Domain) touch(col int32) {
	if !d.isTouched[col] {
		d.isTouched[col] = true
		d.touched = append(d.touched, col)
	}
}

// Touched lists the columns whose bounds may have changed since the last call. The list holds until the next change.
func (d *Domain) Touched() []int32 {
	list := d.touched
	for _, col := range list {
		d.isTouched[col] = false
	}
	d.touched = list[:0]
	return list
}

// Backtrack undoes all but the first levels. What was learned meanwhile takes effect at the next Propagate.
func (d *Domain) Backtrack(depth int) {
	if depth >= len(d.levels) {
		return
	}
	keep := int(d.levels[depth])
	for place := len(d.trail) - 1; place >= keep; place-- {
		c := &d.trail[place]
		d.bounds[c.Side], d.latest[c.Side] = c.old, c.previous
		d.touch(c.Side.Col())
		d.lowerActivities(c.Side, c.old, c.Value)
	}
	d.trail, d.levels, d.propagated, d.failed = d.trail[:keep], d.levels[:depth], min(d.propagated, keep), false
	d.clearQueue()
	d.restoreThresholds(depth)
}

// Propagate draws all conclusions, and reports whether the node may still hold a solution.
func (d *Domain) Propagate() bool { return d.PropagateFor(math.MaxInt64 - d.work) }

// PropagateFor is Propagate, but looks at no further constraint once it has done so much work.
func (d *Domain) PropagateFor(work int64) bool {
	end := d.work + work
	if len(d.levels) == 0 {
		for _, b := range d.deferred {
			d.Tighten(b)
		}
		d.deferred = d.deferred[:0]
	}
	// Bounds that push each other along a huge range would never come to rest.
	limit := len(d.trail) + 4*len(d.bounds) + 1000
	for !d.failed {
		if d.propagated < len(d.trail) {
			side := d.trail[d.propagated].Side
			d.propagated++
			d.propagateCliques(side)
			d.propagateClauses(side)
		} else if len(d.trail) > limit || d.work > end || !d.propagateNextConstraint() {
			break
		}
	}
	d.clearQueue()
	return !d.failed
}

// Revisit makes the next Propagate look at what was learned lately, which may say more after a backtrack than it did before.
func (d *Domain) Revisit() {
	d.revisitConstraints()
	d.revisitClauses()
}
