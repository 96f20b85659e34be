package model_test

import (
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/input"
	"github.com/coppice-solver/coppice/shared/model"
)

// refusedInstances gives, by file, the line and the feature that the refusal names.
var refusedInstances = map[string]string{
	"circle.lp":         ":10: quadratic",
	"findRoot.lp":       ":10: special ordered sets",
	"indicator1.mps":    ":15: indicator",
	"mcf64-4-1.lp":      ":695: indicator",
	"pcu_0.1.lp":        ":761: special ordered sets",
	"qjh.mps":           ":13: quadratic",
	"qjh_qmatrix.mps":   ":13: quadratic",
	"qjh_quadobj.mps":   ":13: quadratic",
	"qpinfeasible.lp":   ":2: quadratic",
	"qptestnw.lp":       ":2: quadratic",
	"qpunbounded.lp":    ":2: quadratic",
	"sparse2.lp":        ":237: special ordered sets",
	"spec_sections.mps": ":39: special ordered sets",
	"tltr.mps":          ":227: quadratic",
}

// beyondHiGHS gives the right reading of the files that HiGHS rejects or misreads.
var beyondHiGHS = map[string]string{
	"comment.mps":     "min -1 C0 -2 C1; R0: 1 C0 1 C1 [1,2]; R1: -1 C0 -1 C1 [-2,]; R2: -1 C0 -1 C1 [-2,]; C0 [0,1]",
	"silly-names.mps": "min -1 C0 -1 OBJSENSE -1 RANGES -1 RHS -1 C1; R0: -1 C0 -1 OBJSENSE -1 RANGES -1 RHS -1 C1 [-1,]",
}

func TestPublicInstancesReadAsInHiGHS(t *testing.T) {
	large, err := os.ReadFile(testkit.Instances(t, "mip", "large.test"))
	if err != nil {
		t.Fatal(err)
	}
	paths, _ := filepath.Glob(testkit.Instances(t, "m[ip]*", "*.*"))
	paths = slices.DeleteFunc(paths, func(path string) bool { return !model.Recognises(path, nil) })
	if len(paths) == 0 {
		t.Fatal("found no models")
	}
	for _, path := range paths {
		file := filepath.Base(path)
		t.Run(file, func(t *testing.T) {
			if slices.Contains(strings.Fields(string(large)), file) && os.Getenv("COPPICE_LONG_TESTS") != "1" {
				t.Skip("set COPPICE_LONG_TESTS=1 to read the large models")
			}
			text := decodedFile(t, path)
			if !model.Recognises("no ending", text[:min(len(text), 256<<10)]) {
				t.Error("not recognised by its content")
			}
			ours, err := model.Read(file, bytes.NewReader(text))
			if want, refused := refusedInstances[file]; refused {
				if err == nil || !strings.HasPrefix(err.Error(), file+want) {
					t.Fatalf("got error %v, want %s", err, want)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			if want, misread := beyondHiGHS[file]; misread {
				if got := show(ours); got != want {
					t.Fatalf("\n got %s\nwant %s", got, want)
				}
				return
			}
			compare(t, ours, readByHiGHS(t, input.Ending(file), text))
		})
	}
}

func TestHiGHSReadsWhatWeWrite(t *testing.T) {
	m := mustRead(t, everyFeature)
	compare(t, m, readByHiGHS(t, ".mps", []byte(written(t, model.WriteMPS, m))))
	lp := written(t, model.WriteLP, m)
	compare(t, mustRead(t, lp), readByHiGHS(t, ".lp", []byte(lp)))
}

func decodedFile(t *testing.T, path string) []byte {
	t.Helper()
	file, err := input.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	text, err := io.ReadAll(file)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func readByHiGHS(t *testing.T, ending string, text []byte) *model.Model {
	t.Helper()
	path := filepath.Join(t.TempDir(), "model"+ending)
	if err := os.WriteFile(path, text, 0o600); err != nil {
		t.Fatal(err)
	}
	solver, err := highs.New()
	if err != nil {
		t.Fatal(err)
	}
	defer solver.Close()
	if err := solver.ReadFile(path); err != nil {
		t.Fatal(err)
	}
	return solver.Model()
}

func compare(t *testing.T, ours, theirs *model.Model) {
	t.Helper()
	if err := ours.Validate(); err != nil {
		t.Fatal(err)
	}
	if ours.Maximize != theirs.Maximize || ours.Offset != theirs.Offset {
		t.Errorf("maximize and offset are %v and %v, in HiGHS %v and %v", ours.Maximize, ours.Offset, theirs.Maximize, theirs.Offset)
	}
	same(t, "column names", ours.ColNames, theirs.ColNames)
	same(t, "costs", ours.Cost, theirs.Cost)
	same(t, "lower bounds", ours.Lower, theirs.Lower)
	same(t, "upper bounds", ours.Upper, theirs.Upper)
	same(t, "types", ours.Type, theirs.Type)
	same(t, "row lower bounds", ours.RowLower, theirs.RowLower)
	same(t, "row upper bounds", ours.RowUpper, theirs.RowUpper)
	same(t, "entries", entries(ours), entries(theirs))
	for i, name := range theirs.RowNames {
		if name != ours.RowNames[i] && !strings.HasPrefix(name, "HiGHS_R") {
			t.Fatalf("row %d is %q, in HiGHS %q", i, ours.RowNames[i], name)
		}
	}
}

type entry struct {
	row, col int
	value    float64
}

// entries leaves out what HiGHS drops as too small.
func entries(m *model.Model) []entry {
	var all []entry
	byRow := m.Transpose(m.NumRows())
	for i := range m.NumRows() {
		index, value := byRow.Line(i)
		for p, j := range index {
			if math.Abs(value[p]) > 1e-9 {
				all = append(all, entry{i, int(j), value[p]})
			}
		}
	}
	return all
}

func same[T comparable](t *testing.T, what string, ours, theirs []T) {
	t.Helper()
	if len(ours) != len(theirs) {
		t.Fatalf("%d %s, in HiGHS %d", len(ours), what, len(theirs))
	}
	for k := range ours {
		if ours[k] != theirs[k] {
			t.Fatalf("%s differ at %d: %v, in HiGHS %v", what, k, ours[k], theirs[k])
		}
	}
}
