package model

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strconv"

	"github.com/coppice-solver/coppice/shared/input"
)

// Solution is the content of a solution file.
type Solution struct {
	// Infeasible says that the file claims there is no solution. The other fields are then empty.
	Infeasible bool
	// Objective is the value that the file states, in the model's own sense, or nil if it states none.
	Objective *float64
	// Values has an element for every column.
	Values []float64
	// Warnings are a reader's notes on where the file could be read in another way.
	Warnings []string
}

// WriteSolution writes a solution file in MIPLIB's format. It computes the objective if the solution states none.
func WriteSolution(w io.Writer, m *Model, s Solution) error {
	out := bufio.NewWriter(w)
	if s.Infeasible {
		put(out, "=infeas=\n")
		return out.Flush()
	}
	if len(s.Values) != m.NumCols() {
		return fmt.Errorf("write solution: %d values for %d columns", len(s.Values), m.NumCols())
	}
	objective := m.Offset
	for j, value := range s.Values {
		if !finite(value) {
			return fmt.Errorf("write solution: column %d has the value %v", j, value)
		}
		objective += m.Cost[j] * value
	}
	if s.Objective != nil {
		objective = *s.Objective
	}
	put(out, "=obj= ", digits(objective), "\n")
	for j, name := range solutionNames(m) {
		if s.Values[j] != 0 {
			put(out, name, " ", digits(s.Values[j]), "\n")
		}
	}
	return out.Flush()
}

func solutionNames(m *Model) []string {
	return completeNames(m.ColNames, m.NumCols(), colPrefix, anyName)
}

// ReadSolution parses decoded text as a solution file of MIPLIB, SCIP, Gurobi, HiGHS, Cbc, CPLEX or Xpress. A variable
// that the file leaves out is 0, unless an LP writer made it up. It does not check the solution. Its errors are of type *input.Error.
func ReadSolution(name string, text io.Reader, m *Model) (Solution, error) {
	r := &solutionReader{model: m, lines: input.NewLines(name, text), givenAt: make([]int, m.NumCols())}
	r.Values = make([]float64, m.NumCols())
	for _, name := range solutionNames(m) {
		r.names.add([]byte(name))
		r.longest = max(r.longest, len(name))
	}
	if err := r.lines.Finish(r.read()); err != nil {
		return Solution{}, err
	}
	if r.Infeasible {
		return Solution{Infeasible: true}, nil
	}
	r.fillMadeUp()
	return r.Solution, nil
}

// fillMadeUp gives values to the columns that a solver adds to its LP files and leaves out of its solutions: Gurobi's
// Constant, which carries the objective's constant, and CPLEX's slack RgNAME of the range NAME.
func (r *solutionReader) fillMadeUp() {
	m := r.model
	if j := r.names.find([]byte("Constant")); j >= 0 && r.givenAt[j] == 0 && m.Lower[j] == 1 && m.Upper[j] == 1 {
		r.Values[j] = 1
	}
	if !r.byCPLEX || len(m.RowNames) == 0 {
		return
	}
	activity := make([]float64, m.NumRows())
	for j, value := range r.Values {
		rows, entries := m.Line(j)
		for p, i := range rows {
			activity[i] += entries[p] * value
		}
	}
	for j, name := range m.ColNames {
		rows, entries := m.Line(j)
		if r.givenAt[j] != 0 || len(rows) != 1 || m.Cost[j] != 0 {
			continue
		}
		i := rows[0]
		slack := (m.RowLower[i] - activity[i]) / entries[0]
		if name == "Rg"+m.RowNames[i] && m.RowLower[i] == m.RowUpper[i] && finite(slack) {
			r.Values[j] = slack
		}
	}
}

type solutionReader struct {
	Solution
	model   *Model
	byCPLEX bool
	lines   *input.Lines
	names   nameTable
	longest int   // the length of the longest name
	givenAt []int // the line of each column's value, or 0
	given   int
}

// The lines that are no values: MIPLIB's first, then SCIP's, Gurobi's and HiGHS'.
var (
	objectiveLine  = regexp.MustCompile(`(?i)^(?:=obj=|objective\s+value\s*:|#\s*objective\s+value\s*=)\s*(\S+)\s*(#.*)?$`)
	infeasibleLine = regexp.MustCompile(`(?i)^(=infeas=\s*(#.*)?|solution\s+status\s*:\s*infeasible)$`)
	statusLine     = regexp.MustCompile(`(?i)^solution\s+status\s*:`)
	noSolutionLine = regexp.MustCompile(`(?i)^no\s+solution\s+available$`)
	highsOpening   = regexp.MustCompile(`(?i)^model\s+status$`)
	highsObjective = regexp.MustCompile(`(?i)^objective\s+(\S+)$`)
	highsColumns   = regexp.MustCompile(`(?i)^#\s*columns\s+(-?)(\d+)(\s+sparse)?$`)
)

// next returns the next line that is not blank, or nil.
func (r *solutionReader) next() []byte {
	for r.lines.Next() {
		if line := bytes.TrimSpace(r.lines.Bytes()); len(line) > 0 {
			return line
		}
	}
	return nil
}

func (r *solutionReader) read() error {
	line := r.next()
	switch j, value := r.findValue(line); {
	case j >= 0 && isNumber(value):
	case highsOpening.Match(line):
		return r.readHiGHS()
	case cbcOpening.Match(line):
		return r.readCbc(cbcOpening.FindSubmatch(line))
	case cplexOpening.Match(line):
		return r.readCPLEX()
	case xpressOpening.Match(line):
		return r.readXpress()
	}
	for ; line != nil; line = r.next() {
		if err := r.readLine(line); err != nil {
			return err
		}
		if r.Infeasible && r.given > 0 {
			return r.lines.Errorf("the file says that the model is infeasible, and also gives values")
		}
	}
	if !r.Infeasible && r.Objective == nil && r.given == 0 {
		return r.noSolution()
	}
	return nil
}

func (r *solutionReader) noSolution() error { return r.lines.Errorf("the file holds no solution") }

// readLine tries a column's name first, so that the name may look like a comment.
func (r *solutionReader) readLine(line []byte) error {
	if j, value := r.findValue(line); j >= 0 && (r.Objective != nil || !objectiveLine.Match(line)) {
		return r.setValue(j, value)
	}
	switch match := objectiveLine.FindSubmatch(line); {
	case match != nil:
		return r.setObjective(match[1])
	case infeasibleLine.Match(line):
		r.Infeasible = true
	case noSolutionLine.Match(line) && !r.Infeasible:
		return r.noSolution()
	case noSolutionLine.Match(line), statusLine.Match(line), bytes.ContainsAny(line[:1], `#*\`):
	default:
		return r.unknown(line)
	}
	return nil
}

// findValue splits "name value", after which may come SCIP's "(obj:cost)" or a comment. j is -1 for no known name.
// A name may itself hold what looks like a remark, so the longest known name before a number wins.
func (r *solutionReader) findValue(line []byte) (j int, value []byte) {
	j = -1
	for pair := range withoutRemarks(line) {
		name, word := cutLastWord(pair)
		if len(name) > r.longest {
			break
		}
		if k := r.names.find(name); k >= 0 && (j < 0 || isNumber(word)) {
			j, value = k, word
		}
	}
	return j, value
}

// withoutRemarks yields the line up to each place where a remark could begin, and last the whole of it.
func withoutRemarks(line []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for i := 1; i < len(line); i++ {
			if line[i-1] <= ' ' && (line[i] == '#' || startsWith(line[i:], "(obj:")) && !yield(input.Trim(line[:i])) {
				return
			}
		}
		yield(line)
	}
}

func cutLastWord(line []byte) (before, word []byte) {
	at := bytes.LastIndexAny(line, " \t")
	return input.Trim(line[:at+1]), line[at+1:]
}

func (r *solutionReader) unknown(line []byte) error {
	for pair := range withoutRemarks(line) {
		if name, value := cutLastWord(pair); len(name) > 0 && isNumber(value) {
			return r.lines.Errorf("the model has no variable %s", input.Quote(name))
		}
	}
	return r.lines.Errorf("expected a variable's name and its value, found %s", input.Quote(line))
}

func (r *solutionReader) number(word []byte) (float64, error) {
	value, ok := input.Float(word)
	if !ok || !finite(value) {
		return 0, r.lines.Errorf("expected a finite number, found %s", input.Quote(word))
	}
	return value, nil
}

func (r *solutionReader) setValue(j int, word []byte) error {
	value, err := r.number(word)
	if err != nil {
		return err
	}
	return r.give(j, value, r.lines.Number())
}

// giveNamed is give for a format whose fields say which is the name.
func (r *solutionReader) giveNamed(name []byte, value float64, line int) error {
	j := r.names.find(name)
	if j < 0 {
		return input.Errorf(r.lines.Name(), line, "the model has no variable %s", input.Quote(name))
	}
	return r.give(j, value, line)
}

func (r *solutionReader) give(j int, value float64, line int) error {
	if r.givenAt[j] != 0 {
		return input.Errorf(r.lines.Name(), line, "%s already has a value, in line %d", input.Quote(r.names.name(j)), r.givenAt[j])
	}
	r.givenAt[j], r.Values[j] = line, value
	r.given++
	return nil
}

func (r *solutionReader) warn(text string) {
	r.Warnings = append(r.Warnings, r.lines.Errorf("%s", text).Error())
}

func (r *solutionReader) setObjective(word []byte) error {
	value, err := r.number(word)
	if err == nil && r.Objective != nil && *r.Objective != value {
		return r.lines.Errorf("the file states a second objective")
	}
	r.Objective = &value
	return err
}

// readHiGHS reads the primal values of HiGHS' default or sparse style. Row activities, duals and a basis follow them.
func (r *solutionReader) readHiGHS() error {
	if r.Infeasible = bytes.EqualFold(r.next(), []byte("Infeasible")); r.Infeasible {
		return nil
	}
	for line := r.next(); line != nil && !bytes.EqualFold(line, []byte("None")); line = r.next() {
		if match := highsObjective.FindSubmatch(line); match != nil {
			if err := r.setObjective(match[1]); err != nil {
				return err
			}
		} else if match := highsColumns.FindSubmatch(line); match != nil {
			count, _ := strconv.Atoi(string(match[2])) // Too large a count is clamped, and then found wanting.
			return r.readHiGHSColumns(count, len(match[1]) > 0 || len(match[3]) > 0)
		}
	}
	return r.noSolution()
}

func (r *solutionReader) readHiGHSColumns(count int, sparse bool) error {
	for r.given < count {
		line := r.next()
		if line == nil {
			return r.lines.Errorf("the file ends after %d of its %d values, so it is cut off", r.given, count)
		}
		if sparse {
			line, _ = cutLastWord(line) // the column's number
		}
		j, value := r.findValue(line)
		if j < 0 {
			return r.unknown(line)
		}
		if err := r.setValue(j, value); err != nil {
			return err
		}
	}
	return nil
}
