// Package presolve makes a MIP smaller and its relaxation tighter, by steps that allow for rounding.
// The reductions follow Achterberg, Bixby, Gu, Rothberg and Weninger, "Presolve reductions in mixed integer
// programming" (2020). Each has a file of its own.
//
// # What is kept
//
// The model's numbers are read as the shortest decimals that round to them. If the model has an exactly feasible point,
// the reduced model has one that is feasible up to a few ulps of its rows' terms, and no worse beyond rounding.
// An unbounded model stays unbounded. Every solution of the reduced model is undone to one of the model with the same
// objective.
//
// To that end all arithmetic is on the type number, which is exact on short decimals and carries an error bound
// otherwise. A point is ruled out only by a comparison that is certain. Derived bounds and sides are rounded outward,
// and a step that would leave a coefficient or a cost inaccurate is skipped. No small number is taken for zero.
//
// # Adding a reduction
//
// Write it as a method of problem that changes the model through the methods in problem.go, records a step for each
// column that it removes, and counts itself. Call it from examineRow or examineColumn if it looks at one line, and
// list it in passes otherwise. The property test fails until its random models make the reduction fire.
package presolve

import "github.com/coppice-solver/coppice/shared/model"

const (
	// maxRounds bounds the rounds of passes over the whole model.
	maxRounds = 30
	// Until patientRounds are done, tighter bounds and coefficients count as progress too.
	patientRounds = 3
	// minProgress is the least share of the rows and columns that a round must remove to earn another.
	minProgress = 0.002
	// briskProgress is the share at which probing waits for the next round, when it will be cheaper.
	briskProgress = 0.05
)

// Options steer a run. The zero value applies every reduction.
type Options struct {
	// Stop is polled, and returns true to end the run with the reductions made so far. It may be nil.
	Stop func() bool
	// Effort multiplies the limits on work, which grow with the model and do not depend on time. Zero means one.
	Effort float64
	// NoDualReductions keeps every feasible point, and not just an optimal one.
	NoDualReductions bool

	// These turn off the costly reductions.
	NoProbing, NoCliqueMerging, NoDominatedColumns, NoSparsifying bool
}

// Result is a reduced model. If Infeasible is set, it has only Stats.
type Result struct {
	Infeasible bool
	// Model has no names, and may have no columns. Its Offset makes its objective equal to the original's.
	Model *model.Model
	// ImpliedInteger marks the continuous columns of Model that are whole in every solution.
	ImpliedInteger []bool
	// OptionalInteger marks those, and more continuous columns that can all be taken for integers without losing the
	// optimum. Cuts and propagation may do so. A solution in which they are fractional is still a solution.
	OptionalInteger []bool
	Postsolve       *Postsolve
	Stats           Stats
}

// Run reduces a valid model that minimises and has only continuous and integer columns. It does not change m.
// The result depends only on m and the options, unless Stop ends the run.
func Run(m *model.Model, options Options) *Result {
	if !moderate(m) {
		return unreduced(m)
	}
	p := load(m, options)
	p.reduce()
	p.stats.Work, p.stats.Stopped = p.work, p.stopped
	if p.infeasible {
		return &Result{Infeasible: true, Stats: p.stats}
	}
	return p.result()
}

// reduce runs rounds of passes while they pay.
func (p *problem) reduce() {
	for i := range p.rows {
		p.touchRow(int32(i))
	}
	p.examineAllColumns()
	p.settle()
	passes := p.passes()
	for p.stats.Rounds < maxRounds && !p.done() {
		p.stats.Rounds++
		lines, applied := p.liveLines(), p.stats.total
		for _, pass := range passes {
			p.runPass(pass)
		}
		if float64(lines-p.liveLines()) > briskProgress*float64(lines) {
			continue
		}
		p.runPass(p.probeAndMergeCliques)
		p.runPass(p.examineAllColumns)
		progress := lines - p.liveLines()
		if p.stats.Rounds < patientRounds {
			progress = p.stats.total - applied
		}
		if float64(progress) <= minProgress*float64(lines) {
			break
		}
	}
	if !p.infeasible {
		p.relaxImpliedBounds()
	}
}

func (p *problem) runPass(pass func()) {
	if !p.done() {
		pass()
		p.settle()
	}
}

// passes returns the reductions that look at the whole model, but for probing, in the order of a round.
func (p *problem) passes() []func() {
	var list []func()
	add := func(wanted bool, pass func()) {
		if wanted {
			list = append(list, pass)
		}
	}
	dual := !p.options.NoDualReductions
	add(true, p.mergeParallelRows)
	add(true, p.mergeParallelColumns)
	add(dual, p.stuffSingletons)
	add(true, p.substituteImpliedFreeColumns)
	add(true, p.findImpliedIntegers)
	add(dual && !p.options.NoDominatedColumns, p.fixDominatedColumns)
	add(!p.options.NoSparsifying, p.sparsify)
	add(true, p.propagateToContinuousColumns)
	add(true, p.propagateWithCliques)
	add(true, p.examineAllColumns)
	return list
}

func (p *problem) examineAllColumns() {
	for j := range p.liveColumns {
		p.touchColumn(j)
	}
}

// settle applies the cheap reductions to all that has changed, until nothing does.
func (p *problem) settle() {
	for !p.done() {
		p.removeFixedColumns()
		switch {
		case !p.shortRows.empty():
			p.examineRow(p.shortRows.pop())
		case !p.changedCols.empty():
			p.examineColumn(p.changedCols.pop())
		case !p.longRows.empty():
			p.examineLongRows()
		default:
			return
		}
	}
}

// examineLongRows takes all the waiting long rows at once, as each may put many columns on the agenda.
func (p *problem) examineLongRows() {
	for waiting := len(p.longRows.items); waiting > 0 && !p.done(); waiting-- {
		p.removeFixedColumns()
		p.examineRow(p.longRows.pop())
	}
}

func (p *problem) removeFixedColumns() {
	for _, j := range p.fixedCols {
		if !p.cols[j].removed && p.cols[j].fixed() {
			p.removeFixed(j)
		}
	}
	p.fixedCols = p.fixedCols[:0]
}

// examineRow applies the first reduction that fits a row. That puts the row on the agenda again.
func (p *problem) examineRow(i int32) {
	if p.rows[i].removed {
		return
	}
	p.spend(4 * len(p.rows[i].entries))
	_ = p.removeTrivialRow(i) ||
		p.compareActivityWithSides(i) ||
		p.propagateRow(i, false) ||
		p.divideIntegerRow(i) ||
		p.tightenCoefficients(i) ||
		p.substituteDoubleton(i) ||
		p.applyCongruence(i)
}

// examineColumn applies the first reduction that fits a column.
func (p *problem) examineColumn(j int32) {
	if p.cols[j].removed {
		return
	}
	p.spend(2 * len(p.cols[j].entries))
	_ = p.shiftToBinary(j) ||
		p.applyLocks(j) ||
		p.removeSingletonColumn(j)
}

// isLive reports whether a column is neither removed nor about to be.
func (p *problem) isLive(j int32) bool { return !p.cols[j].removed && !p.cols[j].fixed() }

// liveColumns yields the live columns.
func (p *problem) liveColumns(yield func(int32, *column) bool) {
	p.spend(len(p.cols))
	for j := range p.cols {
		if p.isLive(int32(j)) && !yield(int32(j), &p.cols[j]) {
			return
		}
	}
}

// liveRows yields the rows that are not removed.
func (p *problem) liveRows(yield func(int32, *row) bool) {
	p.spend(len(p.rows))
	for i := range p.rows {
		if !p.rows[i].removed && !yield(int32(i), &p.rows[i]) {
			return
		}
	}
}

// liveLines returns the number of rows and columns that are left.
func (p *problem) liveLines() int {
	lines := 0
	for range p.liveColumns {
		lines++
	}
	for range p.liveRows {
		lines++
	}
	return lines
}
