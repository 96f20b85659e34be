package model

import (
	"bytes"
	"unicode/utf8"

	"github.com/coppice-solver/coppice/shared/input"
)

// fixedCells is the layout of a line in fixed format: the width of each field, and of the blanks before it.
// Numbers may run on into the blanks that the standard puts after them. Past column 72 a card has its serial number.
var fixedCells = [...]struct{ blanks, width int }{{1, 2}, {1, 8}, {2, 8}, {2, 14}, {1, 8}, {2, 23}}

// splitFixed sets r.cells to the fields of the current line by their columns, and reports whether the line has that
// layout. Names may hold spaces, and the first name may be empty.
func (r *mpsReader) splitFixed(cut func(text []byte, columns int) (head, tail []byte)) bool {
	rest := r.lines.Bytes()
	if r.section.inline || bytes.IndexByte(rest, '\t') >= 0 {
		return false
	}
	r.cells = r.cells[:0]
	for k, layout := range fixedCells {
		var blanks, cell []byte
		if (k == 2 || k == 4) && bytes.HasPrefix(bytes.TrimLeft(rest, " "), []byte("$ ")) {
			rest = nil
		}
		blanks, rest = cut(rest, layout.blanks)
		cell, rest = cut(rest, layout.width)
		cell = input.Trim(cell)
		switch {
		case len(input.Trim(blanks)) > 0, k == 0 && r.section.typed == (len(cell) == 0):
			return false
		case k > 0 || r.section.typed:
			r.cells = append(r.cells, cell)
		}
	}
	for len(r.cells) > 0 && len(r.cells[len(r.cells)-1]) == 0 {
		r.cells = r.cells[:len(r.cells)-1]
	}
	const serialWidth = 8
	return len(r.cells) > 0 && len(bytes.TrimRight(rest, " ")) <= serialWidth
}

func cutBytes(text []byte, columns int) (head, tail []byte) {
	end := min(columns, len(text))
	for end < len(text) && !utf8.RuneStart(text[end]) {
		end++
	}
	return text[:end], text[end:]
}

func cutRunes(text []byte, columns int) (head, tail []byte) {
	end := 0
	for ; columns > 0 && end < len(text); columns-- {
		_, size := utf8.DecodeRune(text[end:])
		end += size
	}
	return text[:end], text[end:]
}
