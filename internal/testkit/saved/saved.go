// Package saved writes a text file again in the ways in which editors, spreadsheets and people save one.
// Every reader must give the same result for them all.
package saved

import (
	"bytes"
	"compress/gzip"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/coppice-solver/coppice/shared/input"
)

// Way is one way to save a file.
type Way struct {
	Name string
	// Recased says that words are in another case. Names may be among them.
	Recased bool

	change func(testing.TB, string) string
	// path makes the file's name from its plain one.
	path func(string) string
}

// Ways returns them all. The pattern matches the words whose case has no meaning.
func Ways(keywords *regexp.Regexp) []Way {
	recase := func(to func(string) string) func(testing.TB, string) string {
		return func(_ testing.TB, text string) string { return keywords.ReplaceAllStringFunc(text, to) }
	}
	ending := func(more string) func(string) string { return func(name string) string { return name + more } }
	named := func(name string) func(string) string { return func(string) string { return name } }
	wide := encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))
	return []Way{
		{Name: "CRLF", change: replace(`\n`, "\r\n")},
		{Name: "CR", change: replace(`\n`, "\r")},
		{Name: "byte-order mark", change: replace(`\A`, "\ufeff")},
		{Name: "UTF-16 with CRLF", change: both(replace(`\n`, "\r\n"), wide)},
		{Name: "UTF-16BE without a mark", change: encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM))},
		{Name: "Latin-1 with no-break spaces", change: both(replace(` `, "\u00a0"), encode(charmap.ISO8859_1))},
		{Name: "tabs", change: tabs},
		{Name: "blank lines", change: replace(`\A|\n`, "\n \t\n\n")},
		{Name: "spaces at line ends", change: replace(`\n`, " \t\n")},
		{Name: "no final newline", change: replace(`\n+\z`, "")},
		{Name: "capitals", Recased: true, change: recase(strings.ToUpper)},
		{Name: "small letters", Recased: true, change: recase(strings.ToLower)},
		{Name: "odd ending", path: ending(".TXT")},
		{Name: "no ending", path: named("Modèle de Zürich (2)")},
		{Name: "standard input", change: gzipped, path: named(input.Stdin)},
		{Name: "gzip of UTF-16", change: both(wide, gzipped), path: ending(".gz")},
		{Name: "bzip2", change: through("bzip2"), path: ending(".bz2")},
		{Name: "xz", change: through("xz"), path: ending(".XZ")},
		{Name: "zstd under the plain name", change: zstandard},
	}
}

// Write saves a file in a folder, and returns the path to read it by. That may be input.Stdin, so the test must not be parallel.
func (w Way) Write(tb testing.TB, folder, name, text string) string {
	tb.Helper()
	if w.change != nil {
		text = w.change(tb, text)
	}
	if w.path != nil {
		name = w.path(name)
	}
	path := filepath.Join(folder, name)
	check(tb, os.WriteFile(path, []byte(text), 0o600))
	if name != input.Stdin {
		return path
	}
	file, err := os.Open(path)
	check(tb, err)
	stdin := os.Stdin
	os.Stdin = file
	tb.Cleanup(func() { os.Stdin, _ = stdin, file.Close() })
	return name
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func both(first, second func(testing.TB, string) string) func(testing.TB, string) string {
	return func(tb testing.TB, text string) string { return second(tb, first(tb, text)) }
}

func replace(pattern, with string) func(testing.TB, string) string {
	return func(_ testing.TB, text string) string {
		return regexp.MustCompile(pattern).ReplaceAllLiteralString(text, with)
	}
}

var quotedOrSpaces = regexp.MustCompile(`"[^"\n]*"|\pL \pL| +`)

// tabs leaves quoted text alone, and a lone space between two words, which may be one name.
func tabs(_ testing.TB, text string) string {
	return quotedOrSpaces.ReplaceAllStringFunc(text, func(found string) string {
		if found[0] != ' ' {
			return found
		}
		return strings.Repeat("\t", (len(found)+1)/2)
	})
}

func encode(as encoding.Encoding) func(testing.TB, string) string {
	return func(tb testing.TB, text string) string {
		encoded, err := as.NewEncoder().String(text)
		check(tb, err)
		return encoded
	}
}

func gzipped(tb testing.TB, text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write([]byte(text))
	check(tb, err)
	check(tb, w.Close())
	return packed.String()
}

func zstandard(tb testing.TB, text string) string {
	w, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<16))
	check(tb, err)
	return string(w.EncodeAll([]byte(text), nil))
}

// through uses a program, for the formats that Go cannot write.
func through(program string) func(testing.TB, string) string {
	return func(tb testing.TB, text string) string {
		if _, err := exec.LookPath(program); err != nil {
			tb.Skip(err)
		}
		command := exec.Command(program, "-1")
		command.Stdin = strings.NewReader(text)
		packed, err := command.Output()
		check(tb, err)
		return string(packed)
	}
}
