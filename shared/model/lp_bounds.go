package model

import "github.com/coppice-solver/coppice/shared/input"

// bound reads "x free", "x relation number", "number relation x", or the last two in one.
func (r *lpReader) bound() error {
	line := r.peek(0).line
	var before tokenKind
	nameFirst := true
	var number float64
	var err error
	if _, numbered := r.peek(0).number(); numbered || r.peek(0).kind == signToken {
		if number, err = r.boundValue(); err != nil {
			return err
		}
		if before, nameFirst = r.peek(0).kind, false; !r.peek(0).isRelation() {
			return r.unexpected("<=, >= or = (a bound takes no coefficient)")
		}
		r.skip(1)
	}
	j, err := r.variable()
	if err != nil {
		return err
	}
	if !nameFirst {
		if err := r.setBound(j, mirror(before), number, line); err != nil {
			return err
		}
	}
	switch after := r.peek(0); {
	case nameFirst && after.is("free"):
		r.skip(1)
		c := &r.cols[j]
		c.lower, c.upper, c.hasLower, c.upperLine = -inf, inf, true, line
	case after.isRelation() && (nameFirst || (after.kind == before && before != equals)):
		relation := after.kind
		r.skip(1)
		if number, err = r.boundValue(); err != nil {
			return err
		}
		return r.setBound(j, relation, number, line)
	case nameFirst:
		return r.unexpected("<=, >=, = or free after " + input.Quote(r.colNames.name(j)))
	}
	return nil
}

func (r *lpReader) boundValue() (float64, error) {
	sign := r.signs()
	value, ok := r.peek(0).number()
	if !ok {
		return 0, r.unexpected("a number")
	}
	r.skip(1)
	return widen(sign * value), nil
}

func (r *lpReader) setBound(j int, relation tokenKind, bound float64, line int) error {
	if relation != atMost {
		if err := r.setLower(j, bound, line); err != nil {
			return err
		}
	}
	if relation != atLeast {
		return r.setUpper(j, bound, line)
	}
	return nil
}

// members reads the variables that a section makes general, binary or semi-continuous.
func (r *lpReader) members() error {
	indented := false
	for {
		t := r.peek(0)
		if r.endsMembers(indented) {
			return nil
		}
		if t.kind != nameToken {
			return r.unexpected("a variable's name")
		}
		indented = indented || (t.first && t.column > r.section.column)
		line := t.line
		j, err := r.variable()
		if err != nil {
			return err
		}
		switch c := &r.cols[j]; r.section.keyword {
		case semis, semiIntegers:
			c.semi, c.integer = true, c.integer || r.section.keyword == semiIntegers
			if err := r.threshold(j, line); err != nil {
				return err
			}
		case integers:
			c.integer = true
			r.listed = append(r.listed, mention{column: j, line: line})
		case binaries:
			c.integer, c.binary = true, true
		default:
			c.integer = true
		}
	}
}

// threshold reads the ">= number" with which Xpress gives the least nonzero value of a semi-continuous variable.
func (r *lpReader) threshold(j, line int) error {
	if r.peek(0).kind != atLeast {
		return nil
	}
	r.skip(1)
	value, err := r.boundValue()
	if err != nil {
		return err
	}
	if value < 0 || value == inf {
		return r.errorf(line, "the threshold of %s must be finite and at least 0", r.colNames.name(j))
	}
	r.thresholds = append(r.thresholds, mention{column: j, line: line, value: value})
	return nil
}

// settleThresholds turns each threshold into a lower bound. A lower bound of the file's own holds beside it, so a
// positive one rules out zero.
func (r *lpReader) settleThresholds() error {
	settled := map[int]bool{}
	for _, t := range r.thresholds {
		c, name := &r.cols[t.column], r.colNames.name(t.column)
		switch {
		case settled[t.column]:
			return r.errorf(t.line, "%s has a second threshold", name)
		case c.lower < 0:
			return r.errorf(t.line, "%s has a threshold and a negative lower bound, which is not supported", name)
		case c.lower > 0:
			c.semi = false
			r.warn(t.line, "%s has a positive lower bound beside its threshold, so it cannot be 0", name)
		}
		c.lower, c.hasLower, settled[t.column] = max(c.lower, t.value), true, true
	}
	return nil
}

// endsMembers tells a header from a variable in a list, where only the layout can if the model has a variable named
// like a keyword. Writers either indent the members, or capitalise the headers.
func (r *lpReader) endsMembers(indented bool) bool {
	word, tokens := r.spelled()
	t := r.peek(0)
	switch {
	case word == noKeyword:
		return false
	case tokens > 1:
		return !r.known(t) || !r.known(r.peek(1))
	case !r.known(t) && (t.first || word == end):
		return true
	case !r.known(t): // in the middle of a line
	case !t.first || t.column > r.section.column:
		return false
	case word == end:
		return r.peek(1).kind == endOfFile
	case word < bounds:
		return false
	case indented:
		return true
	case word == r.section.keyword || (t.text[0] < 'a') != r.section.capital:
		return false
	}
	r.warn(t.line, "%s is read as the start of a section, not as a variable", t.text)
	return true
}

// settleBounds keeps a binary within 0 and 1, wherever in the file its bounds were given.
func (r *lpReader) settleBounds() {
	for _, member := range r.listed {
		if c := &r.cols[member.column]; !c.hasLower && !c.hasUpper() && !c.binary {
			r.warn(member.line, "%s is under Integers without bounds, and gets no upper bound, as in Gurobi; "+
				"CPLEX and Xpress give it the bound 1. List it under Generals or Binaries", r.colNames.name(member.column))
		}
	}
	for j := range r.cols {
		c := &r.cols[j]
		if c.uses == 0 {
			r.warn(c.line, "%s is in no row and not in the objective; check its spelling", r.colNames.name(j))
		}
		if c.binary {
			if (c.lower < 0 && c.lower > -inf) || (c.upper > 1 && c.upper < inf) {
				r.warn(max(c.line, c.upperLine), "%s is binary, so its wider bounds are cut to 0 and 1", r.colNames.name(j))
			}
			c.lower, c.upper = max(c.lower, 0), min(c.upper, 1)
		}
		if c.upper < 0 && !c.hasLower {
			r.warn(c.upperLine, "%s has a negative upper bound, while its lower bound stays 0", r.colNames.name(j))
		}
	}
}
