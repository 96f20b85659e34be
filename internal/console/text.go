// Package console shows jobs to a person: a live progress line, a summary and tables.
package console

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"
)

// none stands for a missing value.
const none = "-"

// Clean makes text from a user, a file or a server safe to print on one line: it can neither move the cursor nor
// reorder what is around it.
func Clean(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			return '?'
		}
		return r
	}, text)
}

// CleanLines is Clean for a message that may have several lines.
func CleanLines(text string) string {
	lines := strings.Split(strings.ReplaceAll(text, "\t", "    "), "\n")
	for i, line := range lines {
		lines[i] = Clean(line)
	}
	return strings.Join(lines, "\n")
}

// Table prints rows in aligned columns.
func Table(w io.Writer, rows [][]string) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = Clean(cell)
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	return table.Flush()
}

// Number gives an objective or a bound with as many digits as a solver's tolerances leave meaningful.
func Number(value *float64) string { return digits(value, 12) }

func digits(value *float64, significant int) string {
	if value == nil {
		return none
	}
	// Adding zero turns -0 into 0.
	x := *value + 0
	if size := math.Abs(x); size >= math.Pow10(significant) && size < 1e15 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', significant, 64)
}

// percent never rounds a gap that is open to one that looks closed.
func percent(gap *float64) string {
	switch {
	case gap == nil:
		return none
	case *gap == 0:
		return "0%"
	case *gap < 1e-3:
		return fmt.Sprintf("%.2g%%", 100**gap)
	case *gap >= 100:
		return ">9999%"
	}
	return fmt.Sprintf("%.2f%%", 100**gap)
}

func clock(seconds float64) string {
	switch {
	case seconds < 10:
		return fmt.Sprintf("%.2fs", seconds)
	case seconds < 600:
		return fmt.Sprintf("%.1fs", seconds)
	}
	return time.Duration(seconds * float64(time.Second)).Round(time.Second).String()
}
