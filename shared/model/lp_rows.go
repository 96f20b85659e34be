package model

import (
	"math"
	"slices"
)

func (r *lpReader) atLabel() bool { return r.peek(0).kind == nameToken && r.peek(1).kind == colon }

func (r *lpReader) objective() error {
	if r.peek(0).is("multi-objectives") || (r.peek(0).is("multi") && r.peek(1).is("-") && r.peek(2).is("objectives")) {
		return r.refuse(r.section.line, multiObjective)
	}
	if r.atLabel() {
		r.model.ObjectiveName = string(r.peek(0).text)
		r.skip(2)
	}
	line := r.peek(0).line
	if r.atHeader() && !r.startsObjective() {
		return nil
	}
	sum, err := r.expression(0, 1, inObjective)
	switch {
	case err != nil:
		return err
	case math.Abs(sum.constant) >= fileInfinity:
		return r.errorf(line, "the objective's constant is infinite")
	}
	r.model.Offset = sum.constant
	if word, _ := r.spelled(); word == noKeyword {
		return r.unexpected("+, - or Subject To")
	}
	return nil
}

// startsObjective reports whether a keyword is the objective's first variable, as in "obj: st + x". It is if it comes
// in the middle of a line, or if Subject To is still to come right after it.
func (r *lpReader) startsObjective() bool {
	_, tokens := r.spelled()
	t, next := r.peek(0), r.peek(1)
	if tokens > 1 || (t.is("end") && next.kind == endOfFile) {
		return false
	}
	if t.first {
		return slices.ContainsFunc([]string{"subject", "such", "st", "s.t."}, next.is) ||
			(next.is("+") && !next.first && t.column > r.section.column)
	}
	return next.first || next.kind == signToken
}

// position is where an expression stands, which decides where it ends.
type position uint8

const (
	inObjective position = iota
	// onLeft, an expression runs until its relation.
	onLeft
	// inMiddle, it follows a number and a relation, and may run on to a second relation.
	inMiddle
	// onRight, it ends with its line, since a sign on the next line starts a row without a name.
	onRight
)

// side is what an expression holds beside its variables' terms.
type side struct {
	constant         float64
	terms, variables int
	// wrapLine is a line of the expression that starts with a sign, or 0.
	wrapLine int
}

// expression reads terms, and adds those with variables to a row of the entries, times factor.
func (r *lpReader) expression(row int, factor float64, at position) (side, error) {
	var s side
	afterName := false
	for {
		t := r.peek(0)
		if s.terms > 0 {
			if t.kind != signToken || (t.first && (at == onRight || (at == inMiddle && s.variables == 0))) {
				return s, nil
			}
			if t.first {
				s.wrapLine = t.line
			}
			r.noteSpacing(afterName)
		}
		line := t.line
		coefficient, j, err := r.term(at)
		if err != nil {
			return s, err
		}
		s.terms++
		afterName = j >= 0
		if j < 0 {
			s.constant = addDecimals(s.constant, coefficient)
			if r.wholeWords && at == onLeft {
				r.warn(line, "a number on the left is read as a constant; Gurobi writes none there, so it may be a variable's name")
			}
		} else {
			s.variables++
			r.addEntry(row, j, factor*coefficient)
		}
		if s.terms > 1 && (math.IsInf(s.constant, 0) || math.IsNaN(s.constant)) {
			return s, r.errorf(line, "infinity is part of a sum; a variable cannot be named inf or infinity")
		}
	}
}

// noteSpacing looks at the sign between two terms. A file that sets some apart and glues others to a name may be meant
// for Gurobi.
func (r *lpReader) noteSpacing(afterName bool) {
	switch sign, next := r.peek(0), r.peek(1); {
	case !sign.glued && !next.glued:
		r.spacedSigns = true
	case sign.glued && next.glued && afterName && r.gluedLine == 0:
		r.gluedLine = sign.line
	}
}

// signs reads any number of signs, and returns their product.
func (r *lpReader) signs() float64 {
	product := 1.0
	for ; r.peek(0).kind == signToken; r.skip(1) {
		product *= r.peek(0).value
	}
	return product
}

// number returns the value of a token that is a number or spells infinity.
func (t *token) number() (float64, bool) {
	if t.kind == nameToken && t.text[0]|('a'-'A') == 'i' && (t.is("inf") || t.is("infinity")) {
		return inf, true
	}
	return t.value, t.kind == numberToken
}

// term reads a constant, for which j is -1, or a variable with its coefficient.
func (r *lpReader) term(at position) (coefficient float64, j int, err error) {
	coefficient = r.signs()
	if r.skipEmptyBrackets() {
		return 0, -1, nil
	}
	value, numbered := r.peek(0).number()
	if numbered {
		coefficient *= value
		r.skip(1)
		if t := r.peek(0); t.kind == symbol && t.is("*") {
			r.skip(1)
		} else if !r.atFactor(at) {
			return coefficient, -1, nil
		}
	}
	t := r.peek(0)
	if math.Abs(coefficient) >= fileInfinity {
		return 0, 0, r.errorf(t.line, "the coefficient of %s is infinite (1e20 or more)", t.text)
	}
	if t.first && (at == inMiddle || at == onRight) && !r.known(t) && r.atHeader() {
		return 0, 0, r.errorf(r.lastLine, "the row lacks its right-hand side")
	}
	j, err = r.variable()
	if err != nil {
		return 0, 0, err
	}
	c := &r.cols[j]
	if c.uses == 0 && numbered && at == onRight {
		r.suspects = append(r.suspects, j)
	}
	c.uses = min(c.uses+1, 2)
	return coefficient, j, nil
}

// skipEmptyBrackets passes a quadratic part that has no terms.
func (r *lpReader) skipEmptyBrackets() bool {
	if r.peek(0).kind != symbol || !r.peek(0).is("[") || !r.peek(1).is("]") {
		return false
	}
	r.skip(2)
	if r.peek(0).is("/") && r.peek(1).kind == numberToken {
		r.skip(2)
	}
	return true
}

// atFactor reports whether the next token is the variable that belongs to the number just read.
func (r *lpReader) atFactor(at position) bool {
	t := r.peek(0)
	switch {
	case t.kind != nameToken || r.atLabel():
		return false
	case at == onLeft:
		return true
	case t.first:
		return at == inObjective && !r.atHeader()
	}
	_, tokens := r.spelled()
	return tokens < 2 && (!t.is("end") || r.peek(1).kind != endOfFile)
}

// variable reads a variable's name, and declares it if it is new.
func (r *lpReader) variable() (int, error) {
	t := r.peek(0)
	if t.kind != nameToken || r.atLabel() {
		return 0, r.unexpected("a number or a variable")
	}
	if _, isInfinity := t.number(); isInfinity || (len(t.text) == 3 && t.is("nan")) {
		return 0, r.errorf(t.line, "%s is neither a usable number here nor a variable's name", t.text)
	}
	j, added := r.column(t.text, t.line)
	if added && t.whole {
		r.warn(t.line, "%s is read as one name, since Gurobi wrote this file; other solvers would split it", t.text)
	}
	r.skip(1)
	return j, nil
}

func (r *lpReader) relation() (tokenKind, error) {
	if !r.peek(0).isRelation() {
		return 0, r.unexpected("+, -, <=, >= or =")
	}
	defer r.skip(1)
	return r.peek(0).kind, nil
}

func (r *lpReader) label() error {
	t := r.peek(0)
	if _, added := r.labels.add(t.text); !added {
		return r.errorf(t.line, "the row %s is declared twice", t.text)
	}
	if word, _ := r.spelled(); word == bounds && r.peek(2).first {
		r.warn(t.line, "%s is read as a row's name because of its colon, so no section starts here", t.text)
	}
	r.labelled = append(r.labelled, int32(r.model.NumRows()))
	r.skip(2)
	return nil
}

// row reads "left relation right" or "number relation middle relation number".
func (r *lpReader) row() error {
	line, row := r.peek(0).line, r.model.NumRows()+1
	var left side
	var err error
	switch word, _ := r.spelled(); {
	case r.atLabel():
		if err = r.label(); err == nil && !r.peek(0).isRelation() {
			left, err = r.expression(row, 1, onLeft)
		}
	case (word == minimize || word == maximize) && !r.known(r.peek(0)) && r.peek(1).first:
		return r.refuse(line, multiObjective)
	case !r.peek(0).isRelation():
		left, err = r.expression(row, 1, onLeft)
	}
	if err != nil {
		return err
	}
	relation, err := r.relation()
	if err != nil {
		return err
	}
	limits := interval{-inf, inf}
	if left.terms > 0 && left.variables == 0 {
		err = r.restAfterNumber(row, left.constant, relation, &limits)
	} else {
		var right side
		right, err = r.expression(row, -1, onRight)
		limits.limit(relation, addDecimals(right.constant, -left.constant))
	}
	switch t := r.peek(0); {
	case err != nil:
		return err
	case t.isRelation() && t.first:
		r.warn(t.line, "this line is read as a row without terms, not as part of the row before it")
	case t.isRelation():
		return r.errorf(t.line, "a range has the form: number <= terms <= number")
	case !t.first && t.kind != nameToken:
		return r.unexpected("the end of the row")
	case !usableBounds(limits.lower, limits.upper):
		return r.errorf(line, "the row has an infinite right-hand side that nothing can meet")
	}
	r.model.RowLower, r.model.RowUpper = append(r.model.RowLower, limits.lower), append(r.model.RowUpper, limits.upper)
	return nil
}

// restAfterNumber reads a row whose left side has no variable. The terms that follow keep their signs.
func (r *lpReader) restAfterNumber(row int, number float64, relation tokenKind, limits *interval) error {
	middle, err := r.expression(row, 1, inMiddle)
	if err != nil {
		return err
	}
	if middle.variables == 0 && !r.peek(0).isRelation() {
		limits.limit(relation, addDecimals(middle.constant, -number))
		return nil
	}
	limits.limit(mirror(relation), addDecimals(number, -middle.constant))
	if r.peek(0).kind != relation || relation == equals {
		return nil
	}
	if middle.wrapLine != 0 {
		r.warn(middle.wrapLine, "this line is read as part of the range before it; give it a name if it is a row of its own")
	}
	r.skip(1)
	right, err := r.expression(row, -1, onRight)
	if err == nil && right.variables > 0 {
		return r.errorf(r.lastLine, "a range has the form: number <= terms <= number")
	}
	limits.limit(relation, addDecimals(right.constant, -middle.constant))
	return err
}

// mirror returns the relation that holds when its sides change places.
func mirror(relation tokenKind) tokenKind {
	switch relation {
	case atMost:
		return atLeast
	case atLeast:
		return atMost
	}
	return relation
}

type interval struct{ lower, upper float64 }

func (v *interval) limit(relation tokenKind, bound float64) {
	if relation != atMost {
		v.lower = widen(bound)
	}
	if relation != atLeast {
		v.upper = widen(bound)
	}
}
