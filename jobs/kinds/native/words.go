package native

import (
	"bytes"
	"io"
	"math"
	"strings"

	"github.com/coppice-solver/coppice/shared/input"
)

// Words reads a text format word by word. After the first fault every call returns a zero value, so a parser checks
// Failed in its loops and nowhere else.
type Words struct {
	lines *input.Lines
	words [][]byte
	// Comment, if not zero, starts a comment that runs to the end of its line.
	Comment byte
	// Apart lists the characters that are words of their own even without spaces around them.
	Apart string
	err   error
}

// NewWords starts before the first line.
func NewWords(name string, text io.Reader) *Words { return &Words{lines: input.NewLines(name, text)} }

// NextLine drops what is left of the current line, and moves to the next one that has words.
func (w *Words) NextLine() bool {
	for w.words = nil; w.err == nil && len(w.words) == 0 && w.lines.Next(); {
		line := w.lines.Bytes()
		if w.Comment != 0 {
			line, _, _ = bytes.Cut(line, []byte{w.Comment})
		}
		for _, c := range []byte(w.Apart) {
			line = bytes.ReplaceAll(line, []byte{c}, []byte{' ', c, ' '})
		}
		w.words = input.Fields(nil, line)
	}
	return len(w.words) > 0
}

// Left is the number of words that the current line still has.
func (w *Words) Left() int { return len(w.words) }

// Line returns the number of the current line.
func (w *Words) Line() int { return w.lines.Number() }

// Peek returns the next word of the current line, or "".
func (w *Words) Peek() string {
	if len(w.words) == 0 {
		return ""
	}
	return string(w.words[0])
}

// More reports whether there is another word, on this line or a later one.
func (w *Words) More() bool { return w.err == nil && (len(w.words) > 0 || w.NextLine()) }

// Word returns the next word of the current line. what names it for the error if there is none.
func (w *Words) Word(what string) string {
	word := w.Peek()
	if word == "" {
		w.Fail("%s is missing", what)
		return ""
	}
	w.words = w.words[1:]
	return word
}

// Is takes the next word if it is the given one, in any case.
func (w *Words) Is(keyword string) bool {
	found := strings.EqualFold(w.Peek(), keyword)
	if found {
		w.words = w.words[1:]
	}
	return found
}

// Number is Word for a number of at least the given one.
func (w *Words) Number(what string, least float64) float64 {
	word := w.Word(what)
	switch value, ok := input.Float([]byte(word)); {
	case !ok:
		w.Fail("%s is %s, which is not a number", what, input.Quote(word))
	case value < least:
		w.Fail("%s is %g, and must be at least %g", what, value, least)
	case math.Abs(value) > Largest:
		w.Fail("%s is %g; rescale the numbers to at most %g", what, value, Largest)
	default:
		return value
	}
	return 0
}

// Whole is Word for a whole number in a range. After a fault it returns least.
func (w *Words) Whole(what string, least, most int) int {
	value := w.Number(what, -Largest)
	if value != math.Trunc(value) || value < float64(least) || value > float64(most) {
		w.Fail("%s is %g, and must be a whole number from %d to %d", what, value, least, most)
	}
	if w.err != nil {
		return least
	}
	return int(value)
}

// EndLine is a fault unless the current line has been read whole.
func (w *Words) EndLine() {
	if len(w.words) > 0 {
		w.Fail("unexpected %s", input.Quote(w.words[0]))
	}
}

// Fail notes a fault on the current line, unless there is one already.
func (w *Words) Fail(format string, args ...any) {
	w.words = nil
	if w.err == nil {
		w.err = w.lines.Errorf(format, args...)
	}
}

// Failed reports whether there has been a fault.
func (w *Words) Failed() bool { return w.err != nil }

// Finish returns the first fault, or the error of the stream.
func (w *Words) Finish() error { return w.lines.Finish(w.err) }
