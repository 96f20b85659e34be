package judge

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/shared/model"
)

// Family names a sort of model.
type Family string

// The families. EveryShape, Presolve and SemiContinuous are well scaled; the others are numerical traps.
const (
	EveryShape     Family = "every-shape"
	Presolve       Family = "presolve"
	SemiContinuous Family = "semi-continuous"
	FixedCharge    Family = "fixed-charge"
	Disjunction    Family = "disjunction"
	WideRange      Family = "wide-range"
	LargeBounds    Family = "large-bounds"
	FreeIntegers   Family = "free-integers"
	Knapsack       Family = "equality-knapsack"
	ExtremeCosts   Family = "extreme-costs"
)

// Families lists them all.
var Families = []Family{
	EveryShape, Presolve, SemiContinuous, FixedCharge, Disjunction, WideRange, LargeBounds, FreeIntegers, Knapsack, ExtremeCosts,
}

var generators = map[Family]func(*draft){
	EveryShape: everyShape, Presolve: presolveWork, SemiContinuous: semiContinuous, FixedCharge: fixedCharge,
	Disjunction: disjunction, WideRange: wideRange, LargeBounds: largeBounds, FreeIntegers: freeIntegers,
	Knapsack: equalityKnapsack, ExtremeCosts: extremeCosts,
}

// drawLPs is the most linear programs that a drawn model may take to judge. A harder one is drawn again.
const drawLPs = 400

// Case is a model with its answer.
type Case struct {
	Model *model.Model
	Answer
}

// Draw returns a model named after its family and seed, which always give the same model.
func Draw(family Family, seed int) Case {
	random := rand.New(rand.NewPCG(uint64(seed), uint64(slices.Index(Families, family))))
	for {
		d := &draft{Rand: random}
		generators[family](d)
		m := d.finish(fmt.Sprintf("%s-%d", family, seed))
		answer, decided := Solve(m, drawLPs)
		if decided {
			return Case{m, answer}
		}
	}
}

// everyShape mixes all types of column, bound and row. Some of its models are infeasible or unbounded.
func everyShape(d *draft) {
	for range d.count(3, 7) {
		cost, lower := d.whole(-9, 9)/pick(d, 1.0, 1, 2), int64(d.whole(-4, 2))
		t := pick(d, model.Continuous, model.Integer, model.Integer)
		switch d.IntN(12) {
		case 0:
			d.column(t, cost, -inf, inf, d.whole(-3, 3))
		case 1:
			d.column(t, cost, 0, inf, d.whole(0, 4))
		case 2:
			d.column(t, cost, -inf, 4, d.whole(-2, 4))
		case 3:
			d.boxed(pick(d, model.SemiContinuous, model.SemiInteger), cost, lower+1, lower+5)
		case 4, 5, 6:
			d.boxed(model.Integer, cost, 0, 1)
		default:
			d.boxed(t, cost, lower, lower+int64(d.count(0, 8)))
		}
	}
	for range d.count(1, 5) {
		d.plantedRow(d.someTerms(func() float64 { return d.signed(9) / pick(d, 1.0, 1, 1, 2) }), d.whole(-3, 14)/2)
	}
	d.model.Offset = pick(d, 0, d.signed(40)/4)
}

// presolveWork has singleton, parallel and redundant rows, implications, and fixed, empty, dominated and implied
// free columns.
func presolveWork(d *draft) {
	binaries := d.count(2, 3)
	for range binaries {
		d.boxed(model.Integer, d.signed(9), 0, 1)
	}
	for range d.count(1, 2) {
		d.boxed(pick(d, model.Continuous, model.Integer), d.signed(9), 0, 9)
	}
	d.plainRows(d.count(1, 2))
	for range d.count(2, 4) {
		j, binary, row := d.IntN(len(d.planted)), d.IntN(binaries), pick(d, d.rows...)
		t := pick(d, model.Continuous, model.Integer)
		switch d.IntN(8) {
		case 0:
			d.plantedRow(terms{j: d.signed(7)}, d.whole(0, 9))
		case 1:
			parallel, factor := terms{}, d.signed(3)
			for k, a := range row {
				parallel[k] = factor * a
			}
			d.plantedRow(parallel, d.whole(-1, 6))
		case 2:
			d.plantedRow(terms{j: d.signed(2), binary: d.signed(30)}, d.whole(0, 2))
		case 3:
			d.row(terms{j: 1, binary: d.signed(5)}, -inf, 100)
		case 4:
			row[d.boxed(t, d.signed(9), 2, 2)] = d.signed(2)
		case 5:
			d.boxed(t, d.whole(-3, 3), -2, 5)
		case 6:
			row[d.column(t, d.whole(0, 9), 0, inf, 0)] = d.signed(4)
		default:
			defined := d.column(t, d.signed(5), pick(d, -inf, -20), pick(d, inf, 20), d.whole(-3, 3))
			link := terms{j: d.signed(4), defined: pick(d, 1.0, -1, 2, 3)}
			d.row(link, d.activity(link, 0), d.activity(link, 0))
			d.plainRows(1)
		}
	}
}

// semiContinuous has columns that are zero or in a range, which may be negative or have no upper end.
func semiContinuous(d *draft) {
	for range d.count(2, 3) {
		t, lower := pick(d, model.SemiContinuous, model.SemiContinuous, model.SemiInteger), d.whole(-12, 20)/2
		upper := pick(d, lower+d.whole(0, 12), lower+d.whole(0, 12), 1000, inf)
		d.column(t, d.whole(-4, 12), lower, upper, pick(d, 0, lower, min(lower+1, upper)))
	}
	d.boxed(pick(d, model.Continuous, model.Integer), d.signed(9), 0, 6)
	d.plainRows(d.count(1, 3))
}

// bigM returns a number from 1e4 to 1e10.
func (d *draft) bigM() float64 { return d.scaled(1, 4, 10) }

// fixedCharge meets a small demand from sources that must be opened first.
func fixedCharge(d *draft) {
	demand, big := terms{}, d.bigM()
	for range d.count(2, 4) {
		open := d.column(model.Integer, d.whole(1, 99)*10, 0, 1, 1)
		flow := d.column(model.Continuous, d.whole(1, 30), 0, pick(d, inf, inf, 50), 0)
		d.row(terms{flow: 1, open: -pick(d, big, big, d.bigM())}, -inf, 0)
		demand[flow] = pick(d, 1, 1, d.whole(2, 9))
	}
	amount := d.scaled(d.whole(1, 99), -2, 1)
	d.row(demand, amount, pick(d, amount, inf))
}

// disjunction schedules jobs on one machine, with a binary for the order of each pair.
func disjunction(d *draft) {
	var lengths []float64
	big := d.bigM()
	for range d.count(2, 3) {
		release := d.whole(0, 9)
		d.column(model.Continuous, d.whole(1, 9), release, pick(d, inf, inf, release+d.whole(0, 14)), 0)
		lengths = append(lengths, d.whole(1, 40)/4)
	}
	for a := range lengths {
		for b := range a {
			first := d.column(model.Integer, d.whole(0, 2), 0, 1, 0)
			d.row(terms{a: 1, b: -1, first: big}, -inf, big-lengths[a])
			d.row(terms{b: 1, a: -1, first: -big}, -inf, -lengths[b])
		}
	}
}

// wideRange has coefficients over ten orders of magnitude.
func wideRange(d *draft) {
	for range d.count(3, 5) {
		d.boxed(pick(d, model.Continuous, model.Integer), d.scaled(d.signed(99), -2, 3), int64(pick(d, 0, 0, -5)), int64(pick(d, 1, 10, 100)))
	}
	for range d.count(2, 4) {
		row := d.someTerms(func() float64 { return d.scaled(d.signed(99), -5, 5) })
		d.plantedRow(row, d.scaled(d.whole(0, 9), -3, 3))
	}
}

// largeBounds has integers whose bounds and values are near 2^31 or beyond.
func largeBounds(d *draft) {
	size := pick[int64](d, 1<<31-1, 1<<31-1, 1<<31, 1<<32+1, 1e10, 1e12)
	for range d.count(2, 3) {
		d.boxed(model.Integer, d.signed(20), pick(d, 0, -size), size)
	}
	d.boxed(pick(d, model.Continuous, model.Integer), d.signed(20), 0, 20)
	for range d.count(1, 2) {
		d.plantedRow(d.someTerms(func() float64 { return pick(d, d.signed(1), d.signed(50)) }), d.whole(0, 1000))
	}
}

// freeIntegers has integers that only rows hold in, if anything does.
func freeIntegers(d *draft) {
	n := d.count(2, 3)
	for range n {
		d.column(model.Integer, d.whole(-9, 9), -inf, inf, d.whole(-50, 50))
	}
	if d.oneIn(2) {
		d.boxed(model.Continuous, d.signed(9), 0, 3)
	}
	for range d.count(n-1, n+1) {
		factor := pick(d, 1.0, 1, 2, 3)
		row := d.someTerms(func() float64 { return factor * d.signed(9) })
		from := d.whole(-9, 1)
		d.row(row, d.activity(row, from), d.activity(row, from+pick(d, 0, d.whole(1, 25), d.whole(9, 25), d.whole(9, 25))))
	}
}

// equalityKnapsack has large weights that differ only in their last digits. Some of its sides are just out of reach.
func equalityKnapsack(d *draft) {
	row, base, upper := terms{}, d.scaled(d.whole(1, 9), 5, 10), pick[int64](d, 1, 1, 3)
	for range d.count(4, 7-int(upper)+1) {
		row[d.boxed(model.Integer, d.signed(30), 0, upper)] = base + d.whole(0, 60)
	}
	side := d.activity(row, pick(d, 0.0, 0, 0, 1))
	d.row(row, side, side)
}

// extremeCosts has costs from 1e-10 to 1e11. A column with a tiny cost may range so far that the cost matters.
func extremeCosts(d *draft) {
	for range d.count(2, 4) {
		cost := pick(d, d.signed(9), d.scaled(d.signed(9), 7, 10), d.scaled(d.signed(9), -10, -7))
		d.boxed(pick(d, model.Continuous, model.Integer, model.Integer), cost, 0, pick[int64](d, 1, 5))
	}
	d.plainRows(d.count(1, 2))
	other := d.IntN(len(d.planted))
	far := d.column(model.Continuous, d.scaled(-d.whole(1, 9), -10, -3), 0, inf, 0)
	if !d.oneIn(10) {
		d.row(terms{far: 1, other: d.signed(3)}, -inf, d.scaled(d.whole(1, 9), 6, 11))
	}
}
