package simplex

import "math"

// The methods in this file describe the basis that the last solve ended with. They need that nothing has changed since.

// Vector is a sparse vector. Methods that fill one reuse its memory.
type Vector struct {
	Index []int32
	Value []float64
}

func (v *Vector) reset() { v.Index, v.Value = v.Index[:0], v.Value[:0] }

func (v *Vector) push(index int32, value float64) {
	v.Index, v.Value = append(v.Index, index), append(v.Value, value)
}

// Objective is that of the basic solution. Unless the solve ended Optimal, it is an estimate, as the costs may be perturbed.
func (lp *LP) Objective() float64 { return lp.offset + lp.costScale*lp.objective }

func (lp *LP) scaledValue(j int32) float64 {
	if lp.states[j] == inBasis {
		return lp.basics[lp.position[j]].value
	}
	return lp.restingValue(j)
}

// Value returns the value of a column.
func (lp *LP) Value(j int32) float64 { return lp.scale[j] * lp.scaledValue(j) }

// Values fills x with the value of every column.
func (lp *LP) Values(x []float64) {
	for j := range int32(len(lp.cols)) {
		x[j] = lp.Value(j)
	}
}

// Activity returns the value of a row.
func (lp *LP) Activity(i int) float64 { return -lp.Value(int32(len(lp.cols) + i)) }

// Head lists the basic variables by position. The caller must not change it.
func (lp *LP) Head() []int32 { return lp.head }

// Weight is about the squared norm of a position's row of the scaled basis' inverse.
func (lp *LP) Weight(position int) float64 { return lp.basics[position].weight }

// ReducedCost returns the reduced cost of a column that is not fixed.
func (lp *LP) ReducedCost(j int32) float64 { return lp.reduced[j] * lp.costScale / lp.scale[j] }

// Scale is the size of a column's unit in the scaled LP, where the tolerances apply. From NumCols on it is that of a row.
func (lp *LP) Scale(variable int32) float64 { return lp.scale[variable] }

// Duals lists the rows' nonzero duals y, for which the reduced costs are cost - yA. A row at its lower side has y >= 0.
func (lp *LP) Duals(y *Vector) {
	y.reset()
	n := int32(len(lp.cols))
	for i := range int32(len(lp.rows)) {
		if dual := lp.workingDual(i); math.Abs(dual) > negligible {
			y.push(i, dual*lp.costScale/lp.scale[n+i])
		}
	}
}

// FarkasRay lists, after Infeasible, multipliers with the signs of duals under which the rows cannot hold within the columns' bounds.
// It is empty if the bounds of a column or a row cross.
func (lp *LP) FarkasRay(y *Vector) {
	y.reset()
	if lp.raySign != 0 {
		lp.unscaleInverseRow(lp.raySign, y)
	}
}

// UnboundedRay lists, after Unbounded, a direction in the columns that keeps all bounds and rows and lowers the objective.
func (lp *LP) UnboundedRay(ray *Vector) {
	ray.reset()
	n := int32(len(lp.cols))
	if q := lp.rayVariable; q < n {
		ray.push(q, lp.raySign*lp.scale[q])
	}
	for _, e := range lp.column {
		if j := lp.head[e.index]; j < n {
			ray.push(j, -lp.raySign*e.value*lp.scale[j])
		}
	}
}

// TableauMultipliers lists the multipliers w of the rows that give a position's row of the tableau. In wA·x = w·activities the
// position's variable has the coefficient 1, if it is a column, and no other basic variable occurs.
func (lp *LP) TableauMultipliers(position int, w *Vector) {
	lp.basics[position].weight = lp.solveInverseRow(int32(position))
	w.reset()
	lp.unscaleInverseRow(lp.scale[lp.head[position]], w)
}

func (lp *LP) unscaleInverseRow(factor float64, y *Vector) {
	n := int32(len(lp.cols))
	for _, e := range lp.inverseRow {
		y.push(e.index, factor*e.value/lp.scale[n+e.index])
	}
}
