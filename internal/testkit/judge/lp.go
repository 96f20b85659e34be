package judge

import (
	"math/big"
	"slices"
)

// inequality holds the coefficients of a·x <= b, and then b.
type inequality []*big.Int

// divisible reports whether the greatest common divisor of the coefficients divides the side.
func (row inequality) divisible() bool {
	divisor, side := new(big.Int), row[len(row)-1]
	for _, a := range row[:len(row)-1] {
		divisor.GCD(nil, nil, divisor, a)
	}
	return divisor.Sign() == 0 || new(big.Int).Rem(side, divisor).Sign() == 0
}

// program minimises objective·x over free columns. Bounds are among its rows.
type program struct {
	objective []*big.Int
	rows      []inequality
}

// outcome is the result of a linear program. Unbounded means only that it has an improving ray.
type outcome struct {
	status Status
	value  *big.Rat
	point  []*big.Rat
}

// dictionary writes each basic variable as (cell[0] + sum of cell[k] * nonbasic[k]) / denominator. Its first line is
// the objective. The variables below columns are the program's own, which are free; the others are slacks.
type dictionary struct {
	cells           [][]big.Int
	denominator     big.Int // positive
	basic, nonbasic []int   // the first of each is unused
	columns         int
}

// solve treats the columns that have a value in fixed as constants.
func (p program) solve(fixed []*big.Int) outcome {
	d := newDictionary(p, fixed)
	status := Unbounded
	if d.enterFreeColumns() {
		status = d.crissCross()
	}
	if status != Optimal {
		return outcome{status: status}
	}
	point := make([]*big.Rat, len(fixed))
	for j, value := range fixed {
		point[j] = new(big.Rat)
		if value != nil {
			point[j].SetInt(value)
		}
	}
	for i := 1; i < len(d.basic); i++ {
		if d.basic[i] < d.columns {
			point[d.basic[i]].SetFrac(&d.cells[i][0], &d.denominator)
		}
	}
	return outcome{Optimal, new(big.Rat).SetFrac(&d.cells[0][0], &d.denominator), point}
}

func newDictionary(p program, fixed []*big.Int) *dictionary {
	n := len(fixed)
	d := &dictionary{nonbasic: []int{-1}, columns: n}
	d.denominator.SetInt64(1)
	for j, value := range fixed {
		if value == nil {
			d.nonbasic = append(d.nonbasic, j)
		}
	}
	// The objective is the slack of -objective·x <= 0.
	rows := slices.Concat([]inequality{append(negated(p.objective), new(big.Int))}, p.rows)
	var product big.Int
	for i, row := range rows {
		line := make([]big.Int, len(d.nonbasic))
		line[0].Set(row[n])
		for j, value := range fixed {
			if value != nil {
				line[0].Sub(&line[0], product.Mul(row[j], value))
			}
		}
		matters := i == 0 || line[0].Sign() < 0
		for k := 1; k < len(line); k++ {
			line[k].Neg(row[d.nonbasic[k]])
			matters = matters || line[k].Sign() != 0
		}
		if matters {
			d.cells, d.basic = append(d.cells, line), append(d.basic, n+i)
		}
	}
	return d
}

// enterFreeColumns makes the program's own columns basic. It returns false if one has a cost and is in no row.
func (d *dictionary) enterFreeColumns() bool {
	for k := 1; k < len(d.nonbasic); k++ {
		i := len(d.basic) - 1 // bounds come last, and make the cheapest pivots
		for i > 0 && (d.basic[i] < d.columns || d.cells[i][k].Sign() == 0) {
			i--
		}
		if i > 0 {
			d.pivot(i, k)
		} else if d.cells[0][k].Sign() != 0 {
			return false
		}
	}
	return true
}

// crissCross is the least-index criss-cross method (Terlaky, 1985), which is finite and needs no feasible start.
func (d *dictionary) crissCross() Status {
	for {
		i := d.leastSlack(d.basic, func(i int) bool { return d.cells[i][0].Sign() < 0 })
		k := d.leastSlack(d.nonbasic, func(k int) bool { return d.cells[0][k].Sign() < 0 })
		switch {
		case i == 0 && k == 0:
			return Optimal
		case k == 0 || (i != 0 && d.basic[i] < d.nonbasic[k]):
			k = d.leastSlack(d.nonbasic, func(k int) bool { return d.cells[i][k].Sign() > 0 })
			if k == 0 {
				return Infeasible
			}
		default:
			i = d.leastSlack(d.basic, func(i int) bool { return d.cells[i][k].Sign() < 0 })
			if i == 0 {
				return Unbounded
			}
		}
		d.pivot(i, k)
	}
}

// leastSlack returns the place of the lowest-numbered slack that qualifies, or 0.
func (d *dictionary) leastSlack(variables []int, qualifies func(place int) bool) int {
	least := 0
	for place := 1; place < len(variables); place++ {
		if variables[place] >= d.columns && qualifies(place) && (least == 0 || variables[place] < variables[least]) {
			least = place
		}
	}
	return least
}

// pivot exchanges the variables of line r and place s. Every division is exact (Edmonds, 1967).
func (d *dictionary) pivot(r, s int) {
	var pivot, left, right big.Int
	top := d.cells[r]
	pivot.Set(&top[s])
	for i, line := range d.cells {
		for k := range line {
			if i != r && k != s {
				left.Sub(left.Mul(&line[k], &pivot), right.Mul(&line[s], &top[k]))
				line[k].Quo(&left, &d.denominator)
			}
		}
	}
	for k := range top {
		top[k].Neg(&top[k])
	}
	top[s].Set(&d.denominator)
	d.denominator.Abs(&pivot)
	if pivot.Sign() < 0 {
		for _, line := range d.cells {
			for k := range line {
				line[k].Neg(&line[k])
			}
		}
	}
	d.basic[r], d.nonbasic[s] = d.nonbasic[s], d.basic[r]
}
