package form

import (
	"math"

	"github.com/coppice-solver/coppice/shared/model"
)

const (
	// leastWork is how many entries a propagation may read, beside a quarter of the model's. Long rows and unbounded
	// integers could keep it going, and stopping early only leaves bounds looser.
	leastWork = 2000
	// rowSlack is what a row is widened by: its own tolerance, and some for that of its columns.
	rowSlack = 10 * Tolerance
	// rowRounding is the share of a row's terms that the floating-point error of its activity is taken to reach.
	rowRounding = 1e-12
)

// Domain is a box that narrows itself by the rows, and can take changes back.
//
// Only integer bounds are narrowed, and each with the checker's tolerance to spare, so that no solution is lost to
// rounding.
type Domain struct {
	Box
	form *Standard
	rows *model.Matrix
	// trail has the bounds that each change replaced.
	trail []BoundChange
	// queue holds the rows to look at, and queued marks them.
	queue  []int32
	queued []bool
}

// NewDomain starts at the model's own bounds.
func (f *Standard) NewDomain() *Domain {
	return &Domain{Box: f.Box(nil), form: f, rows: f.Rows(), queued: make([]bool, f.NumRows())}
}

// Narrow applies bound changes and what follows from them, and reports whether a solution may be left.
func (d *Domain) Narrow(changes ...BoundChange) bool {
	for _, c := range changes {
		if !d.propagate(d.Tighten(c.Col, c.Lower, c.Upper)) {
			return false
		}
	}
	return true
}

// Propagate applies what follows from the calls of Tighten so far, and reports whether a solution may be left.
func (d *Domain) Propagate() bool { return d.propagate(true) }

// propagate works through the rows of the columns that were tightened, unless that already left nothing feasible.
func (d *Domain) propagate(feasible bool) bool {
	work := leastWork + len(d.rows.Value)/4
	for at := 0; at < len(d.queue); at++ { //nolint:intrange // The queue grows as it is read.
		i := d.queue[at]
		d.queued[i] = false
		if feasible && work > 0 {
			work -= int(d.rows.Start[i+1] - d.rows.Start[i])
			feasible = d.examine(i)
		}
	}
	d.queue = d.queue[:0]
	return feasible
}

// Tighten narrows one column, and reports whether it has a value left.
func (d *Domain) Tighten(j int32, lower, upper float64) bool {
	lower, upper = max(lower, d.Lower[j]), min(upper, d.Upper[j])
	if lower > upper {
		return false
	}
	if lower == d.Lower[j] && upper == d.Upper[j] {
		return true
	}
	d.trail = append(d.trail, BoundChange{Col: j, Lower: d.Lower[j], Upper: d.Upper[j]})
	d.Lower[j], d.Upper[j] = lower, upper
	index, _ := d.form.Line(int(j))
	for _, i := range index {
		if !d.queued[i] {
			d.queued[i] = true
			d.queue = append(d.queue, i)
		}
	}
	return true
}

// examine narrows the integers of one row to what the other terms leave them.
func (d *Domain) examine(i int32) bool {
	index, entries := d.rows.Line(int(i))
	// The built-in min and max are slow on floats.
	least, most, widest := 0.0, 0.0, 0.0
	for p, j := range index {
		low, high := entries[p]*d.Lower[j], entries[p]*d.Upper[j]
		if entries[p] < 0 {
			low, high = high, low
		}
		least, most = least+low, most+high
		if high-low > widest && d.form.IsInteger(j) {
			widest = high - low
		}
	}
	if d.form.RowUpper[i]-least >= widest && most-d.form.RowLower[i] >= widest {
		return true
	}
	scale := 0.0
	for p, j := range index {
		if d.Lower[j] > -inf {
			scale += math.Abs(entries[p] * d.Lower[j])
		}
		if d.Upper[j] < inf {
			scale += math.Abs(entries[p] * d.Upper[j])
		}
	}
	slack := rowSlack + rowRounding*scale
	// rise is how far the row may go up from its least value, and fall how far down from its greatest.
	rise, fall := d.form.RowUpper[i]-least+slack, most-d.form.RowLower[i]+slack
	if rise < 0 || fall < 0 {
		return false
	}
	for p, j := range index {
		size := math.Abs(entries[p])
		if span := size * (d.Upper[j] - d.Lower[j]); !(rise < span || fall < span) || !d.form.IsInteger(j) {
			continue
		}
		up, down := rise/size, fall/size
		if entries[p] < 0 {
			up, down = down, up
		}
		lower, upper := d.Lower[j], d.Upper[j]
		if up < inf {
			upper = d.Lower[j] + math.Floor(up+Tolerance)
		}
		if down < inf {
			lower = d.Upper[j] - math.Floor(down+Tolerance)
		}
		if !d.Tighten(j, lower, upper) {
			return false
		}
	}
	return true
}

// Mark counts the changes so far.
func (d *Domain) Mark() int { return len(d.trail) }

// Undo takes back the changes made since a Mark.
func (d *Domain) Undo(mark int) {
	for len(d.trail) > mark {
		l := d.trail[len(d.trail)-1]
		d.trail = d.trail[:len(d.trail)-1]
		d.Lower[l.Col], d.Upper[l.Col] = l.Lower, l.Upper
	}
}
