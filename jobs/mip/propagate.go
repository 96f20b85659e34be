package mip

import (
	"math"

	"github.com/coppice-solver/coppice/shared/model"
)

// domain is a box that narrows itself by the rows, and can take changes back.
//
// Only integer bounds are narrowed, and each with the checker's tolerance to spare, so that no solution is lost to
// rounding.
type domain struct {
	box
	form  *form
	rows  *model.Matrix
	trail []limit
	// queue holds the rows to look at, and queued marks them.
	queue  []int32
	queued []bool
}

func (s *solver) newDomain(b box) *domain {
	return &domain{box: b, form: s.form, rows: s.rows(), queued: make([]bool, s.NumRows())}
}

// narrow applies a limit and what follows from it, and reports whether a solution may be left.
func (d *domain) narrow(l limit) bool { return d.propagate(d.tighten(l.Col, l.Lower, l.Upper)) }

// propagate works through the rows of the columns that were tightened, unless that already left nothing feasible.
func (d *domain) propagate(feasible bool) bool {
	// Long rows and unbounded integers could keep this going; stopping early only leaves bounds looser.
	work := 2000 + len(d.rows.Value)/4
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

func (d *domain) tighten(j int32, lower, upper float64) bool {
	lower, upper = max(lower, d.lower[j]), min(upper, d.upper[j])
	if lower > upper {
		return false
	}
	if lower == d.lower[j] && upper == d.upper[j] {
		return true
	}
	d.trail = append(d.trail, limit{Col: j, Lower: d.lower[j], Upper: d.upper[j]})
	d.lower[j], d.upper[j] = lower, upper
	index, _ := d.form.Line(int(j))
	for _, i := range index {
		if !d.queued[i] {
			d.queued[i], d.queue = true, append(d.queue, i)
		}
	}
	return true
}

// examine narrows the integers of one row to what the other terms leave them.
func (d *domain) examine(i int32) bool {
	index, entries := d.rows.Line(int(i))
	// This is the dense tree's hottest loop, and the built-in min and max are slow on floats.
	least, most, widest := 0.0, 0.0, 0.0
	for p, j := range index {
		low, high := entries[p]*d.lower[j], entries[p]*d.upper[j]
		if entries[p] < 0 {
			low, high = high, low
		}
		least, most = least+low, most+high
		if high-low > widest && d.form.isInteger(j) {
			widest = high - low
		}
	}
	if d.form.RowUpper[i]-least >= widest && most-d.form.RowLower[i] >= widest {
		return true
	}
	scale := 0.0
	for p, j := range index {
		if d.lower[j] > -inf {
			scale += math.Abs(entries[p] * d.lower[j])
		}
		if d.upper[j] < inf {
			scale += math.Abs(entries[p] * d.upper[j])
		}
	}
	slack := 10*tolerance + 1e-12*scale
	// rise is how far the row may go up from its least value, and fall how far down from its greatest.
	rise, fall := d.form.RowUpper[i]-least+slack, most-d.form.RowLower[i]+slack
	if rise < 0 || fall < 0 {
		return false
	}
	for p, j := range index {
		size := math.Abs(entries[p])
		if span := size * (d.upper[j] - d.lower[j]); !(rise < span || fall < span) || !d.form.isInteger(j) {
			continue
		}
		up, down := rise/size, fall/size
		if entries[p] < 0 {
			up, down = down, up
		}
		lower, upper := d.lower[j], d.upper[j]
		if up < inf {
			upper = d.lower[j] + math.Floor(up+tolerance)
		}
		if down < inf {
			lower = d.upper[j] - math.Floor(down+tolerance)
		}
		if !d.tighten(j, lower, upper) {
			return false
		}
	}
	return true
}

// undo takes back the changes made since the trail had the given length.
func (d *domain) undo(length int) {
	for len(d.trail) > length {
		l := d.trail[len(d.trail)-1]
		d.trail = d.trail[:len(d.trail)-1]
		d.lower[l.Col], d.upper[l.Col] = l.Lower, l.Upper
	}
}
