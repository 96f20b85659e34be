// Package blackbox solves a whole MIP with HiGHS, which keeps its own tree to itself. It also offers HiGHS' LP solvers
// to other methods.
package blackbox

import (
	"math"
	"time"

	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/highs"
)

var inf = math.Inf(1)

// Clock tells a call of HiGHS when to end.
type Clock interface {
	Stopped() bool
	// TimeLimit is by the wall clock, and zero for none.
	TimeLimit() time.Duration
}

// Host is whoever asks for a solve. Its points have a value for every column of the standard form.
type Host interface {
	Clock
	Elapsed() time.Duration
	// Best is the incumbent's objective, or +Inf. BestPoint is nil unless the incumbent itself is at hand.
	Best() float64
	BestPoint() []float64
	// Cutoff is the value from which a search may prune now.
	Cutoff() float64
	// Deliver makes a solution of a point that is nearly one, and returns its checked objective, or +Inf if it cannot.
	Deliver(x []float64) float64
	// ReportBound passes on what a running solve has proven of the solutions below its cutoff.
	ReportBound(bound, cutoff float64, nodes int64)
}

// Solver holds the HiGHS instances for one model, and what they have learned of it.
type Solver struct {
	*form.Standard
	// MIP runs whole solves. It keeps nothing between them, so others may borrow it.
	MIP        *highs.Solver
	Relaxation Relaxation
	// side runs the LPs that are needed in passing, also inside a callback of MIP.
	side *highs.Solver
	// ray caches whether the objective has a direction in which it falls for ever.
	// glanced says that a limited search has left that open.
	ray     *bool
	glanced bool
}

// New returns a solver that must be closed.
func New(f *form.Standard) (*Solver, error) {
	s := &Solver{Standard: f, Relaxation: Relaxation{form: f}}
	for _, engine := range []**highs.Solver{&s.MIP, &s.side, &s.Relaxation.lp} {
		var err error
		if *engine, err = highs.New(); err != nil {
			s.Close()
			return nil, err
		}
	}
	return s, nil
}

// Close frees the HiGHS instances.
func (s *Solver) Close() {
	for _, engine := range []*highs.Solver{s.MIP, s.side, s.Relaxation.lp} {
		if engine != nil {
			engine.Close()
		}
	}
}

// Complete returns the best point that has the integers of the given one, or nil if it finds none. It may be called
// while a solve is running.
func (s *Solver) Complete(x []float64, stopped func() bool) []float64 {
	part := s.Restrict(s.FixIntegers(x))
	if part.NumCols() == 0 || s.side.Reset(strict) != nil || s.side.PassRelaxation(&part.Model) != nil {
		return nil
	}
	if s.side.Run(0, highs.Callbacks{Pivot: stopped}) != highs.Optimal {
		return nil
	}
	return part.Expand(s.side.Solution())
}
