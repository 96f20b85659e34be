package sndp

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/shared/graph"
)

// town is a family. Its streets join crossings on a jittered grid with a spacing, and the other nodes lie along them.
type town struct {
	name                             string
	nodes, edges, crossings, spacing int
	// customers and redundant are ranges.
	customers, redundant [2]int
}

// towns have the sizes of Bachhiesl's data of a city, as Leitner (2010) reports them. The data are not public.
var towns = []town{
	{"tiny", 25, 44, 25, 20, [2]int{5, 6}, [2]int{2, 3}},
	{"se-i1", 190, 377, 190, 13, [2]int{5, 8}, [2]int{2, 3}},
	{"se-i2", 190, 377, 190, 13, [2]int{11, 17}, [2]int{4, 7}},
	{"se-i3", 190, 377, 190, 13, [2]int{8, 12}, [2]int{3, 6}},
	{"n1b-i1", 2804, 3082, 400, 46, [2]int{11, 14}, [2]int{3, 4}},
	{"n1b-i2", 2804, 3082, 400, 46, [2]int{7, 11}, [2]int{4, 6}},
	{"me-i1", 1757, 3877, 1757, 14, [2]int{6, 10}, [2]int{2, 3}},
	{"me-i2", 1523, 3290, 1523, 14, [2]int{11, 14}, [2]int{3, 4}},
}

func families() (list []native.Family) {
	for _, t := range towns {
		list = append(list, native.Family{Name: t.name, Write: native.JSONWriter(name, t.draw), Summary: fmt.Sprintf(
			"%d nodes, %d edges, and %d to %d customers, of which %d to %d are redundant", t.nodes, t.edges, t.customers[0], t.customers[1], t.redundant[0], t.redundant[1],
		)})
	}
	return list
}

// streets returns the crossings' places, and a random connected choice of the grid's sides and diagonals.
func (t town) streets(random *rand.Rand) (places [][2]int, streets [][2]int) {
	width := int(math.Ceil(math.Sqrt(float64(t.crossings))))
	var all, spare [][2]int
	for v := range t.crossings {
		places = append(places, [2]int{v%width*t.spacing + random.IntN(t.spacing/2), v/width*t.spacing + random.IntN(t.spacing/2)})
		all = append(all, [2]int{v, v + width})
		if (v+1)%width != 0 {
			slant := random.IntN(2)
			all = append(all, [2]int{v, v + 1}, [2]int{v + slant, v + width + 1 - slant})
		}
	}
	all = slices.DeleteFunc(all, func(ends [2]int) bool { return ends[1] >= t.crossings })
	sets := graph.NewSets(t.crossings)
	for _, at := range random.Perm(len(all)) {
		if ends := all[at]; sets.Join(int32(ends[0]), int32(ends[1])) {
			streets = append(streets, ends)
		} else {
			spare = append(spare, ends)
		}
	}
	return places, append(streets, spare[:t.edges-t.nodes+1]...)
}

func (t town) draw(random *rand.Rand) *Problem {
	places, streets := t.streets(random)
	inner := make([]int, len(streets))
	for range t.nodes - t.crossings {
		inner[random.IntN(len(streets))]++
	}
	p := &Problem{Nodes: int32(t.nodes)}
	for i, ends := range streets {
		from, to, u := places[ends[0]], places[ends[1]], ends[0]
		for step := 1; step <= inner[i]+1; step++ {
			v := ends[1]
			if step <= inner[i] {
				v = len(places)
				places = append(places, [2]int{from[0] + (to[0]-from[0])*step/(inner[i]+1), from[1] + (to[1]-from[1])*step/(inner[i]+1)})
			}
			dx, dy := places[u][0]-places[v][0], places[u][1]-places[v][1]
			length := max(math.Round(math.Sqrt(float64(dx*dx+dy*dy))), 1)
			p.Edges = append(p.Edges, Edge{From: int32(u), To: int32(v), Cost: length * float64(1+random.IntN(5)), Length: length})
			u = v
		}
	}
	for _, at := range places {
		p.Places = append(p.Places, [2]float64{float64(at[0]), float64(at[1])})
	}
	between := func(r [2]int) int { return r[0] + random.IntN(r[1]-r[0]+1) }
	customers, redundant := between(t.customers), between(t.redundant)
	for len(p.Customers) < customers {
		p.populate(random, customers, redundant)
	}
	return p
}

// populate draws a root and tries to find customers for it. The redundant ones can be served at any bmax.
// A prize is from half to one and a half times the cost of serving the customer alone.
func (p *Problem) populate(random *rand.Rand, customers, redundant int) {
	const bmax = 30
	order := random.Perm(int(p.Nodes))
	p.Infrastructure, p.Customers = []int32{int32(order[0])}, nil
	r := newRouter(p.contract())
	costs := r.byArc(r.cost)
	for _, v := range order[1:] {
		c, given := customer{node: int32(v), limit: inf}, Customer{Node: int32(v)}
		if len(p.Customers) == customers {
			return
		}
		if len(p.Customers) < redundant {
			c.limit = 0
			if r.connect(&c, costs, costs, inf, 1) == nil {
				continue
			}
			c.limit, given.Bmax = bmax, new(float64(bmax))
		}
		alone := 0
		for _, a := range r.route(&c, costs, func(v int32) bool { return v == r.root }) {
			alone += int(costs[a])
		}
		given.Prize = new(float64(alone/2 + random.IntN(alone+1)))
		p.Customers = append(p.Customers, given)
	}
}
