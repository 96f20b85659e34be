package branchcut

import (
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
	"github.com/coppice-solver/coppice/shared/model"
)

// problem is a presolved model, and what follows from it at a glance. It never changes.
type problem struct {
	*model.Model
	byRows model.Matrix
	// integer marks the integer columns, which integers lists. implied marks those that are whole once the others are.
	integer, implied []bool
	integers         []int32
	// locks counts, for each side, the rows that may break if it rises.
	locks   []int32
	lattice lattice.Lattice
}

func newProblem(m *model.Model, implied []bool) *problem {
	n := m.NumCols()
	p := &problem{Model: m, byRows: m.Transpose(m.NumRows()), integer: make([]bool, n), implied: implied, locks: make([]int32, 2*n)}
	wholeCosts := true
	for j := range int32(n) {
		p.integer[j] = m.Type[j] == model.Integer
		if p.integer[j] {
			p.integers = append(p.integers, j)
		}
		wholeCosts = wholeCosts && (p.integer[j] || m.Cost[j] == 0)
		index, values := m.Line(int(j))
		for k, i := range index {
			side := domain.SideOf(j, values[k])
			if m.RowUpper[i] < inf {
				p.locks[side]++
			}
			if m.RowLower[i] > -inf {
				p.locks[side.Opposite()]++
			}
		}
	}
	if wholeCosts {
		p.lattice = lattice.Lattice{Origin: m.Offset, Step: lattice.StepOf(m.Cost)}
	}
	return p
}

func (p *problem) objective(x []float64) float64 {
	sum := p.Offset
	for j, cost := range p.Cost {
		sum += cost * x[j]
	}
	return sum
}

// size is the number of nonzeros, rows and columns.
func (p *problem) size() float64 { return float64(len(p.Value) + p.NumRows() + p.NumCols()) }

// Engine searches the tree of one Root. It keeps what it learns from one search to the next, and is not safe for concurrent use.
type Engine struct {
	*problem
	root    *Root
	options Options
	tuning  *Tuning
	random  *rand.Rand
	host    Host

	domain     *domain.Domain
	relaxation *relaxation
	prover     *prover
	cutter     *cutter
	brancher   *brancher
	heuristics *heuristics
	rootProofs []rootProof
	auditor    *auditor
	// rootBounds are the global bounds that every engine has, and heard the last pseudocosts of each other engine.
	rootBounds map[domain.Bound]bool
	heard      map[string][]observed

	// hostCutoff is the least that the host has given, and cutoff is that lowered to the lattice.
	hostCutoff, cutoff float64
	// fixedFor is the cutoff that the global bounds have been brought up to.
	fixedFor float64
	// unsafe says that some conclusion rests on a solver's tolerances.
	unsafe bool
	// reachProven says that the assumed reach holds below the cutoff reachTriedFor.
	reachProven   bool
	reachTriedFor float64
	stats         counts
}

// counts is what an engine has done, by which it shares out its effort.
type counts struct {
	Nodes, Plunges int64
	// NodeLPs counts the nodes' own LPs, and NodeIterations their iterations.
	NodeLPs, NodeIterations int64
	// The work of the nodes' own LPs, of strong branching, of cuts in the tree, of dives and of sub-MIPs.
	NodeWork, StrongWork, CutWork, DiveWork, SubMIPWork int64
}

// New makes an engine for a root's tree.
func New(root *Root, options Options) *Engine {
	e := &Engine{
		problem: newProblem(root.Model, root.Implied), root: root, options: options, tuning: options.Tuning,
		random: rand.New(rand.NewPCG(options.Seed, 0)), hostCutoff: inf, cutoff: inf, fixedFor: inf, reachTriedFor: inf, unsafe: root.Trust.Unsafe,
		rootBounds: map[domain.Bound]bool{}, heard: map[string][]observed{},
	}
	if e.tuning == nil {
		e.tuning = DefaultTuning()
	}
	e.lowerCutoff(root.Cutoff)
	e.domain = domain.New(root.Model, &e.byRows, e.integer)
	e.auditor = newAuditor(e)
	for _, b := range root.Bounds {
		e.domain.Tighten(b)
		e.rootBounds[b] = true
	}
	e.domain.Propagate()
	for _, pair := range root.Probing.Exclusions {
		e.domain.Cliques().Exclude(pair[0], pair[1])
	}
	e.relaxation = newRelaxation(e.problem, e.domain, root, options)
	e.prover = newProver(e.relaxation, root.AssumedReach)
	e.prover.assumed = root.Trust.Assumed
	e.cutter = newCutter(e)
	e.brancher = newBrancher(e)
	e.heuristics = newHeuristics(e)
	e.brancher.merge(root.Pseudocosts, 1)
	e.rootProofs, e.brancher.rootPoint = slices.Clone(root.Proofs), root.Point
	return e
}

// Root returns the root whose tree the engine searches.
func (e *Engine) Root() *Root { return e.root }

// Cutoff is the least that the engine has used. It can prove nothing of the solutions from there on.
func (e *Engine) Cutoff() float64 { return e.hostCutoff }

func (e *Engine) work() int64 {
	return e.relaxation.Work() + e.domain.Work() + e.prover.work + e.cutter.work() + e.stats.SubMIPWork
}

// account adds the work from now until the call of the result to a counter.
func (e *Engine) account(counter *int64) (done func()) {
	before := e.work()
	return func() { *counter += e.work() - before }
}

func (e *Engine) lowerCutoff(cutoff float64) {
	if cutoff < e.hostCutoff {
		e.hostCutoff, e.cutoff = cutoff, e.lattice.Tighten(cutoff)
	}
}

// poll takes in the host's cutoff.
func (e *Engine) poll() { e.lowerCutoff(e.host.Cutoff()) }

// propagate reports whether the node in hand may hold a solution, and learns from it if not.
func (e *Engine) propagate() bool {
	// Below the root, propagation may cost a few LPs. The LP finds what it has missed.
	const leastWork = 50_000
	if e.domain.PropagateFor(leastWork + int64(e.tuning.PropagationWork*float64(e.stats.NodeWork)/float64(e.stats.NodeLPs+1))) {
		return true
	}
	if !e.tuning.NoConflicts {
		e.domain.LearnFromFailure()
	}
	return false
}

// result describes the end of a search.
func (e *Engine) result(open []*Node) Result {
	r := Result{Cutoff: e.hostCutoff, Bound: inf, Safe: e.trust().safe()}
	for _, n := range open {
		if n.Bound < e.cutoff {
			n.Bound = max(n.Bound, e.lattice.RoundUp(n.Bound))
			r.Open, r.Bound = append(r.Open, n), min(r.Bound, n.Bound)
		}
	}
	return r
}
