// Package input is the one place that turns a user's bytes into text.
//
// Decoded text is valid UTF-8 with "\n" line ends, whatever compression and encoding the file had.
// Every error that the package makes is an *Error.
package input

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

const bufferSize = 64 << 10

// Open returns the decoded text of a file, or of standard input for Stdin.
func Open(path string) (io.ReadCloser, error) {
	if path == Stdin {
		return Decode(path, os.Stdin, 0)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		file.Close()
		return nil, Errorf(path, 0, "this is a folder, not a file")
	}
	text, err := decode(path, file, 0)
	if err != nil {
		file.Close()
		return nil, err
	}
	text.file = file
	return text, nil
}

// ReadFile returns all the decoded text of a file of a sort that is short. More than limit bytes are ErrTooLarge.
func ReadFile(path string, limit int) ([]byte, error) {
	text, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	content, err := io.ReadAll(io.LimitReader(text, int64(limit)+1))
	if len(content) > limit {
		return nil, Errorf(path, 0, "%w: the limit for its sort is %d bytes", ErrTooLarge, limit)
	}
	return content, err
}

// Decode returns the decoded text of a stream. Reading fails with ErrTooLarge once more than limit bytes came out of
// decompression; 0 means no limit. Closing the text leaves raw open.
//
// A compressed file's checksum comes last, so a parser must read to the end before it trusts what it got.
// Lines.Finish does that.
func Decode(name string, raw io.Reader, limit int64) (io.ReadCloser, error) {
	text, err := decode(name, raw, limit)
	if err != nil {
		return nil, err
	}
	return text, nil
}

type decoded struct {
	io.Reader
	file io.Closer
}

func (d *decoded) Close() error {
	if d.file == nil {
		return nil
	}
	return d.file.Close()
}

func decode(name string, raw io.Reader, limit int64) (*decoded, error) {
	source := &stage{from: raw, name: name, explain: func(err error) error { return unreadable(name, err) }}
	plain, err := unpack(source, limit)
	if err != nil {
		return nil, err
	}
	text, err := newText(name, plain)
	if err != nil {
		return nil, err
	}
	return &decoded{Reader: text}, nil
}

func unreadable(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return Errorf(name, 0, "cannot read the file: %w", err)
}

// stage is one step of decompression. It counts its output, and repeats its first error for ever, so that no
// buffer's look-ahead can swallow it.
type stage struct {
	from    io.Reader
	name    string
	explain func(error) error
	limit   int64
	count   int64
	err     error
}

func (s *stage) Read(p []byte) (int, error) {
	if s.err != nil {
		return 0, s.err
	}
	n, err := s.from.Read(p)
	s.count += int64(n)
	switch {
	case err == io.EOF:
		s.err = err
	case err != nil:
		s.err = s.explain(err)
	}
	if s.overflows() {
		return 0, s.err
	}
	return n, s.err
}

func (s *stage) overflows() bool {
	if s.limit <= 0 || s.count <= s.limit {
		return false
	}
	s.err = Errorf(s.name, 0, "%w: the limit is %d bytes after decompression", ErrTooLarge, s.limit)
	return true
}

// peek returns the first bytes of a stream: enough to tell its format, or all there are.
func peek(r *bufio.Reader) ([]byte, error) {
	head, err := r.Peek(512)
	if err == io.EOF {
		err = nil
	}
	return head, err
}

var (
	compressionEnding = regexp.MustCompile(`(?i)(\.(gz|gzip|bz2|xz|zst|zstd))+$`)
	// An ending that starts with a digit belongs to the name, as in n20w20.001.
	formatEnding = regexp.MustCompile(`.(\.[A-Za-z][A-Za-z0-9]{0,7})$`)
)

// Stem returns a file's name without its folder, its compression ending and its format ending.
func Stem(path string) string {
	if path == Stdin {
		return "stdin"
	}
	stem, _ := splitName(path)
	return stem
}

// Ending returns a file's format ending in lower case, such as ".mps" for A.MPS.gz, or "" if it has none.
func Ending(path string) string {
	_, ending := splitName(path)
	return strings.ToLower(ending)
}

func splitName(path string) (stem, ending string) {
	stem = filepath.Base(path)
	if at := compressionEnding.FindStringIndex(stem); at != nil && at[0] > 0 {
		stem = stem[:at[0]]
	}
	if at := formatEnding.FindStringSubmatchIndex(stem); at != nil {
		return stem[:at[2]], stem[at[2]:]
	}
	return stem, ""
}
