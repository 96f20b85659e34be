package model

import (
	"bufio"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// digits gives the fewest digits that read back as the same value, without an exponent unless that saves many zeros.
func digits(value float64) string {
	if size := math.Abs(value); size == 0 || (size >= 1e-5 && size < 1e15) {
		return strconv.FormatFloat(widen(value), 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// boundDigits writes an infinity as a number, which more readers take than a word.
func boundDigits(bound float64) string {
	if math.IsInf(bound, 0) {
		bound = math.Copysign(1e30, bound)
	}
	return digits(bound)
}

// printable reports whether a name is one word that package input leaves as it is.
func printable(name string) bool {
	return utf8.ValidString(name) && !strings.ContainsFunc(name, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) })
}

// title puts a model's name on one line.
func title(name string) string {
	return strings.Join(strings.FieldsFunc(name, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }), " ")
}

// splitRows returns an equivalent model in which a format can express every row. A row whose bounds do not fit keeps
// the lower one, and gets a nameless twin for the upper one. The twins come last.
func splitRows(m *Model, fits func(lower, upper float64) bool) *Model {
	split := *m
	split.RowLower, split.RowUpper = slices.Clone(m.RowLower), slices.Clone(m.RowUpper)
	twins := make([]int32, m.NumRows()) // 0 for none
	for i, upper := range m.RowUpper {
		if !fits(m.RowLower[i], upper) {
			twins[i], split.RowUpper[i] = int32(split.NumRows()), inf
			split.RowLower, split.RowUpper = append(split.RowLower, -inf), append(split.RowUpper, upper)
		}
	}
	if split.NumRows() == m.NumRows() {
		return m
	}
	split.Matrix = Matrix{Start: []int32{0}}
	for j := range m.NumCols() {
		index, value := m.Line(j)
		split.Index, split.Value = append(split.Index, index...), append(split.Value, value...)
		for p, i := range index {
			if twins[i] != 0 {
				split.Index, split.Value = append(split.Index, twins[i]), append(split.Value, value[p])
			}
		}
		split.Start = append(split.Start, int32(len(split.Index)))
	}
	return &split
}

// put writes pieces of text. A bufio.Writer keeps its first error for Flush.
func put(w *bufio.Writer, pieces ...string) {
	for _, piece := range pieces {
		_, _ = w.WriteString(piece)
	}
}
