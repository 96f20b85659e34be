package bcp

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
)

// dearCost is the reduced cost, relative to its cost, from which a variable may be set aside.
const dearCost = 1e-6

// siftedLP is the master's LP, solved by sifting: HiGHS holds only the variables that have lately mattered, because each of
// its runs passes over all its columns several times. The others are zero, and come back when the duals call for them.
// Its methods take the master's own numbers of columns.
type siftedLP struct {
	*highs.Solver
	m *master
	// place has each column's number in HiGHS, or -1, and held is its inverse.
	place, held []int32
	// age counts the optimal runs in a row that each variable was zero in, and reduced has its cost in the last.
	age     []int32
	reduced []float64
	// runs counts those since variables were last set aside.
	runs int
}

// A batch is the least number of variables that is worth a new factorisation. Only tests change these.
var siftBatch, siftAge = 300, int32(4)

// start loads the variables, without rows.
func (s *siftedLP) start(m *master, variables *model.Model) error {
	*s = siftedLP{Solver: s.Solver, m: m, age: make([]int32, m.Variables), reduced: make([]float64, m.Variables)}
	s.enrol(m.Variables)
	return s.PassRelaxation(variables)
}

func (s *siftedLP) enrol(count int) {
	for range count {
		s.place, s.held = append(s.place, int32(len(s.held))), append(s.held, int32(len(s.place)))
	}
}

// AddColumns appends artificial or generated columns, which are never set aside.
func (s *siftedLP) AddColumns(cost, lower, upper []float64, a model.Matrix) error {
	s.enrol(len(cost))
	return s.Solver.AddColumns(cost, lower, upper, a)
}

// AddRows overwrites the matrix.
func (s *siftedLP) AddRows(lower, upper []float64, a model.Matrix) error {
	kept := model.Matrix{Start: []int32{0}, Index: a.Index[:0], Value: a.Value[:0]}
	for i := range lower {
		cols, values := a.Line(i)
		for k, j := range cols {
			if at := s.place[j]; at >= 0 {
				kept.Index = append(kept.Index, at)
				kept.Value = append(kept.Value, values[k])
			}
		}
		kept.Start = append(kept.Start, int32(len(kept.Index)))
	}
	return s.Solver.AddRows(lower, upper, kept)
}

// DeleteColumns removes generated columns, listed in rising order.
func (s *siftedLP) DeleteColumns(cols []int32) error {
	err := s.drop(cols)
	s.place = without(s.place, cols, 0, func(int32) {})
	for j, at := range s.place {
		if at >= 0 {
			s.held[at] = int32(j)
		}
	}
	return err
}

// drop takes columns out of HiGHS.
func (s *siftedLP) drop(cols []int32) error {
	places := make([]int32, len(cols))
	for k, j := range cols {
		places[k], s.place[j] = s.place[j], -1
	}
	slices.Sort(places)
	s.held = without(s.held, places, 0, func(int32) {})
	for at, j := range s.held {
		s.place[j] = int32(at)
	}
	return s.Solver.DeleteColumns(places)
}

// SetSomeBounds follows a change of the master's own bounds.
func (s *siftedLP) SetSomeBounds(cols []int32, lower, upper []float64) error {
	var places, forced []int32
	var from, to []float64
	for k, j := range cols {
		if at := s.place[j]; at >= 0 {
			places = append(places, at)
			from = append(from, lower[k])
			to = append(to, upper[k])
		} else if lower[k] != 0 {
			forced = append(forced, j)
		}
	}
	return errors.Join(s.Solver.SetSomeBounds(places, from, to), s.admit(forced))
}

// SetBounds is for a variable that is not zero.
func (s *siftedLP) SetBounds(col int, lower, upper float64) error {
	return s.Solver.SetBounds(int(s.place[col]), lower, upper)
}

// SetCost is for an artificial column.
func (s *siftedLP) SetCost(col int, cost float64) error {
	return s.Solver.SetCost(int(s.place[col]), cost)
}

func (s *siftedLP) limitPivots(pivots int) error {
	return s.Set("simplex_iteration_limit", strconv.Itoa(pivots))
}

// Solution has a value for every column.
func (s *siftedLP) Solution() []float64 {
	x := make([]float64, len(s.place))
	for at, value := range s.Solver.Solution() {
		x[s.held[at]] = value
	}
	return x
}

// admit gives HiGHS variables that were set aside.
func (s *siftedLP) admit(variables []int32) error {
	if len(variables) == 0 {
		return nil
	}
	m, first := s.m, int32(len(s.held))
	var cost, lower, upper []float64
	for _, j := range variables {
		s.place[j] = int32(len(s.held))
		s.held = append(s.held, j)
		s.age[j] = -2 * siftAge
		cost = append(cost, m.Terms[j].Cost)
		lower = append(lower, m.lower[j])
		upper = append(upper, m.upper[j])
	}
	byRow := model.Matrix{Start: []int32{0}}
	for _, r := range m.rows {
		for k, j := range r.Terms {
			if int(j) < m.Variables && s.place[j] >= first && r.Value(k) != 0 {
				byRow.Index, byRow.Value = append(byRow.Index, s.place[j]-first), append(byRow.Value, r.Value(k))
			}
		}
		byRow.Start = append(byRow.Start, int32(len(byRow.Index)))
	}
	return s.Solver.AddColumns(cost, lower, upper, byRow.Transpose(len(variables)))
}

// missing returns the variables aside that would improve the run which has just ended with a status.
func (s *siftedLP) missing(status highs.Status) (variables []int32) {
	m := s.m
	for j, at := range s.place[:m.Variables] {
		if at < 0 && m.upper[j] > 0 {
			variables = append(variables, int32(j))
		}
	}
	var duals []float64
	switch {
	case len(variables) == 0:
		return nil
	case status == highs.Optimal:
		_, duals = s.Duals()
	case status != highs.Infeasible:
		return nil
	default:
		duals = s.DualRay()
		if duals == nil {
			return variables
		}
	}
	for _, j := range variables {
		s.reduced[j] = 0
		if status == highs.Optimal {
			s.reduced[j] = m.Terms[j].Cost
		}
	}
	for i, r := range m.rows {
		for k := 0; k < len(r.Terms) && duals[i] != 0; k++ {
			if j := r.Terms[k]; int(j) < m.Variables && s.place[j] < 0 {
				s.reduced[j] -= duals[i] * r.Value(k)
			}
		}
	}
	slices.SortFunc(variables, func(j, k int32) int { return cmp.Compare(s.reduced[j], s.reduced[k]) })
	wanted := slices.IndexFunc(variables, func(j int32) bool { return s.reduced[j] > -improvingCost })
	if wanted < 0 {
		return variables
	}
	// Those next in line come along, as they would mostly be called for in the next run.
	return variables[:min(len(variables), 3*wanted, wanted+siftBatch)]
}

// solve runs HiGHS until its status holds for all variables.
func (s *siftedLP) solve(run func() highs.Status) (highs.Status, error) {
	if err := s.sift(); err != nil {
		return highs.NotSet, err
	}
	for {
		status := run()
		if missing := s.missing(status); len(missing) > 0 {
			if err := s.admit(missing); err != nil {
				return status, err
			}
			continue
		}
		if status == highs.Optimal && s.m.Variables >= siftBatch {
			reduced, _ := s.Duals()
			for at, value := range s.Solver.Solution() {
				if j := s.held[at]; int(j) < s.m.Variables {
					s.reduced[j], s.age[j] = reduced[at], s.age[j]+1
					if value != 0 {
						s.age[j] = min(s.age[j], 0)
					}
				}
			}
			s.runs++
		}
		return status, nil
	}
}

// sift sets aside the variables that are fixed at zero, and those that have long been zero and are dearest.
func (s *siftedLP) sift() error {
	if s.runs < int(siftAge) {
		return nil
	}
	s.runs = 0
	m, basis := s.m, s.Basis()
	var fixed, dear []int32
	for at, j := range s.held {
		switch {
		case int(j) >= m.Variables || m.lower[j] != 0 || s.age[j] < siftAge || basis.HasColumn(at):
		case m.upper[j] == 0:
			fixed = append(fixed, j)
		case s.reduced[j] > dearCost*(1+math.Abs(m.Terms[j].Cost)):
			dear = append(dear, j)
		}
	}
	slices.SortFunc(dear, func(j, k int32) int { return cmp.Compare(s.reduced[k], s.reduced[j]) })
	aside := append(fixed, dear[:max(len(dear)-siftBatch, 0)]...) //nolint:gocritic // fixed is not used again.
	if len(aside) < max(siftBatch, len(s.held)/4) {
		return nil
	}
	return s.drop(aside)
}
