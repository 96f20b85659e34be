// Package cuts finds cutting planes for a MIP, and keeps them in a pool.
//
// A Separator looks at the LP's solution in a Context, and hands what it finds to that. Most choose multipliers for some rows,
// and leave it to the generator to round their sum. Every cut is valid in exact arithmetic: the errors of all steps are added up,
// each against the size that its column can reach, and go into the right-hand side.
package cuts

import (
	"math"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
	"github.com/coppice-solver/coppice/shared/simplex"
)

var inf = math.Inf(1)

const (
	// tolerance is the distance within which a value is at a bound, or whole.
	tolerance = domain.Tolerance
	// leastEfficacy is the least distance at which a cut must pass the point.
	leastEfficacy = 1e-5
)

// Row is a row of the LP.
type Row struct {
	_            struct{} `cbor:",toarray"`
	Index        []int32
	Value        []float64
	Lower, Upper float64
	// Integral says that the row's activity is whole in every solution.
	Integral bool
}

// Activity returns the row's value at a point.
func (r *Row) Activity(x []float64) (sum float64) {
	for p, j := range r.Index {
		sum += r.Value[p] * x[j]
	}
	return sum
}

// IsIntegral reports whether a row has whole coefficients, on integer columns alone.
func IsIntegral(index []int32, values []float64, integer []bool) bool {
	for p, j := range index {
		if !integer[j] || values[p] != math.Round(values[p]) {
			return false
		}
	}
	return true
}

// Separator is one way to find cuts.
type Separator interface {
	// Name is what the cuts are called.
	Name() string
	// Separate adds cuts that the context's point violates. It returns soon after the context's work has passed the limit.
	Separate(c *Context, limit int64)
}

// Separators returns one of each sort, the cheap ones first.
func Separators() []Separator {
	return []Separator{impliedBounds{}, new(flowPaths), new(cutSets), new(cliques), new(aggregation), new(gomory), new(zeroHalf)}
}

// Context is an LP at its optimum, and what is known of the MIP.
type Context struct {
	LP *simplex.LP
	// Rows are the LP's. The first ModelRows are the model's own.
	Rows      []*Row
	ModelRows int
	// X is the point. The cuts hold for all solutions within Lower and Upper.
	X, Lower, Upper []float64
	Integer         []bool
	// Reach is the largest size of each column in a solution.
	Reach          []float64
	VariableBounds *VariableBounds
	Domain         *domain.Domain
	// Found receives each cut.
	Found func(*Cut)
	// Work counts the entries that the separators have touched.
	Work int64

	// activity is that of each row at the point, and nearest has each continuous column's nearest bounds.
	activity []float64
	nearest  []nearestBounds
	// origin names the separator at work.
	origin string
	generator
}

// Separate runs a separator with so much work. Begin must have been called since the point last changed.
func (c *Context) Separate(s Separator, work int64) {
	c.origin = s.Name()
	s.Separate(c, c.Work+work)
}

// Begin takes in a new point.
func (c *Context) Begin() {
	c.activity = c.activity[:0]
	for i := range c.Rows {
		c.activity = append(c.activity, c.LP.Activity(i))
	}
	c.findNearestBounds()
	c.sum.resize(len(c.X))
	c.shifted.resize(len(c.X))
	c.cut.resize(len(c.X))
	c.Work += int64(len(c.Rows) + 2*len(c.X))
}

// slack is the distance of a row's activity from its nearer side, and upper says which that is.
func (c *Context) slack(i int32) (distance float64, upper bool) {
	below, above := c.activity[i]-c.Rows[i].Lower, c.Rows[i].Upper-c.activity[i]
	return min(below, above), above <= below
}
