// Package dualbound turns any row multipliers into a bound on an LP that holds in exact arithmetic, after Neumaier and
// Shcherbina (2004). Inexact duals then give a weaker bound, but never a wrong one.
//
// For multipliers y, each solution x has c·x = y·Ax + (c - yA)·x. The rows' sides bound the first part, and the columns'
// bounds the second. Go cannot set the rounding mode, so the error of each operation is worked out and added up instead.
// The margin is therefore zero wherever the arithmetic was exact.
package dualbound

import (
	"math"
	"slices"
)

const (
	// inflation covers the rounding in a sum of up to 2^31 errors.
	inflation = 1 + 0x1p-20
	// underflow is the size of a product below which its error may be too small to represent, and is above that error.
	underflow = 0x1p-960
	// CoarseError is the error that a Coarse proof allows for each unit of size: half a last place each for reading and for computing.
	CoarseError = 0x1p-52
)

// Interval is a number that lies within Error of Value.
type Interval struct{ Value, Error float64 }

// add adds a times b. The conversion keeps the compiler from fusing the product into the sums, whose error is Knuth's.
func (i *Interval) add(a, b float64) {
	product := float64(a * b)
	sum := i.Value + product
	taken := sum - i.Value
	lost := math.Abs((i.Value-(sum-taken))+(product-taken)) + math.Abs(math.FMA(a, b, -product))
	if math.Abs(product) < underflow && a != 0 && b != 0 {
		lost += underflow
	}
	i.Value = sum
	i.Error += lost
}

// least is a number that the exact one is not below. It is -Inf after an overflow or a NaN.
func (i Interval) least() float64 {
	least := i.Value
	if i.Error != 0 {
		least = math.Nextafter(i.Value-i.Error*inflation, math.Inf(-1))
	}
	if least < math.Inf(1) && i.Error < math.Inf(1) {
		return least
	}
	return math.Inf(-1)
}

// Proof is an objective less multiples of rows. The zero value is ready for Start or StartRay, which reuse its memory.
type Proof struct {
	// Coarse makes AddRow several times as fast, for the nodes of a tree. It then bounds each error by the sizes of the numbers
	// instead of working it out, so no margin is zero. That also allows for entries that were rounded when they were read.
	Coarse bool

	// sides is the objective's offset, and the multiples of the rows' sides.
	sides    Interval
	reduced  []Interval
	unproven []int32
}

// Start begins a bound on the objective with these costs and this offset.
func (p *Proof) Start(cost []float64, offset float64) {
	p.sides = Interval{Value: offset}
	p.reduced = slices.Grow(p.reduced[:0], len(cost))[:len(cost)]
	for j, c := range cost {
		p.reduced[j] = Interval{Value: c}
	}
}

// StartRay begins a proof of infeasibility, whose multipliers are a Farkas ray and whose costs are all zero.
func (p *Proof) StartRay(columns int) {
	p.sides = Interval{}
	p.reduced = slices.Grow(p.reduced[:0], columns)[:columns]
	clear(p.reduced)
}

// AddRow takes in a multiple of the row lower <= Σ value[k]·x[index[k]] <= upper. Without values, every entry is 1.
// A positive multiplier uses the lower side, and a negative one the upper. If the row lacks that side, or the multiplier
// is zero or not finite, the row is left out, which is always valid. AddRow reports whether it took the row.
func (p *Proof) AddRow(multiplier, lower, upper float64, index []int32, value []float64) bool {
	side := lower
	if multiplier < 0 {
		side = upper
	}
	if multiplier == 0 || !finite(multiplier) || !finite(side) {
		return false
	}
	p.sides.add(multiplier, side)
	if p.Coarse && value != nil {
		p.sides.Error += CoarseError * math.Abs(multiplier*side)
		p.subtractCoarsely(multiplier, index, value)
		return true
	}
	for k, j := range index {
		entry := 1.0
		if value != nil {
			entry = value[k]
		}
		p.reduced[j].add(-multiplier, entry)
	}
	return true
}

func (p *Proof) subtractCoarsely(multiplier float64, index []int32, value []float64) {
	value, reduced := value[:len(index)], p.reduced
	for k, j := range index {
		cost, product := &reduced[j], multiplier*value[k]
		cost.Value -= product
		cost.Error += CoarseError*(math.Abs(product)+math.Abs(cost.Value)) + underflow
	}
}

// Sides is a number that the offset and the multiples of the rows' sides together are not below.
func (p *Proof) Sides() float64 { return p.sides.least() }

func finite(value float64) bool { return math.Abs(value) <= math.MaxFloat64 }

// Bound returns a value that no point within the rows and these bounds of the columns lies below. It is never NaN or
// +Inf. It is -Inf if a column lacks a bound that its reduced cost needs, or may need for all that is known of its sign.
//
// It may be called again with other bounds, or after more rows. Columns past the end of lower are the caller's to account for.
func (p *Proof) Bound(lower, upper []float64) float64 {
	total := p.sides
	p.unproven = p.unproven[:0]
	for j, cost := range p.reduced[:len(lower)] {
		margin := cost.Error * inflation
		var at float64
		switch {
		case cost == Interval{}:
			continue
		case cost.Value >= margin:
			at = lower[j]
		case cost.Value <= -margin:
			at = upper[j]
		default:
			// The sign is in doubt, so the whole cost counts as error, against the farther bound.
			cost.Value, margin = 0, math.Abs(cost.Value)+margin
			at = max(math.Abs(lower[j]), math.Abs(upper[j]))
		}
		switch {
		case at == 0:
		case !finite(at):
			p.unproven = append(p.unproven, int32(j))
		default:
			total.add(cost.Value, at)
			if margin != 0 {
				total.Error += margin*math.Abs(at) + underflow
			}
		}
	}
	if len(p.unproven) > 0 {
		return math.Inf(-1)
	}
	return total.least()
}

// Refutes reports whether a proof begun with StartRay shows that no point lies within the rows and these bounds.
func (p *Proof) Refutes(lower, upper []float64) bool { return p.Bound(lower, upper) > 0 }

// Unproven lists the columns for want of whose bounds the last call of Bound or Refutes failed. The caller can derive
// bounds for them, or shift the multipliers until their reduced costs clearly have the right sign. The list holds until
// the next such call.
func (p *Proof) Unproven() []int32 { return p.unproven }

// ReducedCost returns a column's cost less the multiples of its entries.
func (p *Proof) ReducedCost(col int32) Interval {
	return Interval{p.reduced[col].Value, p.reduced[col].Error * inflation}
}

// SafeReducedCost is the reduced cost moved towards zero by its error, and zero if its sign is in doubt. Each unit that
// a column moves off the bound which this cost favours adds at least its size to Bound, so it serves reduced-cost fixing.
func (p *Proof) SafeReducedCost(col int32) float64 {
	cost := p.reduced[col]
	size := Interval{math.Abs(cost.Value), cost.Error}.least()
	if size <= 0 {
		return 0
	}
	return math.Copysign(size, cost.Value)
}
