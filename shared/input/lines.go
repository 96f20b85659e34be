package input

import (
	"bufio"
	"errors"
	"io"
)

// damageSearch is how many bytes past a fault are read to learn whether a damaged stream caused it.
const damageSearch = 64 << 20

// Lines reads decoded text line by line, however long the lines are. A parser has this shape:
//
//	lines := input.NewLines(name, text)
//	result, err := parse(lines) // calls Next, and Errorf for a fault
//	if err := lines.Finish(err); err != nil { ... }
type Lines struct {
	name   string
	from   *bufio.Reader
	line   []byte
	long   []byte // holds a line that outgrew the buffer
	number int
	again  bool
	err    error
}

// NewLines starts before the first line. The name is the one that errors give.
func NewLines(name string, text io.Reader) *Lines {
	return &Lines{name: name, from: bufio.NewReaderSize(text, bufferSize)}
}

// Next moves to the next line. It returns false at the end of the text, and after a read error, which Finish reports.
func (l *Lines) Next() bool {
	if l.again {
		l.again = false
		return true
	}
	if l.err != nil {
		l.line = nil
		return false
	}
	l.line, l.err = l.from.ReadSlice('\n')
	if l.err == nil {
		l.line = l.line[:len(l.line)-1]
	} else if !l.readRest() {
		l.line = nil
		return false
	}
	l.number++
	return true
}

// readRest completes a line whose end was not in the buffer, and reports whether there is a line.
func (l *Lines) readRest() bool {
	l.long = append(l.long[:0], l.line...)
	for errors.Is(l.err, bufio.ErrBufferFull) {
		l.line, l.err = l.from.ReadSlice('\n')
		l.long = append(l.long, l.line...)
	}
	l.line = l.long
	if l.err == nil {
		l.line = l.line[:len(l.line)-1]
		return true
	}
	return errors.Is(l.err, io.EOF) && len(l.line) > 0
}

// Back makes the next call of Next stay on the current line.
func (l *Lines) Back() { l.again = true }

// Bytes returns the current line without its end. The slice is valid until Next.
func (l *Lines) Bytes() []byte { return l.line }

// Text returns a copy of the current line without its end.
func (l *Lines) Text() string { return string(l.line) }

// Name returns the file's name.
func (l *Lines) Name() string { return l.name }

// Number returns the number of the current line or, after the end, of the last one.
func (l *Lines) Number() int { return l.number }

// Errorf returns an *Error for the current line.
func (l *Lines) Errorf(format string, args ...any) error {
	return Errorf(l.name, l.number, format, args...)
}

// Finish reads past what the parser left, and returns the stream's error if it has one, or else the parser's.
// The stream's comes first because a damaged file gives the parser nonsense.
func (l *Lines) Finish(parseErr error) error {
	switch {
	case l.err != nil:
	case parseErr != nil:
		_, l.err = io.CopyN(io.Discard, l.from, damageSearch)
	default:
		_, l.err = io.Copy(io.Discard, l.from)
	}
	if l.err == nil || errors.Is(l.err, io.EOF) {
		return parseErr
	}
	if _, ok := errors.AsType[*Error](l.err); ok {
		return l.err
	}
	return unreadable(l.name, l.err)
}
