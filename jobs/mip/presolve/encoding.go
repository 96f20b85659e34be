package presolve

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/wire"
)

// formatVersion is the first byte of an encoded Postsolve.
const formatVersion = 1

type storedPostsolve struct {
	OriginalColumns int     `cbor:"1,keyasint"`
	OriginalRows    int     `cbor:"2,keyasint"`
	Columns         []int32 `cbor:"3,keyasint"`
	Rows            []int32 `cbor:"4,keyasint"`
	Steps           []step  `cbor:"5,keyasint"`
}

// Encode returns the stored form.
func (p *Postsolve) Encode() []byte {
	return wire.MustEncodeAs(formatVersion, storedPostsolve{p.OriginalColumns, p.OriginalRows, p.Columns, p.Rows, p.steps})
}

// DecodePostsolve reads what Encode wrote. The result is safe to use on points of the sizes that it states.
func DecodePostsolve(data []byte) (*Postsolve, error) {
	var stored storedPostsolve
	if err := wire.DecodeAs(formatVersion, data, &stored); err != nil {
		return nil, fmt.Errorf("read postsolve: %w", err)
	}
	p := &Postsolve{stored.OriginalColumns, stored.OriginalRows, stored.Columns, stored.Rows, stored.Steps}
	if err := p.validate(); err != nil {
		return nil, fmt.Errorf("read postsolve: %w", err)
	}
	return p, nil
}

// validate checks that undoing gives each column one value, and uses none before it has it.
func (p *Postsolve) validate() error {
	removals := 0
	for _, s := range p.steps {
		if s.Change == nil {
			removals++
		}
	}
	if p.OriginalColumns != len(p.Columns)+removals {
		return errors.New("the kept and the removed columns do not add up")
	}
	if p.OriginalRows < 0 || !risesBelow(p.Columns, p.OriginalColumns) || !risesBelow(p.Rows, p.OriginalRows) {
		return errors.New("an index is out of order or out of range")
	}
	known := make([]bool, p.OriginalColumns)
	for _, j := range p.Columns {
		known[j] = true
	}
	for k, s := range slices.Backward(p.steps) {
		if !s.valid(known) {
			return fmt.Errorf("step %d is invalid", k)
		}
		known[s.Column] = true
	}
	return nil
}

func risesBelow(indices []int32, limit int) bool {
	previous := int32(-1)
	for _, k := range indices {
		if k <= previous || int(k) >= limit {
			return false
		}
		previous = k
	}
	return true
}

func (s *step) valid(known []bool) bool {
	if s.Column < 0 || int(s.Column) >= len(known) || known[s.Column] != (s.Change != nil) {
		return false
	}
	if s.Change != nil {
		return isDivisor(s.Change.Scale) && finite(s.Change.Shift) && s.Change.Terms.valid(known)
	}
	for _, c := range s.Conditions {
		if !isInterval(c.Lower, c.Upper) || !isDivisor(c.Pivot) || !c.Terms.valid(known) {
			return false
		}
	}
	return isInterval(s.Lower, s.Upper)
}

func (t terms) valid(known []bool) bool {
	return !slices.ContainsFunc(t, func(a term) bool {
		return a.Column < 0 || int(a.Column) >= len(known) || !known[a.Column] || !finite(a.Coefficient)
	})
}

func finite(v float64) bool            { return math.Abs(v) <= math.MaxFloat64 }
func isDivisor(v float64) bool         { return finite(v) && v != 0 }
func isInterval(from, to float64) bool { return from < math.Inf(1) && to > math.Inf(-1) }
