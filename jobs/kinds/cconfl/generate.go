package cconfl

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
)

// class gives the ranges of the opening costs, and of the costs of serving a unit in hundredths.
type class struct {
	name                      string
	cheapest, dearest         float64
	leastPerUnit, mostPerUnit int
}

var classes = []class{{"mo", 50, 300, 200, 1000}, {"mp", 100, 600, 200, 1000}, {"mq", 150, 900, 200, 1000}, {"ms", 200, 1200, 50, 500}}

// graphs are the sizes of Beasley's Steiner graphs c10, c15, d10 and d15.
var graphs = [][2]int{{500, 1000}, {500, 2500}, {1000, 2000}, {1000, 5000}}

// families follow Leitner's recipe. The thesis leaves out the parameters of the facilities, so those are our own.
func families() []native.Family {
	list := []native.Family{{Name: "tiny", Summary: "6 facilities and 15 customers on 20 nodes", Write: writer(6, 15, classes[0], [][2]int{{20, 35}})}}
	for _, size := range [][2]int{{75, 75}, {100, 100}, {200, 200}, {75, 200}, {200, 75}} {
		for _, c := range classes {
			list = append(list, native.Family{
				Name: fmt.Sprintf("%s-%dx%d", c.name, size[0], size[1]), Write: writer(size[0], size[1], c, graphs),
				Summary: fmt.Sprintf("%d facilities that cost %g to %g, and %d customers", size[0], c.cheapest, c.dearest, size[1]),
			})
		}
	}
	return list
}

func writer(facilities, customers int, c class, sizes [][2]int) func(*rand.Rand, io.Writer) error {
	return native.JSONWriter(name, func(random *rand.Rand) *Problem {
		size := sizes[random.IntN(len(sizes))]
		p := &Problem{Nodes: int32(size[0])}
		for _, ends := range native.ConnectedGraph(random, size[0], size[1]) {
			p.Edges = append(p.Edges, arbor.Edge{From: ends[0], To: ends[1], Cost: float64(1 + random.IntN(10))})
		}
		// All sums are in whole hundredths, so that they are the same on every machine.
		totals, cents := make([]int, facilities), make([][]int, customers)
		for k := range cents {
			customer := Customer{Demand: 1 + random.Int64N(5)}
			for i := range totals {
				cost := int(customer.Demand) * (c.leastPerUnit + random.IntN(c.mostPerUnit-c.leastPerUnit+1))
				totals[i], cents[k], customer.Costs = totals[i]+cost, append(cents[k], cost), append(customer.Costs, new(float64(cost)/100))
			}
			p.Customers = append(p.Customers, customer)
		}
		least, most, opening := slices.Min(totals), slices.Max(totals), 0
		for i, v := range random.Perm(size[0] - 1)[:facilities] {
			cost := math.Round(c.dearest - (c.dearest-c.cheapest)*float64(totals[i]-least)/float64(cmp.Or(most-least, 1)))
			p.Facilities = append(p.Facilities, Facility{Node: int32(v + 1), Cost: cost, Capacity: 10 + random.Int64N(11)})
			opening += int(cost)
		}
		for k, costs := range cents {
			sum := 0
			for _, cost := range costs {
				sum += cost
			}
			low, high := sum/facilities/100, slices.Max(costs)/100+opening/facilities
			p.Customers[k].Prize = new(float64(low + random.IntN(high-low+1)))
		}
		return p
	})
}
