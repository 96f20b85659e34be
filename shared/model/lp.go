package model

import (
	"github.com/coppice-solver/coppice/shared/input"
)

// keyword is a word or phrase that opens a section of an LP file.
type keyword uint8

const (
	noKeyword keyword = iota
	minimize
	maximize
	subjectTo
	moreRows
	bounds
	generals
	integers
	binaries
	semis
	semiIntegers
	end
	sosSection
	generalConsSection
	piecewiseSection
	scenarioSection
	partialSection
)

var lpKeywords = map[string]keyword{
	"min": minimize, "minimize": minimize, "minimise": minimize, "minimum": minimize,
	"max": maximize, "maximize": maximize, "maximise": maximize, "maximum": maximize,
	"subject to": subjectTo, "such that": subjectTo, "st": subjectTo, "s.t.": subjectTo, "s.t": subjectTo, "st.": subjectTo,
	"subjectto": subjectTo, "suchthat": subjectTo,
	"lazy constraints": moreRows, "user cuts": moreRows,
	"delayed rows": moreRows, "delayedrows": moreRows, "model cuts": moreRows, "modelcuts": moreRows,
	"bounds": bounds, "bound": bounds,
	"generals": generals, "general": generals, "gens": generals, "gen": generals,
	"integers": integers, "integer": integers, "ints": integers, "int": integers,
	"binaries": binaries, "binary": binaries, "bins": binaries, "bin": binaries,
	"semi - continuous": semis, "semi continuous": semis, "semicontinuous": semis, "semis": semis, "semi": semis,
	"semi-continuous": semis, "s.c.": semis,
	"semi integers": semiIntegers, "semi integer": semiIntegers, "semi - integers": semiIntegers, "semi - integer": semiIntegers,
	"s.i.":             semiIntegers,
	"partial integers": partialSection, "partial integer": partialSection, "p.i.": partialSection,
	"end": end,
	"sos": sosSection, "sos1": sosSection, "sos2": sosSection,
	"general constraints": generalConsSection, "general constraint": generalConsSection, "gencons": generalConsSection,
	"pwlobj": piecewiseSection, "pwl": piecewiseSection,
	"scenario": scenarioSection,
}

const longestKeyword = len("general constraints")

var refusedSections = map[keyword]string{
	sosSection: sosSets, generalConsSection: generalCons, piecewiseSection: piecewise, scenarioSection: scenarios,
	partialSection: partialIntegers,
}

// header is where and how a section was opened.
type header struct {
	keyword      keyword
	line, column int
	capital      bool
}

type lpReader struct {
	builder
	lexer
	section header
	// labels holds the names that rows were given, and labelled the number of each such row.
	labels   nameTable
	labelled []int32
	// suspects are the variables that first came right after a right-hand side's number.
	suspects []int
	// listed holds the variables under Integers, and thresholds those that a semi-continuous section gave a number.
	listed, thresholds []mention
	// gluedLine is the first line with a sign that touches a name before it and a term after it, or 0.
	// spacedSigns says that some sign between two terms stands alone.
	gluedLine   int
	spacedSigns bool
}

// mention is a variable in a list, with the number that follows it, if any.
type mention struct {
	column, line int
	value        float64
}

func readLP(lines *input.Lines, top preamble) (*Model, error) {
	r := &lpReader{builder: builder{lines: lines, byXpress: top.byXpress}, lexer: lexer{source: lines, wholeWords: top.byGurobi}}
	r.model.Name = top.name
	r.start()
	for r.section.keyword != end {
		if err := r.readSection(); err != nil {
			if r.peek(0).kind == endOfFile && r.section.keyword != end {
				return nil, r.errorf(lines.Number(), "the file ends without End, so it may be cut off")
			}
			return nil, err
		}
	}
	return r.finish()
}

// spelled returns the keyword that the next tokens spell, and their number, whether or not they are meant as one.
func (r *lpReader) spelled() (found keyword, tokens int) {
	if r.peek(0).kind != nameToken {
		return noKeyword, 0
	}
	phrase := make([]byte, 0, longestKeyword+1)
	for k := range uint(3) {
		t := r.peek(k)
		if (k > 0 && t.first) || len(phrase)+len(t.text) > longestKeyword {
			break
		}
		for _, b := range t.text {
			if 'A' <= b && b <= 'Z' {
				b += 'a' - 'A'
			}
			phrase = append(phrase, b)
		}
		if word, ok := lpKeywords[string(phrase)]; ok {
			found, tokens = word, int(k)+1
		}
		phrase = append(phrase, ' ')
	}
	return found, tokens
}

// atHeader reports whether a section starts here, where a row or a bound could start too. A keyword is a name if what
// follows it makes sense only after a name.
func (r *lpReader) atHeader() bool {
	word, tokens := r.spelled()
	if word == noKeyword || tokens > 1 {
		return word != noKeyword
	}
	switch next := r.peek(1); {
	case word == subjectTo:
		return r.section.keyword < subjectTo
	case word == minimize, word == maximize, next.kind == colon, next.isRelation():
		return false
	case next.kind == signToken && word == bounds:
		return next.first || !r.known(r.peek(0))
	case next.kind == signToken:
		return next.first && word == end && !r.known(r.peek(0))
	default:
		return next.first || !next.is("free") || r.section.keyword != bounds
	}
}

func (r *lpReader) known(t *token) bool { return r.colNames.find(t.text) >= 0 }

// readSection reads a header and all that is under it.
func (r *lpReader) readSection() error {
	word, tokens := r.spelled()
	t, opening := r.peek(0), r.section.keyword == noKeyword
	isSense := word == minimize || word == maximize
	switch {
	case opening && !isSense && word != subjectTo:
		return r.unexpected("Minimize or Maximize")
	case word == noKeyword:
		return r.unexpected("a section such as Subject To or End")
	case isSense && !opening:
		return r.refuse(t.line, multiObjective)
	}
	r.section = header{keyword: word, line: t.line, column: t.column, capital: t.text[0] < 'a'}
	r.skip(tokens)
	if t := r.peek(0); t.kind == colon && !t.first {
		r.skip(1)
	}
	switch word {
	case minimize, maximize:
		r.model.Maximize = word == maximize
		return r.objective()
	case subjectTo, moreRows:
		if t := r.peek(0); word == moreRows && t.kind == numberToken && !t.first && r.peek(1).first {
			r.skip(1) // how lazy the rows are
		}
		return r.statements(r.row)
	case bounds:
		return r.statements(r.bound)
	case generals, integers, binaries, semis, semiIntegers:
		return r.members()
	case end:
		return r.afterEnd()
	}
	return r.statements(func() error { return r.refuse(r.section.line, refusedSections[word]) })
}

func (r *lpReader) statements(read func() error) error {
	for !r.atHeader() {
		if err := read(); err != nil {
			return err
		}
	}
	return nil
}

// afterEnd refuses a second End, as the first was then a variable that nothing gave away.
func (r *lpReader) afterEnd() error {
	if t := r.peek(0); t.kind != endOfFile {
		r.warn(t.line, "the text after End is ignored")
	}
	for ; r.peek(0).kind != endOfFile; r.skip(1) {
		if t := r.peek(0); t.first && t.is("end") && r.peek(1).first {
			return r.errorf(t.line, "End comes a second time; the first is in line %d", r.section.line)
		}
	}
	return nil
}

// unexpected explains the next token, by the feature that it belongs to where there is one.
func (r *lpReader) unexpected(wanted string) error {
	t, hint := r.peek(0), ""
	switch string(t.text) {
	case "[", "^":
		return r.refuse(t.line, quadratic)
	case "*":
		if r.peek(1).kind == nameToken {
			return r.refuse(t.line, quadratic)
		}
	case "->", "<->":
		return r.refuse(t.line, indicators)
	case "::":
		return r.refuse(t.line, sosSets)
	case ";":
		hint = "; Coppice reads CPLEX's LP format, not lp_solve's"
	case ",":
		hint = "; numbers take a decimal point, and spaces separate names"
	case "(":
		hint = "; multiply out the parentheses"
	}
	if t.kind == signToken && t.glued && r.section.keyword >= bounds {
		hint = "; a name may hold a sign only in a file that opens with Gurobi's comment"
	}
	if r.peek(1).is("::") {
		return r.refuse(t.line, sosSets)
	}
	return r.errorf(t.line, "expected %s, found %s%s", wanted, t.text, hint)
}

func (r *lpReader) finish() (*Model, error) {
	if r.constantLine != 0 {
		r.warn(r.constantLine, "GLPK wrote the objective's constant as a comment, so objective values leave it out")
	}
	for _, j := range r.suspects {
		if c := &r.cols[j]; c.uses == 1 {
			r.warn(c.line, "%s is read as a variable on the right-hand side, and is in no other term", r.colNames.name(j))
		}
	}
	if r.gluedLine != 0 && r.spacedSigns {
		r.warn(r.gluedLine, "a sign without spaces is read as parting two terms; Gurobi would read it as part of a name")
	}
	if err := r.settleThresholds(); err != nil {
		return nil, err
	}
	r.settleBounds()

	m := &r.model
	m.RowNames = make([]string, m.NumRows())
	for k, name := range r.labels.strings() {
		m.RowNames[r.labelled[k]] = name
	}
	if len(r.labelled) < m.NumRows() {
		m.RowNames = completeNames(m.RowNames, m.NumRows(), rowPrefix, anyName)
	}
	// The objective is row 0 of the entries.
	place := make([]int32, m.NumRows()+1)
	for i := range place {
		place[i] = objectiveRow + int32(i)
	}
	return r.build(place)
}
