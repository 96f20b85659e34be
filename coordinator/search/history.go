package search

import (
	"slices"
	"time"
)

// history is a job's record of its objective and bound, in order of time.
type history []Point

func (h *history) noteSolution(now time.Duration, objective, bound float64, source string) {
	h.add(Point{At: now, Objective: objective, Bound: bound, Source: source})
}

// noteBound records a higher bound, at most once in every 3% of the time so far: about 400 points in a week.
func (h *history) noteBound(now time.Duration, objective, bound float64) {
	if last := h.last(); len(*h) == 0 || now-last.At >= max(now/32, 50*time.Millisecond) {
		h.close(now, objective, bound)
	}
}

// close records a higher bound without thinning.
func (h *history) close(now time.Duration, objective, bound float64) {
	if bound > h.last().Bound && bound < inf {
		h.add(Point{At: now, Objective: objective, Bound: bound})
	}
}

func (h *history) add(point Point) {
	point.At = max(point.At, h.last().At)
	*h = append(*h, point)
}

func (h *history) last() Point {
	if len(*h) == 0 {
		return Point{Objective: inf, Bound: -inf}
	}
	return (*h)[len(*h)-1]
}

// amend corrects the latest objective by a difference of rounding, which is not worth an entry.
func (h *history) amend(objective float64) {
	for i := range slices.Backward(*h) {
		point := &(*h)[i]
		point.Objective, point.Bound = objective, min(point.Bound, objective)
		if point.Source != "" {
			return
		}
	}
}

// withdraw strikes out the bounds above a value.
func (h *history) withdraw(highest float64) {
	sound := -inf
	for i := range *h {
		if point := &(*h)[i]; point.Bound > highest {
			point.Bound = sound
		} else {
			sound = point.Bound
		}
	}
}

// boundAt returns the bound as recorded at a time.
func (h *history) boundAt(at time.Duration) float64 {
	for _, point := range slices.Backward(*h) {
		if point.At <= at {
			return point.Bound
		}
	}
	return -inf
}
