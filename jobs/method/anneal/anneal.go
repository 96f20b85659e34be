// Package anneal holds what every simulated annealing shares: the Metropolis test, and geometric cooling.
package anneal

import (
	"math"
	"math/rand/v2"
)

// Threshold draws the most by which the next move may raise the cost. To accept a move within it is the Metropolis test:
// a rise passes with probability exp(-rise/temperature). Drawn first, it lets a search give up a move before it is complete.
func Threshold(random *rand.Rand, temperature float64) float64 {
	return temperature * random.ExpFloat64()
}

// Accepts is the Metropolis test for a move from one cost to another. A move that is no worse always passes.
func Accepts(random *rand.Rand, temperature, from, to float64) bool {
	return to <= from+Threshold(random, temperature)
}

// Geometric is the temperature after a share of a schedule that falls from hot to cold by a constant factor.
func Geometric(hot, cold, done float64) float64 { return hot * math.Pow(cold/hot, done) }
