package netdesign

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
)

const (
	// worthwhile is the violation from which a rounded row is added.
	worthwhile  = 0.02
	maxDivisors = 5
)

// knapsack is a valid row to derive cuts from: its items sum to at least need. An item with a negative weight is at most 1.
type knapsack struct {
	items []item
	need  float64
	// lanes are those that a share is summed over.
	lanes []int32
}

// item is a term of at least zero with its value at the point. If it is flipped, it stands for 1 less the term.
// A share stands for the sum of a demand's shares on the knapsack's lanes, and its term is that for lane 0.
type item struct {
	term                  int32
	weight, value         float64
	whole, flipped, share bool
}

func (k *knapsack) add(i item, flip bool) {
	if flip {
		k.need -= i.weight
		i.weight, i.value, i.flipped = -i.weight, 1-i.value, true
	}
	k.items = append(k.items, i)
}

// supply adds a link's capacity.
func (k *knapsack) supply(s *supply, x []float64) {
	k.need -= s.constant
	for i, y := range s.Terms {
		k.add(item{term: y, weight: s.Value(i), value: x[y], whole: true}, false)
	}
}

// flipped returns the same row with the yes-or-no purchases that are nearly made flipped, which gives cuts like covers.
func (k *knapsack) flipped() *knapsack {
	other := &knapsack{need: k.need, lanes: k.lanes, items: make([]item, 0, len(k.items))}
	for _, i := range k.items {
		other.add(i, !i.share && i.value > 0.6)
	}
	return other
}

// rounding is the mixed-integer rounding of a knapsack by a divisor (Nemhauser and Wolsey, 1990).
type rounding struct {
	knapsack
	divisor, violation float64
}

// round tries the weights of the whole items that are in use as divisors, those with a fractional value first.
func (k *knapsack) round() (best rounding) {
	divisors := make([]float64, 0, maxDivisors)
	for _, fractional := range []bool{true, false} {
		for _, i := range k.items {
			if size := math.Abs(i.weight); i.value > bcp.Tolerance && i.whole && size > 0 && len(divisors) < maxDivisors &&
				bcp.Fractional(i.value) == fractional && !slices.Contains(divisors, size) {
				divisors = append(divisors, size)
			}
		}
	}
	for _, divisor := range divisors {
		if r := k.roundBy(divisor); r.violation > best.violation {
			best = r
		}
	}
	return best
}

func (k *knapsack) roundBy(divisor float64) rounding {
	r := rounding{knapsack: *k, divisor: divisor}
	side, rest := r.side()
	// A rest that may be no more than an error of rounding must not be rounded up.
	if rest < 1e-6+1e-9*math.Abs(side) {
		return r
	}
	r.violation = side
	for _, i := range k.items {
		if !i.whole && rest < 1e-3 {
			return rounding{} // Its coefficient would be too large for the LP.
		}
		if i.value != 0 {
			r.violation -= i.value * r.coefficient(i, rest)
		}
	}
	return r
}

// side returns the cut's right-hand side, and the fraction that was rounded up to get it.
func (r *rounding) side() (side, rest float64) {
	steps := r.need / r.divisor
	return math.Ceil(steps), steps - math.Floor(steps)
}

// coefficient has the sign of the item's weight, or is zero.
func (r *rounding) coefficient(i item, rest float64) float64 {
	steps := i.weight / r.divisor
	if !i.whole {
		return max(steps, 0) / rest
	}
	return math.Floor(steps) + min((steps-math.Floor(steps))/rest, 1)
}

// cuts returns the cut if it is worthwhile.
func (r *rounding) cuts() []bcp.Row {
	if r.violation < worthwhile {
		return nil
	}
	side, rest := r.side()
	// One unit of a whole item need not count for more than can ever be missing.
	missing := side
	for _, i := range r.items {
		missing -= min(r.coefficient(i, rest), 0)
	}
	cut := bcp.AtLeast(side)
	for _, i := range r.items {
		value := r.coefficient(i, rest)
		if i.whole {
			value = min(value, max(missing, 0))
		}
		if i.flipped {
			cut.Lower, value = cut.Lower-value, -value
		}
		if value != 0 && !i.share {
			cut.Add(i.term, value)
		} else if value != 0 {
			for _, l := range r.lanes {
				cut.Add(i.term+l, value)
			}
		}
	}
	return []bcp.Row{cut}
}
