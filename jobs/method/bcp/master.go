package bcp

import (
	"errors"
	"hash/maphash"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/dualbound"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
)

// master is the restricted LP. Its columns are the variables, then the artificial ones, then the generated ones.
//
// With pricing, a row must not make the LP infeasible merely because its columns are missing. So each of Problem.Rows
// with a generated term has artificial columns of its own, and all later rows share the first.
type master struct {
	*Problem
	lp *siftedLP
	// broken says that the LP must be loaded anew, and care is that of the task which loaded it.
	broken bool
	care   int

	rows    []*row
	columns []*column
	// present has the hashes of the cuts and the generated columns.
	present map[uint64]bool
	// lower and upper are the bounds that the variables have in the LP.
	lower, upper []float64
	artificials  int
	// penalty is the cost of an artificial column.
	penalty float64
	// byTerm lists the rows of each generated term. It is nil when rows have changed.
	byTerm *model.Matrix
	// scatter is zero between uses.
	scatter []float64
	// cost has an entry for each term, which is zero for a generated one.
	cost  []float64
	proof dualbound.Proof
}

type row struct {
	Row
	usage
	// side is 1 or -1 for a row that gives a generated term its lower or upper bound in a node.
	side int
}

type column struct {
	Column
	usage
	barred bool
}

type usage struct {
	hash uint64
	// idle is its age: the number of LP solutions in a row in which it played no part.
	idle   int
	shared bool
}

// carefulOptions goes by the Care of a task.
var carefulOptions = []highs.Options{
	nil,
	{"primal_feasibility_tolerance": "1e-9", "dual_feasibility_tolerance": "1e-9"},
	{"primal_feasibility_tolerance": "1e-9", "dual_feasibility_tolerance": "1e-10", "simplex_scale_strategy": "0"},
	{"primal_feasibility_tolerance": "1e-10", "dual_feasibility_tolerance": "1e-10", "simplex_scale_strategy": "4"},
}

func (m *master) load(care int) error {
	*m = master{Problem: m.Problem, lp: m.lp, care: care, present: map[uint64]bool{}, scatter: make([]float64, len(m.Terms)), penalty: 1}
	start := model.Model{Offset: m.Offset, Matrix: model.Matrix{Start: make([]int32, m.Variables+1)}}
	for _, t := range m.Terms[:m.Variables] {
		start.Cost = append(start.Cost, t.Cost)
		m.lower = append(m.lower, t.Lower)
		m.upper = append(m.upper, t.Upper)
	}
	start.Lower, start.Upper = m.lower, m.upper
	m.cost = slices.Concat(start.Cost, make([]float64, len(m.Terms)-m.Variables))
	// Left to choose, HiGHS takes the primal simplex after pricing and the dual one after cuts.
	options := highs.Options{"presolve": "off", "simplex_strategy": "0"}
	if err := errors.Join(m.lp.Reset(options, m.Simplex, carefulOptions[care%len(carefulOptions)]), m.lp.start(m, &start)); err != nil {
		return err
	}
	fixed := make([]*row, len(m.Rows))
	for i, r := range m.Rows {
		fixed[i] = &row{Row: r}
	}
	if err := errors.Join(m.append(fixed), m.addArtificials()); err != nil {
		return err
	}
	_, err := m.addCuts(m.Cuts)
	return err
}

func (m *master) generated(s *Sum) bool {
	return slices.ContainsFunc(s.Terms, func(t int32) bool { return int(t) >= m.Variables })
}

// addArtificials adds the shared one even without pricing, so that the LP is never empty.
func (m *master) addArtificials() error {
	a := model.Matrix{Start: []int32{0, 0}}
	for i, r := range m.rows {
		for _, side := range []struct{ sign, bound float64 }{{1, r.Lower}, {-1, r.Upper}} {
			if m.generated(&r.Sum) && !math.IsInf(side.bound, 0) {
				a.Index = append(a.Index, int32(i))
				a.Value = append(a.Value, side.sign)
				a.Start = append(a.Start, int32(len(a.Index)))
			}
		}
	}
	m.artificials = len(a.Start) - 1
	if m.Price != nil {
		m.penalty = m.firstPenalty()
	}
	fill := func(value float64) []float64 { return slices.Repeat([]float64{value}, m.artificials) }
	return m.lp.AddColumns(fill(m.penalty), fill(0), fill(inf), a)
}

func (m *master) firstPenalty() float64 { return math.Abs(m.Ceiling-m.Offset) + 1 }

func (m *master) setPenalty(penalty float64) (err error) {
	if penalty != m.penalty {
		for j := range m.artificials {
			err = errors.Join(err, m.lp.SetCost(m.Variables+j, penalty))
		}
	}
	m.penalty = penalty
	return err
}

func hashOf(s *Sum, a, b float64) (hash uint64) {
	// A sum of hashes, so that the order of the terms does not matter.
	for k, term := range s.Terms {
		hash += maphash.Comparable(seed, [2]float64{float64(term), s.Value(k)})
	}
	return hash + maphash.Comparable(seed, [3]float64{a, b})
}

// isNew notes a hash, and reports whether it was absent.
func (m *master) isNew(hash uint64) bool {
	known := m.present[hash]
	m.present[hash] = true
	return !known
}

// addCuts returns how many were not in the LP yet.
func (m *master) addCuts(cuts []Row) (int, error) {
	var rows []*row
	for _, cut := range cuts {
		if hash := hashOf(&cut.Sum, cut.Lower, cut.Upper) + math.Float64bits(cut.Divisor); m.isNew(hash) {
			rows = append(rows, &row{Row: cut, usage: usage{hash: hash}})
		}
	}
	return len(rows), m.append(rows)
}

func (m *master) append(rows []*row) error {
	a, first := model.Matrix{Start: []int32{0}}, m.Variables+m.artificials
	var lower, upper []float64
	put := func(col int, value float64) {
		if value != 0 {
			a.Index = append(a.Index, int32(col))
			a.Value = append(a.Value, value)
		}
	}
	for _, r := range rows {
		for k, term := range r.Terms {
			m.scatter[term] = r.Value(k)
			if int(term) < m.Variables {
				put(int(term), r.Value(k))
			}
		}
		if m.artificials > 0 && m.generated(&r.Sum) {
			if r.Lower > -inf {
				put(m.Variables, 1)
			} else {
				put(m.Variables, -1)
			}
			for j, c := range m.columns {
				put(first+j, r.coefficient(c.At(m.scatter)))
			}
		}
		for _, term := range r.Terms {
			m.scatter[term] = 0
		}
		a.Start = append(a.Start, int32(len(a.Index)))
		lower = append(lower, r.Lower)
		upper = append(upper, r.Upper)
		m.rows = append(m.rows, r)
		m.byTerm = nil
	}
	return m.lp.AddRows(lower, upper, a)
}

// addColumns returns how many were not in the LP yet.
func (m *master) addColumns(columns []Column, rules []Rule) (int, error) {
	if len(columns) == 0 {
		return 0, nil
	}
	if m.byTerm == nil {
		byRow := model.Matrix{Start: []int32{0}}
		for _, r := range m.rows {
			for k, term := range r.Terms {
				if int(term) >= m.Variables {
					byRow.Index, byRow.Value = append(byRow.Index, term), append(byRow.Value, r.Value(k))
				}
			}
			byRow.Start = append(byRow.Start, int32(len(byRow.Index)))
		}
		m.byTerm = new(byRow.Transpose(len(m.Terms)))
	}
	a, sum := model.Matrix{Start: []int32{0}}, make([]float64, len(m.rows))
	var cost, upper []float64
	var touched []int32
	for _, c := range columns {
		hash := hashOf(&c.Sum, c.Cost, float64(c.Block))
		if !m.isNew(hash) {
			continue
		}
		touched = touched[:0]
		for k, term := range c.Terms {
			rows, values := m.byTerm.Line(int(term))
			for p, i := range rows {
				sum[i] += values[p] * c.Value(k)
			}
			touched = append(touched, rows...)
		}
		for _, i := range touched {
			if value := m.rows[i].coefficient(sum[i]); value != 0 {
				a.Index = append(a.Index, i)
				a.Value = append(a.Value, value)
			}
			sum[i] = 0
		}
		added := &column{Column: c, usage: usage{hash: hash}, barred: m.bars(&c, rules)}
		m.columns, a.Start, cost, upper = append(m.columns, added), append(a.Start, int32(len(a.Index))), append(cost, c.Cost), append(upper, added.upper())
	}
	return len(cost), m.lp.AddColumns(cost, make([]float64, len(cost)), upper, a)
}

// cutPenalty is what the rows with a Divisor add to the reduced cost of a column.
func (m *master) cutPenalty(c *Column, duals []Dual) (total float64) {
	for k, term := range c.Terms {
		m.scatter[term] = c.Value(k)
	}
	for _, dual := range duals {
		total -= dual.Price * dual.coefficient(dual.At(m.scatter))
	}
	for _, term := range c.Terms {
		m.scatter[term] = 0
	}
	return total
}

func (m *master) bars(c *Column, rules []Rule) bool {
	return slices.ContainsFunc(rules, func(rule Rule) bool { return !m.Admits(c, rule) })
}

func (c *column) upper() float64 {
	if c.barred {
		return 0
	}
	return inf
}
