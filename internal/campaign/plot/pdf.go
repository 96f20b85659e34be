package plot

import (
	"bytes"
	"fmt"

	"golang.org/x/text/encoding/charmap"
)

// PDF returns the chart as a file of one page, cut to its size. Its text is in Helvetica, which every reader has.
// A letter that Windows-1252 lacks becomes a question mark.
func (c Chart) PDF() []byte {
	d := c.draw()
	var page bytes.Buffer
	// The first line turns the page's coordinates into ours, in which y grows downwards.
	fmt.Fprintf(&page, "1 0 0 -1 %g %s cm 1 J\n", leftMargin, number(d.height-topMargin))
	writeStrokes(&page, d.frame)
	for _, t := range d.texts {
		turn := "1 0 0 -1"
		if t.upwards {
			turn = "0 -1 -1 0"
		}
		fmt.Fprintf(&page, "BT /F %g Tf %s %s %s Tm %s 0 Td <%x> Tj ET\n",
			fontSize, turn, number(t.at.X), number(t.at.Y), number(-t.anchor*widthOf(t.words)), windows1252(t.words))
	}
	fmt.Fprintf(&page, "0 0 %g %g re W n\n", areaWidth, areaHeight+1)
	writeStrokes(&page, d.curves)
	return document(
		"<< /Type /Catalog /Pages 2 0 R >>",
		"<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
		fmt.Sprintf("<< /Type /Page /Parent 2 0 R /MediaBox [0 0 %s %s] /Resources << /Font << /F 4 0 R >> >> /Contents 5 0 R >>",
			number(d.width), number(d.height)),
		"<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>",
		fmt.Sprintf("<< /Length %d >>\nstream\n%s\nendstream", page.Len(), page.Bytes()),
	)
}

func writeStrokes(page *bytes.Buffer, strokes []stroke) {
	for _, s := range strokes {
		dashes := ""
		if s.dashed {
			dashes = "3 5"
		}
		share := func(shift int) float64 { return float64(palette[s.pen]>>shift&0xff) / 0xff }
		fmt.Fprintf(page, "%.3f %.3f %.3f RG %g w [%s] 0 d", share(16), share(8), share(0), s.width(), dashes)
		operator := " m\n"
		for _, corner := range s.corners {
			page.WriteString(" " + number(corner.X) + " " + number(corner.Y) + operator)
			operator = " l\n"
		}
		page.WriteString("S\n")
	}
}

func windows1252(words string) (encoded []byte) {
	for _, r := range words {
		b, known := charmap.Windows1252.EncodeRune(r)
		if !known {
			b = '?'
		}
		encoded = append(encoded, b)
	}
	return encoded
}

// document numbers the objects from 1, and adds the table of their places. The first one is the root.
func document(objects ...string) []byte {
	out := bytes.NewBufferString("%PDF-1.4\n")
	places := "0000000000 65535 f \n"
	for i, object := range objects {
		places += fmt.Sprintf("%010d 00000 n \n", out.Len())
		fmt.Fprintf(out, "%d 0 obj\n%s\nendobj\n", i+1, object)
	}
	fmt.Fprintf(out, "xref\n0 %[1]d\n%[2]strailer\n<< /Size %[1]d /Root 1 0 R >>\nstartxref\n%[3]d\n%%%%EOF\n", len(objects)+1, places, out.Len())
	return out.Bytes()
}
