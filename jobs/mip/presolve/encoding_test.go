package presolve

import (
	"bytes"
	"encoding/hex"
	"errors"
	"testing"

	"github.com/coppice-solver/coppice/shared/wire"
)

func samplePostsolve() *Postsolve {
	return &Postsolve{
		OriginalColumns: 3, OriginalRows: 2, Columns: []int32{1}, Rows: []int32{1},
		steps: []step{
			{Column: 0, Lower: 2.5, Upper: 2.5},
			{Column: 1, Change: &changeOfVariable{Scale: 2, Shift: 1, Terms: terms{{Column: 2, Coefficient: -1}}}},
			{Column: 2, Upper: inf, Integer: true, Conditions: []condition{
				{Lower: 7, Upper: inf, Pivot: 2, Terms: terms{{Column: 1, Coefficient: 1}}},
			}},
		},
	}
}

func TestTheStoredFormOfVersionOneStaysReadable(t *testing.T) {
	stored, _ := hex.DecodeString("01a5010302020381010481010583a204f9410005f94100a2010102a301f9400002f93c0003818202f9bc00a40102038184f94700f97c00f94000818201f93c0005f97c0006f5")
	p, err := DecodePostsolve(stored)
	if err != nil {
		t.Fatal(err)
	}
	if x := p.Undo([]float64{4}); [3]float64(x) != [3]float64{2.5, 7, 2} {
		t.Errorf("4 is undone to %v", x)
	}
	if !bytes.Equal(samplePostsolve().Encode(), stored) {
		t.Errorf("the sample is now stored as %x", samplePostsolve().Encode())
	}
	stored[0]++
	var version *wire.VersionError
	if _, err := DecodePostsolve(stored); !errors.As(err, &version) {
		t.Errorf("another version gives %v", err)
	}
}

func TestDecodingRefusesInconsistentData(t *testing.T) {
	for name, damage := range map[string]func(p *Postsolve){
		"more columns than steps":   func(p *Postsolve) { p.OriginalColumns = 1 << 30 },
		"kept column out of range":  func(p *Postsolve) { p.Columns[0] = 3 },
		"rows out of order":         func(p *Postsolve) { p.Rows = []int32{1, 0} },
		"column removed twice":      func(p *Postsolve) { p.steps[0].Column = 2 },
		"term without a value yet":  func(p *Postsolve) { p.steps[2].Conditions[0].Terms[0].Column = 0 },
		"term out of range":         func(p *Postsolve) { p.steps[1].Change.Terms[0].Column = -1 },
		"zero pivot":                func(p *Postsolve) { p.steps[2].Conditions[0].Pivot = 0 },
		"zero scale":                func(p *Postsolve) { p.steps[1].Change.Scale = 0 },
		"column fixed at infinity":  func(p *Postsolve) { p.steps[0].Lower = inf },
		"change of a future column": func(p *Postsolve) { p.steps[1].Column = 0 },
	} {
		p := samplePostsolve()
		damage(p)
		if _, err := DecodePostsolve(p.Encode()); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func FuzzDecodePostsolve(f *testing.F) {
	f.Add(samplePostsolve().Encode())
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := DecodePostsolve(data)
		if err != nil {
			return
		}
		if x := p.Reduce(p.Undo(make([]float64, len(p.Columns)))); len(x) != len(p.Columns) {
			t.Errorf("a point of %d columns comes back with %d", len(p.Columns), len(x))
		}
	})
}
