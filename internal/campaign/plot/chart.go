// Package plot draws charts of step functions, as SVG and as PDF.
package plot

import (
	"math"
	"slices"
	"strconv"
)

// Sizes are in points, from the top left corner of the plotting area.
const (
	areaWidth, areaHeight                            = 400.0, 210.0
	leftMargin, topMargin, rightMargin, bottomMargin = 76.0, 8.0, 16.0, 40.0
	fontSize, legendRow                              = 11.0, 15.0
	// Colours is the number of colours that lines take in turn.
	Colours = 8
)

// A pen is an index into the palette: the lines' colours, and then these.
const (
	gridPen = Colours + iota
	inkPen
)

var palette = [...]uint32{0x0a72b8, 0xdd7000, 0x0d9968, 0xc65d9e, 0x8465d6, 0xa89400, 0x35b0cf, 0x868686, gridPen: 0xdfe4e1, inkPen: 0x1c2321}

// Chart is a set of lines over two axes.
type Chart struct {
	Title string
	X, Y  Axis
	Lines []Line
	// Legend explains the lines. Its entries have no points.
	Legend []Line
}

// Axis is a range of values.
type Axis struct {
	Label    string
	From, To float64
	Log      bool
	// LeastStep is the least distance of two marks on a linear axis.
	LeastStep float64
}

// Line is a value that holds from each of its points to the next, and from the last until End.
type Line struct {
	Label  string
	Points []Point
	End    float64
	// Colour may be any index from 0.
	Colour int
	Dashed bool
}

// Point is a pair of values, or a place.
type Point struct{ X, Y float64 }

// share places a value on the axis, from 0 to 1. One that is off the chart lands just outside.
func (a Axis) share(value float64) float64 {
	share := (value - a.From) / (a.To - a.From)
	if a.Log {
		share = math.Log(value/a.From) / math.Log(a.To/a.From)
	}
	return min(max(share, -0.1), 1.1)
}

// marks returns round values along the axis.
func (a Axis) marks() (marks []float64) {
	if a.Log && a.To/a.From > 5 {
		factors := []float64{1, 2, 5}
		if a.To/a.From > 300 {
			factors = factors[:1]
		}
		for power := math.Floor(math.Log10(a.From)); power <= math.Log10(a.To); power++ {
			for _, factor := range factors {
				marks = append(marks, factor*math.Pow(10, power))
			}
		}
		return slices.DeleteFunc(marks, func(mark float64) bool { return mark < a.From || mark > a.To })
	}
	rough := max((a.To-a.From)/6, a.LeastStep)
	unit := math.Pow(10, math.Floor(math.Log10(rough)))
	steps := []float64{unit, 2 * unit, 5 * unit, 10 * unit}
	step := steps[max(0, slices.IndexFunc(steps, func(step float64) bool { return step >= rough }))]
	for i := range 8 {
		if mark := (math.Ceil(a.From/step) + float64(i)) * step; mark <= a.To {
			marks = append(marks, mark+0)
		}
	}
	return marks
}

func (c Chart) place(p Point) Point {
	return Point{math.Round(10*areaWidth*c.X.share(p.X)) / 10, math.Round(10*areaHeight*(1-c.Y.share(p.Y))) / 10}
}

// corners places a line. It has at most two corners for each tenth of a point across, however many steps fall there.
func (c Chart) corners(l Line) []Point {
	corners := []Point{c.place(l.Points[0])}
	for _, p := range l.Points[1:] {
		switch at, last := c.place(p), &corners[len(corners)-1]; {
		case at.Y == last.Y:
		case at.X == last.X && len(corners) > 1:
			last.Y = at.Y
		default:
			corners = append(corners, Point{at.X, last.Y}, at)
		}
	}
	return append(corners, Point{c.place(Point{l.End, c.Y.From}).X, corners[len(corners)-1].Y})
}

// stroke is a line through some places.
type stroke struct {
	corners []Point
	pen     int
	dashed  bool
	label   string
}

func (s stroke) width() float64 {
	if s.pen < Colours {
		return 2
	}
	return 1
}

// text is a label, whose baseline goes through a place.
type text struct {
	words string
	at    Point
	// anchor is the share of the text that lies before the place: 0, 0.5 or 1.
	anchor  float64
	upwards bool
}

// drawing is what each format writes.
type drawing struct {
	// frame has the grid, the axes and the legend. The curves are cut off at the edge of the plotting area.
	frame, curves []stroke
	texts         []text
	width, height float64
}

func (c Chart) draw() drawing {
	d := drawing{width: leftMargin + areaWidth + rightMargin, height: topMargin + areaHeight + bottomMargin}
	for _, mark := range c.X.marks() {
		x := c.place(Point{mark, c.Y.From}).X
		d.frame = append(d.frame, stroke{corners: []Point{{x, 0}, {x, areaHeight}}, pen: gridPen})
		d.texts = append(d.texts, text{words: strconv.FormatFloat(mark, 'g', 6, 64), at: Point{x, areaHeight + 16}, anchor: 0.5})
	}
	for _, mark := range c.Y.marks() {
		y := c.place(Point{c.X.From, mark}).Y
		d.frame = append(d.frame, stroke{corners: []Point{{0, y}, {areaWidth, y}}, pen: gridPen})
		d.texts = append(d.texts, text{words: strconv.FormatFloat(mark, 'g', 8, 64), at: Point{-6, y + 4}, anchor: 1})
	}
	d.frame = append(d.frame, stroke{corners: []Point{{0, 0}, {0, areaHeight}, {areaWidth, areaHeight}}, pen: inkPen})
	d.texts = append(d.texts, text{words: c.X.Label, at: Point{areaWidth / 2, areaHeight + 34}, anchor: 0.5},
		text{words: c.Y.Label, at: Point{-48, areaHeight / 2}, anchor: 0.5, upwards: true})
	for _, l := range c.Lines {
		if len(l.Points) > 0 {
			d.curves = append(d.curves, stroke{c.corners(l), l.Colour % Colours, l.Dashed, l.Label})
		}
	}
	d.addLegend(c.Legend)
	return d
}

// addLegend sets the entries in rows below the chart.
func (d *drawing) addLegend(entries []Line) {
	const sample, space = 20.0, 6.0
	x := math.Inf(1)
	for _, entry := range entries {
		width := sample + space + widthOf(entry.Label)
		if x+width > areaWidth {
			x = 0
			d.height += legendRow
		}
		y := d.height - topMargin - legendRow/2
		d.frame = append(d.frame, stroke{corners: []Point{{x, y}, {x + sample, y}}, pen: entry.Colour % Colours, dashed: entry.Dashed})
		d.texts = append(d.texts, text{words: entry.Label, at: Point{x + sample + space, y + 4}})
		d.width = max(d.width, leftMargin+x+width+rightMargin)
		x += math.Ceil(width) + 3*space
	}
}

// widthOf estimates the width of a text in Helvetica. It is exact for numbers, which are aligned at their ends.
func widthOf(words string) (width float64) {
	for _, r := range words {
		switch {
		case slices.Contains([]rune(" .,:;'fijlt/"), r):
			width += 0.278
		case r == '-' || r == 'r' || r == '(' || r == ')':
			width += 0.333
		case r == 'm' || r == 'w' || r == '%' || r >= 'A' && r <= 'Z':
			width += 0.75
		default:
			width += 0.556
		}
	}
	return width * fontSize
}

func number(value float64) string { return strconv.FormatFloat(math.Round(10*value)/10+0, 'f', -1, 64) }
