package presolve

import (
	"math"
	"slices"
)

// Postsolve translates points between a model and its reduction. It does not change, and is safe for concurrent use.
type Postsolve struct {
	// OriginalColumns and OriginalRows are the size of the original model.
	OriginalColumns, OriginalRows int
	// Columns and Rows give the original index of each column and row of the reduced model, in rising order.
	// They say where a line comes from, not that it is the same: a column may have been shifted or merged with others,
	// and a row scaled, strengthened or combined with equations. Only Undo and Reduce translate values.
	Columns, Rows []int32

	steps []step
}

// step says how to find the value that a column had before a reduction. Indices are those of the original model.
type step struct {
	Column int32 `cbor:"1,keyasint,omitempty"`

	// Change is set if the column stayed, with a new meaning. The fields below it are then unused.
	Change *changeOfVariable `cbor:"2,keyasint,omitempty"`

	// A column that was removed takes the value nearest to zero that the conditions and bounds allow.
	Conditions []condition `cbor:"3,keyasint,omitempty"`
	Lower      float64     `cbor:"4,keyasint,omitempty"`
	Upper      float64     `cbor:"5,keyasint,omitempty"`
	Integer    bool        `cbor:"6,keyasint,omitempty"`
}

// changeOfVariable says that the old value is Scale times the new one, plus Shift and the Terms.
type changeOfVariable struct {
	Scale float64 `cbor:"1,keyasint"`
	Shift float64 `cbor:"2,keyasint,omitempty"`
	Terms terms   `cbor:"3,keyasint,omitempty"`
}

// condition is a row that a removed column x must meet: Lower <= Pivot·x + Terms <= Upper.
type condition struct {
	_            struct{} `cbor:",toarray"`
	Lower, Upper float64
	Pivot        float64
	Terms        terms
}

type term struct {
	_           struct{} `cbor:",toarray"`
	Column      int32
	Coefficient float64
}

type terms []term

func (t terms) at(x []float64) float64 {
	var sum compensatedSum
	for _, a := range t {
		sum.add(float64(a.Coefficient * x[a.Column]))
	}
	return sum.total()
}

// conditionOn records a row, given by its entries and sides, as a condition on one of its columns.
func conditionOn(j int32, entries []entry, side [2]number) condition {
	c := condition{Lower: side[lower].value, Upper: side[upper].value, Terms: make(terms, 0, len(entries)-1)}
	for _, a := range entries {
		if a.index == j {
			c.Pivot = a.value
		} else {
			c.Terms = append(c.Terms, term{Column: a.index, Coefficient: a.value})
		}
	}
	return c
}

// recordRemoval records that a column takes any value within its bounds that meets the conditions.
func (p *problem) recordRemoval(j int32, conditions ...condition) {
	c := &p.cols[j]
	p.steps = append(p.steps, step{
		Column:     j,
		Conditions: conditions,
		Lower:      c.bound[lower].value,
		Upper:      c.bound[upper].value,
		Integer:    c.kind == integer,
	})
}

// Undo turns a solution of the reduced model into one of the original model.
func (p *Postsolve) Undo(x []float64) []float64 {
	full := make([]float64, p.OriginalColumns)
	for k, j := range p.Columns {
		full[j] = x[k]
	}
	for k := range slices.Backward(p.steps) {
		s := &p.steps[k]
		full[s.Column] = s.oldValue(full) + 0 // never minus zero
	}
	return full
}

func (s *step) oldValue(x []float64) float64 {
	if s.Change != nil {
		return s.Change.Scale*x[s.Column] + s.Change.Shift + s.Change.Terms.at(x)
	}
	least, most := math.Inf(-1), math.Inf(1)
	for _, c := range s.Conditions {
		rest := c.Terms.at(x)
		from, to := (c.Lower-rest)/c.Pivot, (c.Upper-rest)/c.Pivot
		least, most = max(least, min(from, to)), min(most, max(from, to))
	}
	value := min(max(0, least), most)
	if s.Integer {
		value = wholeNear(value, least, most)
	}
	return min(max(value, s.Lower), s.Upper)
}

// wholeNear returns a whole number next to value that lies in the interval, or else misses it by the least.
func wholeNear(value, least, most float64) float64 {
	down, up := math.Floor(value), math.Ceil(value)
	if max(least-down, 0) <= max(up-most, 0) {
		return down
	}
	return up
}

// Reduce turns a point of the original model into one of the reduced model. If it is a solution and dual reductions
// were off, so is the result, with the same objective. Otherwise the result may violate bounds and rows.
func (p *Postsolve) Reduce(x []float64) []float64 {
	full := slices.Clone(x)
	for k := range p.steps {
		s := &p.steps[k]
		if s.Change != nil {
			full[s.Column] = (full[s.Column] - s.Change.Shift - s.Change.Terms.at(full)) / s.Change.Scale
		}
	}
	reduced := make([]float64, len(p.Columns))
	for k, j := range p.Columns {
		reduced[k] = full[j]
	}
	return reduced
}
