package branchcut

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/cuts"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/simplex"
)

// relaxation is the LP of the node in hand: the model's own rows, and after them some cuts.
type relaxation struct {
	*simplex.LP
	problem *problem
	domain  *domain.Domain
	// usual are its tolerances while nothing is wrong.
	usual simplex.Tolerances
	// rows describes all of its rows, and cuts those from ownRows on.
	rows    []*cuts.Row
	ownRows int
	cuts    []activeCut
	// savedCuts is the number of cuts at each saved iterate.
	savedCuts []int
	// lower and upper are the domain's bounds at the last sync. The LP has those of integers and fixed columns. Other derived
	// bounds would make it degenerate and no tighter.
	lower, upper []float64
	x            []float64
	places       []simplex.Place
}

type activeCut struct {
	*cuts.Cut
	// slackFor counts the LPs in a row in which it was not binding.
	slackFor int
	// local says that it holds only in the subtree where it was found.
	local bool
}

func newRelaxation(p *problem, d *domain.Domain, root *Root, options Options) *relaxation {
	n := p.NumCols()
	r := &relaxation{
		LP: simplex.New(firstRows(p, root.OwnRows)), problem: p, domain: d, usual: simplex.Usual, ownRows: root.OwnRows,
		lower: make([]float64, n), upper: make([]float64, n), x: make([]float64, n),
	}
	if options.Strict {
		r.usual = simplex.Strict
	}
	r.SetTolerances(r.usual)
	r.Seed(options.Seed)
	rows := make([]cuts.Row, r.ownRows)
	for i := range rows {
		rows[i] = p.row(i)
		r.rows = append(r.rows, &rows[i])
	}
	for j := range int32(n) {
		r.syncColumn(j)
	}
	return r
}

func (p *problem) row(i int) cuts.Row {
	index, values := p.byRows.Line(i)
	return cuts.Row{Index: index, Value: values, Lower: p.RowLower[i], Upper: p.RowUpper[i], Integral: cuts.IsIntegral(index, values, p.integer)}
}

// firstRows returns the model with only so many of its rows.
func firstRows(p *problem, count int) *model.Model {
	if count == p.NumRows() {
		return p.Model
	}
	m, end := *p.Model, p.byRows.Start[count]
	rows := model.Matrix{Start: p.byRows.Start[:count+1], Index: p.byRows.Index[:end], Value: p.byRows.Value[:end]}
	m.RowLower, m.RowUpper, m.Matrix = m.RowLower[:count], m.RowUpper[:count], rows.Transpose(p.NumCols())
	return &m
}

// sync gives the LP the domain's bounds.
func (r *relaxation) sync() {
	for _, j := range r.domain.Touched() {
		r.syncColumn(j)
	}
}

func (r *relaxation) syncColumn(j int32) {
	r.lower[j], r.upper[j] = r.domain.Lower(j), r.domain.Upper(j)
	if r.problem.integer[j] || r.lower[j] == r.upper[j] {
		r.SetBounds(j, r.lower[j], r.upper[j])
	} else {
		r.SetBounds(j, r.problem.Lower[j], r.problem.Upper[j])
	}
}

// point returns the LP's solution, within the integers' bounds. It holds until the next call.
func (r *relaxation) point() []float64 {
	r.Values(r.x)
	for _, j := range r.problem.integers {
		r.x[j] = r.clamp(j, r.x[j])
	}
	return r.x
}

func (r *relaxation) clamp(j int32, value float64) float64 {
	if value < r.lower[j] {
		return r.lower[j]
	}
	if value > r.upper[j] {
		return r.upper[j]
	}
	return value
}

// fractionalValue is an integer column with its value in the LP.
type fractionalValue struct {
	col   int32
	value float64
}

// fractionals appends the integers that are not whole. It leaves out the implied ones.
func (r *relaxation) fractionals(list []fractionalValue) []fractionalValue {
	p := r.problem
	for _, j := range r.Head() {
		if int(j) < len(p.integer) && p.integer[j] && !p.implied[j] {
			if value := r.clamp(j, r.Value(j)); domain.Fractional(value) {
				list = append(list, fractionalValue{j, value})
			}
		}
	}
	return list
}

func (r *relaxation) addCut(c *cuts.Cut, local bool) {
	c.InLP = true
	r.AddRow(c.Index, c.Value, c.Lower, c.Upper)
	r.rows, r.cuts = append(r.rows, &c.Row), append(r.cuts, activeCut{Cut: c, local: local})
}

func (r *relaxation) binding(cut int) bool {
	return r.Place(r.NumCols()+r.ownRows+cut) != simplex.Basic
}

// ageCuts counts the LP that has just been solved.
func (r *relaxation) ageCuts() {
	for k := range r.cuts {
		r.cuts[k].slackFor++
		if r.binding(k) {
			r.cuts[k].slackFor = 0
		}
	}
}

// dropCuts removes some cuts. No iterate may be saved.
func (r *relaxation) dropCuts(drop func(c *activeCut) bool) {
	dropped := false
	for k := range r.cuts {
		if c := &r.cuts[k]; drop(c) {
			c.InLP, dropped = false, true
		}
	}
	if !dropped {
		return
	}
	r.Drop(nil, func(i int) bool { return i >= r.ownRows && !r.cuts[i-r.ownRows].InLP })
	r.cuts, r.rows = slices.DeleteFunc(r.cuts, func(c activeCut) bool { return !c.InLP }), r.rows[:r.ownRows]
	for _, c := range r.cuts {
		r.rows = append(r.rows, &c.Row)
	}
}

// save pushes the iterate on a stack; see simplex.LP.Save.
func (r *relaxation) save(expected int) {
	r.sync()
	r.Save(expected)
	r.savedCuts = append(r.savedCuts, len(r.cuts))
}

// restore goes back to the top of the stack. The domain should go back to where it was then too.
func (r *relaxation) restore() {
	count := r.savedCuts[len(r.savedCuts)-1]
	for _, c := range r.cuts[count:] {
		c.InLP = false
	}
	r.cuts, r.rows = r.cuts[:count], r.rows[:r.ownRows+count]
	r.Restore()
}

func (r *relaxation) forget() {
	r.Forget()
	r.savedCuts = r.savedCuts[:len(r.savedCuts)-1]
}

// warmStart is a basis that outlives changes to the set of cuts.
type warmStart struct {
	// places has two bits for each column and own row.
	places []byte
	// binding are the cuts outside the basis.
	binding []activeCut
}

func (w *warmStart) bytes() int {
	const perCut, fixed = 24, 64
	return len(w.places) + perCut*len(w.binding) + fixed
}

func (r *relaxation) warmStart() *warmStart {
	count := r.NumCols() + r.ownRows
	w := &warmStart{places: make([]byte, (count+3)/4)}
	for v := range count {
		w.places[v/4] |= byte(r.Place(v)) << (v % 4 * 2)
	}
	for k, c := range r.cuts {
		if r.binding(k) {
			w.binding = append(w.binding, c)
		}
	}
	return w
}

// startFrom drops the local cuts and those that have long been slack, and loads a warm start if there is one.
func (r *relaxation) startFrom(w *warmStart, maxAge int) {
	wanted := map[*cuts.Cut]bool{}
	if w != nil {
		for _, c := range w.binding {
			wanted[c.Cut] = true
		}
	}
	// Dropping costs a pass over the matrix, so it waits until a few cuts are old.
	old := 0
	for _, c := range r.cuts {
		if c.slackFor > maxAge && !wanted[c.Cut] {
			old++
		}
	}
	const fewRows = 30
	ageing := old*fewRows > r.NumRows()
	r.dropCuts(func(c *activeCut) bool { return !wanted[c.Cut] && (c.local || ageing && c.slackFor > maxAge) })
	if w == nil {
		return
	}
	for _, c := range w.binding {
		if !c.InLP {
			r.addCut(c.Cut, c.local)
		}
	}
	r.places = r.places[:0]
	for v := range r.NumCols() + r.ownRows {
		r.places = append(r.places, simplex.Place(w.places[v/4]>>(v%4*2)&3))
	}
	for _, c := range r.cuts {
		place := simplex.Basic
		if wanted[c.Cut] {
			place = simplex.AtUpper
		}
		r.places = append(r.places, place)
	}
	r.SetBasis(r.places)
}

// nodeModel returns the problem's model, with the bounds of the node in hand on its integers.
func (r *relaxation) nodeModel() *model.Model {
	m := *r.problem.Model
	m.Lower, m.Upper = slices.Clone(m.Lower), slices.Clone(m.Upper)
	for _, j := range r.problem.integers {
		m.Lower[j], m.Upper[j] = r.domain.Lower(j), r.domain.Upper(j)
	}
	return &m
}

// asModel is nodeModel with the LP's rows.
func (r *relaxation) asModel() *model.Model {
	m := r.nodeModel()
	setRows(m, r.rows)
	return m
}

// setRows replaces a model's rows.
func setRows(m *model.Model, rows []*cuts.Row) {
	matrix := model.Matrix{Start: []int32{0}}
	m.RowLower, m.RowUpper = nil, nil
	for _, row := range rows {
		matrix.Index, matrix.Value = append(matrix.Index, row.Index...), append(matrix.Value, row.Value...)
		matrix.Start = append(matrix.Start, int32(len(matrix.Index)))
		m.RowLower, m.RowUpper = append(m.RowLower, row.Lower), append(m.RowUpper, row.Upper)
	}
	m.Matrix = matrix.Transpose(m.NumCols())
}
