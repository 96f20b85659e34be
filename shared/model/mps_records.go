package model

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"github.com/coppice-solver/coppice/shared/input"
)

func (r *mpsReader) sense(fields [][]byte) error {
	word := strings.ToLower(string(fields[0]))
	sense := lpKeywords[word]
	if (sense != minimize && sense != maximize) || (len(fields) > 1 && !opensComment(fields[1])) {
		return r.fail("expected MIN or MAX, found %s", bytes.Join(fields, []byte(" ")))
	}
	r.model.Maximize, r.hasSense = sense == maximize, true
	return nil
}

func (r *mpsReader) objectiveName(fields [][]byte) error {
	if r.objectiveLine != 0 {
		return r.fail("OBJNAME names a second row")
	}
	if n := slices.IndexFunc(fields[1:], opensComment); n >= 0 {
		fields = fields[:n+1]
	}
	r.model.ObjectiveName, r.objectiveLine = string(bytes.Join(fields, []byte(" "))), r.lines.Number()
	return nil
}

func (r *mpsReader) row(fields [][]byte) error {
	sense := fields[0][0] &^ ('a' - 'A')
	if len(fields[0]) != 1 || strings.IndexByte("NLGE", sense) < 0 {
		return errShape
	}
	// An objective among several has its priority, weight and two tolerances after its name.
	if sense == 'N' && len(fields) == 6 && isNumber(fields[2]) && isNumber(fields[5]) {
		return r.refuse(r.lines.Number(), multiObjective)
	}
	if len(fields) != 2 {
		return errShape
	}
	if _, added := r.rowNames.add(fields[1]); !added {
		return r.fail("the row %s is declared twice", fields[1])
	}
	r.rows = append(r.rows, mpsRow{sense: sense, line: r.lines.Number()})
	return nil
}

func isNumber(word []byte) bool {
	_, ok := input.Float(word)
	return ok
}

// number turns what stands for infinity into one.
func (r *mpsReader) number(word []byte) (float64, error) {
	value, ok := input.Float(word)
	if !ok {
		return 0, r.fail("expected a number, found %s", word)
	}
	return widen(value), nil
}

// readPairs sets r.pairs from fields that alternate between a row and a number.
func (r *mpsReader) readPairs(fields [][]byte) error {
	if len(fields) == 0 || len(fields)%2 != 0 {
		return errShape
	}
	r.pairs = r.pairs[:0]
	for ; len(fields) > 0; fields = fields[2:] {
		i := r.rowNames.find(fields[0])
		if i < 0 {
			return r.fail("the row %s is not declared in ROWS", fields[0])
		}
		value, err := r.number(fields[1])
		if err != nil {
			return err
		}
		r.pairs = append(r.pairs, entry{row: int32(i), value: value})
	}
	return nil
}

func (r *mpsReader) entries(fields [][]byte) error {
	if n := len(fields); n >= 2 && bytes.EqualFold(unquote(fields[n-2]), []byte("MARKER")) && !isNumber(fields[n-1]) {
		return r.marker(unquote(fields[n-1]))
	}
	if err := r.readPairs(fields[1:]); err != nil {
		return err
	}
	for _, pair := range r.pairs {
		if math.IsInf(pair.value, 0) {
			return r.fail("the coefficient of %s in %s is infinite (1e20 or more)", fields[0], r.rowNames.name(int(pair.row)))
		}
	}
	if err := r.selectColumn(fields[0]); err != nil {
		return err
	}
	for _, pair := range r.pairs {
		row := &r.rows[pair.row]
		if row.lastCol == int32(r.current+1) {
			r.warn(r.lines.Number(), "%s has several entries in the row %s; they are added up",
				r.colNames.name(r.current), r.rowNames.name(int(pair.row)))
		}
		row.lastCol = int32(r.current + 1)
		r.addEntry(int(pair.row), r.current, pair.value)
	}
	return nil
}

func unquote(word []byte) []byte {
	if n := len(word); n >= 2 && word[0] == word[n-1] && (word[0] == '\'' || word[0] == '"') {
		return word[1 : n-1]
	}
	return word
}

func (r *mpsReader) marker(kind []byte) error {
	switch strings.ToUpper(string(kind)) {
	case "INTORG":
		r.inMarkers = true
	case "INTEND":
		r.inMarkers = false
	case "SOSORG":
		return r.refuse(r.lines.Number(), sosSets)
	default:
		return r.fail("expected the marker 'INTORG' or 'INTEND', found %s", kind)
	}
	return nil
}

// selectColumn sets r.current. In fixed format an empty name stands for the one on the line before.
func (r *mpsReader) selectColumn(name []byte) error {
	j := r.current
	switch {
	case len(name) == 0 && j < 0:
		return errShape
	case len(name) > 0 && (j < 0 || !bytes.Equal(name, r.colNames.name(j))):
		var added bool
		if j, added = r.column(name, r.lines.Number()); added {
			r.cols[j].integer, r.current = r.inMarkers, j
		}
	}
	if r.cols[j].integer != r.inMarkers {
		return r.fail("the column %s is declared twice, as integer and as continuous", r.colNames.name(j))
	}
	if j != r.current {
		r.warn(r.lines.Number(), "the column %s comes again after others; its entries are merged, and repeated ones added up", name)
		r.current = j
	}
	return nil
}

// setChoice picks the first of the alternative sets that RHS, RANGES and BOUNDS may hold.
type setChoice struct {
	name    string
	ignored bool // the last line that named a set named another
}

// takes reports whether a line belongs to the chosen set. One that names no set belongs where the line before did.
func (r *mpsReader) takes(set *setChoice, name []byte) bool {
	if len(name) > 0 {
		if set.name == "" {
			set.name = string(name)
		}
		set.ignored = set.name != string(name)
	}
	if set.ignored {
		r.warn(r.lines.Number(), "this line is ignored: only the section's first set, %s, is read", []byte(set.name))
	}
	return !set.ignored
}

// readSet sets r.pairs from a line of RHS or RANGES, to none if the line is not of the chosen set.
func (r *mpsReader) readSet(set *setChoice, fields [][]byte) error {
	var name []byte
	if len(fields)%2 == 1 {
		name, fields = fields[0], fields[1:]
	} else if r.rowNames.find(fields[0]) < 0 && r.rowNames.find(fields[1]) >= 0 {
		return errShape // A number is missing, not the set's name.
	}
	err := r.readPairs(fields)
	if err == nil && !r.takes(set, name) {
		r.pairs = r.pairs[:0]
	}
	return err
}

func (r *mpsReader) rhs(fields [][]byte) error {
	if err := r.readSet(&r.rhsSet, fields); err != nil {
		return err
	}
	for _, pair := range r.pairs {
		row := &r.rows[pair.row]
		if row.hasRHS && row.rhs != pair.value {
			r.warnReplaced("right-hand side", r.rowNames.name(int(pair.row)))
		}
		row.rhs, row.hasRHS = pair.value, true
		if !finite(row.rhs) {
			row.line = r.lines.Number()
		}
	}
	return nil
}

func (r *mpsReader) ranges(fields [][]byte) error {
	if err := r.readSet(&r.rangeSet, fields); err != nil {
		return err
	}
	for _, pair := range r.pairs {
		row := &r.rows[pair.row]
		if row.hasRange && row.span != pair.value {
			r.warnReplaced("range", r.rowNames.name(int(pair.row)))
		}
		row.span, row.hasRange = pair.value, true
	}
	return nil
}

func (r *mpsReader) warnReplaced(what string, name []byte) {
	r.warn(r.lines.Number(), "the %s of %s is given again; the last value counts", what, name)
}
