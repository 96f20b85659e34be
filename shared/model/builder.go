package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/input"
)

// fileInfinity is the size from which a number in a file means infinity.
const fileInfinity = 1e20

var inf = math.Inf(1)

// widen turns a bound that stands for infinity into one. It also takes the sign off a zero.
func widen(bound float64) float64 {
	switch {
	case math.Abs(bound) >= fileInfinity:
		return math.Copysign(inf, bound)
	case bound == 0:
		return 0
	}
	return bound
}

// column is what a reader knows of a variable so far.
type column struct {
	lower, upper float64
	// line is where the variable first appeared, and upperLine where it got its upper bound.
	line, upperLine       int
	hasLower              bool
	integer, binary, semi bool
	// integerByBound says that an MPS file made the variable an integer in BOUNDS, and not just by markers.
	integerByBound bool
	// uses counts the terms of an LP file that name the variable, up to two.
	uses uint8
}

func (c *column) hasUpper() bool { return c.upperLine != 0 }

func (c *column) varType() VarType {
	switch {
	case c.semi && c.integer:
		return SemiInteger
	case c.semi:
		return SemiContinuous
	case c.integer:
		return Integer
	}
	return Continuous
}

type entry struct {
	row, col int32
	value    float64
}

// Entries are kept in blocks, so that a large model is never copied as it grows.
const entriesPerBlock = 1 << 15

// What becomes of a file's row that is no constraint.
const (
	objectiveRow = -1
	droppedRow   = -2
)

// builder collects a model in whatever order a file gives it. The objective is a row like the others until build.
type builder struct {
	lines *input.Lines
	model Model
	// byXpress says that Xpress wrote the file, which leaves out a semi-continuous threshold of 1.
	byXpress bool

	colNames nameTable
	cols     []column
	full     [][]entry
	block    []entry
	notes    []note
}

// note is the first warning of one sort, and the number of later ones.
type note struct {
	format, text string
	line, more   int
}

// warn keeps only the first warning of each format, so that their number is bounded. Arguments of type []byte are
// users' text, and get quoted.
func (b *builder) warn(line int, format string, args ...any) {
	if k := slices.IndexFunc(b.notes, func(n note) bool { return n.format == format }); k >= 0 {
		b.notes[k].more++
		return
	}
	b.notes = append(b.notes, note{format: format, text: fmt.Sprintf(format, quoted(args)...), line: line})
}

// errorf quotes its arguments as warn does.
func (b *builder) errorf(line int, format string, args ...any) error {
	return input.Errorf(b.lines.Name(), line, format, quoted(args)...)
}

func quoted(args []any) []any {
	out := slices.Clone(args)
	for i, arg := range out {
		if text, ok := arg.([]byte); ok {
			out[i] = input.Quote(text)
		}
	}
	return out
}

// The features that files can hold and a Model cannot.
const (
	quadratic      = "quadratic terms"
	sosSets        = "special ordered sets (SOS)"
	indicators     = "indicator constraints"
	cones          = "cone constraints"
	generalCons    = "general constraints"
	piecewise      = "piecewise-linear terms"
	multiObjective = "multiple objectives"
	scenarios      = "multiple scenarios"

	partialIntegers = "partial integers"
)

func (b *builder) refuse(line int, feature string) error {
	return b.errorf(line, "%s are not supported: Coppice solves linear models, with or without integer variables", feature)
}

// column returns the number of a variable, and declares it if it is new.
func (b *builder) column(name []byte, line int) (j int, added bool) {
	j, added = b.colNames.add(name)
	if added {
		b.cols = append(b.cols, column{upper: inf, line: line})
	}
	return j, added
}

func (b *builder) addEntry(row, col int, value float64) {
	if len(b.block) == entriesPerBlock {
		b.full = append(b.full, b.block)
		b.block = make([]entry, 0, entriesPerBlock)
	}
	b.block = append(b.block, entry{int32(row), int32(col), value})
}

func (b *builder) setLower(j int, bound float64, line int) error {
	if bound == inf {
		return b.errorf(line, "the lower bound of %s is plus infinity", b.colNames.name(j))
	}
	b.cols[j].lower, b.cols[j].hasLower = bound, true
	return nil
}

func (b *builder) setUpper(j int, bound float64, line int) error {
	if bound == -inf {
		return b.errorf(line, "the upper bound of %s is minus infinity", b.colNames.name(j))
	}
	b.cols[j].upper, b.cols[j].upperLine = bound, line
	return nil
}

// build completes the model, whose rows the reader has set. place gives, for each row that entries name, its number
// in the model, objectiveRow or droppedRow.
func (b *builder) build(place []int32) (*Model, error) {
	if max(len(b.cols), len(place), len(b.full)*entriesPerBlock+len(b.block)) >= math.MaxInt32 {
		return nil, b.errorf(0, "the model has more than %d rows, columns or entries", math.MaxInt32-1)
	}
	m, n := b.model, len(b.cols)
	m.Cost, m.Lower, m.Upper, m.Type = make([]float64, n), make([]float64, n), make([]float64, n), make([]VarType, n)
	for j := range b.cols {
		c := &b.cols[j]
		if b.byXpress && c.varType() == SemiContinuous && !c.hasLower {
			c.lower = 1
			b.warn(c.line, "%s gets the threshold 1, since Xpress wrote this file; other solvers take 0", b.colNames.name(j))
		}
		m.Lower[j], m.Upper[j], m.Type[j] = c.lower, c.upper, c.varType()
	}
	m.ColNames = b.colNames.strings()
	b.scatter(&m, place)
	m.addRepeated(m.NumRows())

	slices.SortStableFunc(b.notes, func(x, y note) int { return x.line - y.line })
	for _, n := range b.notes {
		if n.more > 0 {
			n.text += fmt.Sprintf(" (and %d more like it)", n.more)
		}
		m.Warnings = append(m.Warnings, (&input.Error{File: b.lines.Name(), Line: n.line, Message: n.text}).Error())
	}
	return &m, nil
}

// scatter sorts the entries into costs and columns, keeping the file's order within a column.
func (b *builder) scatter(m *Model, place []int32) {
	blocks := slices.Concat(b.full, [][]entry{b.block})
	b.full, b.block = nil, nil
	m.Start = make([]int32, m.NumCols()+1)
	for _, block := range blocks {
		for _, e := range block {
			if place[e.row] >= 0 {
				m.Start[e.col+1]++
			}
		}
	}
	for j := range m.NumCols() {
		m.Start[j+1] += m.Start[j]
	}
	total := m.Start[m.NumCols()]
	m.Index, m.Value = make([]int32, total), make([]float64, total)
	next := slices.Clone(m.Start)
	for _, block := range blocks {
		for _, e := range block {
			switch i := place[e.row]; i {
			case objectiveRow:
				m.Cost[e.col] = addDecimals(m.Cost[e.col], e.value)
			case droppedRow:
			default:
				m.Index[next[e.col]], m.Value[next[e.col]] = i, e.value
				next[e.col]++
			}
		}
	}
}

// addRepeated adds up the entries of a line that share an index, and removes zeros. Indices are below width.
func (a *Matrix) addRepeated(width int) {
	sum := make([]float64, width)
	var from, kept int32
	for k := range len(a.Start) - 1 {
		to := a.Start[k+1]
		for p := from; p < to; p++ {
			sum[a.Index[p]] = addDecimals(sum[a.Index[p]], a.Value[p])
		}
		for _, i := range a.Index[from:to] {
			if sum[i] != 0 {
				a.Index[kept], a.Value[kept], sum[i] = i, sum[i], 0
				kept++
			}
		}
		from, a.Start[k+1] = to, kept
	}
	a.Index, a.Value = a.Index[:kept], a.Value[:kept]
}
