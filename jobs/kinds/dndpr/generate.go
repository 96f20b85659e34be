package dndpr

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/shared/graph"
)

// families follow the recipes of Cabral and others (2007) and of Konak (2012), made directed, and Riedler's optical networks.
func families() (list []native.Family) {
	add := func(family, summary string, draw func(*rand.Rand) *Problem) {
		list = append(list, native.Family{Name: family, Summary: summary, Write: native.JSONWriter(name, draw)})
	}
	add("tiny", "a grid of 4 by 3 nodes with 3 pairs", grid(4, 3, 3))
	grids := func(size string, widths, heights, pairs []int) {
		for _, a := range widths {
			for _, b := range heights {
				for _, k := range pairs {
					add(fmt.Sprintf("grid-%dx%d-%d", a, b, k), fmt.Sprintf("a %s grid with %d pairs from one source", size, k), grid(a, b, k))
				}
			}
		}
	}
	grids("small", []int{4, 5, 6, 7, 8, 9, 10, 11, 12}, []int{5}, []int{5, 10})
	grids("large", []int{10}, []int{5}, []int{15})
	grids("large", []int{20, 30, 40, 50}, []int{5}, []int{5, 10, 15})
	grids("large", []int{10, 20, 30, 40, 50}, []int{10, 15}, []int{5, 10, 15})
	for _, n := range []int{40, 50, 60, 80, 160} {
		add(fmt.Sprint("konak1-", n), "random points and 5 or 10 pairs; an arc costs its length", konak(n, false))
		add(fmt.Sprint("konak2-", n), "the same, but an arc costs the range less its length", konak(n, true))
	}
	for n := 20; n <= 40; n += 5 {
		add(fmt.Sprint("optical-", n), "random points, dear relays, and 5, 7 or 10 pairs", optical(n))
	}
	return list
}

func grid(width, height, pairs int) func(*rand.Rand) *Problem {
	return func(random *rand.Rand) *Problem {
		p := &Problem{Range: 70}
		join := func(u, v int) {
			for range 2 {
				p.Arcs = append(p.Arcs, Arc{int32(u), int32(v), float64(10 + random.IntN(21)), float64(10 + random.IntN(21))})
				u, v = v, u
			}
		}
		for v := range width * height {
			p.Nodes = append(p.Nodes, Node{float64(70 + random.IntN(71)), float64(v % width), float64(v / width)})
			if v%width > 0 {
				join(v-1, v)
			}
			if v >= width {
				join(v-width, v)
			}
		}
		order := random.Perm(width * height)
		for _, v := range order[1 : 1+pairs] {
			p.Pairs = append(p.Pairs, Pair{int32(order[0]), int32(v)})
		}
		return p
	}
}

func konak(n int, opposed bool) func(*rand.Rand) *Problem {
	return func(random *rand.Rand) *Problem {
		p := scatter(random, n, 5+5*random.IntN(2), float64(30+5*random.IntN(2)))
		for v := range p.Nodes {
			p.Nodes[v].Cost = float64(random.IntN(101))
		}
		if opposed {
			for a, arc := range p.Arcs {
				p.Arcs[a].Cost = rounded(p.Range - arc.Length)
			}
		}
		return p
	}
}

func optical(n int) func(*rand.Rand) *Problem {
	return func(random *rand.Rand) *Problem {
		p := scatter(random, n, []int{5, 7, 10}[random.IntN(3)], float64(30+5*random.IntN(4)))
		for v := range p.Nodes {
			p.Nodes[v].Cost = max(math.Round(25*random.NormFloat64())+200, 0)
		}
		for a, arc := range p.Arcs {
			p.Arcs[a].Cost = rounded(arc.Length * (70 + p.Range) / 100)
		}
		return p
	}
}

func rounded(value float64) float64 { return math.Round(value*1e6) / 1e6 }

// scatter draws points and pairs until every pair can be joined. Each arc costs its length.
func scatter(random *rand.Rand, n, pairs int, reach float64) *Problem {
	for {
		p, parts := &Problem{Range: reach}, graph.NewSets(n)
		for v, place := range random.Perm(101 * 101)[:n] {
			b := Node{X: float64(place % 101), Y: float64(place / 101)}
			for u, a := range p.Nodes {
				if d := rounded(math.Sqrt((a.X-b.X)*(a.X-b.X) + (a.Y-b.Y)*(a.Y-b.Y))); d <= reach {
					p.Arcs = append(p.Arcs, Arc{int32(u), int32(v), d, d}, Arc{int32(v), int32(u), d, d})
					parts.Join(int32(u), int32(v))
				}
			}
			p.Nodes = append(p.Nodes, b)
		}
		for len(p.Pairs) < pairs {
			if pair := (Pair{random.Int32N(int32(n)), random.Int32N(int32(n))}); pair.From != pair.To && !slices.Contains(p.Pairs, pair) {
				p.Pairs = append(p.Pairs, pair)
			}
		}
		if !slices.ContainsFunc(p.Pairs, func(pair Pair) bool { return parts.Find(pair.From) != parts.Find(pair.To) }) {
			return p
		}
	}
}
