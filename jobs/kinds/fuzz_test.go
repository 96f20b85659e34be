package kinds

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/input"
)

func FuzzKinds(f *testing.F) {
	for _, s := range samples(f) {
		f.Add(s.kind.Name(), s.text, s.solution)
	}
	f.Fuzz(func(t *testing.T, name, text, solution string) {
		if kind, err := All.Find(name); err == nil {
			exercise(t, kind, text, solution)
		}
	})
}

// A fuzzer changes bytes, and seldom makes a file that is well formed but for one count or index. This makes little else.
func TestNoSlipInAFileUpsetsAKind(t *testing.T) {
	for _, s := range samples(t) {
		t.Run(s.name, func(t *testing.T) {
			problem, solution := newSlips(s.text), newSlips(s.solution)
			for seed := range kindtest.Seeds(12) {
				t.Run(fmt.Sprint(seed), func(t *testing.T) {
					random := rand.New(rand.NewPCG(seed, 0))
					if seed%3 == 0 {
						exercise(t, s.kind, s.text, solution.draw(t, random))
					} else {
						exercise(t, s.kind, problem.draw(t, random), s.solution)
					}
				})
			}
		})
	}
}

// exercise does all that a coordinator does with a problem's file and a solution's. Either may be refused.
func exercise(t *testing.T, kind jobs.Kind, text, solution string) {
	hung := time.AfterFunc(testkit.Deadline, func() { panic(t.Name() + " hangs") })
	defer hung.Stop()
	testkit.Frugal(t, len(text)+len(solution), func() {
		for _, other := range All {
			other.Recognises("file", []byte(text))
		}
		_, _ = kind.Decode([]byte(text))
		read, err := kind.Read("file", strings.NewReader(text))
		if refused(t, err) {
			return
		}
		data := stored(t, read)
		instance, err := kind.Decode(data)
		if err != nil || !bytes.Equal(stored(t, instance), data) || instance.Describe() != read.Describe() {
			t.Fatalf("the instance does not come through its stored form: %v", err)
		}
		bound := instance.Plan(nil).Bound
		if math.IsNaN(bound) {
			t.Error("the plan's bound is not a number")
		}
		_, _ = instance.Check([]byte(solution))
		if claim, err := instance.ReadSolution("file", strings.NewReader(solution)); !refused(t, err) && !claim.Infeasible {
			if objective, err := instance.Check(claim.Solution); err == nil {
				if math.IsNaN(objective) || objective < bound-1e-4*max(1, math.Abs(objective)) {
					t.Errorf("a solution has the objective %v, and the plan the bound %v", objective, bound)
				}
				present(t, instance, claim.Solution)
			}
		}
	})
}

// refused also insists that an error says which file is at fault, which is what makes it the user's and not a failure.
func refused(t *testing.T, err error) bool {
	t.Helper()
	if _, located := errors.AsType[*input.Error](err); err != nil && !located {
		t.Errorf("the error names no file: %v", err)
	}
	return err != nil
}

// present writes and draws a solution that the checker has accepted.
func present(t *testing.T, instance jobs.Instance, solution []byte) {
	var file, picture bytes.Buffer
	if err := instance.WriteSolution(&file, solution); err != nil {
		t.Errorf("the solution cannot be written: %v", err)
	}
	if plotter, ok := instance.(jobs.Plotter); ok {
		if err := errors.Join(plotter.Plot(&picture, solution), xml.Unmarshal(picture.Bytes(), new(struct{}))); err != nil {
			t.Errorf("the solution cannot be drawn: %v", err)
		}
	}
}

// slips changes one number, list or line of a file.
type slips struct {
	text string
	// places are grouped by what stands before them, so that a lone count is drawn as often as a whole column of costs.
	places [][][]int
}

var (
	numberOrList = []*regexp.Regexp{regexp.MustCompile(`-?\b\d[\d.]*`), regexp.MustCompile(`\[[^\[\]]*\]`), regexp.MustCompile(`(?s)\[\n.*?\n *\]`)}
	wholeLine    = regexp.MustCompile(`.*\n`)
	digits       = regexp.MustCompile(`[-\d.]+`)
)

func newSlips(text string) slips {
	s, group := slips{text: text}, map[string]int{}
	for i, pattern := range append(numberOrList, wholeLine) {
		for _, at := range pattern.FindAllStringIndex(text, -1) {
			start := strings.LastIndexByte(text[:at[0]], '\n') + 1
			// The first lines of a bare table are its counts.
			key := fmt.Sprint(i, min(start, 12), digits.ReplaceAllString(text[max(start, at[0]-60):min(at[1], at[0]+12)], ""))
			if _, known := group[key]; !known {
				group[key] = len(s.places)
				s.places = append(s.places, nil)
			}
			s.places[group[key]] = append(s.places[group[key]], at)
		}
	}
	return s
}

func (s slips) draw(t *testing.T, random *rand.Rand) string {
	group := s.places[random.IntN(len(s.places))]
	at := group[random.IntN(len(group))]
	old := s.text[at[0]:at[1]]
	choices := []string{"", old + old}
	if value, err := strconv.ParseFloat(old, 64); err == nil {
		choices = []string{"0", "1", "-1", "0.5", "1e-300", "20000000", "2147483647", "1e12", "null", fmt.Sprint(value + 1), fmt.Sprint(value - 1)}
	} else if old[0] == '[' {
		choices = []string{"[]", "[0]", "null", old[:len(old)-1] + "," + old[1:]}
	}
	slip := choices[random.IntN(len(choices))]
	t.Logf("after %q, %s becomes %s", s.text[max(0, at[0]-50):at[0]], input.Quote(old), input.Quote(slip))
	return s.text[:at[0]] + slip + s.text[at[1]:]
}
