package model

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"
)

// isLPName reports whether a name reads back as one token that is neither a keyword nor the start of one.
func isLPName(name string) bool {
	if !printable(name) {
		return false
	}
	kind, _, size := classify([]byte(name + " "))
	lower := strings.ToLower(name)
	_, reserved := lpKeywords[lower]
	switch lower {
	case "inf", "infinity", "nan", "free", "subject", "such", "lazy", "user", "multi":
		reserved = true
	}
	return kind == nameToken && size == len(name) && name[0] != '.' && !reserved
}

// WriteLP writes a model in CPLEX's LP format, which Read turns back into the same numbers. Names that the format
// cannot hold are replaced. A row with two bounds gets a twin, after all others, for its upper bound:
// HiGHS takes "lower <= terms <= upper" without an error, and for something else.
func WriteLP(w io.Writer, m *Model) error {
	if err := m.Validate(); err != nil {
		return fmt.Errorf("write LP: %w", err)
	}
	m = splitRows(m, func(lower, upper float64) bool { return lower == upper || !finite(lower) || !finite(upper) })
	out := &lpWriter{Writer: bufio.NewWriter(w), m: m}
	out.colNames = completeNames(m.ColNames, m.NumCols(), colPrefix, isLPName)
	out.objective()
	out.rows()
	out.bounds()
	out.members("Generals", VarType.Integral)
	out.members("Semi-continuous", VarType.Semi)
	put(out.Writer, "End\n")
	return out.Flush()
}

// lpLineWidth is where a line is broken, well below the limit of any reader.
const lpLineWidth = 100

type lpWriter struct {
	*bufio.Writer
	m        *Model
	colNames []string
	// width and terms count the bytes of the current line and the terms of the current expression.
	width, terms int
}

func (w *lpWriter) begin(label string) {
	put(w.Writer, " ", label, ":")
	w.width, w.terms = len(label), 0
}

// term adds to the current expression. A constant has no name.
func (w *lpWriter) term(coefficient float64, name string) {
	if coefficient < 0 {
		put(w.Writer, " -")
	} else if w.terms > 0 {
		put(w.Writer, " +")
	}
	if w.width > lpLineWidth && w.terms > 0 {
		put(w.Writer, "\n  ")
		w.width = 0
	}
	size := digits(math.Abs(coefficient))
	put(w.Writer, " ", size)
	if name != "" {
		put(w.Writer, " ", name)
	}
	w.width += len(size) + len(name) + 4
	w.terms++
}

// objective lists every variable, because the order of first appearance is the order of the columns.
func (w *lpWriter) objective() {
	if name := title(w.m.Name); name != "" {
		put(w.Writer, `\Problem name: `, name, "\n")
	}
	sense, label := "Minimize\n", cmp.Or(w.m.ObjectiveName, "obj")
	if w.m.Maximize {
		sense = "Maximize\n"
	}
	if !isLPName(label) {
		label = "obj"
	}
	put(w.Writer, sense)
	w.begin(label)
	for j, name := range w.colNames {
		w.term(w.m.Cost[j], name)
	}
	if w.m.Offset != 0 {
		w.term(w.m.Offset, "")
	}
	put(w.Writer, "\n")
}

func (w *lpWriter) rows() {
	put(w.Writer, "Subject To\n")
	byRow := w.m.Transpose(w.m.NumRows())
	for i, name := range completeNames(w.m.RowNames, w.m.NumRows(), rowPrefix, isLPName) {
		lower, upper := w.m.RowLower[i], w.m.RowUpper[i]
		w.begin(name)
		index, value := byRow.Line(i)
		for p, j := range index {
			w.term(value[p], w.colNames[j])
		}
		switch {
		case len(index) > 0:
		case len(w.colNames) > 0:
			w.term(0, w.colNames[0])
		default:
			w.term(0, "")
		}
		switch {
		case lower == upper:
			put(w.Writer, " = ", digits(lower), "\n")
		case upper == inf:
			put(w.Writer, " >= ", boundDigits(lower), "\n")
		default:
			put(w.Writer, " <= ", digits(upper), "\n")
		}
	}
}

func (w *lpWriter) bounds() {
	put(w.Writer, "Bounds\n")
	for j, name := range w.colNames {
		switch lower, upper := w.m.Lower[j], w.m.Upper[j]; {
		case lower == upper:
			put(w.Writer, " ", name, " = ", digits(lower), "\n")
		case upper != inf: // digits spells minus infinity as -Inf.
			put(w.Writer, " ", digits(lower), " <= ", name, " <= ", digits(upper), "\n")
		case lower == -inf:
			put(w.Writer, " ", name, " free\n")
		case lower != 0:
			put(w.Writer, " ", name, " >= ", digits(lower), "\n")
		}
	}
}

func (w *lpWriter) members(section string, belongs func(VarType) bool) {
	header := section + "\n"
	for j, name := range w.colNames {
		if belongs(w.m.Type[j]) {
			put(w.Writer, header, " ", name, "\n")
			header = ""
		}
	}
}
