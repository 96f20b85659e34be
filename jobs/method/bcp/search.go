package bcp

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/branching"
)

const (
	// leafError is the share of its size by which the bound of a node whose point is a solution may fall short of the cutoff.
	leafError = 1e-9
	// Cutting goes on while so many rounds close such a share of the gap. The root gets more, as its cuts serve the whole tree.
	nodeRounds, nodeShare = 3, 0.03
	rootRounds, rootShare = 20, 0.01
	// widestGap is the most that the gap counts for in that, relative to the bound.
	widestGap = 0.1
	// workPerRounding is the ratio of all the time to that which Problem.Round gets at points that are not solutions.
	workPerRounding = 10
)

// search is one task's work, and its Point that of the node in hand.
type search struct {
	*Engine
	Point
	node *branching.Open[node]
	// objective is that of the last LP, and best the best certificate since the rows last changed.
	objective float64
	best      *certificate
	nodes     int64
}

// expand solves a node, and branches unless that closes it.
func (s *search) expand(open *branching.Open[node]) (children []node, done bool, err error) {
	s.node, s.Rules, s.Depth = open, open.Node.Rules, len(open.Node.Changes)+len(open.Node.Rules)
	s.resetBounds()
	_, feasible := s.fixByReducedCost(s.root)
	feasible = feasible && s.apply(open.Node.Changes)
	for f := open.Node.fixed; f != nil; f = f.above {
		feasible = feasible && s.apply(f.changes)
	}
	if !feasible {
		return nil, true, nil
	}
	if s.problem.Price != nil {
		if err := s.master.setPenalty(s.master.firstPenalty()); err != nil {
			return nil, false, err
		}
	}
	for again := true; again; {
		result, err := s.tighten()
		if result != solved {
			return nil, result == closed, err
		}
		if s.problem.Leave != nil {
			if s.leave() {
				break
			} else if s.Stopped() {
				return nil, false, nil
			}
		}
		children, again, err = s.branch()
		if err != nil {
			return nil, false, err
		}
	}
	s.nodes++
	return children, true, nil
}

// resetBounds gives every term the bounds that it has at the root.
func (s *search) resetBounds() {
	for t, term := range s.problem.Terms {
		s.Lower[t], s.Upper[t] = term.Lower, term.Upper
	}
}

// leave reports whether the kind has taken over or closed a node whose LP is solved.
func (s *search) leave() bool {
	_, duals := s.master.lp.Duals()
	s.Duals = s.Duals[:0]
	for i, r := range s.master.rows {
		if duals[i] > 0 && r.Lower > -inf || duals[i] < 0 && r.Upper < inf {
			s.Duals = append(s.Duals, Dual{&r.Row, duals[i]})
		}
	}
	bound := s.node.Bound
	taken := s.problem.Leave(&s.Point, &bound)
	if bound > s.node.Bound {
		s.node.Bound = bound
	}
	return taken || s.prunable()
}

// tighten alternates pricing and cutting until the point is a solution, or cuts no longer move its bound.
func (s *search) tighten() (state, error) {
	var bounds []float64
	for {
		if err := s.master.setBounds(s.Lower, s.Upper, s.Rules); err != nil {
			return stopped, err
		}
		result, err := s.relax()
		if from := s.node.Node.from; from != nil && result != stopped {
			s.node.Node.from = nil
			s.observe(from, result == closed, s.objective)
		}
		if result != solved {
			return result, err
		}
		if s.nodes == 0 {
			s.ReportBound(s.node.Bound, 0)
		}
		var cuts []Row
		bounds = append(bounds, s.objective)
		if s.Whole || !s.tailingOff(bounds) {
			cuts = s.cutPool.violated(s.X)
			if len(cuts) < maxCuts/4 && s.problem.Separate != nil {
				cuts = append(cuts, s.problem.Separate(&s.Point)...)
			}
			cuts = slices.DeleteFunc(cuts, func(cut Row) bool { return cut.Violation(s.X) <= Tolerance/2 })
		}
		if s.Stopped() {
			// The separation may have been cut short.
			_, err := s.master.addCuts(cuts)
			return stopped, err
		}
		if err := s.round(len(cuts) == 0); err != nil || s.prunable() || !s.fixLocally() {
			return closed, err
		}
		if len(cuts) == 0 {
			return solved, nil
		}
		err = s.master.removeAgedCuts(&s.cutPool, s.X)
		added, addErr := s.master.addCuts(cuts)
		if added == 0 {
			addErr = errors.New("an LP solution breaks one of its own rows")
		}
		if err := errors.Join(err, addErr); err != nil {
			return stopped, err
		}
	}
}

// tailingOff reports whether the last rounds of cuts have closed too little of the gap.
func (s *search) tailingOff(bounds []float64) bool {
	rounds, share := nodeRounds, nodeShare
	if s.Depth == 0 {
		rounds, share = rootRounds, rootShare
	}
	if len(bounds) <= rounds {
		return false
	}
	now := bounds[len(bounds)-1]
	return now-bounds[len(bounds)-1-rounds] <= share*min(s.Cutoff()-now, widestGap*math.Abs(now))
}

// round lets the kind look for solutions: always at a point that may be one, and otherwise for a share of the time.
func (s *search) round(last bool) error {
	began := s.Elapsed()
	if due := last && (s.Whole || s.Depth == 0); !due && s.rounding*workPerRounding > s.working+began {
		return nil
	}
	err := s.problem.Round(&s.Point)
	s.rounding += s.Elapsed() - began
	return err
}

// settle closes a node whose point is a solution, which Round has offered. Its bound may fall short by rounding alone.
func (s *search) settle() error {
	if bound := s.node.Bound; bound+leafError*math.Abs(bound) >= s.Cutoff() {
		return nil // A bound of -Inf or NaN does not get here.
	}
	return fmt.Errorf("a whole LP solution of value %v has the bound %v, but the best solution is %v", s.objective, s.node.Bound, s.Best())
}
