package mip

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	// candidates is how many columns strong branching tries at a node, and probePivots the work on each side of one.
	candidates  = 24
	probePivots = 100
	// splitEffort is the time that a split may take beyond its first LP, or a few times that LP if that is longer.
	splitEffort = 250 * time.Millisecond
)

// part is a leaf of the small tree that a split grows.
type part struct {
	limits []limit
	bound  float64
	// weight estimates the logarithm of the part's share of the work. The heaviest part is divided next.
	weight float64
	whole  bool
}

// splitter divides one node by strong branching.
type splitter struct {
	*run
	cutoff   float64
	deadline time.Duration
	// scores remembers how well each column did when it was last tried.
	scores map[int32]float64
	nodes  int64
}

func (r *run) split(limits []limit) (wire.Outcome, error) {
	s := &splitter{run: r, cutoff: r.cutoff(), scores: map[int32]float64{}}
	parts := []part{{limits: limits, bound: r.task.Bound}}
	divided := false
	for len(parts) < max(r.task.Parts, 2) && !r.env.Stopped() && (len(parts) < 2 || r.env.Elapsed() < 2*s.deadline) {
		heaviest := -1
		for i, p := range parts {
			if !p.whole && (heaviest < 0 || p.weight > parts[heaviest].weight) {
				heaviest = i
			}
		}
		if heaviest < 0 {
			break
		}
		children, err := s.branch(parts[heaviest])
		if err != nil {
			return wire.Outcome{}, err
		}
		parts = slices.Replace(parts, heaviest, heaviest+1, children...)
		divided = divided || len(children) > 1
	}

	outcome := proven(inf, r.lattice.RoundUp(s.cutoff))
	outcome.Nodes = s.nodes
	for _, p := range parts {
		bound := r.lattice.RoundUp(p.bound)
		outcome.Proof.Bound = min(outcome.Proof.Bound, bound)
		if divided {
			outcome.Proof.Children = append(outcome.Proof.Children, wire.Child{Node: encodeNode(p.limits), Bound: bound})
		}
	}
	return outcome, nil
}

// branch returns the parts that replace one: none if it holds nothing below the cutoff, and itself, marked whole, if
// its LP offers nothing to branch on.
func (s *splitter) branch(p part) ([]part, error) {
	s.nodes++
	d := s.newDomain(s.box(nil))
	for _, l := range p.limits {
		if !d.narrow(l) {
			return nil, nil
		}
	}
	lp, err := s.relax(d.box)
	if s.deadline == 0 {
		s.deadline = s.env.Elapsed() + max(splitEffort, 3*s.env.Elapsed())
	}
	if err != nil || lp.bound >= s.cutoff {
		return nil, err
	}
	p.bound, p.whole = max(p.bound, lp.bound), true
	if lp.x == nil {
		return []part{p}, nil
	}
	columns := s.rank(lp.x)
	if len(columns) == 0 {
		s.deliver(lp.x)
		return []part{p}, nil
	}

	basis := s.relaxation.lp.Basis()
	var best []part
	highest := -inf
	for tried, j := range columns[:min(len(columns), candidates)] {
		if tried > 0 && (s.env.Stopped() || s.env.Elapsed() > s.deadline) {
			break
		}
		var sides []part
		score := 1.0
		for _, l := range branches(j, lp.x[j]) {
			mark := len(d.trail)
			side := lpResult{bound: inf}
			if d.narrow(l) {
				if side, err = s.probe(d.box, probePivots); err == nil {
					err = s.relaxation.lp.SetBasis(basis)
				}
				if err != nil {
					return nil, err
				}
			}
			progress := s.progress(lp.bound, side.estimate, len(d.trail)-mark)
			d.undo(mark)
			if side.bound < s.cutoff {
				score *= progress
				sides = append(sides, part{limits: append(slices.Clone(p.limits), l), bound: max(p.bound, side.bound), weight: p.weight - 0.25 - 4*progress})
			}
		}
		if len(sides) < 2 && s.env.Elapsed() <= s.deadline || len(sides) == 0 {
			// One side is empty, so the other is the same part with a tighter bound.
			for i := range sides {
				sides[i].weight = p.weight
			}
			return sides, nil
		}
		if s.scores[j] = score; len(sides) == 2 && score > highest {
			best, highest = sides, score
		}
	}
	if best == nil {
		// Time is up, and the part must still be divided.
		for _, l := range branches(columns[0], lp.x[columns[0]]) {
			best = append(best, part{limits: append(slices.Clone(p.limits), l), bound: p.bound, whole: true})
		}
	}
	return best, nil
}

// branches returns the two sides of a fractional value, the lower first.
func branches(j int32, value float64) []limit {
	return []limit{{Col: j, Lower: -inf, Upper: math.Floor(value)}, {Col: j, Lower: math.Ceil(value), Upper: inf}}
}

// progress estimates how far a branch moves towards closing a part, from 0 to about 1: the share of the gap that its
// LP closes, and a little for the share of the integers that it fixes, which decides where the LP does not move.
func (s *splitter) progress(before, after float64, narrowed int) float64 {
	gap := s.cutoff - before
	if math.IsInf(gap, 1) {
		gap = 0.1*math.Abs(before) + 1e-3
	}
	return min(max(after-before, 0)/gap, 1) + 0.1*float64(narrowed)/float64(len(s.integers)) + 1e-6
}

// rank lists the fractional columns, the most promising first: by their last score, and else by how fractional, how
// costly and how widely used they are.
func (s *splitter) rank(x []float64) []int32 {
	var known, unknown []int32
	guess := map[int32]float64{}
	for _, j := range s.integers {
		miss := math.Abs(x[j] - math.Round(x[j]))
		if _, tried := s.scores[j]; miss > tolerance && tried {
			known = append(known, j)
		} else if miss > tolerance {
			unknown = append(unknown, j)
			guess[j] = miss * math.Sqrt((1+math.Abs(s.Cost[j]))*float64(1+s.Start[j+1]-s.Start[j]))
		}
	}
	slices.SortStableFunc(known, func(a, b int32) int { return cmp.Compare(s.scores[b], s.scores[a]) })
	slices.SortStableFunc(unknown, func(a, b int32) int { return cmp.Compare(guess[b], guess[a]) })
	trusted := min(len(known), candidates/3)
	return slices.Concat(known[:trusted], unknown, known[trusted:])
}
