package model

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

func isMPSName(name string) bool {
	return printable(name) && !opensComment([]byte(name)) && !strings.EqualFold(string(unquote([]byte(name))), "MARKER")
}

// WriteMPS writes a model as free MPS that Read turns back into the same numbers. Names that the format cannot hold
// are replaced. A row whose two bounds no RANGES value gives exactly gets a twin, after all others, for its upper bound.
func WriteMPS(w io.Writer, m *Model) error {
	if err := m.Validate(); err != nil {
		return fmt.Errorf("write MPS: %w", err)
	}
	m = splitRows(m, func(lower, upper float64) bool {
		_, exact := rowBetween(lower, upper)
		return exact
	})
	out := &mpsWriter{Writer: bufio.NewWriter(w), m: m}
	out.layOutRows()
	out.colNames = completeNames(m.ColNames, m.NumCols(), colPrefix, isMPSName)

	put(out.Writer, strings.TrimSpace("NAME          "+title(m.Name)), "\n")
	if m.Maximize {
		put(out.Writer, "OBJSENSE\n    MAX\n")
	}
	put(out.Writer, "ROWS\n N  ", out.objective, "\n")
	for i, row := range out.rows {
		put(out.Writer, " ", string(row.sense), "  ", out.rowNames[i], "\n")
	}
	out.columns()
	out.sides()
	out.bounds()
	put(out.Writer, "ENDATA\n")
	return out.Flush()
}

type mpsWriter struct {
	*bufio.Writer
	m                  *Model
	rows               []mpsRow
	objective          string
	rowNames, colNames []string
}

func (w *mpsWriter) layOutRows() {
	m := w.m
	w.rows = make([]mpsRow, m.NumRows())
	for i, lower := range m.RowLower {
		w.rows[i], _ = rowBetween(lower, m.RowUpper[i])
	}
	// The objective shares the rows' names, and yields to them.
	given := make([]string, len(w.rows)+1)
	copy(given, m.RowNames)
	given[len(w.rows)] = cmp.Or(m.ObjectiveName, "obj")
	w.rowNames = completeNames(given, len(given), rowPrefix, isMPSName)
	w.objective = w.rowNames[len(w.rows)]
}

// rowBetween returns a row from which a reader computes just these bounds, if there is one.
func rowBetween(lower, upper float64) (row mpsRow, exact bool) {
	switch {
	case lower == upper:
		return mpsRow{sense: 'E', rhs: lower}, true
	case lower == -inf: // A free row too, since readers drop N rows.
		return mpsRow{sense: 'L', rhs: upper}, true
	case upper == inf:
		return mpsRow{sense: 'G', rhs: lower}, true
	}
	width := addDecimals(upper, -lower)
	for _, span := range [...]float64{width, math.Nextafter(width, 0), math.Nextafter(width, inf)} {
		for _, row := range [...]mpsRow{{sense: 'G', rhs: lower}, {sense: 'L', rhs: upper}} {
			row.span, row.hasRange = widen(span), true
			if l, u := row.bounds(); l == lower && u == upper {
				return row, true
			}
		}
	}
	return mpsRow{}, false
}

// record writes a data line. While the names are short it is valid in fixed format too.
func (w *mpsWriter) record(kind, first, second, value string) {
	const blanks = "        "
	put(w.Writer, " ", kind, blanks[:3-len(kind)], first, blanks[min(len(first), len(blanks)):], "  ", second)
	if value != "" {
		put(w.Writer, blanks[min(len(second), len(blanks)):], "  ", value)
	}
	put(w.Writer, "\n")
}

func (w *mpsWriter) columns() {
	put(w.Writer, "COLUMNS\n")
	inMarkers := false
	mark := func(integer bool) {
		switch {
		case integer && !inMarkers:
			put(w.Writer, "    MARKER    'MARKER'                 'INTORG'\n")
		case !integer && inMarkers:
			put(w.Writer, "    MARKER    'MARKER'                 'INTEND'\n")
		}
		inMarkers = integer
	}
	for j, name := range w.colNames {
		mark(w.m.Type[j] == Integer)
		index, value := w.m.Line(j)
		if w.m.Cost[j] != 0 || len(index) == 0 {
			w.record("", name, w.objective, digits(w.m.Cost[j]))
		}
		for p, i := range index {
			w.record("", name, w.rowNames[i], digits(value[p]))
		}
	}
	mark(false)
}

// setName avoids the given names, since readers take such a word for a line that names no set.
func setName(name string, avoid []string) string {
	for slices.Contains(avoid, name) {
		name += "_"
	}
	return name
}

func (w *mpsWriter) sides() {
	put(w.Writer, "RHS\n")
	set := setName("RHS", w.rowNames)
	if w.m.Offset != 0 {
		w.record("", set, w.objective, digits(-w.m.Offset))
	}
	for i, row := range w.rows {
		if row.rhs != 0 {
			w.record("", set, w.rowNames[i], boundDigits(row.rhs))
		}
	}
	header, set := "RANGES\n", setName("RNG", w.rowNames)
	for i, row := range w.rows {
		if row.hasRange {
			put(w.Writer, header)
			header = ""
			w.record("", set, w.rowNames[i], boundDigits(row.span))
		}
	}
}

// bounds spells out every bound on whose default readers differ.
func (w *mpsWriter) bounds() {
	put(w.Writer, "BOUNDS\n")
	set := setName("BND", w.colNames)
	for j, name := range w.colNames {
		lower, upper, kind := w.m.Lower[j], w.m.Upper[j], w.m.Type[j]
		switch {
		case !kind.Semi() && lower == upper:
			w.record("FX", set, name, digits(lower))
			continue
		case !kind.Semi() && lower == -inf && upper == inf:
			w.record("FR", set, name, "")
			continue
		case lower == -inf:
			w.record("MI", set, name, "")
		case lower != 0 || upper < 0:
			w.record("LO", set, name, digits(lower))
		}
		switch {
		case kind == SemiContinuous:
			w.record("SC", set, name, boundDigits(upper))
		case kind == SemiInteger:
			w.record("SI", set, name, boundDigits(upper))
		case upper != inf:
			w.record("UP", set, name, digits(upper))
		case kind == Integer:
			w.record("PL", set, name, "")
		}
	}
}
