package tsptw

import (
	"bufio"
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

var (
	comment = regexp.MustCompile(`#.*`)
	opening = regexp.MustCompile(`^\s*(\d+)[ \t]*\n\s*([-+\d.eE \t]+)(\n|$)`)
)

// recognises looks for a count on a line of its own, and then a line of so many numbers.
func recognises(_ string, head []byte) bool {
	match := opening.FindSubmatch(comment.ReplaceAll(head, nil))
	if match == nil {
		return false
	}
	count, _ := strconv.Atoi(string(match[1]))
	found := len(bytes.Fields(match[2]))
	return found == count || found < count && len(match[3]) == 0
}

var read = native.JSONOr(name, readMatrix)

func readMatrix(file string, text *bufio.Reader) (*Problem, error) {
	w, p := native.NewWords(file, text), new(Problem)
	w.Comment = '#'
	w.More()
	nodes := w.Whole("the number of nodes", 1, math.MaxInt32)
	// Rows may be wrapped, but each starts a line: a number too few or too many must not shift all that follow.
	list := func(count int, what string) (numbers []float64) {
		for len(numbers) < count && !w.Failed() {
			if !w.More() {
				w.Fail("the file ends after %d of the %d numbers of %s", len(numbers), count, what)
			}
			numbers = append(numbers, w.Number("a number of "+what, 0))
		}
		if w.Left() > 0 {
			w.Fail("%s has %d numbers, and does not end with its line", what, count)
		}
		return numbers
	}
	for w.EndLine(); len(p.Times) < nodes && !w.Failed(); {
		p.Times = append(p.Times, list(nodes, fmt.Sprint("the row of node ", len(p.Times))))
	}
	for v := 0; v < nodes && !w.Failed(); v++ {
		if window := list(2, fmt.Sprint("the window of node ", v)); !w.Failed() {
			p.Windows = append(p.Windows, [2]float64(window))
			if window[0] > window[1] {
				w.Fail("the window of node %d closes at %g, before it opens at %g", v, window[1], window[0])
			}
		}
	}
	if w.More() {
		w.Fail("there is more after the windows of all %d nodes", nodes)
	}
	return p, w.Finish()
}

// Validate is for native.ReadJSON.
func (p *Problem) Validate() error {
	nodes := len(p.Windows)
	if nodes == 0 {
		return native.In("windows", "there must be one for the depot")
	}
	for v, w := range p.Windows {
		if w[0] < 0 || w[0] > w[1] {
			return native.At("windows", v, "a window opens at 0 or later and does not close before that, but this is %g to %g", w[0], w[1])
		}
	}
	for k, matrix := range [][][]float64{p.Times, p.costs()} {
		field := []string{"times", "costs"}[k]
		if len(matrix) != nodes {
			return native.In(field, "there are %d rows for %d windows", len(matrix), nodes)
		}
		for v, row := range matrix {
			if len(row) != nodes {
				return native.At(field, v, "there are %d numbers for %d windows", len(row), nodes)
			} else if least := slices.Min(row); least < 0 {
				return native.At(field, v, "%g is below zero", least)
			}
		}
	}
	return nil
}
