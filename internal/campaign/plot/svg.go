package plot

import (
	"bytes"
	"fmt"
	"html"

	"github.com/coppice-solver/coppice/internal/console"
)

var anchorNames = map[float64]string{0: "start", 0.5: "middle", 1: "end"}

// SVG returns the chart as a file, which may also stand within a web page.
// That page can recolour each line by its class: p0 to p7, then p8 for the grid and p9 for the axes.
func (c Chart) SVG() []byte {
	d := c.draw()
	var out bytes.Buffer
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="%g %g %s %s" role="img" aria-label="%s" `+
		`font-family="Helvetica, Arial, sans-serif" font-size="%g" stroke-linecap="round">`,
		-leftMargin, -topMargin, number(d.width), number(d.height), escapeXML(c.Title), fontSize)
	writePaths(&out, d.frame)
	for _, t := range d.texts {
		turn := ""
		if t.upwards {
			turn = " rotate(-90)"
		}
		out.WriteString(`<text transform="translate(` + number(t.at.X) + " " + number(t.at.Y) + ")" + turn +
			`" text-anchor="` + anchorNames[t.anchor] + `">` + escapeXML(t.words) + "</text>")
	}
	fmt.Fprintf(&out, `<svg width="%g" height="%g">`, areaWidth, areaHeight+1)
	writePaths(&out, d.curves)
	out.WriteString("</svg></svg>\n")
	return out.Bytes()
}

func writePaths(out *bytes.Buffer, strokes []stroke) {
	for _, s := range strokes {
		fmt.Fprintf(out, `<path class="p%d" fill="none" stroke="#%06x" stroke-width="%s"`, s.pen, palette[s.pen], number(s.width()))
		if s.dashed {
			out.WriteString(` stroke-dasharray="3 5"`)
		}
		out.WriteString(` d="M` + number(s.corners[0].X) + " " + number(s.corners[0].Y))
		for i, corner := range s.corners[1:] {
			// Every stretch is level or upright.
			if corner.Y == s.corners[i].Y {
				out.WriteString("H" + number(corner.X))
			} else {
				out.WriteString("V" + number(corner.Y))
			}
		}
		if s.label == "" {
			out.WriteString(`"/>`)
		} else {
			out.WriteString(`"><title>` + escapeXML(s.label) + "</title></path>")
		}
	}
}

func escapeXML(words string) string { return html.EscapeString(console.Clean(words)) }
