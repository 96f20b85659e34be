package input_test

import (
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/coppice-solver/coppice/shared/input"
)

const sample = "one\ntwo\n"

// Go has no writer for these two, so they are the sample as the programs bzip2 and xz pack it.
const (
	sampleBzip2 = "425a6839314159265359a7142b77000002c180001002018480200021800c0238f51b8bb9229c2848538a15bb80"
	sampleXz    = "fd377a585a000004e6d6b446020021010c0000008f98419c0100076f6e650a74" +
		"776f0a0051ab9eaf5775704900012008bb19d9bb1fb6f37d010000000004595a"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must(io.WriteString(w, text))
	w.Close()
	return packed.String()
}

func packedSamples() map[string]string {
	return map[string]string{
		"gzip":  gzipped(sample),
		"bzip2": string(must(hex.DecodeString(sampleBzip2))),
		"xz":    string(must(hex.DecodeString(sampleXz))),
		"zstd":  string(must(zstd.NewWriter(nil)).EncodeAll([]byte(sample), nil)),
	}
}

func decodeAll(raw io.Reader, limit int64) (string, error) {
	text, err := input.Decode("f", raw, limit)
	if err != nil {
		return "", err
	}
	defer text.Close()
	all, err := io.ReadAll(text)
	return string(all), err
}

func decoded(raw string) (string, error) { return decodeAll(strings.NewReader(raw), 0) }

func utf16(order unicode.Endianness, mark unicode.BOMPolicy, text string) string {
	return must(unicode.UTF16(order, mark).NewEncoder().String(text))
}

func TestDecode(t *testing.T) {
	const accents = "café €\n"
	cases := map[string][2]string{
		"empty":                {"", ""},
		"plain":                {"a\tb\n\nc", "a\tb\n\nc"},
		"line ends":            {"a\r\nb\rc\r\r\n\nd\r", "a\nb\nc\n\n\nd\n"},
		"mark":                 {"\ufeff" + accents, accents},
		"Windows-1252":         {"caf\xe9 \x80\n", accents},
		"Latin-1 at the end":   {"caf\xe9", "café"},
		"mixed":                {"é\xe9\x81", "éé\u0081"},
		"unseen characters":    {"a\u00a0b\u200b\fc\n\x1a", "a b c\n"},
		"UTF-16LE":             {utf16(unicode.LittleEndian, unicode.UseBOM, "café €\r\n"), accents},
		"UTF-16BE":             {utf16(unicode.BigEndian, unicode.UseBOM, accents), accents},
		"UTF-16LE unmarked":    {utf16(unicode.LittleEndian, unicode.IgnoreBOM, accents), accents},
		"UTF-16BE unmarked":    {utf16(unicode.BigEndian, unicode.IgnoreBOM, accents), accents},
		"UTF-32":               {"\xff\xfe\x00\x00a\x00\x00\x00", "a"},
		"UTF-16 in gzip":       {gzipped(utf16(unicode.LittleEndian, unicode.UseBOM, accents)), accents},
		"gzip twice":           {gzipped(gzipped(sample)), sample},
		"text that starts BZh": {"BZh9 is a name\n", "BZh9 is a name\n"},
	}
	for name, packed := range packedSamples() {
		cases[name] = [2]string{packed, sample}
		cases[name+" with two members"] = [2]string{packed + packed, sample + sample}
	}
	for name, c := range cases {
		for _, raw := range []io.Reader{strings.NewReader(c[0]), iotest.OneByteReader(strings.NewReader(c[0]))} {
			if got, err := decodeAll(raw, 0); err != nil || got != c[1] {
				t.Errorf("%s: got %q and %v, want %q", name, got, err, c[1])
			}
		}
	}
}

func TestDecodeIgnoresWhereReadsEnd(t *testing.T) {
	piece := rapid.SampledFrom([][2]string{
		{"a", "a"}, {"twelve bytes", "twelve bytes"}, {"\t", "\t"}, {"x\n", "x\n"}, {"\r\n", "\n"}, {"\r", "\n"},
		{"é", "é"}, {"😀", "😀"}, {"\xe9", "é"},
	})
	rapid.Check(t, func(t *rapid.T) {
		raw := strings.Repeat(" ", 600) // The first bytes are always read in one piece.
		want := raw
		for _, p := range rapid.SliceOf(piece).Draw(t, "pieces") {
			raw, want = raw+p[0], want+p[1]
		}
		cut := rapid.IntRange(600, len(raw)).Draw(t, "cut")
		got, err := decodeAll(io.MultiReader(strings.NewReader(raw[:cut]), strings.NewReader(raw[cut:])), 0)
		if err != nil || got != want {
			t.Fatalf("got %q and %v, want %q", got, err, want)
		}
	})
}

func TestDamagedFilesAreErrors(t *testing.T) {
	for name, packed := range packedSamples() {
		for size := 5; size < len(packed); size++ {
			if _, err := decoded(packed[:size]); fmt.Sprint(err) != "f: the "+name+" file is cut off" {
				t.Errorf("%d bytes of %s: got %v", size, name, err)
			}
		}
		for at := 10; at < len(packed); at++ {
			spoilt := []byte(packed)
			spoilt[at] ^= 0x10
			got, err := decoded(string(spoilt))
			if err == nil && got != sample || err != nil && !strings.HasPrefix(err.Error(), "f: the "+name+" file") {
				t.Errorf("%s, spoilt at %d: got %q and %v", name, at, got, err)
			}
		}
	}
}

func TestWhatIsNoTextIsRefused(t *testing.T) {
	for raw, want := range map[string]string{
		"PK\x03\x04rest": "f: this is a zip archive",
		gzipped("a.mps" + strings.Repeat("\x00", 252) + "ustar\x0000"): "f: this is a tar archive",
		"\x7fELF\x02\x01\x01\x00\x00\x00":                              "f: this is not a text file",
		strings.Repeat("text\n", 50000) + "\x00":                       "f: this is not a text file",
		gzipped(gzipped(gzipped(gzipped(sample)))):                     "f: the file is compressed more than 3 times",
		"\x28\xb5\x2f\xfd\x00\xa0\x01\x00\x00":                         "f: the zstd file needs a window",
	} {
		if _, err := decoded(raw); !errors.As(err, new(*input.Error)) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestLimitCountsDecompressedBytes(t *testing.T) {
	long := strings.Repeat("0123456789", 20000)
	for raw, size := range map[string]int{sample: len(sample), gzipped(sample): len(sample), long: len(long), gzipped(long): len(long)} {
		if got, err := decodeAll(strings.NewReader(raw), int64(size)); err != nil || len(got) != size {
			t.Errorf("at the limit: got %d of %d bytes and %v", len(got), size, err)
		}
		if _, err := decodeAll(strings.NewReader(raw), int64(size-1)); !errors.Is(err, input.ErrTooLarge) {
			t.Errorf("over the limit: got %v", err)
		}
	}
}

func TestAFailedReadIsNotCalledDamage(t *testing.T) {
	lost := errors.New("connection lost")
	numbers := make([]string, 5000)
	for i := range numbers {
		numbers[i] = fmt.Sprint(i * i)
	}
	packed := gzipped(strings.Join(numbers, "\n"))
	_, err := decodeAll(io.MultiReader(strings.NewReader(packed[:len(packed)/2]), iotest.ErrReader(lost)), 0)
	if !errors.Is(err, lost) || err.Error() != "f: cannot read the file: connection lost" {
		t.Errorf("got %v", err)
	}
}

func TestOpen(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "modèle 1.txt")
	if err := os.WriteFile(path, []byte(gzipped(sample)), 0o600); err != nil {
		t.Fatal(err)
	}
	stdin := os.Stdin
	defer func() { os.Stdin = stdin }()
	os.Stdin = must(os.Open(path))
	defer os.Stdin.Close()
	for _, name := range []string{path, "-"} {
		text := must(input.Open(name))
		if got := string(must(io.ReadAll(text))); got != sample || text.Close() != nil {
			t.Errorf("%s: got %q", name, got)
		}
	}
	if got := string(must(input.ReadFile(path, len(sample)))); got != sample {
		t.Errorf("got %q", got)
	}
	if _, err := input.ReadFile(path, len(sample)-1); !errors.Is(err, input.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
	if _, err := input.Open(folder); fmt.Sprint(err) != folder+": this is a folder, not a file" {
		t.Errorf("got %v", err)
	}
	if _, err := input.Open(path + "x"); !errors.Is(err, fs.ErrNotExist) || strings.Count(err.Error(), path) != 1 {
		t.Errorf("got %v", err)
	}
}

func TestStemAndEnding(t *testing.T) {
	for path, want := range map[string][2]string{
		"a/b/misc07.mps.gz": {"misc07", ".mps"},
		"MANN_a9.clq.lp":    {"MANN_a9.clq", ".lp"},
		"n20w20.001.txt":    {"n20w20.001", ".txt"},
		"n20w20.001.xz":     {"n20w20.001", ""},
		"A.MPS.BZ2":         {"A", ".mps"},
		"dir.d/plain":       {"plain", ""},
		".lp":               {".lp", ""},
		".gz":               {".gz", ""},
		"-":                 {"stdin", ""},
	} {
		if got := [2]string{input.Stem(path), input.Ending(path)}; got != want {
			t.Errorf("%s: got %q, want %q", path, got, want)
		}
	}
}

func TestLines(t *testing.T) {
	want := []string{"a", "", strings.Repeat("long", 100000), "last"}
	for _, end := range []string{"", "\n"} {
		lines := input.NewLines("-", strings.NewReader(strings.Join(want, "\n")+end))
		lines.Next()
		lines.Back()
		var got []string
		for lines.Next() {
			got = append(got, lines.Text())
		}
		if !slices.Equal(got, want) || lines.Finish(nil) != nil {
			t.Errorf("got %d lines and %v", len(got), lines.Finish(nil))
		}
		if got := lines.Finish(lines.Errorf("bad %d", 1)).Error(); got != "standard input:4: bad 1" {
			t.Errorf("got %s", got)
		}
	}
}

func TestFinishPrefersTheStreamsError(t *testing.T) {
	lost := errors.New("lost")
	for _, parseErr := range []error{nil, errors.New("nonsense")} {
		lines := input.NewLines("f", io.MultiReader(strings.NewReader("a\nb"), iotest.ErrReader(lost)))
		lines.Next()
		if err := lines.Finish(parseErr); !errors.Is(err, lost) {
			t.Errorf("got %v", err)
		}
	}
}

func TestFloat(t *testing.T) {
	words := input.Fields(nil, []byte(" +1.5\t-.5e1  2D2 3. -0 1e999 -Inf "))
	want := []float64{1.5, -5, 200, 3, 0, math.Inf(1), math.Inf(-1)}
	if len(words) != len(want) {
		t.Fatalf("got %q", words)
	}
	for i, word := range words {
		if got, ok := input.Float(word); !ok || math.Float64bits(got) != math.Float64bits(want[i]) {
			t.Errorf("%s: got %v, %v", word, got, ok)
		}
	}
	for _, word := range []string{"", "nan", "0x1p2", "1_0", "1,5", "1e", "d", "1d2d3", "--1"} {
		if got, ok := input.Float([]byte(word)); ok {
			t.Errorf("%q: got %v", word, got)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, packed := range packedSamples() {
		f.Add(packed)
	}
	f.Add("\xff\xfea\x00\r\x00")
	f.Fuzz(func(t *testing.T, raw string) {
		text, err := decodeAll(strings.NewReader(raw), 1<<20)
		if err != nil && !errors.As(err, new(*input.Error)) || !utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00") {
			t.Fatalf("got %q and %v", text, err)
		}
	})
}
