package bcp

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/highs"
)

const (
	// leastShare is the value from which a generated column counts as used, and artificialZero the sum up to which the
	// artificial ones count as unused.
	leastShare     = 1e-9
	artificialZero = 1e-8
	// improvingCost is how far below zero a reduced cost must lie for its column to enter the LP.
	improvingCost = 1e-9
	// pricedError is how far the bound from a round of errands may lie below the LP's objective for the LP to count as priced.
	pricedError = 5e-6
	// The cost of the artificial columns grows by penaltyGrowth at a time, to at most mostPenalty times its first value.
	penaltyGrowth = 30
	mostPenalty   = 1e9
)

// state is how far the work on a node's LP has come.
type state uint8

const (
	solved state = iota
	closed
	stopped
)

// optimise solves the LP as it stands, and sets the point. It returns the duals, and the sum of the artificial columns.
func (s *search) optimise() (result state, duals []float64, artificial float64, err error) {
	m := s.master
	status, err := m.lp.solve(func() highs.Status { return m.lp.Run(s.TimeLimit(), highs.Callbacks{Pivot: s.Stopped}) })
	switch {
	case err != nil:
		return stopped, nil, 0, err
	case status == highs.Infeasible && m.proveInfeasible(s.Lower, s.Upper):
		return closed, nil, 0, nil
	case status == highs.Infeasible:
		return stopped, nil, 0, errors.New("HiGHS calls an LP infeasible, and has no ray that proves it")
	case status.Limited():
		return stopped, nil, 0, nil
	case status != highs.Optimal:
		return stopped, nil, 0, fmt.Errorf("HiGHS ended an LP with model status %d", status)
	}
	x := m.lp.Solution()
	_, duals = m.lp.Duals()
	m.age(x, duals)
	s.objective, s.Used, s.Shares = m.lp.Objective(), s.Used[:0], s.Shares[:0]
	clear(s.X[copy(s.X, x[:m.Variables]):])
	for j, c := range m.columns {
		if share := x[m.Variables+m.artificials+j]; share > leastShare {
			s.Used = append(s.Used, &c.Column)
			s.Shares = append(s.Shares, share)
			for k, term := range c.Terms {
				s.X[term] += share * c.Value(k)
			}
		}
	}
	for _, value := range x[m.Variables:][:m.artificials] {
		artificial += value
	}
	s.Whole = !m.Binary || !slices.ContainsFunc(s.Shares, Fractional)
	for t := 0; t < len(s.X) && s.Whole; t++ {
		s.Whole = m.Terms[t].Priority == 0 || !Fractional(s.X[t])
	}
	return solved, duals, artificial, nil
}

// relax solves the node's LP over all columns, and raises the node's bound.
func (s *search) relax() (state, error) {
	m := s.master
	var stabiliser stabiliser
	for s.best = nil; ; {
		supplied := s.supplied
		s.supplied = nil
		if _, err := m.addColumns(supplied, s.Rules); err != nil {
			return stopped, err
		}
		result, duals, artificial, err := s.optimise()
		if result != solved {
			return result, err
		}
		if m.Price == nil {
			_, c := s.certify(duals)
			return s.prove(c), nil
		}
		if err := m.removeAgedColumns(); err != nil {
			return stopped, err
		}
		switch cut, err := s.cutEagerly(&stabiliser, duals); {
		case err != nil, cut && s.Stopped():
			return stopped, err
		case cut && s.prunable():
			return closed, nil
		case cut:
			continue
		}
		// Errands may have priced this very LP, and would be sent out for ever if their bound did not count as that.
		added := false
		if len(s.Task.Answers) == 0 || s.nodes > 0 || s.objective-s.node.Bound > pricedError+leafError/2*math.Abs(s.objective) {
			added, err = s.price(&stabiliser, duals)
		}
		switch {
		case err != nil:
			return stopped, err
		case s.prunable():
			return closed, nil
		case s.Stopped():
			return stopped, nil
		case added && (s.Whole || artificial > 0 || s.Lattice.RoundUp(s.node.Bound) < s.objective):
		case added || artificial <= artificialZero:
			// If columns were added, they could not lift the bound to another step.
			return solved, nil
		case m.penalty > mostPenalty*m.firstPenalty():
			return stopped, errors.New("an LP is neither feasible nor clearly infeasible")
		default:
			// Dearer artificial columns either leave the LP, or lift the bound of an empty node over the ceiling.
			if err := m.setPenalty(penaltyGrowth * m.penalty); err != nil {
				return stopped, err
			}
		}
	}
}

func (s *search) prunable() bool {
	return s.node.Bound >= s.Cutoff() || s.problem.Price != nil && s.node.Bound >= s.problem.Ceiling
}

// prove takes in a valid bound.
func (s *search) prove(c certificate) state {
	if s.best == nil || c.bound > s.best.bound {
		s.best = &c
	}
	s.node.Bound = max(s.node.Bound, c.bound)
	if s.prunable() {
		return closed
	}
	return solved
}

// stabiliser damps the swings of the duals by pricing between them and the best so far (Wentges, 1997).
type stabiliser struct {
	centre []float64
	bound  float64
}

// pulls are the weights of the centre in successive tries. Only the last can show that no column is missing.
var pulls = []float64{0.7, 0.3, 0}

// price looks for columns that improve the LP, heuristically first, and reports whether it added any.
func (s *search) price(st *stabiliser, duals []float64) (added bool, err error) {
	truePrices, truth := s.certify(duals)
	// The centre has an entry for each row, which cutEagerly keeps so.
	for _, pull := range pulls {
		if pull > 0 && st.centre == nil {
			continue
		}
		point := slices.Clone(duals)
		for i, dual := range st.centre {
			point[i] += pull * (dual - point[i])
		}
		prices, c := s.certify(point)
		s.Base, s.CutDuals = c.bound, c.cutDuals
		for _, exact := range []bool{false, true} {
			columns, least := s.problem.Price(&s.Point, prices, exact)
			if least != nil {
				s.complete(&c, prices, least)
				s.prove(c)
				if st.centre == nil || c.bound > st.bound {
					st.centre, st.bound = point, c.bound
				}
			} else if s.best == nil {
				st.centre, st.bound = point, -inf // Without any bound, the centre is a running mean.
			}
			columns = slices.DeleteFunc(columns, func(c Column) bool {
				return c.Cost-c.At(truePrices)+s.master.cutPenalty(&c, truth.cutDuals) > -improvingCost*(1+math.Abs(c.Cost))
			})
			count, err := s.master.addColumns(columns, s.Rules)
			if count > 0 || err != nil || s.prunable() || s.Stopped() {
				return count > 0, err
			}
			if least != nil || pull > 0 {
				break
			}
		}
	}
	return false, nil
}
