package highs

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/coppice-solver/coppice/shared/model"
)

// Constants of the C interface.
const (
	byColumn        = 1
	minimize        = 1
	maximize        = -1
	implicitInteger = 4
	longestName     = 512
)

// Pass replaces the solver's model with a copy of m, without its names.
func (s *Solver) Pass(m *model.Model) error {
	integrality := make([]int32, m.NumCols())
	for j, t := range m.Type {
		integrality[j] = int32(t) // model.VarType has the values of kHighsVarType.
	}
	return s.pass(m, integrality)
}

// PassRelaxation is Pass with every variable continuous between its bounds.
func (s *Solver) PassRelaxation(m *model.Model) error { return s.pass(m, nil) }

func (s *Solver) pass(m *model.Model, integrality []int32) error {
	sense := int32(minimize)
	if m.Maximize {
		sense = maximize
	}
	status := c.passMip(s.h, int32(m.NumCols()), int32(m.NumRows()), int32(len(m.Value)), byColumn, sense, m.Offset,
		m.Cost, m.Lower, m.Upper, m.RowLower, m.RowUpper, m.Start, m.Index, m.Value, integrality)
	if status == failure {
		return errors.New("HiGHS refuses the model; it takes no coefficient of 1e15 or more")
	}
	return nil
}

// ReadFile loads a model with HiGHS' own reader, which misreads some files without an error. It is for comparisons.
func (s *Solver) ReadFile(path string) error {
	if c.readModel(s.h, path) == failure {
		return fmt.Errorf("HiGHS cannot read %s", path)
	}
	return nil
}

// Model returns a copy of the solver's model, with names if it has them.
func (s *Solver) Model() *model.Model {
	m := s.fetch(c.getLp, c.getNumCol(s.h), c.getNumRow(s.h), c.getNumNz(s.h))
	m.ColNames, m.RowNames = s.names(c.getColName, m.NumCols()), s.names(c.getRowName, m.NumRows())
	return m
}

// Presolve returns the reduced model, whose objective equals the original's. The status is NotSet unless presolve
// decided the model; if it found the model infeasible or unbounded there is no reduced model.
func (s *Solver) Presolve() (*model.Model, Status, error) {
	if c.presolve(s.h) == failure {
		return nil, NotSet, errors.New("HiGHS failed to presolve the model")
	}
	status := Status(c.getModelStatus(s.h))
	if status == Infeasible || status == UnboundedOrInfeasible || status == Unbounded {
		return nil, status, nil
	}
	return s.fetch(c.getPresolvedLp, c.getPresolvedNumCol(s.h), c.getPresolvedNumRow(s.h), c.getPresolvedNumNz(s.h)), status, nil
}

// Postsolve turns a solution of the model that Presolve returned into one of the original.
func (s *Solver) Postsolve(reduced []float64) ([]float64, error) {
	if len(reduced) != int(c.getPresolvedNumCol(s.h)) || c.postsolve(s.h, reduced, nil, nil) == failure {
		return nil, errors.New("HiGHS failed to undo its presolve")
	}
	return s.Solution(), nil
}

func (s *Solver) fetch(get getModel, cols, rows, entries int32) *model.Model {
	m := &model.Model{
		Cost: make([]float64, cols), Lower: make([]float64, cols), Upper: make([]float64, cols),
		Type: make([]model.VarType, cols), RowLower: make([]float64, rows), RowUpper: make([]float64, rows),
		Matrix: model.Matrix{Start: make([]int32, cols+1), Index: make([]int32, entries), Value: make([]float64, entries)},
	}
	var sense int32
	integrality := make([]int32, cols)
	get(s.h, byColumn, &cols, &rows, &entries, &sense, &m.Offset,
		m.Cost, m.Lower, m.Upper, m.RowLower, m.RowUpper, m.Start, m.Index, m.Value, integrality)
	m.Start[len(m.Cost)] = int32(len(m.Value))
	m.Maximize = sense == maximize
	for j, t := range integrality {
		if t != implicitInteger {
			m.Type[j] = model.VarType(t)
		}
	}
	return m
}

func (s *Solver) names(get func(handle, int32, []byte) int32, count int) []string {
	names := make([]string, count)
	buffer := make([]byte, 64*longestName) // HiGHS copies a name whole, however long.
	for i := range names {
		if get(s.h, int32(i), buffer) == failure {
			return nil
		}
		names[i] = string(buffer[:bytes.IndexByte(buffer, 0)])
	}
	return names
}
