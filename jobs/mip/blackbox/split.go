package blackbox

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/mip/form"
)

const (
	// candidates is how many columns strong branching tries at a node, and strongPivots the work on each side of one.
	candidates   = 24
	strongPivots = 100
	// splitEffort is the time that a split may take beyond its first LP, or a few times that LP if that is longer.
	splitEffort = 250 * time.Millisecond
	// A child's weight is less than its parent's by so much for being a level deeper, and for each unit of progress.
	weightPerLevel, weightPerProgress = 0.25, 4
	// guessedGap is the share of the bound that stands in for the gap while there is no cutoff. The least is for a bound of zero.
	guessedGap, leastGuessedGap = 0.1, 1e-3
	// fixingCredit is the progress of a branch that fixes all integers. leastProgress keeps a product of two sides from vanishing.
	fixingCredit, leastProgress = 0.1, 1e-6
)

// part is a leaf of the small tree that a split grows.
type part struct {
	changes []form.BoundChange
	bound   float64
	// weight estimates the logarithm of the part's share of the work. The heaviest part is divided next.
	weight float64
	whole  bool
}

// splitter divides one node by strong branching.
type splitter struct {
	*Solver
	host     Host
	cutoff   float64
	deadline time.Duration
	// scores remembers how well each column did when it was last tried.
	scores map[int32]float64
	nodes  int64
}

// Split divides a node into about so many parts, or at least two, for Solve to work on.
func (s *Solver) Split(node form.Node, count int, host Host) (*form.Result, error) {
	return (&splitter{Solver: s, host: host, cutoff: host.Cutoff(), scores: map[int32]float64{}}).split(node, max(count, 2))
}

func (s *splitter) split(node form.Node, count int) (*form.Result, error) {
	parts := []part{{changes: node.Changes, bound: node.Bound}}
	divided := false
	for len(parts) < count && !s.host.Stopped() && (len(parts) < 2 || s.host.Elapsed() < 2*s.deadline) {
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
			return nil, err
		}
		parts = slices.Replace(parts, heaviest, heaviest+1, children...)
		divided = divided || len(children) > 1
	}

	result := &form.Result{Cutoff: s.cutoff, Bound: inf, Nodes: s.nodes}
	for _, p := range parts {
		result.Bound = min(result.Bound, p.bound)
		if divided {
			result.Open = append(result.Open, form.Node{Changes: p.changes, Bound: p.bound})
		}
	}
	return result, nil
}

// branch returns the parts that replace one: none if it holds nothing below the cutoff, and itself, marked whole, if
// its LP offers nothing to branch on.
func (s *splitter) branch(p part) ([]part, error) {
	s.nodes++
	d := s.NewDomain()
	if !d.Narrow(p.changes...) {
		return nil, nil
	}
	lp, err := s.Relaxation.Solve(d.Box, s.host)
	if s.deadline == 0 {
		s.deadline = s.host.Elapsed() + max(splitEffort, 3*s.host.Elapsed())
	}
	if err != nil || lp.Bound >= s.cutoff {
		return nil, err
	}
	p.bound, p.whole = max(p.bound, lp.Bound), true
	if lp.X == nil {
		return []part{p}, nil
	}
	columns := s.rank(lp.X)
	if len(columns) == 0 {
		s.host.Deliver(lp.X)
		return []part{p}, nil
	}

	basis := s.Relaxation.Basis()
	var best []part
	highest := -inf
	for tried, j := range columns[:min(len(columns), candidates)] {
		if tried > 0 && (s.host.Stopped() || s.host.Elapsed() > s.deadline) {
			break
		}
		var sides []part
		score := 1.0
		for _, l := range branching.Branches(j, lp.X[j]) {
			mark := d.Mark()
			side := LP{Bound: inf}
			if d.Narrow(l.BoundChange) {
				side, err = s.Relaxation.solve(d.Box, strongPivots, s.host)
				if err := errors.Join(err, s.Relaxation.lp.SetBasis(basis)); err != nil {
					return nil, err
				}
			}
			progress := s.progress(lp.Bound, side.Estimate, d.Mark()-mark)
			d.Undo(mark)
			if side.Bound < s.cutoff {
				score *= progress
				sides = append(sides, part{changes: append(slices.Clone(p.changes), l.BoundChange), bound: max(p.bound, side.Bound), weight: p.weight - weightPerLevel - weightPerProgress*progress})
			}
		}
		if len(sides) < 2 && s.host.Elapsed() <= s.deadline || len(sides) == 0 {
			// One side is empty, so the other is the same part with a tighter bound.
			for i := range sides {
				sides[i].weight = p.weight
			}
			return sides, nil
		}
		s.scores[j] = score
		if len(sides) == 2 && score > highest {
			best, highest = sides, score
		}
	}
	if best == nil {
		// Time is up, and the part must still be divided.
		for _, l := range branching.Branches(columns[0], lp.X[columns[0]]) {
			best = append(best, part{changes: append(slices.Clone(p.changes), l.BoundChange), bound: p.bound, whole: true})
		}
	}
	return best, nil
}

// progress estimates how far a branch moves towards closing a part, from 0 to about 1: the share of the gap that its
// LP closes, and a little for the share of the integers that it fixes, which decides where the LP does not move.
func (s *splitter) progress(before, after float64, narrowed int) float64 {
	gap := s.cutoff - before
	if math.IsInf(gap, 1) {
		gap = guessedGap*math.Abs(before) + leastGuessedGap
	}
	return min(max(after-before, 0)/gap, 1) + fixingCredit*float64(narrowed)/float64(len(s.Integers)) + leastProgress
}

// rank lists the fractional columns, the most promising first: by their last score, and else by how fractional, how
// costly and how widely used they are.
func (s *splitter) rank(x []float64) []int32 {
	var known, unknown []int32
	guess := map[int32]float64{}
	for _, j := range s.Integers {
		miss := math.Abs(x[j] - math.Round(x[j]))
		if _, tried := s.scores[j]; miss > form.Tolerance && tried {
			known = append(known, j)
		} else if miss > form.Tolerance {
			unknown = append(unknown, j)
			guess[j] = miss * math.Sqrt((1+math.Abs(s.Cost[j]))*float64(1+s.Start[j+1]-s.Start[j]))
		}
	}
	slices.SortStableFunc(known, func(a, b int32) int { return cmp.Compare(s.scores[b], s.scores[a]) })
	slices.SortStableFunc(unknown, func(a, b int32) int { return cmp.Compare(guess[b], guess[a]) })
	trusted := min(len(known), candidates/3)
	return slices.Concat(known[:trusted], unknown, known[trusted:])
}
