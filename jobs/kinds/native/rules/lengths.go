package rules

import (
	"fmt"
	"math"
)

// Chosen marks the places that a solution lists, out of count. what names one for the error.
func Chosen(what string, places []int32, count int) ([]bool, error) {
	chosen := make([]bool, count)
	for _, at := range places {
		if at < 0 || int(at) >= count {
			return nil, fmt.Errorf("there is no %s %d", what, at)
		}
		if chosen[at] {
			return nil, fmt.Errorf("%s %d is listed twice", what, at)
		}
		chosen[at] = true
	}
	return chosen, nil
}

// Step leads to a neighbour.
type Step struct {
	To     int32
	Length float64
}

// Steps lists the ways out of each node of an undirected graph.
type Steps [][]Step

// Join adds an edge.
func (s Steps) Join(u, v int32, length float64) {
	s[u], s[v] = append(s[u], Step{v, length}), append(s[v], Step{u, length})
}

// Distances returns each node's distance from the nearest source, or +Inf if that does not fit the limit.
func (s Steps) Distances(limit float64, sources ...int32) []float64 {
	distance, waits := make([]float64, len(s)), make([]bool, len(s))
	for v := range distance {
		distance[v] = math.Inf(1)
	}
	for _, v := range sources {
		distance[v] = 0
	}
	for queue := sources[:len(sources):len(sources)]; len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		waits[v] = false
		for _, step := range s[v] {
			if further := distance[v] + step.Length; further < distance[step.To] && Fits(further, limit) {
				distance[step.To] = further
				if !waits[step.To] {
					queue = append(queue, step.To)
					waits[step.To] = true
				}
			}
		}
	}
	return distance
}

// Fits reports whether a sum of lengths keeps to a limit, give or take its rounding.
func Fits(length, limit float64) bool { return length <= limit+1e-9+1e-14*limit }
