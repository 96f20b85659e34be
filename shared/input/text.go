package input

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/bits"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	byteOrderMark  = '\ufeff'
	zeroWidthSpace = '\u200b'
	dosEndOfFile   = 0x1a
	escape         = 0x1b
)

func newText(name string, plain *bufio.Reader) (io.Reader, error) {
	head, err := peek(plain)
	if err != nil {
		return nil, err
	}
	var text io.Reader = plain
	if wide := wideEncoding(head); wide != nil {
		text = wide.NewDecoder().Reader(plain)
	}
	return &cleaner{name: name, from: text, raw: make([]byte, 0, bufferSize)}, nil
}

// wideEncoding returns the UTF-16 or UTF-32 encoding that a file's first bytes show, or nil.
func wideEncoding(head []byte) encoding.Encoding {
	// Without a mark, UTF-16 shows in the zero half of each ASCII character.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostlyIn := func(half int) bool { return zeros[half] > len(head)/4 && zeros[1-half] <= len(head)/32 }
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), mostlyIn(1):
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xfe\xff")), mostlyIn(0):
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	}
	return nil
}

// cleaner turns UTF-8, Windows-1252 or a mix of both into UTF-8, with "\n" for every line end and " " for every
// kind of space. Characters that an editor does not show would otherwise end up inside names.
type cleaner struct {
	name    string
	from    io.Reader
	raw     []byte // between reads, the start of a character whose end has not come yet
	clean   []byte
	unread  []byte // the tail of clean
	afterCR bool
	err     error
}

func (c *cleaner) Read(p []byte) (int, error) {
	for len(c.unread) == 0 {
		if c.err != nil {
			return 0, c.err
		}
		c.fill()
	}
	n := copy(p, c.unread)
	c.unread = c.unread[n:]
	return n, nil
}

func (c *cleaner) fill() {
	n, err := c.from.Read(c.raw[len(c.raw):cap(c.raw)])
	c.err = err
	in, out := c.raw[:len(c.raw)+n], c.clean[:0]
	for len(in) > 0 {
		if c.afterCR && in[0] == '\n' {
			in = in[1:]
		}
		c.afterCR = false
		run := plainPrefix(in)
		out, in = append(out, in[:run]...), in[run:]
		if len(in) == 0 || (err == nil && !utf8.FullRune(in)) {
			break
		}
		r, size := utf8.DecodeRune(in)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(in[0])
			if r == utf8.RuneError {
				r = rune(in[0]) // One of the five bytes that only Latin-1 defines; names must stay distinct.
			}
		}
		in = in[size:]
		switch {
		case r == '\r':
			out, c.afterCR = append(out, '\n'), true
		case r == byteOrderMark, r == zeroWidthSpace, r == dosEndOfFile:
		case r == '\v', r == '\f', unicode.Is(unicode.Zs, r):
			out = append(out, ' ')
		case r < ' ' && r != escape:
			c.err, in = c.refuse(r), nil
		default:
			out = utf8.AppendRune(out, r)
		}
	}
	c.raw = append(c.raw[:0], in...)
	c.clean, c.unread = out, out
}

// refuse explains a control character. Damage to a compressed file often shows as one first.
func (c *cleaner) refuse(control rune) error {
	if _, err := io.CopyN(io.Discard, c.from, damageSearch); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	return Errorf(c.name, 0, "this is not a text file: it holds the byte %#02x", control)
}

// plainPrefix returns how many leading bytes are ASCII that needs no change.
func plainPrefix(text []byte) int {
	const eachByte = 0x0101010101010101
	i := 0
	for i < len(text) {
		if i+8 <= len(text) {
			// Subtracting a space sets the top bit of a control character; other bytes outside ASCII have it already.
			word := binary.LittleEndian.Uint64(text[i:])
			odd := (word | (word - ' '*eachByte)) & (0x80 * eachByte)
			if odd == 0 {
				i += 8
				continue
			}
			i += bits.TrailingZeros64(odd) / 8
		}
		if b := text[i]; b >= utf8.RuneSelf || (b < ' ' && b != '\n' && b != '\t') {
			break
		}
		i++
	}
	return i
}
