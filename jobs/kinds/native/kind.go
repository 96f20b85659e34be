// Package native makes a job kind of two plain types, a problem and its solution. It supplies what all kinds but mip
// have in common: their stored forms, and their JSON files.
package native

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

// storedVersion is the format version of stored problems and solutions. Their fields are stored by their JSON names.
const storedVersion = 1

// Problem is a pointer to a struct whose exported fields are the whole instance. S is the struct of a solution.
type Problem[S any] interface {
	Describe() string
	// Check returns the objective for minimising, or names the rule that is broken. It must take any S.
	Check(solution *S) (float64, error)
	Plan(options jobs.Options) jobs.Plan
	NewSolver(options jobs.Options) (jobs.Solver, error)
	// Export returns a compact MIP with the same optimum.
	Export() (*model.Model, error)
	// Plot draws a checked solution.
	Plot(w io.Writer, solution *S) error
}

// Family is a sort of generated instance. Write must make the same file from the same numbers in every release.
type Family struct {
	Name, Summary string
	Write         func(random *rand.Rand, w io.Writer) error
}

// Spec describes a kind.
type Spec[P Problem[S], S any] struct {
	Name, Summary string
	Options       []jobs.Option
	Maximize      bool
	// Recognises may be nil for a kind that reads only its JSON.
	Recognises func(name string, head []byte) bool
	Read       func(name string, text io.Reader) (P, error)
	Families   []Family
}

// Kind returns the kind, which is also a jobs.Generator. Its instances are jobs.Exporter and jobs.Plotter.
func (s Spec[P, S]) Kind() jobs.Kind { return &kind[P, S]{s} }

type kind[P Problem[S], S any] struct{ spec Spec[P, S] }

func (k *kind[P, S]) Name() string           { return k.spec.Name }
func (k *kind[P, S]) Summary() string        { return k.spec.Summary }
func (k *kind[P, S]) Options() []jobs.Option { return k.spec.Options }

func (k *kind[P, S]) Recognises(name string, head []byte) bool {
	if IsJSON(head) {
		return kindOf(head) == k.spec.Name
	}
	return k.spec.Recognises != nil && k.spec.Recognises(name, head)
}

func (k *kind[P, S]) Read(name string, text io.Reader) (jobs.Instance, error) {
	problem, err := k.spec.Read(name, text)
	if err != nil {
		return nil, err
	}
	return &instance[P, S]{k, problem}, nil
}

func (k *kind[P, S]) Decode(data []byte) (jobs.Instance, error) {
	in := &instance[P, S]{kind: k}
	return in, wire.DecodeAs(storedVersion, data, &in.problem)
}

func (k *kind[P, S]) Families() (families []jobs.Family) {
	for _, f := range k.spec.Families {
		families = append(families, jobs.Family{Name: f.Name, Summary: f.Summary})
	}
	return families
}

func (k *kind[P, S]) Generate(family string, seed uint64, w io.Writer) error {
	for _, f := range k.spec.Families {
		if f.Name == family {
			return f.Write(rand.New(rand.NewPCG(seed, 0)), w)
		}
	}
	return fmt.Errorf("kind %s has no family %q", k.spec.Name, family)
}

// Encode returns the stored form of a solution.
func Encode(solution any) []byte {
	return wire.MustEncodeAs(storedVersion, solution)
}

// Decode reads what Encode wrote.
func Decode[S any](data []byte) (*S, error) {
	solution := new(S)
	if err := wire.DecodeAs(storedVersion, data, solution); err != nil {
		return nil, fmt.Errorf("the solution is damaged: %w", err)
	}
	return solution, nil
}

type instance[P Problem[S], S any] struct {
	kind    *kind[P, S]
	problem P
}

func (in *instance[P, S]) Encode() ([]byte, error)       { return wire.EncodeAs(storedVersion, in.problem) }
func (in *instance[P, S]) Describe() string              { return in.problem.Describe() }
func (in *instance[P, S]) Maximize() bool                { return in.kind.spec.Maximize }
func (in *instance[P, S]) Plan(o jobs.Options) jobs.Plan { return in.problem.Plan(o) }
func (in *instance[P, S]) Export() (*model.Model, error) { return in.problem.Export() }

// Vary implements jobs.Varier for a problem with a method Vary, which returns a changed copy.
func (in *instance[P, S]) Vary(options jobs.Options) (jobs.Instance, error) {
	varier, ok := any(in.problem).(interface{ Vary(jobs.Options) (P, error) })
	if !ok {
		return in, nil
	}
	problem, err := varier.Vary(options)
	if err != nil {
		return nil, err
	}
	varied := &instance[P, S]{in.kind, problem}
	before, errBefore := in.Encode()
	after, errAfter := varied.Encode()
	if bytes.Equal(before, after) {
		varied = in
	}
	return varied, errors.Join(errBefore, errAfter)
}

func (in *instance[P, S]) NewSolver(o jobs.Options) (jobs.Solver, error) {
	return newRenewing(func() (jobs.Solver, error) { return in.problem.NewSolver(o) })
}

func (in *instance[P, S]) Check(data []byte) (float64, error) {
	solution, err := Decode[S](data)
	if err != nil {
		return 0, err
	}
	return in.problem.Check(solution)
}

func (in *instance[P, S]) Plot(w io.Writer, data []byte) error {
	solution, err := Decode[S](data)
	if err != nil {
		return err
	}
	return in.problem.Plot(w, solution)
}

// solutionFile is the JSON of a solution, or of the claim that there is none.
type solutionFile[S any] struct {
	Infeasible bool     `json:"infeasible,omitempty"`
	Objective  *float64 `json:"objective,omitempty"`
	Solution   *S       `json:"solution,omitempty"`
}

func (f *solutionFile[S]) Validate() error {
	if f.Infeasible == (f.Solution != nil) {
		return errors.New(`a solution file has either "solution" or "infeasible": true`)
	}
	return nil
}

// turn converts an objective between the user's sense and minimising.
func (in *instance[P, S]) turn(objective float64) *float64 {
	if in.Maximize() {
		objective = 0 - objective
	}
	return &objective
}

func (in *instance[P, S]) ReadSolution(name string, text io.Reader) (jobs.Claim, error) {
	var file solutionFile[S]
	if err := ReadJSON(name, text, in.kind.spec.Name, &file); err != nil || file.Infeasible {
		return jobs.Claim{Infeasible: err == nil}, err
	}
	claim := jobs.Claim{Solution: Encode(file.Solution)}
	if file.Objective != nil {
		claim.Objective = in.turn(*file.Objective)
	}
	return claim, nil
}

func (in *instance[P, S]) WriteSolution(w io.Writer, data []byte) (err error) {
	file := solutionFile[S]{Infeasible: data == nil}
	if data != nil {
		file.Solution, err = Decode[S](data)
		if err != nil {
			return err
		}
		objective, err := in.problem.Check(file.Solution)
		if err != nil {
			return err
		}
		file.Objective = in.turn(objective)
		// A problem may add to the file what only its reader needs.
		if annotator, ok := any(in.problem).(interface{ Annotate(*S) }); ok {
			annotator.Annotate(file.Solution)
		}
	}
	return WriteJSON(w, in.kind.spec.Name, &file)
}
