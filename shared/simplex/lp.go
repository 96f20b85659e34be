// Package simplex solves linear programs by the bounded dual simplex method. It is made for the many small changes of a
// branch-and-cut search: bounds, rows and columns change between solves, and each solve starts from the last basis.
//
// It has dual steepest edge pricing (Forrest and Goldfarb, 1992), a bound-flipping Harris ratio test and a phase 1 on
// artificial bounds (both as in Koberstein, 2005), and a sparse LU factorisation with Forrest-Tomlin updates. A primal simplex
// removes what cost perturbation leaves behind.
//
// Its answers hold to its tolerances. A caller that needs a proof recomputes one from Duals or FarkasRay.
//
// Variables are numbered with the columns first, and then one logical for each row. Everything that goes in or comes out is
// unscaled. An LP is not safe for concurrent use.
package simplex

import (
	"math"
	"math/rand/v2"

	"github.com/coppice-solver/coppice/shared/model"
)

var inf = math.Inf(1)

// Tolerances are absolute, in the scaled LP.
type Tolerances struct {
	// Primal is how far a value may miss its bounds, and Dual how far a reduced cost may have the wrong sign.
	Primal, Dual float64
	// Pivot is the least share of its column's largest element that a pivot of the LU factorisation must have.
	Pivot float64
}

// Usual are the tolerances of a new LP, and Strict those for a second try at a hard one.
var (
	Usual  = Tolerances{Primal: 1e-7, Dual: 2e-8, Pivot: 0.1}
	Strict = Tolerances{Primal: 1e-9, Dual: 1e-10, Pivot: 0.5}
)

// state says where a variable is. For one at a bound it is the direction in which the variable can move.
type state int8

const (
	atUpper state = -1
	atLower state = 1
	// atZero is a free variable outside the basis.
	atZero  state = 3
	inBasis state = 0
	// fixed is a variable outside the basis whose bounds are equal. A fixed column's reduced cost is not kept up.
	fixed state = 2
)

// movable reports whether the variable may enter the basis. Those states are the odd ones.
func (s state) movable() bool { return s&1 != 0 }

// basic is the variable at one position of the basis.
type basic struct {
	// lower and upper are its bounds, widened by its tolerance.
	value, lower, upper float64
	// weight is the squared norm of the position's row of the basis' inverse.
	weight float64
}

// LP minimises cost·x subject to rowLower <= Ax <= rowUpper and lower <= x <= upper.
//
// Inside it is Ax + s = 0, so a row's logical s has the negated bounds of the row, and the negated dual as its reduced cost.
type LP struct {
	matrix
	// scale turns a variable's scaled value into its own, and costScale does so for the objective. All are powers of two.
	scale     []float64
	costScale float64
	offset    float64
	// cost is the true cost. working is what the simplex uses, and differs from it while shifted.
	cost, working []float64
	lower, upper  []float64
	tolerances    Tolerances

	iterate
	// position is the basis position of each basic variable.
	position []int32
	// moves lists the variables outside the basis whose change of value the basic ones have not followed yet.
	moves []entry
	// fresh is false while the factor and all that depends on it await a rebuild.
	fresh bool
	// resized says that rows or columns have come or gone since the last rebuild.
	resized bool
	// needsPhase1 says that a change may have left a reduced cost of the wrong sign which no flip can mend.
	needsPhase1 bool

	history
	factoriser factoriser
	scratch
	random     *rand.Rand
	iterations int64
}

// iterate is the part of an LP's state that an iteration changes.
type iterate struct {
	states  []state
	reduced []float64
	head    []int32
	basics  []basic
	// infeasible has the positions whose value is out of bounds.
	infeasible bitset
	factor     *factor
	// objective is that of the basic solution under the working costs, scaled and without the offset.
	objective float64
	shifted   bool
}

// scratch is the memory of the iteration in hand.
type scratch struct {
	space workspace
	// inverseRow is the leaving position's row of the basis' inverse, and pivotRow that times the matrix, by variable.
	// partialRow and spike are what the factor's update needs. column is the entering column of the tableau, by position.
	inverseRow, pivotRow, partialRow, spike, column, change []entry
	// products has, beside each entry of column, that position's row of the basis' inverse times inverseRow.
	products []float64
	// sums is all zero between uses.
	sums       []float64
	summed     bitset
	candidates []candidate
	groups     []int32
	devex      []float64
	// boxLower and boxUpper are the bounds of phase 1.
	boxLower, boxUpper []float64

	columnDensity, changeDensity, weightDensity density
	// raySign turns inverseRow into a Farkas ray, or column into an unbounded ray along rayVariable.
	raySign     float64
	rayVariable int32
}

// New returns the relaxation of a model that minimises, with the basis of all logicals. It keeps no reference to the model.
func New(m *model.Model) *LP {
	n := m.NumCols()
	lp := &LP{offset: m.Offset, tolerances: Usual, random: rand.New(rand.NewPCG(1, 1))}
	colScale, rowScale := scaleMatrix(m)
	lp.costScale = scaleCosts(m.Cost, colScale)
	lp.load(m, colScale, rowScale)
	for j := range n {
		lp.addVariable(colScale[j], m.Cost[j], m.Lower[j], m.Upper[j])
	}
	for i, scale := range rowScale {
		lp.addLogical(scale, m.RowLower[i], m.RowUpper[i])
	}
	lp.resized = true
	return lp
}

// addVariable appends a variable outside the basis.
func (lp *LP) addVariable(scale, cost, lower, upper float64) {
	cost *= scale / lp.costScale
	lp.scale = append(lp.scale, scale)
	lp.cost, lp.working, lp.reduced = append(lp.cost, cost), append(lp.working, cost), append(lp.reduced, cost)
	lp.lower, lp.upper = append(lp.lower, lower/scale), append(lp.upper, upper/scale)
	lp.position = append(lp.position, -1)
	lp.states = append(lp.states, atLower)
	j := int32(len(lp.states) - 1)
	lp.states[j] = lp.restingState(j)
}

// addLogical appends the logical of a row that was divided by scale, in the basis.
func (lp *LP) addLogical(scale, rowLower, rowUpper float64) {
	lp.addVariable(scale, 0, -rowUpper, -rowLower)
	j := int32(len(lp.states) - 1)
	lp.states[j], lp.position[j] = inBasis, int32(len(lp.head))
	lp.head = append(lp.head, j)
	lp.basics = append(lp.basics, basic{weight: 1})
}

// fitScratch fits the scratch memory to the LP's size.
func (lp *LP) fitScratch() {
	n, m := len(lp.cols), len(lp.rows)
	lp.space.resize(m)
	slots := m + maxUpdates + 1
	lp.inverseRow, lp.partialRow = resized(lp.inverseRow, slots), resized(lp.partialRow, slots)
	lp.spike, lp.column, lp.change = resized(lp.spike, slots), resized(lp.column, slots), resized(lp.change, slots)
	lp.products = resized(lp.products, slots)
	lp.pivotRow, lp.candidates = resized(lp.pivotRow, n+m+1), resized(lp.candidates, n+m+1)
	if len(lp.sums) < max(n, m) {
		lp.sums = make([]float64, max(n, m+m/8))
	}
	lp.summed = zeroed(lp.summed, words(n))
	lp.infeasible = zeroed(lp.infeasible, words(m))
	lp.resized = false
}

// NumCols returns the number of columns.
func (lp *LP) NumCols() int { return len(lp.cols) }

// NumRows returns the number of rows.
func (lp *LP) NumRows() int { return len(lp.rows) }

// Iterations counts the iterations of all solves so far.
func (lp *LP) Iterations() int64 { return lp.iterations }

// Work counts the nonzeros that all solves have touched. It grows about like their time, and is the same in every run.
func (lp *LP) Work() int64 { return lp.space.work }

// SetTolerances changes the tolerances, and has the next solve start from a new factorisation.
func (lp *LP) SetTolerances(t Tolerances) { lp.tolerances, lp.fresh = t, false }

// Seed changes the random numbers behind the cost perturbation, and so which of several optimal bases is found.
func (lp *LP) Seed(seed uint64) { lp.random = rand.New(rand.NewPCG(seed, 1)) }

// restingState is where a variable outside the basis belongs: at the bound that its reduced cost asks for, if it has that bound.
func (lp *LP) restingState(j int32) state {
	hasLower, hasUpper := lp.lower[j] > -inf, lp.upper[j] < inf
	switch {
	case lp.lower[j] == lp.upper[j]:
		return fixed
	case !hasLower && !hasUpper:
		return atZero
	case !hasUpper:
		return atLower
	case !hasLower, lp.reduced[j] < -lp.tolerances.Dual:
		return atUpper
	case lp.states[j] == atUpper && lp.reduced[j] <= lp.tolerances.Dual:
		return atUpper
	}
	return atLower
}

// restingValue is the scaled value of a variable outside the basis.
func (lp *LP) restingValue(j int32) float64 {
	switch lp.states[j] {
	case atUpper:
		return lp.upper[j]
	case atZero:
		return 0
	}
	return lp.lower[j]
}

// dualInfeasibility is how far a variable's reduced cost has the wrong sign.
func (lp *LP) dualInfeasibility(j int32) float64 {
	switch s := lp.states[j]; {
	case s == atZero:
		return math.Abs(lp.reduced[j])
	case s.movable():
		return -float64(s) * lp.reduced[j]
	}
	return 0
}

// finest is the least share of a tolerance that scaling can leave a variable.
const finest = 1.0 / 64

// finalDualInfeasibility is dualInfeasibility as the end of a solve judges it. It counts for more where unscaling magnifies it.
func (lp *LP) finalDualInfeasibility(j int32) float64 {
	wrong := lp.dualInfeasibility(j)
	if wrong > 0 && lp.scale[j] < lp.costScale {
		wrong /= max(lp.scale[j]/lp.costScale, finest)
	}
	return wrong
}

// bind gives a basis position the bounds of its variable.
func (lp *LP) bind(position int32) {
	// A variable that was scaled down gets a finer tolerance, so that its own value is as good, within what floats can do.
	j, b := lp.head[position], &lp.basics[position]
	tolerance := lp.tolerances.Primal
	if scale := lp.scale[j]; scale > 1 {
		tolerance *= max(1/scale, finest)
	}
	// A large bound has a rounding error of its own.
	const relative = 1e-13
	b.lower = lp.lower[j] - (tolerance + relative*math.Abs(lp.lower[j]))
	b.upper = lp.upper[j] + (tolerance + relative*math.Abs(lp.upper[j]))
	if !lp.resized {
		lp.infeasible.set(position, oneIf(b.value < b.lower || b.value > b.upper))
	}
}
