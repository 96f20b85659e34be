package model

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/coppice-solver/coppice/shared/input"
)

// Each of these formats shows in its first line.
var (
	cbcOpening    = regexp.MustCompile(`(?i)^([a-z].*?)\s+\pP\s+objective\s+value\s+(\S+)$`)
	cplexOpening  = regexp.MustCompile(`(?i)^<(\?xml|!--|CPLEXSolution)`)
	xpressOpening = regexp.MustCompile(`(?i)^NAME(\s|$)`)

	cbcInfeasible = regexp.MustCompile(`(?i)^(integer\s+)?infeasible$`)
	cbcRelaxed    = regexp.MustCompile(`(?i)no\s+integer\s+solution`)
	// cbcLine has a number, a name, a value and a reduced cost. Stars mark a value outside its bounds.
	cbcLine = regexp.MustCompile(`^(?:\*\*\s*)?(\d+)\s+(.+?)\s+(\S+)\s+\S+$`)
)

// cbcEntry is a line of Cbc's solution file, about a row or a column.
type cbcEntry struct {
	number, line int
	name         []byte
	value        float64
}

// readCbc takes the match of cbcOpening.
func (r *solutionReader) readCbc(opening [][]byte) error {
	r.Infeasible = cbcInfeasible.Match(opening[1])
	if r.Infeasible {
		return nil
	}
	if cbcRelaxed.Match(opening[1]) {
		return r.noSolution()
	}
	if err := r.setObjective(opening[2]); err != nil {
		return err
	}
	entries, err := r.cbcColumns()
	if err != nil {
		return err
	}
	objective := r.model.Offset
	for _, e := range entries {
		if err := r.giveNamed(e.name, e.value, e.line); err != nil {
			return err
		}
		objective += e.value * r.model.Cost[r.names.find(e.name)]
	}
	// Some versions of Cbc state a maximum as the minimum of the negated objective.
	if stated := *r.Objective; r.model.Maximize && math.Abs(objective+stated) < math.Abs(objective-stated) {
		r.Objective = new(-stated)
	}
	return nil
}

// cbcColumns drops the rows, which Cbc lists first on request, in the same form and with numbers of their own.
func (r *solutionReader) cbcColumns() ([]cbcEntry, error) {
	var entries []cbcEntry
	pastRows := false
	for line := r.next(); line != nil; line = r.next() {
		match := cbcLine.FindSubmatch(line)
		if match == nil {
			return nil, r.lines.Errorf("expected a number, a name, a value and a reduced cost, found %s", input.Quote(line))
		}
		value, err := r.number(match[3])
		if err != nil {
			return nil, err
		}
		number, _ := strconv.Atoi(string(match[1])) // Too large a number is clamped.
		if last := len(entries) - 1; !pastRows && last >= 0 && number <= last && entries[last].number == last && last+1 == r.model.NumRows() {
			entries, pastRows = nil, true
		}
		entries = append(entries, cbcEntry{number: number, line: r.lines.Number(), name: bytes.Clone(match[2]), value: value})
	}
	// The numbers need not fall back if the first columns are zero, and so left out.
	return slices.DeleteFunc(entries, func(e cbcEntry) bool {
		return !pastRows && e.number < len(r.model.RowNames) && r.model.RowNames[e.number] == string(e.name) && r.names.find(e.name) < 0
	}), nil
}

// readXpress reads an .slx file, in which C marks a column's value. The other letters mark slacks and duals.
func (r *solutionReader) readXpress() error {
	for line := r.next(); line != nil; line = r.next() {
		if bytes.EqualFold(line, []byte("ENDATA")) {
			if r.next() != nil {
				r.warn("the text after ENDATA is ignored")
			}
			return nil
		}
		switch letter := firstWord(line); string(bytes.ToUpper(letter)) {
		case "C":
			pair := input.Trim(line[1:])
			j, value := r.findValue(pair)
			if j < 0 {
				return r.unknown(pair)
			}
			if err := r.setValue(j, value); err != nil {
				return err
			}
		case "S", "D", "R", "*":
		default:
			return r.lines.Errorf("expected C, a variable's name and its value, found %s", input.Quote(line))
		}
	}
	return r.lines.Errorf("the file ends without ENDATA, so it may be cut off")
}

// readCPLEX reads the first solution of a .sol or .mst file, which are XML.
func (r *solutionReader) readCPLEX() error {
	r.byCPLEX = true
	r.lines.Back()
	decoder := xml.NewDecoder(&lineBytes{lines: r.lines})
	// The text is decoded already, whatever the file declares.
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	solutions := 0
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return r.lines.Errorf("the XML is damaged or cut off: %s", syntax.Msg)
		} else if err != nil {
			return r.lines.Errorf("the XML cannot be read: %w", err)
		}
		element, ok := token.(xml.StartElement)
		switch {
		case !ok:
		case element.Name.Local == "CPLEXSolution":
			solutions++
			if solutions == 2 {
				r.warn("the file holds several solutions, and only the first is read")
			}
		case solutions == 1:
			if err := r.cplexElement(element); err != nil {
				return err
			}
		}
	}
	if r.given == 0 {
		return r.noSolution()
	}
	return nil
}

func (r *solutionReader) cplexElement(element xml.StartElement) error {
	attribute := func(name string) []byte {
		if k := slices.IndexFunc(element.Attr, func(a xml.Attr) bool { return a.Name.Local == name }); k >= 0 {
			return []byte(element.Attr[k].Value)
		}
		return nil
	}
	switch element.Name.Local {
	case "header":
		if objective := attribute("objectiveValue"); objective != nil {
			return r.setObjective(objective)
		}
	case "variable":
		value, err := r.number(attribute("value"))
		if err != nil {
			return err
		}
		return r.giveNamed(attribute("name"), value, r.lines.Number())
	}
	return nil
}

// lineBytes hands out the bytes of lines one by one, so that a decoder reads no further than it must, and the current
// line is that of its last token.
type lineBytes struct {
	lines  *input.Lines
	rest   []byte
	inLine bool
}

func (l *lineBytes) ReadByte() (byte, error) {
	if !l.inLine {
		if !l.lines.Next() {
			return 0, io.EOF
		}
		l.rest, l.inLine = l.lines.Bytes(), true
	}
	if len(l.rest) == 0 {
		l.inLine = false
		return '\n', nil
	}
	next := l.rest[0]
	l.rest = l.rest[1:]
	return next, nil
}

func (l *lineBytes) Read(p []byte) (n int, err error) {
	if len(p) == 0 {
		return 0, nil
	}
	p[0], err = l.ReadByte()
	if err != nil {
		return 0, err
	}
	return 1, nil
}
