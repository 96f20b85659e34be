package model

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/coppice-solver/coppice/shared/input"
)

// mpsSection says how to read the lines under a header.
type mpsSection struct {
	// record takes the fields of a data line. It changes nothing when it fails, since the line may then be split
	// another way and tried again.
	record func(r *mpsReader, fields [][]byte) error
	// shape describes a data line.
	shape string
	// typed says that a line in fixed format starts with a type in columns 2 and 3.
	typed bool
	// inline says that the data may follow on the header's own line.
	inline bool
	// feature names what is refused if the section has any data.
	feature string
}

var (
	rowsSection  = &mpsSection{record: (*mpsReader).row, shape: "a type (N, L, G or E) and a row's name", typed: true}
	senseSection = &mpsSection{record: (*mpsReader).sense, shape: "MIN or MAX", inline: true}
	nameSection  = &mpsSection{shape: "a section such as ROWS"}
	endSection   = &mpsSection{}

	mpsSections = map[string]*mpsSection{
		"NAME":     nameSection,
		"OBJSENSE": senseSection, "OBJSENS": senseSection,
		"OBJNAME": {record: (*mpsReader).objectiveName, shape: "a row's name", inline: true},
		"ROWS":    rowsSection, "LAZYCONS": rowsSection, "USERCUTS": rowsSection,
		"DELAYEDROWS": rowsSection, "MODELCUTS": rowsSection,
		"COLUMNS": {record: (*mpsReader).entries, shape: "a column's name, then pairs of a row and a number"},
		"RHS":     {record: (*mpsReader).rhs, shape: "a set's name, then pairs of a row and a number"},
		"RANGES":  {record: (*mpsReader).ranges, shape: "a set's name, then pairs of a row and a number"},
		"BOUNDS":  {record: (*mpsReader).bound, shape: "a bound's type, a set's name, a column and a number", typed: true},
		"ENDATA":  endSection,

		"QUADOBJ": {feature: quadratic}, "QMATRIX": {feature: quadratic}, "QSECTION": {feature: quadratic},
		"QCMATRIX": {feature: quadratic}, "QUADS": {feature: quadratic}, "HESSIAN": {feature: quadratic},
		"SOS": {feature: sosSets}, "SETS": {feature: sosSets},
		"INDICATORS": {feature: indicators},
		"CSECTION":   {feature: cones},
		"GENCONS":    {feature: generalCons},
		"PWLOBJ":     {feature: piecewise}, "PWLNAM": {feature: piecewise}, "PWLCON": {feature: piecewise},
		"SCENARIOS": {feature: scenarios},
	}
)

// errShape says that a line has the wrong number of fields. Any other error tells the user more.
var errShape = errors.New("wrong number of fields")

type mpsRow struct {
	rhs, span float64
	// lastCol is one more than the last column with an entry here.
	lastCol          int32
	sense            byte
	hasRHS, hasRange bool
	// line is where the row was declared or, later, got an infinite right-hand side.
	line int
}

type mpsReader struct {
	builder
	section     *mpsSection
	sectionLine int
	// fixed is set once a line could only be read by its columns. Later lines are tried that way first.
	fixed        bool
	words, cells [][]byte
	pairs        []entry

	rowNames      nameTable
	rows          []mpsRow
	objectiveLine int // of OBJNAME
	hasSense      bool
	current       int // the column of the last line in COLUMNS, or -1
	inMarkers     bool

	rhsSet, rangeSet, boundSet setChoice
}

func readMPS(lines *input.Lines, top preamble) (*Model, error) {
	r := &mpsReader{builder: builder{lines: lines, byXpress: top.byXpress}, section: nameSection, current: -1}
	for r.section != endSection {
		if !r.next() {
			return nil, r.fail("the file ends without ENDATA, so it may be cut off")
		}
		if err := r.line(); err != nil {
			if !r.next() {
				err = noteCutOff(err, "ENDATA")
			}
			return nil, err
		}
	}
	if err := r.afterEnd(); err != nil {
		return nil, err
	}
	if top.maximizeLine != 0 && !r.hasSense {
		r.model.Maximize = true
		r.warn(top.maximizeLine, "maximising, as PuLP's SENSE comment asks; solvers that skip comments minimise this file")
	}
	return r.finish()
}

// noteCutOff adds the likely cause to an error in a file's last line.
func noteCutOff(err error, end string) error {
	if e, ok := errors.AsType[*input.Error](err); ok {
		e.Message += "; the file ends without " + end + ", so it may be cut off"
	}
	return err
}

func (r *mpsReader) fail(format string, args ...any) error {
	return r.errorf(r.lines.Number(), format, args...)
}

// next moves to the next line that is neither blank nor a comment.
func (r *mpsReader) next() bool {
	for r.lines.Next() {
		line := r.lines.Bytes()
		if r.words = input.Fields(r.words[:0], line); len(r.words) > 0 && line[0] != '*' {
			return true
		}
	}
	return false
}

// line reads a line as data if it can, and only then as a header, so that a column may be named like a section.
func (r *mpsReader) line() error {
	err := errShape
	// A single word, or any line under OBJSENSE and OBJNAME, would pass as data too easily.
	headerFirst := len(r.words) == 1 || r.section.inline
	if r.section.record != nil && (!headerFirst || r.header() == nil) {
		if err = r.data(); err == nil {
			return nil
		}
	}
	switch section := r.header(); {
	case section != nil:
		return r.enter(section)
	case r.indentedComment():
		return nil
	case r.section.feature != "":
		return r.refuse(r.sectionLine, r.section.feature)
	case errors.Is(err, errShape):
		return r.fail("expected %s, found %s", r.section.shape, input.Trim(r.lines.Bytes()))
	}
	return err
}

func opensComment(word []byte) bool { return word[0] == '$' || word[0] == '*' }

// indentedComment tells a comment from a faulty line about a column whose name starts like one.
func (r *mpsReader) indentedComment() bool {
	_, endsInNumber := input.Float(r.words[len(r.words)-1])
	return opensComment(r.words[0]) && (len(r.words[0]) == 1 || !endsInNumber)
}

// header returns the section that the line opens, or nil.
func (r *mpsReader) header() *mpsSection {
	section := mpsSections[strings.ToUpper(string(r.words[0]))]
	indented := r.lines.Bytes()[0] <= ' '
	switch {
	case section == nil, len(r.words) == 1, opensComment(r.words[1]):
	case section == nameSection, section.inline:
		if indented && len(r.cols) > 0 {
			return nil
		}
	case section == rowsSection && !indented && len(r.words) == 2 && isNumber(r.words[1]): // how lazy the rows are
	case indented, section.feature == "" && (len(r.words) > 2 || section == r.section):
		return nil
	}
	return section
}

func (r *mpsReader) enter(section *mpsSection) error {
	r.section, r.sectionLine = section, r.lines.Number()
	rest := input.Trim(input.Trim(r.lines.Bytes())[len(r.words[0]):])
	switch {
	case section == nameSection:
		if len(r.rows) > 0 {
			return r.fail("NAME comes in the middle of a model")
		}
		r.model.Name = string(rest)
	case section.inline && len(rest) > 0 && !opensComment(rest):
		return section.record(r, r.words[1:])
	}
	return nil
}

// data tries the ways to split a line: into words, into words before a comment, and by the columns of fixed format.
func (r *mpsReader) data() error {
	failure := errShape
	reads := func(fields [][]byte) bool {
		err := r.section.record(r, fields)
		if err != nil && errors.Is(failure, errShape) {
			failure = err
		}
		return err == nil
	}
	// Writers count a letter outside ASCII as one column, or as its bytes in UTF-8.
	readsFixed := func() bool {
		return (r.splitFixed(cutRunes) && reads(r.cells)) || (r.splitFixed(cutBytes) && reads(r.cells))
	}
	if r.fixed && readsFixed() {
		return nil
	}
	if reads(r.words) {
		return nil
	}
	const lastCommentStart = 5 // No standard line has more fields.
	for n := min(lastCommentStart, len(r.words)-1); n > 0; n-- {
		if opensComment(r.words[n]) && reads(r.words[:n]) {
			return nil
		}
	}
	if !r.fixed && readsFixed() {
		r.fixed = true
		return nil
	}
	return failure
}

// afterEnd looks through the text after ENDATA, where some writers put a quadratic objective.
func (r *mpsReader) afterEnd() error {
	for first := true; r.next(); first = false {
		if first {
			r.warn(r.lines.Number(), "the text after ENDATA is ignored")
		}
		if section := r.header(); section != nil {
			r.section, r.sectionLine = section, r.lines.Number()
		} else if r.section.feature != "" {
			return r.refuse(r.sectionLine, r.section.feature)
		}
	}
	return nil
}

func (r *mpsReader) finish() (*Model, error) {
	objective, err := r.findObjective()
	if err != nil {
		return nil, err
	}
	m, names := &r.model, r.rowNames.strings()
	place := make([]int32, len(r.rows))
	m.RowLower, m.RowUpper = make([]float64, 0, len(r.rows)), make([]float64, 0, len(r.rows))
	m.RowNames = names[:0]
	for i := range r.rows {
		switch row := &r.rows[i]; {
		case i == objective:
			if math.IsInf(row.rhs, 0) {
				return nil, r.errorf(row.line, "the objective's constant is infinite")
			}
			place[i], m.ObjectiveName, m.Offset = objectiveRow, names[i], 0-row.rhs
		case row.sense == 'N':
			place[i] = droppedRow
			r.warn(row.line, "the N row %s is dropped, as the objective is %s", r.rowNames.name(i), r.rowNames.name(objective))
		default:
			lower, upper := row.bounds()
			if !usableBounds(lower, upper) {
				return nil, r.errorf(row.line, "the row %s has an infinite right-hand side that nothing can meet", r.rowNames.name(i))
			}
			place[i] = int32(m.NumRows())
			m.RowLower, m.RowUpper, m.RowNames = append(m.RowLower, lower), append(m.RowUpper, upper), append(m.RowNames, names[i])
		}
	}
	r.settleBounds()
	return r.build(place)
}

// findObjective returns the row that OBJNAME names, or else the first N row, or -1.
func (r *mpsReader) findObjective() (int, error) {
	if r.objectiveLine == 0 {
		return slices.IndexFunc(r.rows, func(row mpsRow) bool { return row.sense == 'N' }), nil
	}
	name := []byte(r.model.ObjectiveName)
	i := r.rowNames.find(name)
	if i < 0 || r.rows[i].sense != 'N' {
		return 0, r.errorf(r.objectiveLine, "OBJNAME names %s, which is no N row", name)
	}
	return i, nil
}

func (row *mpsRow) bounds() (lower, upper float64) {
	span := math.Abs(row.span)
	if !row.hasRange && row.sense != 'E' {
		span = inf
	}
	upwards := row.sense == 'G' || (row.sense == 'E' && row.span > 0)
	switch {
	case upwards && span == inf:
		return row.rhs, inf
	case upwards:
		return row.rhs, addDecimals(row.rhs, span)
	case span == inf:
		return -inf, row.rhs
	}
	return addDecimals(row.rhs, -span), row.rhs
}
