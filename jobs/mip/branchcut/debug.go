package branchcut

import (
	"fmt"
	"math"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/cuts"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
)

// DebugSolution is a known solution, which no cut, fixing or pruning may lose while it lies below the cutoff.
// With one, presolve keeps every solution, and not just an optimal one.
type DebugSolution struct {
	Point []float64
	// Lost is told of each step that loses it.
	Lost func(message string)
}

// auditor checks an engine against a debug solution. All its methods do nothing on nil.
type auditor struct {
	engine    *Engine
	x         []float64
	objective float64
}

// debugTolerance allows for a debug solution that has itself come from a solver.
const debugTolerance = 1e-5

func newAuditor(e *Engine) *auditor {
	if e.options.Debug == nil {
		return nil
	}
	a := &auditor{engine: e, x: e.root.reduce(e.options.Debug.Point)}
	a.objective = e.objective(a.x)
	e.domain.Audit = a
	return a
}

func (a *auditor) active() bool {
	return a != nil && a.objective+debugTolerance*(1+math.Abs(a.objective)) < a.engine.cutoff
}

func (a *auditor) lost(format string, args ...any) {
	a.engine.options.Debug.Lost(fmt.Sprintf(format, args...))
}

func (a *auditor) holds(b domain.Bound) bool {
	return b.Holds(a.x, debugTolerance*(1+math.Abs(b.Value)))
}

func (a *auditor) onPath(p *path) bool {
	on := true
	p.each(func(b domain.Bound) { on = on && b.Holds(a.x, debugTolerance) })
	return on
}

// inDomain reports whether the solution is within the bounds of the node in hand.
func (a *auditor) inDomain() bool {
	d := a.engine.domain
	for j := range int32(len(a.x)) {
		if !a.holds(domain.AtLeast(j, d.Lower(j))) || !a.holds(domain.AtMost(j, d.Upper(j))) {
			return false
		}
	}
	return !d.Failed()
}

func (a *auditor) checkRoot() {
	if a.active() && !a.inDomain() {
		a.lost("the global bounds leave it out")
	}
}

func (a *auditor) checkPruned(p *path, why string) {
	if a.active() && a.onPath(p) {
		a.lost("its node was pruned by %s", why)
	}
}

func (a *auditor) checkFixings(p *path, fixings []domain.Bound) {
	if a.active() && a.onPath(p) && (!a.onPath(&path{changes: fixings}) || !a.inDomain()) {
		a.lost("a fixing or propagation at its node leaves it out")
	}
}

func (a *auditor) checkCut(c *cuts.Cut, local bool) {
	if !a.active() || local && !a.inDomain() {
		return
	}
	if violation := c.Activity(a.x) - c.Upper; violation > debugTolerance*(1+math.Abs(c.Upper)) {
		a.lost("a %s cut is violated by %g", c.Origin, violation)
	}
}

// Clause implements domain.Auditor.
func (a *auditor) Clause(bounds []domain.Bound) {
	for _, b := range bounds {
		if b.Holds(a.x, debugTolerance) {
			return
		}
	}
	if a.active() {
		a.lost("a conflict of %d bounds leaves it out", len(bounds))
	}
}

// Constraint implements domain.Auditor.
func (a *auditor) Constraint(terms []domain.Term, rhs float64) {
	sum, size := 0.0, 1.0
	for _, t := range terms {
		term := t.Weight * t.Side.Sign() * a.x[t.Side.Col()]
		sum, size = sum+term, size+math.Abs(term)
	}
	if a.active() && sum-rhs > debugTolerance*size {
		a.lost("a dual proof is violated by %g", sum-rhs)
	}
}
