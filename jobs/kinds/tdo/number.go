package tdo

import (
	"math"
	"regexp"
	"strings"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/shared/input"
)

// notation is what a file's numbers show about the way in which it writes them.
type notation struct {
	// point and comma say that some number can only be read with that decimal mark.
	point, comma bool
	// long counts, by section and column, the numbers of four digits or more without a mark between thousands, and
	// doubtful those that may have one.
	long, doubtful map[[2]int]int
}

var (
	withPoint = regexp.MustCompile(`^[+-]?(\d*|[1-9]\d{0,2}([, '’]\d{3})+)(\.\d*)?([eE][+-]?\d+)?$`)
	withComma = regexp.MustCompile(`^[+-]?(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d*)?([eE][+-]?\d+)?$`)
	ungrouped = regexp.MustCompile(`^\d{4}`)
	fromPoint = strings.NewReplacer(",", "", " ", "", "'", "", "’", "")
	fromComma = strings.NewReplacer(".", "", " ", "", "'", "", "’", "", ",", ".")
)

// readings returns a cell's value if the decimal mark is a point, and if it is a comma. NaN is no value.
func readings(cell string) (point, comma float64) {
	read := func(form *regexp.Regexp, plain *strings.Replacer) float64 {
		if value, ok := input.Float([]byte(plain.Replace(cell))); ok && form.MatchString(cell) {
			return value
		}
		return math.NaN()
	}
	return read(withPoint, fromPoint), read(withComma, fromComma)
}

func (s *sheet) survey() {
	s.long, s.doubtful = map[[2]int]int{}, map[[2]int]int{}
	for section, rows := range s.rows {
		for _, r := range rows {
			for i, cell := range r.cells {
				if !layout[section].columns[i].numeric {
					continue
				}
				switch point, comma := readings(cell); {
				case math.IsNaN(point) || math.IsNaN(comma):
					s.point, s.comma = s.point || !math.IsNaN(point), s.comma || !math.IsNaN(comma)
				case point != comma:
					s.doubtful[[2]int{section, i}]++
				}
				if ungrouped.MatchString(cell) {
					s.long[[2]int{section, i}]++
				}
			}
		}
	}
}

// number reads a cell that must lie from zero to most.
func (s *sheet) number(r row, i int, most float64) float64 {
	cell, what := r.cells[i], layout[r.section].columns[i].name
	value, comma := readings(cell)
	if math.IsNaN(value) {
		value = comma
	} else if !math.IsNaN(comma) && value != comma {
		// Such a cell is like 1,234 or 1.234. It takes the file's decimal mark, and is read as thousands only if the
		// file, or the cell's column, marks its thousands throughout.
		column, thousands := [2]int{r.section, i}, strings.Contains(cell, ",") != s.comma
		known := s.point != s.comma || !s.point && s.separator == ',' && !thousands
		if !known || thousands && len(s.long) > 0 && (s.long[column] > 0 || s.doubtful[column] < 2) {
			s.fail(r.line, "%s is %s, which may mean %v or %v, and the file's other numbers do not settle it; write it as %[4]v, or with a fourth decimal",
				what, input.Quote(cell), min(math.Abs(value), math.Abs(comma)), max(math.Abs(value), math.Abs(comma)))
		}
		if s.comma {
			value = comma
		}
	}
	if math.IsNaN(value) {
		s.fail(r.line, "%s is %s, which is not a number", what, input.Quote(cell))
	} else if value < 0 || value > most {
		s.fail(r.line, "%s is %s, and must be from 0 to %g", what, input.Quote(cell), most)
	}
	if s.err != nil {
		return 0
	}
	return value
}

// whole reads a count. One beyond any real limit is cut down to fit an int everywhere.
func (s *sheet) whole(r row, i int, most float64) int {
	value := s.number(r, i, most)
	if value != math.Trunc(value) {
		s.fail(r.line, "%s is %s, which is not a whole number", layout[r.section].columns[i].name, input.Quote(r.cells[i]))
	}
	return int(min(value, 1e9))
}

func (s *sheet) grains(r row, i int, most float64) int64 {
	return int64(math.Round(grain * s.number(r, i, most)))
}

const (
	largest = native.Largest
	// longest keeps sums of miles exact in grains.
	longest = 1e6
)
