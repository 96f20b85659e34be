package branchcut

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/presolve"
	"github.com/coppice-solver/coppice/jobs/mip/symmetry"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/simplex"
)

// Prepare presolves a model, solves its root, and searches its tree until the host yields. It starts again on a smaller model
// whenever it has fixed enough and the tree is young. The model must minimise and have only continuous and integer columns, and
// must not change afterwards.
//
// The result's open nodes are in the tree of the engine's Root. The engine is nil if presolve left nothing to do.
func Prepare(m *model.Model, host Host, options Options, limits Limits) (*Engine, Result) {
	p := newPreparation(host, options)
	result := p.run(Plain(m), limits)
	return p.engine, result
}

// Resume is Prepare for a root that is Unfinished. It does not change that root.
func Resume(root *Root, host Host, options Options, limits Limits) (*Engine, Result) {
	p := newPreparation(host, options)
	result := p.run(New(root, options).restartRoot(), limits)
	return p.engine, result
}

// preparation is a series of engines, each for a smaller model than the last.
type preparation struct {
	host    Host
	options Options
	engine  *Engine
	// pastWork and pastNodes are those of presolve and of the earlier engines.
	pastWork, pastNodes int64
	bound               float64
	restarts            int
}

func newPreparation(host Host, options Options) *preparation {
	if options.Tuning == nil {
		options.Tuning = DefaultTuning()
	}
	return &preparation{host: host, options: options, bound: -inf}
}

func (p *preparation) work() int64 {
	if p.engine == nil {
		return p.pastWork
	}
	return p.pastWork + p.engine.work()
}

func (p *preparation) run(root *Root, limits Limits) Result {
	for ; ; p.restarts++ {
		if !p.options.NoPresolve && !p.reduce(root) {
			return Result{Cutoff: root.Cutoff, Bound: inf, Safe: root.Trust.safe(), Nodes: p.pastNodes}
		}
		previous := p.engine
		p.pastWork, p.engine = p.work(), New(root, p.options)
		p.engine.host = p.host
		if previous != nil {
			p.engine.heuristics.inherit(previous.heuristics)
		}
		result, restart := p.solve(limits)
		result.Nodes += p.pastNodes
		if !restart {
			return result
		}
		p.bound, p.pastNodes, root = max(p.bound, result.Bound), result.Nodes, p.engine.restartRoot()
	}
}

// solve works on the present engine's root and tree, and reports whether a restart is due.
func (p *preparation) solve(limits Limits) (result Result, restart bool) {
	e := p.engine
	mayRestart := p.restarts < e.tuning.Restarts && !p.options.NoPresolve
	root := rootSolve{Engine: e, bound: p.bound, mayRestart: mayRestart, first: p.restarts == 0}
	state := root.run()
	switch state {
	case pruned:
		return e.result(nil), false
	case unbounded:
		return Result{Cutoff: inf, Bound: -inf, Unbounded: true}, false
	}
	e.record()
	e.root.Unfinished = state == stopped
	top := []*Node{{Bound: root.bound, Estimate: root.bound}}
	if state == stopped || root.restartDue() {
		return e.result(top), state != stopped
	}
	// A restart throws the tree away, so the older that is, the more must have been fixed.
	rootWork := e.work()
	due := func() bool {
		const oldTree, fixedForOldTree = 5, 0.5
		if e.work() > oldTree*rootWork {
			return mayRestart && e.fixedShare() > fixedForOldTree && e.work() < oldTree*oldTree*rootWork
		}
		return root.restartDue()
	}
	result = e.search(top, p.host, limits, due)
	if restart = len(result.Open) > 0 && due() && !p.host.Stopped(); !restart {
		e.root.Pseudocosts = listObserved(&e.brancher.pseudocosts, e.integers)
		e.brancher.forgetOwn()
	}
	return result, restart
}

// fixedShare is the share of the integers that are fixed in the whole tree.
func (e *Engine) fixedShare() float64 {
	fixed := 0
	for _, j := range e.integers {
		if e.domain.GlobalLower(j) == e.domain.GlobalUpper(j) {
			fixed++
		}
	}
	return float64(fixed) / float64(max(len(e.integers), 1))
}

// restartRoot returns a root with the engine's global bounds on the integers, and with the cuts that bind at its root as rows.
func (e *Engine) restartRoot() *Root {
	old, m := e.root, e.relaxation.nodeModel()
	rows, basis := slices.Clone(e.relaxation.rows[:old.OwnRows]), slices.Clone(old.Basis[:e.NumCols()+e.NumRows()])
	for _, c := range e.cutter.required {
		rows = append(rows, &c.Row)
	}
	for k := range old.Cuts {
		if place := old.Basis[e.NumCols()+e.NumRows()+k]; place != simplex.Basic {
			rows, basis = append(rows, &old.Cuts[k]), append(basis, place)
		}
	}
	setRows(m, rows)
	return &Root{
		Model: m, OwnRows: old.OwnRows, Implied: old.Implied, Postsolves: old.Postsolves,
		Cutoff: e.hostCutoff, Trust: Trust{Unsafe: !e.trust().safe()}, AssumedReach: e.prover.assumedReach,
		Basis: basis, Pseudocosts: listObserved(&e.brancher.pseudocosts, e.integers),
	}
}

// reduce presolves a root, and breaks the symmetry of the first. It reports whether a solution may be left.
func (p *preparation) reduce(root *Root) bool {
	fresh, effort := len(root.Postsolves) == 0, p.options.Tuning.PresolveEffort
	if !fresh {
		// Most of what probing can find, it found the first time.
		const again = 0.3
		effort *= again
	}
	if !p.presolve(root, effort) {
		return false
	}
	work := int64(p.options.Tuning.SymmetryWork * symmetry.DefaultWork)
	if !fresh || work == 0 || p.options.Debug != nil || root.OwnRows < root.Model.NumRows() {
		return true
	}
	broken := symmetry.Break(root.Model, symmetry.Detect(root.Model, work, p.host.Stopped))
	if broken == root.Model {
		return true
	}
	p.options.logf("symmetry: %d rows added", broken.NumRows()-root.OwnRows)
	root.Model, root.OwnRows = broken, broken.NumRows()
	return p.presolve(root, effort)
}

// presolve reduces a root that has only its model, a basis and pseudocosts so far. It reports whether a solution may be left.
func (p *preparation) presolve(root *Root, effort float64) bool {
	options := presolve.Options{Stop: p.host.Stopped, NoDualReductions: p.options.Debug != nil, Effort: effort}
	reduced := presolve.Run(root.Model, options)
	// A step of presolve costs about as much as this many of the simplex.
	const workPerStep = 8
	p.pastWork += workPerStep * reduced.Stats.Work
	if reduced.Infeasible {
		return false
	}
	m, columns, rows := reduced.Model, reduced.Postsolve.Columns, reduced.Postsolve.Rows
	p.options.logf("presolve: %d rows, %d columns, %d nonzeros", m.NumRows(), m.NumCols(), len(m.Value))

	implied, newCol := make([]bool, m.NumCols()), slices.Repeat([]int32{-1}, root.Model.NumCols())
	for j, old := range columns {
		implied[j], newCol[old] = reduced.OptionalInteger[j] || root.Implied[old] && m.Type[j] == model.Integer, int32(j)
		if implied[j] {
			m.Type[j] = model.Integer
		}
	}
	if root.Basis != nil {
		var basis []simplex.Place
		for _, old := range columns {
			basis = append(basis, root.Basis[old])
		}
		for _, old := range rows {
			basis = append(basis, root.Basis[root.Model.NumCols()+int(old)])
		}
		root.Basis = basis
	}
	root.Pseudocosts = slices.DeleteFunc(root.Pseudocosts, func(o observed) bool { return newCol[o.Col] < 0 })
	for k := range root.Pseudocosts {
		o := &root.Pseudocosts[k]
		o.Col = newCol[o.Col]
		o.soften()
	}
	root.OwnRows, _ = slices.BinarySearch(rows, int32(root.OwnRows))
	root.Model, root.Implied, root.Postsolves = m, implied, append(slices.Clip(root.Postsolves), reduced.Postsolve)
	return true
}
