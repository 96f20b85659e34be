package plot

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"strconv"
	"unicode/utf8"
)

// Bar is a stretch of time. Its label shows on hovering, and inside it if there is room.
type Bar struct {
	From, To float64
	Label    string
	Colour   Colour
}

// Lane is a row of bars, which are drawn in their order.
type Lane struct {
	Label string
	Bars  []Bar
}

// Gantt is a picture of lanes over one axis of time, which spans all their bars.
type Gantt struct {
	Title string
	Lanes []Lane
}

// Write draws the chart.
func (g Gantt) Write(w io.Writer) error {
	const width, pitch, letter = 1100.0, 26.0, 6.5
	first, last, left := math.Inf(1), math.Inf(-1), margin
	for _, lane := range g.Lanes {
		left = max(left, min(margin+10+letter*float64(utf8.RuneCountInString(lane.Label)), width/3))
		for _, bar := range lane.Bars {
			first, last = min(first, bar.From), max(last, bar.To)
		}
	}
	if first > last {
		first = 0
	}
	if last <= first {
		last = first + 1
	}
	x := func(time float64) float64 { return left + (width-left-margin)*(time-first)/(last-first) }
	b, bottom := new(bytes.Buffer), header+pitch*float64(len(g.Lanes))
	begin(b, width, bottom+header, g.Title)

	// Ticks are 1, 2 or 5 times a power of ten apart, and at most ten.
	power := math.Floor(math.Log10((last - first) / 10))
	step := math.Pow(10, power)
	for _, factor := range []float64{2, 2.5, 2} {
		if (last-first)/step > 10 {
			step *= factor
		}
	}
	for k := range 11 {
		if time := (math.Ceil(first/step) + float64(k)) * step; time <= last {
			fmt.Fprintf(b, `<path d="M%.1f %gV%g" stroke="#e4e6e8"/><text x="%.1[1]f" y="%[4]g" text-anchor="middle">%s</text>`+"\n",
				x(time), header, bottom+4, bottom+18, strconv.FormatFloat(time, 'f', max(0, int(-power)), 64))
		}
	}
	for row, lane := range g.Lanes {
		y := header + pitch*float64(row)
		fmt.Fprintf(b, `<text x="%.1f" y="%g" text-anchor="end">%s</text>`+"\n", left-8, y+17, escape(lane.Label))
		for _, bar := range lane.Bars {
			length := max(x(bar.To)-x(bar.From), 1)
			fmt.Fprintf(b, `<path d="M%.1f %gh%.1fv20h-%.1[3]fz" fill="%s" stroke="#fff" stroke-width="0.5"><title>%s</title></path>`+"\n",
				x(bar.From), y+3, length, bar.Colour, escape(bar.Label))
			if bar.Colour != Faint && letter*float64(utf8.RuneCountInString(bar.Label)) < length {
				fmt.Fprintf(b, `<text x="%.1f" y="%g" text-anchor="middle" font-size="11" fill="#fff">%s</text>`+"\n", x(bar.From)+length/2, y+17, escape(bar.Label))
			}
		}
	}
	b.WriteString("</svg>\n")
	_, err := b.WriteTo(w)
	return err
}
