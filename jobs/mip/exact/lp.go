package exact

import (
	"slices"

	"github.com/coppice-solver/coppice/shared/model"
)

// LP is the linear relaxation of a model, converted to rationals once for many solves. It is safe for concurrent use.
type LP struct{ p *problem }

// NewLP takes time in proportion to the size of the model, which must be valid and must not change afterwards.
func NewLP(m *model.Model) *LP { return &LP{newProblem(newCalculator(Limits{}), m)} }

// Solve optimises with every column continuous between the given bounds, which are read as decimals like the model's.
// Nil stands for the model's own, widened to take in zero for a semi-continuous column.
//
// The basis has a status for each column and then for each row. It is only a start: it may be singular or have any
// number of basic variables, and one of another length is ignored.
func (lp *LP) Solve(lower, upper []float64, basis []BasisStatus, limits Limits) Result {
	p, c := lp.p, newCalculator(limits)
	if len(basis) != p.variables() {
		basis = p.slackBasis()
	}
	status := GaveUp
	s := newSimplex(c, p, p.clone())
	c.run(func() {
		for j := range lower {
			s.lower[j] = c.decimal(lower[j])
		}
		for j := range upper {
			s.upper[j] = c.decimal(upper[j])
		}
		if s.crossed(c) {
			status = Infeasible
			return
		}
		s.load(basis)
		status = s.solve(infinity, unlimited)
	})
	var result Result
	switch status {
	case Optimal:
		result = p.report(status, s.value, solution{s.x, s.value}, nil)
	case Unbounded:
		result = p.report(status, infinity.neg(), solution{s.x, s.value}, s.ray)
	case Infeasible:
		result = p.report(status, infinity, solution{}, nil)
	default:
		result = p.report(status, infinity.neg(), solution{}, nil)
	}
	result.Work, result.Pivots = c.work, c.pivots
	return result
}

func (b bounds) crossed(c *calculator) bool {
	return !slices.EqualFunc(b.lower, b.upper, func(lower, upper number) bool { return !c.less(upper, lower) })
}
