package model_test

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/shared/input"
	"github.com/coppice-solver/coppice/shared/model"
)

// everyFeature has each type of variable, bound and row.
const everyFeature = `\Problem name: every feature
Maximize
 gain: 0.1 plain - 2 free_ + 3 below + fixed + count + flag + semi_c + semi_i + 0 idle + 1e-7 negative + 7.25
Subject To
 most: plain + 0.30000000000000004 free_ <= 10
 least: below - count + negative >= -4
 equal: fixed + flag + semi_c = 3
 range: -1 <= plain - semi_i <= 2.5
 loose: plain + count >= -inf
Bounds
 free_ free
 -inf <= below <= 6
 fixed = 2
 2 <= semi_c <= 5
 3 <= semi_i <= 9
 -5 <= negative <= -1
Generals
 count semi_i
Binaries
 flag
Semi-continuous
 semi_c semi_i
End
`

// failer is what *testing.T and *rapid.T share.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func mustRead(t failer, text string) *model.Model {
	t.Helper()
	m, err := model.Read("f", strings.NewReader(text))
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	if err := m.Validate(); err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return m
}

func written(t failer, write func(io.Writer, *model.Model) error, m *model.Model) string {
	t.Helper()
	var text strings.Builder
	if err := write(&text, m); err != nil {
		t.Fatalf("write: %v", err)
	}
	return text.String()
}

// show puts a model on a line: its objective, its rows, and the variables whose domain is not the default.
func show(m *model.Model) string {
	text := "min"
	if m.Maximize {
		text = "max"
	}
	for j, cost := range m.Cost {
		text += fmt.Sprintf(" %v %s", cost, m.ColNames[j])
	}
	if m.Offset != 0 {
		text += fmt.Sprintf(" %+g", m.Offset)
	}
	byRow := m.Transpose(m.NumRows())
	for i, name := range m.RowNames {
		text += "; " + name + ":"
		index, value := byRow.Line(i)
		for p, j := range index {
			text += fmt.Sprintf(" %v %s", value[p], m.ColNames[j])
		}
		text += " " + interval(m.RowLower[i], m.RowUpper[i])
	}
	for j, name := range m.ColNames {
		if m.Lower[j] != 0 || !math.IsInf(m.Upper[j], 1) || m.Type[j] != model.Continuous {
			text += "; " + name + " " + [...]string{"", "int", "sc", "si"}[m.Type[j]] + interval(m.Lower[j], m.Upper[j])
		}
	}
	return text
}

func interval(lower, upper float64) string {
	return strings.NewReplacer("-Inf", "", "+Inf", "").Replace(fmt.Sprintf("[%v,%v]", lower, upper))
}

// reading is a file, with "|" for each line end, and what must come of it.
type reading struct {
	name, text, want string
	// warning is "line: part of the text" of the only warning, or "" if there is none.
	warning string
}

func unfold(text string) string { return strings.ReplaceAll(text, "|", "\n") }

func checkReadings(t *testing.T, readings []reading) {
	for _, c := range readings {
		t.Run(c.name, func(t *testing.T) {
			m := mustRead(t, unfold(c.text))
			if got := show(m); got != c.want {
				t.Errorf("\n got %s\nwant %s", got, c.want)
			}
			if got := strings.Join(m.Warnings, "\n"); len(m.Warnings) > 1 || !says(got, c.warning) {
				t.Errorf("got warnings %q, want %q", got, c.warning)
			}
		})
	}
}

// says reports whether a message about the file "f" has the line and the words of want, which is "line: words".
func says(message, want string) bool {
	if want == "" {
		return message == ""
	}
	line, words, _ := strings.Cut(want, ": ")
	return strings.HasPrefix(message, "f:"+line+": ") && strings.Contains(message, words)
}

// fault is a file, with "|" for each line end, and "line: part of the text" of its error.
type fault struct{ text, want string }

func checkFaults(t *testing.T, read func(text io.Reader) error, faults []fault) {
	t.Helper()
	for _, c := range faults {
		err := read(strings.NewReader(unfold(c.text)))
		if _, ok := errors.AsType[*input.Error](err); !ok || !says(err.Error(), c.want) {
			t.Errorf("%s\n got %v\nwant %s", c.text, err, c.want)
		}
	}
}

func readModel(text io.Reader) error {
	_, err := model.Read("f", text)
	return err
}
