package lns

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/blackbox"
	"github.com/coppice-solver/coppice/jobs/mip/form"
)

// leastOpening is the least value of an integer that is rounded up. A big M makes far less than form.Tolerance matter.
const leastOpening = 1e-12

func (s *search) relax(b form.Box) (blackbox.LP, error) { return s.solver.Relaxation.Solve(b, s.host) }

// rootRelaxation returns the root LP's solution, or nil if there is none or the search had no time for it.
func (s *search) rootRelaxation() (*blackbox.LP, error) {
	if s.root != nil {
		return s.root, nil
	}
	lp, err := s.relax(s.Box(nil))
	if err != nil {
		return nil, err
	}
	if lp.X == nil {
		return nil, s.solver.Relaxation.KeepProgress()
	}
	s.root = &lp
	s.offerRoundedUp(lp.X)
	return s.root, nil
}

// offerRoundedUp offers a solution of an LP with its integers rounded up. Where they only open capacity, that meets all
// rows, and a large model may not have time for another LP.
func (s *search) offerRoundedUp(point []float64) {
	x, objective := slices.Clone(point), s.Offset
	for j := range x {
		if s.IsInteger(int32(j)) {
			x[j] = min(math.Ceil(x[j]-leastOpening), s.Upper[j])
		}
		objective += s.Cost[j] * x[j]
	}
	if objective < s.host.Best() {
		s.host.Offer(x) // In other models the checker refuses it.
	}
}
