package model

import (
	"bufio"
	"math"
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

// put writes pieces of text. A bufio.Writer keeps its first error for Flush.
func put(w *bufio.Writer, pieces ...string) {
	for _, piece := range pieces {
		_, _ = w.WriteString(piece)
	}
}
