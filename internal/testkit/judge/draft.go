package judge

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"

	"github.com/coppice-solver/coppice/shared/model"
)

var inf = math.Inf(1)

// draft is a model being drawn. Each column has a planted value, around which rows are laid so that most models
// are feasible.
type draft struct {
	*rand.Rand
	model   model.Model
	planted []float64
	rows    []terms
}

// terms are a row's coefficients by column.
type terms map[int]float64

// whole returns a whole number from low to high.
func (d *draft) whole(low, high int64) float64 { return float64(low + d.Int64N(high-low+1)) }

// signed returns a whole number other than zero, of at most the given size.
func (d *draft) signed(size int64) float64 { return d.whole(1, size) * pick(d, 1.0, -1) }

// scaled returns digits times a power of ten from low to high, as a file would write it.
func (d *draft) scaled(digits float64, low, high int64) float64 {
	value, _ := strconv.ParseFloat(fmt.Sprintf("%.0fe%.0f", digits, d.whole(low, high)), 64)
	return value
}

func (d *draft) oneIn(n int) bool { return d.IntN(n) == 0 }

// count returns a number from low to high.
func (d *draft) count(low, high int) int { return low + d.IntN(high-low+1) }

func pick[T any](d *draft, choices ...T) T { return choices[d.IntN(len(choices))] }

func (d *draft) column(t model.VarType, cost, lower, upper, planted float64) int {
	m := &d.model
	j := m.NumCols()
	m.Type, m.Cost = append(m.Type, t), append(m.Cost, cost)
	m.Lower, m.Upper = append(m.Lower, lower), append(m.Upper, upper)
	m.ColNames = append(m.ColNames, fmt.Sprint("x", j))
	d.planted = append(d.planted, planted)
	return j
}

// boxed adds a column with a whole planted value between its bounds.
func (d *draft) boxed(t model.VarType, cost float64, lower, upper int64) int {
	return d.column(t, cost, float64(lower), float64(upper), d.whole(lower, upper))
}

func (d *draft) row(row terms, lower, upper float64) {
	m := &d.model
	m.RowNames = append(m.RowNames, fmt.Sprint("r", m.NumRows()))
	m.RowLower, m.RowUpper = append(m.RowLower, lower), append(m.RowUpper, upper)
	d.rows = append(d.rows, row)
}

// someTerms draws a row over about two thirds of the columns, and at least one.
func (d *draft) someTerms(coefficient func() float64) terms {
	row := terms{d.IntN(len(d.planted)): coefficient()}
	for j := range d.planted {
		if !d.oneIn(3) {
			row[j] = coefficient()
		}
	}
	return row
}

// activity returns the row's value at the planted point, plus shift.
func (d *draft) activity(row terms, shift float64) float64 {
	total := decimal(shift)
	for j, a := range row {
		total.Add(total, new(big.Rat).Mul(decimal(a), decimal(d.planted[j])))
	}
	value, _ := total.Float64()
	return value
}

// plantedRow adds an inequality, a range or an equation that the planted point meets, with slack to spare. A negative
// slack cuts that point off.
func (d *draft) plantedRow(row terms, slack float64) {
	switch d.IntN(6) {
	case 0:
		d.row(row, d.activity(row, 0), d.activity(row, 0))
	case 1:
		d.row(row, d.activity(row, -slack), d.activity(row, math.Abs(slack)))
	case 2, 3:
		d.row(row, d.activity(row, -slack), inf)
	default:
		d.row(row, -inf, d.activity(row, slack))
	}
}

// plainRows adds planted rows with small whole coefficients.
func (d *draft) plainRows(count int) {
	for range count {
		d.plantedRow(d.someTerms(func() float64 { return d.signed(9) }), d.whole(0, 12)/2)
	}
}

// finish stores the matrix. One model in three is turned into the same problem as a maximisation.
func (d *draft) finish(name string) *model.Model {
	m := &d.model
	m.Name, m.ObjectiveName, m.Maximize = name, "objective", d.oneIn(3)
	m.Start = []int32{0}
	for j := range m.NumCols() {
		if m.Maximize && m.Cost[j] != 0 {
			m.Cost[j] = -m.Cost[j]
		}
		for i, row := range d.rows {
			if row[j] != 0 {
				m.Index, m.Value = append(m.Index, int32(i)), append(m.Value, row[j])
			}
		}
		m.Start = append(m.Start, int32(len(m.Index)))
	}
	return m
}
