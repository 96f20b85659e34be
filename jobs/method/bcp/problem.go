// Package bcp is branch, cut and price on HiGHS' warm-started LP.
//
// A kind states its problem in terms. The first terms are the LP's own variables. The others, if there are any, are sums
// over generated columns, such as "customer k is in a pattern of facility i". Every row, cut and branch is linear in
// terms, so the engine can put any column into any row, and pricing sees no rows at all: just a price for each term.
//
// A bound is never the LP's objective. It is the Lagrangian value of the duals, worked out here. That holds whatever the
// duals are, so it also holds for stabilised ones, before pricing has converged, and while artificial columns are in use.
// Likewise an LP counts as infeasible only with a Farkas ray that has been checked. Both allow for rounding.
package bcp

import (
	"math"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/shared/highs"
)

var inf = math.Inf(1)

// Tolerance is the violation from which a cut counts, and the distance from a whole number from which a value is fractional.
const Tolerance = 1e-6

// Term is a quantity that rows are stated in.
type Term struct {
	// Cost counts only for a variable. A generated column carries its own. Lower and Upper should be finite, as a bound
	// is lost whenever the price of a term without them is not exact.
	Cost, Lower, Upper float64
	// Priority is zero for a term that need not be whole. Of the fractional ones, those with the highest are branched on.
	Priority int
}

// Sum is a linear function of terms, each listed once. Without Values every coefficient is 1.
type Sum struct {
	Terms  []int32   `cbor:"1,keyasint"`
	Values []float64 `cbor:"2,keyasint,omitempty"`
}

// Value returns the coefficient at a place in the list.
func (s *Sum) Value(k int) float64 {
	if s.Values == nil {
		return 1
	}
	return s.Values[k]
}

// Add appends a term.
func (s *Sum) Add(term int32, value float64) {
	if s.Values == nil && value != 1 {
		s.Values = make([]float64, len(s.Terms), 2*len(s.Terms)+1)
		for k := range s.Values {
			s.Values[k] = 1
		}
	}
	s.Terms = append(s.Terms, term)
	if s.Values != nil {
		s.Values = append(s.Values, value)
	}
}

// At evaluates the sum.
func (s *Sum) At(x []float64) (total float64) {
	for k, term := range s.Terms {
		total += s.Value(k) * x[term]
	}
	return total
}

// Row keeps a sum within bounds. A cut must hold in the whole tree, and has only one of them.
type Row struct {
	Sum
	Lower float64 `cbor:"3,keyasint"`
	Upper float64 `cbor:"4,keyasint"`
	// Divisor, if set, makes it a cut on whole columns with an Upper bound: each counts with its share of the sum, divided
	// and rounded down. Pricing finds its dual in Point.CutDuals. It stays in the slot whose Separate found it violated.
	Divisor float64 `cbor:"5,keyasint,omitempty"`
}

// coefficient takes what a column adds to the row's sum.
func (r *Row) coefficient(sum float64) float64 {
	if r.Divisor == 0 {
		return sum
	}
	return math.Floor(sum / r.Divisor)
}

// AtLeast returns a row without terms.
func AtLeast(lower float64) Row { return Row{Lower: lower, Upper: inf} }

// AtMost returns a row without terms.
func AtMost(upper float64) Row { return Row{Lower: -inf, Upper: upper} }

// Violation is how far a point lies outside the row, or at most zero. It leaves out a Divisor.
func (r *Row) Violation(x []float64) float64 {
	value := r.At(x)
	return max(r.Lower-value, value-r.Upper)
}

// Column is a generated variable of at least zero. Its Sum says what it adds to the generated terms.
type Column struct {
	Sum
	Cost  float64 `cbor:"3,keyasint"`
	Block int     `cbor:"4,keyasint,omitempty"`
	// Detail is the kind's own, such as the arcs behind the column. Columns that differ only in it count as one.
	Detail []int32 `cbor:"5,keyasint,omitempty"`
}

// Rule is a branching decision of the kind's own, such as "these two belong together". Only pricing enforces it.
type Rule []int32

// Problem is a formulation and its algorithms. Every slot must build the same one from an instance.
type Problem struct {
	Offset float64
	Terms  []Term
	// Variables is the number of terms that are not generated.
	Variables int
	// Rows stay in the LP. Cuts are in it at first, and leave when they stay slack.
	Rows, Cuts []Row
	// Blocks has, for each pricing problem, the most that its columns can sum to in a solution.
	Blocks []float64
	// Ceiling is above the objective of every solution. With pricing, a node is known to be empty by reaching it.
	Ceiling float64
	// Binary says that a point is Whole only if the shares of its generated columns are whole too.
	Binary bool
	// Simplex has options of HiGHS that suit the LP.
	Simplex highs.Options

	// Separate returns cuts that the point breaks. If the point is Whole and no solution, it must find one.
	Separate func(p *Point) []Row
	// Eager is Separate for a problem with pricing whose cuts are cheaper than its columns. It is asked after every LP
	// solution, and no column enters while it finds any. So rows that tie columns to variables can wait until they are broken.
	Eager func(p *Point) []Row
	// Price returns columns that the node admits and whose cost is below the price of their terms. If it can, it also
	// returns for each block a lower bound on that difference. It must when asked to be exact, unless it is stopped.
	// It may act as if rows with a side of zero had higher duals, and must then raise the prices of their variables,
	// each to at most its cost, and only if its lower bound is zero.
	Price func(p *Point, prices []float64, exact bool) (columns []Column, least []float64)
	// Branch, if set, is asked when no term is left to branch on. It returns a rule for each child, or none for a solution.
	Branch func(p *Point) []Rule
	// Admits reports whether a column keeps to a rule.
	Admits func(column *Column, rule Rule) bool
	// Round offers solutions that the point suggests. A Whole point that is neither cut off nor branched on is a
	// solution, and Round must offer one that is at least as good.
	Round func(p *Point) error
	// Leave, if set, is asked before a node is branched on or taken as solved, and may raise its bound. With true the caller
	// takes the node over, and the engine drops it; a Whole point then need not be a solution. If it returns false as the
	// run is stopped, the node stays open.
	Leave func(p *Point, bound *float64) bool
}

// Point is the LP solution of a node. Its slices hold until the call returns.
type Point struct {
	*method.Run
	// X has the value of every term, and Lower and Upper have its bounds in this node.
	X, Lower, Upper []float64
	Rules           []Rule
	// Used lists the generated columns with a positive value, and Shares those values.
	Used   []*Column
	Shares []float64
	// Whole says that every term with a priority has a whole value.
	Whole bool
	// Depth counts the branchings that led to the node.
	Depth int
	// Base and CutDuals go with the prices in a call of Price. A solution of the node costs at least Base plus the reduced
	// costs of its columns. CutDuals lists the rows with a Divisor whose dual is not zero, and so is negative.
	Base     float64
	CutDuals []Dual
	// Duals lists the rows whose dual is not zero. It is set only for Problem.Leave.
	Duals []Dual
}

// Dual is the price of a row, which is positive at its lower bound.
type Dual struct {
	*Row
	Price float64
}

// Fractional reports whether a value is not whole.
func Fractional(value float64) bool { return math.Abs(value-math.Round(value)) > Tolerance }
