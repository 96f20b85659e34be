package cuts

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
)

// A cover is a set of binaries that do not all fit into the knapsack. Here each is measured so that its weight is positive.

// weight and load are a binary's weight, and its value at the point.
func (t *term) weight() float64 { return math.Abs(t.coefficient) }

func (t *term) load() float64 {
	if t.coefficient < 0 {
		return 1 - t.value
	}
	return t.value
}

// tryCovers looks for a lifted cover, or with continuous terms a lifted flow cover, in a knapsack of binaries.
func (c *Context) tryCovers() {
	k := &c.knapsack
	capacity := k.rhs
	c.order = c.order[:0]
	for p := range k.integers {
		t := &k.integers[p]
		if t.span != 1 {
			return
		}
		capacity += max(-t.coefficient, 0)
		if t.load() > tolerance {
			c.order = append(c.order, p)
		}
	}
	// This covers the rounding of every sum of weights below.
	margin := domain.Roundoff * float64(len(k.integers)+2) * k.magnitude
	capacity += margin
	if capacity <= margin {
		return
	}
	c.Work += int64(2*len(k.integers) + 20*len(c.order))

	// The binaries at 1 come first, and then those that carry most.
	slices.SortFunc(c.order, func(a, b int) int {
		s, t := &k.integers[a], &k.integers[b]
		if full := s.load() > 1-tolerance; full != (t.load() > 1-tolerance) {
			return cmp.Compare(t.load(), s.load())
		}
		return cmp.Or(cmp.Compare(t.load()*t.weight(), s.load()*s.weight()), a-b)
	})
	excess, size, least := -capacity, 0, margin+10*tolerance*max(1, capacity)
	for ; size < len(c.order) && excess <= least; size++ {
		excess += k.integers[c.order[size]].weight()
	}
	if excess <= least {
		return
	}
	cover := c.order[:size]
	slices.SortFunc(cover, func(a, b int) int { return cmp.Compare(k.integers[b].weight(), k.integers[a].weight()) })
	if len(k.continuous) == 0 {
		c.liftCover(cover, capacity, margin)
	} else if !c.liftFlowCover(cover, excess, margin) {
		return
	}
	c.rate(&c.trial)
}

// liftCover lifts a cover, heaviest first, by the superadditive function of Letchford and Souli (2019).
func (c *Context) liftCover(cover []int, capacity, margin float64) {
	k := &c.knapsack
	// level is the weight to which the heavy members must be cut for the cover to fit exactly.
	level, light := 0.0, 0.0
	for heavy := len(cover); heavy > 0; heavy-- {
		level = (capacity - light) / float64(heavy)
		weight := k.integers[cover[heavy-1]].weight()
		if weight >= level {
			break
		}
		light += weight
	}
	c.sums = c.sums[:0]
	total := margin
	for _, p := range cover {
		total += min(k.integers[p].weight(), level)
		c.sums = append(c.sums, total)
	}
	c.trial = inequality{integers: c.trial.integers[:0], rhs: float64(len(cover) - 1), family: "cover"}
	for p := range k.integers {
		// The coefficient is the number of sums below the weight.
		c.trial.integers = append(c.trial.integers, float64(sort.SearchFloat64s(c.sums, k.integers[p].weight())))
	}
	for _, p := range cover {
		c.trial.integers[p] = max(c.trial.integers[p], 1)
	}
}

// liftFlowCover lifts a cover, heaviest first, of a knapsack with a continuous variable (Marchand and Wolsey, 1999). As flows have
// been measured from their variable upper bounds, this is a lifted flow cover inequality. It reports whether there is one.
func (c *Context) liftFlowCover(cover []int, excess, margin float64) bool {
	k := &c.knapsack
	// sums has the partial sums of the members that weigh more than the excess.
	c.sums = append(c.sums[:0], 0)
	rhs := -excess
	for _, p := range cover {
		weight := k.integers[p].weight()
		rhs += min(weight, excess)
		if weight > excess {
			c.sums = append(c.sums, c.sums[len(c.sums)-1]+weight)
		}
	}
	heavy := len(c.sums) - 1
	if heavy == 0 {
		return false
	}
	c.trial = inequality{integers: c.trial.integers[:0], continuous: 1, rhs: rhs + margin, family: "flow cover"}
	for p := range k.integers {
		// The function is flat up to an excess before each sum, and then rises by that excess. After the last it goes on rising.
		weight := k.integers[p].weight()
		next := min(max(sort.SearchFloat64s(c.sums, weight), 1), heavy)
		c.trial.integers = append(c.trial.integers, float64(next-1)*excess+max(0, weight-(c.sums[next]-excess)))
	}
	for _, p := range cover {
		c.trial.integers[p] = min(k.integers[p].weight(), excess)
	}
	return true
}

// rate takes a cover's inequality back to the knapsack's own variables, and keeps it if it is the best.
func (c *Context) rate(q *inequality) {
	k := &c.knapsack
	rhs := tracked{value: q.rhs}
	violation, norm := q.continuous*k.relief, q.continuous*q.continuous*k.reliefNorm
	for p := range k.integers {
		if k.integers[p].coefficient < 0 {
			rhs.add(-q.integers[p])
			q.integers[p] = -q.integers[p]
		}
		violation += q.integers[p] * k.integers[p].value
		norm += q.integers[p] * q.integers[p]
	}
	q.rhs = rhs.atMost()
	q.efficacy = (violation - q.rhs) / math.Sqrt(norm)
	c.Work += int64(10 * len(k.integers))
	if q.efficacy > c.best.efficacy {
		c.best, *q = *q, c.best
	}
}
