package blackbox

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/exact"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/simplex"
)

// The methods in this file are for the engine, whose models are not the standard form.

// BarrierBasis solves a model's relaxation by the barrier method, and returns the basis that crossover ends with, or nil.
func (s *Solver) BarrierBasis(m *model.Model, stopped func() bool) []simplex.Place {
	lp, err := highs.New()
	if err != nil {
		return nil
	}
	// A solver of its own gives the barrier's memory back.
	defer lp.Close()
	if lp.PassRelaxation(m) != nil {
		return nil
	}
	if status, err := lp.RunBarrier(0, stopped); err != nil || status != highs.Optimal {
		return nil
	}
	return placesOf(lp.Basis())
}

// LastBasis is the basis with which the last whole solve of an LP ended. It may be empty.
func (s *Solver) LastBasis() []exact.BasisStatus { return exactBasis(s.MIP.Basis()) }

func exactBasis(basis highs.Basis) (statuses []exact.BasisStatus) {
	for _, place := range placesOf(basis) {
		statuses = append(statuses, exact.BasisStatus(place))
	}
	return statuses
}

func placesOf(basis highs.Basis) (places []simplex.Place) {
	for _, status := range slices.Concat(basis.Cols, basis.Rows) {
		place := simplex.AtLower
		switch status {
		case highs.Basic:
			place = simplex.Basic
		case highs.AtUpper:
			place = simplex.AtUpper
		}
		places = append(places, place)
	}
	return places
}

// SolveOther solves a model with strict tolerances. It returns a bound for the solutions below the cutoff, which is -Inf if the
// solve did not finish, and the best point or nil.
func (s *Solver) SolveOther(m *model.Model, cutoff float64, stopped func() bool) (bound float64, x []float64) {
	ended, err := s.MIP.SolveMIP(m, cutoff, highs.MIP{Options: []highs.Options{strict}, Stop: stopped})
	if err != nil || !ended.Finished() {
		return -inf, nil
	}
	return ended.Bound, ended.X
}
