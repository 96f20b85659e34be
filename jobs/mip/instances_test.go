package mip

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/shared/input"
)

func TestPublicFormatSamplesGiveTheirValuesOrARefusal(t *testing.T) {
	folder := testkit.Instances(t, "mpsformat")
	listed, err := os.ReadFile(filepath.Join(folder, "values.solu"))
	if err != nil {
		t.Fatal(err)
	}
	published := map[string][]string{}
	for line := range strings.Lines(string(listed)) {
		if fields := strings.Fields(line); len(fields) > 1 {
			published[fields[1]] = fields
		}
	}
	verdicts := map[string]search.Verdict{"=opt=": search.Optimal, "=inf=": search.Infeasible, "=unbd=": search.Unbounded}
	refusal := regexp.MustCompile(`(?i):\d+: .*(quadratic|SOS|indicator)`)

	paths, _ := filepath.Glob(filepath.Join(folder, "*.[lm]p*"))
	solved := 0
	for _, path := range paths {
		text, err := input.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		instance, err := Kind{}.Read(path, text)
		text.Close()
		if err != nil {
			if !refusal.MatchString(err.Error()) {
				t.Error(err)
			}
			continue
		}
		s, err := inline.Solve(inline.Job{Instance: instance, Slots: 1})
		if err != nil || s.Status().Failures > 0 {
			t.Fatalf("%s: %+v, error %v", path, s.Status(), err)
		}
		want := published[input.Stem(path)]
		if want == nil {
			continue
		}
		solved++
		got := s.Status()
		right := got.Verdict == verdicts[want[0]]
		if len(want) > 2 {
			value, _ := strconv.ParseFloat(want[2], 64)
			right = right && math.Abs(instance.(*Instance).inward(got.Objective)-value) <= 1e-6*max(1, math.Abs(value))
		}
		if !right {
			t.Errorf("%s: got %s at %v, want %v", path, got.Verdict, got.Objective, want)
		}
	}
	if solved < 25 {
		t.Errorf("only %d listed models were solved", solved)
	}
}
