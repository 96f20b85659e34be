package model_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

var writers = map[string]func(io.Writer, *model.Model) error{"mps": model.WriteMPS, "lp": model.WriteLP}

var (
	anyNumber = rapid.Map(rapid.OneOf(rapid.Float64Range(-9e19, 9e19), rapid.SampledFrom([]float64{0, 1, -1, 0.1, 3})),
		func(v float64) float64 { return math.Copysign(v, v+math.SmallestNonzeroFloat64) }) // no negative zero
	plainName = rapid.StringMatching(`[a-z]_[a-z0-9_.#]{0,12}`)
	oddName   = rapid.OneOf(rapid.String(), rapid.StringMatching(`[-+*$:.,;/\\\[\]()e1x ≤]{0,4}`), rapid.SampledFrom([]string{
		"end", "ST", "free", "inf", "e1", "x1", "x2", "c1", "c2", "obj", "RHS", "BND", "RNG", "ENDATA", "'MARKER'", "subject", "to",
	}))
)

func drawBounds(t *rapid.T) (lower, upper float64) {
	lower = rapid.OneOf(anyNumber, rapid.Just(math.Inf(-1))).Draw(t, "lower")
	return lower, rapid.OneOf(anyNumber, rapid.Just(math.Inf(1))).Draw(t, "upper")
}

func drawModel(t *rapid.T, name *rapid.Generator[string]) *model.Model {
	cols, rows := rapid.IntRange(0, 9).Draw(t, "columns"), rapid.IntRange(0, 5).Draw(t, "rows")
	m := &model.Model{
		Name: name.Draw(t, "name"), ObjectiveName: "goal",
		Maximize: rapid.Bool().Draw(t, "maximize"), Offset: anyNumber.Draw(t, "offset"),
		ColNames: rapid.SliceOfNDistinct(name, cols, cols, rapid.ID).Draw(t, "column names"),
		RowNames: rapid.SliceOfNDistinct(name, rows, rows, rapid.ID).Draw(t, "row names"),
		Matrix:   model.Matrix{Start: []int32{0}},
	}
	for range rows {
		lower, upper := drawBounds(t)
		m.RowLower, m.RowUpper = append(m.RowLower, lower), append(m.RowUpper, upper)
	}
	for range cols {
		lower, upper := drawBounds(t)
		m.Lower, m.Upper, m.Cost = append(m.Lower, lower), append(m.Upper, upper), append(m.Cost, anyNumber.Draw(t, "cost"))
		m.Type = append(m.Type, model.VarType(rapid.IntRange(0, 3).Draw(t, "type")))
		for i := range int32(rows) {
			if value := anyNumber.Draw(t, "entry"); value != 0 {
				m.Index, m.Value = append(m.Index, i), append(m.Value, value)
			}
		}
		m.Start = append(m.Start, int32(len(m.Index)))
	}
	return m
}

// joinTwins undoes what a writer does with a row that its format cannot express.
func joinTwins(t *rapid.T, got, want *model.Model) {
	byRow, rows := got.Transpose(got.NumRows()), want.NumRows()
	twin := rows
	for i := range rows {
		if got.RowUpper[i] == want.RowUpper[i] || twin == got.NumRows() {
			continue
		}
		index, value := byRow.Line(i)
		twinIndex, twinValue := byRow.Line(twin)
		if !slices.Equal(index, twinIndex) || !slices.Equal(value, twinValue) ||
			!math.IsInf(got.RowUpper[i], 1) || !math.IsInf(got.RowLower[twin], -1) {
			t.Fatalf("row %d is no twin of row %d in %s", twin, i, show(got))
		}
		got.RowUpper[i] = got.RowUpper[twin]
		twin++
	}
	if twin != got.NumRows() {
		t.Fatalf("too many rows in %s", show(got))
	}
	byRow.Start, byRow.Index, byRow.Value = byRow.Start[:rows+1], byRow.Index[:byRow.Start[rows]], byRow.Value[:byRow.Start[rows]]
	got.Matrix = byRow.Transpose(got.NumCols())
	got.RowLower, got.RowUpper, got.RowNames = got.RowLower[:rows], got.RowUpper[:rows], got.RowNames[:rows]
}

func TestWritersRoundTrip(t *testing.T) {
	for format, write := range writers {
		t.Run(format, rapid.MakeCheck(func(t *rapid.T) {
			names := plainName
			odd := rapid.Bool().Draw(t, "odd names")
			if odd {
				names = oddName
			}
			want := drawModel(t, names)
			if odd {
				want.ObjectiveName = names.Draw(t, "objective")
			}
			text := written(t, write, want)
			got := mustRead(t, text)
			joinTwins(t, got, want)
			if odd {
				got.Name, got.ObjectiveName, got.ColNames, got.RowNames = want.Name, want.ObjectiveName, want.ColNames, want.RowNames
			}
			if !bytes.Equal(got.Encode(), want.Encode()) || len(got.Warnings) > 0 {
				t.Fatalf("\n got %s %q\nwant %s\n%s", show(got), got.Warnings, show(want), text)
			}
		}))
	}
}

func TestWritersMakeUpNames(t *testing.T) {
	for format, write := range writers {
		m := mustRead(t, unfold("min| a + b + c|st| r: a + b <= 4|end"))
		m.ColNames, m.RowNames = []string{"two words", "x1", "x1"}, nil
		got := show(mustRead(t, written(t, write, m)))
		if want := "min 1 x1_ 1 x1 1 x3; c1: 1 x1_ 1 x1 [,4]"; got != want {
			t.Errorf("%s: got %s, want %s", format, got, want)
		}
		if got := show(mustRead(t, written(t, write, &model.Model{}))); got != "min" {
			t.Errorf("%s: the empty model came back as %s", format, got)
		}
	}
}

func TestWritersReportAFailedWrite(t *testing.T) {
	closed, w := io.Pipe()
	closed.Close()
	for format, write := range writers {
		if err := write(w, mustRead(t, everyFeature)); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%s: got %v", format, err)
		}
	}
}

func TestEncodeRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := drawModel(t, rapid.StringN(1, 9, -1))
		data := want.Encode()
		got, err := model.Decode(data)
		if err != nil {
			t.Fatal(err)
		}
		if show(got) != show(want) || got.Name != want.Name || got.ObjectiveName != want.ObjectiveName {
			t.Fatalf("\n got %s\nwant %s", show(got), show(want))
		}
		got.Warnings = []string{"not stored"}
		if !bytes.Equal(got.Encode(), data) {
			t.Fatal("the bytes differ")
		}
		if _, err := model.Decode(data[:rapid.IntRange(0, len(data)-1).Draw(t, "size")]); err == nil {
			t.Fatal("no error for data that is cut off")
		}
	})
}

// Stored jobs must open in later releases, so these bytes never change.
func TestDecodeVersion1(t *testing.T) {
	data, _ := hex.DecodeString("010102000000000000000100000001000000670100000000000000000008400100000000000000000000400100" +
		"0000000000000000000001000000000000000000f07f01000000000000000000f0ff010000000000000000001440010000000000000000" +
		"0010400100000001010000000100000001000000000000000100000001000000010000007801000000010000000100000063")
	m, err := model.Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := show(m), "max 2 x +3; c: 4 x [,5]; x int[0,]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestDecodeRefusesInvalidModels(t *testing.T) {
	for name, spoil := range map[string]func(m *model.Model){
		"NaN cost":          func(m *model.Model) { m.Cost[0] = math.NaN() },
		"infinite offset":   func(m *model.Model) { m.Offset = math.Inf(1) },
		"NaN bound":         func(m *model.Model) { m.Upper[0] = math.NaN() },
		"infinite row":      func(m *model.Model) { m.RowLower[0] = math.Inf(1) },
		"type":              func(m *model.Model) { m.Type[0] = 4 },
		"short array":       func(m *model.Model) { m.Lower = m.Lower[1:] },
		"falling start":     func(m *model.Model) { m.Start[1] = 1000 },
		"row out of range":  func(m *model.Model) { m.Index[0] = int32(m.NumRows()) },
		"negative row":      func(m *model.Model) { m.Index[0] = -1 },
		"repeated row":      func(m *model.Model) { m.Index[1] = m.Index[0] },
		"zero entry":        func(m *model.Model) { m.Value[0] = 0 },
		"repeated name":     func(m *model.Model) { m.ColNames[1] = m.ColNames[0] },
		"empty name":        func(m *model.Model) { m.RowNames[0] = "" },
		"some names absent": func(m *model.Model) { m.RowNames = m.RowNames[1:] },
	} {
		m := mustRead(t, everyFeature)
		spoil(m)
		if _, err := model.Decode(m.Encode()); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	data := mustRead(t, everyFeature).Encode()
	if _, err := model.Decode(append(data, 0)); err == nil {
		t.Error("no error for a byte too many")
	}
	if _, err := model.Decode([]byte("\x01\x00\xff\xff\xff\xff")); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("a claimed count gave %v", err)
	}
	data[0]++
	if _, err := model.Decode(data); !errors.As(err, new(*wire.VersionError)) {
		t.Errorf("another version gave %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(mustRead(f, everyFeature).Encode())
	f.Add(new(model.Model).Encode())
	f.Fuzz(func(t *testing.T, data []byte) {
		if m, err := model.Decode(data); err == nil && !bytes.Equal(m.Encode(), data) {
			t.Fatal("one model has two encodings")
		}
	})
}
