package kinds

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/jobs"
)

// sample is a small file of a kind, and the file of one of its solutions.
type sample struct {
	kind           jobs.Kind
	name           string
	text, solution string
}

// samples has each kind's family "tiny", and the files testdata/KIND.*, which are in the formats that "tiny" is not.
func samples(tb testing.TB) []sample {
	tb.Helper()
	all, err := solvedSamples()
	if err != nil {
		tb.Fatal(err)
	}
	return all
}

var solvedSamples = sync.OnceValues(func() (all []sample, err error) {
	for _, kind := range All {
		var tiny strings.Builder
		if err := jobs.Generate(kind, "tiny", 1, &tiny); err != nil {
			return nil, err
		}
		all = append(all, sample{kind: kind, name: kind.Name(), text: tiny.String()})
		others, _ := filepath.Glob(filepath.Join("testdata", kind.Name()+".*"))
		for _, path := range others {
			text, err := os.ReadFile(path)
			if err != nil {
				return nil, err
			}
			all = append(all, sample{kind: kind, name: filepath.Base(path), text: string(text)})
		}
	}
	for i, s := range all {
		var solution strings.Builder
		if err := s.solve(&solution); err != nil {
			return nil, err
		}
		all[i].solution = solution.String()
	}
	return all, nil
})

// solve takes any solution, as the widest gap ends the search at about the first.
func (s sample) solve(w io.Writer) error {
	instance, err := s.kind.Read(s.name, strings.NewReader(s.text))
	if err != nil {
		return err
	}
	search, err := inline.Solve(inline.Job{Instance: instance, Slots: 2, Gap: 1, Hurry: true})
	if err != nil {
		return err
	}
	best, _ := search.Incumbent()
	return instance.WriteSolution(w, best.Data)
}
