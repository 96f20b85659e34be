package exact

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/model"
)

const (
	// graceWork is the work before which the gap does not count, so that a tiny model gets its true optimum.
	graceWork = Moment / 20
	// gapShare is the part of the gap that a solve uses. The rest is left for rounding the result.
	gapShare = 0.99
	// firstLatticeWork is the work after which a second tree starts on a reduced lattice basis. It starts anew
	// whenever the work has grown by the factor latticeRestart, if the target or the bound has moved meanwhile.
	firstLatticeWork = Moment / 50
	latticeRestart   = 8
)

// Options are for Solve. The zero value asks for the true optimum, however long that takes.
type Options struct {
	Limits
	// Gap is the distance from the bound, relative to its own value, at which a solution is Optimal.
	Gap float64
	// Start is a solution to begin from, or nil. Only its integer and semi-continuous choices are used, and it is
	// dropped if those allow no exact solution.
	Start []float64
	// Cutoff, if not nil, restricts the search to solutions with a better objective. The status Infeasible is then
	// given as CutOff.
	Cutoff *float64

	// eagerLattice starts the second tree after the first plunge, for tests.
	eagerLattice bool
}

// search is what the trees of one solve share.
type search struct {
	*calculator
	// target is the value of cost·x to beat: that of the incumbent, or else the cutoff.
	target    number
	incumbent solution
	// cost is that of the model, even while a tree looks for any solution at all.
	cost []number
	// proven is a value of cost·x that no solution beats.
	proven number
	// ray is set once the relaxation has turned out to be unbounded.
	ray   []number
	nodes int64
}

// Solve runs a branch-and-bound on a valid model. If it gives up, the result still has a bound and the best solution.
func Solve(m *model.Model, options Options) Result {
	s := &search{calculator: newCalculator(options.Limits), target: infinity, proven: infinity.neg()}
	p, status := &problem{model: m}, GaveUp
	s.run(func() {
		p = newProblem(s.calculator, m)
		status = s.solve(p, options)
	})
	if s.ray != nil {
		s.proven = infinity.neg()
	}
	if status == Infeasible {
		s.proven = infinity
	}
	if status != Unbounded {
		s.ray = nil
	}
	result := p.report(status, s.proven, s.incumbent, s.ray)
	result.Work, result.Pivots, result.Nodes = s.work, s.pivots, s.nodes
	return result
}

func (s *search) solve(p *problem, options Options) Status {
	s.cost = p.cost
	if options.Cutoff != nil {
		s.target = p.costValue(s.calculator, s.decimal(p.minimised(*options.Cutoff)))
	}
	s.optimise(presolve(s.calculator, p), options)
	if s.ray != nil && s.incumbent.point == nil {
		// With rational data, any solution shows that the model is as unbounded as its relaxation (Meyer, 1974).
		feasibility := *p
		feasibility.cost = make([]number, p.columns)
		s.target, s.proven = infinity, infinity.neg()
		s.optimise(presolve(s.calculator, &feasibility), Options{Start: options.Start})
	}
	switch {
	case s.incumbent.point != nil && s.ray != nil:
		return Unbounded
	case s.incumbent.point != nil:
		return Optimal
	case options.Cutoff != nil && s.ray == nil:
		return CutOff
	}
	return Infeasible
}

// optimise works until the gap is closed or a ray is found. A nil problem has no solution.
func (s *search) optimise(p *problem, options Options) {
	if p == nil {
		s.proven = s.target
		return
	}
	hadRay := s.ray != nil
	if len(options.Start) == p.columns {
		s.complete(p, options.Start)
	}
	plain := newTree(s, p, 0)
	var lattice *tree
	reducedFor := [2]number{infinity, infinity} // the target and the bound when the lattice was last reduced
	nextLattice := s.work + firstLatticeWork
	if options.eagerLattice {
		nextLattice = 0
	}
	for hadRay || s.ray == nil {
		s.proven = s.greater(s.proven, plain.bound())
		if lattice != nil {
			s.proven = s.greater(s.proven, lattice.bound())
		}
		switch {
		case s.closed(p, options.Gap):
			return
		case s.work >= nextLattice && plain.spent > 0 && reducedFor != [2]number{s.target, s.proven}:
			nextLattice, reducedFor = s.work*latticeRestart, [2]number{s.target, s.proven}
			lattice = s.latticeTree(p)
			plain.spent = 0
		case lattice != nil && lattice.spent <= plain.spent:
			lattice.plunge()
		default:
			plain.plunge()
		}
	}
}

// closed reports whether the proven bound is within the gap of the target.
func (s *search) closed(p *problem, gap float64) bool {
	if !s.less(s.proven, s.target) {
		return true
	}
	if gap <= 0 || s.work < min(graceWork, s.limits.Work/2) || !s.target.finite() || !s.proven.finite() {
		return false
	}
	allowed := s.mul(s.decimal(gap*gapShare), p.objectiveValue(s.calculator, s.target).abs())
	return s.less(s.mul(s.sub(s.target, s.proven), p.costUnit), allowed)
}

// accept keeps a solution if it beats the target.
func (s *search) accept(x []number, value number) {
	if s.less(value, s.target) {
		s.incumbent, s.target = solution{slices.Clone(x), s.dot(s.cost, x)}, value
	}
}

// complete fixes the discrete choices of a start, and solves for the rest.
func (s *search) complete(p *problem, start []float64) {
	d := newDomain(s.calculator, p)
	feasible := d.start()
	for j, value := range start {
		h := d.holes[j]
		switch {
		case !feasible || math.IsNaN(value) || math.IsInf(value, 0):
			return
		case p.model.Type[j].Integral():
			whole := s.decimal(math.Round(value))
			feasible = d.tighten(change{j, 1, whole}) && d.tighten(change{j, -1, whole})
		case h != nil && value < (h.from.estimate()+h.to.estimate())/2:
			feasible = d.tighten(change{j, 1, h.from})
		case h != nil:
			feasible = d.tighten(change{j, -1, h.to})
		}
	}
	if !feasible || !d.propagate() {
		return
	}
	lp := newSimplex(s.calculator, p, d.bounds)
	lp.load(p.slackBasis())
	if status := lp.solve(s.target, unlimited); status == Optimal || status == Unbounded {
		s.accept(lp.x, lp.value)
	}
}
