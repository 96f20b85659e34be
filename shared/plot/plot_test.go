package plot

import (
	"bytes"
	"encoding/xml"
	"slices"
	"strings"
	"testing"
)

func TestUsersTextStaysTextAndEveryNodeHasItsOwnPlace(t *testing.T) {
	const nasty = "</text><script>&\x00"
	n := Network{Title: nasty, Nodes: make([]Node, 9), Legend: []Key{{Text: nasty}}}
	n.Nodes[0].Label, n.Nodes[1].Shape, n.Nodes[2].Shape = nasty, Square, Triangle
	for _, ends := range [][2]int{{0, 1}, {1, 2}, {1, 3}, {3, 0}, {5, 6}} {
		n.Links = append(n.Links, Link{From: ends[0], To: ends[1], Colour: 1, Arrow: true})
	}
	var text bytes.Buffer
	var picture struct {
		Text []string `xml:"text"`
	}
	if err := n.Write(&text); err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal(text.Bytes(), &picture); err != nil || !strings.HasPrefix(picture.Text[0], "</text><script>&") ||
		strings.Contains(text.String(), "NaN") || strings.Contains(text.String(), "%!") {
		t.Fatalf("%v in %s", err, &text)
	}
	at := n.places()
	for i, p := range at {
		if slices.Index(at, p) != i || p.X < 0 || p.X > side {
			t.Errorf("node %d is at %v, among %v", i, p, at)
		}
	}
}
