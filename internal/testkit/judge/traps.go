package judge

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/shared/input"
	"github.com/coppice-solver/coppice/shared/model"
)

// Trap is a small file on which a floating-point solver has been seen to give a wrong answer.
type Trap struct {
	Path string
	// Model is named after the file.
	Model  *model.Model
	Status Status
	// Optimum is as the file's first line states it, to at least nine digits.
	Optimum float64
}

// Traps reads the files in this package's testdata.
func Traps(tb testing.TB) []Trap {
	tb.Helper()
	paths, _ := filepath.Glob(filepath.Join(testkit.Root(), "internal", "testkit", "judge", "testdata", "*.lp"))
	if len(paths) == 0 {
		tb.Fatal("the traps are missing")
	}
	var traps []Trap
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			tb.Fatal(err)
		}
		trap := Trap{Path: path, Model: ReadFile(tb, path), Status: Optimal}
		expected := strings.Fields(string(text))[2] // after `\ expect`
		trap.Optimum, err = strconv.ParseFloat(expected, 64)
		if err != nil {
			trap.Status = Status(expected)
		}
		traps = append(traps, trap)
	}
	return traps
}

// ReadFile reads an MPS or LP file, which may be compressed, and names the model after it.
func ReadFile(tb testing.TB, path string) *model.Model {
	tb.Helper()
	m := testkit.ReadModel(tb, path)
	m.Name = input.Stem(path)
	return m
}

// Parse reads a model in LP format, without its closing "End".
func Parse(tb testing.TB, text string) *model.Model {
	tb.Helper()
	m, err := model.Read("model.lp", strings.NewReader(text+"\nEnd\n"))
	if err != nil {
		tb.Fatal(err)
	}
	return m
}
