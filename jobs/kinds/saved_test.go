package kinds

import (
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/saved"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/shared/input"
)

var (
	jsonKeywords = regexp.MustCompile(`"kind": "\w+"|"\w+":`)
	anyWord      = regexp.MustCompile(`[A-Za-z]+`)
	// Only names may follow the first line of a MIP's solution.
	solutionTags = regexp.MustCompile(`=[a-z]+=`)
)

func TestEveryKindReadsFilesAsPeopleSaveThem(t *testing.T) {
	for _, s := range samples(t) {
		plain, err := s.kind.Read(s.name, strings.NewReader(s.text))
		if err != nil {
			t.Fatal(err)
		}
		want := stored(t, plain)
		eachWay(t, s.name, s.text, anyWord, func(t *testing.T, way saved.Way, path string, text io.Reader) {
			kind, instance, err := All.Read("", path, text)
			if err != nil || kind.Name() != s.kind.Name() {
				t.Fatalf("the file is not read as its kind: %v", err)
			}
			if got := stored(t, instance); !slices.Equal(got, want) && (!way.Recased || !slices.Equal(folded(got), folded(want))) {
				t.Errorf("the instance is another: %s", instance.Describe())
			}
		})

		claim, err := plain.ReadSolution(s.name, strings.NewReader(s.solution))
		if err != nil || claim.Infeasible {
			t.Fatalf("%s has no solution: %v", s.name, err)
		}
		eachWay(t, s.name+".sol", s.solution, solutionTags, func(t *testing.T, _ saved.Way, path string, text io.Reader) {
			got, err := plain.ReadSolution(path, text)
			if err != nil || !slices.Equal(got.Solution, claim.Solution) || *got.Objective != *claim.Objective {
				t.Errorf("the solution is another: %v", err)
			}
		})
	}
}

func TestAFileOfNoKindIsToldWhy(t *testing.T) {
	for text, want := range map[string]string{" \n": "standard input: the file is empty", "Dear Sir,": "standard input: this looks like no file"} {
		if _, _, err := All.Read("", input.Stdin, strings.NewReader(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

// eachWay saves a file in every way, and opens it as the commands do. keywords applies unless the file is JSON.
func eachWay(t *testing.T, name, text string, keywords *regexp.Regexp, read func(*testing.T, saved.Way, string, io.Reader)) {
	if native.IsJSON([]byte(text)) {
		keywords = jsonKeywords
	}
	folder := t.TempDir()
	for _, way := range saved.Ways(keywords) {
		t.Run(name+"/"+way.Name, func(t *testing.T) {
			path := way.Write(t, folder, name, text)
			file, err := input.Open(path)
			if err != nil {
				t.Fatal(err)
			}
			defer file.Close()
			read(t, way, path, file)
		})
	}
}

func stored(t *testing.T, instance jobs.Instance) []byte {
	t.Helper()
	data, err := instance.Encode()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// folded takes the case out of the names in a stored form, which is no UTF-8.
func folded(data []byte) []byte {
	data = slices.Clone(data)
	for i, b := range data {
		if 'A' <= b && b <= 'Z' {
			data[i] += 'a' - 'A'
		}
	}
	return data
}
