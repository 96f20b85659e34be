package model_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/coppice-solver/coppice/shared/input"
	"github.com/coppice-solver/coppice/shared/model"
)

func TestRecognises(t *testing.T) {
	for _, c := range []struct {
		name, head string
		want       bool
	}{
		{"a", "* remark||NAME t|ROWS| N obj", true},
		{"a.txt", "OBJSENSE| MAX|NAME t|rows|", true},
		{"a.csv", `\ remark|Maximize| obj: x|Subject To`, true},
		{"a", "min 3 x + 2 y", true},
		{"a.MPS.gz", "anything", true},
		{"a.lp", "", true},
		{"a", "", false},
		{"a.stp", "33D32945 STP File, STP Format Version 1.0|SECTION Comment|Name \"b01\"|END", false},
		{"a.json", `{"name": "x", "max": 3}`, false},
		{"a.csv", "name,min,max|a,1,2", false},
		{"a.csv", "min;max|1;-2", false},
		{"a.tsv", "name\tcost|a\t1", false},
		{"a.tsp", "NAME : berlin|TYPE : TSP", false},
		{"a.txt", "3 4|1 2 3", false},
		{"a.txt", "max 4|1 2e+3 -3", false},
	} {
		if got := model.Recognises(c.name, []byte(unfold(c.head))); got != c.want {
			t.Errorf("Recognises(%q, %q) = %v", c.name, c.head, got)
		}
	}
}

func TestContentDecidesTheFormat(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"a.lp", oneRow + "ENDATA", oneRowRead},
		{"a.mps", twoVariables + "End", twoVariablesRead},
		{"a.lp", "hello|End", `a.lp:1: expected Minimize or Maximize, found "hello"`},
		{"a.mps", "hello|ENDATA", `a.mps:1: expected a section such as ROWS, found "hello"`},
		{"a", "|hello", "a:2: this is neither an MPS file"},
		{"a.mps", "", "a.mps: the file is empty"},
	} {
		m, err := model.Read(c.name, strings.NewReader(unfold(c.text)))
		got := fmt.Sprint(err)
		if err == nil {
			got = show(m)
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestDamageAfterTheEndIsAnError(t *testing.T) {
	for _, text := range []string{oneRow + "ENDATA|", twoVariables + "End|"} {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		if _, err := io.WriteString(w, unfold(text)); err != nil || w.Close() != nil {
			t.Fatal("cannot compress")
		}
		decoded, err := input.Decode("f", bytes.NewReader(packed.Bytes()[:packed.Len()-2]), 0)
		if err == nil {
			err = readModel(decoded)
		}
		if fmt.Sprint(err) != "f: the gzip file is cut off" {
			t.Errorf("got %v", err)
		}
	}
}

func TestNoPrefixOfAFileIsAModel(t *testing.T) {
	m := mustRead(t, everyFeature)
	for _, text := range []string{written(t, model.WriteMPS, m), everyFeature} {
		for size := range len(text) - 1 {
			if readModel(strings.NewReader(text[:size])) == nil {
				t.Fatalf("no error for\n%s", text[:size])
			}
		}
	}
}

// The files in testdata are one small model of ours as PuLP 3.3, Pyomo 6.11, GLPK 5.0, SCIP 10 and HiGHS 1.15 write it.
func TestFilesOfOtherPrograms(t *testing.T) {
	const (
		byColumn = " 3 a 1 b 0 f 2 y; cap: 1 a 1 b 1 f [,10.5]; link: 1 f 1 y [1,1]; a int[0,]; b int[0,1]; f [,]; y [,-1]"
		byTerm   = " 3 a 1 b 2 y 0 f; cap: 1 a 1 b 1 f [,10.5]; link: 1 y 1 f [1,1]; a int[0,]; b int[0,1]; y [,-1]; f [,]"
		asSCIP   = " 1 b 3 a 2 y 0 f; cap: 1 b 1 a 1 f [,10.5]; link: 1 y 1 f [1,1]; b int[0,1]; a int[0,]; y [,-1]; f [,]"
	)
	pyomoNames := strings.NewReplacer("cap", "c_u_cap_", "link", "c_e_link_")
	for file, want := range map[string]struct{ model, warning string }{
		"pulp.lp":           {"max" + byTerm, ""},
		"pulp.mps":          {"max" + byColumn, "1: SENSE comment"},
		"pulp_objsense.mps": {"max" + byColumn, ""},
		"pyomo.lp":          {"max" + pyomoNames.Replace(byTerm), ""},
		"pyomo.mps":         {"max" + pyomoNames.Replace(byColumn), ""},
		"glpk.lp":           {"max" + byTerm, "5: constant"},
		"glpk.mps":          {"min" + byColumn, ""}, // GLPK writes no sense.
		"highs.lp":          {"max" + byTerm, ""},
		"highs.mps":         {"max" + byColumn, ""},
		"scip.lp":           {"max" + asSCIP, ""},
		"scip.mps":          {"max" + byColumn, ""},
	} {
		m := mustRead(t, string(decodedFile(t, filepath.Join("testdata", file))))
		if got := show(m); got != want.model || !says(strings.Join(m.Warnings, "\n"), want.warning) {
			t.Errorf("%s\n got %s %q\nwant %s", file, got, m.Warnings, want)
		}
	}
	m := mustRead(t, string(decodedFile(t, "testdata/highs.mps")))
	for _, file := range []string{"testdata/highs.sol", "testdata/scip.sol"} {
		s, err := model.ReadSolution(file, bytes.NewReader(decodedFile(t, file)), m)
		if got, want := showSolution(s), "22 [8 0 2 -1]"; err != nil || got != want {
			t.Errorf("%s: got %s and %v, want %s", file, got, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	m := mustRead(f, everyFeature)
	f.Add(everyFeature)
	f.Add(written(f, model.WriteMPS, m))
	f.Add(unfold("ROWS| N  a b|COLUMNS|    c d       a b       1|ENDATA"))
	f.Add("OBJSENSE \x00")
	f.Add(unfold(byGurobi + "max| 3 A+B|st| r:1: A+B <= 4| <= 2|s.i.| A+B >= 2|end"))
	f.Fuzz(func(t *testing.T, text string) {
		if err := readAndStore(text); err != nil {
			t.Fatal(err)
		}
	})
}

// readAndStore fails if a text is refused without naming its file, or gives a model that cannot be stored.
func readAndStore(text string) error {
	m, err := model.Read("f", strings.NewReader(text))
	if _, located := errors.AsType[*input.Error](err); located {
		return nil
	} else if err == nil {
		_, err = model.Decode(m.Encode())
	}
	return err
}

// A fuzzer changes bytes, and takes long to put a keyword or an odd blank in just the wrong place. This moves whole words.
func TestNoMisplacedWordUpsetsTheReaders(t *testing.T) {
	odd := []string{"", "\n", "\t", "\x00", "\x1a", "\u00a0", "\u0085", "*", "$", "\\", "[", "-", "inf", "1e999", "OBJSENSE", "OBJNAME", "RANGES", "sos", "free"}
	m := mustRead(t, everyFeature)
	for format, write := range writers {
		words := regexp.MustCompile(`\S+|\s`).FindAllString(written(t, write, m), -1)
		t.Run(format, rapid.MakeCheck(func(t *rapid.T) {
			changed, word := slices.Clone(words), rapid.OneOf(rapid.SampledFrom(odd), rapid.SampledFrom(words))
			for range rapid.IntRange(1, 4).Draw(t, "changes") {
				at := rapid.IntRange(0, len(changed)-1).Draw(t, "at")
				changed = slices.Replace(changed, at, at+1, rapid.SliceOfN(word, 1, 4).Draw(t, "words")...)
			}
			if err := readAndStore(strings.Join(changed, "")); err != nil {
				t.Fatalf("%v from\n%s", err, strings.Join(changed, ""))
			}
		}))
	}
}

// BenchmarkRead reads a generated model of COPPICE_BENCH_NONZEROS entries, ten to a column.
func BenchmarkRead(b *testing.B) {
	nonzeros, err := strconv.Atoi(os.Getenv("COPPICE_BENCH_NONZEROS"))
	if err != nil {
		nonzeros = 200_000
	}
	for format, write := range writers {
		b.Run(format, func(b *testing.B) {
			text := written(b, write, generated(nonzeros))
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				decoded, err := input.Decode("f", strings.NewReader(text), 0)
				if err == nil {
					err = readModel(decoded)
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func generated(nonzeros int) *model.Model {
	const perColumn = 10
	random, band := rand.New(rand.NewPCG(1, 2)), max(1, nonzeros/200)
	m := &model.Model{RowLower: make([]float64, band*perColumn), Matrix: model.Matrix{Start: []int32{0}}}
	for range m.RowLower {
		m.RowUpper = append(m.RowUpper, float64(random.IntN(1000)))
	}
	for j := range nonzeros / perColumn {
		m.Cost, m.Lower, m.Upper = append(m.Cost, random.Float64()), append(m.Lower, 0), append(m.Upper, 10)
		m.Type = append(m.Type, model.VarType(j/1000%2))
		for k := range perColumn {
			m.Index = append(m.Index, int32(k*band+random.IntN(band)))
			m.Value = append(m.Value, float64(1+random.IntN(9999))/100)
		}
		m.Start = append(m.Start, int32(len(m.Index)))
	}
	return m
}
