package simplex

import "math"

const (
	// leastElement is the size below which an element of the tableau is taken for zero in a ratio test.
	leastElement = 1e-9
	// stableShare is the share of the largest pivot passed that the chosen one must have. A pivot of that size is always enough.
	stableShare = 0.1
	// windowGrowth is the factor by which the ratio test widens the range of steps that it looks at.
	windowGrowth = 8
)

// candidate is a variable whose reduced cost moves towards the wrong sign as the dual step grows.
type candidate struct {
	variable int32
	// direction is +1 if the variable would rise, and -1 if it would fall.
	direction int32
	// slack is how far its reduced cost is from the wrong sign, and size the rate at which that shrinks.
	slack, size float64
}

// ratioTest chooses the entering variable, or -1 if the dual is unbounded, and the boxed variables that flip on the way.
//
// The dual objective rises with the given slope at first, and each breakpoint that the step passes lowers the slope by the
// variable's range times its element. Breakpoints are passed in Harris' groups, within which any may be the pivot.
func (lp *LP) ratioTest(sign, slope float64) (entering candidate, flips []candidate) {
	list := lp.listCandidates(sign)
	if len(list) == 0 {
		return candidate{variable: -1}, nil
	}
	step := lp.harrisStep(list)
	// Most tests end in the first group. The others first narrow the list to the steps that the slope can last for.
	end, drop := lp.gather(list, 0, step)
	groups := lp.groups[:0]
	groups = append(groups, 0, end)
	if drop < slope {
		list = lp.window(list, end, step, slope-drop)
	}
	for drop < slope && int(end) < len(list) {
		slope -= drop
		end, drop = lp.gather(list, end, lp.harrisStep(list[end:]))
		groups = append(groups, end)
	}
	lp.groups = groups
	if drop < slope {
		return candidate{variable: -1}, nil
	}

	enough := stableShare * min(largest(list[:end]).size, 1)
	for g := len(groups) - 2; ; g-- {
		if best := largest(list[groups[g]:groups[g+1]]); best.size >= enough || g == 0 {
			return best, list[:groups[g]]
		}
	}
}

func (lp *LP) listCandidates(sign float64) []candidate {
	list, states, reduced, count := lp.candidates, lp.states, lp.reduced, int32(0)
	for _, e := range lp.pivotRow {
		s, element := *at(states, e.index), sign*e.value
		direction := int32(s)
		if s == atZero {
			direction = 1 - 2*oneIf(element < 0)
		}
		size := float64(direction) * element
		*at(list, count) = candidate{variable: e.index, direction: direction, slack: float64(direction) * *at(reduced, e.index), size: size}
		count += oneIf(size > leastElement) & int32(s)
	}
	return list[:count]
}

// harrisStep is the longest step that takes no reduced cost past the tolerance.
func (lp *LP) harrisStep(list []candidate) float64 {
	step, tolerance := inf, lp.tolerances.Dual
	for i := range list {
		if c := &list[i]; c.slack+tolerance < step*c.size {
			step = (c.slack + tolerance) / c.size
		}
	}
	// The last factor keeps rounding from leaving out the candidate that set the step.
	return max(step, 0) * (1 + 1e-15)
}

// gather moves the candidates that a step passes to the front of list[from:], and returns their end and the slope that they take.
func (lp *LP) gather(list []candidate, from int32, step float64) (end int32, drop float64) {
	end = from
	for i := int(from); i < len(list); i++ {
		if c := list[i]; c.slack <= step*c.size {
			list[i], list[end] = list[end], c
			end++
			drop += c.size * (lp.upper[c.variable] - lp.lower[c.variable])
		}
	}
	lp.space.work += int64(len(list)) - int64(from)
	return end, drop
}

// window shortens the list to candidates that are sure to use up the slope, unless all together do not.
func (lp *LP) window(list []candidate, from int32, step, slope float64) []candidate {
	step = max(step, lp.harrisStep(list[from:]))
	// The margin keeps the sum, which the caller takes in another order, from falling just short.
	slope *= 1 + 1e-9
	for slope > 0 && int(from) < len(list) {
		step = windowGrowth*step + math.SmallestNonzeroFloat32
		end, drop := lp.gather(list, from, step)
		if end == from {
			step = lp.harrisStep(list[from:])
		}
		from, slope = end, slope-drop
	}
	return list[:from]
}

func largest(list []candidate) (best candidate) {
	for _, c := range list {
		if c.size > best.size {
			best = c
		}
	}
	return best
}
