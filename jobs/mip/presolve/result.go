package presolve

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/model"
)

// result writes out what is left of the problem.
func (p *problem) result() *Result {
	p.removeFixedColumns()
	m := &model.Model{Offset: p.offset.value}
	if !p.offset.accurate() {
		m.Offset = p.offset.outward(lower).value // so that a bound on the reduced model holds for the original
	}
	post := &Postsolve{OriginalColumns: len(p.cols), OriginalRows: len(p.rows), steps: p.steps}
	result := &Result{Model: m, Postsolve: post, Stats: p.stats}

	whole := p.wholeInEverySolution()
	newIndex := make([]int32, len(p.cols))
	nonzeros := 0
	for j, c := range p.liveColumns {
		newIndex[j] = int32(len(post.Columns))
		nonzeros += len(c.entries)
		post.Columns = append(post.Columns, j)
		m.Cost = append(m.Cost, c.cost.value)
		m.Lower = append(m.Lower, c.bound[lower].value)
		m.Upper = append(m.Upper, c.bound[upper].value)
		varType := model.Continuous
		if c.kind == integer {
			varType = model.Integer
		}
		m.Type = append(m.Type, varType)
		implied := c.kind != integer && whole[j]
		result.ImpliedInteger = append(result.ImpliedInteger, implied)
		result.OptionalInteger = append(result.OptionalInteger, implied || c.kind == optionalInteger)
	}

	byRows := model.Matrix{Start: []int32{0}, Index: make([]int32, 0, nonzeros), Value: make([]float64, 0, nonzeros)}
	for i, r := range p.liveRows {
		post.Rows = append(post.Rows, i)
		m.RowLower = append(m.RowLower, r.writtenSide(lower))
		m.RowUpper = append(m.RowUpper, r.writtenSide(upper))
		for _, a := range r.entries {
			byRows.Index = append(byRows.Index, newIndex[a.index])
			byRows.Value = append(byRows.Value, a.value)
		}
		byRows.Start = append(byRows.Start, int32(len(byRows.Index)))
	}
	m.Matrix = byRows.Transpose(m.NumCols())
	return result
}

// writtenSide returns a side for the reduced model. An equation whose side has lost digits becomes a narrow range.
func (r *row) writtenSide(e end) float64 {
	if r.equation() && r.side[e].accurate() {
		return r.side[e].value
	}
	return r.side[e].outward(e).value
}

// moderate reports whether all numbers of a model are within the range that presolve takes on.
func moderate(m *model.Model) bool {
	extreme := func(v float64) bool {
		return v != 0 && finite(v) && (math.Abs(v) > maxMagnitude || math.Abs(v) < 1/maxMagnitude)
	}
	for _, values := range [][]float64{m.Value, m.Cost, m.Lower, m.Upper, m.RowLower, m.RowUpper} {
		if slices.ContainsFunc(values, extreme) {
			return false
		}
	}
	return true
}

// unreduced returns the result that leaves a model as it is.
func unreduced(m *model.Model) *Result {
	indices := func(count int) []int32 {
		all := make([]int32, count)
		for k := range all {
			all[k] = int32(k)
		}
		return all
	}
	cols, rows := m.NumCols(), m.NumRows()
	return &Result{
		Model: &model.Model{
			Offset: m.Offset, Cost: slices.Clone(m.Cost), Type: slices.Clone(m.Type),
			Lower: slices.Clone(m.Lower), Upper: slices.Clone(m.Upper),
			RowLower: slices.Clone(m.RowLower), RowUpper: slices.Clone(m.RowUpper),
			Matrix: model.Matrix{Start: slices.Clone(m.Start), Index: slices.Clone(m.Index), Value: slices.Clone(m.Value)},
		},
		ImpliedInteger:  make([]bool, cols),
		OptionalInteger: make([]bool, cols),
		Postsolve:       &Postsolve{OriginalColumns: cols, OriginalRows: rows, Columns: indices(cols), Rows: indices(rows)},
	}
}
