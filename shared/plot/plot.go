// Package plot draws solutions as SVG pictures that stand alone.
package plot

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"slices"
)

// Point is a place in the problem's own coordinates, with y pointing up.
type Point struct{ X, Y float64 }

// Shape is the mark of a node.
type Shape uint8

// The shapes.
const (
	Circle Shape = iota
	Square
	Triangle
)

// Colour is Faint, Dark, or from 1 up the number of a series.
type Colour int

// The colours that belong to no series.
const (
	Faint Colour = 0
	Dark  Colour = -1
)

// series are the colours of Okabe and Ito, which stay apart for colour-blind readers.
var series = []string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c6d31"}

func (c Colour) String() string {
	switch c {
	case Faint:
		return "#c8ccd0"
	case Dark:
		return "#22262a"
	}
	return series[int(c-1)%len(series)]
}

// Node is a marked place. Its label shows on hovering, and beside it if there are few.
type Node struct {
	At     Point
	Label  string
	Shape  Shape
	Colour Colour
}

// Link is a line between two nodes, by their indices. A width of zero is the usual one.
type Link struct {
	From, To      int
	Colour        Colour
	Width         float64
	Dashed, Arrow bool
}

// Key explains a mark.
type Key struct {
	Text   string
	Shape  Shape
	Colour Colour
}

// Network is a picture of nodes and links. If all nodes are at one place, it places them itself.
type Network struct {
	Title  string
	Nodes  []Node
	Links  []Link
	Legend []Key
}

const (
	side, margin, header = 800.0, 30.0, 40.0
	labelled             = 60
	// mostFaint keeps the picture of a dense graph readable, and its file small.
	mostFaint = 6000
)

func escape(text string) string {
	var b bytes.Buffer
	_ = xml.EscapeText(&b, []byte(text)) // A Buffer takes every write.
	return b.String()
}

// begin opens a picture with a white ground and a title.
func begin(b *bytes.Buffer, width, height float64, title string) {
	fmt.Fprintf(b, `<svg xmlns="http://www.w3.org/2000/svg" width="%g" height="%g" viewBox="0 0 %[1]g %[2]g" font-family="sans-serif" font-size="12">`+"\n"+
		`<rect width="100%%" height="100%%" fill="#fff"/><text x="%[3]g" y="26" font-size="16">%s</text>`+"\n", width, height, margin, escape(title))
}

// Write draws the network.
func (n Network) Write(w io.Writer) error {
	at, b := n.places(), new(bytes.Buffer)
	begin(b, side, side+2*header, n.Title)
	radius := min(6, max(1.5, 70/math.Sqrt(float64(len(n.Nodes)+1))))
	faint := slices.DeleteFunc(slices.Clone(n.Links), func(l Link) bool { return l.Colour != Faint })
	if len(faint) > mostFaint {
		faint = nil
	}
	for _, l := range append(faint, slices.DeleteFunc(slices.Clone(n.Links), func(l Link) bool { return l.Colour == Faint })...) {
		l.draw(b, at[l.From], at[l.To], radius)
	}
	for i, node := range n.Nodes {
		size := radius
		if node.Colour == Faint {
			size *= 0.6
		}
		mark(b, at[i], size, node.Shape, node.Colour, node.Label)
		if len(n.Nodes) <= labelled {
			fmt.Fprintf(b, `<text x="%.1f" y="%.1f">%s</text>`+"\n", at[i].X+radius+1, at[i].Y-radius, escape(node.Label))
		}
	}
	x := margin
	for _, key := range n.Legend {
		mark(b, Point{x, side + 1.5*header}, 5, key.Shape, key.Colour, "")
		fmt.Fprintf(b, `<text x="%.1f" y="%.1f">%s</text>`+"\n", x+10, side+1.5*header+4, escape(key.Text))
		x += 32 + 6.5*float64(len(key.Text))
	}
	b.WriteString("</svg>\n")
	_, err := b.WriteTo(w)
	return err
}

func (l Link) draw(b *bytes.Buffer, from, to Point, radius float64) {
	width, dashes := l.Width, ""
	if width == 0 {
		if width = 2; l.Colour == Faint {
			width = 0.5
		}
	}
	if l.Dashed {
		dashes = ` stroke-dasharray="4 3"`
	}
	fmt.Fprintf(b, `<path d="M%.1f %.1fL%.1f %.1f`, from.X, from.Y, to.X, to.Y)
	if length := math.Hypot(to.X-from.X, to.Y-from.Y); l.Arrow && length > 3*radius {
		dx, dy := (to.X-from.X)/length, (to.Y-from.Y)/length
		x, y := to.X-dx*(radius+1), to.Y-dy*(radius+1)
		fmt.Fprintf(b, "M%.1f %.1fL%.1f %.1fL%.1f %.1f", x-8*dx-3*dy, y-8*dy+3*dx, x, y, x-8*dx+3*dy, y-8*dy-3*dx)
	}
	fmt.Fprintf(b, `" fill="none" stroke="%s" stroke-width="%.2g"%s/>`+"\n", l.Colour, width, dashes)
}

func mark(b *bytes.Buffer, at Point, r float64, shape Shape, colour Colour, label string) {
	var outline string
	switch shape {
	case Square:
		outline = fmt.Sprintf("m%.1f %.1[1]fh%.1[2]fv%.1[2]fh-%.1[2]fz", -r, 2*r)
	case Triangle:
		outline = fmt.Sprintf("m0 %.1fl%.1f %.1fh%.1fz", -1.4*r, 1.3*r, 2.3*r, -2.6*r)
	default:
		outline = fmt.Sprintf("m%.1f 0a%.1f %.1[2]f 0 1 0 %.1[3]f 0a%.1[2]f %.1[2]f 0 1 0 -%.1[3]f 0", -r, r, 2*r)
	}
	fmt.Fprintf(b, `<path d="M%.1f %.1f%s" fill="%s"><title>%s</title></path>`+"\n", at.X, at.Y, outline, colour, escape(label))
}
