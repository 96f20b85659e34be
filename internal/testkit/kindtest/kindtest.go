// Package kindtest holds the tests that every native kind must pass.
package kindtest

import (
	"bytes"
	"encoding/xml"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/mip"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

// Seeds is how many random instances a property tries. COPPICE_SEEDS asks for another number.
func Seeds(usual int) uint64 {
	if n, err := strconv.Atoi(os.Getenv("COPPICE_SEEDS")); err == nil {
		return uint64(n)
	}
	return uint64(usual)
}

// Read parses a file's text, and passes the instance through its stored form.
func Read(t *testing.T, kind jobs.Kind, text string) jobs.Instance {
	t.Helper()
	instance, err := kind.Read("file", strings.NewReader(text))
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return Vary(t, kind, instance, nil)
}

// Vary applies the options that change a problem, and passes it through its stored form.
func Vary(t *testing.T, kind jobs.Kind, instance jobs.Instance, options jobs.Options) jobs.Instance {
	t.Helper()
	if err := jobs.CheckOptions(kind, options); err != nil {
		t.Fatal(err)
	}
	instance, err := jobs.Vary(instance, options)
	if err != nil {
		t.Fatal(err)
	}
	data, err := instance.Encode()
	if err == nil {
		instance, err = kind.Decode(data)
	}
	if err != nil {
		t.Fatal(err)
	}
	return instance
}

// Case is a file with its optimum for minimising, which is +Inf if it has no solution.
type Case struct {
	Text    string
	Optimum float64
	// Options are those that change the problem.
	Options jobs.Options
}

// Agree solves random instances by the default methods and by each exact one alone, on 1 and 4 slots, and gives their
// exported models to HiGHS. All must end at the optimum that draw has found by enumeration.
func Agree(t *testing.T, kind jobs.Kind, seeds int, exact []string, draw func(*rand.Rand) Case) {
	t.Helper()
	for seed := range Seeds(seeds) {
		c := draw(rand.New(rand.NewPCG(seed, 0)))
		instance := Vary(t, kind, Read(t, kind, c.Text), c.Options)
		for i, name := range append([]string{"all"}, exact...) {
			job := inline.Job{Instance: instance, Options: jobs.Options{"method": name}, Slots: []int{1, 4}[(int(seed)+i)%2], Seed: seed, Hurry: true}
			if s := Expect(t, job, c.Optimum); s.Status().Failures > 0 {
				t.Errorf("%d tasks failed", s.Status().Failures)
			}
		}
		Expect(t, inline.Job{Instance: Export(t, instance), Options: jobs.Options{"baseline": "true"}, Slots: 1}, c.Optimum)
		if t.Failed() {
			t.Fatalf("seed %d %v:\n%s", seed, c.Options, c.Text)
		}
	}
}

// Export returns the compact model, by way of an MPS file.
func Export(t *testing.T, instance jobs.Instance) jobs.Instance {
	t.Helper()
	var file bytes.Buffer
	m, err := instance.(jobs.Exporter).Export()
	if err == nil {
		err = model.WriteMPS(&file, m)
	}
	if err != nil {
		t.Fatal(err)
	}
	return Read(t, mip.Kind{}, file.String())
}

// Optimum is what HiGHS finds for the exported model: +Inf if it has no solution.
func Optimum(t *testing.T, instance jobs.Instance) float64 {
	t.Helper()
	judge, err := inline.Solve(inline.Job{Instance: Export(t, instance), Options: jobs.Options{"baseline": "true"}, Slots: 1})
	if err != nil {
		t.Fatal(err)
	}
	return judge.Status().Objective
}

// slack is how far a value may lie from an optimum and count as equal.
func slack(optimum float64) float64 { return 1e-5 + 1e-7*math.Abs(optimum) }

// Expect solves a job, and holds its answer and every bound on the way against the optimum.
func Expect(t *testing.T, job inline.Job, optimum float64) *search.Search {
	t.Helper()
	s, err := inline.Solve(job)
	if err != nil {
		t.Fatalf("%v, seed %d: %v", job.Options, job.Seed, err)
	}
	got, slack := s.Status(), slack(optimum)
	right := got.Verdict == search.Optimal && math.Abs(got.Objective-optimum) <= slack
	if math.IsInf(optimum, 1) {
		right = got.Verdict == search.Infeasible
	}
	if !right || got.Alarms > 0 || slices.ContainsFunc(s.History(), func(p search.Point) bool { return p.Bound > optimum+slack }) {
		t.Errorf("%v on %d slots: got %+v, want %v", job.Options, job.Slots, got, optimum)
	}
	return s
}

// Tiny checks the family "tiny": its optimum is that of its exported model, each heuristic finds a solution and claims
// no proof, and the solution's file and picture are sound. It also checks that every family can be read.
func Tiny(t *testing.T, kind jobs.Kind, exact []string) {
	t.Helper()
	instance := Families(t, kind)
	optimum := Optimum(t, instance)
	best, _ := Expect(t, inline.Job{Instance: instance, Slots: 4, Hurry: true}, optimum).Incumbent()

	for _, option := range kind.Options() {
		for _, name := range option.Choices {
			if option.Key != "method" || name == "all" || slices.Contains(exact, name) {
				continue
			}
			s, err := inline.Solve(inline.Job{Instance: instance, Options: jobs.Options{"method": name}, Slots: 1, Hurry: true})
			if got := s.Status(); err != nil || got.Verdict != search.Feasible || got.Objective < optimum-1e-6 || got.Failures > 0 {
				t.Errorf("method %s: %v, %+v, with the optimum %v", name, err, got, optimum)
			}
		}
	}
	Outputs(t, instance, best)
}

// Families checks that the families are recognised and that "tiny" follows its seed, and returns an instance of that.
func Families(t *testing.T, kind jobs.Kind) jobs.Instance {
	t.Helper()
	// The later families of a long list are the same at sizes that take seconds.
	families := kind.(jobs.Generator).Families()
	for _, family := range families[:min(len(families), int(Seeds(12)))] {
		if text := Generate(t, kind, family.Name, 1); !kind.Recognises("file", []byte(text[:min(len(text), 1<<16)])) {
			t.Errorf("family %s is not recognised", family.Name)
		}
	}
	text := Generate(t, kind, "tiny", 1)
	if text != Generate(t, kind, "tiny", 1) || text == Generate(t, kind, "tiny", 2) {
		t.Error("the instance does not follow the seed")
	}
	return Read(t, kind, text)
}

// Outputs checks the file and the picture of a solution.
func Outputs(t *testing.T, instance jobs.Instance, best wire.Solution) {
	t.Helper()
	var file, picture bytes.Buffer
	if err := instance.WriteSolution(&file, best.Data); err != nil {
		t.Fatal(err)
	}
	claim, err := instance.ReadSolution("file", &file)
	if objective, refused := instance.Check(claim.Solution); err != nil || refused != nil || objective != best.Objective || *claim.Objective != objective {
		t.Errorf("the solution's file gives %v, %v, %v", objective, err, refused)
	}
	if err := instance.(jobs.Plotter).Plot(&picture, best.Data); err != nil || xml.Unmarshal(picture.Bytes(), new(struct{})) != nil ||
		strings.Count(picture.String(), "<path") < 5 || strings.Contains(picture.String(), "NaN") {
		t.Errorf("the picture gives %v: %s", err, &picture)
	}
}

// Generate returns a generated file.
func Generate(t *testing.T, kind jobs.Kind, family string, seed uint64) string {
	t.Helper()
	var text strings.Builder
	if err := jobs.Generate(kind, family, seed, &text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// Refuses expects an error with the given text for each solution, which is written as the JSON of its own fields.
func Refuses(t *testing.T, kind jobs.Kind, text string, solutions map[string]string) {
	t.Helper()
	instance := Read(t, kind, text)
	for solution, want := range solutions {
		claim, err := instance.ReadSolution("file", SolutionFile(kind, solution))
		if err == nil {
			_, err = instance.Check(claim.Solution)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", solution, err, want)
		}
	}
}

// SolutionFile wraps the fields of a solution.
func SolutionFile(kind jobs.Kind, fields string) io.Reader {
	return strings.NewReader(`{"kind": "` + kind.Name() + `", "version": 1, "solution": {` + fields + `}}`)
}

// Rejects expects an error with the given text for each change to a file, which is written as "old => new".
func Rejects(t *testing.T, kind jobs.Kind, text string, changes map[string]string) {
	t.Helper()
	Read(t, kind, text)
	for change, want := range changes {
		from, to, _ := strings.Cut(change, " => ")
		if _, err := kind.Read("file", strings.NewReader(strings.Replace(text, from, to, 1))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", change, err, want)
		}
	}
}
