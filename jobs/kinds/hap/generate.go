package hap

import (
	"cmp"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

// families follow Colombo's sets B and C. The seed also draws the class: the density, the costs and the slack of the limit.
// All sums are in whole hundredths, so that they are the same on every machine.
func families() []native.Family {
	list := []native.Family{{Name: "tiny", Summary: "10 towns in 3 areas, otherwise as set B", Write: writer(10, 3, activities)}}
	for n := 20; n <= 70; n += 5 {
		list = append(list, native.Family{
			Name: fmt.Sprint("b-", n), Write: writer(n, n/5, activities),
			Summary: fmt.Sprintf("set B: %d towns in %d areas, with activities that cost per area and per town", n, n/5),
		})
	}
	for n := 30; n <= 70; n += 10 {
		list = append(list, native.Family{
			Name: fmt.Sprint("c-", n), Write: writer(n, n/5, weighted),
			Summary: fmt.Sprintf("set C: %d vertices in %d areas, with subsets that cost the weight of their vertices", n, n/5),
		})
	}
	return list
}

// A recipe returns subsets with costs in hundredths. It gets a function that draws the vertices of one, possibly none.
type recipe func(random *rand.Rand, n int, draw func() []int32) []Subset

func activities(random *rand.Rand, n int, draw func() []int32) (subsets []Subset) {
	own, most := make([]int, n), []int{1000, 10000}[random.IntN(2)]
	for range 2 * n {
		towns, cost, perTown := draw(), random.IntN(10001), random.IntN(most+1)
		if len(towns) > 0 {
			subsets = append(subsets, Subset{float64(cost), towns})
		}
		for _, v := range towns {
			own[v] += perTown
		}
	}
	for v, cost := range own {
		subsets = append(subsets, Subset{float64(cost), []int32{int32(v)}})
	}
	return subsets
}

func weighted(random *rand.Rand, n int, draw func() []int32) (subsets []Subset) {
	covered, most := make([]bool, n), []int{1, 10, 100}[random.IntN(3)]
	for len(subsets) < 2*n {
		if vertices := draw(); len(vertices) > 0 {
			subsets = append(subsets, Subset{Vertices: vertices})
			for _, v := range vertices {
				covered[v] = true
			}
		}
	}
	for v := range int32(n) {
		if s := &subsets[random.IntN(2*n)]; !covered[v] {
			s.Vertices = append(s.Vertices, v)
		}
		weight := 100 * (1 + random.IntN(most))
		for i, s := range subsets {
			if slices.Contains(s.Vertices, v) {
				subsets[i].Cost += float64(weight)
			}
		}
	}
	return subsets
}

func writer(n, areas int, subsets recipe) func(*rand.Rand, io.Writer) error {
	return native.JSONWriter(name, func(random *rand.Rand) *Problem {
		p := &Problem{Vertices: int32(n), Areas: int32(areas)}
		p.triangulate(random)
		// Membership and slack are in percent.
		membership, slack := []int{5, 10}[random.IntN(2)], []int64{100, 115}[random.IntN(2)]
		if n < 20 {
			membership = 20 // Or hardly any subset would have two vertices.
		}
		p.Subsets = subsets(random, n, func() (vertices []int32) {
			for v := range p.Vertices {
				if random.IntN(100) < membership {
					vertices = append(vertices, v)
				}
			}
			return vertices
		})
		var spread int64
		for i, s := range p.Subsets {
			spread += int64(s.Cost) * int64(min(areas, len(s.Vertices)))
			p.Subsets[i].Cost /= 100
		}
		p.Limit = float64(spread*slack/int64(100*areas)) / 100
		return p
	})
}

// triangulate places the vertices, and keeps each pair as an edge that crosses no shorter one.
func (p *Problem) triangulate(random *rand.Rand) {
	var at [][2]int64
	var pairs []Edge
	turn := func(a, b int32, c [2]int64) int64 {
		return (at[b][0]-at[a][0])*(c[1]-at[a][1]) - (at[b][1]-at[a][1])*(c[0]-at[a][0])
	}
	for len(at) < int(p.Vertices) {
		// No three points are in a line, so that edges either cross or are clear of each other.
		point := [2]int64{random.Int64N(10001), random.Int64N(10001)}
		if slices.Contains(at, point) || slices.ContainsFunc(pairs, func(e Edge) bool { return turn(e.From, e.To, point) == 0 }) {
			continue
		}
		for u := range at {
			pairs = append(pairs, Edge{int32(u), int32(len(at))})
		}
		at = append(at, point)
		p.Points = append(p.Points, [2]float64{float64(point[0]) / 100, float64(point[1]) / 100})
	}
	square := func(e Edge) int64 {
		dx, dy := at[e.From][0]-at[e.To][0], at[e.From][1]-at[e.To][1]
		return dx*dx + dy*dy
	}
	parts := func(e, f Edge) bool { return turn(e.From, e.To, at[f.From])*turn(e.From, e.To, at[f.To]) < 0 }
	slices.SortStableFunc(pairs, func(e, f Edge) int { return cmp.Compare(square(e), square(f)) })
	for _, e := range pairs {
		if !slices.ContainsFunc(p.Edges, func(f Edge) bool { return parts(e, f) && parts(f, e) }) {
			p.Edges = append(p.Edges, e)
		}
	}
}
