package presolve

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/shared/model"
)

var inf = math.Inf(1)

// draft is a small dense model under construction, with a point that most of its rows are made to fit.
type draft struct {
	*rand.Rand
	model.Model
	rows  [][]float64
	point []float64
	// palette holds the sizes of the coefficients.
	palette []float64
}

var palettes = [][]float64{
	{1},
	{1, 1, 1, 2},
	{1, 1, 2, 3, 4, 6},
	{1, 1, 0.1, 0.2, 0.3, 2.5},
	{1, 1, 1, 2, 1e4, 1e10},
	{1, 1, 3, 1.0 / 3, math.Pi, 0.7},
}

const maxDraftColumns = 12

// randomModel returns a model with the structures that the reductions look for, in random combination.
func randomModel(seed uint64) *model.Model {
	d := &draft{Rand: rand.New(rand.NewPCG(seed, 1))}
	d.palette = pick(d, palettes...)
	binaryShare := pick(d, 0, 0.3, 0.6, 1)
	for range 3 + d.IntN(6) {
		d.addColumn(d.Float64() < binaryShare)
	}
	builders := []func(){d.addRow, d.addRow, d.addRow, d.addPacking, d.addSwitch, d.addSimilarRow}
	if binaryShare == 1 && d.IntN(2) == 0 {
		builders = []func(){d.addPacking, d.addPacking, d.addRow, d.addRow, d.addRival}
		for j := range d.point {
			d.Cost[j], d.point[j] = -float64(1+d.IntN(4)), pick(d, 0.0, 0, 0, 1)
		}
	}
	for range 2 + d.IntN(5) {
		pick(d, builders...)()
	}
	for range d.IntN(4) {
		pick(d, d.addSingleton, d.addSimilarColumn)()
	}
	return d.finish()
}

func pick[T any](d *draft, options ...T) T { return options[d.IntN(len(options))] }

func (d *draft) coefficient() float64 { return pick(d, d.palette...) * pick(d, 1.0, 1, -1) }

// tidy removes the noise of float arithmetic from a decimal.
func tidy(v float64) float64 {
	if short := math.Round(v*1e4) / 1e4; math.Abs(short-v) < 1e-12*max(1, math.Abs(v)) {
		return short
	}
	return v
}

func (d *draft) addColumn(binary bool) int {
	varType, from, to, value := model.Integer, 0.0, 1.0, float64(d.IntN(2))
	if !binary {
		varType = pick(d, model.Continuous, model.Continuous, model.Integer)
		value = float64(d.IntN(5) - 1)
		from = pick(d, min(0, value), min(0, value), value-1, value, value-2.5, -inf)
		to = pick(d, value+1, value+3, value, value+0.3, 20, inf, inf)
	}
	d.Type = append(d.Type, varType)
	d.Lower, d.Upper = append(d.Lower, from), append(d.Upper, to)
	d.Cost = append(d.Cost, pick(d, 0, 0, 1, 1, 2, 5, -1, -3, 0.1, -0.7))
	d.point = append(d.point, value)
	return len(d.point) - 1
}

// add gives a row sides around its activity at the point, or rarely beside it.
func (d *draft) add(row []float64) {
	activity := pick(d, 0.0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, -0.5)
	for j, x := range d.point {
		activity += row[j] * x
	}
	below, above := tidy(activity-pick(d, 0, 0, 1, 0.5, 3)), tidy(activity+pick(d, 0, 0, 1, 0.5, 3))
	activity = tidy(activity)
	sides := pick(d, [][2]float64{{-inf, above}, {-inf, above}, {below, inf}, {activity, activity}, {below, above}}...)
	d.addBetween(row, sides[0], sides[1])
}

func (d *draft) addBetween(row []float64, from, to float64) {
	d.rows = append(d.rows, row)
	d.RowLower, d.RowUpper = append(d.RowLower, from), append(d.RowUpper, to)
}

func (d *draft) addRow() {
	row := make([]float64, maxDraftColumns)
	for range pick(d, 0, 1, 2, 2, 3, 3, 4, 4, 5, 6, 8) {
		row[d.IntN(len(d.point))] = d.coefficient()
	}
	d.add(row)
}

func (d *draft) binaries() []int {
	return slices.DeleteFunc(d.Perm(len(d.point)), func(j int) bool {
		return d.Type[j] != model.Integer || d.Lower[j] != 0 || d.Upper[j] != 1
	})
}

// addPacking adds a few rows that each allow one of some literals, of which the point has at most one.
func (d *draft) addPacking() {
	for range 1 + d.IntN(4) {
		row := make([]float64, maxDraftColumns)
		side, taken := 1.0, false
		binaries := d.binaries()
		for _, j := range binaries[:min(len(binaries), 2+d.IntN(3))] {
			negated := d.IntN(8) == 0
			holds := (d.point[j] == 1) != negated
			if holds && taken {
				continue
			}
			taken = taken || holds
			row[j] = 1
			if negated {
				row[j] = -1
				side--
			}
		}
		if taken && d.IntN(3) == 0 {
			d.addBetween(row, side, side)
		} else {
			d.addBetween(row, -inf, side)
		}
	}
}

// addRival adds a choice among three binaries, and a fourth that each of them rules out.
func (d *draft) addRival() {
	binaries := d.binaries()
	if len(binaries) < 4 {
		return
	}
	choice := make([]float64, maxDraftColumns)
	for _, j := range binaries[1:4] {
		choice[j] = 1
		pair := make([]float64, maxDraftColumns)
		pair[j], pair[binaries[0]] = 1, 1
		d.addBetween(pair, -inf, 1)
	}
	d.addBetween(choice, pick(d, 1, -inf), 1)
}

// addSwitch adds a row in which a binary turns a column on or off.
func (d *draft) addSwitch() {
	j := d.IntN(len(d.point))
	binaries := d.binaries()
	if len(binaries) == 0 || binaries[0] == j {
		return
	}
	row := make([]float64, maxDraftColumns)
	row[j], row[binaries[0]] = 1, pick(d, -1, -3, -20, 20, -1e6, -1e10)
	d.addBetween(row, -inf, max(0, d.point[j]+row[binaries[0]]*d.point[binaries[0]]))
}

// addSimilarRow adds a multiple of a row, perhaps with other entries.
func (d *draft) addSimilarRow() {
	if len(d.rows) == 0 {
		return
	}
	row := slices.Clone(pick(d, d.rows...))
	factor := pick(d, 1, 1, -1, 2, 0.5, -3)
	for j := range row {
		row[j] = tidy(row[j] * factor)
	}
	for range d.IntN(3) {
		row[d.IntN(len(d.point))] = d.coefficient()
	}
	d.add(row)
}

// addIdleColumn adds a column that is zero at the point.
func (d *draft) addIdleColumn() int {
	j := d.addColumn(d.IntN(3) == 0)
	d.Lower[j], d.Upper[j], d.point[j] = min(d.Lower[j], 0), max(d.Upper[j], 0), 0
	return j
}

func (d *draft) addSingleton() {
	if len(d.rows) > 0 {
		pick(d, d.rows...)[d.addIdleColumn()] = d.coefficient()
	}
}

// addSimilarColumn adds a multiple of a column, perhaps with another cost or entry.
func (d *draft) addSimilarColumn() {
	like := d.IntN(len(d.point))
	j := d.addIdleColumn()
	factor := pick(d, 1, 1, -1, 2, 0.5)
	for _, row := range d.rows {
		row[j] = tidy(row[like] * factor)
	}
	if d.IntN(2) == 0 {
		d.Cost[j] = tidy(d.Cost[like] * factor)
	}
	if len(d.rows) > 0 && d.IntN(3) == 0 {
		pick(d, d.rows...)[j] = d.coefficient()
	}
}

func (d *draft) finish() *model.Model {
	d.Offset = pick(d, 0, 2.5)
	d.Start = []int32{0}
	for j := range d.point {
		for i, row := range d.rows {
			if row[j] != 0 {
				d.Index, d.Value = append(d.Index, int32(i)), append(d.Value, row[j])
			}
		}
		d.Start = append(d.Start, int32(len(d.Index)))
	}
	return &d.Model
}
