package model

import "math"

// boundEffect is what a type of bound does to one side of a variable.
type boundEffect uint8

const (
	leaves boundEffect = iota
	toValue
	toInfinity
	toUnit // 0 below, 1 above
)

type boundType struct {
	lower, upper  boundEffect
	integer, semi bool
}

var boundTypes = map[[2]byte]boundType{
	{'L', 'O'}: {lower: toValue},
	{'U', 'P'}: {upper: toValue},
	{'F', 'X'}: {lower: toValue, upper: toValue},
	{'M', 'I'}: {lower: toInfinity},
	{'P', 'L'}: {upper: toInfinity},
	{'F', 'R'}: {lower: toInfinity, upper: toInfinity},
	{'B', 'V'}: {lower: toUnit, upper: toUnit, integer: true},
	{'L', 'I'}: {lower: toValue, integer: true},
	{'U', 'I'}: {upper: toValue, integer: true},
	{'S', 'C'}: {upper: toValue, semi: true},
	{'S', 'I'}: {upper: toValue, semi: true, integer: true},
}

func (t boundType) needsValue() bool { return !t.semi && (t.lower == toValue || t.upper == toValue) }

func (r *mpsReader) bound(fields [][]byte) error {
	if len(fields) < 2 || len(fields) > 4 || len(fields[0]) != 2 {
		return errShape
	}
	const caseBit = 'a' - 'A'
	kind, ok := boundTypes[[2]byte{fields[0][0] &^ caseBit, fields[0][1] &^ caseBit}]
	if !ok {
		return r.fail("%s is no type of bound", fields[0])
	}
	var set []byte
	if fields = fields[1:]; r.namesSet(kind, fields) {
		set, fields = fields[0], fields[1:]
	}
	j := r.colNames.find(fields[0])
	if j < 0 {
		return r.fail("the column %s is not declared in COLUMNS", fields[0])
	}
	value := inf
	if len(fields) == 2 {
		var err error
		if value, err = r.number(fields[1]); err != nil {
			return err
		}
	} else if kind.needsValue() {
		return r.fail("the bound on %s has no value", fields[0])
	}
	if !r.takes(&r.boundSet, set) {
		return nil
	}
	return r.applyBound(j, kind, value)
}

// namesSet reports whether the fields after a bound's type start with a set's name. Of two fields, either that name
// or the value is left out.
func (r *mpsReader) namesSet(kind boundType, fields [][]byte) bool {
	if len(fields) != 2 {
		return len(fields) == 3
	}
	if !isNumber(fields[1]) {
		return r.colNames.find(fields[0]) < 0 || r.colNames.find(fields[1]) >= 0
	}
	return !kind.needsValue() && r.colNames.find(fields[1]) >= 0 &&
		(r.colNames.find(fields[0]) < 0 || r.boundSet.name == string(fields[0]))
}

func (r *mpsReader) applyBound(j int, kind boundType, value float64) error {
	c, line := &r.cols[j], r.lines.Number()
	if kind.lower != leaves {
		lower := [...]float64{toValue: value, toInfinity: -inf, toUnit: 0}[kind.lower]
		if c.hasLower && c.lower != lower {
			r.warnReplaced("lower bound", r.colNames.name(j))
		}
		if err := r.setLower(j, lower, line); err != nil {
			return err
		}
	}
	if kind.upper != leaves {
		upper := [...]float64{toValue: value, toInfinity: inf, toUnit: 1}[kind.upper]
		if c.hasUpper() && c.upper != upper {
			r.warnReplaced("upper bound", r.colNames.name(j))
		}
		if err := r.setUpper(j, upper, line); err != nil {
			return err
		}
	}
	c.integer, c.semi = c.integer || kind.integer, c.semi || kind.semi
	c.integerByBound = c.integerByBound || kind.integer
	return nil
}

// settleBounds applies the conventions that depend on what a file did not say.
func (r *mpsReader) settleBounds() {
	for j := range r.cols {
		switch c := &r.cols[j]; {
		case c.integer && !c.hasLower && !c.hasUpper():
			c.upper = 1
			r.warn(c.line, "the integer column %s has no bounds, so it is binary; a PL bound makes it a general integer", r.colNames.name(j))
		case c.upper < 0 && !c.hasLower && !c.semi:
			c.lower = -inf
			r.warn(c.upperLine, "%s has a negative upper bound and no lower one, so its lower bound is minus infinity, not 0", r.colNames.name(j))
		case c.semi && c.integer && !c.integerByBound:
			// Solvers that have no SI bound write a semi-integer this way, while HiGHS lets SC undo the markers.
			// A fractional bound shows that the second is meant.
			c.integer = c.lower == math.Trunc(c.lower) && c.upper == math.Trunc(c.upper)
			if c.integer {
				r.warn(c.line, "%s is between integer markers and has an SC bound, so it is semi-integer", r.colNames.name(j))
			} else {
				r.warn(c.line, "%s is between integer markers but has an SC bound and a fractional limit, so it is semi-continuous; "+
					"an SI bound makes it semi-integer", r.colNames.name(j))
			}
		}
	}
}
