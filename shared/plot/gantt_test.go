package plot

import (
	"bytes"
	"encoding/xml"
	"slices"
	"strings"
	"testing"
)

func TestAGanttChartKeepsTextAsTextAndHasRoundTicks(t *testing.T) {
	const nasty = "</text>&"
	for _, c := range []struct {
		bars  []Bar
		texts []string
	}{
		{[]Bar{{From: 130, To: 500, Label: nasty, Colour: 1}, {From: 900, To: 1010, Label: "closed"}}, []string{"200", "1000", nasty}},
		{[]Bar{{From: 5, To: 5, Colour: 1}}, []string{"5.0", "5.5"}},
		{nil, []string{"0.0"}},
	} {
		var text bytes.Buffer
		var picture struct {
			Text []string `xml:"text"`
		}
		if err := (Gantt{Title: "title", Lanes: []Lane{{Label: "<lane>", Bars: c.bars}}}).Write(&text); err != nil {
			t.Fatal(err)
		}
		if err := xml.Unmarshal(text.Bytes(), &picture); err != nil || strings.Contains(text.String(), "NaN") || strings.Contains(text.String(), "%!") {
			t.Fatalf("%v in %s", err, &text)
		}
		for _, want := range append(c.texts, "<lane>") {
			if !slices.Contains(picture.Text, want) {
				t.Errorf("%q is not among %q", want, picture.Text)
			}
		}
	}
}
