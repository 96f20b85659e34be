// Package mip is the job kind for mixed-integer linear programs from MPS and LP files.
//
// It holds the instance, the checker, the options and the plan, and hands each task to a method in a package below it:
// branchcut, blackbox, exact or lns. Those work on the standard form of package form, and know nothing of tasks.
//
// Solutions are stated in the user's own variables. The nodes of the tree are stated in those of a presolved model, which is
// stored with the job as an artefact; see tree.go.
package mip

import (
	"fmt"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/jobs/mip/risk"
	"github.com/coppice-solver/coppice/shared/model"
)

// Kind is the kind "mip".
type Kind struct{}

// Name implements jobs.Kind.
func (Kind) Name() string { return "mip" }

// Summary implements jobs.Kind.
func (Kind) Summary() string { return "a mixed-integer or linear program, from an MPS or LP file" }

// Recognises implements jobs.Kind.
func (Kind) Recognises(name string, head []byte) bool { return model.Recognises(name, head) }

// Read implements jobs.Kind.
func (Kind) Read(name string, text io.Reader) (jobs.Instance, error) {
	m, err := model.Read(name, text)
	if err != nil {
		return nil, err
	}
	if err := checkMagnitudes(m); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return NewInstance(m), nil
}

// Decode implements jobs.Kind.
func (Kind) Decode(data []byte) (jobs.Instance, error) {
	m, err := model.Decode(data)
	if err != nil {
		return nil, err
	}
	return NewInstance(m), nil
}

// checkMagnitudes refuses what HiGHS would refuse in every task, or would take for infinite.
func checkMagnitudes(m *model.Model) error {
	const largestCost, largestEntry = 1e20, 1e15
	for j, cost := range m.Cost {
		if math.Abs(cost) >= largestCost {
			return fmt.Errorf("the objective coefficient of %q is %g; rescale the model to keep it below %g", m.ColNames[j], cost, largestCost)
		}
		rows, values := m.Line(j)
		if p := slices.IndexFunc(values, func(a float64) bool { return math.Abs(a) >= largestEntry }); p >= 0 {
			return fmt.Errorf("the coefficient of %q in row %q is %g; rescale the model to keep it below %g",
				m.ColNames[j], m.RowNames[rows[p]], values[p], largestEntry)
		}
	}
	return nil
}

// Instance is a model as it was submitted.
type Instance struct {
	model *model.Model
	// These are worked out on their first call.
	form       func() *form.Standard
	rows       func() *model.Matrix
	hasTinyRow func() bool
	// risk is risk.Assess.
	risk func() (worst string, risky bool)
}

// NewInstance wraps a model that has names. The model must not change afterwards.
func NewInstance(m *model.Model) *Instance {
	return &Instance{
		model:      m,
		form:       sync.OnceValue(func() *form.Standard { return form.New(m) }),
		rows:       sync.OnceValue(func() *model.Matrix { return new(m.Transpose(m.NumRows())) }),
		hasTinyRow: sync.OnceValue(func() bool { return findTinyRow(m) }),
		risk:       sync.OnceValues(func() (string, bool) { return risk.Assess(m) }),
	}
}

// Encode implements jobs.Instance.
func (in *Instance) Encode() ([]byte, error) { return in.model.Encode(), nil }

// Export implements jobs.Exporter, so that a model can be written in the other format.
func (in *Instance) Export() (*model.Model, error) { return new(*in.model), nil }

// Maximize implements jobs.Instance.
func (in *Instance) Maximize() bool { return in.model.Maximize }

// Warnings lists the places where the file could be read in more than one way.
func (in *Instance) Warnings() []string { return in.model.Warnings }

// Describe implements jobs.Instance.
func (in *Instance) Describe() string {
	integers := 0
	for _, t := range in.model.Type {
		if t.Integral() {
			integers++
		}
	}
	return fmt.Sprintf("%d rows, %d columns (%d integer), %d nonzeros", in.model.NumRows(), in.model.NumCols(), integers, len(in.model.Value))
}

// inward converts an objective between the user's sense and minimising. It is its own inverse.
func (in *Instance) inward(objective float64) float64 {
	if in.model.Maximize {
		return 0 - objective // unlike negation, this never gives -0
	}
	return objective
}

// ReadSolution implements jobs.Instance.
func (in *Instance) ReadSolution(name string, text io.Reader) (jobs.Claim, error) {
	file, err := model.ReadSolution(name, text, in.model)
	if err != nil || file.Infeasible {
		return jobs.Claim{Infeasible: file.Infeasible}, err
	}
	claim := jobs.Claim{Solution: encodeSolution(file.Values), Exact: encodeSolution(exactIntegers(in.model, file.Values))}
	claim.Warnings = file.Warnings
	if file.Objective != nil {
		claim.Objective = new(in.inward(*file.Objective))
	}
	return claim, nil
}

// WriteSolution implements jobs.Instance.
func (in *Instance) WriteSolution(w io.Writer, solution []byte) error {
	if solution == nil {
		return model.WriteSolution(w, in.model, model.Solution{Infeasible: true})
	}
	x, err := decodeSolution(solution, in.model.NumCols())
	if err != nil {
		return err
	}
	return model.WriteSolution(w, in.model, model.Solution{Objective: new(objectiveOf(in.model, x)), Values: x})
}
