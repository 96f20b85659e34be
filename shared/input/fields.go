package input

import (
	"bytes"
	"errors"
	"math"
	"strconv"
)

// Fields appends a line's words to dst without copying them. Spaces and control characters separate words.
func Fields(dst [][]byte, line []byte) [][]byte {
	for i := 0; i < len(line); i++ {
		if line[i] <= ' ' {
			continue
		}
		from := i
		for i < len(line) && line[i] > ' ' {
			i++
		}
		dst = append(dst, line[from:i])
	}
	return dst
}

// Trim cuts off what Fields takes for blanks. Unlike bytes.TrimSpace it leaves a no-break space, which may end a name.
func Trim(text []byte) []byte {
	for len(text) > 0 && text[0] <= ' ' {
		text = text[1:]
	}
	for len(text) > 0 && text[len(text)-1] <= ' ' {
		text = text[:len(text)-1]
	}
	return text
}

// Float parses a decimal number, whose exponent may have Fortran's letter D. "inf", "infinity" and a number too large
// for a float64 give an infinity. NaN and hexadecimal are not numbers here, and the result is never a negative zero.
func Float(word []byte) (value float64, ok bool) {
	copied := false
	for i, b := range word {
		switch b {
		case 'x', 'X', '_':
			return 0, false
		case 'd', 'D':
			if copied {
				return 0, false
			}
			word, copied = bytes.Clone(word), true
			word[i] = 'e'
		}
	}
	value, err := strconv.ParseFloat(string(word), 64)
	if (err != nil && !errors.Is(err, strconv.ErrRange)) || math.IsNaN(value) {
		return 0, false
	}
	if value == 0 {
		return 0, true
	}
	return value, true
}
