package console

import (
	"fmt"
	"io"
	"strings"

	"github.com/coppice-solver/coppice/jobs/mip/risk"
)

// adviceWidth is the length at which advice is wrapped.
const adviceWidth = 100

// Inspection prints a table that starts with the given rows. A report, if there is one, adds its ranges and its risks.
func Inspection(w io.Writer, rows [][]string, report *risk.Report) error {
	if report == nil {
		return Table(w, rows)
	}
	verdict := "none found"
	if report.Risky {
		verdict = "a floating-point solver may give a wrong answer"
	}
	err := Table(w, append(rows,
		[]string{"integers", fmt.Sprintf("%d binary, %d general", report.Binaries, report.Integers-report.Binaries)},
		[]string{"semi-continuous", fmt.Sprint(report.SemiContinuous)},
		[]string{"coefficients", sizes(report.Ranges.Coefficients)}, []string{"costs", sizes(report.Ranges.Costs)},
		[]string{"sides", sizes(report.Ranges.Sides)}, []string{"bounds", sizes(report.Ranges.Bounds)},
		[]string{"numerical risk", verdict}))
	if err != nil {
		return err
	}
	var text strings.Builder
	for _, r := range report.Risks {
		fmt.Fprintf(&text, "\n%s (%d)\n", r.Title, r.Count)
		for _, place := range r.Places {
			fmt.Fprintf(&text, "    %s: %s\n", place, place.Detail)
		}
		if more := r.Count - len(r.Places); more > 0 {
			fmt.Fprintf(&text, "    and %d more\n", more)
		}
		for _, line := range wrap(r.Advice) {
			fmt.Fprintf(&text, "  %s\n", line)
		}
	}
	_, err = io.WriteString(w, CleanLines(text.String()))
	return err
}

func sizes(r *risk.Range) string {
	if r == nil {
		return none
	}
	return fmt.Sprintf("%.6g to %.6g", r.Min, r.Max)
}

func wrap(text string) (lines []string) {
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < adviceWidth {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
