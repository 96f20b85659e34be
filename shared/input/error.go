package input

import (
	"errors"
	"fmt"
	"unicode/utf8"
)

// ErrTooLarge matches the error of a stream that held more than the limit given to Decode.
var ErrTooLarge = errors.New("the file is too large")

// Error is a fault in a user's file. Line counts from 1, and is 0 when the fault has no line.
type Error struct {
	File    string
	Line    int
	Message string

	cause error
}

// Errorf returns an *Error. A %w in the format names its cause.
func Errorf(file string, line int, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	return &Error{File: file, Line: line, Message: err.Error(), cause: errors.Unwrap(err)}
}

func (e *Error) Error() string {
	file := e.File
	if file == Stdin {
		file = "standard input"
	}
	if e.Line == 0 {
		return fmt.Sprintf("%s: %s", file, e.Message)
	}
	return fmt.Sprintf("%s:%d: %s", file, e.Line, e.Message)
}

func (e *Error) Unwrap() error { return e.cause }

// Quote makes a user's text fit for a message: in quotes, on one line, and cut short if it is long.
func Quote[Text string | []byte](text Text) string {
	const longest = 80
	if len(text) <= longest {
		return fmt.Sprintf("%q", text)
	}
	end := longest
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return fmt.Sprintf("%q...", text[:end])
}
