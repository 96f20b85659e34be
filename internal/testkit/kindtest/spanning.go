package kindtest

import (
	"math"

	"github.com/coppice-solver/coppice/jobs/method/arbor"
)

// Spanning returns the cost of the cheapest tree on exactly the nodes whose bits are set, or +Inf. It is slow and plain.
func Spanning(nodes int, edges []arbor.Edge) (cost float64) {
	for reached := nodes & -nodes; reached != nodes; {
		least, next := math.Inf(1), 0
		for _, e := range edges {
			if ends := 1<<e.From | 1<<e.To; ends&nodes == ends && ends&reached != 0 && ends&^reached != 0 && e.Cost < least {
				least, next = e.Cost, ends
			}
		}
		if cost, reached = cost+least, reached|next; next == 0 {
			break
		}
	}
	return cost
}
