package mrwadc

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/shared/graph"
)

// class has the delay limit in tenths of the least one that could be met.
type class struct{ nodes, destinations, tenths int }

const wavelengths = 5

// families are Colombo's classes, and some with more destinations. The seed also draws alpha.
func families() []native.Family {
	list := []native.Family{{Name: "tiny", Summary: "10 nodes and 3 destinations", Write: native.JSONWriter(name, class{10, 3, 12}.draw)}}
	var classes []class
	for n := 20; n <= 100; n += 20 {
		for q := 3; q <= 5; q++ {
			classes = append(classes, class{n, q, 12}, class{n, q, 20}, class{n, q, 30})
		}
	}
	for _, c := range append(classes, class{60, 10, 20}, class{100, 10, 20}, class{100, 12, 20}, class{40, 16, 20}) {
		factor := float64(c.tenths) / 10
		list = append(list, native.Family{
			Name: fmt.Sprintf("n%d-q%d-x%g", c.nodes, c.destinations, factor), Write: native.JSONWriter(name, c.draw),
			Summary: fmt.Sprintf("%d nodes, %d destinations, %g times the least delay", c.nodes, c.destinations, factor),
		})
	}
	return list
}

func (c class) draw(random *rand.Rand) *Problem {
	for {
		if p := c.network(random); c.request(random, p) {
			// These make a tree cost as much as 0.1, 1, 10 or 50 units of length.
			p.Alpha = []float64{10.0 / 11, 1.0 / 2, 1.0 / 11, 1.0 / 51}[random.IntN(4)]
			return p
		}
	}
}

// network is a random graph after Waxman (1988), with delays in thousandths.
func (c class) network(random *rand.Rand) *Problem {
	p, widest := &Problem{Wavelengths: wavelengths, Splits: slices.Repeat([]int32{1}, c.nodes)}, 0.0
	distance := func(u, v int) float64 {
		dx, dy := int(p.Points[u][0]-p.Points[v][0]), int(p.Points[u][1]-p.Points[v][1])
		return math.Sqrt(float64(dx*dx + dy*dy))
	}
	for len(p.Points) < c.nodes {
		if at := [2]float64{float64(random.IntN(100)), float64(random.IntN(100))}; !slices.Contains(p.Points, at) {
			p.Points = append(p.Points, at)
			for u := range p.Points {
				widest = max(widest, distance(u, len(p.Points)-1))
			}
		}
	}
	leaving := make([][]int, c.nodes)
	for u := range c.nodes {
		for v := range c.nodes {
			if length := distance(u, v); u != v && random.Float64() < 0.7*math.Exp(-length/(0.9*widest)) {
				leaving[u] = append(leaving[u], len(p.Arcs))
				p.Arcs = append(p.Arcs, Arc{From: int32(u), To: int32(v), Cost: math.Round(100*length) / 100, Delay: float64(100 + random.IntN(2901))})
			}
		}
	}
	for _, v := range random.Perm(c.nodes)[:(15*c.nodes+50)/100] {
		p.Splits[v] = int32(2 + random.IntN(max(len(leaving[v])-1, 1)))
	}
	for range c.nodes / 3 {
		l, walk := random.Int32N(wavelengths), []int32{random.Int32N(int32(c.nodes))}
		for len(walk) == 1 || random.IntN(10) >= 7 {
			free := slices.DeleteFunc(slices.Clone(leaving[walk[len(walk)-1]]), func(a int) bool {
				return slices.Contains(p.Arcs[a].Busy, l) || slices.Contains(walk, p.Arcs[a].To)
			})
			if len(free) == 0 {
				break
			}
			arc := &p.Arcs[free[random.IntN(len(free))]]
			arc.Busy = append(arc.Busy, l)
			walk = append(walk, arc.To)
		}
	}
	return p
}

// request draws the source and the destinations. It reports whether a wavelength can be found for each on which it is
// reached in time: one of its own while there are enough, which makes sure of a solution.
func (c class) request(random *rand.Rand, p *Problem) bool {
	for at, v := range random.Perm(c.nodes)[:c.destinations+1] {
		if at == 0 {
			p.Source = int32(v)
		} else {
			p.Destinations = append(p.Destinations, int32(v))
		}
	}
	paths := graph.NewPaths(p.digraph())
	fastest := func(l int32) []float64 {
		delays := make([]float64, len(p.Arcs))
		for a, arc := range p.Arcs {
			delays[a] = arc.Delay
			if slices.Contains(arc.Busy, l) {
				delays[a] = inf
			}
		}
		paths.From(delays, none, p.Source)
		return paths.Distance
	}
	earliest := fastest(none)
	for _, d := range p.Destinations {
		p.Limit = max(p.Limit, earliest[d]*float64(c.tenths)/10)
	}
	waiting := slices.Clone(p.Destinations)
	for l := range int32(wavelengths) {
		earliest, room := fastest(l), (c.destinations+wavelengths-1)/wavelengths
		waiting = slices.DeleteFunc(waiting, func(d int32) bool {
			if earliest[d] > p.Limit {
				return false
			}
			room--
			return room >= 0
		})
	}
	for a := range p.Arcs {
		p.Arcs[a].Delay /= 1000
	}
	p.Limit = math.Round(10*p.Limit) / 10000
	return len(waiting) == 0 && p.Limit < inf
}
